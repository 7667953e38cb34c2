"""`infoset profiles`: the Note's tables, made from the profiles and the tags."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import click
from click.core import ParameterSource

import infoset
from infoset import InfoClass, Profile, classes_of, properties_of
from infoset._model.access import label
from infoset.adapters.cli._lines import Line, json_line
from infoset.adapters.cli._options import PROFILES, Settings, reading_options
from infoset.adapters.cli._running import print_and_exit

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


@click.command(short_help="Print what each profile does.")
@reading_options("id")
def profiles(settings: Settings) -> None:
    """Print the four profiles, or that of -p, and the classes of every item and property.

    It reads no document. It takes the options for reading so that one set suits every command.
    """
    source = click.get_current_context().get_parameter_source("profile")
    shown = PROFILES if source is ParameterSource.DEFAULT else [settings.profile.base]
    lines = [json_line(_data(shown))] if settings.as_json else map(Line, _tables(shown))
    print_and_exit(*lines)


def _names(classes: InfoClass) -> list[str]:
    return [label(each) for each in classes]


def _data(shown: Sequence[Profile]) -> dict[str, object]:
    return {
        "profiles": [
            {"name": profile.name, "provides": _names(profile.provides)}
            | {feature: getattr(profile, feature) for feature in _FEATURES}
            for profile in shown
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


def _tables(shown: Sequence[Profile]) -> Iterator[str]:
    rows = [["Profile", *_FEATURES.values(), "Provides"]]
    for profile in shown:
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
