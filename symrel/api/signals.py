"""Ending at a signal without leaving anything behind."""

from __future__ import annotations

import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def tidy_exit() -> Iterator[None]:
    """Inside, a signal that would end the process at once raises `SystemExit`, so that clean-up runs.

    Only for code that never waits on FLINT or z3, because Python handles a signal only when they return.
    """
    is_main = threading.current_thread() is threading.main_thread()
    abrupt = [each for each in (signal.SIGINT, signal.SIGTERM) if is_main and signal.getsignal(each) == signal.SIG_DFL]
    for each in abrupt:
        signal.signal(each, lambda number, frame: sys.exit(128 + number))
    try:
        yield
    finally:
        for each in abrupt:
            signal.signal(each, signal.SIG_DFL)
