"""One validation: a walk over the elements that takes each through the states of its schema."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from operator import itemgetter

from infoset import Attribute, Child, Element, Finding, Text
from infoset._base.lexical import WHITESPACE
from infoset._base.limits import MARKUP_COST
from infoset._model.access import content_of, shape_of, values_of
from infoset._model.shapes import Shape
from infoset.adapters.schemas._relaxng.automaton import Automaton, Leaves, Opening, State
from infoset.adapters.schemas._relaxng.datatypes import words_of
from infoset.adapters.schemas._relaxng.derivatives import AS_ATTRIBUTE, IN_ORDER
from infoset.adapters.schemas._relaxng.messages import Messages, subject
from infoset.adapters.schemas._relaxng.name_classes import ANY_NAME_BITS, Name
from infoset.adapters.schemas._relaxng.patterns import NOT_ALLOWED, TEXT, ElementPattern, Rest
from infoset.adapters.schemas._relaxng.recovery import (
    LOOKAHEAD,
    Outline,
    Slip,
    best_guess,
    explains,
    holders,
    wrappers,
)
from infoset.adapters.schemas._relaxng.strings import Strings
from infoset.adapters.schemas._relaxng.wording import quoted

_FINDING_STEPS = 500
"""The work that a finding may take without being counted, so that many faults are no explosion."""

_Content = Sequence[str | Child]


class _Symbols(dict[Shape, tuple[Name, tuple[Name, ...], int]]):
    """For a shape: its name and those of its attributes, and the steps that it pays for."""

    def __init__(self, automaton: Automaton) -> None:
        self._symbol = automaton.schema.symbol
        self._worth = automaton.build.effort.worth(2 * MARKUP_COST)

    def __missing__(self, shape: Shape) -> tuple[Name, tuple[Name, ...], int]:
        names = tuple(self._symbol(a.namespace_name, a.local_name) for a in shape.attributes)
        name = self._symbol(shape.namespace_name, shape.local_name)
        found = self[shape] = name, names, self._worth * (1 + len(names))
        return found


class _Open:
    """An element whose children are being checked, or the place above the root."""

    __slots__ = (
        *("above", "candidates", "children", "content", "element"),
        *("faults", "gap", "rank", "state", "unwrapped"),
    )

    def __init__(
        self,
        above: _Open | None,
        element: Element | None,
        content: _Content,
        state: State | None,
        rank: int,
    ) -> None:
        self.above = above
        """Its parent, for as long as it may yet be taken for another of the parent's children."""
        self.element = element
        self.content = content
        self.children: Iterator[tuple[int, str | Child]] = enumerate(content)
        self.rank = rank
        self.state = state
        """`None` if it is not known what the element should hold."""
        self.candidates: Leaves | None = None
        """What the open child could match, unless `state` is past that child already."""
        self.faults = 0
        """How many findings there were before that child."""
        self.gap: State | None = None
        """Where a required child was found missing. It may yet come, out of order."""
        self.unwrapped: tuple[int, State] | None = None
        """The last child that seems to lack a wrapper, and the state after it in the wrapper."""

    def wrapper_at(self, position: int) -> State | None:
        """The state in the missing wrapper, unless an element has come since that ends it."""
        if self.unwrapped is None:
            return None
        (last, inside), self.unwrapped = self.unwrapped, None
        between = self.content[last + 1 : position]
        return None if Element in map(type, between) else inside


class Checker:
    """Checks the tree below one element."""

    def __init__(self, automaton: Automaton, root: Element) -> None:
        self._automaton = automaton
        self._effort = automaton.build.effort
        self._symbols = _Symbols(automaton)
        self._strings = Strings(automaton, root.document)
        self._messages = Messages(automaton, self._strings)
        self._findings: list[tuple[int, Finding]] = []
        self._ids: dict[str, Element] = {}
        self._references: list[tuple[int, Element, int]] = []
        self._spellings: dict[tuple[State, Shape], Name | None] = {}
        self._wordings: dict[tuple[object, ...], str] = {}
        self._wrappers: dict[tuple[State, Name | None], dict[ElementPattern, State]] = {}
        self._rank = 0
        self.current = root
        """The element that was reached last."""

    def findings(self) -> list[Finding]:
        """All of them, in document order."""
        self._walk()
        self._check_references()
        return [finding for _, finding in sorted(self._findings, key=itemgetter(0))]

    def _report(self, item: Child | Attribute, message: str, rank: int | None = None) -> None:
        finding = Finding.about(item, "relax-ng", message)
        self._findings.append((self._rank if rank is None else rank, finding))
        self._effort.left += _FINDING_STEPS

    def _walk(self) -> None:
        automaton, symbols, effort = self._automaton, self._symbols, self._effort
        stack = [_Open(None, None, (self.current,), automaton.start(automaton.schema.start), 0)]
        while True:
            outer = stack[-1]
            for position, child in outer.children:
                state = outer.state
                if not isinstance(child, Element):
                    if state is not None and state.on_text is not state:
                        self._text(outer, state, child, position)
                    continue
                self.current = child
                self._rank += 1
                name, attributes, worth = symbols[shape_of(child)]
                effort.left += worth
                outer.faults = len(self._findings)
                opening = state and (state.children.get(name) or automaton.opening(state, name))
                if opening and opening.elements:
                    outer.candidates = opening.elements
                else:
                    outer.candidates = None
                    opening = self._misplaced(outer, child, name, position)
                inner = self._start_tag(child, attributes, opening)
                content = content_of(child)
                if not isinstance(content, str):
                    if Element in map(type, content):
                        stack.append(_Open(outer, child, content, inner, self._rank))
                        break
                    content = _own_text(content)
                self._advance(outer, inner and self._simple_content(child, content, inner))
            else:
                stack.pop()
                if outer.element is None:
                    return
                state = outer.state
                if state is not None and not state.ended:
                    message = self._messages.incomplete(outer.element, state)
                    self._report(outer.element, message, outer.rank)
                self._advance(stack[-1], state)

    def _advance(self, outer: _Open, last: State | None) -> None:
        """Move past a child that has ended in the state `last`."""
        state, matched = outer.state, outer.candidates
        if state is not None and matched is not None:
            # A child with a fault is taken for any element that it could have been.
            if last is not None and outer.faults == len(self._findings):
                matched = last.ended
            outer.state = state.after.get(matched) or self._automaton.after(state, matched)

    def _misplaced(self, outer: _Open, child: Element, name: Name, position: int) -> Opening | None:
        """Report `child` and move past it. Gives what it must match itself, if that is known."""
        automaton, state, shape = self._automaton, outer.state, shape_of(child)
        if state is None:
            named = automaton.schema.named.get(name)
            wildcards = (each for each in automaton.schema.wildcards if name in each.names)
            return automaton.opening_of([*named, *wildcards]) if named else None
        if outer.gap is not None and (late := automaton.opening(outer.gap, name)).elements:
            # It was reported as missing from its place.
            outer.gap = None
            return late
        inside = outer.wrapper_at(position)
        if inside is not None and (fellow := automaton.opening(inside, name)).elements:
            outer.unwrapped = position, automaton.after(inside, fellow.elements)
            return fellow
        if (state, shape) not in self._spellings:
            allowed = automaton.leaves(state.pattern, ANY_NAME_BITS)
            self._spellings[state, shape] = self._messages.meant(child, allowed)
        near = self._spellings[state, shape]
        children = self._outline(content_of(child))
        siblings = self._outline(outer.content, position + 1)
        slip, outer.state, opening = best_guess(automaton, state, name, near, children, siblings)
        if slip is Slip.GAP:
            outer.gap = state
        key = state, shape, outer.element and shape_of(outer.element), slip
        if key not in self._wordings:
            self._wordings[key] = self._messages.element(child, outer.element, state, slip, near)
        cause = self._renaming(outer, siblings)
        if not cause and name in automaton.schema.named:
            cause = self._wrapping(outer, state, name, position, siblings)
        self._report(child, self._wordings[key] + cause)
        if slip is Slip.MISSPELLED and near is not None:
            # A name that the schema has elsewhere may hold anything, and so may another's element.
            return None if name in automaton.schema.named or near.uri != name.uri else opening
        if state.strings and not state.ended:
            outer.state = None
        return opening

    def _outline(self, content: str | _Content, start: int = 0) -> Outline:
        content = (content,) if isinstance(content, str) else content
        outline: list[Name | None] = []
        for position in range(start, len(content)):
            child = content[position]
            if isinstance(child, Element):
                outline.append(self._symbols[shape_of(child)][0])
            elif _own_text((child,)).strip(WHITESPACE):
                outline.append(None)
            if len(outline) == LOOKAHEAD:
                break
        return outline

    def _renaming(self, outer: _Open, siblings: Outline) -> str:
        """After a fault in a child: if more would follow, see whether the parent is misnamed.

        If it seems so, this gives the words to add to the finding, and spares the other children.
        """
        automaton, above = self._automaton, outer.above
        if not (outer.element and outer.state and above and above.state and above.candidates):
            return ""
        if explains(automaton, outer.state, siblings):
            return ""
        outer.above = None
        others = holders(automaton, above.state, self._outline(outer.content))
        if not others or above.candidates.intersection(others):
            return ""
        outer.state, above.candidates = None, above.candidates.union(others)
        return self._messages.renaming(outer.element, others)

    def _wrapping(
        self, outer: _Open, before: State, name: Name | None, position: int, siblings: Outline
    ) -> str:
        """The same, to see whether the child and those after it lack an element around them."""
        automaton = self._automaton
        if not (outer.element and outer.state) or explains(automaton, outer.state, siblings):
            return ""
        if (before, name) not in self._wrappers:
            self._wrappers[before, name] = wrappers(automaton, before, name)
        found = self._wrappers[before, name]
        if not found:
            return ""
        outer.unwrapped = position, automaton.either(found.values())
        outer.state = automaton.either((outer.state, automaton.after(before, frozenset(found))))
        return self._messages.wrapping(outer.element, found)

    def _start_tag(
        self, element: Element, names: tuple[Name, ...], opening: Opening | None
    ) -> State | None:
        """Check the attributes. Gives the state for the content, if that is known."""
        automaton = self._automaton
        if opening is not None and opening.start.pattern is NOT_ALLOWED:
            self._report(element, self._messages.impossible(element))
            opening = None
        if opening is None:
            # Any of these may be an ID, and a reference to it is no second fault.
            self._strings.ids.update(value.strip(" ") for value in values_of(element))
            return None
        state = opening.start
        strays = []
        for position, value in enumerate(values_of(element)) if names else ():
            step = state.attributes.get(names[position]) or automaton.attribute(
                state, names[position]
            )
            if step.certain is not None:
                state = step.certain
                continue
            if not step.candidates:
                strays.append(position)
                continue
            matches = self._strings.matches
            matched = frozenset([c for c in step.candidates if matches(c.body, value, element)])
            if not matched:
                attribute = element.attributes[position]
                self._report(attribute, self._messages.attribute_value(attribute, step.candidates))
                self._strings.ids.add(value.strip(" "))
                matched = frozenset(step.candidates)
            elif step.id_type == "ID":
                self._identify(element, position, value.strip(WHITESPACE))
            elif step.id_type:
                self._references.append((self._rank, element, position))
            state = state.after.get(matched) or automaton.after(state, matched, AS_ATTRIBUTE)
        for position in strays:
            state = self._stray(element.attributes[position], opening.start, state)
        closed = state.closed or automaton.close(state)
        if closed.pattern is NOT_ALLOWED:
            if not strays:
                self._report(element, self._messages.missing_attributes(element, state))
            return automaton.close_anyway(state)
        return closed

    def _stray(self, attribute: Attribute, start: State, state: State) -> State:
        """Report an attribute that is not allowed. It may be extra, or stand for another."""
        automaton = self._automaton
        allowed = automaton.leaves(state.pattern, ANY_NAME_BITS, AS_ATTRIBUTE)
        near = self._messages.meant(attribute, allowed)
        self._report(attribute, self._messages.attribute(attribute, start, state, near))
        self._strings.ids.add(attribute.normalized_value.strip(" "))
        matched = frozenset(automaton.named(state, near, AS_ATTRIBUTE) if near else allowed)
        return automaton.either((state, automaton.after(state, matched, AS_ATTRIBUTE)))

    def _simple_content(self, element: Element, text: str, state: State) -> State:
        """Check an element that holds no others, and give the state at its end."""
        automaton = self._automaton
        last = state.on_text or automaton.after_text(state)
        # Where any text will do for the only candidate, no datatype can change the outcome.
        if state.strings and not (last.ended and type(state.pattern) is Rest):
            last = self._strings.after(state, text, element)
        is_blank = last is not state and not text.strip(WHITESPACE)
        if is_blank and state.ended and not state.ended <= last.ended:
            last = automaton.either((state, last)) if last.ended else state
        if last.ended:
            return last
        if state.strings:
            self._report(element, self._messages.content(text, element, state))
        elif last.pattern is NOT_ALLOWED and not is_blank:
            item = next(c for c in element.children if _own_text((c,)).strip(WHITESPACE))
            self._report(item, self._messages.text(text, element, state))
        else:
            self._report(element, self._messages.incomplete(element, state if is_blank else last))
        return last

    def _text(self, outer: _Open, state: State, child: str | Child, position: int) -> None:
        """Check a child that is no element, and has one as a sibling."""
        text = child if isinstance(child, str) else child.content if type(child) is Text else ""
        element = outer.element
        if element is None or not text.strip(WHITESPACE):
            return
        automaton = self._automaton
        following = state.on_text or automaton.after_text(state)
        if following.pattern is not NOT_ALLOWED:
            outer.state = following
        elif state.strings and self._strings.after(state, text, element).ended:
            # The value is right, and the element beside it is at fault.
            outer.state = automaton.derived(state, [TEXT, *state.strings], IN_ORDER)
        elif (inside := outer.wrapper_at(position)) and (
            within := automaton.after_text(inside)
        ).pattern is not NOT_ALLOWED:
            outer.unwrapped = position, within
        else:
            # The text may lack the tags of an element that is required here.
            allowed = frozenset(automaton.leaves(state.pattern, -1))
            outer.state = automaton.either((state, automaton.after(state, allowed)))
            message = self._messages.text(text, element, state)
            siblings = self._outline(outer.content, position + 1)
            cause = self._renaming(outer, siblings)
            cause = cause or self._wrapping(outer, state, None, position, siblings)
            self._report(element.children[position], message + cause)

    def _identify(self, element: Element, position: int, name: str) -> None:
        first = self._ids.setdefault(name, element)
        if first is not element:
            attribute = element.attributes[position]
            fault = f"repeats the ID {quoted(name)} of {first.location}"
            self._report(attribute, f"{subject(attribute)} {fault}.")

    def _check_references(self) -> None:
        for rank, element, position in self._references:
            for name in dict.fromkeys(words_of(values_of(element)[position])):
                if name not in self._strings.ids:
                    attribute = element.attributes[position]
                    fault = f"refers to {quoted(name)}, and no element has that ID"
                    self._report(attribute, f"{subject(attribute)} {fault}.", rank)


def _own_text(content: _Content) -> str:
    runs = (c if isinstance(c, str) else c.content if type(c) is Text else "" for c in content)
    return "".join(runs)
