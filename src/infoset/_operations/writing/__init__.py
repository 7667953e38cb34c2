"""Items as XML and as plain data."""

from infoset._operations.writing.data import DocumentData, ElementData, ItemData, to_data
from infoset._operations.writing.serializing import serialize, to_string

__all__ = [
    "DocumentData",
    "ElementData",
    "ItemData",
    "serialize",
    "to_data",
    "to_string",
]
