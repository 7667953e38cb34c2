"""What the DTD and the profile make of the names in a start tag, whatever namespaces are bound."""

from __future__ import annotations

from typing import NamedTuple

from infoset._base.lexical import XMLNS_NAMESPACE
from infoset._model.declarations import AttributeList
from infoset._model.shapes import AttributeSpec
from infoset._model.values import AttributeType, Unknown, tokenized
from infoset._reading.assembly.namespaces import split_name


class Layout(NamedTuple):
    """The attributes of a tag: those specified, then those defaulted."""

    names: tuple[str, ...]
    specs: tuple[AttributeSpec, ...]
    """A prefixed attribute lacks its namespace name, unless it declares a namespace."""
    defaults: tuple[str, ...]
    cost: int
    """The characters that the defaults add."""
    tokenized: tuple[int, ...]
    """Positions, like those that follow: of the specified values that need more normalisation."""
    declarations: tuple[int, ...]
    others: tuple[int, ...]
    base: int | None

    def normalized(self, values: tuple[str, ...]) -> tuple[str, ...]:
        """All the values, from those that were specified."""
        if self.tokenized and " " in "".join(values):
            normal = list(values)
            for position in self.tokenized:
                normal[position] = tokenized(values[position])
            values = tuple(normal)
        return values + self.defaults


def defaults_of(declared: AttributeList) -> dict[str, str]:
    return {name: each.default for name, each in declared.items() if each.default is not None}


def layout_of(
    specified: tuple[str, ...],
    declared: AttributeList,
    all_defaults: dict[str, str],
    undeclared: Unknown | None,
    assigns_xml_id: bool,
) -> Layout:
    present = set(specified)
    defaults = {name: value for name, value in all_defaults.items() if name not in present}
    names = (*specified, *defaults)
    specs: list[AttributeSpec] = []
    to_tokenize: list[int] = []
    declarations: list[int] = []
    others: list[int] = []
    for position, name in enumerate(names):
        kind = declared[name].type if name in declared else undeclared
        if assigns_xml_id and name == "xml:id":
            kind = AttributeType.ID
        if kind and kind is not AttributeType.CDATA:
            if name in defaults:
                defaults[name] = tokenized(defaults[name])
            else:
                to_tokenize.append(position)
        prefix, local_name = split_name(name)
        declares = (prefix or local_name) == "xmlns"
        (declarations if declares else others).append(position)
        namespace_name = XMLNS_NAMESPACE if declares else None
        specs.append(AttributeSpec(namespace_name, local_name, prefix, name in present, kind))
    return Layout(
        names,
        tuple(specs),
        tuple(defaults.values()),
        sum([len(f' {name}="{value}"') for name, value in defaults.items()]),
        tuple(to_tokenize),
        tuple(declarations),
        tuple(others),
        names.index("xml:base") if "xml:base" in names else None,
    )
