"""Polynomial rings over the integers: FLINT contexts whose variables are our generators."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from functools import lru_cache

from flint import fmpq_mpoly_ctx, fmpz_mpoly, fmpz_mpoly_ctx

from symrel.algebra.polynomials.generators import Atom, Generator, Symbol
from symrel.errors import LimitError
from symrel.limits import MOST_TERMS

Polynomial = fmpz_mpoly
_FEW_PAIRS = 10_000


class Ring:
    """Integer polynomials in a sorted tuple of generators. Get one from `ring_of`."""

    __slots__ = ("atoms", "context", "generators", "one", "position", "rational", "symbols")

    def __init__(self, generators: tuple[Generator, ...]) -> None:
        self.generators = generators
        self.position = {generator: place for place, generator in enumerate(generators)}
        self.context = fmpz_mpoly_ctx.get(("x", len(generators)), "lex")
        self.rational = fmpq_mpoly_ctx.get(("x", len(generators)), "lex")
        self.one = self.context.constant(1)
        self.atoms = tuple(generator for generator in generators if isinstance(generator, Atom))
        self.symbols: frozenset[Symbol] = frozenset().union(*(each.symbols for each in generators))

    def adopt(self, polynomial: Polynomial, source: Ring) -> Polynomial:
        """The same polynomial in this ring, which must have every generator that it uses."""
        if source is self:
            return polynomial
        if polynomial.is_one():
            return self.one
        if polynomial.is_constant():
            return self.context.constant(polynomial.leading_coefficient())
        return polynomial.project_to_context(self.context, mapping=_shared_places(source, self))


def times(first: Polynomial, second: Polynomial) -> Polynomial:
    """The product, unless it may not fit. FLINT ends the process when memory runs out."""
    if (pairs := len(first) * len(second)) > _FEW_PAIRS and len(first) > 1 < len(second):
        degrees = [int(a + b) for a, b in zip(first.degrees(), second.degrees(), strict=True)]
        simplex = math.comb(int(first.total_degree() + second.total_degree()) + len(degrees), len(degrees))
        most = MOST_TERMS * 36 // max(len(degrees), 6) ** 2  # with more variables, each term takes more room and time
        if min(pairs, simplex, math.prod(each + 1 for each in degrees)) > most:
            raise LimitError(f"multiplied out, this formula could have more than {most:,} terms", "Use --at.")
    return first * second


def by_powers(polynomial: Polynomial, place: int) -> Iterator[tuple[int, Polynomial]]:
    """The non-zero coefficient of each power of one variable, highest first. Halving keeps the work inside FLINT."""
    variable, pending = polynomial.context().gen(place), [(0, polynomial, int(polynomial.degrees()[place]))]
    while pending:
        shift, part, degree = pending.pop()
        if part.is_zero():
            continue
        if degree == 0:
            yield shift, part
        else:
            half = (degree + 1) // 2
            high, low = divmod(part, variable**half)
            pending += [(shift, low, half - 1), (shift + half, high, degree - half)]


def ring_of(generators: Iterable[Generator]) -> Ring:
    return _ring(frozenset(generators))


@lru_cache(maxsize=4096)
def _ring(generators: frozenset[Generator]) -> Ring:
    return Ring(tuple(sorted(generators)))


@lru_cache(maxsize=4096)
def joint_ring(first: Ring, second: Ring) -> Ring:
    return ring_of(first.generators + second.generators)


@lru_cache(maxsize=4096)
def _shared_places(source: Ring, target: Ring) -> dict[str | int, str | int]:
    return {place: target.position[each] for each, place in source.position.items() if each in target.position}
