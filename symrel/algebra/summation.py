"""Sums with symbolic or infinite bounds, of terms c k^n q^k."""

from __future__ import annotations

from symrel.algebra.asymptotics import SMALL
from symrel.algebra.form import Form
from symrel.algebra.functions import binomial, exp
from symrel.algebra.generators import Symbol
from symrel.algebra.infinity import Extended, Infinity
from symrel.algebra.laplace import Term, terms_in
from symrel.algebra.limits import limit_along
from symrel.algebra.ratio import Ratio
from symrel.algebra.region import Region
from symrel.algebra.substitution import substitute
from symrel.errors import UndecidedError


def closed_sum(summand: Form, index: Symbol, first: Form, last: Extended, region: Region) -> Extended:
    """The sum over `index` from `first` to `last`, both included."""
    primitive = Form.sum(_antidifference(term, index) for term in terms_in(summand, index))
    start = substitute(primitive, {index: first})
    if not isinstance(last, Infinity):
        return substitute(primitive, {index: last + 1}) - start
    end = limit_along(primitive, {index: 1 / Form.of(SMALL)}, region).value
    return end if isinstance(end, Infinity) else end - start


def _antidifference(term: Term, index: Symbol) -> Form:
    """F with F(k + 1) - F(k) equal to the term."""
    if term.modes:
        raise UndecidedError("symrel knows no closed form for this sum")
    k = Form.of(index)
    differences = [k**term.power]
    for _ in range(term.power):
        differences.append(substitute(differences[-1], {index: k + 1}) - differences[-1])
    if term.rate:
        base = exp(Form.of(term.rate))
        parts = (each * (base / (1 - base)) ** order / (base - 1) for order, each in enumerate(differences))
    else:
        parts = (
            substitute(each, {index: Form.of(0)}) * binomial(k, Form.of(order + 1))
            for order, each in enumerate(differences)
        )
    return Form.sum(parts) * term.constant * term.weight * exp(Form.of(term.rate * Ratio.of(index)))
