"""Newton polyhedra: which terms of a function matter as several variables shrink to zero together.

Along a path x_i = c_i e^(w_i), the terms that lead are those on the face of the polyhedron that w selects. So finitely
many faces stand for all such paths (Bruno, Power Geometry, 2000).
"""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property

from symrel.algebra.asymptotics.expander import Expander, with_enough_terms
from symrel.algebra.asymptotics.limits import scaled
from symrel.algebra.asymptotics.series import Series
from symrel.algebra.forms.form import Form
from symrel.algebra.polynomials.generators import Atom, Kind, Symbol
from symrel.algebra.polynomials.ratio import ONE, ZERO, Ratio, common_ring, over_common_denominator
from symrel.algebra.regions.coefficient_signs import quick_sign
from symrel.algebra.regions.region import Condition, Region
from symrel.algebra.regions.signs import is_empty, is_real, sign
from symrel.errors import UndecidedError

Powers = tuple[int, ...]
_FLAT_POWER = 200
"""exp(-1/x) is smaller than any power of x; this one is high enough."""


@dataclass(frozen=True)
class Germ:
    """A function near the origin: known terms, and monomials that bound the rest up to a constant."""

    terms: dict[Powers, Form]
    bounds: tuple[Powers, ...]

    @cached_property
    def lowest(self) -> list[Powers]:
        return undominated(self.terms)

    @cached_property
    def vertices(self) -> dict[Powers, Powers]:
        """Each term that can outweigh all others, with orders of smallness under which it does."""
        found = {each: orders_favouring(each, [v for v in self.lowest if v != each], True) for each in self.lowest}
        return {vertex: orders for vertex, orders in found.items() if orders is not None}

    def outweighs(self, powers: Powers) -> bool:
        """Whether that monomial is negligible beside the sum of the vertices, along every path."""
        if any(each != powers and _divides(each, powers) for each in self.lowest):
            return True
        return orders_favouring(powers, self.lowest) is None

    def definite_sign(self, variables: Sequence[Symbol], region: Region) -> int | None:
        """The sign near the origin, if the function is proved to be as large there as its vertices."""
        if not self.terms or not all(map(self.outweighs, self.bounds)):
            return None
        faces = {
            powers: each for powers, each in self.terms.items() if powers in self.lowest and not self.outweighs(powers)
        }
        signs = {sign(self.terms[vertex], region) for vertex in self.vertices}
        if len(signs) > 1 or not (direction := signs.pop()):
            return None
        if all(sign(each, region) == direction for each in faces.values()):
            return direction
        whole, corners = (
            Form.sum(faces[each] * monomial(variables, each) for each in part) for part in (faces, self.vertices)
        )
        near = region.where(*(Condition(1 - 1000 * Form.of(variable), ">") for variable in variables))
        dips = near.where(Condition((10**6 * whole - corners) * direction, "<="))
        return direction if is_real(whole, near) and is_empty(dips) else None


def monomial(variables: Sequence[Symbol], powers: Powers) -> Ratio:
    return math.prod((Ratio.of(each) ** power for each, power in zip(variables, powers, strict=True)), start=ONE)


def undominated(all_powers: Collection[Powers]) -> list[Powers]:
    kept: list[Powers] = []
    for powers in sorted(all_powers, key=lambda each: (sum(each), each)):
        if not any(_divides(lower, powers) for lower in kept):
            kept.append(powers)
    return kept


def orders_favouring(powers: Powers, others: Collection[Powers], strictly: bool = False) -> Powers | None:
    """Positive orders under which that monomial is at least as large as each of the others, if any exist."""
    from symrel.algebra.regions.smt import smallest_orders  # z3 is slow to load

    gaps = [tuple(b - a for a, b in zip(powers, other, strict=True)) for other in others]
    return smallest_orders(len(powers), tuple(gaps), int(strictly))


def cleared(form: Form, variables: Sequence[Symbol], region: Region) -> tuple[Form, Form]:
    """Numerator and denominator as sums with polynomial coefficients, and with no exploding exponential."""
    coefficients = [*form.top.values(), *form.bottom.values()]
    ring = common_ring(coefficients)
    common = Ratio(ring, over_common_denominator(coefficients, ring)[1])
    for base in form.bottom:
        if all(
            _is_analytic(each - base, variables) or _flat_in(each - base, variables, region)
            for each in (*form.top, *form.bottom)
        ):
            top, bottom = (
                Form({key - base: value * common for key, value in terms.items()}) for terms in (form.top, form.bottom)
            )
            return top, bottom
    raise UndecidedError("an exponential has no limit of its own there")


def germ(function: Form, variables: Sequence[Symbol], region: Region, depth: int) -> Germ:
    """For one of the sums that `cleared` gives. `depth` Taylor orders are taken beyond the first."""
    if not all(_is_analytic_atom(atom, variables, region) for atom in function.atoms):
        raise UndecidedError("a function in the formula has no Taylor series there")
    smooth, bounds = {}, list[Powers]()
    for exponent, coefficient in function.top.items():
        if _is_analytic(exponent, variables):
            smooth[exponent] = coefficient
        else:
            flat = _flat_in(exponent, variables, region)
            bounds += [
                tuple(k + _FLAT_POWER * j for k, j in zip(each, flat, strict=True))
                for each in coefficient.collect(variables)
            ]
    part = Form(smooth)
    inside = [exponent.symbols for exponent in smooth] + [atom.symbols for atom in part.atoms]
    if part and any(not symbols.isdisjoint(variables) for symbols in inside):
        content = [_series(part, [variable], region, 1).start for variable in variables]
        series = _series(part, variables, region, depth + 1)
        spare = series.end - sum(content)
        bounds += [tuple(k + spare * (i == j) for j, k in enumerate(content)) for i in range(len(variables))]
        part = Form.sum(series.terms)
    terms: dict[Powers, Form] = {}
    for exponent, coefficient in part.top.items():
        for powers, each in coefficient.collect(variables).items():
            terms[powers] = Form({exponent: each}) + terms.get(powers, 0)
    return Germ(terms, tuple(bounds))


def _series(function: Form, variables: Sequence[Symbol], region: Region, length: int) -> Series:
    def taken(expander: Expander) -> Series:
        behaviour = expander.behaviour()
        assert behaviour is not None
        series = behaviour.series
        return Series(series.start, (series.leading, *(series[series.start + k] for k in range(1, length))))

    return with_enough_terms(scaled(function, dict.fromkeys(variables, 1)), region, taken, length + 2)


def _divides(lower: Powers, higher: Powers) -> bool:
    return all(a <= b for a, b in zip(lower, higher, strict=True))


def _at_origin(ratio: Ratio, variables: Sequence[Symbol]) -> Ratio:
    return ratio.replace(dict.fromkeys(variables, ZERO))


def _is_analytic(ratio: Ratio, variables: Sequence[Symbol]) -> bool:
    free_atoms = all(atom.symbols.isdisjoint(variables) for atom in ratio.ring.atoms)
    return free_atoms and bool(_at_origin(ratio.denominator, variables))


def _is_analytic_atom(atom: Atom, variables: Sequence[Symbol], region: Region) -> bool:
    if atom.symbols.isdisjoint(variables):
        return True
    ratios = [argument.ratio for argument in atom.arguments]
    if not all(ratio is not None and _is_analytic(ratio, variables) for ratio in ratios):
        return False
    start = Form.of(_at_origin(atom.arguments[0].held, variables))
    return atom.kind is Kind.MODE or (atom.kind in (Kind.SQRT, Kind.LOG) and quick_sign(start, region) == 1)


def _flat_in(exponent: Ratio, variables: Sequence[Symbol], region: Region) -> Powers:
    """For an exponential that vanishes faster than any power of some variables, which those are."""
    below = exponent.denominator.collect(variables)
    if len(below) > 1 or any(not atom.symbols.isdisjoint(variables) for atom in exponent.ring.atoms):
        return ()
    [(shift, scale)] = below.items()
    flat = [0] * len(variables)
    for powers, coefficient in exponent.numerator.collect(variables).items():
        net = [above - under for above, under in zip(powers, shift, strict=True)]
        if min(net) < 0 and sign(Form.of(coefficient / scale), region) != -1:
            return ()
        if max(net) <= 0:
            flat = [known or int(power < 0) for known, power in zip(flat, net, strict=True)]
    return tuple(flat) if any(flat) else ()
