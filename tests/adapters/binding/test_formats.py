"""Formats that people use, read into the classes that the type checkers have passed."""

from datetime import UTC, date, datetime
from decimal import Decimal
from pathlib import PurePosixPath

import infoset
from infoset import make
from tests.conformance.suites import suite
from tests.typing import binding_client as client
from tests.typing.binding_client import Amount, Dependency, Point, Project, Scope

POM = """<project xmlns="http://maven.apache.org/POM/4.0.0">
  <parent><version>7</version></parent>
  <version>1.2-SNAPSHOT</version>
  <build><sourceDirectory>src/main</sourceDirectory></build>
  <dependencies>
    <!-- Its version is managed. -->
    <dependency><groupId>org.example</groupId><optional>true</optional></dependency>
    <dependency><groupId>junit</groupId><version>4.13</version><scope>test</scope></dependency>
  </dependencies>
</project>"""
GPX = """<gpx version="1.1" xmlns="http://www.topografix.com/GPX/1/1" xmlns:w="urn:watch"><trk>
  <name>Hill</name>
  <trkseg><trkpt lat="47.5" lon="-8.25"><ele>410.2</ele><time>2024-05-01T06:00:00Z</time>
    <extensions><w:TrackPointExtension><w:hr>121</w:hr></w:TrackPointExtension></extensions>
  </trkpt></trkseg>
  <trkseg><trkpt lat="47.6" lon="-8.5"><time>2024-05-01T08:30:00+02:00</time></trkpt></trkseg>
</trk></gpx>"""


def test_a_pom_is_read_and_written_in_its_default_namespace():
    project = client.read_pom(infoset.parse_string(POM))
    assert project == Project(
        "1.2-SNAPSHOT",
        PurePosixPath("src/main"),
        (Dependency("org.example", optional=True), Dependency("junit", "4.13", Scope.TEST)),
    )
    written = make.document(client.write_pom(project))
    assert infoset.to_string(written).startswith(POM.split("\n")[0] + "<version>1.2-SNAPSHOT<")
    assert client.read_pom(written) == project


def test_a_track_has_the_points_of_all_its_segments():
    assert client.read_gpx(infoset.parse_string(GPX)).points == (
        Point(47.5, -8.25, 410.2, datetime(2024, 5, 1, 6, tzinfo=UTC), 121),
        Point(47.6, -8.5, None, datetime(2024, 5, 1, 6, 30, tzinfo=UTC)),
    )


def test_the_lines_of_each_example_invoice_add_up_to_its_total():
    paths = sorted((suite("en16931") / "ubl" / "examples").glob("ubl-tc434-example*.xml"))
    invoices = [client.read_invoice(infoset.parse(path)) for path in paths]
    assert len(invoices) == 10
    for invoice in invoices:
        assert sum(line.amount.value for line in invoice.lines) == invoice.total.value
    first = invoices[0]
    assert (first.number, first.issued) == ("12115118", date(2015, 1, 9))
    assert first.total == Amount(Decimal("229.60"), "EUR")
