"""What a class's annotations say about its element, worked out once."""

from __future__ import annotations

import enum
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from types import NoneType, UnionType
from typing import (
    TYPE_CHECKING,
    Annotated,
    Final,
    Literal,
    NamedTuple,
    Protocol,
    TypeAlias,
    TypeVar,
    Union,
    get_args,
    get_origin,
)

from attrs import Factory, define, frozen

from infoset import Element, XPathError
from infoset._base.diagnostics import abridged
from infoset._base.lexical import XML_NAMESPACE, is_ncname, is_qname
from infoset.adapters.binding._classes import (
    Parameter,
    is_record,
    parameters_of,
    positional_keywords,
)
from infoset.adapters.binding._markers import FromAttribute, FromChild, FromXPath, Marker
from infoset.adapters.binding._scalars import SCALARS, Scalar, one_of

if TYPE_CHECKING:
    from infoset.adapters.xpath import XPath

XSI = "http://www.w3.org/2001/XMLSchema-instance"
NIL = f"{{{XSI}}}nil"

_F = TypeVar("_F")
_F_co = TypeVar("_F_co", covariant=True)
Prefixes: TypeAlias = tuple[tuple[str, str], ...]
_STEP = re.compile(r"(?:^|/)((?:\{[^}]*\})?[^/]*)")


class Converters(Protocol[_F_co]):
    """A mapping from types to functions. `Mapping` would refuse a `dict[type[Path], ...]`."""

    def items(self) -> Iterable[tuple[object, _F_co]]:
        """Each type, with its function."""
        ...


class Name(NamedTuple):
    namespace: str | None
    """`None` for that of the parent element, `""` for none and `"*"` for any."""
    local_name: str

    @classmethod
    def parse(cls, text: str, prefixes: Prefixes) -> Name:
        if text.startswith("{"):
            namespace, _, local_name = text[1:].partition("}")
            if is_ncname(local_name):
                return cls(namespace, local_name)
        elif is_qname(text):
            prefix, _, local_name = text.rpartition(":")
            if not prefix:
                return cls(None, local_name)
            if bound := dict(prefixes, xml=XML_NAMESPACE).get(prefix):
                return cls(bound, local_name)
            raise ValueError(
                f'the prefix {prefix} is not bound. Give namespaces={{"{prefix}": ...}}.'
            )
        raise ValueError(
            f'"{abridged(text)}" is not a name. Write local, prefix:local, {{uri}}local or '
            "{*}local, or use FromXPath."
        )

    def is_in(self, namespace: str | None, inherited: str | None) -> bool:
        """Whether it matches `namespace`, where an unprefixed name is in `inherited`."""
        wanted = (inherited or "") if self.namespace is None else self.namespace
        return wanted in ("*", namespace or "")

    def __str__(self) -> str:
        return f"{{{self.namespace}}}{self.local_name}" if self.namespace else self.local_name


class Converted(NamedTuple):
    """A type that the caller's `converters` read and write."""

    key: object


Kind: TypeAlias = "Scalar | Converted | Plan | None"
"""How one value is read. `None` is for an `Element`, which is left as it is."""


class Option(NamedTuple):
    """A place where a field's values are, and what they are there."""

    path: tuple[Name, ...]
    type: object
    kind: Kind


@frozen(eq=False)
class Field:
    parameter: Parameter
    label: str
    marker: Marker
    options: tuple[Option, ...]
    """More than one only where the element's name picks the type."""
    collection: Callable[[list[object]], object] | None
    """`tuple` or `list`, if it takes many values."""
    is_optional: bool
    members_are_optional: bool
    has_records: bool
    """Whether any of its options is a class with a plan."""


@define
class Branch:
    """The elements of one name on the way down from a class's element."""

    name: Name
    takers: list[tuple[Field, Option]] = Factory(list)
    below: dict[str, list[Branch]] = Factory(dict)
    """By local name."""


@define(eq=False)
class Plan:
    cls: type
    prefixes: Prefixes
    fields: list[Field] = Factory(list)
    children: dict[str, list[Branch]] = Factory(dict)
    """By local name."""
    held: set[Field] = Factory(set)
    """The collections with a holder of their own, whose presence tells empty from absent."""
    is_flat: bool = False
    """Whether each field is one attribute, or the text of one child."""
    by_position: tuple[str, ...] = ()
    """The keywords that the constructor also takes by position, which is quicker."""


def checked_arguments(
    namespaces: Mapping[str, str] | None, converters: Converters[_F] | None
) -> tuple[Prefixes, dict[object, _F]]:
    if namespaces is None and converters is None:
        return (), {}
    if namespaces is not None and not (
        isinstance(namespaces, Mapping)
        and all(isinstance(text, str) for pair in namespaces.items() for text in pair)
    ):
        raise TypeError("namespaces must map prefixes to namespace names, each a str")
    if converters is not None and not (
        isinstance(converters, Mapping) and all(map(callable, converters.values()))
    ):
        raise TypeError("converters must map types to functions, as in {Path: Path}")
    return tuple(namespaces.items() if namespaces else ()), dict(
        converters.items() if converters else ()
    )


def plan_for(cls: type, prefixes: Prefixes, converted: Iterable[object]) -> Plan:
    """The plan of `cls`, which holds those of all the classes that it leads to."""
    return _kept_plan(cls, prefixes, frozenset(converted))


@lru_cache(maxsize=256)
def _kept_plan(cls: type, prefixes: Prefixes, converted: frozenset[object]) -> Plan:
    planner = _Planner(prefixes, converted)
    first = planner.plan(cls)
    while planner.unfilled:
        plan = planner.unfilled.pop()
        for parameter in parameters_of(plan.cls):
            label = f"{plan.cls.__name__}.{parameter.name}"
            try:
                _add(plan, planner.field(parameter, label))
            except (TypeError, ValueError, XPathError) as error:
                raise TypeError(f"{label} cannot be bound: {error}") from None
        plan.held.update(field for field in plan.fields if _has_own_holder(field, plan))
        plan.is_flat = all(map(_is_flat, plan.fields))
        plan.by_position = positional_keywords(plan.cls)
    return first


def _is_flat(field: Field) -> bool:
    (path, _, kind), *others = field.options
    is_single = not others and not field.collection and len(path) == 1
    return is_single and isinstance(kind, Scalar | Converted)


def _has_own_holder(field: Field, plan: Plan) -> bool:
    holder = field.options[0].path[:-1]
    if not (holder and field.collection):
        return False
    others = (each.options[0].path for each in plan.fields if each is not field)
    return all(path[: len(holder)] != holder for path in others)


def _add(plan: Plan, field: Field) -> None:
    plan.fields.append(field)
    for option in field.options if isinstance(field.marker, FromChild) else ():
        below = plan.children
        for name in option.path:
            branches = below.setdefault(name.local_name, [])
            branch = next((each for each in branches if each.name == name), None)
            if branch is None:
                branches.append(branch := Branch(name))
            below = branch.below
        assert branch is not None
        branch.takers.append((field, option))


@lru_cache(maxsize=256)
def query_for(expression: str, prefixes: Prefixes, namespace: str | None) -> XPath:
    # Loaded on first use: most classes need no XPath, and it is slow to import.
    from infoset.adapters.xpath import XPath

    return XPath(expression, namespaces=dict(prefixes) | {"": namespace or ""})


class _Planner:
    def __init__(self, prefixes: Prefixes, converted: frozenset[object]) -> None:
        self._prefixes = prefixes
        self._converted = converted
        self._plans: dict[type, Plan] = {}
        self.unfilled: list[Plan] = []

    def plan(self, cls: type) -> Plan:
        if cls not in self._plans:
            self._plans[cls] = Plan(cls, self._prefixes)
            self.unfilled.append(self._plans[cls])
        return self._plans[cls]

    def field(self, parameter: Parameter, label: str) -> Field:
        if parameter.annotation is None:
            raise TypeError("it has no annotation. Give it a type.")
        notes: list[object] = []
        member, is_optional = self._unwrapped(parameter.annotation, notes)
        collection, members_are_optional = None, is_optional
        origin, arguments = get_origin(member), get_args(member)
        is_many = (origin is list and arguments) or (origin is tuple and arguments[1:] == (...,))
        if is_many and not self._is_converted(member):
            collection = origin
            member, members_are_optional = self._unwrapped(arguments[0], notes)
        marker = _only_marker(notes)
        options = tuple(self._options(marker, parameter.keyword, member))
        has_records = any(isinstance(option.kind, Plan) for option in options)
        return Field(
            parameter,
            label,
            marker,
            options,
            collection,
            is_optional,
            members_are_optional,
            has_records,
        )

    def _is_converted(self, annotation: object) -> bool:
        return any(annotation == key for key in self._converted)

    def _unwrapped(self, annotation: object, notes: list[object]) -> tuple[object, bool]:
        """The type without its wrappings, and whether `None` was among them."""
        is_optional = False
        while not self._is_converted(annotation):
            origin, arguments = get_origin(annotation), get_args(annotation)
            if origin in (Annotated, Final):
                annotation, *more = arguments
                notes += more
            elif origin in (Union, UnionType):
                others = [each for each in arguments if each is not NoneType]
                is_optional |= len(others) < len(arguments)
                if len(others) > 1:
                    if any(get_origin(each) is not Literal for each in others):
                        break
                    values = tuple(value for each in others for value in get_args(each))
                    others = [Literal.__getitem__(values)]
                annotation = others[0]
            elif hasattr(annotation, "__supertype__"):
                annotation = annotation.__supertype__
            elif type(annotation).__name__ == "TypeAliasType" and hasattr(annotation, "__value__"):
                annotation = annotation.__value__
            else:
                return annotation, is_optional or (origin is Literal and None in arguments)
        return annotation, is_optional

    def _options(self, marker: Marker, name: str, member: object) -> Iterator[Option]:
        match marker:
            case FromChild(path=Mapping() as choices):
                paths = [self._path(path) for path in choices]
                if len({path[:-1] for path in paths}) != 1:
                    raise TypeError("FromChild needs one name or more, all with the same parent.")
                for path, choice in zip(paths, choices.values(), strict=True):
                    yield self._option(path, self._unwrapped(choice, [])[0])
            case FromChild(path=str() | None as text):
                yield self._option(self._path(name if text is None else text), member)
            case FromXPath(expression):
                query_for(expression, self._prefixes, None)
                yield self._option((), member)
            case _:
                path = ()
                if isinstance(marker, FromAttribute):
                    path = (
                        Name.parse(name if marker.name is None else marker.name, self._prefixes),
                    )
                option = self._option(path, member)
                if not isinstance(option.kind, Scalar | Converted):
                    raise TypeError(
                        f"{type(marker).__name__} gives only text, and {_shown(member)} is made "
                        "from an element. Use FromChild, or give converters a function for it."
                    )
                yield option

    def _path(self, text: object) -> tuple[Name, ...]:
        if not isinstance(text, str):
            raise TypeError("FromChild takes a mapping from names to types.")
        return tuple(Name.parse(step, self._prefixes) for step in _STEP.findall(text))

    def _option(self, path: tuple[Name, ...], member: object) -> Option:
        return Option(path, get_origin(member) or member, self._kind(member))

    def _kind(self, member: object) -> Kind:
        origin = get_origin(member)
        if self._is_converted(member):
            return Converted(member)
        if Element in (member, origin):
            return None
        if origin is Literal:
            return one_of(each for each in get_args(member) if each is not None)
        if isinstance(member, enum.EnumType):
            return one_of(member)
        if isinstance(member, type) and member in SCALARS:
            return SCALARS[member]
        if is_record(member):
            return self.plan(member)
        if origin in (Union, UnionType):
            remedy = 'Let the name pick the type, as in FromChild({"para": Para, "figure": Figure})'
        elif (origin or member) in (tuple, list, set, frozenset) or origin is Sequence:
            remedy = "For many values write tuple[X, ...] or list[X], where X is no collection"
        else:
            remedy = "Give converters a function for it"
        raise TypeError(f"{_shown(member)} is not a type that can be read. {remedy}.")


def _only_marker(notes: list[object]) -> Marker:
    for note in notes:
        if isinstance(note, type) and issubclass(note, Marker):
            raise TypeError(f"write {note.__name__}(), with its parentheses.")
    markers = [note for note in notes if isinstance(note, Marker)]
    if len(markers) > 1:
        raise TypeError("it has several From markers. Keep one.")
    return markers[0] if markers else FromChild()


def _shown(annotation: object) -> str:
    return annotation.__name__ if isinstance(annotation, type) else abridged(str(annotation), 120)
