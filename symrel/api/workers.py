"""Running work on a study: here, or in worker processes with a time limit.

FLINT and z3 cannot be interrupted from Python, so bounded work has to run in a process that can be ended.
"""

from __future__ import annotations

import os
import pickle
import signal
import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future
from contextlib import contextmanager
from functools import lru_cache
from typing import Any, TypeVar

from symrel.algebra.numerics.precision import exclusive
from symrel.api.processes import context
from symrel.api.signals import tidy_exit
from symrel.errors import InputError, LimitError, SymrelWarning, warn
from symrel.query.workspace import Workspace

_SET_PARENT_DEATH_SIGNAL = 1
_Task = TypeVar("_Task")
_Answer = TypeVar("_Answer")
_Submit = Callable[[Callable[..., Any], tuple[Any, ...], float | None], "Future[Any]"]


def check_timeout(timeout: float | None) -> None:
    if timeout is not None and not 0 < timeout < 1e9:
        raise InputError("the timeout must be a positive number of seconds")


def run_each(
    work: Callable[[Workspace, _Task], _Answer], workspace: Workspace, tasks: Sequence[_Task], timeout: float | None
) -> Iterator[_Answer | LimitError]:
    """Each task's answer in turn, or the limit that it met."""
    check_timeout(timeout)
    if timeout is None:
        for task in tasks:
            try:
                yield in_turn(work, workspace, task)
            except LimitError as error:
                yield error
        return
    packed = pickle.dumps((workspace.study, workspace.budget))
    with worker_pool(len(tasks)) as submit:
        for future in [submit(in_worker, (work, packed, task), timeout) for task in tasks]:
            try:
                yield result_of(future, timeout)
            except LimitError as error:
                yield error


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def worker_pool(tasks: int, *start: Any) -> Iterator[_Submit]:
    """`start` is a function and its arguments, for each worker to run first."""
    from pebble import ProcessPool  # slow to load

    pool = ProcessPool(
        max_workers=max(1, min(tasks, cores(), 8)), initializer=_start_worker, initargs=start, context=context()
    )
    with tidy_exit():
        try:
            yield lambda function, arguments, timeout: pool.schedule(
                _with_warnings, [function, *arguments], timeout=timeout
            )
        finally:
            pool.stop()
            pool.join()


def _start_worker(*start: Any) -> None:
    """Where the system can, it ends a worker whose parent is killed outright."""
    if start:
        start[0](*start[1:])
    if sys.platform == "linux":
        import ctypes

        ctypes.CDLL(None).prctl(_SET_PARENT_DEATH_SIGNAL, signal.SIGKILL)


def result_of(future: Future[Any], timeout: float) -> Any:
    from pebble import ProcessExpired

    try:
        answer, messages = future.result()
    except TimeoutError:
        raise LimitError(
            f"the time limit of {timeout:g} s was reached", "Raise --timeout, or give parameters values with --at."
        ) from None
    except (ProcessExpired, MemoryError) as error:
        raise _ended(getattr(error, "exitcode", None)) from None
    for message in messages:
        warn(message)
    return answer


def _ended(code: int | None) -> LimitError:
    """FLINT aborts where it gets no memory, and a system that has none left kills the largest process."""
    advice = "Give parameters values with --at."
    if code is None or code == -signal.SIGABRT:
        return LimitError("the worker ran out of memory", advice)
    name = next((each.name for each in signal.Signals if each == -code), "")
    if name == "SIGKILL":
        return LimitError("the worker was ended by the signal SIGKILL", f"If memory ran out: {advice}")
    return LimitError(
        f"the worker was ended by the signal {name}" if name else f"the worker stopped with the code {code}"
    )


def _with_warnings(function: Callable[..., _Answer], *arguments: Any) -> tuple[_Answer, list[str]]:
    """In a worker process, whose own warnings would not reach the caller's filters."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", SymrelWarning)
        answer = function(*arguments)
    return answer, [str(each.message) for each in caught if each.category is SymrelWarning]


def in_worker(work: Callable[[Workspace, _Task], _Answer], packed: bytes, task: _Task) -> _Answer:
    with exclusive():
        return work(_workspace(packed), task)


def in_turn(work: Callable[[Workspace, _Task], _Answer], workspace: Workspace, task: _Task) -> _Answer:
    with exclusive():
        return work(workspace, task)


@lru_cache(maxsize=8)
def _workspace(packed: bytes) -> Workspace:
    """Kept in the worker, so that one study's tasks share their solutions. The bytes are our own."""
    return Workspace(*pickle.loads(packed))
