"""The four processor profiles, and profiles derived from them."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any, Final, Generic, Never, TypeAlias, cast, overload

from attrs import astuple, evolve, frozen

from infoset._base.arguments import require_fields
from infoset._base.diagnostics import abridged
from infoset._base.docstrings import documented
from infoset._base.errors import ProfileError, ProfileTypeError
from infoset._base.lazy import supply
from infoset._model.classes import CORE, DECL, EXTENDED, IMPL_DEF, SIGNAL, InfoClass
from infoset._model.items import Document
from infoset._model.values import U_co, Unknown

if TYPE_CHECKING:
    from infoset._model.checks import Check

Step: TypeAlias = Callable[[Document], Document]
"""Processing that a derived profile adds (section 5 of the Note)."""


@documented
@frozen(repr=False)
class Profile(Generic[U_co]):
    """One exact way to read a document: one of the Note's four, or one derived from them."""

    name: str
    """What messages and the command line call it."""
    provides: InfoClass
    """The classes of information that its results are sure to have."""
    reads_external: bool
    """Whether it reads the external DTD and external entities."""
    assigns_xml_id: bool
    """Whether it treats `xml:id` as an ID."""
    performs_xinclude: bool
    """Whether it replaces each `xi:include` with what that names."""
    checks: tuple[Check, ...] = ()
    """The validations that it runs on each document."""
    steps: tuple[Step, ...] = ()
    """The functions that it then applies to each document, in order."""
    forbids_further_validation: bool = False
    """Whether profiles derived from it may add no check."""

    def __attrs_post_init__(self) -> None:
        require_fields(self, str, "name")
        require_fields(self, InfoClass, "provides")
        require_fields(self, Iterable, "checks", "steps")

    @staticmethod
    def named(name: str, *, draft: int | None = None) -> Profile:
        """The profile with this name in the Note, or in the draft of the year `draft`.

        >>> Profile.named("modest"), Profile.named("basic"), Profile.named("basic", draft=2011)
        (<Profile external-declarations>, <Profile basic>, <Profile id>)
        """
        if not (isinstance(name, str) and isinstance(draft, int | None)):
            raise ProfileTypeError(f"expected a name and a year, not {name!r} and {draft!r}.")
        if draft not in _NAMES:
            years = ", ".join(str(year) for year in _NAMES if year)
            raise ProfileError(f"the Note has no draft of {draft!r}. Choose from {years}.")
        names = _NAMES[draft]
        key = "-".join(name.lower().replace("_", " ").split())
        found = names.get(key) or (_EARLY_NAMES.get(key) if draft is None else None)
        if found is None:
            where = "" if draft is None else f" in the text of {draft}"
            raise ProfileError(
                f"no profile is named '{abridged(name)}'{where}. Choose from {', '.join(names)}."
            )
        return found

    @property
    def base(self) -> Profile[U_co]:
        """The one of the four that this profile is, or is derived from."""
        rank = self.assigns_xml_id + self.reads_external + self.performs_xinclude
        return cast("Profile[U_co]", PROFILES[rank])

    @overload
    def derive(
        self,
        name: str,
        *,
        checks: Iterable[Check] = (),
        steps: Iterable[Callable[[Document[U_co]], Document[U_co]]] = (),
        forbid_further_validation: bool = False,
    ) -> Profile[U_co]: ...
    @overload
    def derive(
        self,
        name: str,
        *,
        checks: Iterable[Check] = (),
        steps: Iterable[Callable[[Document[U_co]], Document[Unknown]]],
        forbid_further_validation: bool = False,
    ) -> Profile[Unknown]: ...
    def derive(
        self,
        name: str,
        *,
        checks: Iterable[Check] = (),
        steps: Iterable[Callable[[Any], Document]] = (),
        forbid_further_validation: bool = False,
    ) -> Profile:
        """A profile that adds `checks` and `steps` to this one's. All checks run before any step.

        With `forbid_further_validation`, no profile derived from the new one may add a check.
        """
        from infoset._model.checks import admitted

        if not isinstance(name, str) or not name.strip():
            kind = ProfileError if isinstance(name, str) else ProfileTypeError
            raise kind(f"a profile needs a name, not {name!r}.")
        steps = tuple(steps)
        for step in steps:
            if not callable(step):
                raise TypeError(f"a step is a function from Document to Document, not {step!r}")
        return evolve(
            self,
            name=name,
            checks=self.checks + admitted(checks, self),
            steps=self.steps + steps,
            forbids_further_validation=self.forbids_further_validation or forbid_further_validation,
        )

    def describe(self) -> str:
        """What the profile requires, in the wording that section 6.1 of the Note recommends."""
        from infoset._model.profile_descriptions import describe

        return describe(self)

    def __reduce__(self) -> str | tuple[object, ...]:
        if self is self.base:
            return self.name.upper().replace("-", "_")
        return Profile, astuple(self, recurse=False)

    def __repr__(self) -> str:
        return f"<Profile {self.name}>"


supply(Document.__module__, Profile)

BASIC: Final[Profile] = Profile("basic", CORE | SIGNAL | DECL | IMPL_DEF, False, False, False)
ID: Final[Profile] = Profile("id", CORE | SIGNAL | DECL | IMPL_DEF, False, True, False)
EXTERNAL_DECLARATIONS: Final[Profile[Never]] = Profile(
    "external-declarations", CORE | EXTENDED | IMPL_DEF, True, True, False
)
FULL: Final[Profile[Never]] = Profile("full", CORE | EXTENDED | IMPL_DEF, True, True, True)
PROFILES: Final = (BASIC, ID, EXTERNAL_DECLARATIONS, FULL)

_FINAL_NAMES = {profile.name: profile for profile in PROFILES}
_EARLY_NAMES = dict(zip(("minimum", "basic", "modest", "recommended"), PROFILES, strict=True))
_NAMES = {
    None: _FINAL_NAMES,
    2010: _EARLY_NAMES,
    2011: _EARLY_NAMES,
    2012: _FINAL_NAMES,
    2014: _FINAL_NAMES,
}
