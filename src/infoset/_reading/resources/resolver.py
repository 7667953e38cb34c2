"""The one door to what a document names, and the rules for who may pass."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from typing import TypeAlias

from infoset._base.arguments import require
from infoset._base.diagnostics import abridged, display_name
from infoset._base.errors import ResourceError
from infoset._base.hosts import Host, is_remote, is_web
from infoset._base.limits import Limits, exceeded
from infoset._base.requests import LargeFile, Purpose, Request, Resource, TooLarge, Unavailable
from infoset._reading.resources import files
from infoset._reading.resources.catalogs import Lookup, Match, default_catalogs, locate_catalog

_Path: TypeAlias = str | os.PathLike[str]

_LARGE = 2**17
_ALLOW = "Allow it with Resolver(roots=[...]) or --allow."
_MAP = "with Resolver(catalogs=[...]) or --catalog"


class Resolver:
    """Decides what a document may name, and reads it. It is safe to share, and it pickles.

    It reads regular files in and below the document's folder and `roots`; `.dtd`, `.ent` and
    `.mod` files anywhere, as parts of a DTD; what `catalogs` map, and what those files name below
    their own folder; and `http(s)` from `hosts`. `nearby=False`, for documents from strangers,
    leaves only `roots`, `catalogs` and `hosts`.

    `catalogs=None` means those in `XML_CATALOG_FILES`, or else the system's. A host is `name`,
    for any port, or `name:port`. One download may take `timeout` seconds and `max_download_bytes`.

    To read from elsewhere, override `open`.

    >>> import infoset
    >>> strict = infoset.Resolver(roots=["examples/book"], catalogs=[], nearby=False)
    >>> infoset.parse("examples/book/book.xml", infoset.FULL, resolver=strict).document_element
    <Element book at line ...>
    """

    def __init__(
        self,
        *,
        roots: Iterable[_Path] | _Path = (),
        catalogs: Iterable[_Path] | _Path | None = None,
        hosts: Iterable[str] | str = (),
        nearby: bool = True,
        timeout: float = 20.0,
        max_download_bytes: int = 64 * 2**20,
    ) -> None:
        if not 0 < timeout <= 10**6:
            raise ValueError(f"timeout must be above 0 and at most 1e6 seconds, not {timeout!r}")
        if max_download_bytes < 0:
            raise ValueError(f"max_download_bytes cannot be negative, as {max_download_bytes} is")
        self._roots = tuple(map(os.path.realpath, _paths(roots, "roots")))
        self._catalogs = (
            default_catalogs()
            if catalogs is None
            else tuple(map(locate_catalog, _paths(catalogs, "catalogs")))
        )
        self._hosts = tuple(map(Host.parse, [hosts] if isinstance(hosts, str) else hosts))
        self._nearby = nearby
        self._timeout = timeout
        self._max_download_bytes = max_download_bytes
        # For each file that a catalog led to, the folders in which it may name others.
        self._vouched: dict[str, set[str]] = {}

    def open(self, request: Request) -> Resource:
        """Read a resource, or raise `ResourceError`. Past `max_bytes`, raise `LimitError`."""
        require("request", request, Request)
        found = self._answer(request, streams=False)
        assert isinstance(found, Resource)
        return found

    def _answer(self, request: Request, streams: bool) -> Resource | LargeFile:
        lookup = Lookup(self._catalogs)
        match = lookup.find(request)
        try:
            return self._read(request, match, streams)
        except Unavailable as problem:
            name = abridged(request.reference or request.uri or "", 200)
            if match is not None:
                name += f", which a catalog maps to {abridged(display_name(match.uri), 200)}"
            message = " ".join([f"cannot read {name}: {problem}", *lookup.skipped.values()])
            raise ResourceError(message) from None
        except TooLarge:
            limits = Limits(max_input_bytes=request.max_bytes or 0)
            what = f"{abridged(request.reference, 200)} is too large"
            raise exceeded(limits, "max_input_bytes", what, None) from None

    def _read(self, request: Request, match: Match | None, streams: bool) -> Resource | LargeFile:
        uri = request.uri if match is None else match.uri
        if uri is None:
            raise Unavailable(
                "it is relative, and the document has no base URI. "
                "Parse a file, or give one with base_uri= or --base-uri."
            )
        if is_web(uri):
            # Loaded on first use: it brings in sockets, TLS and the email package.
            from infoset._reading.resources.web import download

            return download(uri, request, self._hosts, self._timeout, self._max_download_bytes)
        path = files.path_of(uri)
        if path is None:
            raise Unavailable(f"it is neither a local file nor http(s). Map it to one {_MAP}.")
        if match is None:
            self._check_share(path, request)
        file = files.File(path)
        if match is None:
            folders = self._check(file, request)
        else:
            folders = [match.folder or os.path.dirname(path)]
            if match.folder is not None and not _belongs(file, match.folder, request):
                raise Unavailable(
                    f"it leads out of the folder that the catalog gives. Map it alone {_MAP}."
                )
        is_dtd = request.purpose is Purpose.DECLARATIONS and file.holds_declarations
        found: Resource | LargeFile
        if streams and (status := file.status()).st_size > _LARGE:
            found = LargeFile(uri, (status.st_dev, status.st_ino), _chunks(file, status, request))
        else:
            read = file.read_declarations if is_dtd else file.read
            found = Resource(uri, read(request.max_bytes))
        if folders:
            self._vouched.setdefault(path, set()).update(folders)
        return found

    def _check_share(self, path: str, request: Request) -> None:
        """A file on another machine is not even looked at, unless the user has chosen its share."""
        if (share := files.share_of(path)) is not None:
            document = request.document_uri and files.path_of(request.document_uri)
            chosen = [*self._roots, *self._vouched.copy(), document if self._nearby else None]
            if share not in map(files.share_of, chosen):
                raise Unavailable(f"it is on another network share than the document. {_ALLOW}")

    def _check(self, file: files.File, request: Request) -> list[str]:
        """Refuse a file that no rule allows. Gives the catalogs' folders that it belongs to."""
        referrer = request.referrer and files.path_of(request.referrer)
        vouched = tuple(self._vouched.get(referrer or "", ()))
        folders = [folder for folder in vouched if _belongs(file, folder, request)]
        if folders:
            return folders
        if is_remote(request.referrer) or is_remote(request.document_uri):
            raise Unavailable(f"a remote resource may not name a local file. Map it {_MAP}.")
        if self._nearby and request.purpose is Purpose.DECLARATIONS and file.holds_declarations:
            return []
        if any(map(file.is_within, self._roots)):
            return []
        if not self._nearby:
            raise Unavailable(f"it is outside the roots, and nearby=False (--no-nearby). {_ALLOW}")
        document = request.document_uri and files.path_of(request.document_uri, keep_slash=True)
        # What comes from /dev/stdin has no folder of its own.
        if not document or os.path.dirname(document) == "/dev":
            raise Unavailable(f"the document is not from a file, so it has no folder. {_ALLOW}")
        if not file.is_within(os.path.dirname(document)):
            raise Unavailable(f"it is outside the document's folder. {_ALLOW}")
        return []

    def __getstate__(self) -> dict[str, object]:
        return {
            **vars(self),
            "_vouched": {path: set(each) for path, each in self._vouched.copy().items()},
        }

    def __repr__(self) -> str:
        return (
            f"{type(self).__name__}(roots={list(self._roots)}, catalogs={list(self._catalogs)}, "
            f"hosts={[str(host) for host in self._hosts]}, nearby={self._nearby})"
        )


def open_large(resolver: Resolver, request: Request) -> Resource | LargeFile:
    """As `resolver.open`. If that is not overridden, a large local file is left to be streamed."""
    if getattr(resolver.open, "__func__", None) is Resolver.open:
        return resolver._answer(request, streams=True)
    return checked(resolver.open(request))


def checked(answer: Resource) -> Resource:
    """What the `open` of a user's resolver returned."""
    require("what a resolver opens", answer, Resource)
    return answer


def _chunks(file: files.File, status: os.stat_result, request: Request) -> Iterator[bytes]:
    try:
        yield from file.chunks(status)
    except Unavailable as problem:
        raise ResourceError(f"cannot read {abridged(request.reference, 200)}: {problem}") from None


def _paths(given: Iterable[_Path] | _Path, argument: str) -> list[str]:
    """One path stands for itself: as a sequence of characters it would hold the root, "/"."""
    paths = list(map(os.fsdecode, [given] if isinstance(given, str | os.PathLike) else given))
    if "" in paths:
        raise ValueError(f'{argument} holds an empty path. For the working folder, write ".".')
    return paths


def _belongs(file: files.File, folder: str, request: Request) -> bool:
    """Whether a file is in a folder that a catalog vouches for.

    Distributions link modules of a DTD to other folders, as Debian does with DocBook's.
    """
    linked = request.purpose is Purpose.DECLARATIONS and file.holds_declarations
    return file.is_within(folder) or (linked and files.is_below(file.path, folder))
