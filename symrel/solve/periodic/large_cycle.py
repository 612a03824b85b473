"""A cycle of tests with rational numbers for everything, and too many states for dense matrices."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import cache, cached_property
from typing import TypeVar

import numpy as np
from flint import arb

from symrel.algebra.forms.form import Form
from symrel.algebra.forms.infinity import Extended
from symrel.algebra.numerics.balls import enclose
from symrel.algebra.polynomials.ratio import ONE
from symrel.compiler.chains.markov import Row, indicator
from symrel.errors import UndecidedError
from symrel.limits import MOST_FLOATING_STEPS
from symrel.model.sparse import Rewards
from symrel.solve.chains.numeric import by_state, constant_of, sparse_of
from symrel.solve.large.cycles import Flow, Jump, Values, gain, with_restart
from symrel.solve.large.floating import REAL, too_long
from symrel.solve.large.questions import mask
from symrel.solve.periodic.cycle import Course

_Found = TypeVar("_Found")


class LargeCycle:
    """The methods of `Cycle` that give measures."""

    METHOD = "a certified number, from uniformisation with bounded errors"

    def __init__(self, course: Course) -> None:
        self.course, self.schedule, self.size = course, course.schedule, course.size
        self._moves = cache(lambda chain: _rational(sparse_of(chain.rates)))
        self._flow = cache(lambda chain, length: Flow(self._moves(chain), _rational(length.number)))

    def at(self, time: Form, rewards: Sequence[Sequence[Row]]) -> list[Form]:
        count, phase, into = self.schedule.numeric_place(time)
        if count * self._work > MOST_FLOATING_STEPS:
            raise too_long(self.size)

        def value(reward: Row) -> Form:
            values = Values.of(self._by_state(reward))
            values = self._flow(self.course.chain(phase), into).before(values) if into else values
            values = self._before(values, phase)
            for _ in range(count):
                values = self._before(values)
            return self._from_start(values) if reward else Form.of(0)

        return [_by_complement(value, [rows[phase]], self.size) for rows in rewards]

    def average(self, rates: Sequence[Row], lumps: Sequence[Row] = ()) -> Form:
        def value(*rows: Row) -> Form:
            if not any((*rows, *lumps)):
                return Form.of(0)
            mean = gain(self._earned(rows, lumps), self._before, np.array(self._starts), self._work)
            return _constant(mean) / self.schedule.period

        return value(*rates) if any(lumps) else _by_complement(value, rates, self.size)

    def mean_time(self, up: Sequence[Row], down: Iterable[int]) -> Extended:
        """If each failure led back to the start, it would be the time up over the failures, in the long run."""
        ends, [start, *others] = mask(self.size, list(down)), self.course.initial
        if others or ends[start]:
            raise UndecidedError("the mean time of so large a tested model needs one working state to start in")

        def cycle(values: Values) -> Values:
            return self._before(with_restart(values, ends, start))

        starts = np.array([state for state in self._starts if not ends[state]])
        failing = self._before(Values(ends.astype(REAL)))
        time_up, failures = (_constant(gain(each, cycle, starts, self._work)) for each in (self._earned(up), failing))
        return time_up / failures

    @cached_property
    def _legs(self) -> list[tuple[Flow, Jump]]:
        return [
            (self._flow(self.course.chain(place), phase.length), Jump(_rational(sparse_of(jump, with_loops=True))))
            for place, (phase, jump) in enumerate(zip(self.schedule.phases, self.course.jumps, strict=True))
        ]

    @property
    def _work(self) -> int:
        return sum(flow.work for flow, _ in self._legs)

    @cached_property
    def _starts(self) -> list[int]:
        """The states in which a cycle can start."""
        found, fresh = set[int](), set(self.course.initial)
        while fresh:
            found |= fresh
            fresh = self.course.following(fresh).keys() - found
        return sorted(found)

    def _before(self, values: Values, phases: int | None = None) -> Values:
        """From the start of a cycle, through all its phases or through the first so many."""
        for flow, jump in reversed(self._legs[:phases]):
            values = flow.before(jump.before(values))
        return values

    def _earned(self, rates: Sequence[Row], lumps: Sequence[Row] = ()) -> Values:
        values = Values.of(self._by_state({}))
        for place, (flow, jump) in reversed(list(enumerate(self._legs))):
            at_end = jump.before(values) + Values.of(self._by_state(lumps[place] if lumps else {}))
            values = flow.before(at_end) + flow.earned(self._by_state(rates[place]))
        return values

    def _from_start(self, values: Values) -> Form:
        initial = self.course.initial.items()
        return constant_of(lambda: sum((values.between([k]) * enclose(Form.of(p)).real for k, p in initial), arb(0)))

    def _by_state(self, reward: Row) -> Rewards:
        return _rational(by_state(reward, self.size))


def _by_complement(value: Callable[..., Form], rows: Sequence[Row], size: int) -> Form:
    """A probability that is 1 in the first state is found from its complement, which keeps its relative precision."""
    if all(0 in row and all(each == ONE for each in row.values()) for row in rows):
        return 1 - value(*(indicator(state for state in range(size) if state not in row) for row in rows))
    return value(*rows)


def _constant(value: arb) -> Form:
    return constant_of(lambda: value)


def _rational(found: _Found | None) -> _Found:
    assert found is not None, "only a model of rational numbers comes here"
    return found
