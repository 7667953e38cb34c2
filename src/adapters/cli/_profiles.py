"""`infoset profiles`: the Note's tables, made from the profiles and the tags."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import click

import infoset
from infoset import InfoClass, classes_of, properties_of
from infoset._model.classes import label
from infoset._profiles import PROFILES
from infoset.adapters.cli._lines import Line, json_line
from infoset.adapters.cli._options import json_option
from infoset.adapters.cli._running import run

_KINDS = (
    infoset.Document,
    infoset.Element,
    infoset.Attribute,
    infoset.ProcessingInstruction,
    infoset.UnexpandedEntityReference,
    infoset.Character,
    infoset.Comment,
    infoset.DocumentType,
    infoset.UnparsedEntity,
    infoset.Notation,
    infoset.Namespace,
)
_FEATURES = {
    "reads_external": "Reads external DTD and entities",
    "assigns_xml_id": "xml:id is an ID",
    "performs_xinclude": "XInclude",
}


@click.command()
@json_option
def profiles(as_json: bool) -> None:
    """Print the four profiles, and the classes of every item and property."""
    run(lambda _: [json_line(_data())] if as_json else map(Line, _tables()), ["-"])


def _names(classes: InfoClass) -> list[str]:
    return [label(each) for each in classes]


def _data() -> dict[str, object]:
    return {
        "profiles": [
            {"name": profile.name, "provides": _names(profile.provides)}
            | {feature: getattr(profile, feature) for feature in _FEATURES}
            for profile in PROFILES
        ],
        "items": [
            {
                "name": kind.__name__,
                "classes": _names(classes_of(kind)),
                "properties": {name: _names(tag) for name, tag in properties_of(kind).items()},
            }
            for kind in _KINDS
        ],
    }


def _tables() -> Iterator[str]:
    rows = [["Profile", *_FEATURES.values(), "Provides"]]
    for profile in PROFILES:
        answers = ("yes" if getattr(profile, feature) else "no" for feature in _FEATURES)
        rows.append([profile.name, *answers, label(profile.provides)])
    yield from _table(rows)
    yield ""
    rows = [["Item", "Property", "Classes"]]
    for kind in _KINDS:
        rows.append([kind.__name__, "(the item itself)", label(classes_of(kind))])
        rows += [["", name, label(tag)] for name, tag in properties_of(kind).items()]
    yield from _table(rows)


def _table(rows: Sequence[Sequence[str]]) -> Iterator[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for number, row in enumerate(rows):
        text = "  ".join(map(str.ljust, row, widths)).rstrip()
        yield text if number else click.style(text, bold=True)
