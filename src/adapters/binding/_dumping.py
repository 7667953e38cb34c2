"""From an object to a description of its element."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Never

from attrs import Factory, define

from infoset import Element, WriteError, make
from infoset._base.diagnostics import abridged
from infoset._base.lexical import WHITESPACE
from infoset.adapters.binding._classes import is_record
from infoset.adapters.binding._markers import FromAttribute, FromChild, FromText
from infoset.adapters.binding._nesting import Nested, finish
from infoset.adapters.binding._plans import (
    NIL,
    XSI,
    Converted,
    Converters,
    Field,
    Name,
    Option,
    Plan,
    Prefixes,
    checked_arguments,
    plan_for,
)
from infoset.adapters.binding._scalars import Scalar, spelling


def dump(
    value: object,
    name: str,
    *,
    namespaces: Mapping[str, str] | None = None,
    converters: Converters[Callable[[Never], object]] | None = None,
) -> make.Node:
    """An element named `name`, from which `load` would make `value` again.

    `namespaces` are declared on it, with `""` for the default namespace. `converters` maps further
    types to functions that turn their values into text. A value that would not be read back, such
    as `None` for an attribute whose field has another default, is a `WriteError`.
    """
    if not is_record(type(value)):
        raise TypeError(
            "dump needs an instance of an attrs class, a dataclass or a named tuple, "
            f"not {abridged(repr(value))}"
        )
    if not isinstance(name, str):
        raise TypeError(f"name must be a str, not {type(name).__name__}")
    prefixes, writers = checked_arguments(namespaces, converters)
    try:
        top = _Draft(Name.parse(name, prefixes), namespaces=namespaces)
    except ValueError as error:
        raise WriteError(str(error)) from None
    return finish(_Dumper(prefixes, writers).record(value, top))


@define
class _Draft:
    """An element that may get more content."""

    name: Name
    content: list[make.Content | _Draft] = Factory(list)
    namespaces: Mapping[str, str] | None = None
    holders: dict[Name, _Draft] = Factory(dict)

    def below(self, name: Name) -> Name:
        """A child's name, with the namespace that it takes from this element."""
        return (
            name._replace(namespace=self.name.namespace) if name.namespace in (None, "*") else name
        )

    def holder(self, path: tuple[Name, ...]) -> _Draft:
        """The element at the end of a path, which all the fields with that path share."""
        draft = self
        for step in path:
            name = draft.below(step)
            if name not in draft.holders:
                draft.holders[name] = _Draft(name)
                draft.content.append(draft.holders[name])
            draft = draft.holders[name]
        return draft

    def node(self) -> make.Node:
        content = [each.node() if isinstance(each, _Draft) else each for each in self.content]
        return make.element(_for_make(self.name), *content, namespaces=self.namespaces)


def _for_make(name: Name) -> str:
    return (
        name.local_name
        if name.namespace in (None, "*")
        else f"{{{name.namespace}}}{name.local_name}"
    )


class _Dumper:
    def __init__(self, prefixes: Prefixes, writers: Mapping[object, Callable[..., object]]) -> None:
        self._prefixes = prefixes
        self._writers = writers
        self._open: set[int] = set()

    def record(self, instance: object, draft: _Draft) -> Nested[make.Node]:
        plan = plan_for(type(instance), self._prefixes, self._writers)
        if id(instance) in self._open:
            raise WriteError(f"a {plan.cls.__name__} contains itself, and XML is a tree.")
        self._open.add(id(instance))
        written: dict[tuple[Name, ...], Field] = {}
        for field in plan.fields:
            if isinstance(field.marker, FromAttribute | FromText):
                draft.content.append(self._inline(field, instance))
            elif isinstance(field.marker, FromChild):
                for member in _members(plan, field, instance, draft):
                    option = _option_for(field, member)
                    if (other := written.setdefault(option.path, field)) is not field:
                        raise _unwritable(field, f"{other.label} has the same element")
                    holder = draft.holder(option.path[:-1])
                    child = _Draft(holder.below(option.path[-1]))
                    if member is not None and isinstance(option.kind, Plan):
                        holder.content.append((yield self.record(member, child)))
                    else:
                        holder.content.append(self._leaf(field, option, member, child))
        self._open.remove(id(instance))
        return draft.node()

    def _leaf(self, field: Field, option: Option, value: object, draft: _Draft) -> make.Content:
        if value is None and field.members_are_optional:
            draft.content.append({NIL: True})
            draft.namespaces = None if "xsi" in dict(self._prefixes) else {"xsi": XSI}
        elif option.kind is not None:
            draft.content.append(self._text(field, option, value))
        elif isinstance(value, Element) and value.local_name == draft.name.local_name:
            return value
        else:
            raise _unwritable(field, f"it needs an Element named {draft.name.local_name}")
        return draft.node()

    def _inline(self, field: Field, instance: object) -> make.Content:
        """An attribute, or the element's own text."""
        value = getattr(instance, field.parameter.name)
        (option,), is_text = field.options, isinstance(field.marker, FromText)
        if value is None and field.is_optional:
            if not is_text and _absence_gives(field, instance) is not None:
                raise _unwritable(field, "it is None, and would be read back as its default")
            return None
        if field.collection is None:
            text = self._text(field, option, value)
        else:
            words = [self._text(field, option, member) for member in _listed(field, value)]
            if not all(word and set(word).isdisjoint(WHITESPACE) for word in words):
                raise _unwritable(field, "spaces part its values, so none may be empty or hold one")
            text = " ".join(words)
        if not is_text:
            return {_for_make(option.path[0]): text}
        if not text and field.is_optional:
            raise _unwritable(field, "it is empty, and would be read back as None")
        if not text and field.collection and _absence_gives(field, instance):
            raise _unwritable(field, "it is empty, and would be read back as its default")
        return text

    def _text(self, field: Field, option: Option, value: object) -> str:
        kind = option.kind
        if isinstance(kind, Converted):
            value = self._writers[kind.key](value)
        try:
            text = spelling(value)
            if not text.isprintable():
                make.cdata(text)  # Refuses what XML forbids here, where the field is known.
        except TypeError as error:
            raise TypeError(f"{field.label}: {error}") from None
        except WriteError as error:
            raise WriteError(f"{field.label}: {error.message}") from None
        if isinstance(kind, Scalar):
            try:
                kind.read(text)
            except ValueError:
                raise _unwritable(field, f'"{abridged(text)}" is not {kind.expected}') from None
        return text


def _members(plan: Plan, field: Field, instance: object, draft: _Draft) -> list[object]:
    """The values that get an element each."""
    value = getattr(instance, field.parameter.name)
    if value is None and field.is_optional and _absence_gives(field, instance) is None:
        return []
    if field.collection is None:
        return [value]
    members = _listed(field, value)
    if not members and _absence_gives(field, instance) not in ((), []):
        if field not in plan.held:
            raise _unwritable(field, "it is empty, and would be read back as absent")
        draft.holder(field.options[0].path[:-1])
    return members


def _absence_gives(field: Field, instance: object) -> object:
    if field.parameter.default is not None:
        return field.parameter.default(instance)
    return None if field.is_optional else ()


def _listed(field: Field, value: object) -> list[object]:
    if value is None and field.is_optional:
        raise _unwritable(field, "it is None, and would be read back as its default")
    if not isinstance(value, tuple | list):
        raise TypeError(f"{field.label} must be a tuple or a list, not {type(value).__name__}")
    return list(value)


def _option_for(field: Field, value: object) -> Option:
    """The option for the value's own class, or else for the nearest of its bases."""
    if value is None and field.members_are_optional:
        return field.options[0]
    for cls in type(value).__mro__:
        for option in field.options:
            if option.type is cls:
                return option
    # A Literal, or a NewType with a converter, is no class. Writing the value will check it.
    for option in field.options:
        if not isinstance(option.kind, Plan) and not (
            field.options[1:] and isinstance(option.type, type)
        ):
            return option
    raise TypeError(f"{field.label} has no element for a value of type {type(value).__name__}")


def _unwritable(field: Field, why: str) -> WriteError:
    return WriteError(f"{field.label} cannot be written: {why}.")
