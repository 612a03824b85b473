"""Signs of life on standard error."""

from __future__ import annotations

import itertools
import os
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_SLOW_SECONDS = 4


@contextmanager
def notice_if_slow(text: str) -> Iterator[None]:
    """By a signal and not a thread, because workers are forked meanwhile."""
    if not text or sys.platform == "win32":
        yield
        return
    signal.signal(signal.SIGALRM, lambda number, frame: os.write(2, f"{text}\n".encode()))
    signal.alarm(_SLOW_SECONDS)
    try:
        yield
    finally:
        signal.alarm(0)


@contextmanager
def progress(title: str, total: int) -> Iterator[Callable[..., None]]:
    """A bar, if there is a terminal. Gives the function to call after each piece of work.

    That may be handed a function which prints. The bar then makes way for it.
    """
    if not sys.stderr.isatty():
        yield lambda printing=None: printing and printing()
        return
    from rich.console import Console
    from rich.progress import Progress

    # No refresh thread: workers are forked while the bar is up.
    with Progress(console=Console(stderr=True), transient=True, auto_refresh=False, redirect_stdout=False) as bar:
        task = bar.add_task(title, total=total)
        steps = itertools.count()

        def advance(printing: Callable[[], None] | None = None) -> None:
            bar.update(task, advance=1, refresh=next(steps) % (1 + total // 200) == 0)
            if printing:
                bar.stop()
                printing()
                bar.start()

        yield advance
