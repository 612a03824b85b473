"""Exact numbers as the widest floats at hand, and how much each product of a matrix and a vector can be off.

Where nothing is negative, n roundings leave a relative error of about n units, however small the result is.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction

import numpy as np
from scipy import sparse

from symrel.limits import MOST_FLOATING_STEPS
from symrel.model.sparse import Array, Sparse
from symrel.solve.budget import TooLargeError

REAL = np.longdouble
UNIT = Fraction(1, 2 ** (np.finfo(REAL).nmant + 1))
"""The largest relative error of one rounding. It is 2 ** -64 on x86."""
TINY = Fraction(1, 2 ** (-np.finfo(REAL).minexp - 200))
"""Far above all that underflow can lose."""
LEAST_WORK = 2000
"""What one product costs besides its entries."""


def reals(numbers: Sequence[Fraction], scaled: Callable[[Fraction], Fraction] = Fraction) -> Array:
    """Each to within one rounding, and a hundredth bit."""
    known = {}
    for key, number in {id(each): each for each in numbers}.items():  # hashing a fraction is slow
        value = scaled(number)
        shift = value.denominator.bit_length() - value.numerator.bit_length() + 100
        high, low = divmod(int(value * Fraction(2) ** shift), 1 << 51)
        known[key] = np.ldexp(np.ldexp(REAL(high), 51) + REAL(low), -shift)
    return np.array([known[id(each)] for each in numbers], dtype=REAL)


def as_fraction(number: Array) -> Fraction:
    return Fraction(*number.as_integer_ratio())


def uniformised(moves: Sparse, leaving: Sequence[Fraction], time: Fraction) -> tuple[Array, Fraction]:
    """I + Q/rate, and that rate. `leaving` is each state's total rate."""
    rate = max(set(leaving)) * Fraction(65, 64) or 1 / time
    entries = [reals(moves.rates, lambda each: each / rate)[moves.codes], reals(leaving, lambda each: 1 - each / rate)]
    rows, columns = (np.concatenate([each, np.arange(moves.size)]) for each in (moves.sources, moves.targets))
    return _matrix(moves.size, np.concatenate(entries), rows, columns), rate


def matrix_of(moves: Sparse) -> Array:
    return _matrix(moves.size, reals(moves.rates)[moves.codes], moves.sources, moves.targets)


def roundings_of(matrix: Array) -> int:
    """In a product with a vector: those of a row's sum, of its products, and of the entries themselves."""
    return int(np.diff(matrix.indptr).max()) + 3


def too_long(size: int) -> TooLargeError:
    return TooLargeError(f"{size:,} states over so long a time need more than {MOST_FLOATING_STEPS:.0e} steps of work")


def _matrix(size: int, entries: Array, rows: Array, columns: Array) -> Array:
    """Moves between the same two states stay apart, so that each is counted among the roundings."""
    order = np.argsort(rows, kind="stable")
    firsts = np.searchsorted(rows[order], np.arange(size + 1))
    return sparse.csr_array((entries[order], columns[order], firsts), shape=(size, size), dtype=REAL)
