"""Documents that a query makes. They are read like any other, so their nodes are model items."""

from __future__ import annotations

import re

from infoset._base.errors import ResourceError
from infoset._base.escaping import Escaper
from infoset._base.requests import Request, Resource
from infoset._model.items import Document
from infoset._model.profiles import EXTERNAL_DECLARATIONS, ID, Profile
from infoset._operations.parsing import parse_string
from infoset._reading.resources.resolver import Resolver
from infoset.adapters.xpath._context import Run

ESCAPER = Escaper(xml11=True)
NO_RESOLVER = "a query reads nothing unless XPath is given a resolver"

_ONLY_IN_XML11 = re.compile(r"&#(?:[1-8]|1[124-9]|2[0-9]|3[01]);")


class _Closed(Resolver):
    def open(self, request: Request) -> Resource:
        raise ResourceError(NO_RESOLVER)


def context_profile(run: Run) -> Profile:
    return ID if run.document is None else run.document.profile


def parsed(text: str, run: Run) -> Document:
    """Text as a document, with its DTD read as the context document's was, and no XInclude."""
    base = context_profile(run).base
    profile: Profile = EXTERNAL_DECLARATIONS if base.reads_external else base
    resolver = run.resolver or _Closed(catalogs=[])
    return parse_string(text, profile, base_uri=run.base_uri, resolver=resolver)


def assembled(markup: list[str], run: Run) -> Document:
    """A document from our own markup, whose text has been through `ESCAPER`."""
    text = "".join(markup)
    return parsed(f'<?xml version="1.1"?>{text}' if _ONLY_IN_XML11.search(text) else text, run)
