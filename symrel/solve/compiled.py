"""What is built from one model, each thing once."""

from __future__ import annotations

import math
from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property

from symrel.compiler.chains.compilation import Goal, whole_chain
from symrel.compiler.chains.dynamics import Dynamics
from symrel.compiler.chains.groups import coupled_sets, groups_of, is_lasting, needs_one_chain
from symrel.compiler.chains.markov import Row, indicator
from symrel.compiler.chains.phases import NONE_OUT, Outage, Phased, phased_chain
from symrel.compiler.independent_parts import Parts, independent_parts
from symrel.compiler.logic.structure import Structure
from symrel.errors import InputError, UndecidedError, suggest
from symrel.limits import LARGEST_EXACT
from symrel.model.chain import Chain
from symrel.model.diagram import Diagram
from symrel.model.measures import has_general_times
from symrel.model.quantities import symbols_in
from symrel.model.sparse import Arrays


@dataclass(frozen=True)
class Signal:
    """A quantity that has a value at each time."""

    name: str
    state: str = ""

    @property
    def about(self) -> str:
        return {"frequency": "failure frequency", "hazard": "hazard rate"}.get(self.name, self.name)

    def reward(self, phased: Phased, outage: Outage = NONE_OUT) -> Row:
        chain = phased.chains[outage]
        if self.name not in ("probability", "entries"):
            return (
                phased.hazards if self == HAZARD else chain.failure_rates if self == FREQUENCY else indicator(chain.up)
            )
        if self.state not in chain.names:
            raise InputError(f"the model has no state '{self.state}'", suggest(self.state, chain.names))
        state = chain.names.index(self.state)
        if self.name == "probability":
            return indicator([state])
        if phased.jumps:
            raise UndecidedError("symrel has no method for the entries of a state where there are tests")
        return {source: row[state] for source, row in enumerate(chain.rates) if state in row}


AVAILABILITY, FREQUENCY, HAZARD = Signal("availability"), Signal("frequency"), Signal("hazard")


class Compiled:
    def __init__(self, model: Diagram | Chain, goal: Goal = Goal.FAILURE) -> None:
        if has_general_times(model):
            raise UndecidedError("this needs a Markov chain, and the model has times that are not exponential")
        if isinstance(model, Diagram) and not all(cause.can_strike for cause in model.common_cause):
            model = replace(model, common_cause=tuple(cause for cause in model.common_cause if cause.can_strike))
        self.model = model
        self.goal = goal
        self._phased: dict[tuple[bool, frozenset[Outage]], Phased] = {}
        self._arrays: dict[bool, Arrays | None] = {}

    @property
    def diagram(self) -> Diagram:
        if not isinstance(self.model, Diagram):
            raise InputError("this measure needs components, and the model is a chain")
        return self.model

    @cached_property
    def is_numeric(self) -> bool:
        return not symbols_in(self.model)

    @cached_property
    def structure(self) -> Structure:
        return Structure(self.diagram)

    @cached_property
    def parts(self) -> Parts:
        return independent_parts(self.structure)

    def phased(self, until_down: bool = False, outages: Collection[Outage] = ()) -> Phased:
        key = (until_down, frozenset(outages) - {NONE_OUT})
        if key not in self._phased:
            if isinstance(self.model, Chain):
                whole = phased_chain(self.model, with_accident=self.goal is Goal.ACCIDENT)
                self._phased[key] = whole.stopped() if until_down else whole
            else:
                self.need_rates()
                if aged := next((each.name for each in self.model.components if each.lifetime), None):
                    raise UndecidedError(
                        f"this measure needs a Markov chain, which the 'lifetime' of '{aged}' rules out",
                        "symrel simulate can estimate it.",
                    )
                if module := next((each.name for each in self.model.components if each.chain), None):
                    raise UndecidedError(f"the module '{module}' is solved apart, so there is no chain of the whole")
                self._phased[key] = whole_chain(self.structure, self.goal, until_down, outages)
        return self._phased[key]

    def in_arrays(self, until_down: bool) -> Arrays | None:
        """The chain of a diagram, if that is large and all its rates are rational. It is not lumped."""
        if until_down not in self._arrays:
            found = self._explored_in_batches(until_down) if self._suits_batches else None
            self._arrays[until_down] = found if found and found.moves.size > LARGEST_EXACT else None
        return self._arrays[until_down]

    @property
    def _suits_batches(self) -> bool:
        model = self.model
        if isinstance(model, Chain) or self.goal is not Goal.FAILURE or model.demand or model.is_tested:
            return False
        return self.is_numeric and not any(x.reliability is not None or x.lifetime or x.chain for x in model.components)

    def _explored_in_batches(self, until_down: bool) -> Arrays | None:
        dynamics = Dynamics(self.diagram, groups_of(self.structure, self.diagram.by_name))
        sizes = [(len(group.units), len(dynamics.failed_modes(place))) for place, group in enumerate(dynamics.groups)]
        if math.prod(math.comb(units + modes, units) for units, modes in sizes) <= LARGEST_EXACT:
            return None
        from symrel.compiler.chains.batches import chain_in_arrays  # NumPy is slow to load

        return chain_in_arrays(self.structure, dynamics, until_down)

    def need_rates(self) -> None:
        if isinstance(self.model, Diagram) and self.model.is_static:
            raise InputError("this measure needs time, and no component has a 'failure' rate")

    def splits_for(self, signal: Signal) -> bool:
        """Whether independent parts give this signal, at less cost than one chain."""
        model = self.model
        if isinstance(model, Chain) or self.goal is not Goal.FAILURE or needs_one_chain(model):
            return False
        if signal != AVAILABILITY and (signal != FREQUENCY or model.has_negation):
            return False
        coupled = bool(model.crews is not None or model.restore or model.common_cause or model.standby)
        is_one = coupled and len(coupled_sets(model, model.common_cause)) == 1
        return not is_one or is_lasting(model, model.by_name) or any(each.lifetime for each in model.components)

    @property
    def never_recovers(self) -> bool:
        """Whether working now means having worked all along."""
        model = self.model
        if isinstance(model, Chain) or self.goal is not Goal.FAILURE:
            return False
        return model.is_static or (is_lasting(model, model.by_name) and not model.has_negation)
