"""Parsed catalogs, kept between parses for as long as their files stay the same.

They hold only names. Whether a name may be read is judged by each resolver, each time.
"""

from __future__ import annotations

import os
import threading
import time
from collections import OrderedDict
from contextlib import suppress
from typing import NamedTuple

from infoset._base.requests import Resource, Unavailable
from infoset._reading.resources import files
from infoset._reading.resources.catalog_files import Catalog

MAX_CATALOGS = 512
MAX_BYTES = 16 * 2**20

_CLOCK_TICK_NS = 2 * 10**9
"""The coarsest time stamps of any file system. Two writes within a tick may look like one."""


class _Entry(NamedTuple):
    catalog: Catalog
    data: bytes
    stamp: tuple[int, ...] | None
    """`None` while the file is so new that its stamp proves nothing."""


_entries: OrderedDict[str, _Entry] = OrderedDict()
_lock = threading.Lock()


def _renew_lock() -> None:
    """A fork may leave the lock with a thread that is gone."""
    global _lock
    _lock = threading.Lock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_renew_lock)


def _stamp(status: os.stat_result) -> tuple[int, ...]:
    return status.st_dev, status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns


def load_catalog(uri: str) -> Catalog:
    """The catalog in a local file, as it is now. Raises `Unavailable`."""
    path = files.path_of(uri)
    if path is None:
        raise Unavailable("only local catalogs are read.")
    with _lock:
        entry = _entries.get(uri)
        if entry is not None:
            _entries.move_to_end(uri)
    with suppress(OSError):
        if entry is not None and entry.stamp == _stamp(os.stat(path)):
            return entry.catalog
    file = files.File(path)
    status = file.status()
    settled = time.time_ns() - max(status.st_mtime_ns, status.st_ctime_ns) > _CLOCK_TICK_NS
    data = file.read(None)
    identity = status.st_dev, status.st_ino
    if entry is not None and entry.data == data and entry.catalog.identity == identity:
        catalog = entry.catalog
    else:
        catalog = Catalog(Resource(uri, data), identity)
    with _lock:
        _entries[uri] = _Entry(catalog, data, _stamp(status) if settled else None)
        size = sum(len(each.data) for each in _entries.values())
        while len(_entries) > MAX_CATALOGS or (size > MAX_BYTES and len(_entries) > 1):
            size -= len(_entries.popitem(last=False)[1].data)
    return catalog
