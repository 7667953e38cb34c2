"""The packages of the extra `schemas`, which may be absent."""

from __future__ import annotations

from importlib import import_module

from infoset import ProfileError


class MissingExtraError(ProfileError, ImportError):
    """A package that is needed is not installed."""


def require(package: str, purpose: str) -> None:
    try:
        import_module(package)
    except ImportError:
        raise MissingExtraError(
            f"{purpose} needs {package}, which comes with infoset[schemas]. "
            'In a clone of infoset, run: pip install ".[schemas]"'
        ) from None
