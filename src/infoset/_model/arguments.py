"""Checks of what callers pass, for those whom no type checker warns."""

from __future__ import annotations

from infoset._model.items import Document


def require_document(given: object) -> None:
    if not isinstance(given, Document):
        remedy = (
            "Give its .document" if hasattr(given, "document") else "Get one with infoset.parse"
        )
        raise TypeError(f"expected a Document, not {type(given).__name__}. {remedy}.")
