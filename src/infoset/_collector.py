"""A pause of the cyclic garbage collector while many items are made.

New items are all alive, so the collector would only walk them again and again. Pausing it halves
the time of a parse. Where threads' pauses overlap, the first to end restores the setting.
"""

from __future__ import annotations

import gc
import os
import sys
import threading

_SLACK_BLOCKS = 2_000_000


class _Pause:
    def __init__(self) -> None:
        self._lock = threading.RLock()
        self._depths: dict[int, int] = {}
        self._was_enabled = False
        self._low_water = sys.getallocatedblocks()

    def catch_up(self) -> None:
        """Collect if the heap has doubled. Call it before a long pause.

        The collector's own schedule counts its runs, and a whole parse makes just one. Left to it,
        a loop over large files would pile up twenty dead documents.
        """
        if gc.isenabled():
            blocks = sys.getallocatedblocks()
            if blocks > 2 * self._low_water + _SLACK_BLOCKS:
                gc.collect()
                self._low_water = sys.getallocatedblocks()
            else:
                self._low_water = min(self._low_water, blocks)

    def __enter__(self) -> None:
        thread = threading.get_ident()
        with self._lock:
            if not self._depths:
                self._was_enabled = gc.isenabled()
                gc.disable()
            self._depths[thread] = self._depths.get(thread, 0) + 1

    def __exit__(self, *_: object) -> None:
        thread = threading.get_ident()
        with self._lock:
            depth = self._depths.pop(thread, 1) - 1
            if depth:
                self._depths[thread] = depth
            elif self._was_enabled:
                # Even if other threads still pause: in a busy server they might overlap for ever.
                self._was_enabled = False
                gc.enable()

    def reset(self) -> None:
        """Forget the pauses of threads that a fork left behind."""
        self._lock = threading.RLock()
        self._depths = {}
        self.__exit__()


collector_paused = _Pause()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=collector_paused.reset)
