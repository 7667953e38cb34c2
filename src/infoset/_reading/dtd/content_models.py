"""The content specification of an element type declaration: productions [46] to [51]."""

from __future__ import annotations

from collections.abc import Callable

from infoset._base.lexical import is_qname
from infoset._base.limits import Limits, exceeded
from infoset._model.declarations import Content, Particle
from infoset._reading.dtd.scanner import Frame, Scanner

_NAME = "the name of an element"


class _Group:
    def __init__(self, frame: Frame) -> None:
        self.frame = frame
        self.connector = ""
        self.size = 0


def read_content(
    scanner: Scanner, limits: Limits, check_nesting: Callable[[Frame, str], None]
) -> tuple[Content, tuple[Particle, ...]]:
    """`check_nesting` is told, at the end of each group, the frame in which the group began."""
    frame = scanner.frame
    if not scanner.accept("("):
        word = scanner.word("EMPTY, ANY or a content model", ("EMPTY", "ANY").__contains__)
        return Content[word], ()
    scanner.space()
    if not scanner.accept("#PCDATA"):
        return Content.CHILDREN, _children(scanner, frame, limits, check_nesting)
    names = []
    scanner.space()
    while scanner.accept("|"):
        scanner.space()
        names.append(Particle(scanner.word(_NAME, is_qname), 0, ""))
        scanner.space()
    if not scanner.accept(")*"):
        scanner.expect(")*" if names else ")")
    check_nesting(frame, "group")
    return Content.MIXED, tuple(names)


def _children(
    scanner: Scanner, frame: Frame, limits: Limits, check_nesting: Callable[[Frame, str], None]
) -> tuple[Particle, ...]:
    model: list[Particle] = []
    groups = [_Group(frame)]
    while True:
        while scanner.accept("("):
            groups.append(_Group(scanner.frame))
            if len(groups) > limits.max_content_model_depth:
                what = "a content model nests too deeply"
                raise exceeded(limits, "max_content_model_depth", what, scanner.site().location)
            scanner.space()
        model.append(Particle(scanner.word(_NAME, is_qname), 0, _occurrence(scanner)))
        groups[-1].size += 1
        scanner.space()
        while scanner.accept(")"):
            group = groups.pop()
            check_nesting(group.frame, "group")
            model.append(Particle(group.connector or ",", group.size, _occurrence(scanner)))
            if not groups:
                return tuple(model)
            groups[-1].size += 1
            scanner.space()
        group, connector = groups[-1], scanner.peek()
        if connector not in (",", "|") or group.connector not in ("", connector):
            allowed = f'"{group.connector}"' if group.connector else '",", "|"'
            raise scanner.expected(f'{allowed} or ")"')
        group.connector = connector
        scanner.expect(connector)
        scanner.space()


def _occurrence(scanner: Scanner) -> str:
    mark = scanner.peek()
    return mark if mark in ("?", "*", "+") and scanner.accept(mark) else ""
