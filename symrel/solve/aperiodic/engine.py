"""Diagrams and chains that no test interrupts."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cache, partial

from symrel.algebra.forms.form import Form
from symrel.algebra.forms.infinity import Extended, Infinity
from symrel.algebra.forms.laplace import laplace
from symrel.algebra.regions.region import Region
from symrel.algebra.regions.signs import in_order
from symrel.compiler.chains.compilation import Goal
from symrel.compiler.chains.counted_modules import in_series
from symrel.compiler.chains.groups import coupled_sets, needs_one_chain, queueing
from symrel.compiler.chains.markov import Markov, indicator
from symrel.compiler.independent_parts import Switch
from symrel.compiler.series_modules import series_modules
from symrel.errors import LimitError, UndecidedError
from symrel.formula.meaning.values import finite
from symrel.model.diagram import Diagram
from symrel.model.law import Law
from symrel.solve.aperiodic.cold_spares import with_spares_joined
from symrel.solve.aperiodic.moments import certified_area, mean_of
from symrel.solve.aperiodic.survival import Survival
from symrel.solve.budget import Budget
from symrel.solve.chains.discrete import after_steps
from symrel.solve.chains.measures import in_the_long_run, mean_time_to_down, over_time
from symrel.solve.chains.numeric_system import NumericSystem
from symrel.solve.chains.transient import TIME
from symrel.solve.compiled import AVAILABILITY, FREQUENCY, Compiled, Signal
from symrel.solve.steps import InSeries, Integral, Result, Step, reached
from symrel.solve.structure.combination import Chance, Combination
from symrel.solve.structure.independent_parts import OVER_PARTS, from_parts, state_probabilities, switch_chance
from symrel.solve.structure.mean_life import certified_mean_life

_MOST_DEFERRED_STATES = 1 << 14
_FEWEST_COUNTED_MODULES = 5
Lives = dict[Law, Form]
"""The survival function of each law."""


class Aperiodic:
    """A result for a time may be left as a function of `TIME`."""

    def __init__(self, compiled: Compiled, budget: Budget, region: Region) -> None:
        model = compiled.model
        if isinstance(model, Diagram) and model.standby and (joined := with_spares_joined(model)) is not model:
            compiled = Compiled(joined, compiled.goal)
        self.compiled = compiled
        self.budget = budget
        self.region = region
        model = compiled.model
        self.aged = [each for each in model.components if each.lifetime] if isinstance(model, Diagram) else []
        self._states = cache(state_probabilities)
        self._system = cache(NumericSystem)

    def point(self, signal: Signal, time: Form | None) -> Result:
        compiled = self.compiled
        if not compiled.splits_for(signal):
            exact = partial(self._of_one_chain, signal, time)
            large = self._large(False, time) if signal in (AVAILABILITY, FREQUENCY) else None
            return (large and (large.frequency if signal == FREQUENCY else large.availability)(time, exact)) or exact()
        if self.aged and time is not None:
            if signal == FREQUENCY:
                raise UndecidedError("symrel has no method for the frequency at a time with a 'lifetime'")
            tail, result = self.availability_curve()
            return replace(result, value=tail.at(time))
        is_plain = (
            time is not None and self._fixed(time) and all(isinstance(each, Switch) for each in compiled.parts.at_level)
        )
        return self._from_parts(time if time is None or is_plain else Form.of(TIME), signal == FREQUENCY, {})

    def _of_one_chain(self, signal: Signal, time: Form | None, until_down: bool = False) -> Result:
        phased = self.compiled.phased(until_down)
        if time is None:
            return in_the_long_run(phased.chain, signal.reward(phased), self.budget)
        return over_time(phased.chain, signal.reward(phased), self.budget, self._fixed(time))

    def _large(self, until_down: bool, time: Form | None = None) -> NumericSystem | None:
        arrays = self.compiled.in_arrays(until_down) if time is None or time.number else None
        return None if arrays is None else self._system(arrays)

    def availability_curve(self) -> tuple[Survival, Result]:
        """The availability at all times, with the way it was found."""
        if not self.aged:
            result = self.point(AVAILABILITY, Form.of(TIME))
            return Survival.endless(finite(result.value), self.region), result
        if repaired := next((each.name for each in self.aged if each.repair), None):
            raise UndecidedError(
                f"with 'lifetime' and 'repair' on '{repaired}', only long-run measures have an exact method",
                "symrel simulate can estimate the others.",
            )
        laws = {each.lifetime: Survival.of(each.lifetime, self.region) for each in self.aged if each.lifetime}
        ends = in_order(dict.fromkeys(end for tail in laws.values() for end, _ in tail.terms if end), self.region)
        results = []
        for place in range(len(ends) + 1):
            live = [None, *ends[place:]]
            lives = {law: Form.sum(form for end, form in tail.terms if end in live) for law, tail in laws.items()}
            results.append(self._from_parts(Form.of(TIME), False, lives))
        values = [finite(each.value) for each in results]
        steps = zip([*ends, None], values, [*values[1:], Form.of(0)], strict=True)
        step = Step("The parts are combined anew on each stretch of time between the ends of their lives.")
        result = replace(results[0], steps=(step,)) if ends else results[0]
        return Survival(tuple((end, value - following) for end, value, following in steps), self.region), result

    def survival(self, time: Form) -> Result:
        compiled = self.compiled
        if compiled.never_recovers:
            return self.point(AVAILABILITY, time)
        modules = self._modules()
        if len(modules) < 2:
            exact, large = partial(self._of_one_chain, AVAILABILITY, time, until_down=True), self._large(True, time)
            return (large and large.survival(time, exact)) or exact()
        results = [Aperiodic(Compiled(module), self.budget, self.region).survival(time) for module in modules]
        value = math.prod((finite(each.value) for each in results), start=Form.of(1))
        return reached(InSeries(value, tuple(results)), f"product over {len(modules)} independent modules")

    @property
    def only_life(self) -> Law | None:
        """The law of the system's life, if the system is one unit that has one."""
        model = self.compiled.model
        is_alone = isinstance(model, Diagram) and len(model.components) == 1 and not model.common_cause
        is_unit = is_alone and self.aged and self.aged[0].count == 1 and self.aged[0].is_two_state
        return self.aged[0].lifetime if is_unit and self.compiled.structure.nodes[-1][1:] == (0, 1) else None

    @property
    def integrates(self) -> bool:
        """Whether the mean time comes from the reliability, and not from a chain."""
        return self.compiled.never_recovers and bool(self.aged or not self._prefers_chain())

    def mean_time(self) -> Result:
        compiled = self.compiled
        compiled.need_rates()
        if not self.integrates:
            counted = self._counted_modules()
            if counted is None and (large := self._large(True)) and (found := large.mean_time()):
                return found
            return mean_time_to_down(counted or compiled.phased(until_down=True).chain, self.budget)
        if (law := self.only_life) is not None and law.kind in ("general", "gamma", "lognormal", "sum"):
            text = "The means of lives that follow each other add up." if law.parts else "It is the mean of the life."
            return Result(mean_of(law, self.region), "mean of the law", (Step(text),))
        try:
            tail, result = Aperiodic(compiled, self.budget.expanded, self.region).availability_curve()
        except LimitError:
            if not compiled.is_numeric or (found := certified_mean_life(compiled.parts)) is None:
                raise
            return found
        survival = finite(result.value)
        mean: Extended
        if self.aged:
            mean = self._over_all_time(tail)
        else:
            lasting = any(TIME not in exponent.symbols for exponent in survival.top)
            mean = Infinity() if lasting else laplace(survival, TIME, Form.of(0))
        method = f"integral of the reliability, from a {result.method}"
        if len(tail.terms) == 1 and tail.terms[0][0] is None:
            return reached(Integral(mean, result), method)
        step = Step("The mean time to failure is the integral of the reliability over these stretches.")
        return Result(mean, method, (*result.steps, step))

    def _over_all_time(self, tail: Survival) -> Extended:
        try:
            return tail.integral()
        except UndecidedError:
            if not self.compiled.is_numeric or (found := certified_area(self.compiled.diagram, tail)) is None:
                raise
        return found

    def _modules(self) -> list[Diagram]:
        compiled = self.compiled
        splits = isinstance(compiled.model, Diagram) and compiled.goal is Goal.FAILURE
        return series_modules(compiled.diagram) if splits else []

    def _counted_modules(self) -> Markov | None:
        """Lumping would find the same chain, but only after building one that is exponentially larger."""
        modules = self._modules()
        if len(modules) < _FEWEST_COUNTED_MODULES or any(each.is_static for each in modules):
            return None
        return in_series([Compiled(module).phased(until_down=True).chain for module in modules])

    def _prefers_chain(self) -> bool:
        """For the mean time without repair. The integral has no circuit, so a ledger wants the chain if it can."""
        diagram = self.compiled.diagram
        is_small = math.prod(each.count + 1 for each in diagram.components) <= _MOST_DEFERRED_STATES
        is_plain = is_small and not any(each.chain for each in diagram.components)
        return bool(diagram.standby) or needs_one_chain(diagram) or (self.budget.ledger is not None and is_plain)

    def _fixed(self, time: Form) -> Form | None:
        return time if self.compiled.is_numeric and not time.symbols else None

    def _from_parts(self, time: Form | None, frequency: bool, lives: Lives) -> Result:
        return self.combination(time, frequency, lives).solved(self.budget, OVER_PARTS)

    def combination(self, time: Form | None, frequency: bool = False, lives: Lives | None = None) -> Combination:
        self._check_lifetimes()
        timed = time is not None

        def of_switch(switch: Switch) -> Chance:
            if switch.chain is not None:
                module = Aperiodic(Compiled(switch.chain), self.budget, self.region)
                return Chance(
                    *(finite(module.point(each, time).value) for each in (AVAILABILITY, FREQUENCY)[: 1 + frequency])
                )
            if switch.lifetime is None:
                return switch_chance(switch, time)
            if timed or not switch.repair:
                return Chance(lives[switch.lifetime] if timed and lives else Form.of(0))
            life = mean_of(switch.lifetime, self.region)
            return Chance(life / (life + 1 / switch.repair), 1 / (life + 1 / switch.repair))

        parts, budget = self.compiled.parts, self.budget
        return from_parts(parts, of_switch, lambda part: self._states(part.phased.chain, timed, budget), frequency)

    def _check_lifetimes(self) -> None:
        diagram = self.compiled.diagram
        for each in self.aged:
            renewed = [cause for cause in diagram.common_cause if each.name in cause.members]
            ties = {
                "'crews'": each.name in queueing(diagram),
                "'restore'": bool(diagram.restore),
                "'standby'": any(each.name in group.members for group in diagram.standby),
                "hidden or safe failures": not each.is_two_state,
                "a common cause and repair": any(
                    diagram.by_name[name].is_renewed
                    or not diagram.by_name[name].is_two_state
                    or any(name in g.members for g in diagram.standby)
                    for names in coupled_sets(diagram, diagram.common_cause)
                    if renewed and each.name in names
                    for name in names
                ),
            }
            if tie := next((name for name, present in ties.items() if present), None):
                raise UndecidedError(
                    f"symrel has no exact method for the 'lifetime' of '{each.name}' with {tie}",
                    "symrel simulate can estimate the measure.",
                )


class InSteps(Aperiodic):
    """A chain in discrete time. Only its measures at a time differ."""

    def point(self, signal: Signal, time: Form | None) -> Result:
        if time is None:
            return super().point(signal, None)
        phased = self.compiled.phased()
        return after_steps(phased.chain, signal.reward(phased), time, self.budget)

    def survival(self, time: Form) -> Result:
        chain = self.compiled.phased(until_down=True).chain
        return after_steps(chain, indicator(chain.up), time, self.budget)
