"""The named functions by which other layers read a tree, where the items' properties are slow.

`tree.py` has the docstrings of those that come from the storage. A `Test` is a namespace name,
which is empty for none, and a local name; `None` in either place matches any.
"""

from infoset._model.arguments import require_document
from infoset._model.building import walk
from infoset._model.classes import label
from infoset._model.derived import (
    caches_of,
    document_of,
    facts_of,
    id_table,
    may_have_references,
    names_declarations,
    text_whitespace,
    warn_unexpanded,
)
from infoset._model.items import TreeItem
from infoset._model.lookups import all_elements, all_shapes, child_elements, default_namespace
from infoset._model.names import ANY_NAME, Test, element_tests
from infoset._model.partial import split_partial
from infoset._model.storage import stored
from infoset._model.unread_entities import gaps_in

attribute_value = stored.attribute_value
content_of = stored.content_of
count_named = stored.count_named
descendants_named = stored.descendants_named
end_of = stored.end_of
first_child = stored.first_child
leaves = stored.leaves
order_of = stored.order_of
place = stored.place
shape_of = stored.shape_of
string_of = stored.string_of
values_of = stored.values_of
whitespace_within = stored.whitespace_within

__all__ = [
    "ANY_NAME",
    "Test",
    "TreeItem",
    "all_elements",
    "all_shapes",
    "attribute_value",
    "caches_of",
    "child_elements",
    "content_of",
    "count_named",
    "default_namespace",
    "descendants_named",
    "document_of",
    "element_tests",
    "end_of",
    "facts_of",
    "first_child",
    "gaps_in",
    "id_table",
    "label",
    "leaves",
    "may_have_references",
    "names_declarations",
    "order_of",
    "place",
    "require_document",
    "shape_of",
    "split_partial",
    "string_of",
    "text_whitespace",
    "values_of",
    "walk",
    "warn_unexpanded",
    "whitespace_within",
]
