"""What can be told from the text of an expression: its branches, and the names that it needs."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping

from infoset import Document, Element
from infoset._base.lexical import WORD, XML_NAMESPACE
from infoset._model.access import all_elements, shape_of
from infoset._model.shapes import expanded

Names = frozenset[object]
"""Names of elements, those of attributes after an @, and pairs of a parent's and a child's."""

_NCNAME = rf"(?![-.0-9])(?:(?!:){WORD})+"
_QNAME = rf"(?:{_NCNAME}:)?{_NCNAME}"
_MARK = re.compile(r"""\(:|:\)|"[^"]*"|'[^']*'|Q\{[^{}]*\}|[][(){}]""")
_STEP = rf"(?:@?(?:{_QNAME}|\*)|\(_*\)|\.)(?:\[_*\])*"
_PATH = re.compile(rf"(?://?)?{_STEP}(?://?{_STEP})*")
_NAMED_STEP = re.compile(rf"(@?)({_QNAME})(?:\[_*\])*")
_ABSENCE = re.compile(r"(?:not|empty)\((_*)\)|count\((_*)\) ?(?:<= ?[0-9]+|< ?[1-9][0-9]*|= ?0)")
_SPACE_BY_MARK = re.compile(r"\s*([][/()])\s*")
_NAMES_BELOW = re.compile(
    rf""""[^"]*"|'[^']*'|//\((\s*{_QNAME}\s*(?:\|\s*{_QNAME}\s*)*)\)(?!\s*[\[(?])"""
)


def quickened(text: str) -> str:
    """The same expression, in which `//(a|b)` goes by the index of names and not by every node."""

    def by_name(match: re.Match[str]) -> str:
        if match[1] is None:
            return match[0]
        return f"/({'|'.join(f'descendant::{name.strip()}' for name in match[1].split('|'))})"

    return text if "//(" not in text or "(:" in text else _NAMES_BELOW.sub(by_name, text)


def outline(text: str) -> str:
    """`text` with _ for all that is in brackets or quotes, and with spaces for comments."""
    parts: list[str] = []
    depth = comments = start = 0
    while mark := _MARK.search(text, start):
        sign, between = mark[0], text[start : mark.start()]
        if comments and sign not in ("(:", ":)"):
            # A quote in a comment opens nothing.
            sign = sign[0]
        parts.append(" " * len(between) if comments and not depth else between)
        parts[-1] = "_" * len(between) if depth else parts[-1]
        start = mark.start() + len(sign)
        if comments or sign == "(:":
            comments += (sign == "(:") - (sign == ":)")
            parts.append(("_" if depth else " ") * len(sign))
            continue
        depth -= sign in (")", "]", "}")
        parts.append("_" * len(sign) if depth or len(sign) > 1 else sign)
        depth += sign in ("(", "[", "{")
    return "".join(parts) + text[start:]


def branches(pattern: str) -> Iterator[str]:
    """The alternatives of a pattern."""
    start, shape = 0, outline(pattern)
    for bar in re.finditer(r"\||(?<=[\s)\]])union(?=[\s(/])|\Z", shape):
        part = shape[start : bar.start()]
        yield pattern[start + len(part) - len(part.lstrip()) : start + len(part.rstrip())]
        start = bar.end()


def names_needed(path: str, namespaces: Mapping[str, str]) -> Names:
    """Names without which a document has no nodes on `path`. None, unless it is a plain path."""
    shape = _SPACE_BY_MARK.sub(r"\1", outline(path).strip())
    if "Q{" in path or not _PATH.fullmatch(shape):
        return frozenset()
    bound = {"xml": XML_NAMESPACE, **namespaces}
    needed: set[object] = set()
    parent = None
    for step in shape.split("/"):
        if step.startswith("(") and re.search(rf"\$|{WORD}\s*\(", path):
            # A variable or a function may lead to another document.
            return frozenset()
        name = None
        if match := _NAMED_STEP.fullmatch(step):
            prefix, _, local = match[2].rpartition(":")
            uri = bound.get(prefix) if prefix or not match[1] else None
            if prefix and uri is None:
                return frozenset()
            name = match[1] + expanded(uri or None, local)
            needed.add(name if parent is None else (parent, name))
        parent = name
    return frozenset(needed)


def names_to_fail(test: str, namespaces: Mapping[str, str]) -> Names:
    """Names without which a test such as `not(a/b)` or `count(a/b) <= 1` is sure to be true."""
    test = test.strip()
    while re.fullmatch(r"\(_*\)", outline(test)):
        test = test[1:-1].strip()
    match = _ABSENCE.fullmatch(outline(test))
    if match is None:
        return frozenset()
    return names_needed(test[slice(*match.span(match.lastindex or 0))], namespaces)


def names_in(document: Document) -> Names:
    pairs = {
        (shape_of(parent) if isinstance(parent := each.parent, Element) else None, shape_of(each))
        for each in all_elements(document)
    }
    found: set[object] = set()
    for outer, shape in pairs:
        name = expanded(shape.namespace_name, shape.local_name)
        found.add(name)
        if outer is not None:
            found.add((expanded(outer.namespace_name, outer.local_name), name))
        for attribute in shape.attributes:
            its_name = f"@{expanded(*attribute[:2])}"
            found.update((its_name, (name, its_name)))
    return frozenset(found)
