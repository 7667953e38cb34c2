"""The docstrings of a class's fields, for `help()`.

Editors show the string that follows a field in the source, but Python drops it. Reading it back
lets each be written once.
"""

from __future__ import annotations

import re
import sys
from functools import lru_cache
from types import MemberDescriptorType
from typing import Protocol, TypeVar

_T = TypeVar("_T")
_FIELD = re.compile(
    r'^    (\w+): .*\n(?:        .*\n)*(?:    \)\n)?    """([^"]*(?:"(?!"")[^"]*)*)"""', re.M
)


class _Descriptor(Protocol):
    def __get__(self, instance: object, owner: type | None = None, /) -> object: ...
    def __set__(self, instance: object, value: object, /) -> None: ...


@lru_cache(maxsize=1)
def _source(module: str) -> str:
    try:
        with open(sys.modules[module].__file__ or "", encoding="utf-8") as stream:
            return stream.read()
    except (OSError, ValueError, AttributeError):
        return ""


def attribute_docstrings(cls: type) -> dict[str, str]:
    """By the fields' names. It is empty where the source is not installed."""
    body = _source(cls.__module__).replace("(", ":").find(f"\nclass {cls.__name__}:")
    text = _source(cls.__module__)[body + 1 :].partition("\n\n\n")[0] if body >= 0 else ""
    return {name: " ".join(doc.split()) for name, doc in _FIELD.findall(text)}


def with_doc(descriptor: _Descriptor, doc: str | None) -> property:
    """A property or a slot, with a docstring."""
    if isinstance(descriptor, property):
        return property(descriptor.fget, doc=doc)
    return property(descriptor.__get__, descriptor.__set__, doc=doc)


def documented(cls: type[_T]) -> type[_T]:
    """Give the slots of an attrs class the docstrings of its fields."""
    for name, doc in attribute_docstrings(cls).items():
        if isinstance(slot := vars(cls).get(name), MemberDescriptorType):
            setattr(cls, name, with_doc(slot, doc))
    return cls
