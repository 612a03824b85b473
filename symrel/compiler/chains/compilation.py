"""A diagram, or some of its units, as one chain."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Collection, Mapping
from enum import Enum, auto
from functools import cache, partial

from symrel.algebra.polynomials.ratio import ONE, Ratio
from symrel.compiler.chains.dynamics import ACTING, Dynamics, State
from symrel.compiler.chains.groups import groups_of
from symrel.compiler.chains.lumping import merged_name
from symrel.compiler.chains.markov import Markov, check_states, explored, numbered, summed
from symrel.compiler.chains.phases import NONE_OUT, PROOF, Outage, Phased, Test, tests_of
from symrel.compiler.logic.bdd import FAILED
from symrel.compiler.logic.structure import Structure
from symrel.errors import UndecidedError
from symrel.limits import MOST_STATE_ENTRIES, MOST_STATES
from symrel.model.component import Mode

_END: State = ()
"""The accident, or the failure at which a chain stops."""
_Jump = Callable[[State], State]
_Moves = Callable[[State], Mapping[State, Ratio]]


class Goal(Enum):
    """What counts as down."""

    FAILURE = auto()
    SPURIOUS_TRIP = auto()
    ACCIDENT = auto()


def state_space(dynamics: Dynamics) -> tuple[list[State], Phased]:
    """Every state that the units can reach, and their chain, in which no state counts as down yet."""
    check_states(_fewest_states(dynamics))
    return _explored(dynamics, dynamics.initial(), {NONE_OUT: dynamics.moves}, _jumps(dynamics), "")


def whole_chain(
    structure: Structure, goal: Goal = Goal.FAILURE, until_down: bool = False, outages: Collection[Outage] = ()
) -> Phased:
    """The lumped chain of all components. With `until_down`, the down states are one that is never left."""
    system = _System(structure, goal, until_down)
    dynamics, outages = system.dynamics, list(dict.fromkeys([NONE_OUT, *outages]))
    if (
        len(outages) > 1
        and structure.diagram.demand
        and (structure.diagram.demand.changes_states or structure.diagram.demand.plant == "off")
    ):
        raise UndecidedError("symrel has no exact method for 'test_duration' with a demand that has more than a 'rate'")
    if goal is Goal.FAILURE and not structure.diagram.demand:
        check_size(dynamics, structure, until_down)
    jumps = {test: system.with_end(jump, test) for test, jump in _jumps(dynamics).items()}
    initial = dynamics.initial() if len(outages) > 1 else system.merged(dynamics.initial(), NONE_OUT)
    moves: dict[Outage, _Moves] = {outage: partial(system.moves, outage=outage) for outage in outages}
    stops = until_down and bool(jumps)
    end = "failed" if until_down and goal is not Goal.ACCIDENT else "accident"
    states, phased = _explored(dynamics, initial, moves, jumps, end, [_END] * stops)
    chains = {
        outage: Markov(
            chain.names,
            chain.rates,
            chain.initial,
            frozenset(place for place, state in enumerate(states) if system.is_down(state, outage)),
        )
        for outage, chain in phased.chains.items()
    }
    hazards = summed(enumerate(map(system.hazard, states))) if structure.diagram.demand and not until_down else {}
    sizes = Counter(map(dynamics.failed, filter(None, states)))
    plain = all(each.is_two_state for each in structure.diagram.components) and not structure.diagram.demand

    def name(block: list[int]) -> str:
        failed = {dynamics.failed(states[state]) for state in block}
        if plain and len(block) > 1 and len(failed) == 1 and sizes[min(failed)] == len(block):
            return f"{min(failed)} down"
        if (
            plain
            and len(block) > 3
            and len(block) == sum(size for count, size in sizes.items() if count >= min(failed))
        ):
            return f"{min(failed)} or more down"
        return merged_name([phased.chain.names[state] for state in block])

    return Phased(chains, phased.jumps, hazards, stops).lumped([not state for state in states], name)[0]


class _System:
    """What depends on whether the system as a whole is down."""

    def __init__(self, structure: Structure, goal: Goal, until_down: bool) -> None:
        self.structure, self.goal, self.until_down = structure, goal, until_down
        self.diagram = structure.diagram
        self.dynamics = Dynamics(self.diagram, groups_of(structure, self.diagram.by_name))
        self.tests = tests_of(self.diagram)
        self._acts = cache(self._acts_with)

    def is_down(self, state: State, outage: Outage) -> bool:
        if not state:
            return self.until_down or self.goal is not Goal.SPURIOUS_TRIP
        if self.goal is Goal.SPURIOUS_TRIP:
            return self._acts(state, (Mode.TRIPPED,), outage)
        return self.goal is Goal.FAILURE and self._has_failed(state, ACTING, outage)

    def hazard(self, state: State, outage: Outage = NONE_OUT) -> Ratio:
        return self._demand_rate(state) * (bool(state) and self._has_failed(state, ACTING, outage))

    def merged(self, row: Mapping[State, Ratio], outage: Outage) -> dict[State, Ratio]:
        return summed((_END if self.until_down and self.is_down(to, outage) else to, rate) for to, rate in row.items())

    def moves(self, state: State, outage: Outage) -> dict[State, Ratio]:
        if not state:
            return {}
        moves, demand = list(self.dynamics.moves(state).items()), self.diagram.demand
        if demand is not None:
            fails = self._has_failed(state, ACTING, outage)
            if fails and (demand.accident == "absorbing" or self.goal is Goal.ACCIDENT):
                moves.append((_END, self._demand_rate(state)))
            elif demand.reveals == "channel" or (fails and demand.reveals == "system"):
                moves.append((self.dynamics.revealed(state), self._demand_rate(state)))
        return {to: rate for to, rate in self.merged(summed(moves), outage).items() if to != state}

    def with_end(self, jump: _Jump, test: Test) -> _Jump:
        """A proof test undoes even an accident, but no test undoes the failure at which a chain stops."""
        demand, after = self.diagram.demand, _END
        if test.place == PROOF and not self.until_down and demand is not None and demand.accident == "absorbing":
            after, *others = self.dynamics.initial()
            if others:
                raise UndecidedError(
                    "symrel has no exact method for 'proof_test' with an absorbing accident and a plain 'reliability'"
                )
        return lambda state: jump(state) if state else after

    def _demand_rate(self, state: State) -> Ratio:
        demand = self.diagram.demand
        assert demand is not None
        is_off = (
            demand.plant == "off" and state and self._has_failed(state, (*ACTING, Mode.HIDDEN, Mode.LATENT), NONE_OUT)
        )
        return demand.rate.held * (not is_off)

    def _has_failed(self, state: State, modes: tuple[Mode, ...], outage: Outage) -> bool:
        return any(counts[Mode.UNCOVERED] for counts in state) or not self._acts(state, modes, outage)

    def _acts_with(self, state: State, modes: tuple[Mode, ...], outage: Outage) -> bool:
        structure, out = self.structure, {name for test in outage for name in self.tests[test]}
        works = {
            structure.level[unit]: self.diagram.under_test == "tripped" if unit[0] in out else acts
            for unit, acts in self.dynamics.spread(state, modes).items()
        }
        return structure.follow(structure.root, works) != FAILED


def check_size(dynamics: Dynamics, structure: Structure, until_down: bool, most: int = MOST_STATES) -> None:
    check_states(_fewest_working_states(dynamics, structure, most) if until_down else _fewest_states(dynamics), most)


def _fewest_states(dynamics: Dynamics) -> int:
    """A lower bound, by which a hopeless chain is refused before it is explored."""
    return math.prod(len(group.units) + 1 for group in dynamics.freely_failing)


def _fewest_working_states(dynamics: Dynamics, structure: Structure, most: int) -> int:
    """One state stands for at most a central binomial coefficient of each group's combinations."""
    sizes = [len(group.units) for group in dynamics.freely_failing]
    if _fewest_states(dynamics) <= most or sum(sizes) < len(structure.variables) or not structure.is_monotone:
        return 1
    working = int(structure.function.sat_count(len(structure.variables)))
    check_states(working // math.prod(math.comb(size, size // 2) for size in sizes), most)
    # Below a working state, every state with fewer failures works too.
    works, count = dict.fromkeys(range(len(structure.variables)), True), 1
    for group in dynamics.freely_failing:
        levels = [structure.level[unit] for unit in group.units]

        borne = 0
        for step in reversed(range(len(levels).bit_length())):
            failed = dict.fromkeys(levels[: borne + (1 << step)], False)
            borne = len(failed) if structure.follow(structure.root, works | failed) != FAILED else borne
        works |= dict.fromkeys(levels[:borne], False)
        if (count := count * (borne + 1)) > most:
            break
    return count


def _jumps(dynamics: Dynamics) -> dict[Test, _Jump]:
    own = {name for group in dynamics.groups for name in group.names}
    return {
        test: dynamics.renewed if test.place == PROOF else partial(dynamics.after_test, names=names)
        for test, names in tests_of(dynamics.diagram).items()
        if own.intersection(names)
    }


def _explored(
    dynamics: Dynamics,
    initial: Mapping[State, Ratio],
    moves: Mapping[Outage, _Moves],
    jumps: Mapping[Test, _Jump],
    end: str,
    also: Collection[State] = (),
) -> tuple[list[State], Phased]:
    rows: dict[Outage, dict[State, Mapping[State, Ratio]]] = {outage: {} for outage in moves}

    def successors(state: State) -> dict[State, Ratio]:
        found = {jump(state): ONE for jump in jumps.values()}
        for outage, of in moves.items():
            found |= rows[outage].setdefault(state, of(state))
        return found

    most = min(MOST_STATES, MOST_STATE_ENTRIES // max(len(dynamics.groups), 1))
    states = sorted(
        explored(dict.fromkeys([*initial, *also]), successors, most),
        key=lambda state: (state == _END, dynamics.failed(state)),
    )
    number = {state: place for place, state in enumerate(states)}
    names = tuple(dynamics.describe(state) if state else end for state in states)
    chains = {
        outage: Markov(
            names, tuple(numbered(row[state], number) for state in states), numbered(initial, number), frozenset()
        )
        for outage, row in rows.items()
    }
    return states, Phased(chains, {test: tuple({number[jump(s)]: ONE} for s in states) for test, jump in jumps.items()})
