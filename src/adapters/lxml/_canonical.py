"""The core's `canonicalize`, in a module of its own so that it is loaded on first use."""

from infoset import canonicalize

__all__ = ["canonicalize"]
