"""The long run, mean times and measures at a time, each put as a question that `averages` or `stepping` answers.

A first-passage problem becomes one about the long run if each arrival sends the chain back to its start: what is
earned before an arrival is then the average reward over the rate of arrivals. That system stays well conditioned
even where the mean time is 1e30 times the fastest move.
"""

from __future__ import annotations

import contextlib
import math
from collections.abc import Callable, Collection
from fractions import Fraction
from functools import cache

import numpy as np
from flint import arb, ctx
from scipy import sparse
from scipy.sparse import csgraph

from symrel.algebra.numerics.balls import GUARD_BITS, ball
from symrel.model.sparse import Array, Rewards, Sparse
from symrel.solve.large.averages import Average, Balance, StalledError
from symrel.solve.large.stepping import reward_over

Enclosure = Callable[[], arb]
"""It is as narrow as the working precision asks, or as floating point allows."""
_FIRST_BITS = 72
_MOST_CLASSES = 20


def long_run(chain: Sparse, start: int, rewards: Rewards) -> Enclosure:
    chain, kept = _from(chain, start)
    whole, scale = _whole(rewards)
    whole = whole[kept]
    labels, is_closed = classes_of(_graph(chain))
    is_alone = (np.bincount(labels) == 1)[labels] & is_closed[labels]
    classes = np.unique(labels[is_closed[labels] & ~is_alone])
    if len(classes) > _MOST_CLASSES:
        raise StalledError
    averages = []
    for label in classes:
        inner, states = _from(chain, int(np.argmax(labels == label)))
        averages.append(_average(_balance(inner), whole[states]))
    if is_closed.sum() == 1:
        value = whole[np.argmax(is_alone)]
        return lambda: (averages[0]() if averages else arb(value)) / scale
    passage = _Passage(chain, is_closed[labels])
    resting = passage.mean_on_arrival(whole * is_alone)
    chances = [passage.mean_on_arrival((labels == label).astype(int).astype(object)) for label in classes]
    return lambda: sum((x() * y() for x, y in zip(chances, averages, strict=True)), resting()) / scale


def earned_until(chain: Sparse, start: int, goal: Collection[int], rewards: Rewards) -> Enclosure | None:
    """None, for infinity, if the goal may never be reached."""
    ends = mask(chain.size, goal)
    chain, kept = _from(stopped(chain, ends), start)
    if not leading_to(chain, ends[kept]).all():
        return None
    if ends[start]:
        return lambda: arb(0)
    whole, scale = _whole(rewards)
    earned = _Passage(chain, ends[kept]).earned(whole[kept])
    return lambda: earned() / scale


def at_time(chain: Sparse, start: int, rewards: Rewards, time: Fraction, accumulated: bool) -> arb:
    chain, kept = _from(chain, start)
    rewards = [rewards[each] for each in kept.tolist()]
    yields = leading_to(chain, np.array(list(map(bool, rewards))))
    if not yields[0]:
        return arb(0)
    inner = _among(chain, np.flatnonzero(yields))
    leaving = totals(chain, np.ones(len(chain.codes), dtype=bool))
    states = np.flatnonzero(yields).tolist()
    return reward_over(inner, [leaving[x] for x in states], [rewards[x] for x in states], time, accumulated)


def reached_by(chain: Sparse, start: int, goal: Collection[int], time: Fraction) -> arb:
    """The probability, as the accumulated rate of arrivals, which settles long before the probability does."""
    ends = mask(chain.size, goal)
    chain = stopped(chain, ends)
    return arb(1) if ends[start] else at_time(chain, start, totals(chain, ends[chain.targets]), time, True)


def rates_into(chain: Sparse, goal: Collection[int]) -> Rewards:
    """For each state outside the goal."""
    ends = mask(chain.size, goal)
    return totals(chain, ends[chain.targets] & ~ends[chain.sources])


def classes_of(graph: Array) -> tuple[Array, Array]:
    """Each node's communicating class, and for each class whether it is never left."""
    count, labels = csgraph.connected_components(graph, connection="strong")
    sources, targets = (labels[each] for each in graph.nonzero())
    is_closed = np.ones(count, dtype=bool)
    is_closed[sources[sources != targets]] = False
    return labels, is_closed


def mask(size: int, states: Collection[int]) -> Array:
    found = np.zeros(size, dtype=bool)
    found[np.fromiter(states, dtype=np.int64, count=len(states))] = True
    return found


def stopped(chain: Sparse, ends: Array) -> Sparse:
    return chain.only(~ends[chain.sources])


class _Passage:
    """From state 0 to ends that are sure to be reached."""

    def __init__(self, chain: Sparse, ends: Array) -> None:
        self._chain, self._passing = stopped(chain, ends), np.flatnonzero(~ends)
        self._weights, self._scale = _whole(chain.rates)
        self._arrives = ends[self._chain.targets]
        moves = self._chain
        restarted = Sparse(
            moves.size, moves.sources, np.where(self._arrives, 0, moves.targets), moves.codes, moves.rates
        )
        self._balance = _balance(_among(restarted, self._passing))
        self._arrivals = self._rate(np.ones(chain.size, dtype=object))

    def earned(self, rewards: Array) -> Enclosure:
        average = _average(self._balance, rewards[self._passing])
        return lambda: average() / self._arrivals() * self._scale

    def mean_on_arrival(self, values: Array) -> Enclosure:
        rate = self._rate(values)
        return lambda: rate() / self._arrivals()

    def _rate(self, values: Array) -> Enclosure:
        last, sums = self._chain.only(self._arrives), np.zeros(self._chain.size, dtype=object)
        np.add.at(sums, last.sources, self._weights[last.codes] * values[last.targets])
        return _average(self._balance, sums[self._passing])


def _average(balance: Balance, rewards: Array) -> Enclosure:
    average = Average(balance, rewards)
    average.narrow(_FIRST_BITS)

    def enclosure() -> arb:
        with contextlib.suppress(StalledError):  # the bounds that were reached still hold
            average.narrow(max(ctx.prec - GUARD_BITS, _FIRST_BITS))
        return ball(average.low).union(ball(average.high))

    return enclosure


def _balance(chain: Sparse) -> Balance:
    return Balance(chain.size, chain.sources, chain.targets, chain.codes, list(_whole(chain.rates)[0]))


def _whole(numbers: Rewards) -> tuple[Array, int]:
    """The numbers times their common denominator, and that."""
    distinct = {id(each): each for each in numbers}  # a large chain repeats a few objects, and hashing one is slow
    scale = math.lcm(*(each.denominator for each in distinct.values()))
    scaled = {key: int(each * scale) for key, each in distinct.items()}
    return np.array([scaled[id(each)] for each in numbers], dtype=object), scale


def totals(chain: Sparse, counted: Array) -> list[Fraction]:
    (weights, scale), sums = _whole(chain.rates), np.zeros(chain.size, dtype=object)
    np.add.at(sums, chain.sources[counted], weights[chain.codes[counted]])
    return list(map(cache(lambda total: Fraction(total, scale)), sums))


def _graph(chain: Sparse) -> Array:
    return sparse.csr_array((np.ones(len(chain.codes)), (chain.sources, chain.targets)), shape=(chain.size,) * 2)


def _from(chain: Sparse, start: int) -> tuple[Sparse, Array]:
    """The part that can be reached, with the start as its state 0, and the earlier numbers of its states."""
    kept = csgraph.breadth_first_order(_graph(chain), start, return_predecessors=False)
    return _among(chain, kept), kept


def _among(chain: Sparse, states: Array) -> Sparse:
    number = np.full(chain.size, -1, dtype=np.int32)
    number[states] = np.arange(len(states))
    sources, targets = number[chain.sources], number[chain.targets]
    inside = np.flatnonzero((sources >= 0) & (targets >= 0))
    inside = inside[np.argsort(sources[inside], kind="stable")]
    return Sparse(len(states), sources[inside], targets[inside], chain.codes[inside], chain.rates)


def leading_to(chain: Sparse, ends: Array) -> Array:
    if not ends.any():
        return ends
    return np.isfinite(csgraph.dijkstra(_graph(chain).T, indices=np.flatnonzero(ends), min_only=True))
