"""The DTD validator."""

from infoset._operations.validation.dtd import DTD

__all__ = ["DTD"]
