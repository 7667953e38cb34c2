"""The named functions by which other layers read a tree."""

from infoset._model.arguments import require_document
from infoset._model.building import walk
from infoset._model.classes import label
from infoset._model.derived import (
    all_elements,
    caches_of,
    child_elements,
    content_of,
    document_of,
    facts_of,
    id_table,
    may_have_references,
    names_declarations,
    place,
    shape_of,
    text_whitespace,
    values_of,
    warn_unexpanded,
    whitespace_within,
)
from infoset._model.unread_entities import gaps_in

__all__ = [
    "all_elements",
    "caches_of",
    "child_elements",
    "content_of",
    "document_of",
    "facts_of",
    "gaps_in",
    "id_table",
    "label",
    "may_have_references",
    "names_declarations",
    "place",
    "require_document",
    "shape_of",
    "text_whitespace",
    "values_of",
    "walk",
    "warn_unexpanded",
    "whitespace_within",
]
