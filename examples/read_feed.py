"""An Atom feed, read into frozen classes: python examples/read_feed.py [FILE]"""

import sys
from datetime import datetime
from pathlib import Path
from typing import Annotated

import attrs

import infoset
from infoset.adapters.binding import FromAttribute, FromChild, FromXPath, load


@attrs.frozen
class Link:
    href: Annotated[str, FromAttribute()]
    rel: Annotated[str, FromAttribute()] = "alternate"
    length: Annotated[int | None, FromAttribute()] = None


@attrs.frozen
class Entry:
    title: str
    updated: datetime
    links: Annotated[tuple[Link, ...], FromChild("link")] = ()
    tags: Annotated[tuple[str, ...], FromXPath("category/@term")] = ()
    summary: str | None = None
    content: infoset.Element | None = None


@attrs.frozen
class Feed:
    title: str
    authors: Annotated[tuple[str, ...], FromChild("author/name")] = ()
    entries: Annotated[tuple[Entry, ...], FromChild("entry")] = ()


def main(path: str | Path) -> None:
    feed = load(Feed, infoset.parse(path))
    print(feed.title, *feed.authors, sep=", by ")
    for entry in sorted(feed.entries, key=lambda entry: entry.updated):
        print(f"{entry.updated:%Y-%m-%d}  {entry.title}", *(f"#{tag}" for tag in entry.tags))
        print("  ", entry.summary or (entry.content.text.strip() if entry.content else ""))
        for link in entry.links:
            print(f"   {link.rel}: {link.href}")


if __name__ == "__main__":
    try:
        main(sys.argv[1] if sys.argv[1:] else Path(__file__).parent / "feed" / "bakery.atom")
    except (infoset.InfosetError, OSError) as error:
        sys.exit(str(error))
