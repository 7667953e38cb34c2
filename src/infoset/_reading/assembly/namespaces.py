"""The constraints of Namespaces in XML 1.0 and 1.1, and the bindings in force."""

from __future__ import annotations

from infoset._base.diagnostics import abridged
from infoset._base.errors import NotWellFormedError
from infoset._base.lexical import XML_NAMESPACE, XMLNS_NAMESPACE, is_qname
from infoset._model.declared import Namespace
from infoset._model.shapes import OUTERMOST_SCOPE, Scope
from infoset._reading.dtd.entities import READ_IT


class TagError(NotWellFormedError):
    """A fault in the start tag being assembled, at the name `culprit`. It has no place yet."""

    def __init__(self, message: str, culprit: str = "") -> None:
        super().__init__(message)
        self.culprit = culprit


def split_name(name: str) -> tuple[str | None, str]:
    """The prefix and the local part."""
    if ":" not in name:
        return None, name
    if not is_qname(name):
        raise TagError(
            f'"{abridged(name)}" is not a qualified name. Write prefix:local, or drop the colon.',
            name,
        )
    prefix, _, local_name = name.partition(":")
    return prefix, local_name


def declaration(name: str, value: str, xml11: bool) -> Namespace:
    """The binding that the attribute `name`, which is `xmlns` or `xmlns:prefix`, makes."""
    prefix = name.partition(":")[2] or None
    fault = None
    if prefix == "xmlns" or value == XMLNS_NAMESPACE:
        fault = "the prefix xmlns and its namespace may not be declared. Remove the declaration."
    elif (prefix == "xml") != (value == XML_NAMESPACE):
        fault = f"the prefix xml and {XML_NAMESPACE} belong only to each other. Remove {name}."
    elif prefix is not None and not value and not xml11:
        fault = f'only XML 1.1 can undeclare a prefix. Remove {name}="", or give it a namespace.'
    if fault is not None:
        raise TagError(fault, name)
    return Namespace(prefix, value)


class Bindings:
    """The namespace name for each prefix, at the point that the assembler has reached."""

    def __init__(self, all_declarations_processed: bool = True) -> None:
        self._hint = "" if all_declarations_processed else f" Or the DTD may bind it. {READ_IT}"
        self._bound: dict[str | None, str] = {"xml": XML_NAMESPACE}
        self._hidden: list[list[tuple[str | None, str]]] = []
        self._entered = [OUTERMOST_SCOPE]

    def move_to(self, scope: Scope) -> None:
        """Bind what `scope` does. Following a document in order takes linear time in all."""
        entered, path = self._entered, []
        while scope.outer is not None and entered[scope.depth : scope.depth + 1] != [scope]:
            path.append(scope)
            scope = scope.outer
        while len(entered) > scope.depth + 1:
            entered.pop()
            self.pop()
        for scope in reversed(path):
            entered.append(scope)
            self.push(scope.bindings)

    def holds(self, namespace: Namespace) -> bool:
        return self._bound.get(namespace.prefix, "") == namespace.namespace_name

    def push(self, namespaces: tuple[Namespace, ...]) -> None:
        self._hidden.append([(n.prefix, self._bound.get(n.prefix, "")) for n in namespaces])
        self._bound.update((n.prefix, n.namespace_name) for n in namespaces)

    def pop(self) -> None:
        for prefix, namespace_name in self._hidden.pop():
            if namespace_name:
                self._bound[prefix] = namespace_name
            else:
                del self._bound[prefix]

    def resolve(self, prefix: str | None, name: str) -> str | None:
        """The namespace name for `prefix`, which stands in `name`."""
        found = self._bound.get(prefix) or None
        if found is None and prefix is not None:
            remedy = f'Declare it with xmlns:{abridged(prefix)}="..." here or on an ancestor.'
            remedy += self._hint
            if prefix == "xmlns":
                remedy = "It is reserved for declarations: choose another."
            raise TagError(
                f"the prefix {abridged(prefix)} of {abridged(name)} is not bound to a namespace. "
                + remedy,
                name,
            )
        return found
