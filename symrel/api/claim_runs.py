"""Checking many claims: here, in worker processes with a time limit, or on any executor."""

from __future__ import annotations

import pickle
from collections.abc import Callable, Sequence
from concurrent.futures import Executor, as_completed
from pathlib import Path
from tempfile import TemporaryDirectory

from symrel.api.signals import tidy_exit
from symrel.api.workers import check_timeout, in_turn, in_worker, result_of, worker_pool
from symrel.errors import InputError, LimitError
from symrel.limits import MOST_TERMS_FOR_A_CLAIM
from symrel.model.study import Claim, Study
from symrel.query.workspace import Workspace
from symrel.solve.budget import Budget
from symrel.verify.outcome import Outcome
from symrel.verify.referee import Progress, advanced, checked

CHECKING = Budget(work=2e9, terms=MOST_TERMS_FOR_A_CLAIM)
"""A claim can still be tested at points, so it gives up on a closed form sooner than a query does."""


def check_all(
    claims: Sequence[tuple[Study, Claim]],
    timeout: float | None = None,
    executor: Executor | None = None,
    on_done: Callable[[int, Outcome], None] = lambda place, outcome: None,
) -> list[Outcome]:
    check_timeout(timeout)
    studies = dict.fromkeys(study for study, _ in claims)
    if executor is not None and timeout is not None:
        raise InputError("an executor's workers cannot be stopped from here", "Give a timeout or an executor.")
    if executor is None and timeout is None:
        workspaces = {study: Workspace(study, CHECKING) for study in studies}
        return [in_turn(checked, workspaces[study], claim) for study, claim in claims]
    packed = {study: pickle.dumps((study, CHECKING)) for study in studies}
    if executor is not None:
        futures = [executor.submit(in_worker, checked, packed[study], claim) for study, claim in claims]
        return [future.result() for future in futures]
    assert timeout is not None
    outcomes: dict[int, Outcome] = {}
    with tidy_exit(), TemporaryDirectory(prefix="symrel-") as folder, worker_pool(len(claims)) as submit:
        records = [Path(folder, str(place)) for place in range(len(claims))]
        places = {
            submit(in_worker, (_in_stages, packed[study], (claim, records[place])), timeout): place
            for place, (study, claim) in enumerate(claims)
        }
        for future in as_completed(places):
            place = places[future]
            try:
                outcomes[place] = result_of(future, timeout)
            except LimitError as error:
                outcomes[place] = _last_stage(claims[place][1], records[place]).cut_short(error.cause)
            on_done(place, outcomes[place])
    return [outcomes[place] for place in range(len(claims))]


def _in_stages(workspace: Workspace, task: tuple[Claim, Path]) -> Outcome:
    """One worker takes all stages, which share its solutions. It records each, because it may be ended at any time."""
    claim, record = task
    progress, draft = Progress(claim), record.with_suffix(".draft")
    while not (progress := advanced(workspace, progress)).is_done:
        draft.write_bytes(pickle.dumps((progress.stage, progress.findings)))
        draft.replace(record)
    return progress.outcome


def _last_stage(claim: Claim, record: Path) -> Progress:
    return Progress(claim, *pickle.loads(record.read_bytes())) if record.exists() else Progress(claim)
