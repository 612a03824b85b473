"""A cycle of tests with numbers for everything, by matrix exponentials in ball arithmetic.

One cycle is a product of dense matrices, so the cost is cubic in the states.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from flint import arb, arb_mat

from symrel.algebra.forms.form import Form
from symrel.algebra.forms.infinity import Extended, Infinity
from symrel.algebra.numerics.balls import certified
from symrel.algebra.polynomials.ratio import Ratio
from symrel.compiler.chains.markov import Markov, Row
from symrel.solve.chains import certified_transient
from symrel.solve.chains.certified_transient import block_of, column_of, flow_of, matrix_of
from symrel.solve.chains.stationary import closed_classes
from symrel.solve.periodic.cycle import Course


class CertifiedCycle:
    """The methods of `Cycle` that give measures."""

    METHOD = certified_transient.METHOD

    def __init__(self, course: Course) -> None:
        self.course = course
        self.schedule = course.schedule
        self.size = course.size

    def at(self, time: Form, rewards: Sequence[Sequence[Row]]) -> list[Form]:
        count, phase, into = self.schedule.numeric_place(time)

        def value(reward: Row) -> arb:
            spread = (
                matrix_of([self.course.initial], self.size) * self._round()[0] ** count * self._round(stop=phase)[0]
            )
            return (spread * flow_of(self.course.chain(phase), {}, into)[0] * column_of(reward, self.size))[0, 0]

        return [certified(lambda rows=rows: value(rows[phase])) for rows in rewards]  # type: ignore[misc]

    def average(self, rates: Sequence[Row], lumps: Sequence[Row] = ()) -> Form:
        classes = self._classes()

        def value() -> arb:
            moves, earned = self._round(rates, lumps)
            means = arb_mat(self.size, 1)
            for first, *others in classes:  # reward over cycles, from the first state back to it
                gain, cycles = (
                    each[first, 0] + (block_of(moves, [first], others) * _until_out(moves, others, each))[0, 0]
                    if others
                    else each[first, 0]
                    for each in (earned, arb_mat(self.size, 1, [1] * self.size))
                )
                for state in (first, *others):
                    means[state, 0] = gain / cycles
            return self._from_start(moves, moves * means, means, {state for each in classes for state in each})

        return certified(value) / self.schedule.period

    def mean_time(self, up: Sequence[Row], down: Iterable[int]) -> Extended:
        ends = set(down)
        if any(ends.isdisjoint(states) for states in self._classes()):
            return Infinity()
        return certified(lambda: self._from_start(*self._round(up), arb_mat(self.size, 1), ends))

    def _classes(self) -> list[list[int]]:
        rates = tuple(self.course.outline.get(state, {}) for state in range(self.size))
        return closed_classes(Markov(self.course.phased.chain.names, rates, self.course.initial, frozenset()))

    def _from_start(self, moves: arb_mat, each_step: arb_mat, values: arb_mat, ends: set[int]) -> arb:
        """With `values` at the ends, and elsewhere all that is earned before an end is reached."""
        passing = [state for state in self.course.outline if state not in ends]
        found = _until_out(moves, passing, each_step) if passing else values
        for place, state in enumerate(passing):
            values[state, 0] = found[place, 0]
        return (matrix_of([self.course.initial], self.size) * values)[0, 0]

    def _round(
        self, rates: Sequence[Row] = (), lumps: Sequence[Row] = (), stop: int | None = None
    ) -> tuple[arb_mat, arb_mat]:
        """From each state: where one cycle leads, and what it earns."""
        size = self.size
        moves, earned = matrix_of([{state: Ratio.of(1)} for state in range(size)], size), arb_mat(size, 1)
        for place, phase in enumerate(self.schedule.phases[:stop]):
            flow, gain = flow_of(self.course.chain(place), rates[place] if rates else {}, phase.length)
            earned += moves * (gain + flow * column_of(lumps[place] if lumps else {}, size))
            moves *= flow * matrix_of(self.course.jumps[place], size)
        return moves, earned


def _until_out(moves: arb_mat, states: list[int], each_step: arb_mat) -> arb_mat:
    """What is earned from each of the states until they are left."""
    system = -block_of(moves, states, states)
    for place in range(len(states)):
        system[place, place] += 1
    found: arb_mat = system.solve(block_of(each_step, states, [0]))
    return found
