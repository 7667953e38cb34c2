"""The exceptions and the warnings that the library raises."""

from __future__ import annotations

from collections.abc import Iterable

from infoset._base.diagnostics import Diagnostic, Location, placed


class InfosetError(Exception):
    """The base of our errors. `str()` gives the `location`, then the `message`."""

    message: str
    location: Location | None

    def __init__(self, message: str, location: Location | None = None) -> None:
        # The default pickling calls the class with `args`, then restores the attributes.
        super().__init__(message)
        self.message = message
        self.location = location

    def __str__(self) -> str:
        return placed(self.message, self.location)


class NotWellFormedError(InfosetError):
    """The input is not namespace well-formed XML."""


class ResourceError(InfosetError):
    """Something that a document names cannot, or may not, be read."""


class LimitError(InfosetError):
    """The input exceeds one of the `Limits`. The message names the field that lifts it."""


class XIncludeError(InfosetError):
    """An inclusion met a fatal error of XInclude."""


class _SeveralFaultsError(InfosetError):
    """An error that lists all the faults that were found, and not only the first."""

    diagnostics: tuple[Diagnostic, ...]

    def __init__(
        self, message: str, location: Location | None = None, diagnostics: Iterable[Diagnostic] = ()
    ) -> None:
        super().__init__(message, location)
        self.diagnostics = tuple(diagnostics)


class ValidationError(_SeveralFaultsError):
    """A required check failed. `diagnostics` holds all its findings."""


class ProfileError(InfosetError):
    """A profile is unknown, or cannot do what is asked of it."""


class BuilderError(InfosetError):
    """The named builder cannot give the exact infoset. The message names one that can."""


class ProfileTypeError(ProfileError, TypeError):
    """What was given for a profile, or for its name, is of another type."""


class BuilderTypeError(BuilderError, TypeError):
    """What was given for a builder is of another type."""


class MissingItemError(InfosetError):
    """An item that was asked for is not there."""


class EditError(InfosetError):
    """The changes cannot be made or saved. Nothing was written."""


class BindingError(_SeveralFaultsError):
    """A document does not fit a class. `diagnostics` holds every fault, in document order."""


class XPathError(InfosetError):
    """An expression is wrong or failed. `code` is the specifications' code, such as XPST0003."""

    code: str

    def __init__(
        self, message: str, location: Location | None = None, code: str = "FOER0000"
    ) -> None:
        super().__init__(message, location)
        self.code = code


class WriteError(InfosetError, ValueError):
    """An item cannot be made or written in the form or the encoding that was asked for."""


class LossWarning(UserWarning):
    """The output lacks something that the input has."""


class NamespaceWarning(UserWarning):
    """A name in no namespace found nothing, but elements of that name are in a default one."""


class UnexpandedEntityWarning(UserWarning):
    """Text was asked for, and part of it lies in an entity that was not read."""
