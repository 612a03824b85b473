"""Timing one piece of work in a fresh process, so that caches are cold and peak memory is its own."""

import gc
import importlib
import multiprocessing
import os
import resource
import signal
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

from pebble import ProcessExpired, concurrent

from symrel.errors import LimitError

LIBRARIES = ("numpy", "networkx", "oxidd.bdd", "oxidd.zbdd", "defusedxml.ElementTree", "lark", "z3")
SHORT = 30
"""Work that takes fewer seconds than this is run three times, and the median counts."""


@dataclass(frozen=True)
class Run:
    seconds: float
    megabytes: float = 0
    answer: object = None
    is_cut_off: bool = False
    is_refused: bool = False


class Clock:
    """Work starts and stops it around the part that counts."""

    def __init__(self, limit):
        self.limit = limit

    def __enter__(self):
        self.start = time.perf_counter()

    def __exit__(self, *error):
        self.seconds = time.perf_counter() - self.start
        self.megabytes = (
            max(resource.getrusage(who).ru_maxrss for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)) / 1024
        )


def timed(work, *arguments, limit):
    """`work(clock, *arguments)` gives the answer."""
    runs = [_once(work, arguments, limit)]
    while runs[0].seconds < SHORT and not runs[0].is_cut_off and len(runs) < 3:
        runs.append(_once(work, arguments, limit))
    return sorted(runs, key=lambda run: run.seconds)[len(runs) // 2]


def command(clock, *words, codes=(0,)):
    """As a whole process. The answer is what it prints."""
    with tempfile.NamedTemporaryFile("r") as record:
        call = [sys.executable, "-S", Path(__file__).with_name("whole_process.py"), record.name, *words]
        with subprocess.Popen(call, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, process_group=0) as run:
            try:
                output, errors = run.communicate(timeout=clock.limit)
            except BaseException:
                os.killpg(run.pid, signal.SIGKILL)
                raise
        clock.seconds, kilobytes = map(float, record.read().split())
    clock.megabytes = kilobytes / 1024
    if run.returncode not in codes:
        raise LimitError(errors) if run.returncode == 3 else RuntimeError(errors)
    return output


def load_symrel():
    """Imports are start-up, which is measured apart."""
    for name in (
        *LIBRARIES,
        "symrel.api.study",
        "symrel.api.system",
        "symrel.formats.openpsa.trees",
        "symrel.formats.prism.catalogue",
    ):
        importlib.import_module(name)
    importlib.import_module("symrel").System(
        structure="A", components={"A": {"failure": "x", "repair": "y"}}
    ).availability()
    gc.collect()  # the imports leave a full collection due


def _once(work, arguments, limit):
    start = concurrent.process(timeout=limit + 5, context=multiprocessing.get_context("spawn"))(_measured)
    try:
        return start(work, arguments, limit).result()
    except (TimeoutError, ProcessExpired, subprocess.TimeoutExpired):
        return Run(limit, is_cut_off=True)
    except LimitError:
        return Run(limit, is_cut_off=True, is_refused=True)


def _measured(work, arguments, limit):
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # Storm prints warnings there
    sys.set_int_max_str_digits(0)
    clock = Clock(limit)
    answer = work(clock, *arguments)
    return Run(clock.seconds, clock.megabytes, answer)
