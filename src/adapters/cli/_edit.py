"""`infoset edit`."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Literal, NamedTuple

import click
from attrs import frozen

import infoset
from infoset import (
    Attribute,
    Child,
    Comment,
    Edit,
    EditError,
    Element,
    NotWellFormedError,
    ProcessingInstruction,
    Text,
    make,
)
from infoset._base.diagnostics import abridged
from infoset._base.escaping import Escaper
from infoset.adapters.cli import _lines
from infoset.adapters.cli._expressions import Bindings, xpath_options
from infoset.adapters.cli._files import source_of
from infoset.adapters.cli._lines import Line
from infoset.adapters.cli._options import Batch, Settings, as_text, many_files, reading_options


class _Change(NamedTuple):
    option: Literal["--set", "--delete", "--append"]
    expression: str
    argument: str = ""

    def __str__(self) -> str:
        return f"{self.option} {abridged(self.expression, 120)}"


@click.command(short_help="Change some nodes, and leave every other byte as it is.")
@click.option(
    "--set",
    "sets",
    nargs=2,
    type=as_text,
    multiple=True,
    metavar="XPATH VALUE",
    help="Make VALUE the text of each element, or the value of each attribute.",
)
@click.option("--delete", multiple=True, type=as_text, metavar="XPATH", help="Remove each node.")
@click.option(
    "--append",
    nargs=2,
    type=as_text,
    multiple=True,
    metavar="XPATH XML",
    help="Add XML at each element's end.",
)
@click.option("-i", "--in-place", is_flag=True, help="Change the files, and print nothing.")
@reading_options("id")
@many_files(jobs=False)
@xpath_options
def edit(
    settings: Settings,
    batch: Batch,
    bindings: Bindings,
    sets: tuple[tuple[str, str], ...],
    delete: tuple[str, ...],
    append: tuple[tuple[str, str], ...],
    in_place: bool,
) -> None:
    """Change some nodes of each FILE, and leave every other byte as it is.

    Each option can be repeated. All the expressions see the document as it was, with its
    namespaces bound as for query. If one selects nothing, that file is not written.
    """
    changes = (
        *(_Change("--set", *pair) for pair in sets),
        *(_Change("--delete", expression) for expression in delete),
        *(_Change("--append", *pair) for pair in append),
    )
    if not changes:
        raise click.UsageError("Say what to change, with --set, --delete or --append.")
    if settings.as_json and not in_place:
        raise click.UsageError("--json goes with --in-place. Without that, the output is XML.")
    for change in changes:
        bindings.check(change.expression)
    batch.run(_Editor(settings, bindings, changes, in_place), in_place=in_place)


@frozen
class _Editor:
    settings: Settings
    bindings: Bindings
    changes: tuple[_Change, ...]
    in_place: bool

    def __call__(self, file: str) -> Iterator[Line]:
        edit = Edit.open(source_of(file), self.settings.profile, **self.settings.options)
        document, count = edit.document, 0
        yield from _lines.remarks(file, document)
        for change in self.changes:
            query = self.bindings.compiled(change.expression, document.document_element)
            items = query.evaluate(document, self.bindings.variables())
            if not items:
                raise EditError(f"{change} selects nothing, so nothing was written.")
            for item in dict.fromkeys(_node(change, item) for item in items):
                self._apply(edit, change, item)
                count += 1
        if not self.in_place:
            yield from _lines.document_lines(edit.to_bytes(), document.character_encoding_scheme)
            return
        with _lines.writing(file):
            edit.save()
        if self.settings.as_json:
            yield _lines.json_line({"file": _lines.file_name(file), "nodes": count})

    def _apply(self, edit: Edit, change: _Change, item: _Node) -> None:
        text = change.argument
        match change.option, item:
            case "--delete", _:
                edit.remove(item)
            case "--append", Element() as element:
                namespaces = {**self.bindings.namespaces, "": "", **element.namespaces}
                edit.append(element, _fragment(change, namespaces))
            case "--append", _:
                raise EditError(f"{change} must select elements, and not {item!r}.")
            case _, Element() as element:
                edit.set_text(element, text)
            case _, Attribute() as attribute:
                edit.set_attribute(attribute.owner_element, attribute.qualified_name, text)
            case _, Comment() as comment:
                edit.replace(comment, make.comment(text))
            case _, ProcessingInstruction() as instruction:
                edit.replace(instruction, make.instruction(instruction.target, text))
            case _, Text() as old:
                edit.replace(old, text)


_Node = Element | Attribute | Text | Comment | ProcessingInstruction


def _node(change: _Change, item: object) -> _Node:
    if isinstance(item, _Node):
        return item
    raise EditError(
        f"{change} must select elements, attributes, text, comments or processing instructions, "
        f"and not {abridged(repr(item))}."
    )


def _fragment(change: _Change, namespaces: Mapping[str, str]) -> tuple[Child, ...]:
    """The XML of --append, in which names mean what they do at the place where it lands."""
    escaper = Escaper(xml11=False)
    declarations = "".join(
        f' xmlns{":" * bool(prefix)}{prefix}="{escaper.value(name, None)}"'
        for prefix, name in namespaces.items()
        if name
    )
    try:
        holder = infoset.parse_string(f"<XML{declarations}>{change.argument}</XML>")
    except NotWellFormedError as error:
        # The excerpt would show the holder, which the user did not write.
        fault = error.message.partition(" Near: ")[0]
        raise EditError(
            f'the XML "{abridged(change.argument)}" for {change} is not well-formed: {fault}'
        ) from None
    return holder.document_element.children
