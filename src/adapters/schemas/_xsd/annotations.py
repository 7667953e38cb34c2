"""What XML Schema validation adds to the infoset."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Literal

from attrs import field, frozen

from infoset import Attribute, Element, Report
from infoset._base.docstrings import documented


@documented
@frozen
class Annotation:
    """The outcome of schema validation for one element or attribute."""

    type_name: str | None
    """`{uri}local`, or `None` if its type is anonymous or it was not assessed."""
    validity: Literal["valid", "invalid", "notKnown"]
    """[validity]. An element is invalid if any attribute or element in it is."""
    typed_value: object
    """The value of valid simple content, as a Python object. A list type gives a tuple."""


@documented
@frozen
class XSDReport(Report):
    """A report with an annotation for each element and attribute of the document."""

    annotations: Mapping[Element | Attribute, Annotation] = field(
        kw_only=True, eq=False, repr=False
    )
    """The annotation of each element and attribute that was given to `validate`."""
