"""A pause of the cyclic garbage collector while many items are made.

New items are all alive, so the collector would only walk them again and again. Pausing it halves
the time of a parse. Where pauses overlap, the first to end restores the setting.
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
        self._holders = 0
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
        with self._lock:
            self._holders += 1
            if self._holders == 1:
                self._was_enabled = gc.isenabled()
                gc.disable()

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._holders = max(self._holders - 1, 0)
            # Resume at once, even if others still hold the pause: in a busy server the pauses
            # might overlap for ever.
            if self._was_enabled:
                self._was_enabled = False
                gc.enable()

    def reset(self) -> None:
        """Forget the pauses of threads that a fork left behind."""
        self._lock = threading.RLock()
        self._holders = 0
        self.__exit__()


collector_paused = _Pause()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=collector_paused.reset)
