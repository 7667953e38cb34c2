"""Keeps dead documents from piling up.

Items point to their parents, so it is the cyclic collector that frees a document. Its schedule
counts objects, and a tree of many megabytes may be just a few. So we watch the large trees, free
those that are plainly dead, and run the collector when the rest have doubled in size.
"""

from __future__ import annotations

import gc
import sys
import weakref

from infoset._model.storage import stored

_LIGHTEST = 4096
_SLACK = 8 * 2**20
_BYTES_PER_BLOCK = 32
"""What may pile up for each object of the process, so that full collections stay a small cost."""


class _Watch:
    """Threads may race here. At worst a collection comes early or late."""

    def __init__(self) -> None:
        self.trees: list[tuple[weakref.ref[stored.Tree], int]] = []
        self.weight = 0
        """Of the trees in the list, of which some may have been freed."""
        self.floor = 0
        """The least that has been alive since the last full collection."""
        self.next_review = _SLACK

    def alive(self) -> int:
        self.trees = [entry for entry in self.trees if entry[0]() is not None]
        self.weight = sum(weight for _, weight in self.trees)
        self.floor = min(self.floor, self.weight)
        return self.weight

    def review(self) -> None:
        for reference, _ in self.trees:
            stored.reclaim(reference)
        if self.alive() > 2 * self.floor + _SLACK and gc.isenabled():
            gc.collect(1)
            blocks = getattr(sys, "getallocatedblocks", int)()
            if self.alive() > 2 * self.floor + _SLACK + _BYTES_PER_BLOCK * blocks:
                gc.collect()
                self.floor = self.alive()
        self.next_review = self.weight + max(_SLACK // 2, self.weight // 8)


_watch = _Watch()


def note(tree: stored.Tree) -> None:
    """Count a tree that has just been finished."""
    if (weight := tree.weight()) >= _LIGHTEST:
        _watch.trees.append((weakref.ref(tree), weight))
        _watch.weight += weight
        if len(_watch.trees) > 1 and _watch.weight - weight > _watch.next_review:
            _watch.review()


def make_room() -> None:
    """Call it before a tree is begun, when those before it are most likely dead."""
    if _watch.weight > _watch.next_review:
        _watch.review()
