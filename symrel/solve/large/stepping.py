"""A reward over a fixed time, by uniformisation in floating point with a bound on every error.

With P = I + Q/rate, the reward at a time is a Poisson mixture of the vectors P^k r (Jensen, 1953). Nothing in them
is negative, so each step adds only a small relative error, however small an entry is. Once one step multiplies
every entry by between a and b, all later ones do (Collatz, 1942), and the remaining steps need not be taken.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np
from flint import arb

from symrel.algebra.numerics.balls import ball
from symrel.algebra.numerics.precision import working_precision
from symrel.limits import MOST_FLOATING_STEPS
from symrel.model.sparse import Array, Sparse
from symrel.solve.large.floating import LEAST_WORK, TINY, UNIT, as_fraction, reals, roundings_of, too_long, uniformised

_BITS, _DEVIATIONS, _LOOK_EVERY = 512, 24, 64
_NEGLIGIBLE = 46
"""The logarithm of a ratio that no float can show."""


def reward_over(
    moves: Sparse, leaving: Sequence[Fraction], rewards: Sequence[Fraction], time: Fraction, accumulated: bool
) -> arb:
    """From state 0. `leaving` is each state's total rate, which may include moves to states that yield nothing."""
    matrix, rate = uniformised(moves, leaving, time)
    error = roundings_of(matrix) * UNIT
    mean, most = rate * time, max(set(rewards))
    reach = _DEVIATIONS * math.isqrt(math.ceil(mean)) + 300
    window = range(max(int(mean) - reach, 0), int(mean) + reach)
    if 2 * reach * LEAST_WORK > MOST_FLOATING_STEPS:
        raise too_long(moves.size)
    firsts, ratios = _powers(
        matrix, reals(rewards, lambda each: each / most), window.stop, max(float(mean), 1e-300), error
    )
    window = window if any(ratios) else range(window.start, len(firsts))
    with working_precision(_BITS):
        found = _mixture(firsts, ratios, ball(mean), window, accumulated)
        drift = (1 + ball(error)) ** (len(firsts) + 1) - 1
        found = found * arb(1, (drift * (1 + 2 * drift)).upper())
        return found * ball(most / rate if accumulated else most)


def _powers(
    matrix: Array, vector: Array, steps: int, mean: float, error: Fraction
) -> tuple[list[Array], tuple[Fraction, ...]]:
    """The first entry of each vector, and bounds on the ratio of each later one to the one before.

    The bounds are 0 where the later ones hardly count. That is a guess, and `_mixture` bounds what it leaves out.
    """
    firsts, floor, largest = [vector[0]], reals([TINY])[0], -math.inf
    for step in range(steps):
        if step * (matrix.nnz + LEAST_WORK) > MOST_FLOATING_STEPS:
            raise too_long(len(vector))
        log_chance = (step + 1) * math.log(mean) - mean - math.lgamma(step + 2)
        if step > mean and log_chance + 2 * math.log(step + 1) < largest - _NEGLIGIBLE:
            break
        following = matrix @ vector
        if step % _LOOK_EVERY == 0 and vector.min() > floor:
            ratios = following / vector
            low, high = as_fraction(ratios.min()), as_fraction(ratios.max())
            if high - low < 2 * error:
                return firsts, (low * (1 - error - 2 * UNIT), high * (1 + error + 2 * UNIT) * (1 + error))
        vector = following
        firsts.append(vector[0])
        largest = max(largest, log_chance + float(np.log(vector[0] + floor)))
    return firsts, (Fraction(0), Fraction(0))


def _mixture(firsts: list[Array], ratios: tuple[Fraction, ...], mean: arb, window: range, accumulated: bool) -> arb:
    """Accumulated up to a time, a reward is the mixture of the partial sums."""
    terms, ends = [ball(as_fraction(each)) for each in firsts], []
    sums, last = [arb(0)], len(terms) - 1
    for each in terms if accumulated else ():
        sums.append(sums[-1] + each)
    for ratio in map(ball, ratios):
        chance = (window.start * mean.log() - mean - arb(window.start + 1).lgamma()).exp()
        total, inside, jumps = arb(0), arb(0), arb(0)
        power = ratio ** max(window.start - last, 0)
        for k in window:
            if k <= last:
                value = sums[k] if accumulated else terms[k]
            elif accumulated:
                value = sums[last] + terms[last] * (k - last if ratio == 1 else (1 - power) / (1 - ratio))
            else:
                value = terms[last] * power
            total, inside, jumps = total + chance * value, inside + chance, jumps + chance * k
            chance, power = chance * mean / (k + 1), power * ratio if k >= last else power
        ends.append(total)
    outside = abs(mean - jumps if accumulated else 1 - inside) + ball(TINY) * (1 + mean)
    return ends[0].union(ends[1]) + arb(0, outside.upper())
