"""Items as XML and as plain data."""

from infoset._operations.writing.canonical import canonicalize
from infoset._operations.writing.data import DocumentData, ElementData, ItemData, to_data
from infoset._operations.writing.serializing import serialize, to_string
from infoset._operations.writing.writer import Writer

__all__ = [
    "DocumentData",
    "ElementData",
    "ItemData",
    "Writer",
    "canonicalize",
    "serialize",
    "to_data",
    "to_string",
]
