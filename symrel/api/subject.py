"""What a study and a system have in common: formulas can be derived from them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any

from symrel.api.claim_runs import check_all
from symrel.api.publishing import publish, tex_engine
from symrel.api.reporting import report_files
from symrel.api.results import Estimate, Result
from symrel.api.tables import read_tables
from symrel.api.workers import run_each
from symrel.errors import InputError, LimitError, located
from symrel.exhibits.summary import summary
from symrel.formats.study.claims import read_query, read_trial
from symrel.formats.study.properties import declaring
from symrel.formats.study.writing import with_absolute_paths
from symrel.model import study as description
from symrel.query.derivation import derive
from symrel.query.simulation import simulated
from symrel.query.workspace import Workspace
from symrel.render.notation import Notation


class Subject:
    """Something that formulas can be about: a study, or one of its models."""

    _name = "study"
    """That of its report's files."""
    _study: description.Study
    _symbols: dict[str, Any]
    _folder: Path
    _tables: Mapping[str, Any]
    """As a file would have them, with absolute paths."""

    def _adopt(
        self, study: description.Study, symbols: dict[str, Any], folder: Path, tables: Mapping[str, Any]
    ) -> None:
        self._study, self._symbols, self._folder, self._tables = study, symbols, folder, tables

    def _read(self, tables: Mapping[str, Any]) -> None:
        with located(""):
            study, symbols, written = read_tables(tables)
        self._adopt(study, symbols, Path(), with_absolute_paths(written, Path()))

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
        form: str = "short",
        large: Any = None,
    ) -> Result:
        """The exact value of a formula that may name measures and definitions, as `symrel derive` gives it.

        `at` gives parameters values, and `where` states conditions. `small` and `large` ask for the first `terms`
        terms of an expansion in a parameter or a ratio. `steps` records the derivation, `named` names the parts of
        a long formula, `form` is "short", "fraction" or "expanded", and `timeout` is in seconds.

        >>> pair.derive("unavailability", small=lam / mu).expr
        2*lambda**2/mu**2
        >>> unit.derive("laplace(reliability(t))").expr
        1/(lambda + s)
        """
        options = {
            "query": query,
            "at": at,
            "where": where,
            "small": small,
            "large": large,
            "terms": terms,
            "digits": digits,
            "steps": steps,
            "named": named,
            "form": form,
        }
        study = declaring(self._study, [query])
        workspace = self._workspace if study is self._study else Workspace(study)
        return self._derived(options, workspace, dict(self._symbols), timeout)

    def simulate(
        self, query: str, *, at: Mapping[Any, Any] | None = None, runs: int = 10_000, seed: int = 0, horizon: Any = None
    ) -> Estimate:
        """A second opinion on one measure, as `symrel simulate` gives it. Each parameter needs a value.

        >>> low, high = pair.simulate("mttf", at={lam: 1, mu: 1}).interval
        >>> low < 2 < high
        True
        """
        options = {"query": query, "at": at, "runs": runs, "seed": seed, "horizon": horizon}
        with located(""):
            return Estimate(simulated(self._workspace, read_trial(options, self._study, dict(self._symbols))))

    def report(
        self, folder: str | PathLike[str], *, name: str | None = None, pdf: bool = False, timeout: float | None = None
    ) -> list[Path]:
        """Write the report as `symrel report` does, in LaTeX and in Markdown, and return the paths of its files.

        A study's report holds what its `derive` and `claims` list. That of a system holds the measures that suit it.
        `name` starts the names of the files and of the LaTeX labels. It is that of the study's file, if there is one.

        >>> [path.name for path in pair.report("out")]
        ['system.tex', 'system-fragment.tex', 'system-macros.tex', 'system.md']
        """
        if name is not None and (not name or Path(name).name != name):
            raise InputError(f"'{name}' cannot start the name of a file")
        engine = tex_engine() if pdf else None
        study = _focused(self._study)
        outcomes = list(check_all([(study, claim) for claim in study.claims], timeout))
        files = report_files(name or study.focus or self._name, study, outcomes, timeout, engine)
        publish(Path(folder), files)
        return [Path(folder) / each for each in files]

    def _repr_markdown_(self) -> str:
        from symrel.render.report import content, markdown  # only a notebook needs them
        from symrel.render.report.blocks import Heading

        study, blocks = self._study, list(content.symbol_blocks(self._study))[1:]
        for name in [study.focus] if study.focus else study.models:
            blocks += [] if study.focus else [Heading(2, name)]
            blocks += content.described(study, name, summary(self._workspace, name), {})
        return markdown.for_notebook(blocks, study)

    def _derived(
        self, options: dict[str, Any], workspace: Workspace, symbols: dict[str, Any], timeout: float | None = None
    ) -> Result:
        with located(""):
            [answer] = run_each(derive, workspace, [read_query(options, workspace.study, symbols)], timeout)
        if isinstance(answer, LimitError):
            raise answer
        return Result(answer, self._notation, symbols)


def _focused(study: description.Study) -> description.Study:
    """A system that came from a study is reported without the rest of that study."""
    if not study.focus:
        return study
    models = {study.focus: study.models[study.focus]}
    transforms = {name: each for name, each in study.definitions.items() if name not in study.own_definitions}
    return replace(
        description.Study(declared=study.declared, models=models),
        focus=study.focus,
        laws=study.laws,
        definitions=transforms,
    )
