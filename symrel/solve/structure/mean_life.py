"""The mean life of independent units that are never repaired, as a certified number.

It is the integral of R(t), which one pass over the decision diagram gives. With t = exp(x), the trapezoidal rule
converges geometrically, and its error follows from a bound in a strip (Trefethen and Weideman, 2014, theorem 5.1).
That bound is at hand: at a complex time with the angle a, no unit's two probabilities exceed those at the real part by
more than a factor of sec a. The cost is that of a few hundred passes, where the closed form can have a term for every
set of units.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any, TypeVar, cast

from flint import arb, arb_series, ctx, fmpq

from symrel.algebra.numerics.balls import GUARD_BITS, certified, enclose
from symrel.compiler.independent_parts import Parts, Switch
from symrel.solve.steps import Result
from symrel.solve.structure.combination import down_probability

_FEWEST_BITS = 24
_Time = TypeVar("_Time", arb, arb_series)


def certified_mean_life(parts: Parts) -> Result | None:
    """None unless every part is a unit with a constant rate, and the system cannot outlive them all."""
    units = [each for each in parts.at_level if isinstance(each, Switch)]
    if len(units) < len(parts.at_level) or any(each.repair or each.lifetime or each.chain for each in units):
        return None
    if not (any(each.failure for each in units) and _ends_down(parts, units)):
        return None

    def value() -> arb:
        kinds = {each: place for place, each in enumerate(dict.fromkeys(units))}
        laws = [(enclose(each.chance).real, enclose(each.failure).real) for each in kinds]
        places = [kinds[each] for each in units]

        def survival(time: _Time) -> _Time:
            failed = [1 - chance * (-rate * time).exp() for chance, rate in laws]
            return cast(_Time, 1 - down_probability(parts.structure, [failed[place] for place in places]) + time * 0)

        return _area(survival, [laws[place][1] for place, each in zip(places, units, strict=True) if each.failure])

    return Result(certified(value), "integral of the reliability in ball arithmetic, over a decision diagram")


def _ends_down(parts: Parts, units: list[Switch]) -> bool:
    """Whether the system is down once its ageing units are, whatever the others do. Halves keep the sums exact."""
    last = [fmpq(1) if each.failure or not each.chance else fmpq(int(each.chance.number != 1), 2) for each in units]
    return bool(down_probability(parts.structure, last) == 1)


def _area(survival: Callable[[Any], Any], rates: list[arb]) -> arb:
    """Under a survival function that ends with the last of these rates."""
    bits, whole = max(ctx.prec - GUARD_BITS, _FEWEST_BITS), sum(rates, arb(0))
    step, error = _step(len(rates), bits)
    series = survival(arb_series([0, 1]))
    order = series.prec
    first = ((arb.fac_ui(order) / 2**bits).root(order) / (2 * whole)).mid()
    slowest = min(rates, key=arb.mid)
    end = (bits + (len(rates) * whole / slowest).log()) / slowest
    count = math.ceil(float((end / first).log() / step))
    times = [first * (step * k).exp() for k in range(count + 1)]
    # Before the first time R is its Taylor series, and its k-th derivative is at most (2 * whole) ** k.
    terms = [*(series[k] for k in range(order)), arb(0, ((2 * whole) ** order / arb.fac_ui(order)).upper())]
    before = step * sum((each * first**k / (k * step).expm1() for k, each in enumerate(terms, 1)), arb(0))
    # After the last time, the system works only if some unit does.
    after = sum(((-rate * times[-1]).exp() / rate for rate in rates), arb(0))
    rule = before + step * sum((time * survival(time) for time in times), arb(0)) + arb(0, after.upper())
    return rule / arb(1, error.upper())


def _step(units: int, bits: int) -> tuple[arb, arb]:
    """The longest step that gives so many bits, and the rule's relative error with it."""

    def longest(angle: float) -> float:
        return 2 * math.pi * angle / ((bits + 1) * math.log(2) - (units + 1) * math.log(math.cos(angle)))

    angle = max((1.5 * 0.9**k for k in range(60)), key=longest)
    step = arb(longest(angle))
    return step, 2 * arb(angle).sec() ** (units + 1) / (2 * arb.pi() * angle / step).expm1()
