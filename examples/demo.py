"""A short tour: typed objects, an edit, validation, and one book under each profile."""

import difflib
import io
import warnings
from datetime import datetime
from pathlib import Path
from typing import Annotated, NamedTuple

import infoset
from infoset import make
from infoset.adapters.binding import FromChild, load
from infoset.adapters.schemas import RelaxNG
from infoset.adapters.xpath import XPath

FEED = Path(__file__).parent / "feed" / "bakery.atom"
BOOK = Path(__file__).parent / "book" / "book.xml"
MENU_SCHEMA = b"element dish { element name { text }, element price { xsd:decimal } }"
QUESTIONS = {
    "chapters": XPath("//chapter/title"),
    "their status": XPath("//chapter ! string((@status, '-')[1])"),
    "IDs": XPath("//@*[infoset:attribute-type(.) = 'ID']"),
    "first paragraph": XPath("//chapter[1]/para"),
    "unread entities": XPath("infoset:unexpanded-entities(/)"),
}


class Entry(NamedTuple):
    title: str
    updated: datetime
    summary: str | None = None


class Feed(NamedTuple):
    entries: Annotated[list[Entry], FromChild("entry")]


def read_into_classes() -> None:
    print("1. An Atom feed, read into typed objects\n")
    for entry in load(Feed, infoset.parse(FEED)).entries:
        print(f"   {entry.updated:%d %b %Y}  {entry.title}: {entry.summary or '(no summary)'}")


def change_a_file() -> None:
    print("\n2. Two changes to it, and all that saving them would alter\n")
    edit = infoset.Edit.open(FEED)
    root = edit.document.document_element
    edit.set_text(root.child("{*}title"), "Bread & butter")
    edit.insert_after(root.child("{*}author"), make.element("icon", "/loaf.png"))
    old, new = (data.decode().splitlines() for data in (FEED.read_bytes(), edit.to_bytes()))
    for line in difflib.ndiff(old, new):
        if line.startswith(("-", "+")):
            print(f"   {line}")


def validate() -> None:
    print("\n3. A document with two slips, against a RELAX NG schema\n")
    dish = "<dish>\n  <nmae>Soup</nmae>\n  <price>4,50</price>\n</dish>"
    report = RelaxNG(io.BytesIO(MENU_SCHEMA)).validate(infoset.parse_string(dish))
    for finding in report.diagnostics:
        print(f"   {finding}")


def compare_profiles() -> None:
    print("\n4. A book in four files, under each profile (* marks a change from the one before)\n")
    # The last question shows what the warning would say.
    warnings.simplefilter("ignore", infoset.UnexpandedEntityWarning)
    before: dict[str, str] = {}
    for profile in (infoset.BASIC, infoset.ID, infoset.EXTERNAL_DECLARATIONS, infoset.FULL):
        book = infoset.parse(BOOK, profile)
        print(f"   {profile.name}:")
        for question, query in QUESTIONS.items():
            answer = ", ".join(query.strings(book)) or "(none)"
            mark = "*" if before.get(question, answer) != answer else " "
            print(f"     {mark} {question:16} {answer}")
            before[question] = answer
    print(f"\n   The least profile that loses nothing: {infoset.least_profile(BOOK).name}")


def main() -> None:
    read_into_classes()
    change_a_file()
    validate()
    compare_profiles()
    reader = "the compiled reader" if infoset.COMPILED else "the reader in pure Python"
    print(f"\nThis ran on {reader}. Next: docs/tutorial.md")


if __name__ == "__main__":
    main()
