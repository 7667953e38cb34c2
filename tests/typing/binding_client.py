"""Real formats as frozen classes. Lines marked `# rejected` must be errors, and no others.

The tests of the binding adapter run these functions.
"""

from __future__ import annotations

import enum
from datetime import date, datetime
from decimal import Decimal
from pathlib import PurePosixPath
from typing import Annotated, Literal, NewType, assert_type

import attrs

import infoset
from infoset import Document, make
from infoset.adapters.binding import FromAttribute, FromChild, FromText, FromXPath, dump, load


class Scope(enum.Enum):
    COMPILE = "compile"
    TEST = "test"


@attrs.frozen
class Dependency:
    group: Annotated[str, FromChild("groupId")]
    version: str | None = None
    scope: Scope = Scope.COMPILE
    optional: bool = False


@attrs.frozen
class Project:
    version: str
    sources: Annotated[PurePosixPath, FromChild("build/sourceDirectory")]
    dependencies: Annotated[tuple[Dependency, ...], FromChild("dependencies/dependency")] = ()


READERS = {PurePosixPath: PurePosixPath}


def read_pom(document: Document) -> Project:
    return assert_type(load(Project, document, converters=READERS), Project)


def write_pom(project: Project) -> make.Node:
    namespaces = {"": "http://maven.apache.org/POM/4.0.0"}
    writers = {PurePosixPath: PurePosixPath.as_posix}
    return dump(project, "project", namespaces=namespaces, converters=writers)


@attrs.frozen
class Point:
    lat: Annotated[float, FromAttribute()]
    lon: Annotated[float, FromAttribute()]
    ele: float | None
    time: datetime
    pulse: Annotated[int | None, FromChild("extensions/{*}TrackPointExtension/hr")] = None


@attrs.frozen
class Track:
    name: str
    points: Annotated[tuple[Point, ...], FromChild("trkseg/trkpt")]


@attrs.frozen
class Gpx:
    version: Annotated[Literal["1.0", "1.1"], FromAttribute()]
    track: Annotated[Track, FromChild("trk")]


def read_gpx(document: Document) -> Track:
    return load(Gpx, document.document_element).track


Currency = NewType("Currency", str)
UBL = {
    "cac": "urn:oasis:names:specification:ubl:schema:xsd:CommonAggregateComponents-2",
    "cbc": "urn:oasis:names:specification:ubl:schema:xsd:CommonBasicComponents-2",
}


@attrs.frozen
class Amount:
    value: Annotated[Decimal, FromText()]
    currency: Annotated[Currency, FromAttribute("currencyID")]


@attrs.frozen
class InvoiceLine:
    item: Annotated[str, FromChild("cac:Item/cbc:Name")]
    amount: Annotated[Amount, FromChild("cbc:LineExtensionAmount")]


@attrs.frozen
class Invoice:
    number: Annotated[str, FromChild("cbc:ID")]
    issued: Annotated[date, FromChild("cbc:IssueDate")]
    due: Annotated[date | None, FromChild("cbc:DueDate")]
    seller: Annotated[str, FromXPath("cac:AccountingSupplierParty//cbc:RegistrationName")]
    total: Annotated[Amount, FromChild("cac:LegalMonetaryTotal/cbc:LineExtensionAmount")]
    lines: Annotated[tuple[InvoiceLine, ...], FromChild("cac:InvoiceLine")]


def read_invoice(document: Document) -> Invoice:
    invoice = load(Invoice, document, namespaces=UBL)
    assert_type(invoice.lines[0].amount.value, Decimal)
    return invoice


def what_is_refused(document: Document) -> None:
    load(Project, "pom.xml")  # rejected
    load(Project, document).version.year  # noqa: B018  # rejected
    load(Project, document, converters={PurePosixPath: 1})  # rejected
    infoset.parse(load(Gpx, document))  # rejected
