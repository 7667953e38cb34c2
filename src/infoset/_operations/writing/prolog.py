"""Whether output starts with an XML declaration, and what that says."""

from __future__ import annotations

from infoset._base.errors import WriteError
from infoset._base.escaping import xml_declaration
from infoset._operations.writing.encodings import Encoding


def check_flags(**flags: object) -> None:
    for name, value in flags.items():
        if value is not None and not isinstance(value, bool):
            raise TypeError(f"{name} must be True or False, not {value!r}")


def declaration_for(
    wanted: bool | None, version: str | None, standalone: bool | None, encoding: Encoding | None
) -> str:
    """The declaration, or "". Unless `wanted`, there is one only if it has something to say."""
    if wanted is False:
        if standalone is not None:
            raise WriteError("standalone is part of the declaration. Leave out declaration=False.")
        # ASCII is UTF-8 too.
        if encoding is not None and not encoding.is_implied and encoding.codec != "ascii":
            raise WriteError(
                f"no reader would know {encoding.label} without a declaration. "
                'Leave out declaration=False, or write with encoding="utf-8".'
            )
        return ""
    is_implied = encoding is None or encoding.is_implied
    if not wanted and version is None and standalone is None and is_implied:
        return ""
    return xml_declaration(version, standalone, encoding and encoding.label)
