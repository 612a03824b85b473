"""Measures that are formulas of other measures. A kind of model has them by putting these tables into its own."""

from __future__ import annotations

from fractions import Fraction

from symrel.algebra.forms.form import Form
from symrel.algebra.forms.infinity import Extended, Infinity
from symrel.algebra.regions.region import Region
from symrel.algebra.regions.whole_parts import reached
from symrel.errors import UndefinedError
from symrel.formula.meaning.values import finite
from symrel.solve import steps
from symrel.solve.kinds.solver import Asked, Method, Solver, changed
from symrel.solve.steps import Result


def same_as(name: str) -> Method:
    return lambda solver, asked: solver.measure(name, asked.subject, asked.time)


def complement_of(name: str) -> Method:
    def method(solver: Solver, asked: Asked) -> Result:
        other = solver.measure(name, time=asked.time)
        return steps.reached(steps.Complement(1 - finite(other.value), other), other.method, other.is_large)

    return method


def _integrity_level(name: str, powers: range) -> Method:
    """Levels 1 to 4 need a value below 10 to the minus these."""

    def level(value: Extended) -> Form:
        return Form.sum(1 - reached(finite(value), Form.of(Fraction(1, 10**power)), Region()) for power in powers)

    return lambda solver, _: changed(solver.measure(name), level)


def _time_per_failure(share: str = "") -> Method:
    """The long-run share of time in some condition, over the frequency of failures."""

    def method(solver: Solver, _: Asked) -> Result:
        part, frequency = solver.measure(share) if share else None, solver.measure("frequency")
        value = _quotient(finite(part.value) if part else Form.of(1), finite(frequency.value))
        return steps.reached(steps.PerFailure(value, share, part, frequency), frequency.method, frequency.is_large)

    return method


def _quotient(share: Form, frequency: Form) -> Extended:
    if not (share or frequency):
        raise UndefinedError("in the long run this system neither fails nor spends time in that condition")
    return share / frequency if frequency else Infinity()


FROM_AVAILABILITY: dict[str, Method] = {
    "unavailability": complement_of("availability"),
    "pfd_avg": same_as("unavailability"),
    "sil": _integrity_level("pfd_avg", range(1, 5)),
}
FROM_FREQUENCY: dict[str, Method] = {
    "pfh": same_as("frequency"),
    "sil_high_demand": _integrity_level("pfh", range(5, 9)),
    "mtbf": _time_per_failure(),
    "mut": _time_per_failure("availability"),
    "mdt": _time_per_failure("unavailability"),
}
FROM_RELIABILITY: dict[str, Method] = {"unreliability": complement_of("reliability")}
