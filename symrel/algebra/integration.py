"""Definite integrals: in closed form where one is known, and otherwise as an exact atom."""

from __future__ import annotations

from symrel.algebra.asymptotics import SMALL
from symrel.algebra.form import Form
from symrel.algebra.functions import exp, log
from symrel.algebra.generators import Symbol
from symrel.algebra.infinity import Extended, Infinity
from symrel.algebra.inversion import inverse_laplace
from symrel.algebra.laplace import Term, laplace, terms_in
from symrel.algebra.limits import approach, limit_along
from symrel.algebra.ratio import ONE, Ratio
from symrel.algebra.region import Region
from symrel.algebra.signs import sign
from symrel.algebra.substitution import integral_atom, substitute
from symrel.algebra.univariate import lower_multiplicity, partial_fractions, polynomial_in
from symrel.errors import UndecidedError, UndefinedError

_VARIABLE = Symbol("#integrated")


def integrate(form: Form, variable: Symbol, lower: Extended, upper: Extended, region: Region) -> Extended:
    """The integral over `variable`, which the bounds must not hold. `region` is for the other symbols."""
    try:
        primitive = antiderivative(form, variable)
    except UndecidedError:
        found = _rational_antiderivative(form, variable, lower, upper, region)
        if found is None:
            bounds = tuple(bound for bound in (lower, upper) if isinstance(bound, Form))
            if len(bounds) < 2 or not variable.positive:
                raise UndecidedError("symrel knows no closed form for this integral") from None
            return integral_atom(form, variable, bounds)
        primitive = found
    start, end = (_end_value(primitive, variable, bound, region) for bound in (lower, upper))
    if isinstance(start, Infinity):
        if start == end:
            raise UndefinedError("the integral diverges at both ends")
        return Infinity(-start.sign)
    return end if isinstance(end, Infinity) else end - start


def antiderivative(form: Form, variable: Symbol) -> Form:
    """An antiderivative of an exponential polynomial."""
    terms = list(terms_in(form, variable))
    if any(term.modes for term in terms):
        transform = laplace(form, variable, Form.of(_VARIABLE)) / Ratio.of(_VARIABLE)
        return inverse_laplace(transform, _VARIABLE, Form.of(variable))
    return Form.sum(_integrated(term, Ratio.of(variable)) for term in terms)


def _integrated(term: Term, x: Ratio) -> Form:
    if not term.rate:
        return term.constant * (term.weight * x ** (term.power + 1) / (term.power + 1))
    polynomial, factor = Ratio.of(0), term.weight / term.rate
    for power in range(term.power, -1, -1):
        polynomial += factor * x**power
        factor *= -power / term.rate
    return term.constant * polynomial * exp(Form.of(term.rate * x))


def _end_value(primitive: Form, variable: Symbol, bound: Extended, region: Region) -> Extended:
    if isinstance(bound, Infinity):
        return limit_along(primitive, {variable: approach(bound, Form.of(SMALL))}, region).value
    return substitute(primitive, {variable: bound})


def _rational_antiderivative(
    form: Form, variable: Symbol, lower: Extended, upper: Extended, region: Region
) -> Form | None:
    """For a rational function whose poles are simple to name and lie outside the range."""
    ratio = form.ratio
    if ratio is None or any(variable in atom.symbols for atom in form.atoms) or isinstance(lower, Infinity):
        return None
    whole, fractions = partial_fractions(ratio, variable)
    integrals = (each / (power + 1) for power, each in enumerate(whole.coefficients(variable)))
    parts = [Form.of(polynomial_in(variable, [Ratio.of(0), *integrals]))]
    for fraction in fractions:
        side = _sign_between(Form.of(fraction.factor), variable, lower, upper, region)
        while fraction.multiplicity > 1:
            inner, fraction = lower_multiplicity(fraction, variable)
            parts.append(Form.of(inner.numerator / inner.factor**inner.multiplicity))
        weight = fraction.numerator / fraction.factor.derivative(variable)
        if side is None or variable in weight.symbols:
            return None
        parts.append(log(Form.of(fraction.factor * side)) * weight)
    return Form.sum(parts)


def _sign_between(factor: Form, variable: Symbol, lower: Form, upper: Extended, region: Region) -> int | None:
    """The sign of `factor` on the whole range, ends included, or None if it may vanish there."""
    x = Form.of(_VARIABLE)
    ends = [lower] if isinstance(upper, Infinity) else [lower, upper]
    place = lower + x * upper.sign if isinstance(upper, Infinity) else (lower + upper * x) / (x + ONE)
    signs = {sign(substitute(factor, {variable: value}), region) for value in (*ends, place)}
    return signs.pop() or None if len(signs) == 1 else None
