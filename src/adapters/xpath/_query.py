"""A compiled expression, and the ways to ask for its result."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextlib import suppress
from decimal import Decimal
from functools import partial
from types import MappingProxyType
from typing import Any, Literal, NamedTuple, TypeAlias, TypeVar, overload

from elementpath import xpath_nodes

from infoset import Attribute, Element, Resolver, XPathError
from infoset._base.arguments import BadTypeError
from infoset._base.diagnostics import abridged, printable
from infoset._base.lexical import XML_NAMESPACE, is_ncname
from infoset._model.shapes import expanded
from infoset._model.values import U, U_co  # noqa: F401  For `get_type_hints`, on the aliases.
from infoset.adapters.xpath import _atomics as atomics
from infoset.adapters.xpath import _version_1 as version_1
from infoset.adapters.xpath._atomics import TEXTUAL, Items, family
from infoset.adapters.xpath._context import Context, Run
from infoset.adapters.xpath._failures import Failure, Raised, public
from infoset.adapters.xpath._functions.serialization import adaptive
from infoset.adapters.xpath._grammar.parser import Parser
from infoset.adapters.xpath._grammar.steps import Step
from infoset.adapters.xpath._grammar.tokens import Found, wrapped
from infoset.adapters.xpath._index import Name, watch
from infoset.adapters.xpath._nodes import location_of, node_of
from infoset.adapters.xpath._python_functions import adapted
from infoset.adapters.xpath._types import cast
from infoset.adapters.xpath._values import XPathItem, XPathNode, XPathValue, from_python, to_python

_T = TypeVar("_T")
_Given: TypeAlias = Mapping[str, XPathValue[U]] | None
_REQUIRED = object()
_VERSIONS = ("1.0", "2.0", "3.0", "3.1")


class Row(NamedTuple):
    """One item of a result, in the forms that the command line prints."""

    item: XPathItem
    text: str
    """The string value, or for a map or an array its form in XPath."""
    data: object
    """Ready for JSON. Nodes, dates and numbers that JSON lacks stand as their string values."""


class XPath:
    """An XPath expression, compiled once for any number of documents and threads.

    `namespaces` binds prefixes, and its key `""` sets the default namespace of elements.
    `"1.0"` gives the answers of XPath 1.0, and has the functions of 2.0 too. Without a `resolver`,
    a query reads nothing. `functions` adds Python functions, whose annotations say what they take.

    >>> import infoset
    >>> shelf = infoset.parse_string('<shelf><book year="1954">Moominsummer</book></shelf>')
    >>> XPath("//book[@year > $after]").strings(shelf, {"after": 1950})
    ('Moominsummer',)
    """

    __slots__ = (
        "_expression",
        "_fast",
        "_functions",
        "_namespaces",
        "_resolver",
        "_root",
        "_version",
    )

    def __init__(
        self,
        expression: str,
        *,
        namespaces: Mapping[str, str] | None = None,
        version: Literal["1.0", "2.0", "3.0", "3.1"] = "3.1",
        resolver: Resolver | None = None,
        functions: Mapping[str, Callable[..., object]] | None = None,
    ) -> None:
        if not isinstance(expression, str):
            raise TypeError(f"the expression must be a str, not {type(expression).__name__}")
        if version not in _VERSIONS:
            raise BadTypeError(f'version must be "1.0", "2.0", "3.0" or "3.1", not {version!r}')
        functions = {} if functions is None else functions
        if not isinstance(functions, Mapping) or not all(isinstance(key, str) for key in functions):
            raise TypeError("functions must map names, as str, to functions")
        if not isinstance(resolver, Resolver | None):
            raise TypeError(f"resolver must be an infoset.Resolver, not {type(resolver).__name__}")
        self._expression = expression
        self._functions = dict(functions)
        self._namespaces = _checked({} if namespaces is None else namespaces)
        self._version = version
        self._resolver = resolver
        self._fast = True
        own = adapted(functions, self._namespaces)
        try:
            self._root = Parser(self._namespaces, version, own).parse(expression)
        except (Failure, RecursionError) as error:
            raise self._public(error) from None

    @property
    def expression(self) -> str:
        """The expression, as it was given."""
        return self._expression

    @property
    def namespaces(self) -> Mapping[str, str]:
        """The bindings that were given."""
        return MappingProxyType(self._namespaces)

    @property
    def version(self) -> Literal["1.0", "2.0", "3.0", "3.1"]:
        """The version of XPath."""
        return self._version

    def evaluate(
        self, context: XPathNode[U], variables: _Given[U] = None
    ) -> tuple[XPathItem[U], ...]:
        """Every item of the result. Nodes are the very items of the model."""
        return self._run(context, variables, _python)

    def elements(
        self, context: XPathNode[U], variables: _Given[U] = None
    ) -> tuple[Element[U], ...]:
        """The result, which must hold only elements."""
        return self._run(context, variables, partial(_only, Element))

    def attributes(
        self, context: XPathNode[U], variables: _Given[U] = None
    ) -> tuple[Attribute[U], ...]:
        """The result, which must hold only attributes."""
        return self._run(context, variables, partial(_only, Attribute))

    def strings(self, context: XPathNode, variables: _Given = None) -> tuple[str, ...]:
        """The string value of each item."""
        return self._run(context, variables, self._strings)

    @overload
    def element(self, context: XPathNode[U], variables: _Given[U] = None) -> Element[U]: ...
    @overload
    def element(
        self, context: XPathNode[U], variables: _Given[U] = None, *, default: _T
    ) -> Element[U] | _T: ...
    def element(
        self, context: XPathNode[U], variables: _Given[U] = None, *, default: object = _REQUIRED
    ) -> object:
        """The result, which must be one element. An empty one gives `default`, if there is one."""
        return self._run(context, variables, partial(self._single, "element", default))

    @overload
    def string(self, context: XPathNode, variables: _Given = None) -> str: ...
    @overload
    def string(self, context: XPathNode, variables: _Given = None, *, default: _T) -> str | _T: ...
    def string(
        self, context: XPathNode, variables: _Given = None, *, default: object = _REQUIRED
    ) -> object:
        """The string value of the result, which must be one item, or `default` if it is empty."""
        return self._run(context, variables, partial(self._single, "item", default))

    @overload
    def integer(self, context: XPathNode, variables: _Given = None) -> int: ...
    @overload
    def integer(self, context: XPathNode, variables: _Given = None, *, default: _T) -> int | _T: ...
    def integer(
        self, context: XPathNode, variables: _Given = None, *, default: object = _REQUIRED
    ) -> object:
        """One whole number, or the text of one node as an integer, or `default` for nothing."""
        return self._run(context, variables, partial(self._single, "integer", default))

    @overload
    def number(self, context: XPathNode, variables: _Given = None) -> float: ...
    @overload
    def number(
        self, context: XPathNode, variables: _Given = None, *, default: _T
    ) -> float | _T: ...
    def number(
        self, context: XPathNode, variables: _Given = None, *, default: object = _REQUIRED
    ) -> object:
        """One number, or the text of one node as a number, or `default` for nothing."""
        return self._run(context, variables, partial(self._single, "number", default))

    @overload
    def boolean(self, context: XPathNode, variables: _Given = None) -> bool: ...
    @overload
    def boolean(
        self, context: XPathNode, variables: _Given = None, *, default: _T
    ) -> bool | _T: ...
    def boolean(
        self, context: XPathNode, variables: _Given = None, *, default: object = _REQUIRED
    ) -> object:
        """One boolean, or `default` for nothing. To ask whether there are nodes, use `exists()`."""
        return self._run(context, variables, partial(self._single, "boolean", default))

    def _rows(self, context: XPathNode, variables: _Given = None) -> tuple[Row, ...]:
        return self._run(context, variables, self._as_rows)

    def _single(self, noun: str, default: object, found: Found) -> object:
        size = len(found[1])
        if size == 1 and noun == "item":
            return self._strings(found)[0]
        if size == 1:
            return _only(Element, found)[0] if noun == "element" else self._scalar(found, noun)
        if not size and default is not _REQUIRED:
            return default
        problem = f"has {size:,} items" if size else "is empty"
        remedy = "Write (...)[1] for the first" if size else "Pass default= to allow that"
        if noun == "boolean":
            remedy = f"{remedy}, or write exists(...) to ask whether there is anything"
        raise Failure("XPTY0004", f"expected one {noun}, but the result {problem}. {remedy}")

    def _scalar(self, found: Found, noun: str) -> object:
        (item,) = wrapped(found)
        kind = family(item)
        if kind == noun:
            return atomics.to_double(item) if kind == "number" else item
        if kind == "number" and noun == "integer" and atomics.is_whole(item):
            return int(item)
        try:
            text = atomics.string_of(item) if kind in ("node", *TEXTUAL) else ""
            if kind in ("node", "untypedAtomic") and noun != "boolean":
                return cast(text, noun.replace("number", "double"), self._root.parser).real
            message = f"expected one {noun}, but the result is {atomics.type_name(item)}"
            if noun == "boolean" and text.strip() in ("true", "false", "1", "0"):
                message += f". To read its text, write xs:boolean({printable(self._expression)})"
            elif noun == "boolean":
                message += ". Compare it with a value, or write exists(...) if any will do"
            raise Failure("XPTY0004", message)
        except Failure as failure:
            failure.finders.append(lambda _: location_of(item) if kind == "node" else None)
            raise

    def _strings(self, found: Found) -> tuple[str, ...]:
        tree, items = found
        if tree is not None:
            return tuple(map(str, tree.strings(items)))
        return tuple(map((version_1 if self._version == "1.0" else atomics).string_of, items))

    def _as_rows(self, found: Found) -> tuple[Row, ...]:
        if found[0] is not None:
            return tuple(map(Row, found[1], texts := self._strings(found), texts))
        rows = []
        for item in found[1]:
            value, data = to_python(item), _data(item)
            nested = isinstance(value, dict | list)
            text = adaptive(item) if nested else self._strings((None, [item]))[0]
            rows.append(Row(value, text, text if isinstance(data, str) else data))
        return tuple(rows)

    def _public(self, error: Exception) -> XPathError:
        remedy = ""
        lenient = isinstance(error, Failure) and (error.passes_in_1_0 or error.code == "XPST0003")
        if lenient and self._version != "1.0":
            with suppress(Failure, RecursionError):
                own = adapted(self._functions, self._namespaces)
                Parser(self._namespaces, "1.0", own).parse(self._expression)
                remedy = ' XPath 1.0 allows this: pass version="1.0" or --xpath-version 1.0.'
        return public(error, self._expression, remedy)

    def _run(self, context: object, variables: _Given, finish: Callable[[Found], _T]) -> _T:
        parser, found = self._root.parser, None
        run = Run(parser, _node(context, parser.compatibility_mode), self._resolver, self._fast)
        outer = watch.set(run)
        try:
            needed = parser.free_variables or variables is not None
            bound = self._bind({} if variables is None else variables) if needed else {}
            return finish(found := self._root.find(Context(run, bound, run.start)))
        except (Failure, RecursionError, MemoryError, OverflowError) as error:
            raise self._public(error) from None
        except Raised as raised:
            theirs = raised.error
        finally:
            watch.reset(outer)
            # Kept walks refer back to the run, and would hold it until the next collection.
            run.memo.clear()
            if run.met or run.unprefixed:
                run.warn(self._last_name() if found and not found[1] else None)
        raise theirs

    def _last_name(self) -> Name | None:
        step = getattr(self._root, "steps", [None])[-1]
        return step.test.name if type(step) is Step and not step.predicates else None

    def _bind(self, variables: Mapping[str, object]) -> dict[str, Items]:
        if not isinstance(variables, Mapping) or not all(isinstance(key, str) for key in variables):
            raise TypeError("variables must map names, as str and without the $, to values")
        parser, given, bound = self._root.parser, {}, {}
        for key, value in variables.items():
            prefix, colon, local = key.partition(":")
            if colon and prefix in parser.namespaces:
                key = expanded(parser.namespaces[prefix], local)
            given[key[1:] if key.startswith("Q{") else key] = value
        for name, offset in parser.free_variables.items():
            if name not in given:
                message = f"${abridged(name)} has no value. Give it in variables or with --var"
                raise Failure("XPST0008", message, offset)
            try:
                bound[name] = from_python(given[name], parser)
            except Failure as failure:
                raise Failure(failure.code, failure.message, offset) from None
        return bound

    def __reduce__(self) -> tuple[object, ...]:
        names = ("namespaces", "version", "resolver", "functions")
        return partial(XPath, **{n: getattr(self, f"_{n}") for n in names}), (self._expression,)

    def __repr__(self) -> str:
        return f"<XPath {abridged(self._expression)}>"


class _NoNode(XPathError, TypeError):
    """The context is something that XPath has no node for."""


def _node(item: object, keep_space: bool) -> xpath_nodes.XPathNode:
    try:
        node: xpath_nodes.XPathNode = node_of(item, keep_space)
    except Failure as failure:
        raise _NoNode(public(failure, "").message, None, failure.code) from None
    return node


def _checked(namespaces: Mapping[str, str]) -> dict[str, str]:
    if not isinstance(namespaces, Mapping):
        raise TypeError(f"namespaces must be a mapping, not {type(namespaces).__name__}")
    for prefix, name in namespaces.items():
        if not isinstance(prefix, str) or not isinstance(name, str):
            raise TypeError('namespaces must map str to str, with "" for the default namespace')
        if prefix and not is_ncname(prefix):
            raise ValueError(f"{prefix!r} cannot be a prefix")
        if prefix == "xml" and name != XML_NAMESPACE:
            raise ValueError("the prefix xml cannot be bound to another namespace")
    return dict(namespaces)


def _python(found: Found) -> tuple[Any, ...]:
    tree, items = found
    return tuple(map(to_python, items) if tree is None else items)


def _only(cls: type, found: Found) -> tuple[Any, ...]:
    tree, items = found
    # The fast path gives items of one kind, with at most the document before them.
    if tree is not None and (not items or type(items[0]) is cls):
        return tuple(items)
    for node in items if tree is None else wrapped((tree, items[:1])):
        if family(node) != "node" or type(node.item) is not cls:
            wanted = f"{cls.__name__.lower()}s"
            message = f"expected only {wanted}, but the result holds {atomics.type_name(node)}"
            raise Failure("XPTY0004", message)
    return _python(found)


def _data(value: Any) -> object:
    items = atomics.as_items(value)
    if len(items) != 1:
        return list(map(_data, items)) or None
    item = items[0]
    kind = family(item)
    if kind == "map":
        data = {atomics.string_of(key): _data(each) for key, each in item.items()}
        if len(data) < len(item):
            raise Failure("SERE0022", "two keys of a map have the same string value")
        return data
    if kind == "array":
        return list(map(_data, item.items()))
    if kind == "boolean" or (kind == "number" and item - item == 0):
        plain = to_python(item)
        if type(plain) is Decimal:
            return int(plain) if atomics.is_whole(plain) else float(plain)
        return plain
    return atomics.string_of(item)


def as_node(item: XPathNode) -> xpath_nodes.XPathNode:
    """The item as a node of elementpath, for code that calls elementpath itself.

    A document or an element can be its root, and any node its `item` or a variable.

    >>> import elementpath, infoset
    >>> note = infoset.parse_string("<note>Buy <em>oat</em> milk</note>")
    >>> elementpath.select(as_node(note), "//em")
    [<Element em at line 1>]
    """
    return _node(item, keep_space=False)
