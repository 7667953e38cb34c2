"""Parsed catalogs, kept between parses for as long as their files stay the same.

They hold only names. Whether a name may be read is judged by each resolver, each time.
"""

from __future__ import annotations

import os
from contextlib import suppress
from typing import NamedTuple

from infoset._base.bounded import BoundedCache
from infoset._base.requests import Resource, Unavailable
from infoset._reading.resources import files
from infoset._reading.resources.catalog_files import Catalog


class _Entry(NamedTuple):
    catalog: Catalog
    data: bytes
    path: str
    stamp: tuple[int, ...] | None


_entries: BoundedCache[str, _Entry] = BoundedCache(32 * 2**20, 512)


def load_catalog(uri: str) -> Catalog:
    """The catalog in a local file, as it is now. Raises `Unavailable`."""
    entry = _entries.get(uri)
    if entry is not None and entry.stamp is not None:
        with suppress(OSError):
            if entry.stamp == files.stamp_of(os.stat(entry.path)):
                return entry.catalog
    path = files.path_of(uri)
    if path is None:
        raise Unavailable("only local catalogs are read.")
    file = files.File(path)
    status = file.status()
    stamp, identity = files.stamp_of(status), (status.st_dev, status.st_ino)
    data = file.read(None)
    if entry is not None and entry.data == data and entry.catalog.identity == identity:
        catalog = entry.catalog
    else:
        catalog = Catalog(Resource(uri, data), identity)
    _entries.put(uri, _Entry(catalog, data, path, stamp), len(data) + catalog.size)
    return catalog
