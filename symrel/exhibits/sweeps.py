"""Formulas as one parameter varies, for plots and tables."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction

from symrel.algebra.forms.form import Form
from symrel.algebra.polynomials.generators import Kind, Symbol
from symrel.errors import InputError, LimitError, SymrelError, UndefinedError
from symrel.exhibits.figures import Curves, Points
from symrel.formula.meaning.expression import expressed
from symrel.formula.meaning.scope import Scope
from symrel.formula.meaning.values import finite
from symrel.formula.tree import Name, Node
from symrel.model.family import SenselessSizesError
from symrel.model.study import Query, Sweep
from symrel.query.cases import bound
from symrel.query.derivation import derive
from symrel.query.sizes.instances import instance, needs_instance, with_usual_sizes
from symrel.query.workspace import StudyEvaluator, Workspace

POINTS = 161
_MOST_STEPS = 400


@dataclass(frozen=True)
class Swept:
    sweep: Sweep
    plot: Curves | None = None
    rows: tuple[tuple[str | None, ...], ...] = ()
    """For a table: each formula's digits at each value, or None where it has no value."""


def swept(workspace: Workspace, sweep: Sweep) -> Swept:
    if not sweep.is_plot:
        return Swept(
            sweep,
            rows=tuple(tuple(_digits(workspace, sweep, each, x) for each in sweep.formulas) for x in sweep.values),
        )
    low, high = (float(each.number or 0) for each in sweep.values)
    places = grid(low, high, "x" in sweep.logarithmic)
    curves = tuple((each.formula, _curve(workspace, sweep, each, places)) for each in sweep.formulas)
    return Swept(sweep, Curves(Name(name=sweep.variable), curves, sweep.logarithmic))


def grid(low: float, high: float, logarithmic: bool = False) -> list[float]:
    shares = (step / (POINTS - 1) for step in range(POINTS))
    return [float(f"{low * (high / low) ** k if logarithmic else low + (high - low) * k:.12g}") for k in shares]


def points_of(form: Form, variable: Symbol, places: list[float]) -> Points:
    import numpy as np  # slow to load

    from symrel.algebra.numerics.floats import values_at

    places = sorted({*places, *_beside_steps(form, variable, places[0], places[-1])})
    values = values_at(form, {variable: np.array(places)})
    return tuple((x, float(y)) for x, y in zip(places, values, strict=True) if math.isfinite(y))


def _beside_steps(form: Form, variable: Symbol, low: float, high: float) -> Iterator[float]:
    """Points on both sides of each jump of a whole part, or the teeth of a saw-tooth would be missed."""
    for atom in (each for each in form.atoms if each.kind is Kind.FLOOR):
        slope = atom.arguments[0].held.derivative(variable).number
        start = (atom.arguments[0] - Form.of(variable) * (slope or 0)).number
        if slope and start is not None:
            first, last = sorted(math.floor(start + slope * Fraction(end)) for end in (low, high))
            if last - first > _MOST_STEPS:
                raise InputError(f"the range holds more than {_MOST_STEPS} tests, too many to draw", "Narrow it.")
            sides = (
                float((k - start) / slope) + side * (high - low) / 10**6
                for k in range(first, last + 2)
                for side in (-1, 1)
            )
            yield from (each for each in sides if low < each < high)


def _curve(workspace: Workspace, sweep: Sweep, query: Query, places: list[float]) -> Points:
    points: Points = ()
    if sweep.variable in workspace.study.sizes:
        fewer = sorted({float(round(x)) for x in places[::4] if places[0] <= round(x) <= places[-1]})
    else:
        fewer = places[::4]
        with contextlib.suppress(LimitError, UndefinedError):
            if not _is_large(workspace, sweep, query, fewer[-1]):
                points = points_of(_closed_form(workspace, sweep, query.formula), Symbol(sweep.variable), places)
    if not points:  # with no closed form, the model is solved at each of fewer points
        found = ((x, _digits(workspace, sweep, query, Form.of(Fraction(repr(x))))) for x in fewer)
        points = tuple((x, float(y)) for x, y in found if y is not None and "inf" not in y)
    points = tuple(point for point in points if point[1] > 0 or "y" not in sweep.logarithmic)
    if not points:
        raise InputError(f"{query.text} has no value that can be plotted in this range")
    return points


def _is_large(workspace: Workspace, sweep: Sweep, query: Query, place: float) -> bool:
    """One point shows that, long before the search for a closed form would give up."""
    with contextlib.suppress(SymrelError):  # the closed form may do better, or has the better message
        _digits(workspace, sweep, query, Form.of(Fraction(repr(place))))
    return workspace.is_large(query.formula)


def _closed_form(workspace: Workspace, sweep: Sweep, formula: Node) -> Form:
    at = dict(sweep.at)
    if needs_instance(workspace.study, [formula]):
        found = instance(workspace, [formula], with_usual_sizes(workspace.study, at))
        workspace, [formula], at = found.workspace, found.formulas, found.at
    at[sweep.variable] = Name(name=sweep.variable)
    values = {Symbol(name): value for name, value in workspace.point(at).items() if name != sweep.variable}
    scope = bound(Scope(region=workspace.study.box), values, keep_ranges=False)
    form = finite(StudyEvaluator(workspace).value(formula, scope))
    if free := form.symbols - {Symbol(sweep.variable)}:
        raise InputError(f"'{min(free).name}' needs a value", "Give it one under 'at'.")
    return form


def _digits(workspace: Workspace, sweep: Sweep, query: Query, place: Form) -> str | None:
    at = {
        name: expressed(value)
        for name, value in workspace.point({**sweep.at, sweep.variable: expressed(place)}).items()
    }
    try:
        value = derive(workspace, replace(query, at=at, digits=sweep.digits)).value
    except (UndefinedError, SenselessSizesError):
        return None
    if value is None:
        raise InputError(f"{query.text} is not a number here", "Give each parameter a value under 'at'.")
    return value
