"""The measures of renewal models, by the renewal-reward theorem."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import cached_property

from symrel.algebra.form import Form
from symrel.algebra.functions import exp
from symrel.algebra.generators import Kind
from symrel.algebra.region import Region
from symrel.algebra.signs import is_at_most
from symrel.algebra.staircase import whole_part
from symrel.algebra.substitution import substitute
from symrel.algebra.summation import sum_over_steps
from symrel.errors import InputError, UndecidedError, suggest
from symrel.formula.values import finite
from symrel.model.law import Law
from symrel.model.renewal import Initiator, Inspected, Protected
from symrel.solve.steps import Result, Step
from symrel.solve.tails import Tail
from symrel.solve.transient import TIME, TRANSFORM

_MOST_PERIODS = 2000
_ZERO, _ONE = Form.of(0), Form.of(1)
_AFRESH = "with each subsystem in its long-run state at every upset, independently"
_SIDES = ("lower", "upper")


class InspectedSolver:
    MEASURES = ("availability", "mttf", "mtbf", "inspections", "miss_probability")

    def __init__(self, model: Inspected, region: Region) -> None:
        self.model = model
        self.region = region
        self.period = model.inspection_interval + model.inspection_duration

    def measure(self, name: str, subject: str = "") -> Result:
        if name == "mttf":
            return Result(Tail.of(self.model.lifetime, self.region).integral(), "integral of the survival function")
        found = {"inspections passed": self._passed}
        if name != "inspections":
            found["length"] = self._cycle
        if name in ("availability", "miss_probability"):
            part = self._up_time if name == "availability" else self._exposed_time
            found["time up" if name == "availability" else "time in which a demand is missed"] = part
        *_, value = found.values()
        step = Step(
            "A cycle runs from the end of one repair to the end of the next. Its means are:", tuple(found.items())
        )
        return Result(value / self._cycle if len(found) > 2 else value, "means over one renewal cycle", (step,))

    @cached_property
    def _wrapped(self) -> Tail:
        """The mean number of periods in which the subsystem is still sound at `TIME` after their start."""
        time, terms = Form.of(TIME), list[tuple[Form | None, Form]]()
        for end, form in Tail.of(self.model.lifetime, self.region).terms:
            if end is None:
                later = finite(sum_over_steps(form, TIME, time + self.period, self.period, self.region))
                is_open = any(atom.kind is Kind.SUM for atom in later.atoms)
                terms += [(None, form), (None, later)] if is_open else [(None, form + later)]
                continue
            periods = whole_part(end / self.period, self.region)
            if periods is None or periods > _MOST_PERIODS:
                raise UndecidedError(
                    f"a bounded life must last a known number of inspection periods, {_MOST_PERIODS:,} at most",
                    "Give its parameters and the period values with --at.",
                )
            starts = (self.period * count for count in range(periods + 1))
            terms += [(end - start, substitute(form, {TIME: time + start})) for start in starts]
        return Tail(tuple(terms), self.region)

    @cached_property
    def _passed(self) -> Form:
        return self._wrapped.at(_ZERO) - 1

    @cached_property
    def _cycle(self) -> Form:
        return self.period * (self._passed + 1) + _mean(self.model.repair_time, self.region)

    @property
    def _up_time(self) -> Form:
        return finite(self._wrapped.integral(self.model.inspection_interval))

    @property
    def _exposed_time(self) -> Form:
        """The mean of (length - grace)^+ summed over a cycle's outages, the last of which the failure starts."""
        model, region, period = self.model, self.region, self.period
        grace, interval = Tail.of(model.grace, region), model.inspection_interval
        in_inspection = model.inspection_duration - finite(grace.integral(model.inspection_duration))
        in_repair = _mean(model.repair_time, region) - finite((grace * Tail.of(model.repair_time, region)).integral())
        try:
            outlasts = grace.after(model.repair_time, Form.of(TIME))
        except UndecidedError:
            raise UndecidedError(
                f"symrel has no exact method for a {model.grace.kind} grace with a {model.repair_time.kind} repair time"
            ) from None
        # Start from a failure at the very start of its period, and take off what each later moment spares.
        longest = in_repair + period - finite(outlasts.integral(period))
        not_yet = Tail((*self._wrapped.terms, (None, -self._passed)), region)
        spared = finite(not_yet.integral(interval))
        for end, form in outlasts.terms:
            start = _ZERO if end is None or is_at_most(period, end, region) else period - end
            forgiven = Tail.endless(substitute(form, {TIME: period - Form.of(TIME)}), region)
            spared -= finite((not_yet * forgiven).integral(interval, start))
        return self._passed * in_inspection + longest - spared


class ProtectedSolver:
    MEASURES = ("first_probability", "escalation_probability", "mtta_estimate", "accident_transform")

    def __init__(self, model: Protected, region: Region) -> None:
        self.model = model
        self.region = region
        self._misses: dict[Inspected, Form] = {}

    def measure(self, name: str, subject: str = "") -> Result:
        if name == "first_probability":
            names = {each.name: each for each in self.model.initiators}
            if subject not in names:
                raise InputError(f"the model has no initiator '{subject}'", suggest(subject, names))
            return Result(self._first(names[subject], _ONE), "integral over the time of the first upset")
        firsts = {each: self._first(each, _ONE) for each in self.model.initiators}
        escalation = Form.sum(
            first * math.prod(self._miss(b.subsystem) for b in each.barriers) for each, first in firsts.items()
        )
        steps = (
            Step("Each initiator comes first with probability:", tuple((each.name, p) for each, p in firsts.items())),
            Step("An upset escalates if each of its barriers misses it."),
        )
        if name == "escalation_probability":
            return Result(escalation, f"product over the barriers, {_AFRESH}", steps)
        if subject not in _SIDES:
            raise InputError('the side is "lower" or "upper"')
        waits = subject == "upper"
        if name == "accident_transform":
            last, usual = self._transforms(waits)
            value = escalation * last / (1 - (1 - escalation) * usual)
        else:
            last, usual = self._means(firsts, waits)
            value = last + usual * (1 - escalation) / escalation
        method = f"an estimate, {_AFRESH}, and with the length of a cycle independent of its outcome"
        wait = "its whole grace time" if waits else "no time"
        step = Step(f"The number of cycles is geometric. On this side, a barrier that holds takes {wait} to act.")
        return Result(value, method, (*steps, step))

    def _miss(self, subsystem: Inspected) -> Form:
        if subsystem not in self._misses:
            self._misses[subsystem] = finite(InspectedSolver(subsystem, self.region).measure("miss_probability").value)
        return self._misses[subsystem]

    @cached_property
    def _onsets(self) -> dict[Initiator, Tail]:
        """Of initiators that always come at the same time, only the first listed can strike."""
        tails: dict[Initiator, Tail] = {}
        for each in self.model.initiators:
            if each.onset.time is None or all(other.onset != each.onset for other in tails):
                tails[each] = Tail.of(each.onset, self.region)
        return tails

    def _first(self, initiator: Initiator, weight: Form) -> Form:
        """The mean of a function of the time of the upset, where this initiator is its cause."""
        others = (tail for each, tail in self._onsets.items() if each is not initiator)
        product = math.prod(others, start=Tail.endless(weight, self.region))
        return product.mean_at(initiator.onset) if initiator in self._onsets else _ZERO

    def _endings(self, initiator: Initiator, waits: bool) -> Iterator[tuple[Form, list[Law]]]:
        """For each barrier: the chance that the upset ends there, and the times that then pass."""
        reached, passed = _ONE, list[Law]()
        for barrier in initiator.barriers:
            miss = _ZERO if barrier is initiator.barriers[-1] else self._miss(barrier.subsystem)
            yield reached * (1 - miss), [*passed, *[barrier.subsystem.grace] * waits, barrier.recovery]
            reached, passed = reached * miss, [*passed, barrier.subsystem.grace]

    def _means(self, firsts: dict[Initiator, Form], waits: bool) -> tuple[Form, Form]:
        """Of the cycle that ends in the accident, and of any other."""
        region = self.region
        last = usual = finite(math.prod(self._onsets.values(), start=Tail.endless(_ONE, region)).integral())
        for each, first in firsts.items():
            last += first * Form.sum(_mean(barrier.subsystem.grace, region) for barrier in each.barriers)
            for chance, times in self._endings(each, waits):
                usual += first * chance * Form.sum(_mean(law, region) for law in times)
        return last, usual

    def _transforms(self, waits: bool) -> tuple[Form, Form]:
        discount = exp(-Form.of(TRANSFORM) * Form.of(TIME))
        transform = Tail.endless(discount, self.region).mean_at
        last = usual = _ZERO
        for each in self.model.initiators:
            onset = self._first(each, discount)
            last += math.prod((transform(barrier.subsystem.grace) for barrier in each.barriers), start=onset)
            for chance, times in self._endings(each, waits):
                usual += math.prod(map(transform, times), start=onset * chance)
        return last, usual


def _mean(law: Law, region: Region) -> Form:
    return finite(Tail.of(law, region).integral())
