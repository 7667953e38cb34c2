"""The namespace declarations that give an element its in-scope namespaces."""

from __future__ import annotations

from infoset._model.shapes import AttributeSpec, Scope, Shape


def declared_prefix(spec: AttributeSpec) -> str | None:
    """The prefix that a namespace attribute declares, or `None` for the default namespace."""
    return None if spec.prefix is None else spec.local_name


def attribute_name(prefix: str | None) -> str:
    return "xmlns" if prefix is None else f"xmlns:{prefix}"


def scope_changes(scope: Scope, outer: Scope) -> dict[str | None, str]:
    """The bindings that turn `outer` into `scope`. An empty name undeclares its prefix."""
    if scope is outer:
        return {}
    if scope.outer is outer:
        return {each.prefix: each.namespace_name for each in scope.bindings}
    before = {each.prefix: each.namespace_name for each in outer.items}
    after = dict.fromkeys(before, "") | {each.prefix: each.namespace_name for each in scope.items}
    return {prefix: name for prefix, name in after.items() if before.get(prefix) != name}


def declarations(shape: Shape, outer: Scope, xml11: bool) -> dict[str | None, str]:
    """An element's own declarations, and those that it needs besides to stand in `outer`.

    It needs more when it stands alone or was included. Only XML 1.1 can undeclare a prefix.
    """
    found = {declared_prefix(spec): name for spec, name in shape.namespace_attributes}
    found |= scope_changes(shape.scope, outer)
    return {prefix: name for prefix, name in found.items() if name or prefix is None or xml11}
