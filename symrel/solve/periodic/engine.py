"""Diagrams and chains with periodic tests. Their long-run values are averages over the repeating cycle."""

from __future__ import annotations

import contextlib
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

from symrel.algebra.forms.form import Form
from symrel.algebra.forms.functions import power
from symrel.algebra.forms.infinity import Infinity
from symrel.algebra.polynomials.ratio import ONE, total
from symrel.algebra.regions.region import Region
from symrel.algebra.regions.whole_parts import floor_in
from symrel.compiler.chains.markov import Row, summed
from symrel.compiler.chains.phases import Outage, Phased, tests_of
from symrel.compiler.independent_parts import Cluster
from symrel.errors import InputError, LimitError, UndecidedError, UndefinedError
from symrel.formula.meaning.values import finite
from symrel.limits import LARGEST_DENSE, LARGEST_EXACT, MOST_EXPONENTIALS, MOST_STATES
from symrel.model.diagram import Diagram
from symrel.model.quantities import quantities
from symrel.solve.aperiodic.engine import Aperiodic
from symrel.solve.aperiodic.survival import Survival
from symrel.solve.budget import Budget
from symrel.solve.chains.measures import over_time, states_of
from symrel.solve.chains.transient import TIME
from symrel.solve.compiled import AVAILABILITY, FREQUENCY, HAZARD, Compiled, Signal
from symrel.solve.periodic.certified_cycle import CertifiedCycle
from symrel.solve.periodic.cycle import Course, Cycle
from symrel.solve.periodic.independent_parts import TestedParts
from symrel.solve.periodic.schedule import Schedule
from symrel.solve.steps import Average, Result, Step, reached

if TYPE_CHECKING:
    from symrel.solve.periodic.large_cycle import LargeCycle


class Periodic:
    def __init__(self, compiled: Compiled, budget: Budget, region: Region) -> None:
        self.compiled = compiled
        self.budget = budget
        self.region = region
        self._cycles: dict[Phased, Cycle] = {}

    def point(self, signal: Signal, time: Form | None) -> Result:
        afresh = self._afresh
        if afresh is not None and afresh.compiled.splits_for(signal):
            return self._between_proof_tests(afresh, signal, time)
        if self._splits_for(signal, time):
            return self._average_of_parts(signal) if time is None else self._parts.at(signal, time)
        solver = self._solver(False, time)
        rewards = self._rewards(solver.course, signal)
        if time is not None:
            return _result(solver, solver.at(time, [rewards])[0], "The cycles up to that time are followed in turn.")
        lumps = _failures_at_tests(solver.course) if signal == FREQUENCY else []
        value = solver.average(rewards, lumps)
        result = _result(solver, value, "The measure is averaged over the cycle that repeats in the long run.")
        if not isinstance(solver, Cycle) or any(lumps):
            return result
        return reached(
            Average(value, lambda: self._curves(solver, rewards), signal.about, is_known=False), result.method
        )

    def _average_of_parts(self, signal: Signal) -> Result:
        if not self.compiled.is_numeric:
            return self._parts.average(signal)
        most = LARGEST_DENSE if any(map(_swells, self._courses_of_parts)) else MOST_EXPONENTIALS
        if self._parts.exponentials <= most:
            with contextlib.suppress(LimitError):
                return self._parts.average(signal)
        return self._parts.average(signal, is_certified=True)

    def _curves(self, cycle: Cycle, rewards: list[Row]) -> list[tuple[Form, Result]]:
        curves = []
        for place, (phase, spread) in enumerate(zip(cycle.schedule.phases, cycle.steady, strict=True)):
            chain = cycle.course.chain(place)
            if list(spread.values()) == [Form.of(1)]:
                curve = over_time(replace(chain, initial=dict.fromkeys(spread, ONE)), rewards[place], self.budget)
            else:
                chances = tuple((chain.names[state], chance) for state, chance in sorted(spread.items()))
                step = Step(
                    "In the long run the phase begins in these states with these probabilities:", chances, chain
                )
                curve = Result(cycle.curve(spread, place, rewards[place], Form.of(TIME)), "", (step,))
            curves.append((phase.length, curve))
        return curves

    def survival(self, time: Form) -> Result:
        if (found := self._one_interval()) is not None:
            tail, period, result = found
            cycles = floor_in(time / period, self.region)
            return replace(result, value=power(tail.at(period), cycles) * tail.at(time - cycles * period))
        solver = self._solver(True, time)
        value = solver.at(time, [self._rewards(solver.course, AVAILABILITY)])[0]
        return _result(solver, value, "No test undoes a failure of the system.")

    def mean_time(self) -> Result:
        if (found := self._one_interval()) is not None:
            tail, period, result = found
            failing = 1 - tail.at(period)
            return replace(result, value=finite(tail.integral(period)) / failing if failing else Infinity())
        self._schedule.check_start()
        solver = self._solver(True, None)
        course = solver.course
        down = [course.size - 1] if course.phased.stops_when_down else course.phased.chain.down
        mean = solver.mean_time(self._rewards(course, AVAILABILITY), down)
        return _result(solver, mean, "The time up in each cycle is summed, until the first failure.")

    def effective_repair_rate(self, state: str) -> Result:
        """One over the mean time from an entry into the state to the next test that clears it."""
        cycle = self._cycle(self.compiled.phased(False, self._outages))
        course, phases = cycle.course, cycle.schedule.phases
        [target] = Signal("probability", state).reward(course.phased)
        clearing = [place for place, jump in enumerate(course.jumps) if target not in jump[target]]
        if not clearing:
            raise InputError(f"no test is sure to end the state '{state}'")
        entries = waits = Form.of(0)
        for place, (phase, spread) in enumerate(zip(phases, cycle.steady, strict=True)):
            inflow = {source: row[target] for source, row in enumerate(course.chain(place).rates) if target in row}
            last = next((each for each in clearing if each >= place), clearing[0] + len(phases))
            further = Form.sum(phases[each % len(phases)].length for each in range(place + 1, last + 1))
            count = cycle.curve(spread, place, inflow, phase.length, 1)
            entries, waits = (
                entries + count,
                waits + count * further + cycle.curve(spread, place, inflow, phase.length, 2),
            )
        if not entries:
            raise UndefinedError(f"in the long run the state '{state}' is never entered between tests")
        return _result(cycle, entries / waits, "The rate is one over the mean time from an entry to the next test.")

    @cached_property
    def _schedule(self) -> Schedule:
        model = self.compiled.model
        return Schedule(tests_of(model) if isinstance(model, Diagram) else self.compiled.phased().jumps, self.region)

    @property
    def _outages(self) -> list[Outage]:
        return [phase.outage for phase in self._schedule.phases]

    @cached_property
    def _afresh(self) -> Aperiodic | None:
        """The model between two proof tests, if it has no other tests."""
        model = self.compiled.model
        if not isinstance(model, Diagram) or model.has_negation or any(each.test_interval for each in model.components):
            return None
        return Aperiodic(Compiled(replace(model, proof_test=None), self.compiled.goal), self.budget, self.region)

    def _between_proof_tests(self, afresh: Aperiodic, signal: Signal, time: Form | None) -> Result:
        period = self._schedule.period
        if time is not None:
            into = time - floor_in(time / period, self.region) * period
            result = afresh.point(signal, into)
            return replace(result, value=Survival.endless(finite(result.value), self.region).at(into))
        text = "Each proof test starts the system anew, so the measure is averaged over one interval."
        if signal == FREQUENCY and not afresh.compiled.never_recovers:
            result = afresh.point(signal, Form.of(TIME))
            whole, is_one_curve = finite(Survival.endless(finite(result.value), self.region).integral(period)), True
        elif signal == FREQUENCY:
            tail, result = afresh.availability_curve()
            whole, is_one_curve = tail.at(Form.of(0)) - tail.at(period), False
            text = "It fails at most once in an interval, so the frequency is the chance of that over the interval."
        else:
            tail, result = afresh.availability_curve()
            whole, is_one_curve = finite(tail.integral(period)), all(end is None for end, _ in tail.terms)
        value, method = whole / period, f"average over the proof test interval, of a {result.method}"
        if is_one_curve:
            return reached(Average(value, lambda: [(period, result)], signal.about), method)
        return Result(value, method, (*result.steps, Step(text)))

    def _one_interval(self) -> tuple[Survival, Form, Result] | None:
        """The reliability between proof tests, where the intervals are independent trials and nothing is repaired."""
        afresh = self._afresh
        if afresh is None or not afresh.compiled.never_recovers:
            return None
        if any(each.reliability is not None for each in afresh.compiled.diagram.components):
            return None
        tail, result = afresh.availability_curve()
        step = Step("The intervals between proof tests are independent trials.")
        return (
            tail,
            self._schedule.period,
            Result(result.value, f"independent intervals, each by a {result.method}", (*result.steps, step)),
        )

    def _splits_for(self, signal: Signal, time: Form | None) -> bool:
        compiled = self.compiled
        if not compiled.splits_for(signal) or any(each.lifetime for each in compiled.diagram.components):
            return False
        if signal == FREQUENCY and any(each.test_duration for each in compiled.diagram.components):
            return False
        if not compiled.is_numeric or (time is not None and time.symbols):
            return True
        if any(each.size > LARGEST_DENSE or _swells(each, 3) for each in self._courses_of_parts):
            return self._parts.joint_size > MOST_STATES  # such a part has no closed form to combine
        return (
            not any(map(_is_hard, self._courses_of_parts))
            or self._parts.joint_size > 20 * LARGEST_DENSE
            or len(compiled.phased(False, self._outages).chain) > LARGEST_DENSE
        )

    @property
    def _courses_of_parts(self) -> list[Course]:
        clusters = {part.phased for part in self.compiled.parts.at_level if isinstance(part, Cluster)}
        return [self._parts.cycle(each).course for each in clusters if each.jumps]

    @cached_property
    def _parts(self) -> TestedParts:
        return TestedParts(self.compiled.parts, self.budget, self.region)

    def _cycle(self, phased: Phased) -> Cycle:
        if phased not in self._cycles:
            self._cycles[phased] = Cycle(Course(phased, self._schedule), self.budget)
        return self._cycles[phased]

    def _solver(self, until_down: bool, time: Form | None) -> Cycle | CertifiedCycle | LargeCycle:
        cycle = self._cycle(self.compiled.phased(until_down, self._outages))
        course = cycle.course
        if not self.compiled.is_numeric or (time is not None and time.symbols):
            return cycle
        if course.size > LARGEST_DENSE:
            forms = [time or Form.of(0), *(form for form, _ in quantities(self.compiled.model))]
            if _has_cheap_formula(course) or any(form.number is None for form in set(forms)):
                return cycle
            from symrel.solve.periodic.large_cycle import LargeCycle  # SciPy is slow to load

            return LargeCycle(course)
        is_late = time is not None and len(course.outline) > 1 and (cycle.schedule.place(time)[0].integer or 0) > 3
        return CertifiedCycle(course) if is_late or _is_hard(course) else cycle

    def _rewards(self, course: Course, signal: Signal) -> list[Row]:
        if signal == HAZARD and len(course.phased.chains) > 1:
            raise UndecidedError("symrel has no exact method for this hazard rate with a 'test_duration'")
        return [signal.reward(course.phased, phase.outage) for phase in course.schedule.phases]


def _is_hard(course: Course) -> bool:
    """Whether, with numbers for everything, a certified value serves better than a formula."""
    starts = len(course.outline)
    return course.size > 10 or starts > 2 or starts * len(course.schedule.phases) > 40 or _swells(course)


def _swells(course: Course, starts: int = 1) -> bool:
    """Whether repairs run on through tests, so that a cycle starts in more states than that."""
    return _has_repair(course) and len(course.outline) > starts


def _has_cheap_formula(course: Course) -> bool:
    """Though it is large: it only wears out, along few ways, and the tests leave it few states."""
    is_narrow = course.size <= LARGEST_EXACT and sum(map(len, course.phased.chain.rates)) <= 4 * course.size
    return is_narrow and not _has_repair(course) and len(course.outline) <= 2


def _has_repair(course: Course) -> bool:
    return any(target < source for source, row in enumerate(course.phased.chain.rates) for target in row)


def _failures_at_tests(course: Course) -> list[Row]:
    """For each working state, the chance that the end of a phase takes the system down."""
    count = len(course.jumps)
    return [
        summed(
            (state, total(chance for to, chance in jump[state].items() if to in course.chain((place + 1) % count).down))
            for state in course.chain(place).up
        )
        for place, jump in enumerate(course.jumps)
    ]


def _result(solver: Cycle | CertifiedCycle | LargeCycle, value: Form | Infinity, text: str) -> Result:
    chain, phases = solver.course.phased.chain, len(solver.schedule.phases)
    steps = (
        Step("Between tests, this chain is solved from each state that a test can leave.", chain=chain),
        Step(text),
    )
    method = f"{solver.METHOD}, over a test cycle of {phases} phase{'s' * (phases > 1)} and {states_of(chain)}"
    return Result(value, method, steps, is_large=not isinstance(solver, Cycle | CertifiedCycle))
