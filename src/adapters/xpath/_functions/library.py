"""What a built-in function is, and how one of ours takes the place of elementpath's."""

from __future__ import annotations

from collections.abc import Callable, Container, Sequence
from typing import Any, Literal, NamedTuple, TypeVar

from infoset.adapters.xpath import _atomics as atomics
from infoset.adapters.xpath._atomics import Items, as_items
from infoset.adapters.xpath._context import Context, weight
from infoset.adapters.xpath._failures import ENGINE_ERRORS, from_engine
from infoset.adapters.xpath._functions.function_items import Closure
from infoset.adapters.xpath._lazy import lazy
from infoset.adapters.xpath._nodes import make_qname
from infoset.adapters.xpath._types import SequenceType, declared, repeated

_F = TypeVar("_F", bound=Callable[..., Any])

FN = "http://www.w3.org/2005/xpath-functions"
XS = "http://www.w3.org/2001/XMLSchema"
PREFIXES = {
    "fn": FN,
    "xs": XS,
    "map": f"{FN}/map",
    "array": f"{FN}/array",
    "math": f"{FN}/math",
    "infoset": "urn:x-infoset:functions",
}
STREAMED = "map(*)*"
"""Only `map:merge` takes this, and checks each map as it comes, so that small ones die young."""
_READY: dict[str, Container[type] | None] = {
    **dict.fromkeys(("item()*", STREAMED)),
    **dict.fromkeys(("xs:string", "xs:string?"), (str,)),
    **dict.fromkeys(("xs:anyAtomicType", "xs:anyAtomicType?"), (str, int, float)),
}
_NOT_NUMBERS = ("xs:boolean", "xs:string", "xs:anyURI", "node(", "element(", "document-node(")


class Body(NamedTuple):
    """How a function is worked out.

    `run` gets an item or `None` for each parameter that takes at most one, and a sequence for each
    other. It gives the same, or a list.
    """

    run: Callable[..., Any]
    signature: Sequence[str] = ()
    """The types of the parameters and of the result, where elementpath has none or wrong ones."""
    default: Literal["", ".", "string(.)"] = ""
    """What stands for the last argument when it is left out."""
    context: bool = False
    """Whether `run` gets the context first."""
    reads: frozenset[str] = frozenset()
    """The parts of the focus that it reads from there."""


OURS: dict[tuple[str, str], Body] = {}
OURS_IN_1_0: dict[tuple[str, str], Body] = {}
"""Those that XPath 1.0 defines otherwise."""


def ours(
    names: str,
    *signature: str,
    default: Literal["", ".", "string(.)"] = "",
    context: bool = False,
    reads: Sequence[str] = (),
    table: dict[tuple[str, str], Body] = OURS,
) -> Callable[[_F], _F]:
    """Register a function under each of `names`, whose prefix is `fn` unless they have one."""

    def register(run: _F) -> _F:
        for name in names.split():
            prefix, _, local = name.rpartition(":")
            body = Body(run, signature, default, context, frozenset(reads))
            table[PREFIXES[prefix or "fn"], local] = body
        return run

    return register


class Function:
    def __init__(
        self, uri: str, name: str, arities: Container[int], body: Body, given_as: str = ""
    ) -> None:
        self.uri = uri
        self.name = name
        self.standard_name = name if uri == FN and not given_as else None
        self.never_number = body.signature[-1].startswith(_NOT_NUMBERS)
        self._prefix = next((prefix for prefix, each in PREFIXES.items() if each == uri), None)
        self._spelling = given_as or self.standard_name or f"{self._prefix}:{name}"
        self._arities = arities
        self._body = body

    def __str__(self) -> str:
        return f"{self._spelling}()"

    def takes(self, arity: int) -> bool:
        return arity in self._arities

    @lazy
    def _parameters(self) -> list[tuple[SequenceType, str, bool, Container[type] | None]]:
        """For each: its type, its name, whether it takes many, and what needs no conversion."""
        return [
            (k, f"argument {n} of {self}", k.occurrence in ("*", "+"), _READY.get(k.text, ()))
            for n, k in enumerate(map(declared, self._body.signature[:-1]), 1)
        ]

    def types(self, arity: int) -> list[SequenceType]:
        return repeated([kind for kind, *_ in self._parameters], arity)

    def needs(self, arity: int) -> frozenset[str]:
        implied = self._body.default and arity < len(self._parameters)
        return self._body.reads | {"."} if implied else self._body.reads

    def call(self, arguments: list[Items], context: Context) -> Items:
        """Call it with arguments that are atomised where their types are atomic."""
        body, parameters, run = self._body, self._parameters, context.run
        if body.default and len(arguments) < len(parameters):
            item = context.focus()
            implied = [item if body.default == "." else atomics.string_of(item)]
            arguments.append(atomics.atomize(implied) if parameters[-1][0].atomic else implied)
        values: list[Any] = [context] if body.context else []
        for number, items in enumerate(arguments):
            kind, what, many, ready = parameters[number if number < len(parameters) else -1]
            if run.spend is not None:
                run.spend(weight(items))
            if ready is not None and (len(items) != 1 or type(items[0]) not in ready):
                items = kind.convert(items, run.parser, what)
            values.append(items if many else items[0] if items else None)
        try:
            return as_items(body.run(*values))
        except ENGINE_ERRORS as error:
            raise from_engine(error, f"{self} fails") from None

    def item(self, arity: int, context: Context) -> Closure:
        """The function as a value, which keeps the focus of `context`."""

        def run(arguments: Sequence[Items]) -> Items:
            pairs = zip(self.types(arity), arguments, strict=True)
            return self.call([atomics.atomize(a) if k.atomic else a for k, a in pairs], context)

        signature = list(map(declared, self._body.signature))
        name = make_qname(self.uri, self._prefix, self.name)
        return Closure(arity, run, signature, name)
