"""What the names in a change mean at its place, and the declarations that they need there."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from itertools import chain

from infoset._base.diagnostics import abridged
from infoset._base.errors import EditError, WriteError
from infoset._base.lexical import XMLNS_NAMESPACE
from infoset._model.access import facts_of, shape_of
from infoset._model.declarations import AttributeDeclaration
from infoset._model.items import Attribute, Document, Element
from infoset._model.scopes import attribute_name, declared_prefix
from infoset._model.shapes import qualified
from infoset._model.values import AttributeType, tokenized
from infoset._operations.editing.changes import Changes, Parent, conflict
from infoset._operations.making.checks import Name
from infoset._operations.making.fixup import Namespaces, StartTag

_AttributeLists = Mapping[str, Mapping[str, AttributeDeclaration]]
_ANY_ELEMENT = Name(None, "xml", "element")
"""A name that needs no declaration anywhere."""


class Naming:
    """Records changes to start tags. None of them alters the meaning of any other name."""

    def __init__(self, document: Document, changes: Changes) -> None:
        dtd = facts_of(document).dtd
        self._lists: _AttributeLists = {} if dtd is None else dtd.attributes
        self._changes = changes
        self._rebinds = False

    def namespaces(self, parent: Parent) -> Namespaces:
        """Those in scope for new children of `parent`."""
        in_scope = {} if isinstance(parent, Document) else self._in_scope(parent)
        return _UnderDtd(in_scope, self._lists) if self._lists else Namespaces(in_scope)

    def set_attribute(self, element: Element, name: Name, value: str) -> None:
        changes = self._changes
        namespace, declared = name.namespace or "", {}
        if name.prefix is None and not namespace:
            written = name.local
        else:
            namespaces = Namespaces(self._in_scope(element))
            tag = namespaces.start(_ANY_ELEMENT, [(name, value)])
            (written,), declared = tag.attributes, tag.declarations
            namespace = namespaces.bound[written.partition(":")[0]]
            if (present := self._written_as(element, namespace, name.local)) is not None:
                written, declared = present, {}
        if self._lists:
            _check_value(self._lists.get(self._name(element), {}).get(written), value)
        changes.check_attribute(element, written, value)
        changes.keep(element)
        self._bind(element, declared)
        change = changes.tag(element)
        change.attributes[written] = value
        change.added[namespace, name.local] = written

    def declare(self, element: Element, prefix: str | None, namespace: str) -> None:
        meaning = self._in_scope(element).get(prefix or "", "")
        if meaning != namespace and (meaning or prefix is None):
            raise WriteError(
                f"a new value for {abridged(attribute_name(prefix))} would change what the names "
                'in this element mean. Declare another prefix, or use rename with "{uri}local".',
                element.location,
            )
        self._changes.check_attribute(element, attribute_name(prefix), namespace)
        self._changes.keep(element)
        self._bind(element, {prefix: namespace})

    def remove_attribute(self, attribute: Attribute) -> None:
        element, written = attribute.owner_element, attribute.qualified_name
        if not attribute.specified:
            raise EditError(
                f"{abridged(written)} is not in the tag: the DTD gives it by default, and would "
                "give it again. Set another value, or change the DTD.",
                element.location,
            )
        self._changes.check_attribute(element, written, None)
        if attribute.namespace_name == XMLNS_NAMESPACE:
            self._undeclare(element, attribute)
        self._changes.tag(element).attributes[written] = None

    def rename(self, element: Element, name: Name) -> None:
        changes, in_scope = self._changes, self._in_scope(element)
        if name.namespace is None and name.prefix is None:
            name = name._replace(namespace=in_scope.get("", ""))
        tag = Namespaces(in_scope).start(name)
        if self._name(element) != tag.name and self._name(element) != element.qualified_name:
            raise conflict(element, "has been renamed already")
        declared = tag.declarations
        if tag.name != element.qualified_name:
            # The defaults that hold are now those of the new name.
            defaults = _default_bindings(self._lists.get(element.qualified_name, {}))
            declared = {p: uri for p, uri in self._declarations(element).items() if p in defaults}
            declared |= _overriding(self._lists.get(tag.name, {}), _keyed(in_scope))
            declared |= tag.declarations
        leaves_default = None in tag.declarations
        if leaves_default and changes.is_filled(element):
            raise conflict(element, "has changes in it that rely on its default namespace")
        for prefix, namespace in declared.items():
            changes.check_attribute(element, attribute_name(prefix), namespace)
        changes.keep(element)
        changes.tag(element).name = tag.name
        self._bind(element, declared)
        for child in element.elements() if leaves_default else ():
            if None not in self._declarations(child):
                self._bind(child, {None: in_scope[""]})

    def _name(self, element: Element) -> str:
        change = self._changes.tags.get(element)
        return (change and change.name) or element.qualified_name

    def _written_as(self, element: Element, namespace: str, local_name: str) -> str | None:
        for spec in shape_of(element).attributes:
            if (spec.namespace_name, spec.local_name) == (namespace, local_name):
                return qualified(spec.prefix, local_name)
        change = self._changes.tags.get(element)
        return change.added.get((namespace, local_name)) if change else None

    def _bind(self, element: Element, declared: Mapping[str | None, str]) -> None:
        for prefix, namespace in declared.items():
            change = self._changes.tag(element)
            change.attributes[attribute_name(prefix)] = change.bindings[prefix] = namespace
            self._rebinds = True

    def _in_scope(self, element: Element) -> Mapping[str, str]:
        """`element.namespaces`, after the changes so far."""
        if not self._rebinds:
            return element.namespaces
        nearest: dict[str | None, str] = {}
        changed: set[str | None] = set()
        for each in chain([element], element.ancestors()):
            nearest = self._declarations(each) | nearest
            if each in self._changes.tags:
                changed.update(self._changes.tags[each].bindings)
        found = {**element.namespaces, **{p or "": nearest.get(p, "") for p in changed}}
        return {prefix: namespace for prefix, namespace in found.items() if namespace}

    def _declarations(self, element: Element) -> dict[str | None, str]:
        """The element's own, after the changes so far."""
        pairs = shape_of(element).namespace_attributes
        own: dict[str | None, str | None] = {declared_prefix(spec): uri for spec, uri in pairs}
        if element in self._changes.tags:
            own |= self._changes.tags[element].bindings
        return {prefix: namespace for prefix, namespace in own.items() if namespace is not None}

    def _undeclare(self, element: Element, attribute: Attribute) -> None:
        prefix = attribute.local_name if attribute.prefix else None
        outer = self.namespaces(element.parent).bound.get(prefix, "")
        default = _default_bindings(self._lists.get(self._name(element), {})).get(prefix)
        if (outer if default is None else default) != attribute.normalized_value:
            for user in self._users(element, prefix):
                raise EditError(
                    f"{abridged(attribute.qualified_name)} cannot be removed, because "
                    f"{user!r} needs it. Remove or rename that first.",
                    element.location,
                )
        self._changes.tag(element).bindings[prefix] = default
        self._rebinds = True

    def _users(self, top: Element, prefix: str | None) -> Iterator[Element]:
        """The elements that rely on `top` for what `prefix` means, or whose new content may."""
        changes, waiting = self._changes, [top]
        mark = "<" if prefix is None else f"{prefix}:"
        while waiting:
            element = waiting.pop()
            if changes.is_replaced(element) or (
                element is not top and prefix in self._declarations(element)
            ):
                continue
            specs = shape_of(element).attributes
            values: dict[str, str | None] = {qualified(s.prefix, s.local_name): "" for s in specs}
            values |= changes.tags[element].attributes if element in changes.tags else {}
            names = [name for name, value in values.items() if value is not None and ":" in name]
            pieces = [*changes.appended.get(element, ())]
            for child in element.children:
                if (around := changes.around.get(child)) is not None:
                    pieces += *around.before, *(around.replacement or ()), *around.after
            prefixes = {name.rpartition(":")[0] or None for name in (self._name(element), *names)}
            if prefix in prefixes or any(mark in piece for piece in pieces):
                yield element
            if element not in changes.texts:
                waiting += element.elements()


class _UnderDtd(Namespaces):
    """Keeps the defaults and the types of a DTD from changing what new elements say."""

    def __init__(self, in_scope: Mapping[str, str], lists: _AttributeLists) -> None:
        super().__init__(in_scope)
        self._lists = lists

    def start(
        self,
        name: Name,
        attributes: Iterable[tuple[Name, str | Name]] = (),
        declarations: Mapping[str | None, str] | None = None,
        *,
        may_set_default: bool = False,
    ) -> StartTag:
        if name.namespace is None:
            typed = self._lists.get(qualified(name.prefix, name.local), {})
            defaults = _default_bindings(typed).items()
            news = {prefix: uri for prefix, uri in defaults if self.bound.get(prefix, "") != uri}
            declarations = {**news, **(declarations or {})}
        tag = super().start(name, attributes, declarations, may_set_default=may_set_default)
        declared = self._lists.get(tag.name, {})
        for written, value in tag.attributes.items():
            _check_value(declared.get(written), value)
        return tag._replace(declarations=tag.declarations | _overriding(declared, self.bound))


def _keyed(in_scope: Mapping[str, str]) -> dict[str | None, str]:
    return {prefix or None: namespace for prefix, namespace in in_scope.items()}


def _default_bindings(declared: Mapping[str, AttributeDeclaration]) -> dict[str | None, str]:
    return {
        name.partition(":")[2] or None: declaration.default
        for name, declaration in declared.items()
        if name.partition(":")[0] == "xmlns" and declaration.default is not None
    }


def _overriding(
    declared: Mapping[str, AttributeDeclaration], bound: Mapping[str | None, str]
) -> dict[str | None, str]:
    """The declarations that keep `bound` as it is, where defaults would change it."""
    return {
        prefix: bound.get(prefix, "")
        for prefix, namespace in _default_bindings(declared).items()
        if (prefix is None or prefix in bound) and bound.get(prefix, "") != namespace
    }


def _check_value(declaration: AttributeDeclaration | None, value: str) -> None:
    if declaration and declaration.type is not AttributeType.CDATA and tokenized(value) != value:
        raise WriteError(
            f'the spaces in {abridged(declaration.name)}="{abridged(value)}" would be lost, '
            f"because the DTD gives it the type {declaration.type.name}. Remove them."
        )
