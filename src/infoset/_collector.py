"""A pause of the cyclic garbage collector while many items are made.

New items are all alive, so the collector would only walk them again and again. Pausing it halves
the time of a parse. Where pauses overlap, the first to end restores the setting.
"""

from __future__ import annotations

import gc
import os
import threading


class _Pause:
    def __init__(self) -> None:
        self._lock = threading.RLock()
        self._holders = 0
        self._was_enabled = False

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
