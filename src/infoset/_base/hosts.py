"""Names of hosts, as users allow them and as URIs give them."""

from __future__ import annotations

import re
from typing import NamedTuple

from infoset._base import uri as _uri

# No user name, escape or backslash: parsers disagree about the host of an authority that has one.
_AUTHORITY = re.compile(r"(?:\[([0-9A-Fa-f:.]+)\]|([^\x00-,/:-@\[-^`{-\x7f]+))(?::([0-9]{0,5}))?")
_BARE_IPV6 = re.compile(r"[0-9A-Fa-f]*:[0-9A-Fa-f]*:[0-9A-Fa-f:.]*")


class Host(NamedTuple):
    name: str
    """In lower case and in ASCII."""
    port: int | None

    @classmethod
    def of_authority(cls, authority: str) -> Host | None:
        match = _AUTHORITY.fullmatch(authority)
        if match is None or int(match[3] or 0) > 0xFFFF:
            return None
        try:
            name = match[1] or match[2].encode("idna").decode()
        except UnicodeError:
            return None
        return cls(name.lower(), int(match[3]) if match[3] else None)

    @classmethod
    def parse(cls, text: str) -> Host:
        """An entry of the `hosts` argument."""
        host = cls.of_authority(f"[{text}]" if _BARE_IPV6.fullmatch(text) else text)
        if host is None:
            raise ValueError(
                f"{text!r} is not a host. Write example.org or example.org:8080, "
                "with no scheme, path or wildcard."
            )
        return host

    def admits(self, name: str, port: int) -> bool:
        return self.name == name and self.port in (None, port)

    def __str__(self) -> str:
        name = f"[{self.name}]" if ":" in self.name else self.name
        return name if self.port is None else f"{name}:{self.port}"


def is_web(uri: str) -> bool:
    return uri[:6].lower().startswith(("http:", "https:"))


def is_remote(uri: str | None) -> bool:
    """Whether a resource is on another machine, whatever scheme a subclass read it by."""
    if uri is None or uri.startswith("file:///"):
        return False
    return bool(_uri.split(uri).authority) and _uri.to_path(uri) is None
