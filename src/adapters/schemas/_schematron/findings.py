"""A finding that also has what a report in SVRL says of it."""

from __future__ import annotations

from typing import NamedTuple

from attrs import field, frozen

from infoset import Finding, make


class Reference(NamedTuple):
    """A diagnostic or a property, as it came out for one finding."""

    id: str
    attributes: tuple[tuple[str, str], ...]
    text: str
    elements: tuple[make.Content, ...] = ()


class Details(NamedTuple):
    pattern: str | None
    context: str
    test: str
    text: str
    see: str | None
    diagnostics: tuple[Reference, ...]
    properties: tuple[Reference, ...]


@frozen
class RuleFinding(Finding):
    details: Details = field(kw_only=True, eq=False, repr=False)
