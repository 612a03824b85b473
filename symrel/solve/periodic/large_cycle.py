"""A cycle of tests with rational numbers for everything, and too many states for dense matrices."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import cache, cached_property
from typing import TypeVar

import numpy as np
from flint import arb

from symrel.algebra.forms.form import Form
from symrel.algebra.forms.infinity import Extended, Infinity
from symrel.algebra.numerics.balls import enclose
from symrel.algebra.polynomials.ratio import ONE, Ratio
from symrel.compiler.chains.markov import Row, indicator, summed
from symrel.errors import UndecidedError
from symrel.limits import MOST_FLOATING_STEPS
from symrel.model.sparse import Rewards
from symrel.solve.chains.numeric import by_state, constant_of, sparse_of
from symrel.solve.large.cycle_graph import CycleGraph
from symrel.solve.large.cycles import Flow, Jump, Values, gain
from symrel.solve.large.floating import too_long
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
            return self._from_start(values)

        return [self._by_complement(value, [rows[phase]]) for rows in rewards]

    def average(self, rates: Sequence[Row], lumps: Sequence[Row] = ()) -> Form:
        def value(*rows: Row) -> Form:
            earned = self._earned(rows, lumps)
            gains = (_constant(gain(earned, self._before, np.array(x), self._work)) * p for x, p in self._ends.items())
            return Form.sum(gains) / self.schedule.period

        return value(*rates) if any(lumps) else self._by_complement(value, rates)

    def mean_time(self, up: Sequence[Row], down: Iterable[int]) -> Extended:
        """If each failure led back to the start, it would be the time up over the failures, in the long run."""
        is_down = mask(self.size, list(down))
        initial = {state: chance for state, chance in self.course.initial.items() if not is_down[state]}
        if not all(is_down[each].any() for state in initial for each in self._graph.closed_classes(state)):
            return Infinity()
        earned = self._earned(up), self._before(Values.indicator(is_down))

        def from_state(start: int) -> Form:
            restarted, starts = np.where(is_down, start, np.arange(self.size)), self._graph.starts_after(start)

            def cycle(values: Values) -> Values:
                return self._before(values.taken_from(restarted))

            time_up, failures = (_constant(gain(each, cycle, starts[~is_down[starts]], self._work)) for each in earned)
            return time_up / failures

        return Form.sum(from_state(state) * chance for state, chance in initial.items())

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
    def _graph(self) -> CycleGraph:
        return CycleGraph([(flow.moves, jump.moves) for flow, jump in self._legs])

    @cached_property
    def _ends(self) -> dict[tuple[int, ...], Ratio]:
        """Each closed class of starts, with the chance to end in it."""
        classes = {state: self._graph.closed_classes(state) for state in self.course.initial}
        if any(len(each) > 1 for each in classes.values()):
            raise UndecidedError(
                f"the long run of this tested chain of {self.size:,} states depends on how its first failures fall",
                "Ask for the measure at a time. symrel simulate can estimate it.",
            )
        return summed((tuple(classes[state][0].tolist()), chance) for state, chance in self.course.initial.items())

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

    def _by_complement(self, value: Callable[..., Form], rows: Sequence[Row]) -> Form:
        """A probability that is 1 at the start is found from its complement, which keeps its relative precision."""
        if all(row.keys() & self.course.initial.keys() and set(row.values()) == {ONE} for row in rows):
            return 1 - value(*(indicator(state for state in range(self.size) if state not in row) for row in rows))
        return value(*rows)


def _constant(value: arb) -> Form:
    return constant_of(lambda: value)


def _rational(found: _Found | None) -> _Found:
    assert found is not None, "only a model of rational numbers comes here"
    return found
