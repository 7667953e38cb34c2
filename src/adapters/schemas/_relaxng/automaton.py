"""The states that documents lead a schema through, each worked out when it is first reached."""

from __future__ import annotations

from collections.abc import Iterable

from infoset.adapters.schemas._relaxng.derivatives import (
    AS_ATTRIBUTE,
    IN_ORDER,
    Way,
    derivative,
    leaves,
    without_attributes,
)
from infoset.adapters.schemas._relaxng.effort import Effort
from infoset.adapters.schemas._relaxng.name_classes import (
    ANY_NAME_BITS,
    OTHER,
    TEXT_BIT,
    Bits,
    Name,
)
from infoset.adapters.schemas._relaxng.patterns import (
    EMPTY,
    NOT_ALLOWED,
    TEXT,
    AttributePattern,
    Builder,
    Characters,
    Choice,
    Data,
    ElementPattern,
    Named,
    Pattern,
    Rest,
)

_ROOM = 250_000
"""How many members of patterns, and steps between states, an automaton keeps."""

Leaves = frozenset[Pattern]


class Schema:
    """A correct schema. It never changes, so threads share it."""

    def __init__(self, start: Pattern, elements: list[ElementPattern], bits: Bits) -> None:
        self.start = start
        self.bits = bits
        self.named: dict[Name, list[ElementPattern]] = {}
        self.wildcards = [element for element in elements if element.names.wildcards]
        for element in elements:
            for name in element.names.names:
                self.named.setdefault(name, []).append(element)
        self._names: dict[Name, Name] = {}
        seen: set[Pattern] = set(elements)
        pending: list[Pattern] = list(elements)
        while pending:
            pattern = pending.pop()
            if isinstance(pattern, Named):
                self._names.update((name, name) for name in pattern.names.representatives())
            for inner in (pattern.body,) if type(pattern) is ElementPattern else pattern.members:
                if inner.attributes and inner not in seen:
                    seen.add(inner)
                    pending.append(inner)

    def symbol(self, uri: str | None, local: str) -> Name:
        """A name of the schema's that stands for this one, so that no document's name is kept."""
        name, names = Name(uri or "", local), self._names
        return names.get(name) or names.get(Name(name.uri, OTHER)) or Name(OTHER, OTHER)


class Opening:
    """The element patterns that a name can start, and the state at the start of their bodies."""

    __slots__ = ("elements", "start")

    def __init__(self, elements: Leaves, start: State) -> None:
        self.elements = elements
        self.start = start


class AttributeStep:
    """The attribute patterns that a name can match."""

    __slots__ = ("candidates", "certain", "id_type")

    def __init__(self, candidates: list[AttributePattern], certain: State | None) -> None:
        self.candidates = candidates
        self.certain = certain
        """The next state, if any value will do."""
        types = {each.body.datatype.name if type(each.body) is Data else "" for each in candidates}
        self.id_type = types.pop() if len(types) == 1 and types < {"ID", "IDREF", "IDREFS"} else ""
        """The ID-type of DTD Compatibility, section 4, if all the candidates have the same."""


class State:
    """A pattern, with the ways out of it that are known already."""

    __slots__ = (
        *("after", "attributes", "characters", "children", "closed", "ended"),
        *("on_any", "on_text", "pattern", "strings"),
    )

    def __init__(self, pattern: Pattern, strings: list[Pattern]) -> None:
        self.pattern = pattern
        self.strings = strings
        """The leaves, other than `text`, that a string can match here."""
        rests = pattern.members if type(pattern) is Choice else (pattern,)
        self.ended: Leaves = frozenset([r.element for r in rests if type(r) is Rest and r.nullable])
        """The elements that an end tag here would match."""
        self.children: dict[Name, Opening] = {}
        self.attributes: dict[Name, AttributeStep] = {}
        self.characters: dict[str, State] = {}
        self.after: dict[Leaves, State] = {}
        self.closed: State | None = None
        self.on_text: State | None = None
        self.on_any: State | None = None

    def forget(self) -> None:
        for table in (self.children, self.attributes, self.characters, self.after):
            table.clear()
        self.closed = self.on_text = self.on_any = None


class Automaton:
    """What has been learned of a schema. It serves one validation at a time."""

    def __init__(self, schema: Schema, effort: Effort) -> None:
        self.schema = schema
        self.build = Builder(effort)
        self._states: dict[Pattern, State] = {}
        self._openings: dict[Leaves, Opening] = {}
        self._closings: dict[Pattern, Pattern] = {}
        self._waivings: dict[Pattern, Pattern] = {}
        self._steps = 0

    def state(self, pattern: Pattern) -> State:
        self._steps += 1
        if self._steps + self.build.size + len(self._closings) + len(self._waivings) > _ROOM:
            self._forget()
        state = self._states.get(pattern)
        if state is None:
            found = self.leaves(pattern, TEXT_BIT) if pattern.first & TEXT_BIT else ()
            strings = [leaf for leaf in found if leaf is not TEXT]
            state = self._states[pattern] = State(pattern, strings)
            self._steps += 8 + len(strings)
        return state

    def _forget(self) -> None:
        """States that are in use stay right, and learn their ways out again."""
        for state in self._states.values():
            state.forget()
        self._states.clear()
        self._openings.clear()
        self._closings.clear()
        self._waivings.clear()
        self.build.forget()
        self._steps = 0

    def start(self, pattern: Pattern) -> State:
        return self._states.get(pattern) or self.state(pattern)

    def leaves(self, pattern: Pattern, bits: int, way: Way = IN_ORDER) -> list[Pattern]:
        return leaves(pattern, bits, way, self.build.effort)

    def named(self, state: State, name: Name, way: Way) -> list[Pattern]:
        found = self.leaves(state.pattern, self.schema.bits.of(name), way)
        return [leaf for leaf in found if isinstance(leaf, Named) and name in leaf.names]

    def opening(self, state: State, name: Name) -> Opening:
        opening = state.children.get(name)
        if opening is None:
            opening = state.children[name] = self.opening_of(self.named(state, name, IN_ORDER))
        return opening

    def opening_of(self, elements: Iterable[Pattern]) -> Opening:
        chosen = [each for each in elements if type(each) is ElementPattern]
        key = frozenset(chosen)
        self._steps += 1
        if key not in self._openings:
            start = self.build.choice([self.build.rest(each.body, each) for each in chosen])
            self._openings[key] = Opening(key, self.state(start))
        return self._openings[key]

    def attribute(self, state: State, name: Name) -> AttributeStep:
        found = self.named(state, name, AS_ATTRIBUTE)
        candidates = [leaf for leaf in found if type(leaf) is AttributePattern]
        certain = None
        if candidates and all(each.body is TEXT for each in candidates):
            certain = self.after(state, frozenset(candidates), AS_ATTRIBUTE)
        self._steps += 2 + len(candidates)
        step = state.attributes[name] = AttributeStep(candidates, certain)
        return step

    def after(self, state: State, matched: Leaves, way: Way = IN_ORDER) -> State:
        """The state after an item. `way` is the usual one for its kind."""
        following = state.after.get(matched)
        if following is None:
            self._steps += len(matched)
            following = state.after[matched] = self.derived(state, matched, way)
        return following

    def derived(self, state: State, matched: Iterable[Pattern], way: Way) -> State:
        return self.state(derivative(state.pattern, tuple(matched), way, self.build))

    def close(self, state: State) -> State:
        """The state at the end of a start tag."""
        state.closed = closed = self.state(self.closed(state.pattern))
        return closed

    def closed(self, pattern: Pattern) -> Pattern:
        return without_attributes(pattern, NOT_ALLOWED, self._closings, self.build)

    def close_anyway(self, state: State) -> State:
        """The same, as if the attributes that it needs were there."""
        return self.start(without_attributes(state.pattern, EMPTY, self._waivings, self.build))

    def after_text(self, state: State) -> State:
        """The state after a string that matches only `text`."""
        state.on_text = following = self.derived(state, (TEXT,), IN_ORDER)
        return following

    def after_any_element(self, state: State) -> State:
        if state.on_any is None:
            state.on_any = self.derived(state, self.leaves(state.pattern, ANY_NAME_BITS), IN_ORDER)
        return state.on_any

    def after_character(self, state: State, character: str) -> State:
        matched = [c for c in state.strings if type(c) is Characters and c.accepts(character)]
        self.build.effort.spend(len(state.strings) // 4)
        self._steps += 1
        state.characters[character] = following = self.after(state, frozenset(matched))
        return following

    def either(self, states: Iterable[State]) -> State:
        return self.state(self.build.choice([state.pattern for state in states]))
