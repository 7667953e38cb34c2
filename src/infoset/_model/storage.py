"""The one place that chooses between the compiled tree and its twin in Python."""

from typing import TYPE_CHECKING

from infoset._base.extension import COMPILED

if TYPE_CHECKING or not COMPILED:
    from infoset._model import tree as stored
else:
    from infoset._model import compiled_tree as stored

__all__ = ["stored"]
