"""What a matrix of rates does over a time, and over all time."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from operator import mul

from symrel.crosscheck.arithmetic import CannotEvaluateError, Scalar, Work, inexact, mp

Row = Mapping[int, Scalar]
Matrix = list[list[Scalar]]
_Term = tuple[tuple[int, ...], int]
"""A coefficient of Taylor's series, and its largest entry."""
_MOST_SQUARINGS = 1000
_VANISHING = 1 << 20
"""2 to the minus this is a rate of discount that no rate of a model comes near."""


class Flow:
    """exp(Q t), by Taylor's series over a short step and by squaring, and the reward that is earned meanwhile.

    The products are taken in whole numbers, which is twenty times as fast as in mpmath. The squares are kept, so that
    an integral over time costs little more than its first point.
    """

    def __init__(self, rates: Sequence[Row], work: Work, reward: Sequence[Scalar] = (), longest: Scalar = 0) -> None:
        """With `longest`, the step is no longer than that, so that a short time loses no digits of the reward."""
        self.rates, self.work, self.size = rates, work, len(rates)
        exits = [mp.fsum(row.values()) for row in rates]
        self.step = 1 / (8 * max(*exits, 1 / inexact(longest) if longest else 0) or mp.one)
        self.scale = max(map(abs, reward), default=0) or mp.one
        self._entries = [
            *((i, j, rate * self.step) for i, row in enumerate(rates) for j, rate in row.items()),
            *((i, self.size, each / self.scale) for i, each in enumerate(reward) if each),
        ]
        self._bits = 0

    def after(self, start: Sequence[Scalar], time: Scalar) -> tuple[list[Scalar], Scalar]:
        """The probabilities at that time, and the reward."""
        steps = inexact(time) / self.step
        if mp.mag(steps) > _MOST_SQUARINGS:
            raise CannotEvaluateError("the time is too long")
        self._prepare(2 * mp.prec + max(mp.mag(steps + 1), 40))
        bits, whole = self._bits, int(steps)
        vector = self._taylor((*(int(mp.ldexp(each, bits)) for each in start), 0), int(mp.ldexp(steps - whole, bits)))
        for place in range(whole.bit_length()):
            if whole >> place & 1:
                vector = self._times(vector, self._square(place))
        # No entry falls below the rounding error, so that one which is too small to hold depends on the precision.
        *shares, earned = (mp.ldexp(max(entry, 1), -bits) for entry in vector)
        reached = reachable(self.rates, [state for state, each in enumerate(start) if each])
        return [
            each if state in reached else mp.zero for state, each in enumerate(shares)
        ], earned * self.scale * self.step

    def _prepare(self, bits: int) -> None:
        if bits > self._bits:
            self._bits = bits
            self._moves = [(i, j, int(mp.ldexp(entry, bits))) for i, j, entry in self._entries]
            self._squares: list[list[tuple[int, ...]]] = []
            self._series: dict[tuple[int, ...], list[_Term]] = {}

    def _taylor(self, vector: tuple[int, ...], share: int) -> list[int]:
        """Over that share of a step. The coefficients are kept for the next time."""
        bits, terms = self._bits, self._series.setdefault(vector, [(vector, max(map(abs, vector)))])
        powers = [1 << bits]
        while terms[len(powers) - 1][1].bit_length() + powers[-1].bit_length() > bits + 3:
            if len(terms) == len(powers):
                terms.append(self._following(terms[-1][0], len(terms)))
            powers.append(powers[-1] * share >> bits)
        self._spend((len(powers) - 1) * (len(self._moves) + self.size + 6))
        columns = zip(*(term for term, _ in terms[: len(powers)]), strict=True)
        return [sum(map(mul, column, powers)) >> bits for column in columns]

    def _following(self, term: tuple[int, ...], order: int) -> _Term:
        change = [0] * len(term)
        for i, j, rate in self._moves:
            change[j] += (moved := term[i] * rate)
            change[i] -= moved if j < self.size else 0
        found = tuple((each >> self._bits) // order for each in change)
        return found, max(map(abs, found))

    def _square(self, place: int) -> list[tuple[int, ...]]:
        """The columns of the matrix for 2^place steps."""
        one, states = 1 << self._bits, range(self.size + 1)
        while len(self._squares) <= place:
            if self._squares:
                rows = [self._times(row, self._squares[-1]) for row in zip(*self._squares[-1], strict=True)]
            else:
                rows = [self._taylor(tuple(one * (i == j) for j in states), one) for i in states]
            self._squares.append(list(zip(*rows, strict=True)))
        return self._squares[place]

    def _times(self, row: Sequence[int], columns: list[tuple[int, ...]]) -> list[int]:
        self._spend((self.size + 3) ** 2 / 2)
        return [sum(map(mul, row, column)) >> self._bits for column in columns]

    def _spend(self, products: float) -> None:
        self.work.spend(products * (1 + (self._bits / 500) ** 2) / 25)


def reachable(rates: Sequence[Row], starts: Sequence[int]) -> set[int]:
    reached, pending = set(starts), list(starts)
    while pending:
        fresh = rates[pending.pop()].keys() - reached
        reached |= fresh
        pending += fresh
    return reached


def long_run(rates: Sequence[Row], start: Sequence[Scalar], work: Work) -> list[Scalar]:
    shares = (mp.ldexp(each, -_VANISHING) for each in _discounted_times(rates, start, work))
    return [each if mp.mag(each) > -_VANISHING // 2 else mp.zero for each in shares]


def total_times(rates: Sequence[Row], start: Sequence[Scalar], work: Work) -> list[Scalar]:
    """The mean time that is ever spent in each state."""
    return [each if mp.mag(each) < _VANISHING // 2 else mp.inf for each in _discounted_times(rates, start, work)]


def _discounted_times(rates: Sequence[Row], start: Sequence[Scalar], work: Work) -> list[Scalar]:
    """Gauss's elimination on x (d - Q) = start. Each pivot is a sum of rates, so no digits cancel."""
    rows = [{j: rate for j, rate in row.items() if j != i} for i, row in enumerate(rates)]
    discounts, entering = [mp.ldexp(1, -_VANISHING)] * len(rows), list(start)
    pivots = []
    for last in reversed(range(len(rows))):
        leaving = mp.fsum([discounts[last], *rows[last].values()])
        shares = {j: rate / leaving for j, rate in rows[last].items()}
        inflows = {i: rows[i].pop(last) for i in range(last) if last in rows[i]}
        work.spend((len(shares) + 1) * (len(inflows) + 1))
        for j, share in shares.items():
            entering[j] += entering[last] * share
        for i, rate in inflows.items():
            discounts[i] += rate * discounts[last] / leaving
            rows[i] |= {j: rows[i].get(j, 0) + rate * share for j, share in shares.items() if j != i}
        pivots.append((leaving, inflows))
    times: list[Scalar] = []
    for state, (leaving, inflows) in enumerate(reversed(pivots)):
        times.append((entering[state] + mp.fsum(times[i] * rate for i, rate in inflows.items())) / leaving)
    return times
