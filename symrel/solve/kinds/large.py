"""The solver of a chain that is held in arrays. What has no method there is solved state by state."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import cached_property, partial
from typing import ClassVar

from symrel.algebra.forms.form import Form
from symrel.formula.meaning.values import finite
from symrel.model.property import Property
from symrel.model.sparse import LargeChain
from symrel.solve.chains.numeric import Numeric, numbers
from symrel.solve.chains.numeric_system import NumericSystem, complement
from symrel.solve.chains.properties import property_value
from symrel.solve.kinds.chain import ChainSolver
from symrel.solve.kinds.solver import Asked, Method
from symrel.solve.steps import Result


def _or_as_a_chain(name: str, method: Callable[[LargeChainSolver, Asked], Result | None]) -> Method:
    return lambda solver, asked: method(solver, asked) or ChainSolver.METHODS[name](solver, asked)


class LargeChainSolver(ChainSolver):
    model: LargeChain

    @cached_property
    def _system(self) -> NumericSystem:
        return NumericSystem(self.model.arrays())

    def of_property(self, asked: Property) -> Result:
        if asked not in self._properties and len(asked.starts) == 1:
            found = self._property(asked, Numeric(self.model.arrays().moves, asked.starts[0]))
            if found := complement(found) if asked.is_negated else found:
                self._properties[asked] = found
        return super().of_property(asked)

    def _property(self, asked: Property, chain: Numeric) -> Result | None:
        def exact() -> Form:
            value = finite(property_value(self.chain, asked, self.budget, True, False).value)
            return 1 - value if asked.is_negated else value

        if asked.earliest:
            return chain.reached_between(asked, exact)
        if asked.kind == "until":
            chain = chain.stopped_in(asked.goal | asked.forbidden)
            if asked.latest is None:
                return chain.long_run(chain.indicator(asked.goal))
            return chain.reached_by(asked.goal, asked.latest, exact)
        rewards = numbers(asked.rewards)
        if asked.latest is not None:
            return chain.at_time(rewards, asked.latest, asked.kind == "accumulated", exact)
        if asked.kind == "earned":
            return chain.earned_until(asked.goal, rewards)
        return chain.long_run(rewards) if asked.kind == "average" else None

    def _availability(self, asked: Asked) -> Result | None:
        return self._system.availability(asked.time, partial(ChainSolver.METHODS[asked.name], self, asked))

    def _survival(self, asked: Asked) -> Result | None:
        assert asked.time is not None
        return self._system.survival(asked.time, partial(ChainSolver.METHODS[asked.name], self, asked))

    def _mean_time(self, _: Asked) -> Result | None:
        return self._system.mean_time()

    def _failures(self, asked: Asked) -> Result | None:
        return self._system.frequency(asked.time, partial(ChainSolver.METHODS[asked.name], self, asked))

    METHODS: ClassVar[Mapping[str, Method]] = {
        **ChainSolver.METHODS,
        "availability": _or_as_a_chain("availability", _availability),
        "reliability": _or_as_a_chain("reliability", _survival),
        "mttf": _or_as_a_chain("mttf", _mean_time),
        "frequency": _or_as_a_chain("frequency", _failures),
    }
