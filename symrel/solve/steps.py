"""A result, and how the solver reached it.

A `Step` is told in words. A `Stage` is a piece of mathematics with all its inputs, from which `workings` writes a
derivation and a short form. A stage knows the value at which it arrives, so a result that was changed afterwards is
never mistaken for it.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from symrel.algebra.forms.form import Form
from symrel.algebra.polynomials.ratio import Ratio
from symrel.compiler.chains.markov import Markov, Row
from symrel.formula.meaning.values import Value


@dataclass(frozen=True)
class Step:
    """A sentence, with the named values or the chain that it speaks of."""

    text: str
    values: tuple[tuple[str, Value], ...] = ()
    chain: Markov | None = None


@dataclass(frozen=True, eq=False)
class Stage:
    value: Value | None
    """None in a sketch, which leaves the last and costly arithmetic undone."""


@dataclass(frozen=True)
class Result:
    value: Value
    method: str
    steps: tuple[Step | Stage, ...] = ()
    is_large: bool = False
    """Whether its chain took floating point. With symbols in it, that chain has no closed form of any use."""


def reached(stage: Stage, method: str, is_large: bool = False) -> Result:
    assert stage.value is not None
    return Result(stage.value, method, (stage,), is_large)


@dataclass(frozen=True, eq=False)
class Balance(Stage):
    """The long-run mean of what each state adds to the measure."""

    chain: Markov
    reward: Row


@dataclass(frozen=True, eq=False)
class Passage(Stage):
    """The mean time until a chain is down."""

    chain: Markov


@dataclass(frozen=True, eq=False)
class Transformed(Stage):
    """The mean reward at a time, from its Laplace transform."""

    chain: Markov
    reward: Row
    transform: Ratio


@dataclass(frozen=True, eq=False)
class Integral(Stage):
    """Of the reliability over all time."""

    curve: Result


@dataclass(frozen=True, eq=False)
class Average(Stage):
    """Over a cycle of tests. Each phase has a length, and a curve in the time since it began."""

    phases: Callable[[], Sequence[tuple[Form, Result]]]
    subject: str
    is_known: bool = True
    """Whether the solver has the curves. Otherwise they cost more work, which only a reader is worth."""


@dataclass(frozen=True, eq=False)
class InSeries(Stage):
    modules: tuple[Result, ...]


@dataclass(frozen=True, eq=False)
class Complement(Stage):
    of: Result | Stage


@dataclass(frozen=True, eq=False)
class PerFailure(Stage):
    """The share of time that a measure gives, or all time, over the frequency of failures."""

    measure: str
    share: Result | None
    frequency: Result


@dataclass(frozen=True, eq=False)
class PerDemand(Stage):
    """The rate of demands times the unavailability."""

    rate: Form
    unavailability: Result
