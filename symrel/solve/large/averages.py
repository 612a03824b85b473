"""The long-run average of a reward in an irreducible chain, between bounds that are exact.

For any vector h, the rewards r and r + Qh have the same average, because the stationary vector annuls Q. So the
average lies between the least and the greatest entry of r + Qh (Odoni, 1969). A sparse solver in floating point
proposes an h that makes those entries nearly equal, and r + Qh is then formed in whole numbers. That is repeated
until the bounds agree to the digits wanted. A poor proposal costs time, and cannot make a bound wrong.
"""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from functools import partial
from typing import cast

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph, linalg

from symrel.model.sparse import Array

_MANTISSA = 62
_MOST_IDLE_ROUNDS = 6
_DROPPED = (1e-2, 1e-5, 0.0)
"""What the incomplete factors leave out, at the first try and at each later one."""
_LARGEST_FACTORED = 50_000
_RESTARTS, _SLOW = 3, 1e-3
"""If GMRES leaves more than this share of the residual, closer factors pay."""
_SHALLOW = 40
"""Where so few moves reach every state, factors fill in, and plain sweeps carry far enough."""
_UNPIVOTED = {"diag_pivot_thresh": 0, "relax": 1, "panel_size": 1}
_Rough = Callable[[Array], Array]
_SHIFT = 1e-15
"""Keeps the factors finite where the first state is so rare that the matrix is singular in floating point."""


class StalledError(Exception):
    """Floating point cannot resolve this chain."""


class Balance:
    """Moves with whole numbers for weights, in order of their sources. Each state has one."""

    def __init__(self, size: int, sources: Array, targets: Array, codes: Array, weights: list[int]) -> None:
        self._targets, self._weights = targets, np.array(weights, dtype=object)[codes]
        self._firsts = np.searchsorted(sources, np.arange(size))
        self._totals = np.add.reduceat(self._weights, self._firsts)
        self.bits = max(self._totals).bit_length()
        rates = np.array([each / (1 << self.bits) for each in weights])[codes]
        self._leaving = np.add.reduceat(rates, self._firsts)
        if not rates.min() > 1e-200:
            raise StalledError
        jumps = sparse.csr_array((rates / self._leaving[sources], (sources, targets)), shape=(size, size))
        self._matrix = sparse.eye_array(size, format="csr") - jumps
        is_shallow = csgraph.dijkstra(jumps, indices=0, unweighted=True).max() <= _SHALLOW
        self._ways: list[Callable[[Array], _Rough]] = [_by_sweeps] if is_shallow else []
        self._ways += [partial(_by_factors, each) for each in _DROPPED if each or size <= _LARGEST_FACTORED]
        self.sharpen()

    def sharpen(self) -> None:
        """Take the next way to solve roughly, which is closer and costs more."""
        if not self._ways:
            raise StalledError
        pinned = self._matrix + sparse.diags_array(np.where(np.arange(len(self._leaving)) == 0, 1, _SHIFT))
        try:
            self._roughly = self._ways.pop(0)(pinned)
        except RuntimeError:
            raise StalledError from None

    def times(self, vector: Array) -> Array:
        """Q times a vector of whole numbers, exactly."""
        return np.add.reduceat(self._weights * vector[self._targets], self._firsts) - self._totals * vector

    def proposal(self, rewards: Array) -> Array:
        """An h, in units of 2 ** -bits, for which the rewards plus Qh are nearly constant. h[0] holds that constant."""
        stays, shape = 1 / self._leaving, self._matrix.shape
        constant = stays / stays[0]

        def preconditioned(vector: Array) -> Array:
            solved = self._roughly(vector)
            return self._matrix @ solved + constant * solved[0]

        with np.errstate(all="ignore"):
            operator = linalg.LinearOperator(shape, preconditioned, dtype=float)
            wanted = rewards * stays
            solved = linalg.gmres(operator, wanted, rtol=1e-11, restart=30, maxiter=_RESTARTS)[0]
            found, left = self._roughly(solved), np.linalg.norm(operator @ solved - wanted) / np.linalg.norm(wanted)
        if left > _SLOW and self._ways:
            self.sharpen()
        if not (np.abs(found) < 1e250).all():
            raise StalledError
        return found


def _by_sweeps(matrix: Array) -> _Rough:
    """Gauss and Seidel's, there and back. The factors of a triangle are that triangle."""
    triangles = (each(matrix, format="csc") for each in (sparse.tril, sparse.triu))
    lower, upper = (linalg.splu(each, permc_spec="NATURAL", **_UNPIVOTED) for each in triangles)
    diagonal = matrix.diagonal()
    return lambda vector: upper.solve(diagonal * lower.solve(vector))


def _by_factors(dropped: float, matrix: Array) -> _Rough:
    factors = linalg.spilu(matrix.tocsc(), dropped, drop_rule="basic", permc_spec="MMD_AT_PLUS_A", **_UNPIVOTED)
    return cast(_Rough, factors.solve)


class Average:
    """Of a reward in whole numbers. The bounds narrow on demand."""

    def __init__(self, balance: Balance, rewards: Array) -> None:
        self._balance, self._rewards, self._rest = balance, rewards, rewards
        self._offset, self._scale = 0, 0  # the average is that of (rest + offset) / 2 ** scale
        self.low, self.high = Fraction(min(rewards)), Fraction(max(rewards))

    def narrow(self, bits: int) -> None:
        """To that relative precision. No reward may be negative, so that only a reward of 0 has the average 0."""
        idle = 0
        while (width := self.high - self.low) * 2**bits > self.low:
            self._round()
            idle = idle + 1 if (self.high - self.low) * 4 > width else 0
            if idle >= _MOST_IDLE_ROUNDS:
                self._balance.sharpen()
                self._rest, self._offset, self._scale, idle = self._rewards, 0, 0, 0

    def _round(self) -> None:
        middle = self._rest[0]
        rest = self._rest - middle
        size = max(max(rest), -min(rest)).bit_length()
        more = max(self._balance.bits + _MANTISSA - size, 0)  # so that the proposal's digits are all whole
        proposal = self._balance.proposal((rest / (1 << size)).astype(float))
        whole = np.array(list(map(int, np.ldexp(proposal, _MANTISSA).tolist())), dtype=object)
        change = self._balance.times(whole) * (1 << size + more - self._balance.bits - _MANTISSA)
        self._rest, self._offset = rest * (1 << more) + change, (self._offset + middle) << more
        self._scale += more
        self.low = max(self.low, Fraction(min(self._rest) + self._offset, 1 << self._scale))
        self.high = min(self.high, Fraction(max(self._rest) + self._offset, 1 << self._scale))
