"""The four processor profiles, and profiles derived from them."""

from __future__ import annotations

from typing import Final, Generic, Never

from attrs import frozen

from infoset._errors import ProfileError
from infoset._model.classes import CORE, DECL, EXTENDED, IMPL_DEF, SIGNAL, InfoClass
from infoset._model.values import U_co


@frozen(repr=False)
class Profile(Generic[U_co]):
    """One exact way to read a document."""

    name: str
    provides: InfoClass
    reads_external: bool
    assigns_xml_id: bool
    performs_xinclude: bool

    @staticmethod
    def named(name: str, *, draft: int | None = None) -> Profile:
        for profile in PROFILES:
            if profile.name == name:
                return profile
        raise ProfileError(f"no profile is named {name!r}.")

    def __repr__(self) -> str:
        return f"<Profile {self.name}>"


BASIC: Final[Profile] = Profile("basic", CORE | SIGNAL | DECL | IMPL_DEF, False, False, False)
ID: Final[Profile] = Profile("id", CORE | SIGNAL | DECL | IMPL_DEF, False, True, False)
EXTERNAL_DECLARATIONS: Final[Profile[Never]] = Profile(
    "external-declarations", CORE | EXTENDED | IMPL_DEF, True, True, False
)
FULL: Final[Profile[Never]] = Profile("full", CORE | EXTENDED | IMPL_DEF, True, True, True)
PROFILES: Final = (BASIC, ID, EXTERNAL_DECLARATIONS, FULL)
