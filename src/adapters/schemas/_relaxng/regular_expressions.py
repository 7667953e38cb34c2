"""The regular expressions of XML Schema (Part 2, appendix F), as patterns over characters.

They are matched by derivatives like all other patterns, so none makes a match backtrack. The XPath
adapter reads each set of characters.
"""

from __future__ import annotations

import re

from infoset.adapters.schemas._relaxng.patterns import Builder, Characters, Group, Pattern

_ATOM = re.compile(r"\\[pP]\{[^}]*\}|\\?.", re.DOTALL)
_QUANTIFIER = re.compile(r"[?*+]|\{([0-9]+)(,([0-9]*))?\}")
_COUNTS = {"?": (0, 1), "*": (0, None), "+": (1, None)}
_SPECIAL = ".\\?*+{}[]"
# The commonest sets mean the same to `re`, which saves importing the XPath adapter.
_RANGE = re.compile(r"([0-9A-Za-z])-([0-9A-Za-z])")
_AS_IN_PYTHON = re.compile(rf"\\[d.+*?()-]|\[\^?(?:{_RANGE.pattern}|[0-9A-Za-z_.,:/%+ ])+\]")


def read_expression(source: str, build: Builder) -> Pattern:
    """The pattern for an expression. Raises `ValueError` if it is wrong."""
    outer: list[tuple[list[Pattern], list[Pattern]]] = []
    branches: list[Pattern] = []
    pieces: list[Pattern] = []
    position = 0
    while match := _ATOM.match(source, position):
        text = _class_at(source, position) if match[0] == "[" else match[0]
        position += len(text)
        if text == "(":
            outer.append((branches, pieces))
            branches, pieces = [], []
            continue
        if text == "|":
            branches.append(build.joined(Group, pieces))
            pieces = []
            continue
        if text != ")":
            atom = build.shared(_characters, text)
        elif outer:
            atom = build.alternatives([*branches, build.joined(Group, pieces)])
            branches, pieces = outer.pop()
        else:
            raise ValueError("write \\) for )")
        if quantifier := _QUANTIFIER.match(source, position):
            position = quantifier.end()
            least, most = _counts(quantifier)
            atom = build.repeat(atom, 0 if atom.nullable else least, most)
        pieces.append(atom)
    if outer:
        raise ValueError("a group has no end")
    return build.alternatives([*branches, build.joined(Group, pieces)])


def _counts(quantifier: re.Match[str]) -> tuple[int, int | None]:
    if quantifier[1] is None:
        return _COUNTS[quantifier[0]]
    least = int(quantifier[1])
    most = least if quantifier[2] is None else int(quantifier[3]) if quantifier[3] else None
    if most is not None and most < least:
        raise ValueError(f"{quantifier[0]} counts down")
    return least, most


def _class_at(source: str, start: int) -> str:
    depth = 0
    for match in _ATOM.finditer(source, start):
        depth += (match[0] == "[") - (match[0] == "]")
        if not depth:
            return source[start : match.end()]
    raise ValueError("a class has no end")


def _characters(text: str) -> Pattern:
    if text[0] not in _SPECIAL:
        return Characters(text.__eq__)
    if _AS_IN_PYTHON.fullmatch(text) and all(a <= b for a, b in _RANGE.findall(text)):
        return Characters(re.compile(text).fullmatch)
    from elementpath.regex import RegexError

    from infoset.adapters.xpath._functions.regex import Translation

    try:
        return Characters(re.compile(Translation(text, "").text).fullmatch)
    except (RegexError, re.error) as error:
        raise ValueError(str(error)) from None
