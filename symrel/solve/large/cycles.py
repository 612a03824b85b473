"""A large chain through a cycle of tests, by uniformisation in floating point with a bound on every error.

Rewards are carried backwards. If r is what one cycle earns from each state, and M leads from one start to the next,
the long-run gain is an average of the entries of r, of Mr, of MMr, and of any combination of these whose weights add
up to 1. So it lies between the least and the greatest entry of each. Least squares proposes the weights (reduced rank
extrapolation; Sidi, 2017). A poor proposal costs time, and cannot make a bound wrong.
"""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import accumulate

import numpy as np
from flint import arb

from symrel.algebra.numerics.balls import ball, exact
from symrel.algebra.numerics.precision import working_precision
from symrel.errors import UndecidedError
from symrel.limits import MOST_FLOATING_STEPS
from symrel.model.sparse import Array, Rewards, Sparse
from symrel.solve.large.floating import (
    LEAST_WORK,
    REAL,
    TINY,
    UNIT,
    as_fraction,
    matrix_of,
    reals,
    roundings_of,
    too_long,
    uniformised,
)
from symrel.solve.large.questions import leading_to, mask, stopped, totals

_BITS, _NEGLIGIBLE_BITS, _DEVIATIONS = 768, 420, 25
_COMBINED, _MOST_IDLE_CYCLES = 24, 16
_ROUGHEST, _NOTHING = Fraction(1, 1000), Fraction(1, 2**300)


@dataclass(frozen=True)
class Values:
    """One for each state, none negative. Each is off by so many roundings at most, and then by the slack."""

    floats: Array
    is_positive: Array
    """Elsewhere a value is exactly 0. A float of 0 does not show that."""
    roundings: int = 2
    slack: Fraction = Fraction(0)

    @staticmethod
    def of(rewards: Rewards, divisor: Fraction = Fraction(1)) -> Values:
        return Values(reals(rewards, lambda each: each / divisor), np.array(list(map(bool, rewards))))

    @staticmethod
    def indicator(is_inside: Array) -> Values:
        return Values(is_inside.astype(REAL), is_inside)

    def taken_from(self, states: Array) -> Values:
        """Each state gets the value of the one that is listed for it."""
        return replace(self, floats=self.floats[states], is_positive=self.is_positive[states])

    def only(self, is_kept: Array) -> Values:
        return replace(self, floats=self.floats * is_kept, is_positive=self.is_positive & is_kept)

    def __add__(self, other: Values) -> Values:
        roundings = max(self.roundings, other.roundings) + 1
        return Values(
            self.floats + other.floats, self.is_positive | other.is_positive, roundings, self.slack + other.slack
        )

    @property
    def error(self) -> Fraction:
        """The relative one. The limit on work keeps it far below 1, even where floats are only doubles."""
        return self.roundings * UNIT / (1 - 2 * self.roundings * UNIT)

    def between(self, states: Sequence[int] | Array) -> arb:
        """A ball that holds the values of all these states."""
        if not self.is_positive[states].any():
            return arb(0)
        with working_precision(_BITS):
            ends = [ball(as_fraction(each)) for each in (self.floats[states].min(), self.floats[states].max())]
            return ends[0].union(ends[1]) * arb(1, ball(self.error).upper()) + arb(0, ball(2 * self.slack).upper())


class Jump:
    """The moves' rates are chances here, and those of a state add up to 1."""

    def __init__(self, moves: Sparse) -> None:
        self.moves, self._matrix = moves, matrix_of(moves)

    def before(self, values: Values) -> Values:
        is_positive = mask(self.moves.size, self.moves.sources[values.is_positive[self.moves.targets]])
        roundings = values.roundings + roundings_of(self._matrix)
        return Values(self._matrix @ values.floats, is_positive, roundings, values.slack + TINY)


class Flow:
    """A chain that runs for a time."""

    def __init__(self, moves: Sparse, length: Fraction) -> None:
        self.moves = moves
        self._matrix, self._rate = uniformised(moves, totals(moves, np.ones(len(moves.codes), dtype=bool)), length)
        mean = self._rate * length
        self.work = (math.ceil(mean) + 100) * (self._matrix.nnz + LEAST_WORK)
        if self.work > MOST_FLOATING_STEPS / 10:
            raise too_long(moves.size)
        self._chances, self._tails, self._outside = _poisson(mean)

    def before(self, values: Values) -> Values:
        """The mean of the values at its end, from each state at its start."""
        return self._mixed(values, self._chances, self._outside)

    def earned(self, rewards: Rewards) -> Values:
        per_step = Values.of(rewards, self._rate)
        return self._mixed(per_step, self._tails, 3 * len(self._tails) * self._outside)

    def _mixed(self, values: Values, weights: Array, left_out: Fraction) -> Values:
        vector, total = values.floats, values.floats * weights[0]
        for weight in weights[1:] if vector.any() else ():
            vector = self._matrix @ vector
            if weight:
                total += weight * vector
        roundings = values.roundings + len(weights) * (roundings_of(self._matrix) + 1) + 4
        largest = 2 * as_fraction(values.floats.max())
        slack = values.slack + (left_out + TINY) * largest + TINY
        return Values(total, leading_to(self.moves, values.is_positive), roundings, slack)


def gain(earned: Values, cycle: Callable[[Values], Values], starts: Array, work: int) -> arb:
    """The long-run mean of what a cycle earns. `starts` are a closed class of the states in which one starts."""
    if not earned.is_positive[starts].any():
        return arb(0)
    history, widths = deque([earned], _COMBINED), list[Fraction]()
    low, high = Fraction(0), exact(earned.between(starts).upper())
    while (len(widths) + 1) * work < MOST_FLOATING_STEPS:
        latest = cycle(history[-1])
        history.append(latest)
        with working_precision(_BITS):
            for found in (latest.between(starts), _extrapolated(history, starts)):
                low, high = max(low, exact(found.lower())), min(high, exact(found.upper()))
        widths.append(high - low)
        is_idle = len(widths) > _MOST_IDLE_CYCLES and 2 * widths[-1] > widths[-_MOST_IDLE_CYCLES]
        if is_idle or high - low <= 4 * latest.error * low + 8 * latest.slack:
            break
    if high - low > _ROUGHEST * low + _NOTHING:
        raise UndecidedError(
            f"after {len(widths)} cycles of tests, the long run of this chain of {len(earned.floats):,} states"
            " has not settled",
            "Ask for the measure at a time. symrel simulate can estimate it.",
        )
    with working_precision(_BITS):
        return ball(low).union(ball(high))


def reached_between(
    chain: Sparse, start: int, goal: Collection[int], forbidden: Collection[int], first: Fraction, last: Fraction
) -> arb:
    """The chance to be in the goal at some time in that interval, with no forbidden state before."""
    ends, barred = mask(chain.size, goal), mask(chain.size, forbidden)
    onward = Flow(stopped(chain, ends | barred), last - first).before(Values.indicator(ends))
    return Flow(stopped(chain, barred), first).before(onward.only(~barred)).between([start])


def _extrapolated(history: Sequence[Values], starts: Array) -> arb:
    *earlier, last = (each.floats[starts] for each in history)
    changes = np.column_stack(earlier) - last[:, None]
    centred = np.column_stack([changes, last])
    centred -= centred.mean(axis=0)
    scales = np.abs(centred).max(axis=0)
    scales[scales == 0] = 1
    scaled = (centred / scales).astype(float)
    weights = np.linalg.lstsq(scaled[:, :-1], -scaled[:, -1], rcond=1e-14)[0] * scales[-1] / scales[:-1]
    combined = last + changes @ weights
    sizes = last + (changes + 2 * last[:, None]) @ np.abs(weights)
    errors = sizes * reals([history[-1].error * Fraction(101, 100) + 2 * (len(history) + 4) * UNIT])[0]
    ends = [ball(as_fraction(each)) for each in ((combined - errors).min(), (combined + errors).max())]
    slack = 2 * history[-1].slack * (1 + 3 * as_fraction(np.abs(weights).sum()))
    return ends[0].union(ends[1]) + arb(0, ball(slack).upper())


def _poisson(mean: Fraction) -> tuple[Array, Array, Fraction]:
    """The chances of k events and of more than k, and a bound on the chances that are taken as 0."""
    with working_precision(_BITS):
        first, negligible = max(int(mean) - _DEVIATIONS * math.isqrt(int(mean)), 0), arb(2) ** -_NEGLIGIBLE_BITS
        chances = [(first * ball(mean).log() - ball(mean) - arb(first + 1).lgamma()).exp()]
        while first + len(chances) <= mean + 1 or chances[-1] > negligible:
            chances.append(chances[-1] * ball(mean / (first + len(chances))))
        whole, *tails = reversed(list(accumulate(reversed(chances), initial=arb(0))))
        return (
            np.concatenate([np.zeros(first, dtype=REAL), _floats(chances)]),
            np.concatenate([_floats([whole]).repeat(first), _floats(tails)]),
            exact(abs(1 - whole).upper()),
        )


def _floats(balls: Sequence[arb]) -> Array:
    return reals([exact(each.mid()) for each in balls])
