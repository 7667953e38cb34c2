"""What a validator answers."""

from collections.abc import Iterable
from typing import Self

from attrs import field, frozen

from infoset._base.arguments import require_fields
from infoset._base.diagnostics import Diagnostic, Location
from infoset._base.docstrings import documented
from infoset._model.classes import classes_of
from infoset._model.derived import facts_of
from infoset._model.items import (
    Attribute,
    Document,
    DocumentType,
    Element,
    Item,
    UnexpandedEntityReference,
)


@documented
@frozen
class Finding(Diagnostic):
    """A diagnostic from a validator, with the `item` that it is about.

    `is_error` is false for a warning, which leaves the document valid.
    """

    item: Item = field(kw_only=True, eq=False)
    """The element, attribute or other item that is at fault."""
    is_error: bool = field(kw_only=True, default=True)
    """Whether it makes the document invalid."""
    rule_id: str | None = field(kw_only=True, default=None)
    """The schema's own name for the rule that was broken, such as `BR-01`."""
    flag: str | None = field(kw_only=True, default=None)
    """The `flag` of a Schematron assertion or of its rule, such as `fatal`."""
    role: str | None = field(kw_only=True, default=None)
    """The `role` of a Schematron assertion or of its rule, such as `warning`."""

    def __attrs_post_init__(self) -> None:
        super().__attrs_post_init__()
        require_fields(self, str, "rule_id", "flag", "role", optional=True)
        classes_of(self.item)  # It refuses what is no item.

    @classmethod
    def about(
        cls,
        item: Item,
        code: str,
        message: str,
        *,
        is_error: bool = True,
        rule_id: str | None = None,
        flag: str | None = None,
        role: str | None = None,
    ) -> Self:
        """A finding at the place of `item`: for attributes and text, that of their element."""
        place = _location_of(item)
        return cls(
            code,
            message,
            place,
            item=item,
            is_error=is_error,
            rule_id=rule_id,
            flag=flag,
            role=role,
        )


def _location_of(item: object) -> Location | None:
    match item:
        case Element() | UnexpandedEntityReference():
            return item.location
        case Attribute():
            return item.owner_element.location
        case Document():
            return Location(item.base_uri)
        case DocumentType() if (dtd := facts_of(item.parent).dtd) is not None:
            return dtd.location
    parent = getattr(item, "parent", None)
    return None if parent is None else _location_of(parent)


def in_document_order(findings: list[Finding], within: Document | Element) -> list[Finding]:
    """The findings, sorted by the elements that they are in."""
    if len(findings) < 2:
        return findings
    ranks: dict[object, int] = {each: rank for rank, each in enumerate(within.descendants())}

    def rank(finding: Finding) -> int:
        item = getattr(finding.item, "owner_element", finding.item)
        return ranks.get(item if item in ranks else getattr(item, "parent", None), -1)

    return sorted(findings, key=rank)


def _as_tuple(findings: Iterable[Finding]) -> tuple[Finding, ...]:
    return tuple(findings)


@documented
@frozen
class Report:
    """The outcome of a validation. It is true if the document is valid.

    A valid document can have `diagnostics` too, if the schema gives warnings.
    """

    valid: bool
    """Whether the document has no error."""
    diagnostics: tuple[Finding, ...] = field(default=(), converter=_as_tuple)
    """The errors and the warnings, in document order."""

    def __bool__(self) -> bool:
        return self.valid
