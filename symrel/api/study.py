"""Studies, from a file or from Python."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from symrel.api.results import Check, Estimate, Result
from symrel.api.workers import check_all, run_each
from symrel.errors import InputError, LimitError, located
from symrel.formats.loading import read_any
from symrel.formats.study.claims import read_claim, read_query, read_trial
from symrel.formats.study.properties import declaring
from symrel.formats.study.reader import StudyReader
from symrel.model import study as description
from symrel.render.notation import Notation
from symrel.solve.derivation import derive
from symrel.solve.second_opinion import simulated
from symrel.solve.summary import summary
from symrel.solve.workspace import Workspace

if TYPE_CHECKING:
    from symrel.api.system import System


class Subject:
    """Something that formulas can be about: a study, or one of its models."""

    _study: description.Study
    _symbols: dict[str, Any]
    _folder: Path

    def _adopt(self, study: description.Study, symbols: dict[str, Any], folder: Path) -> None:
        self._study, self._symbols, self._folder = study, symbols, folder

    def _read(self, tables: Mapping[str, Any]) -> None:
        """From the tables of a study file, in which a `System` may stand for a model."""
        reader, parameters = StudyReader(), dict[str, description.Parameter]()

        def unwrapped(data: Any) -> Any:
            if isinstance(data, Subject):
                for key, symbol in data._symbols.items():
                    if reader.symbols.setdefault(key, symbol) != symbol:
                        raise InputError(f"two different SymPy symbols are both called '{key}'")
                if not data._study.focus:
                    raise InputError("a symrel.System is wanted here, and not a whole study")
                parameters.update(data._study.declared)
                return data._study.models[data._study.focus]
            if isinstance(data, Mapping):
                return {key: unwrapped(value) for key, value in data.items()}
            return list(map(unwrapped, data)) if type(data) in (list, tuple) else data

        with located(""):
            self._adopt(reader.study(unwrapped(tables), parameters), reader.symbols, Path())

    @cached_property
    def _workspace(self) -> Workspace:
        return Workspace(self._study)

    @cached_property
    def _notation(self) -> Notation:
        return Notation(self._study)

    def derive(
        self,
        query: Any,
        *,
        at: Mapping[Any, Any] | None = None,
        where: Sequence[Any] | str | None = None,
        small: Any = None,
        terms: int = 1,
        digits: int = 15,
        steps: bool = False,
        named: bool = False,
        timeout: float | None = None,
    ) -> Result:
        """The exact value of a formula that may name measures and definitions, as `symrel derive` gives it."""
        options = {
            "query": query,
            "at": at,
            "where": where,
            "small": small,
            "terms": terms,
            "digits": digits,
            "steps": steps,
            "named": named,
        }
        study = declaring(self._study, [query])
        return self._derived(options, self._workspace if study is self._study else Workspace(study), timeout)

    def simulate(
        self, query: str, *, at: Mapping[Any, Any] | None = None, runs: int = 10_000, seed: int = 0, horizon: Any = None
    ) -> Estimate:
        """A second opinion on one measure, as `symrel simulate` gives it."""
        options = {"query": query, "at": at, "runs": runs, "seed": seed, "horizon": horizon}
        with located(""):
            return Estimate(simulated(self._workspace, read_trial(options, self._study, dict(self._symbols))))

    def _repr_markdown_(self) -> str:
        from symrel.render.report import content, markdown, models  # only a notebook needs them
        from symrel.render.report.blocks import Heading

        study, blocks = self._study, list(content.symbol_blocks(self._study))[1:]
        for name in [study.focus] if study.focus else study.models:
            blocks += [] if study.focus else [Heading(2, name)]
            blocks += models.model_blocks(name, study.models[name], summary(self._workspace, name), {})
        return markdown.for_notebook(blocks, study)

    def _derived(self, options: dict[str, Any], workspace: Workspace, timeout: float | None = None) -> Result:
        symbols = dict(self._symbols)
        with located(""):
            [answer] = run_each(derive, workspace, [read_query(options, workspace.study, symbols)], timeout)
        if isinstance(answer, LimitError):
            raise answer
        return Result(answer, self._notation, symbols)


class Study(Subject):
    """Parameters, models, definitions and claims. The keywords are the tables of a study file."""

    def __init__(self, *, models: Mapping[str, Any] | None = None, **tables: Any) -> None:
        self._read({**tables, "models": models or {}})

    @property
    def title(self) -> str:
        return self._study.title

    @cached_property
    def models(self) -> dict[str, System]:
        from symrel.api.system import System

        systems = {name: System.__new__(System) for name in self._study.models}
        for name, system in systems.items():
            system._adopt(replace(self._study, focus=name), self._symbols, self._folder)
        return systems

    def check(self, *, timeout: float | None = None, executor: Executor | None = None) -> list[Check]:
        """The verdict on each of the study's claims, in order. `timeout` bounds each claim."""
        outcomes = check_all([(self._study, claim) for claim in self._study.claims], timeout, executor)
        return [Check(outcome, self._notation) for outcome in outcomes]


def load(path: str | PathLike[str], *more: str | PathLike[str], **keys: Any) -> Study:
    """Read a study file, or a model in a supported format with the keys that a study may put beside `file`."""
    if not isinstance(path, str | PathLike):
        raise InputError(f"the path of a file is wanted, not {path!r}")
    study = Study.__new__(Study)
    study._adopt(read_any(Path(path), {"files": more, **keys}), {}, Path(path).parent)
    return study


def check(
    subject: Subject,
    claim: Any,
    *,
    measure: str | None = None,
    small: Any = None,
    where: Sequence[Any] | str | None = None,
    at: Mapping[Any, Any] | None = None,
    timeout: float | None = None,
) -> Check:
    """The verdict on one claim about a system or a study.

    The claim is text, a SymPy relation, or a Python function that is said to give `measure`.
    """
    if not isinstance(subject, Subject):
        raise InputError("the first argument must be a symrel.System or a symrel.Study")
    study, typeset = subject._study, None
    if callable(claim) and not hasattr(claim, "is_Relational"):
        from symrel.api.functions import function_claim

        claim, typeset = function_claim(subject, claim, measure, small is not None)
    elif measure is not None:
        raise InputError("'measure' is for a claim that is a Python function")
    with located(""):
        keys = {"says": claim, "small": small, "where": where, "at": at}
        read = read_claim(keys, study, "claim", subject._folder, dict(subject._symbols))
    [outcome] = check_all([(study, read)], timeout)
    return Check(outcome, subject._notation, typeset(read) if typeset else "")


def assert_holds(subject: Subject, claim: Any, **options: Any) -> Check:
    """`check` for a test: raises `AssertionError`, with the diagnosis, unless it is proved or supported."""
    __tracebackhide__ = True  # pytest then shows the caller's line
    result = check(subject, claim, **options)
    if not result:
        raise AssertionError(str(result))
    return result
