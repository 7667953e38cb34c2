"""What XML forbids in the names and the text that a program hands us."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from infoset._base.diagnostics import abridged
from infoset._base.errors import WriteError
from infoset._base.escaping import describe
from infoset._base.lexical import (
    WHITESPACE,
    XML_NAMESPACE,
    XMLNS_NAMESPACE,
    forbidden_character,
    is_char,
    is_ncname,
    is_qname,
)
from infoset._model.shapes import qualified

_forbidden = forbidden_character(False)


class Name(NamedTuple):
    """The name of an element or an attribute.

    With `None` as its `namespace`, it means what it would mean if it were typed where it stands.
    Otherwise it is exact, `""` is no namespace, and `prefix` is the prefix to prefer.
    """

    namespace: str | None
    """The namespace name, if the name is exact."""
    prefix: str | None
    """The prefix, if it has one."""
    local: str
    """The part after the prefix."""

    @classmethod
    def expanded(cls, name: str, prefix: str | None = None) -> Name:
        """From ElementTree's `{uri}local`, with the `prefix` to prefer, or from a name as typed."""
        if not require_text(name, "a name").startswith("{") or "}" not in name:
            return cls(None, None, name)
        namespace, _, local = name[1:].rpartition("}")
        return cls(namespace, prefix, local) if namespace else cls(None, None, local)


def prefix_declared_by(name: Name) -> str | None:
    """For an attribute that is a namespace declaration, its prefix, or "" for the default."""
    first, colon, rest = qualified(name.prefix, name.local).partition(":")
    if first == "xmlns" and name.namespace in (None, "", XMLNS_NAMESPACE):
        # "xmlns:" gives the colon, which every check of a prefix refuses.
        return rest or colon
    return name.local if name.namespace == XMLNS_NAMESPACE else None


def require_text(given: object, what: str) -> str:
    if not isinstance(given, str):
        raise TypeError(f"{what} must be a str, not {type(given).__name__}")
    return str.__str__(given)


def check_characters(text: str, where: str, xml11: bool = False) -> str:
    """`text`, if XML can hold each of its characters, at least as a reference."""
    for match in _forbidden.finditer(text):
        if not is_char(ord(match[0]), xml11):
            raise WriteError(
                f"{abridged(where)} holds {describe(match[0])} at index {match.start()}, "
                "which XML does not allow. Remove it."
            )
    return text


def check_comment(content: str, xml11: bool = False) -> str:
    if "--" in check_characters(content, "a comment", xml11) or content.endswith("-"):
        raise WriteError(
            f'the comment "{abridged(content)}" holds "--" or ends with "-". Add a space.'
        )
    return content


def check_instruction(target: str, content: str, xml11: bool = False) -> None:
    if not is_ncname(target) or target.lower() == "xml":
        raise WriteError(
            f'"{abridged(target)}" cannot be the target of a processing instruction. '
            'Choose a name without a colon, other than "xml".'
        )
    if "?>" in check_characters(content, "a processing instruction", xml11):
        raise WriteError(f'the processing instruction {abridged(target)} holds "?>". Add a space.')
    if content != content.lstrip(WHITESPACE):
        raise WriteError(
            f"the content of the processing instruction {abridged(target)} starts with white "
            "space, which would not be read back. Strip it."
        )


def parse_name(text: object) -> Name:
    """From `local`, `prefix:local`, `{uri}local` or `{}local`."""
    text = require_text(text, "a name")
    if text.startswith("{") and "}" in text:
        namespace, _, local = text[1:].rpartition("}")
        if namespace == "*":
            raise WriteError(
                f'"{abridged(text)}" is a pattern, not a name. Give the namespace, or only '
                f'"{abridged(local)}" for the default namespace of the place.'
            )
        if is_ncname(local):
            return Name(check_characters(namespace, "a namespace name"), None, local)
    elif is_qname(text):
        prefix, _, local = text.rpartition(":")
        return Name(None, prefix or None, local)
    raise WriteError(
        f'"{abridged(text)}" is not an XML name. Write local, prefix:local or {{uri}}local, where '
        'a name starts with a letter or "_", and goes on with those, digits, "-" and ".".'
    )


def element_name(text: object) -> Name:
    name = parse_name(text)
    if name.prefix == "xmlns" or name.namespace == XMLNS_NAMESPACE:
        raise WriteError(
            f"no element can be named {abridged(str(text))}: xmlns is reserved for declarations. "
            "Choose another prefix."
        )
    return name


def check_binding(prefix: str | None, namespace: str) -> None:
    """Namespaces in XML 1.0, section 3."""
    if prefix is not None and not is_ncname(prefix):
        fault = f'"{abridged(prefix)}" cannot be a prefix. Choose a name without a colon.'
    elif prefix == "xmlns" or namespace == XMLNS_NAMESPACE:
        fault = "the prefix xmlns and its namespace may not be declared. Remove the declaration."
    elif (prefix == "xml") != (namespace == XML_NAMESPACE):
        fault = f"the prefix xml and {XML_NAMESPACE} belong only to each other. Remove this one."
    elif prefix is not None and not namespace:
        fault = f"the prefix {abridged(prefix)} cannot be bound to no namespace. Give it one."
    else:
        check_characters(namespace, "a namespace name")
        return
    raise WriteError(fault)


def parse_namespaces(given: object) -> dict[str | None, str]:
    """A `namespaces` argument, with `None` for the prefix of the default namespace."""
    if given is None:
        return {}
    if not isinstance(given, Mapping):
        raise TypeError(
            f'namespaces must be a mapping such as {{"p": "urn:p"}}, not {type(given).__name__}'
        )
    found: dict[str | None, str] = {}
    for prefix, namespace in given.items():
        # lxml's nsmap has None for the default namespace.
        key = None if prefix is None else require_text(prefix, "a prefix") or None
        add_binding(found, key, require_text(namespace, "a namespace name"))
    return found


def add_binding(declared: dict[str | None, str], prefix: str | None, namespace: str) -> None:
    check_binding(prefix, namespace)
    if prefix != "xml" and declared.setdefault(prefix, namespace) != namespace:
        what = "the default namespace" if prefix is None else f"the prefix {abridged(prefix)}"
        raise WriteError(f"{what} is declared twice on one element. Remove one declaration.")
