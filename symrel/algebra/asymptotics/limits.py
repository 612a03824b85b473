"""Limits along one path, and expansions in a small parameter."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction

from symrel.algebra.asymptotics.expander import LOG_OF_SMALL, SMALL, Expander, with_enough_terms
from symrel.algebra.asymptotics.series import TooFewTermsError
from symrel.algebra.forms.form import Form
from symrel.algebra.forms.functions import exp
from symrel.algebra.forms.infinity import Extended, Infinity
from symrel.algebra.forms.substitution import replace_generators, substitute
from symrel.algebra.polynomials.generators import Symbol
from symrel.algebra.polynomials.ratio import Ratio
from symrel.algebra.regions.region import Region
from symrel.algebra.regions.signs import required_sign
from symrel.errors import UndecidedError


@dataclass(frozen=True)
class Limit:
    value: Extended
    assumed: tuple[Form, ...] = ()
    """The value holds where none of these is zero."""
    unproved: str = ""
    """The evidence, if the limit is not proved to exist."""


@dataclass(frozen=True)
class Expansion:
    """The first non-zero orders of a form, each with its power of the small parameter."""

    orders: tuple[tuple[Fraction, Form], ...]
    remainder: Fraction | None
    """The rest is of this order at most; None if nothing is left."""
    assumed: tuple[Form, ...] = ()
    is_rough: bool = False
    """If so, the rest is only known to be of a smaller order than the last term."""

    @property
    def value(self) -> Form:
        return Form.sum(term for _, term in self.orders)


def approach(target: Extended, step: Form, side: int = 1) -> Form:
    """A value that tends to `target` as the positive `step` tends to zero."""
    return target.sign / step if isinstance(target, Infinity) else target + step * side


def limit_along(form: Form, path: Mapping[Symbol, Form], region: Region) -> Limit:
    """The limit as `SMALL` shrinks to zero, with each symbol following its function of `SMALL`."""
    return with_enough_terms(substitute(form, path), region, _limit)


def scaled(form: Form, orders: Mapping[Symbol, int]) -> Form:
    """The form with each symbol x replaced by x * SMALL^order."""
    return substitute(form, {symbol: Form.of(symbol) * Ratio.of(SMALL) ** k for symbol, k in orders.items()})


def expansion(form: Form, orders: Mapping[Symbol, int], count: int, region: Region) -> Expansion:
    """The first `count` non-zero orders as each symbol shrinks like the small parameter to its order."""
    if not form:
        return Expansion((), None)
    return with_enough_terms(
        scaled(form, orders), region.without(orders), lambda expander: _expansion(expander, count), count + 1
    )


def leading_term(form: Form, orders: Mapping[Symbol, int], region: Region) -> tuple[Fraction, Form]:
    """The first order of `expansion` alone, which spares the search for the next. Zero has the order 0."""
    if not form:
        return Fraction(0), form
    return with_enough_terms(scaled(form, orders), region.without(orders), _leading_term)


def _leading_term(expander: Expander) -> tuple[Fraction, Form]:
    behaviour = expander.behaviour()
    if behaviour is None:
        raise UndecidedError("the formula has no expansion")
    leading = behaviour.series.leading
    expander.rely_on(leading)
    order = Fraction(behaviour.series.start, expander.ramification)
    return order, substitute(leading * exp(behaviour.growth), {SMALL: Form.of(1)})


def _limit(expander: Expander) -> Limit:
    behaviour = expander.behaviour(decay_is_zero=True)
    value: Extended = Form.of(0)
    if behaviour is not None and (behaviour.growth or behaviour.series.start <= 0):
        leading = behaviour.series.leading
        explodes = bool(behaviour.growth) or behaviour.series.start < 0
        if SMALL in leading.symbols:
            leading = replace_generators(leading, {LOG_OF_SMALL: -1 / Form.of(SMALL)})
            if not explodes:
                inner = with_enough_terms(leading, expander.region, _limit)
                return Limit(inner.value, (*expander.assumed, *inner.assumed))
            leading = expansion(leading, {}, 1, expander.region).value
        value = leading
        if explodes:
            expander.rely_on(leading)
            value = Infinity(required_sign(leading, expander.region))
    return Limit(value, tuple(expander.assumed))


def _expansion(expander: Expander, count: int) -> Expansion:
    behaviour = expander.behaviour()
    if behaviour is None:
        raise UndecidedError("the formula has no expansion")
    series, small = behaviour.series, Ratio.of(SMALL)
    found = [(series.start + place, term) for place, term in enumerate(series.terms) if term]
    scale = exp(behaviour.growth)
    kept = found[:count]
    remainder: int | None = found[count][0] if len(found) > count else series.end
    if len(found) <= count and not expander.form - scale * Form.sum(term * small**k for k, term in kept):
        remainder = None
    elif len(found) < count and (not found or expander.length < 8 * count + 16):
        raise TooFewTermsError
    elif len(found) == count and expander.length < 2 * count + 4:
        raise TooFewTermsError  # one more try at the exact order of the remainder
    if kept:
        expander.rely_on(kept[0][1])
    one = {SMALL: Form.of(1)}
    return Expansion(
        tuple((Fraction(k, expander.ramification), substitute(term * scale, one)) for k, term in kept),
        None if remainder is None else Fraction(remainder, expander.ramification),
        tuple(expander.assumed),
        expander.is_rough and remainder == series.end,
    )
