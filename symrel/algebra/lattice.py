"""Sums of exponentials as polynomials: each basic exponential becomes one variable."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping

from symrel.algebra.generators import Symbol
from symrel.algebra.ratio import ONE, Ratio, common_ring, over_common_denominator, total

Terms = dict[Ratio, Ratio]
"""The sum of coefficient * exp(exponent), as {exponent: coefficient}."""


class Lattice:
    """Variables y = exp(-rate), such that each given exponential is a product of their powers."""

    def __init__(self, exponents: Iterable[Ratio]) -> None:
        listed = list(dict.fromkeys(exponents))
        ring = common_ring(listed)
        tops, bottom = over_common_denominator(listed, ring)
        vectors = [top.to_dict() for top in tops]
        monomials = sorted({monomial for vector in vectors for monomial in vector}, reverse=True)
        units = [math.gcd(*(int(vector.get(monomial, 0)) for vector in vectors)) for monomial in monomials]
        self.variables = [Symbol(f"#y{place}") for place in range(len(monomials))]
        self.rates = [
            Ratio.reduced(ring, ring.context.from_dict({monomial: unit}), bottom)
            for monomial, unit in zip(monomials, units, strict=True)
        ]
        self.powers = {
            exponent: [-int(vector.get(each, 0)) // unit for each, unit in zip(monomials, units, strict=True)]
            for exponent, vector in zip(listed, vectors, strict=True)
        }

    @property
    def degree(self) -> int:
        return max((abs(power) for powers in self.powers.values() for power in powers), default=0)

    def ratio(self, terms: Mapping[Ratio, Ratio]) -> Ratio:
        return total(coefficient * self._monomial(exponent) for exponent, coefficient in terms.items())

    def terms(self, polynomial: Ratio) -> Terms:
        """The way back from `ratio`, for a polynomial in the variables."""
        return {
            -total(rate * power for rate, power in zip(self.rates, powers, strict=True)): coefficient
            for powers, coefficient in polynomial.collect(self.variables).items()
        }

    def _monomial(self, exponent: Ratio) -> Ratio:
        pairs = zip(self.variables, self.powers[exponent], strict=True)
        return math.prod((Ratio.of(variable) ** power for variable, power in pairs if power), start=ONE)
