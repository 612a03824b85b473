"""Studies, from a file or from Python."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from concurrent.futures import Executor
from dataclasses import replace
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any

from symrel.api.auditing import Audit, audit_of, study_jobs
from symrel.api.claim_runs import check_all
from symrel.api.publishing import replace_files
from symrel.api.results import Check
from symrel.api.subject import Subject
from symrel.api.system import System
from symrel.errors import InputError, SymrelWarning, located, some
from symrel.formats.loading import read_any
from symrel.formats.study.reader import StudyReader
from symrel.formats.study.toml import read_toml
from symrel.formats.study.writing import study_text, with_absolute_paths


class Study(Subject):
    """Parameters, models, definitions and claims. The keywords are the tables of a study file.

    A `System` may stand for a model, and a SymPy expression for a formula.

    >>> own = symrel.Study(models={"pair": pair, "unit": unit}, define={"gain": "pair.mttf / unit.mttf"})
    >>> own.derive("gain").expr
    (3*lambda + mu)/(2*lambda)
    """

    def __init__(self, *, models: Mapping[str, Any] | None = None, **tables: Any) -> None:
        self._read({**tables, "models": models or {}})

    @property
    def title(self) -> str:
        """The title that its report has.

        >>> study.title
        'Two pumps'
        """
        return self._study.title

    @cached_property
    def models(self) -> dict[str, System]:
        """Its systems by name.

        >>> study.models["pair"].mdt()
        1/mu
        """
        systems = {name: System.__new__(System) for name in self._study.models}
        for name, system in systems.items():
            system._adopt(replace(self._study, focus=name), self._symbols, self._folder, self._tables)
        return systems

    def check(self, *, timeout: float | None = None, executor: Executor | None = None) -> list[Check]:
        """The verdict on each of the study's claims, in order.

        `timeout` bounds each claim, in seconds. With it or with an `executor`, the claims run in parallel.

        >>> [each.verdict for each in study.check()]
        ['proved']
        """
        outcomes = check_all([(self._study, claim) for claim in self._study.claims], timeout, executor)
        return [Check(outcome, self._notation) for outcome in outcomes]

    def audit(self, *, timeout: float | None = None, executor: Executor | None = None) -> Audit:
        """Check the documents that its `audit` tables name against its models.

        >>> bound = symrel.Study(models={"pair": pair}, audit=[{"file": "note.tex", "names": {"M": "pair.mttf"}}])
        >>> [step.status for step in bound.audit()]
        ['proved', 'refuted']
        """
        return audit_of(self.title or self._name, list(study_jobs(self._study)), None, timeout, executor)

    def save(self, path: str | PathLike[str]) -> Path:
        """Write it as a study file that `load` and the commands read, and return the path. A file there is replaced.

        >>> symrel.load(study.save("two-pumps.toml")).derive("mdt").expr
        1/mu
        """
        target = Path(path)
        if target.suffix.lower() != ".toml":
            raise InputError(f"{target}: the name of a study file ends in .toml")
        with located(f"{target} is not written"):
            text = study_text(self._tables, target.parent)
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", SymrelWarning)  # they were given when it was made
                StudyReader().study(read_toml(study_text(self._tables, Path())))
        replace_files(target.parent, {target.name: text.encode()})
        return target

    def __repr__(self) -> str:
        study = self._study
        title = f" {study.title!r}" * bool(study.title)
        claims = f"{len(study.claims)} claim" + "s" * (len(study.claims) != 1)
        return f"<symrel.Study{title}: {some(study.models) or 'no model'}, with {claims}>"


def load(path: str | PathLike[str], *more: str | PathLike[str], **keys: Any) -> Study:
    """Read a study file, or a model in a supported format with the keys that a study may put beside `file`.

    >>> symrel.load(study.save("two-pumps.toml"))
    <symrel.Study 'Two pumps': 'pair', with 1 claim>
    """
    if not isinstance(path, str | PathLike):
        raise InputError(f"the path of a file is wanted, not {path!r}")
    found = read_any(Path(path), {"files": more, **keys})
    study = Study.__new__(Study)
    study._adopt(found, {}, Path(path).parent, with_absolute_paths(*found.source) if found.source else {})
    study._name = Path(path).stem
    return study
