"""HTTP from the hosts that are allowed, within a time and a size."""

from __future__ import annotations

import io
import socket
import time
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from http import HTTPStatus
from http.client import HTTPConnection, HTTPException, HTTPResponse, HTTPSConnection
from typing import TYPE_CHECKING, cast
from urllib.parse import quote

from infoset._base import uri as _uri
from infoset._base.diagnostics import abridged
from infoset._base.hosts import Host, is_web
from infoset._base.requests import Request, Resource, TooLarge, Unavailable

if TYPE_CHECKING:
    from _typeshed import WriteableBuffer

_MAX_REDIRECTS = 10
_MAX_INTERIM = 100
_REDIRECTS = (301, 302, 303, 307, 308)
_PIECE = 2**16
_URI_MARKS = "%/?:@!$&'()*+,;=[]#"


def download(
    uri: str, request: Request, hosts: Sequence[Host], timeout: float, max_bytes: int
) -> Resource:
    """Follow redirects to a resource. No host is looked up before it is found in `hosts`."""
    deadline = time.monotonic() + timeout
    headers = _headers(request)
    route = ""
    try:
        for _ in range(_MAX_REDIRECTS + 1):
            with _get(uri, hosts, headers, deadline) as response:
                target = response.getheader("Location")
                if response.status not in _REDIRECTS or target is None:
                    return _resource(uri, response, request.max_bytes, max_bytes)
            # http.client reads the bytes of a header as Latin-1.
            target = quote(target.strip(), _URI_MARKS, "latin-1").partition("#")[0]
            uri = _uri.resolve(target, uri) or target
            route = f"it redirects to {abridged(uri, 200)}, and "
        reason = f"that makes more than {_MAX_REDIRECTS} redirects."
    except Unavailable as problem:
        reason = str(problem)
    except TimeoutError:
        reason = (
            f"the server timed out: it took more than {timeout:g} seconds. "
            "Allow longer with Resolver(timeout=...)."
        )
    except OSError as fault:
        reason = f"the connection failed ({abridged(fault.strerror or str(fault), 200)})."
    except (HTTPException, ValueError) as fault:
        reason = f"the server's answer is cut off or is not HTTP ({type(fault).__name__})."
    raise Unavailable(route + reason)


def _headers(request: Request) -> dict[str, str]:
    headers = {"User-Agent": "infoset", "Accept": request.accept or "*/*", "Connection": "close"}
    if request.accept_language:
        headers["Accept-Language"] = request.accept_language
    for name, value in headers.items():
        if not (value.isascii() and value.isprintable()):
            raise Unavailable(f"an {name} header can hold only printable ASCII.")
    return headers


@contextmanager
def _get(
    uri: str, hosts: Sequence[Host], headers: dict[str, str], deadline: float
) -> Iterator[HTTPResponse]:
    scheme, authority, path, query, _ = _uri.split(uri)
    if not is_web(uri):
        raise Unavailable("a server may redirect only to http(s).")
    host = Host.of_authority(authority or "")
    if host is None:
        raise Unavailable("its host is malformed, or comes with a user name.")
    kind = HTTPConnection if (scheme or "").lower() == "http" else HTTPSConnection
    port = kind.default_port if host.port is None else host.port
    if not any(allowed.admits(host.name, port) for allowed in hosts):
        raise Unavailable(
            f"the host {host} is not allowed. Allow it with Resolver(hosts=[...]) or --allow-host, "
            "or map the name to a local file with Resolver(catalogs=[...]) or --catalog."
        )
    target = str(_uri.Parts(None, None, path or "/", query, None))
    with closing(kind(host.name, port, timeout=_time_left(deadline))) as connection:
        connection.request("GET", quote(target, _URI_MARKS, errors="replace"), headers=headers)
        timed = cast("socket.socket", _TimedSocket(connection.sock, deadline))
        with _FinalResponse(timed, method="GET") as response:
            response.begin()
            yield response


def _resource(uri: str, response: HTTPResponse, max_input: int | None, max_bytes: int) -> Resource:
    if response.status not in (200, 203):
        raise Unavailable(f"the server answered {response.status} {abridged(response.reason)}.")
    coding = response.getheader("Content-Encoding", "").strip().lower()
    if coding not in ("", "identity"):
        raise Unavailable(f"the server sent it as {abridged(coding)}, which was not asked for.")
    body = io.BytesIO()
    while True:
        size = body.tell() + (response.length or 0)
        if max_input is not None and max_input <= max_bytes and size > max_input:
            raise TooLarge
        if size > max_bytes:
            raise Unavailable(
                f"it is too large: a download is limited to {max_bytes:,} bytes. "
                "Lift the limit with Resolver(max_download_bytes=...)."
            )
        if not body.write(response.read1(_PIECE)):
            break
    if response.length:
        raise Unavailable(f"the server's answer is cut off {response.length:,} bytes early.")
    headers = response.headers
    media_type = headers.get_content_type() if "Content-Type" in headers else None
    return Resource(uri, body.getvalue(), headers.get_content_charset() or None, media_type)


def _time_left(deadline: float) -> float:
    left = deadline - time.monotonic()
    if left <= 0:
        raise TimeoutError
    return left


class _FinalResponse(HTTPResponse):
    """RFC 9110 15.2: any 1xx answers may come first. http.client passes over 100 alone."""

    def begin(self) -> None:
        for _ in range(_MAX_INTERIM):
            super().begin()
            if self.status >= HTTPStatus.OK or self.status == HTTPStatus.SWITCHING_PROTOCOLS:
                return
            # While it has headers, `begin` does nothing.
            self.headers = None  # type: ignore[assignment]
        raise Unavailable(f"the server sent {_MAX_INTERIM} interim answers, and no final one.")


class _TimedSocket(io.RawIOBase):
    """A socket with one deadline for all its reads, which a server cannot put off by dripping."""

    def __init__(self, connected: socket.socket, deadline: float) -> None:
        self._socket = connected
        self._deadline = deadline

    def makefile(self, mode: str) -> io.BufferedReader:
        return io.BufferedReader(self)

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: WriteableBuffer, /) -> int:
        self._socket.settimeout(_time_left(self._deadline))
        return self._socket.recv_into(buffer)
