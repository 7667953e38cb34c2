"""What findings say: what was found, what was expected, and what may have been meant."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable

from infoset import Attribute, Element
from infoset._base.diagnostics import abridged
from infoset._base.lexical import WHITESPACE
from infoset.adapters.schemas._relaxng.automaton import Automaton, State
from infoset.adapters.schemas._relaxng.datatypes import words_of
from infoset.adapters.schemas._relaxng.derivatives import AS_ATTRIBUTE
from infoset.adapters.schemas._relaxng.name_classes import ANY_NAME_BITS, TEXT_BIT, Name
from infoset.adapters.schemas._relaxng.patterns import (
    NOT_ALLOWED,
    TEXT,
    Choice,
    Data,
    Group,
    List,
    Named,
    Pattern,
    Values,
)
from infoset.adapters.schemas._relaxng.recovery import Slip
from infoset.adapters.schemas._relaxng.strings import Strings
from infoset.adapters.schemas._relaxng.wording import listed, nearest, quoted

_MOST_COMPARISONS = 500_000
"""Looking for near spellings is slow, so it stops in a document with thousands of faults."""


def name_of(item: Element | Attribute) -> Name:
    return Name(item.namespace_name or "", item.local_name)


def _label(item: Element | Attribute) -> str:
    return abridged(item.qualified_name)


def subject(attribute: Attribute) -> str:
    return f"the attribute {_label(attribute)} of {_label(attribute.owner_element)}"


def _namespace(uri: str) -> str:
    return f"the namespace {abridged(uri, 120)}" if uri else "no namespace"


def _written(name: Name, element: Element, noun: str) -> str:
    """A name as it would be written at `element`."""
    uri, local = name.uri, abridged(name.local)
    if uri == (element.namespaces.get("", "") if noun == "element" else ""):
        return local
    for prefix, bound in element.namespaces.items():
        if prefix and bound == uri:
            return f"{abridged(prefix)}:{local}"
    return f"{{{abridged(uri, 120)}}}{local}" if uri else f"{local} (in no namespace)"


def _phrases(leaves: Iterable[Pattern], element: Element, noun: str) -> list[str]:
    names: set[Name] = set()
    wildcards: dict[str, None] = {}
    for leaf in leaves:
        if isinstance(leaf, Named):
            names.update(leaf.names.names)
            for uri, exception in leaf.names.wildcards:
                phrase = f"{'an' if exception else 'any'} {noun}"
                phrase += "" if uri is None else f" in {_namespace(uri)}"
                phrase += " that the schema does not rule out" if exception else ""
                wildcards[phrase] = None
    return [*sorted(_written(name, element, noun) for name in names), *wildcards]


def _advised(fault: str, hint: str | None, expected: str) -> str:
    question = f" Did you mean {hint}?" if hint else ""
    if not expected:
        return f"{fault}. The schema allows nothing here."
    return f"{fault}.{question}" if expected == hint else f"{fault}.{question} Expected {expected}."


class Messages:
    """Puts the faults of one document into words."""

    def __init__(self, automaton: Automaton, strings: Strings) -> None:
        self._automaton = automaton
        self._strings = strings
        self._comparisons = _MOST_COMPARISONS

    def _nearest(self, wrong: str, spellings: Collection[str], likeness: float = 0.7) -> str | None:
        self._comparisons -= len(spellings)
        return nearest(wrong, spellings, likeness) if self._comparisons > 0 else None

    def meant(self, item: Element | Attribute, allowed: Iterable[Pattern]) -> Name | None:
        """The allowed name that is nearest to that of `item`, in its own namespace if it can be."""
        wrong = name_of(item)
        by_local: dict[str, Name] = {}
        for leaf in allowed:
            for name in leaf.names.names if isinstance(leaf, Named) else ():
                if name != wrong and (name.uri == wrong.uri or name.local not in by_local):
                    by_local[name.local] = name
        if wrong.local in by_local:
            return by_local[wrong.local]
        # A name that the schema has elsewhere is seldom a misspelling.
        is_known = isinstance(item, Element) and wrong in self._automaton.schema.named
        near = self._nearest(wrong.local, by_local, 0.79 if is_known else 0.7)
        return None if near is None else by_local[near]

    def element(
        self, child: Element, parent: Element | None, state: State, slip: Slip, near: Name | None
    ) -> str:
        fault = f"the element {_label(child)} is not allowed"
        if parent is None:
            fault += " as the root"
        elif slip in (Slip.GAP, Slip.EARLY):
            symbol = self._automaton.schema.symbol(*name_of(child))
            before = _phrases(self._missing_before(state, symbol), child, "element")
            expected = listed(before) or "a value"
            return f"{fault} yet in {_label(parent)}. Expected {expected} before it."
        else:
            fault += f" here in {_label(parent)}"
        if near is not None and near.local == child.local_name:
            uri = child.namespace_name or ""
            return f"{fault}. It is in {_namespace(uri)}, and must be in {_namespace(near.uri)}."
        hint = near and _written(near, child, "element")
        return _advised(fault, hint, self._expected(state, child, parent))

    def renaming(self, element: Element, others: Iterable[Pattern]) -> str:
        names = listed(_phrases(others, element, "element"))
        return f" What {_label(element)} holds would fit {names}."

    def wrapping(self, parent: Element, wrappers: Iterable[Pattern]) -> str:
        return f" It would fit inside {listed(_phrases(wrappers, parent, 'element'))}."

    def _missing_before(self, state: State, name: Name) -> list[Pattern]:
        automaton = self._automaton
        needed = _needed(state.pattern, lambda pattern: pattern.nullable, in_order=True)[0]
        enough = (
            leaf
            for leaf in needed
            if automaton.opening(automaton.after(state, frozenset([leaf])), name).elements
        )
        return list(enough) or needed

    def _expected(self, state: State, place: Element, parent: Element | None) -> str:
        allowed = self._automaton.leaves(state.pattern, ANY_NAME_BITS | TEXT_BIT)
        phrases = ["text"] * (TEXT in allowed) + self._values(allowed)
        choices = [listed([*phrases, *_phrases(allowed, place, "element")])]
        if parent is not None and state.ended:
            choices.append(f"the end of {_label(parent)}")
        return ", or ".join(filter(None, choices))

    def text(self, text: str, element: Element, state: State) -> str:
        fault = (
            f"the text {quoted(text.strip(WHITESPACE))} is not allowed here in {_label(element)}"
        )
        return _advised(fault, None, self._expected(state, element, element))

    def incomplete(self, element: Element, state: State) -> str:
        some, each = _needed(state.pattern, lambda pattern: pattern.nullable, in_order=True)
        if required := [_phrases([leaf], element, "element")[0] for leaf in each]:
            noun = "elements" if required[1:] else "element"
            return f"{_label(element)} lacks the required {noun} {listed(required, 'and')}."
        expected = listed([*self._values(some), *_phrases(some, element, "element")])
        return f"{_label(element)} ends too soon. Expected {expected}."

    def impossible(self, element: Element) -> str:
        return f"the element {_label(element)} is not allowed here, whatever it holds."

    def content(self, text: str, element: Element, state: State) -> str:
        return self._value(f"the content of {_label(element)}", text, element, [state.pattern])

    def attribute_value(self, attribute: Attribute, candidates: Iterable[Named]) -> str:
        text, bodies = attribute.normalized_value, [each.body for each in candidates]
        return self._value(subject(attribute), text, attribute.owner_element, bodies)

    def _value(self, what: str, text: str, element: Element, bodies: list[Pattern]) -> str:
        automaton = self._automaton
        fault = f"{what} is {quoted(text) if text else 'empty'}"
        leaves = [leaf for body in bodies for leaf in automaton.leaves(body, -1)]
        others = _phrases(leaves, element, "element")
        others += ["nothing"] * any(body.nullable for body in bodies)
        if len(leaves) == 1 and type(leaves[0]) is List:
            state = automaton.start(leaves[0].body)
            for word in words_of(text):
                following = self._strings.after(state, word, element)
                if following.pattern is NOT_ALLOWED:
                    fault, text = f"{fault}, where the word {quoted(word)} is not allowed", word
                    break
                state = following
            else:
                fault, text = f"{fault}, which ends too soon", ""
            leaves, others = state.strings, ["no more words"] * state.pattern.nullable
        spellings = [s for leaf in leaves if type(leaf) is Values for s in leaf.spellings.values()]
        near = self._nearest(text.strip(WHITESPACE), spellings)
        return _advised(fault, near and quoted(near), listed([*self._values(leaves), *others]))

    def _values(self, leaves: Iterable[Pattern]) -> list[str]:
        phrases: list[str] = []
        for leaf in leaves:
            if type(leaf) is Values:
                self._automaton.build.effort.spend(len(leaf.spellings) // 64)
                spellings = list(leaf.spellings.values())
                phrases += [*map(quoted, spellings[:20]), *spellings[20:]]
            elif type(leaf) is List:
                phrases.append("a list of words")
            elif type(leaf) is Data:
                barred = listed(self._values(self._automaton.leaves(leaf.exception, TEXT_BIT)))
                phrases.append(f"{leaf.datatype}{f' (but not {barred})' if barred else ''}")
        return list(dict.fromkeys(phrases))

    def attribute(self, attribute: Attribute, start: State, state: State, near: Name | None) -> str:
        """`start` is the state before all the attributes, and `state` that after the good ones."""
        automaton, element = self._automaton, attribute.owner_element
        fault = f"the attribute {_label(attribute)} is not allowed on {_label(element)}"
        if automaton.named(start, automaton.schema.symbol(*name_of(attribute)), AS_ATTRIBUTE):
            others = [_label(each) for each in element.attributes if each is not attribute]
            return f"{fault} together with {listed(others, 'and')} as given."
        hint = near and _written(near, element, "attribute")
        if automaton.closed(state.pattern) is NOT_ALLOWED:
            fault += f", which lacks {self._lacking(element, state)}."
            return f"{fault} Did you mean {hint}?" if hint else fault
        allowed = automaton.leaves(state.pattern, ANY_NAME_BITS, AS_ATTRIBUTE)
        if expected := listed(_phrases(allowed, element, "attribute")):
            return _advised(fault, hint, expected)
        return f"{fault}, which may have no {'other ' * bool(start.pattern.attributes)}attributes."

    def missing_attributes(self, element: Element, state: State) -> str:
        return f"{_label(element)} lacks {self._lacking(element, state)}."

    def _lacking(self, element: Element, state: State) -> str:
        closed = self._automaton.closed
        some, each = _needed(state.pattern, lambda p: closed(p) is not NOT_ALLOWED, in_order=False)
        if required := _phrases(each, element, "attribute"):
            return f"the required attribute{'s' * bool(required[1:])} {listed(required, 'and')}"
        return f"a required attribute: {listed(_phrases(some, element, 'attribute'))}"


def _needed(
    pattern: Pattern, is_met: Callable[[Pattern], bool], in_order: bool
) -> tuple[list[Pattern], list[Pattern]]:
    """The leaves of which one must come next, and those whose names are needed in any case."""
    some: dict[Pattern, None] = {}
    known: dict[tuple[Pattern, bool], dict[object, Pattern]] = {}

    def visit(pattern: Pattern, is_next: bool) -> dict[object, Pattern]:
        if is_met(pattern):
            return {}
        if (pattern, is_next) not in known:
            each: dict[object, Pattern] = {}
            if not pattern.members:
                if is_next:
                    some[pattern] = None
                if isinstance(pattern, Named) and len(pattern.names.names) == 1:
                    each = {} if pattern.names.wildcards else {pattern.names: pattern}
            for position, member in enumerate(pattern.members):
                waits = position and in_order and type(pattern) is Group
                inner = visit(member, is_next and not (waits and not is_met(pattern.members[0])))
                if position and type(pattern) is Choice:
                    each = {names: leaf for names, leaf in each.items() if names in inner}
                else:
                    each = each | inner
            known[pattern, is_next] = each
        return known[pattern, is_next]

    each = visit(pattern, True)
    return list(some), list(each.values())
