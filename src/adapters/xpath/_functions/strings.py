"""Functions on strings, where elementpath's go by Python's rules or by the locale."""

from __future__ import annotations

from base64 import b64encode

from elementpath.datatypes import Base64Binary

from infoset._base.diagnostics import abridged
from infoset._base.lexical import WHITESPACE, is_qname
from infoset.adapters.xpath._atomics import Item, Items, normalize_space, string_of
from infoset.adapters.xpath._failures import Failure
from infoset.adapters.xpath._functions.collations import collation
from infoset.adapters.xpath._functions.library import OURS_IN_1_0, ours
from infoset.adapters.xpath._functions.numbers import window
from infoset.adapters.xpath._nodes import make_qname
from infoset.adapters.xpath._types import cast

ours("string", default=".")(lambda item: "" if item is None else string_of(item))
ours("concat")(lambda *atoms: "".join(string_of(atom) for atom in atoms if atom is not None))
# In XPath 1.0, to convert the arguments to strings is all that these two have to do.
ours("string", "xs:string?", "xs:string", default=".", table=OURS_IN_1_0)(str)
ours("concat", "xs:string?", "xs:string", table=OURS_IN_1_0)(lambda *texts: "".join(texts))
ours("string-join")(lambda atoms, separator="": separator.join(map(string_of, atoms)))
ours("string-length", default="string(.)")(lambda text: len(text or ""))
ours("normalize-space", default="string(.)")(lambda text: normalize_space(text or ""))
ours("substring")(lambda text, start, length=None: (text or "")[window(start, length)])


@ours("translate")
def _translate(text: str | None, old: str, new: str) -> str:
    """Of a character that is given twice, elementpath's takes the last."""
    table = {ord(old[index]): new[index : index + 1] for index in reversed(range(len(old)))}
    return (text or "").translate(table)


def _folded(text: str | None, part: str | None, uri: str | None = None) -> tuple[str, str]:
    fold = collation(uri, True)
    return fold(text or ""), fold(part or "")


def _around(text: str | None, part: str | None, uri: str | None = None) -> tuple[str, str]:
    """What stands before and after the first match."""
    text, (folded, part) = text or "", _folded(text, part, uri)
    start = folded.find(part)
    if start < 0:
        return "", ""
    stop, fold = start + len(part), collation(uri, True)
    if fold is not str and part:
        origins = [index for index, character in enumerate(text) for _ in fold(character)]
        start, stop = origins[start], [*origins, len(text)][stop]
    return text[:start], text[stop:]


ours("contains")(lambda *arguments: str.__contains__(*_folded(*arguments)))
ours("starts-with")(lambda *arguments: str.startswith(*_folded(*arguments)))
ours("ends-with")(lambda *arguments: str.endswith(*_folded(*arguments)))
ours("substring-before")(lambda *arguments: _around(*arguments)[0])
ours("substring-after")(lambda *arguments: _around(*arguments)[1])


@ours("compare")
def _compare(left: str | None, right: str | None, uri: str | None = None) -> int | None:
    fold = collation(uri)
    if left is None or right is None:
        return None
    return (fold(left) > fold(right)) - (fold(left) < fold(right))


@ours("contains-token")
def _contains_token(texts: Items, token: str, uri: str | None = None) -> bool:
    fold, token = collation(uri), token.strip(WHITESPACE)
    words = (word for text in texts for word in normalize_space(text).split(" "))
    return bool(token) and fold(token) in map(fold, words)


@ours("QName")
def _qname(uri: str | None, text: str) -> Item:
    """elementpath's refuses the names of XML's fifth edition."""
    prefix, _, local = text.rpartition(":")
    if not is_qname(text) or (prefix and not uri):
        raise Failure("FOCA0002", f'"{abridged(text)}" is not a QName in that namespace', text=text)
    return make_qname(uri, prefix, local)


ours("collation-key")(lambda text, uri=None: Base64Binary(b64encode(collation(uri)(text).encode())))
ours("local-name-from-QName")(lambda name: name and cast(name.local_name, "NCName"))
ours("prefix-from-QName")(lambda name: name and name.prefix and cast(name.prefix, "NCName"))


@ours("error")
def _error(name: Item = None, description: str = "error() was called", _: Items = ()) -> None:
    """A `Failure` keeps the code as it is, and gets its place in the expression."""
    raise Failure("FOER0000" if name is None else name.local_name, abridged(description, 500))
