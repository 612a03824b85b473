"""Running a document's steps: here, in worker processes with a time limit, or on any executor."""

from __future__ import annotations

import pickle
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any

from symrel.algebra.numerics.precision import exclusive
from symrel.api.claim_runs import CHECKING
from symrel.api.workers import check_timeout, cores, result_of, worker_pool
from symrel.auditing.binding import Bound, against_model
from symrel.auditing.judge import opinion_on, with_proof
from symrel.auditing.reading.paper import Paper
from symrel.auditing.steps import Ruling, Status
from symrel.auditing.ways.case import Opinion
from symrel.errors import InputError, LimitError
from symrel.model.study import Study
from symrel.query.workspace import Workspace

_BATCH = 20
_HELD: list[Job] = []
"""In a worker process, the job that it was started with."""


@dataclass(frozen=True)
class Job:
    paper: Paper
    study: Study | None = None
    bounds: Sequence[Bound] = ()

    @cached_property
    def _workspace(self) -> Workspace | None:
        return Workspace(self.study, CHECKING) if self.study else None

    def finished(self, place: int, opinion: Opinion) -> Ruling:
        ruling = with_proof(opinion)
        if self._workspace is None:
            return ruling
        return against_model(self.paper, self.paper.links[place], self.bounds, self._workspace, ruling)

    def ruling(self, place: int) -> Ruling:
        with exclusive():
            return self.finished(place, opinion_on(self.paper, self.paper.links[place]))


def rulings_of(
    job: Job, places: Sequence[int], timeout: float | None, executor: Executor | None, on_done: Callable[[], None]
) -> dict[int, Ruling]:
    check_timeout(timeout)
    if executor is not None and timeout is not None:
        raise InputError("an executor's workers cannot be stopped from here", "Give a timeout or an executor.")
    if timeout is not None:
        return _in_time(job, places, timeout, on_done)
    if executor is None:
        return {place: job.ruling(place) for place in places}
    packed, size = pickle.dumps(job), max(_BATCH, len(places) // 50)
    futures = [executor.submit(_of_batch, packed, places[k : k + size]) for k in range(0, len(places), size)]
    return {place: ruling for future in futures for place, ruling in future.result().items()}


def _in_time(job: Job, places: Sequence[int], timeout: float, on_done: Callable[[], None]) -> dict[int, Ruling]:
    """The proof is a task of its own, so that what the points showed stands if it never ends."""
    rulings: dict[int, Ruling] = {}
    running: dict[Future[Any], tuple[int, Opinion | None]] = {}
    waiting = iter(places)
    with worker_pool(len(places), _hold, job) as submit:
        while len(rulings) < len(places):
            while len(running) < 3 * cores() and (place := next(waiting, None)) is not None:
                running[submit(_opinion, (place,), timeout / 2)] = (place, None)
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                place, opinion = running.pop(future)
                try:
                    answer = result_of(future, timeout)
                except LimitError as error:
                    answer = _cut_short(opinion, error.cause)
                if isinstance(answer, Opinion) and (answer.goal or job.bounds):
                    running[submit(_finished, (place, answer), timeout / 2)] = (place, answer)
                else:
                    rulings[place] = answer.ruling if isinstance(answer, Opinion) else answer
                    on_done()
    return rulings


def _cut_short(opinion: Opinion | None, cause: str) -> Ruling:
    if opinion is None:
        return Ruling(Status.UNDECIDED, cause)
    return replace(opinion.ruling, method=f"{opinion.ruling.method}; {cause} in the proof")


def _hold(job: Job) -> None:
    _HELD[:] = [job]


def _opinion(place: int) -> Opinion:
    return opinion_on(_HELD[0].paper, _HELD[0].paper.links[place])


def _finished(place: int, opinion: Opinion) -> Ruling:
    return _HELD[0].finished(place, opinion)


def _of_batch(packed: bytes, places: Sequence[int]) -> dict[int, Ruling]:
    return {place: _unpacked(packed).ruling(place) for place in places}


@lru_cache(maxsize=2)
def _unpacked(packed: bytes) -> Job:
    """The bytes are our own."""
    job: Job = pickle.loads(packed)
    return job
