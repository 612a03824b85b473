"""The value of a property of a chain."""

from __future__ import annotations

from dataclasses import replace

from symrel.algebra.form import Form
from symrel.algebra.infinity import Infinity
from symrel.algebra.ratio import ONE
from symrel.algebra.region import Region
from symrel.algebra.signs import quick_sign
from symrel.algebra.substitution import substitute
from symrel.build.markov import Markov, Row, indicator, summed
from symrel.errors import InputError, UndecidedError
from symrel.formula.values import finite
from symrel.model.property import Property
from symrel.model.quantities import symbols_in
from symrel.solve import numeric
from symrel.solve.budget import Budget
from symrel.solve.chain_solver import in_the_long_run, over_time, states_of
from symrel.solve.stationary import closed_classes, earned_until
from symrel.solve.steps import Result
from symrel.solve.transient import TIME

_MOST_MIDWAY_STATES = 40


def property_value(chain: Markov, asked: Property, budget: Budget, is_numeric: bool) -> Result:
    solver = _Solver(
        replace(chain, initial={asked.start: ONE}, down=frozenset()),
        asked,
        budget,
        is_numeric and not symbols_in(asked),
    )
    result = solver.until() if asked.kind == "until" else solver.reward()
    return replace(result, value=1 - finite(result.value)) if asked.is_negated else result


class _Solver:
    def __init__(self, chain: Markov, asked: Property, budget: Budget, is_numeric: bool) -> None:
        self.chain, self.asked, self.budget, self.is_numeric = chain, asked, budget, is_numeric

    def reward(self) -> Result:
        chain, asked = self.chain, self.asked
        reward = summed((state, each.held) for state, each in enumerate(asked.rewards))
        if asked.kind == "average":
            return in_the_long_run(chain, reward, self.budget)
        if asked.latest is not None:
            return self._at(chain, reward, asked.latest, asked.kind == "accumulated")
        ends = asked.goal if asked.kind == "earned" else {state for each in closed_classes(chain) for state in each}
        is_endless = asked.kind != "earned" and not ends.isdisjoint(reward)
        mean = None if is_endless else earned_until(chain, ends, reward, self.budget)
        return Result(Infinity() if mean is None else Form.of(mean), f"first-passage equations of {states_of(chain)}")

    def until(self) -> Result:
        asked = self.asked
        if not (asked.earliest and asked.goal):
            return self._reach(self.chain.initial, asked.latest if asked.goal else None)
        length = None if asked.latest is None else asked.latest - asked.earliest
        if length is not None and quick_sign(length, Region()) not in (0, 1):
            raise InputError("the interval may end before it starts", "Write its end as its start plus a length.")
        early = replace(self.chain.stopped_in(asked.forbidden), down=asked.forbidden)
        if length is not None and not length:
            return self._at(early, indicator(asked.goal - asked.forbidden), asked.earliest)
        midway = [state for state in early.reachable() if state not in asked.forbidden]
        if self.is_numeric and length is not None and len(midway) > 4:
            legs = [(early, asked.earliest), (self._late, length)]
            return Result(numeric.reward_at(legs, indicator(asked.goal)), f"{numeric.METHOD} on {states_of(early)}")
        if len(midway) > _MOST_MIDWAY_STATES:
            raise UndecidedError(f"a lower time bound here needs at most {_MOST_MIDWAY_STATES} states to pass through")
        onward = summed((state, finite(self._reach({state: ONE}, length).value).held) for state in midway)
        return self._at(early, onward, asked.earliest)

    @property
    def _late(self) -> Markov:
        return self.chain.stopped_in(self.asked.goal | self.asked.forbidden)

    def _reach(self, start: Row, within: Form | None) -> Result:
        chain, goal = replace(self._late, initial=start), indicator(self.asked.goal)
        return in_the_long_run(chain, goal, self.budget) if within is None else self._at(chain, goal, within)

    def _at(self, chain: Markov, reward: Row, time: Form, accumulated: bool = False) -> Result:
        result = over_time(chain, reward, self.budget, time if self.is_numeric else None, accumulated)
        return replace(result, value=substitute(finite(result.value), {TIME: time}))
