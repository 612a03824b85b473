"""A chain through its cycle of tests, in closed form.

Between tests the chain runs freely, and at a test it jumps. The states at the starts of cycles form a chain in
discrete time, whose long-run distribution weights the mean over one cycle (Rausand, Reliability of Safety-Critical
Systems, 2014).
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache, cached_property, partial

from symrel.algebra.forms.form import Form
from symrel.algebra.forms.functions import power
from symrel.algebra.forms.infinity import Extended, Infinity
from symrel.algebra.forms.substitution import substitute
from symrel.algebra.polynomials.ratio import ONE, Ratio, total
from symrel.algebra.regions.whole_parts import reached
from symrel.compiler.chains.markov import Markov, Row, explored, indicator, summed
from symrel.compiler.chains.phases import Outage, Phased
from symrel.errors import UndecidedError
from symrel.solve.budget import Budget, TooLargeError
from symrel.solve.chains.stationary import earned_until, long_run
from symrel.solve.chains.transient import TIME, TRANSFORM, in_time, transforms
from symrel.solve.periodic.schedule import Schedule

Spread = dict[int, Form]
"""Non-zero probabilities by state."""
_MOST_BOUNDARY_STATES = 5
_MOST_CYCLES = 24


class Course:
    """The outline of the cycle: which states can follow which, with nothing solved."""

    def __init__(self, phased: Phased, schedule: Schedule) -> None:
        self.phased = phased
        self.schedule = schedule
        self.size = len(phased.chain)

    def chain(self, phase: int) -> Markov:
        """A part of a larger system has one chain for all outages."""
        return self.phased.chains.get(self.schedule.phases[phase].outage, self.phased.chain)

    @cached_property
    def jumps(self) -> list[list[Row]]:
        """For the end of each phase, where each state goes."""
        phases, found = self.schedule.phases, []
        for place, phase in enumerate(phases):
            rows = [{state: ONE} for state in range(self.size)]
            for jump in (self.phased.jumps[test] for test in phase.tests):
                rows = [summed((to, p * q) for via, p in row.items() for to, q in jump[via].items()) for row in rows]
            found.append([self._entering((place + 1) % len(phases), row) for row in rows])
        return found

    @property
    def initial(self) -> Row:
        return self._entering(0, self.chain(0).initial)

    @cached_property
    def outline(self) -> dict[int, Row]:
        """The states in which a cycle can start, each with those in which the next one can."""
        return {state: dict(row) for state, row in explored(self.initial, self._successors).items()}

    def _entering(self, phase: int, row: Row) -> Row:
        down = self.chain(phase).down if self.phased.stops_when_down else ()
        return summed((self.size - 1 if state in down else state, chance) for state, chance in row.items())

    def _successors(self, start: int) -> Row:
        states = indicator([start])
        for phase, jump in enumerate(self.jumps):
            states = indicator(
                to for each in replace(self.chain(phase), initial=states).reachable() for to in jump[each]
            )
        return states


class Cycle:
    METHOD = "Laplace transforms"

    def __init__(self, course: Course, budget: Budget) -> None:
        self.course = course
        self.schedule = course.schedule
        self.budget = budget
        self._in_time = cache(partial(in_time, radicals=len(course.outline) == 1))
        self._transforms: dict[tuple[Outage, int], list[Ratio]] = {}

    def curve(self, spread: Spread, phase: int, reward: Row, time: Form, integrals: int = 0) -> Form:
        """The mean reward at that time into a phase, or its integral up to then."""
        values = []
        for state, chance in spread.items():
            each = self._from(state, phase)
            transform = total(each[to] * value for to, value in reward.items()) / Ratio.of(TRANSFORM) ** integrals
            values.append(chance * substitute(self._in_time(transform), {TIME: time}))
        return Form.sum(values)

    def through(self, spread: Spread, count: int | None = None) -> list[Spread]:
        """At the start of the first `count` phases after that start; by default, all and the next cycle's first."""
        found = [spread]
        for phase, jump in enumerate(self.course.jumps[: None if count is None else count - 1]):
            found.append(self._carried(found[-1], phase, jump))
        return found

    @cached_property
    def steady(self) -> list[Spread]:
        """At the start of each phase, in the long run."""
        if len(self.course.outline) not in (2, 3):
            first = self.through(self._initial)
            if _same(first[0], first[-1]) or _same((first := self.through(first[-1]))[0], first[-1]):
                return first[:-1]
        chain, states = self._from_cycle_to_cycle
        shares = long_run(chain, [indicator([place]) for place in range(len(chain))], self.budget)
        start = {state: Form.of(share) for state, share in zip(states, shares, strict=True) if share}
        return self.through(start, len(self.schedule.phases))

    def at(self, time: Form, rewards: Sequence[Sequence[Row]]) -> list[Form]:
        """Each mean reward at a time. A reward has a row for each phase."""
        cycles, places = self.schedule.place(time)
        spreads = self.through(self._after(cycles, time), places[-1][0] + 1)
        return [
            Form.sum(weight * self.curve(spreads[phase], phase, rows[phase], into) for phase, weight, into in places)
            for rows in rewards
        ]

    def earned(self, spreads: Sequence[Spread], rates: Sequence[Row], lumps: Sequence[Row] = ()) -> Form:
        """Over one cycle: the integral of a reward, and another that is paid at the end of each phase."""
        return Form.sum(
            self.curve(spreads[place], place, rows[place], phase.length, integrals)
            for rows, integrals in ((rates, 1), (lumps, 0))
            for place, phase in enumerate(self.schedule.phases if rows else ())
        )

    def average(self, rates: Sequence[Row], lumps: Sequence[Row] = ()) -> Form:
        return self.earned(self.steady, rates, lumps) / self.schedule.period

    def mean_time(self, up: Sequence[Row], down: Iterable[int]) -> Extended:
        """Until one of the states `down`, which are never left."""
        chain, states = self._from_cycle_to_cycle
        targets = [states.index(state) for state in down if state in states]
        times = (self.earned(self.through({state: Form.of(1)}, len(up)), up).held for state in states)
        mean = earned_until(chain, targets, summed(enumerate(times)), self.budget)
        return Infinity() if mean is None else Form.of(mean)

    @property
    def _initial(self) -> Spread:
        return {state: Form.of(chance) for state, chance in self.course.initial.items()}

    @cached_property
    def _from_cycle_to_cycle(self) -> tuple[Markov, list[int]]:
        """Taken as rates, the probabilities from one start to the next have the same balance and passage equations."""
        states = list(self.course.outline)
        if len(states) > _MOST_BOUNDARY_STATES:
            raise TooLargeError(
                f"the closed form for a cycle that can start in {len(states):,} states is too large to be of use",
                "Give all parameters values with --at.",
            )
        rows = (self.through({state: Form.of(1)})[-1] for state in states)
        rates = tuple(
            {states.index(to): p.held for to, p in row.items() if to != at}
            for at, row in zip(states, rows, strict=True)
        )
        initial = {states.index(state): chance for state, chance in self.course.initial.items()}
        return Markov(tuple(map(str, states)), rates, initial, frozenset()), states

    def _after(self, cycles: Form, time: Form) -> Spread:
        """At the start of that cycle. For any number of cycles, the changes must shrink by one factor each time."""
        spreads, count = [self._initial], cycles.integer
        for first in range(_MOST_CYCLES):
            if first == count:
                return spreads[first]
            spreads.append(self.through(spreads[first])[-1])
            if not (change := _difference(spreads[-1], spreads[-2])):
                base, weight = spreads[-1], Form.of(0)
            elif first and (factor := _factor(change, earlier := _difference(spreads[-2], spreads[-3]))) is not None:
                base, change, first = spreads[-3], earlier, first - 1
                weight = (1 - power(factor, cycles - first)) / (1 - factor)
            elif count is None and first == 2:
                break
            else:
                continue
            spread = _difference(base, {state: -weight * value for state, value in change.items()})
            for early in reversed(range(first if count is None else 0)):
                begun = reached(time, self.schedule.period * (early + 1), self.schedule.region)
                spread = _difference(
                    spreads[early], {k: begun * v for k, v in _difference(spreads[early], spread).items()}
                )
            return spread
        raise UndecidedError(
            "symrel has no closed form for this model after any number of test cycles",
            "Give the time and the parameters values, or confine the time to one cycle with 'where'.",
        )

    def _from(self, state: int, phase: int) -> list[Ratio]:
        key = (self.schedule.phases[phase].outage if len(self.course.phased.chains) > 1 else frozenset(), state)
        if key not in self._transforms:
            chain = replace(self.course.chain(phase), initial={state: ONE})
            self._transforms[key] = transforms(chain, [indicator([each]) for each in range(len(chain))], self.budget)
        return self._transforms[key]

    def _carried(self, spread: Spread, phase: int, jump: list[Row]) -> Spread:
        if all(row == jump[0] for row in jump):
            return {state: Form.of(chance) for state, chance in jump[0].items()}
        columns: dict[int, Row] = {}
        for source, row in enumerate(jump):
            for target, chance in row.items():
                columns.setdefault(target, {})[source] = chance
        length = self.schedule.phases[phase].length
        return {to: p for to, column in sorted(columns.items()) if (p := self.curve(spread, phase, column, length))}


def _difference(first: Spread, second: Spread) -> Spread:
    gaps = ((state, first.get(state, Form.of(0)) - second.get(state, 0)) for state in sorted({*first, *second}))
    return {state: gap for state, gap in gaps if gap}


def _same(first: Spread, second: Spread) -> bool:
    return not _difference(first, second)


def _factor(later: Spread, earlier: Spread) -> Form | None:
    if later.keys() != earlier.keys():
        return None
    state = min(later, key=lambda each: later[each].size)
    proportional = all(not later[each] * earlier[state] - later[state] * earlier[each] for each in later)
    return later[state] / earlier[state] if proportional else None
