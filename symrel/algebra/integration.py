"""Definite integrals: in closed form where one is known, and otherwise as an exact atom."""

from __future__ import annotations

from symrel.algebra.asymptotics import SMALL
from symrel.algebra.form import Form
from symrel.algebra.functions import exp, gamma, log, power
from symrel.algebra.generators import Atom, Kind, Symbol
from symrel.algebra.infinity import Extended, Infinity
from symrel.algebra.inversion import inverse_laplace
from symrel.algebra.laplace import Term, laplace, terms_in
from symrel.algebra.limits import approach, limit_along
from symrel.algebra.ratio import ONE, Ratio
from symrel.algebra.region import Region
from symrel.algebra.signs import is_at_most, required_sign, sign
from symrel.algebra.stretched import Stretched, stretched_terms
from symrel.algebra.substitution import binding_atom, replace_generators, substitute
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
            return _without_antiderivative(form, variable, lower, upper, region)
        primitive = found
    start, end = (_end_value(primitive, variable, bound, region) for bound in (lower, upper))
    if isinstance(start, Infinity):
        if start == end:
            raise UndefinedError("the integral diverges at both ends")
        return Infinity(-start.sign)
    return end if isinstance(end, Infinity) else end - start


def _without_antiderivative(form: Form, variable: Symbol, lower: Extended, upper: Extended, region: Region) -> Extended:
    if (split := _split_at_kink(form, variable, lower, upper, region)) is not None:
        return split
    if (
        variable.positive
        and isinstance(lower, Form)
        and (powers := _of_powers(form, variable, lower, upper, region)) is not None
    ):
        return powers
    terms = stretched_terms(form, variable) if variable.positive else None
    if isinstance(lower, Form) and isinstance(upper, Form) and variable.positive:
        return binding_atom(Kind.INTEGRAL, form, variable, (lower, upper))
    if terms is None or upper != Infinity() or isinstance(lower, Infinity):
        raise UndecidedError("symrel knows no closed form for this integral")
    whole = Form.sum(term.constant * _over_all_time(term, variable, region) for term in terms)
    return whole - binding_atom(Kind.INTEGRAL, form, variable, (Form.of(0), lower))


def _split_at_kink(form: Form, variable: Symbol, lower: Extended, upper: Extended, region: Region) -> Form | None:
    """An integrand with the absolute value of something linear, as min and max have."""
    for atom in sorted(each for each in form.generators if isinstance(each, Atom) and each.kind is Kind.ABS):
        inside = atom.arguments[0]
        slope = Form.of(inside.held.derivative(variable))
        offset = inside - slope * Ratio.of(variable)
        if (
            not slope
            or variable in slope.symbols | offset.symbols
            or not isinstance(lower, Form)
            or upper == Infinity(-1)
        ):
            continue
        if isinstance(upper, Form) and not is_at_most(lower, upper, region):
            return None
        kink, rising = -offset / slope, inside * required_sign(slope, region)
        kink = kink if is_at_most(lower, kink, region) else lower
        kink = upper if isinstance(upper, Form) and is_at_most(upper, kink, region) else kink
        sides = ((-rising, lower, kink), (rising, kink, upper))
        parts = [integrate(replace_generators(form, {atom: value}), variable, a, b, region) for value, a, b in sides]
        return parts[0] + parts[1] if isinstance(parts[0], Form) and isinstance(parts[1], Form) else None
    return None


def _of_powers(form: Form, variable: Symbol, lower: Form, upper: Extended, region: Region) -> Extended | None:
    """Powers of x and of log x are an exponential polynomial in log x."""
    u = Symbol(f"{variable.name}#log", positive=False)
    changed = substitute(form * Ratio.of(variable), {variable: exp(Form.of(u))})
    try:
        terms = list(terms_in(changed, u))
    except UndecidedError:
        return None
    if any(term.rate and not sign(Form.of(term.rate), region) for term in terms):
        return None
    ends = [end if isinstance(end, Infinity) else log(end) if end else Infinity(-1) for end in (lower, upper)]
    return integrate(changed, u, ends[0], ends[1], region)


def _over_all_time(term: Stretched, variable: Symbol, region: Region) -> Form:
    positive = [term.power + 1, *(each for pair in term.decays for each in pair)]
    if not term.decays or any(sign(each, region) != 1 for each in positive):
        raise UndecidedError("symrel cannot show that this integral converges")
    if len(term.decays) == 1:
        [(rate, shape)] = term.decays
        order = (term.power + 1) / shape
        return gamma(order) / (shape * power(rate, order))
    x = Form.of(variable)
    integrand = power(x, term.power) * exp(-Form.sum(rate * power(x, shape) for rate, shape in term.decays))
    return binding_atom(Kind.INTEGRAL, integrand, variable, (Form.of(0),))


def antiderivative(form: Form, variable: Symbol) -> Form:
    """An antiderivative of an exponential polynomial."""
    terms = list(terms_in(form, variable))
    if any(term.modes for term in terms):
        transform = laplace(form, variable, Form.of(_VARIABLE)) / Ratio.of(_VARIABLE)
        return inverse_laplace(transform, _VARIABLE, Form.of(variable), radicals=False)
    return Form.sum(_integrated(term, Ratio.of(variable)) for term in terms)


def _integrated(term: Term, x: Ratio) -> Form:
    if not term.rate:
        return term.constant * (term.weight * x ** (term.power + 1) / (term.power + 1))
    polynomial, factor = Ratio.of(0), term.weight / term.rate
    for degree in range(term.power, -1, -1):
        polynomial += factor * x**degree
        factor *= -degree / term.rate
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
    integrals = (each / (degree + 1) for degree, each in enumerate(whole.coefficients(variable)))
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
