"""Changes to a document: recorded, laid out, then patched into its source or built as a tree."""

from infoset._operations.editing.edit import Edit

__all__ = ["Edit"]
