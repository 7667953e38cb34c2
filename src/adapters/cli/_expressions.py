"""XPath on the command line, where a document's own prefixes are bound."""

from __future__ import annotations

import functools
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, Literal

import click
from attrs import frozen

from infoset import Element, Resolver, XPathError
from infoset.adapters.cli import _lines
from infoset.adapters.cli._options import Settings, pairs_option
from infoset.adapters.cli._running import print_and_exit

if TYPE_CHECKING:
    from infoset.adapters.xpath import TypedValue, XPath

_Version = Literal["1.0", "2.0", "3.0", "3.1"]


@frozen
class Bindings:
    """What --ns, --var and --xpath-version say."""

    namespaces: dict[str, str]
    texts: dict[str, str]
    version: _Version
    resolver: Resolver

    def check(self, expression: str) -> None:
        """Exit if no document could make the expression right."""
        try:
            self._compiled(expression, {})
        except ValueError as error:
            raise click.UsageError(str(error)) from None
        except XPathError as error:
            # A document may yet bind the prefix.
            if error.code != "XPST0081":
                print_and_exit(_lines.failure("-", error)._replace(status=_lines.BAD_USAGE))

    def compiled(self, expression: str, root: Element) -> XPath:
        return self._compiled(expression, root.namespaces)

    def _compiled(self, expression: str, in_scope: Mapping[str, str]) -> XPath:
        bound = tuple(pair for pair in {**in_scope, **self.namespaces}.items() if pair[1])
        return _compile(expression, bound, self.version, self.resolver)

    def variables(self) -> dict[str, TypedValue]:
        from infoset.adapters.xpath import TypedValue

        # Untyped, a value compares with numbers and with strings, as an attribute does.
        return {name: TypedValue("xs:untypedAtomic", text) for name, text in self.texts.items()}


@functools.lru_cache(maxsize=128)
def _compile(
    expression: str, bound: tuple[tuple[str, str], ...], version: _Version, resolver: Resolver
) -> XPath:
    # Loaded on first use, so that the other commands start without elementpath.
    from infoset.adapters.xpath import XPath

    return XPath(expression, namespaces=dict(bound), version=version, resolver=resolver)


def xpath_options(command: Callable[..., None]) -> Callable[..., None]:
    """Add the options for expressions to a command, which gets them as `bindings`."""

    @click.option(
        "--xpath-version",
        type=click.Choice(["1.0", "2.0", "3.0", "3.1"]),
        default="3.1",
        show_default=True,
    )
    @pairs_option(
        "--ns", metavar="PREFIX=URI", help="Bind a prefix, or with =URI the default namespace."
    )
    @pairs_option("--var", metavar="NAME=VALUE", help="Give $NAME a value. Repeatable.")
    @functools.wraps(command)
    def with_bindings(settings: Settings, *others: object, **given: Any) -> None:
        namespaces, texts, version = map(given.pop, ("ns", "var", "xpath_version"))
        bindings = Bindings(namespaces, texts, version, settings.options["resolver"])
        command(settings, *others, bindings=bindings, **given)

    return with_bindings
