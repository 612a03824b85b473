"""Sums of terms c x^a exp(-r1 x^k1 - r2 x^k2 ...), which Weibull lives lead to."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache

from symrel.algebra.form import Form
from symrel.algebra.functions import exp
from symrel.algebra.generators import Symbol
from symrel.algebra.ratio import ZERO, Ratio
from symrel.algebra.substitution import substitute

LOGARITHM = Symbol("#logarithm")
_U = Ratio.of(LOGARITHM)


@dataclass(frozen=True)
class Stretched:
    constant: Form
    power: Form
    decays: tuple[tuple[Form, Form], ...]
    """Each r with its k. A negative r is growth."""


@lru_cache(maxsize=256)
def stretched_terms(form: Form, variable: Symbol) -> tuple[Stretched, ...] | None:
    """None if the form is no such sum. With x = exp(u), the powers of x can be read off the exponents."""
    if variable in form.denominator.symbols:
        return None
    terms = []
    for exponent, coefficient in substitute(form.numerator, {variable: exp(Form.of(_U))}).top.items():
        inner = Form.of(exponent)
        if LOGARITHM in coefficient.symbols or not inner.is_sum:
            return None
        pairs = [_linear(each) for each in (inner.top.get(ZERO, ZERO), *(key for key in inner.top if key))]
        weights = [weight for key, weight in inner.top.items() if key]
        lines = [pair for pair in pairs if pair is not None]
        if len(lines) < len(pairs) or any(LOGARITHM in weight.symbols for weight in weights):
            return None
        (shift, power), *others = lines
        rates = [(-exp(start) * weight, slope) for (start, slope), weight in zip(others, weights, strict=True)]
        shapes = dict.fromkeys(slope for _, slope in rates)
        decays = {shape: Form.sum(rate for rate, slope in rates if slope == shape) for shape in shapes}
        constant = exp(shift - decays.pop(Form.of(0), 0)) * coefficient / form.denominator
        terms.append(Stretched(constant, power, tuple((rate, shape) for shape, rate in decays.items())))
    return tuple(terms)


def _linear(ratio: Ratio) -> tuple[Form, Form] | None:
    """a and b, if it is a + b u."""
    slope = ratio.derivative(LOGARITHM)
    rest = ratio - slope * _U
    return None if LOGARITHM in slope.symbols | rest.symbols else (Form.of(rest), Form.of(slope))
