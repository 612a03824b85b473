"""A diagram as one Markov chain."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping

from symrel.algebra.ratio import Ratio
from symrel.build.decision import FAILED, Structure
from symrel.build.dynamics import Dynamics, State
from symrel.build.groups import groups_of
from symrel.build.lumping import lumped
from symrel.build.markov import Markov, explored, numbered, summed

_FAILED: State = ()


def state_space(dynamics: Dynamics) -> tuple[list[State], Markov]:
    """Every state that the units can reach, and their chain, in which no state counts as down yet."""
    initial = dynamics.initial()
    return _numbered(dynamics, initial, explored(initial, dynamics.moves))


def whole_chain(structure: Structure, until_failure: bool = False) -> Markov:
    """The lumped chain of all components. With `until_failure`, the down states are one that is never left."""
    dynamics = Dynamics(structure.diagram, groups_of(structure, structure.diagram.by_name))
    known: dict[State, bool] = {_FAILED: True}

    def is_down(state: State) -> bool:
        if state not in known:
            works = {structure.level[unit]: up for unit, up in dynamics.working(state).items()}
            known[state] = structure.follow(structure.root, works) == FAILED
        return known[state]

    def merged(row: Mapping[State, Ratio]) -> dict[State, Ratio]:
        return summed((_FAILED if until_failure and is_down(state) else state, rate) for state, rate in row.items())

    initial = merged(dynamics.initial())
    states, chain = _numbered(
        dynamics, initial, explored(initial, lambda state: merged(dynamics.moves(state)) if state else {})
    )
    sizes = Counter(map(dynamics.failed, states))

    def name(block: list[int]) -> str:
        failed = {dynamics.failed(states[state]) for state in block}
        if len(block) > 1 and len(failed) == 1 and sizes[min(failed)] == len(block):
            return f"{min(failed)} down"
        return " or ".join(chain.names[state] for state in block[:3]) + " or ..." * (len(block) > 3)

    down = frozenset(place for place, state in enumerate(states) if is_down(state))
    return lumped(Markov(chain.names, chain.rates, chain.initial, down), [None] * len(states), name)[0]


def _numbered(
    dynamics: Dynamics, initial: Mapping[State, Ratio], moves: Mapping[State, Mapping[State, Ratio]]
) -> tuple[list[State], Markov]:
    states = sorted(moves, key=lambda state: (state == _FAILED, dynamics.failed(state)))
    number = {state: place for place, state in enumerate(states)}
    names = tuple(dynamics.describe(state) if state else "failed" for state in states)
    return states, Markov(
        names, tuple(numbered(moves[state], number) for state in states), numbered(initial, number), frozenset()
    )
