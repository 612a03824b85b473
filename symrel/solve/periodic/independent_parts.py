"""Independent parts, each with its own tests."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from functools import cache

from symrel.algebra.calculus.integration import integrate
from symrel.algebra.forms.form import Form
from symrel.algebra.forms.substitution import substitute
from symrel.algebra.regions.region import Region
from symrel.compiler.chains.markov import Row, indicator
from symrel.compiler.chains.phases import Outage, Phased, tests_of
from symrel.compiler.independent_parts import Cluster, Parts
from symrel.formula.meaning.values import finite
from symrel.solve.budget import Budget
from symrel.solve.chains.transient import TIME
from symrel.solve.compiled import FREQUENCY, Signal
from symrel.solve.periodic.cycle import Course, Cycle
from symrel.solve.periodic.schedule import Schedule
from symrel.solve.steps import Average, Result, reached
from symrel.solve.structure.combination import Combination, method_of
from symrel.solve.structure.independent_parts import OVER_PARTS, from_parts, state_probabilities, switch_chance


class TestedParts:
    def __init__(self, parts: Parts, budget: Budget, region: Region) -> None:
        self.parts = parts
        self.budget = budget
        self.region = region
        self.tests = tests_of(parts.structure.diagram)
        self.cycle = cache(self._cycle)

    @property
    def joint_size(self) -> int:
        """A bound on the number of states of all parts together."""
        clusters = {part for part in self.parts.at_level if isinstance(part, Cluster)}
        switches = sum(not isinstance(part, Cluster) for part in self.parts.at_level)
        return math.prod(len(part.works) for part in clusters) << switches

    def at(self, signal: Signal, time: Form) -> Result:
        """Each part has its own clock, so no common cycle is needed unless units go out for their tests."""

        @cache
        def states(phased: Phased) -> list[Form]:
            if not phased.jumps:
                return [substitute(each, {TIME: time}) for each in state_probabilities(phased.chain, True, self.budget)]
            cycle = self.cycle(phased)
            return cycle.at(time, [[row] * len(cycle.schedule.phases) for row in _each_state(phased)])

        weights: list[tuple[Outage, Form]] = [(frozenset(), Form.of(1))]
        if lasting := [test for test in self.tests if test.duration]:
            schedule = Schedule(lasting, self.region)
            weights = [(schedule.phases[phase].outage, weight) for phase, weight, _ in schedule.place(time)[1]]
        combinations = (self._combined(signal, time, states, outage) for outage, _ in weights)
        results = [each.solved(self.budget, OVER_PARTS) for each in combinations]
        value = Form.sum(weight * finite(each.value) for (_, weight), each in zip(weights, results, strict=True))
        return replace(results[0], value=value)

    @property
    def exponentials(self) -> int:
        """A bound on the number of them in the availability within one phase."""
        kinds = Counter(
            part.phased for part in set(self.parts.at_level) if isinstance(part, Cluster) and part.phased.jumps
        )
        return math.prod(math.comb(len(kind.chain) - 1 + count, count) for kind, count in kinds.items())

    def average(self, signal: Signal, is_certified: bool = False) -> Result:
        """With `is_certified`, for a model of numbers, the integral over each phase is a certified one."""
        schedule = Schedule(self.tests, self.region)
        clusters = dict.fromkeys(part.phased for part in self.parts.at_level if isinstance(part, Cluster))
        # For each tested part: which of its own phases its last test began, and when. Only tests change its chain.
        clocks = {phased: (0, Form.of(0)) for phased in clusters if phased.jumps}
        resting = {each: state_probabilities(each.chain, False, self.budget) for each in clusters if not each.jumps}

        @cache
        def following(phased: Phased, phase: int, since: Form) -> list[Form]:
            cycle = self.cycle(phased)
            return [cycle.curve(cycle.steady[phase], phase, row, since + Form.of(TIME)) for row in _each_state(phased)]

        curves: list[tuple[Form, Result]] = []
        areas, instants = [], [phase.start for phase in schedule.phases[1:]] + [schedule.period]
        for phase, end in zip(schedule.phases, instants, strict=True):
            now = {each: following(each, place, phase.start - start) for each, (place, start) in clocks.items()}
            combination = self._combined(signal, None, (resting | now).__getitem__, phase.outage)
            if is_certified:
                areas.append(combination.area(TIME, phase.length))
            else:
                result = combination.solved(self.budget, OVER_PARTS)
                curves.append((phase.length, result))
                areas.append(finite(integrate(finite(result.value), TIME, Form.of(0), phase.length, self.region)))
            for phased, (place, _) in clocks.items():
                if any(test in phased.jumps for test in phase.tests):
                    own = self.cycle(phased).schedule.phases
                    while not own[place].tests:
                        place = (place + 1) % len(own)
                    clocks[phased] = (place + 1) % len(own), end
        if is_certified:
            method = method_of(combination.structure, combination.at_level) + OVER_PARTS
            return Result(
                Form.sum(areas) / schedule.period, f"average over the test cycle in ball arithmetic, of a {method}"
            )
        stage = Average(Form.sum(areas) / schedule.period, lambda: curves, signal.about)
        return reached(stage, f"average over the test cycle, of a {result.method}")

    def _cycle(self, phased: Phased) -> Cycle:
        return Cycle(Course(phased, Schedule(phased.jumps, self.region)), self.budget)

    def _combined(
        self, signal: Signal, time: Form | None, states: Callable[[Phased], list[Form]], outage: Outage
    ) -> Combination:
        structure = self.parts.structure
        out = {name for test in outage for name in self.tests[test]}
        forced = {
            level: structure.diagram.under_test == "tripped"
            for unit, level in structure.level.items()
            if isinstance(unit, tuple) and unit[0] in out
        }
        return from_parts(
            self.parts,
            lambda switch: switch_chance(switch, time),
            lambda part: states(part.phased),
            signal == FREQUENCY,
            forced,
        )


def _each_state(phased: Phased) -> list[Row]:
    return [indicator([state]) for state in range(len(phased.chain))]
