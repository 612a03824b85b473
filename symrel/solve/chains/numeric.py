"""The way from a large chain of numbers to `solve.large`. Each function gives None where another method is better."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from fractions import Fraction
from typing import Any

from flint import arb, ctx

from symrel.algebra.forms.form import Form
from symrel.algebra.forms.infinity import Infinity
from symrel.algebra.numerics.balls import FIRST_PRECISION, certified, enclose, exact
from symrel.algebra.numerics.precision import working_precision
from symrel.compiler.chains.markov import Markov, Row
from symrel.errors import LimitError
from symrel.limits import LARGEST_DENSE, LARGEST_EXACT, MOST_NUMERIC_STEPS, MOST_STATES
from symrel.model.property import Property
from symrel.model.sparse import Rewards, Sparse
from symrel.solve.steps import Result

_NONE, _ALL = Fraction(0), Fraction(1)
_GAIN_BY_LUMPING = 3


class Numeric:
    """A chain in arrays, with one initial state."""

    def __init__(self, moves: Sparse, start: int) -> None:
        self.moves, self.start = moves, start

    @staticmethod
    def of(chain: Markov) -> Numeric | None:
        if len(chain) <= LARGEST_EXACT or len(chain.initial) > 1:
            return None
        moves = sparse_of(chain.rates)
        return None if moves is None else Numeric(moves, min(chain.initial))

    def by_state(self, reward: Row) -> Rewards | None:
        return by_state(reward, self.moves.size)

    def indicator(self, states: Collection[int], inside: bool = True) -> Rewards:
        return [_ALL if (state in states) == inside else _NONE for state in range(self.moves.size)]

    def stopped_in(self, states: Collection[int]) -> Numeric:
        from symrel.solve.large.questions import mask, stopped  # SciPy is slow to load

        return Numeric(stopped(self.moves, mask(self.moves.size, states)), self.start)

    def long_run(self, rewards: Rewards | None) -> Result | None:
        from symrel.solve.large import questions

        if rewards is None:
            return None
        return self._solved("balance", lambda: questions.long_run(self.moves, self.start, rewards), rewards)

    def earned_until(self, goal: Collection[int], rewards: Rewards | None) -> Result | None:
        from symrel.solve.large import questions

        if rewards is None:
            return None
        stopped = self.stopped_in(goal)
        return stopped._solved(
            "first-passage", lambda: questions.earned_until(self.moves, self.start, goal, rewards), rewards, goal
        )

    def at_time(
        self, rewards: Rewards | None, time: Form, accumulated: bool, slowly: Callable[[], Form]
    ) -> Result | None:
        from symrel.solve.large import questions

        if rewards is None or not (span := time.number) or self._is_small(rewards):
            return None
        return self._stepped(questions.at_time(self.moves, self.start, rewards, span, accumulated), span, slowly)

    def reached_by(self, goal: Collection[int], time: Form, slowly: Callable[[], Form]) -> Result | None:
        from symrel.solve.large import questions

        if not (span := time.number) or self.stopped_in(goal)._is_small(goal):
            return None
        return self._stepped(questions.reached_by(self.moves, self.start, goal, span), span, slowly)

    def reached_between(self, asked: Property, slowly: Callable[[], Form]) -> Result | None:
        """For a property with a lower bound on the time."""
        from symrel.solve.large.cycles import reached_between

        first, last = (each and each.number for each in (asked.earliest, asked.latest))
        if not (isinstance(first, Fraction) and isinstance(last, Fraction) and 0 < first <= last):
            return None
        if first == last:
            goal = self.indicator(asked.goal - asked.forbidden)
            return self.stopped_in(asked.forbidden).at_time(goal, Form.of(first), False, slowly)
        if self._is_small(asked.goal, asked.forbidden):
            return None
        found = reached_between(self.moves, self.start, asked.goal, asked.forbidden, first, last)
        return self._stepped(found, last, slowly)

    def _is_small(self, *marks: Any) -> bool:
        from symrel.solve.large.suitability import lumps_to

        return self.moves.size <= MOST_STATES and lumps_to(self.moves, 2 * LARGEST_DENSE, *marks)

    def _solved(self, equations: str, solution: Callable[[], Callable[[], arb] | None], *marks: Any) -> Result | None:
        from symrel.solve.large.averages import StalledError
        from symrel.solve.large.suitability import is_exact_cheap

        if is_exact_cheap(self.moves, *marks):
            return None
        try:
            enclosure = solution()
        except StalledError:
            return None
        if enclosure is None:
            return Result(Infinity(), "classification of states: the goal may never be reached")
        method = f"a certified number, from the {equations} equations of {self.moves.size:,} states with exact bounds"
        return Result(constant_of(enclosure), method, is_large=True)

    def _stepped(self, first: arb, time: Fraction, slowly: Callable[[], Form]) -> Result:
        """More digits than floating point has come from the slower method, while that is within its limits."""
        work = max(self.moves.rates) * time * len(self.moves.codes)
        slower: list[Form | None] = [] if work <= _GAIN_BY_LUMPING * MOST_NUMERIC_STEPS else [None]

        def enclosure() -> arb:
            if ctx.prec > 2 * FIRST_PRECISION and not slower:
                try:
                    slower.append(slowly())
                except LimitError:
                    slower.append(None)
            return enclose(slower[0]).real if slower and slower[0] is not None else first

        method = f"a certified number, from uniformisation of {self.moves.size:,} states with bounded errors"
        return Result(constant_of(enclosure), method, is_large=True)


def sparse_of(rows: Sequence[Row], with_loops: bool = False) -> Sparse | None:
    """None unless all entries are rational numbers."""
    codes = {rate: code for code, rate in enumerate(dict.fromkeys(x for row in rows for x in row.values()))}
    if (rates := numbers(list(codes))) is None:
        return None
    import numpy as np  # slow to load

    moves = [(at, to, codes[x]) for at, row in enumerate(rows) for to, x in row.items() if with_loops or to != at]
    sources, targets, coded = np.array(moves, dtype=np.int32).reshape(-1, 3).T
    return Sparse(len(rows), sources, targets, coded, rates)


def by_state(reward: Row, size: int) -> Rewards | None:
    values = numbers(list(reward.values()))
    known = dict(zip(reward, values or (), strict=False))
    return None if values is None else [known.get(state, _NONE) for state in range(size)]


def numbers(values: Sequence[Any]) -> Rewards | None:
    """Of forms or ratios, if all are rational and none is negative."""
    distinct = {key: each.number for key, each in {id(each): each for each in values}.items()}
    if any(each is None or each < 0 for each in distinct.values()):
        return None
    return [distinct[id(each)] for each in values]


def constant_of(enclosure: Callable[[], arb]) -> Form:
    """A value that is known exactly, such as the 0 of a goal out of reach, is no mere ball."""
    with working_precision(FIRST_PRECISION):
        first = enclosure()
    return Form.of(exact(first)) if first.is_exact() else certified(enclosure)
