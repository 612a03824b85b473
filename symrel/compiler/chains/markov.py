"""Markov chains with numbered states, ready to be solved."""

from __future__ import annotations

from collections.abc import Callable, Collection, Hashable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import TypeVar

from symrel.algebra.polynomials.ratio import ONE, ZERO, Ratio, total
from symrel.errors import LimitError
from symrel.limits import MOST_STATES
from symrel.model.chain import Chain
from symrel.model.sparse import LargeChain

Row = dict[int, Ratio]
"""Non-zero values by state."""
_State = TypeVar("_State", bound=Hashable)


@dataclass(frozen=True, eq=False)
class Markov:
    names: tuple[str, ...]
    rates: tuple[Row, ...]
    initial: Row
    down: frozenset[int]

    def __len__(self) -> int:
        return len(self.rates)

    @property
    def up(self) -> list[int]:
        return [state for state in range(len(self)) if state not in self.down]

    @property
    def generator(self) -> list[list[Ratio]]:
        return [
            [-total(row.values()) if source == target else row.get(target, ZERO) for target in range(len(self))]
            for source, row in enumerate(self.rates)
        ]

    @property
    def failure_rates(self) -> Row:
        """For each working state, its rate into the down states."""
        return summed((state, rate) for state in self.up for to, rate in self.rates[state].items() if to in self.down)

    def stopped_in(self, states: Collection[int]) -> Markov:
        """The chain that stays in those states once it is there."""
        return replace(self, rates=tuple({} if state in states else row for state, row in enumerate(self.rates)))

    def reachable(self) -> list[int]:
        seen, pending = set(self.initial), list(self.initial)
        while pending:
            fresh = self.rates[pending.pop()].keys() - seen
            seen |= fresh
            pending += fresh
        return sorted(seen)


def indicator(states: Iterable[int]) -> Row:
    return dict.fromkeys(states, ONE)


def summed(entries: Iterable[tuple[_State, Ratio]]) -> dict[_State, Ratio]:
    """Add up the values that share a key, and drop the zeros."""
    sums: dict[_State, Ratio] = {}
    for key, value in entries:
        sums[key] = sums[key] + value if key in sums else value
    return {key: value for key, value in sums.items() if value}


def explored(
    initial: Iterable[_State], successors: Callable[[_State], Mapping[_State, Ratio]], most: int = MOST_STATES
) -> dict[_State, Mapping[_State, Ratio]]:
    """Every state that can be reached, breadth first, with its successors."""
    order = list(initial)
    seen, found = set(order), {}
    for state in order:
        found[state] = successors(state)
        order += [each for each in found[state] if each not in seen]
        seen.update(found[state])
        check_states(len(order), most)
    return found


def check_states(count: int, most: int = MOST_STATES) -> None:
    if count > most:
        raise LimitError(
            f"the chain has more than {most:,} states",
            "Give identical components a 'count', or drop the option that couples them, such as 'crews'."
            " symrel simulate needs no chain.",
        )


def numbered(row: Mapping[_State, Ratio], number: Mapping[_State, int]) -> Row:
    return summed((number[state], value) for state, value in row.items())


def markov_of(chain: Chain) -> Markov:
    """An explicit chain, with its states as written."""
    if isinstance(chain, LargeChain):
        return _of_arrays(chain)
    number = chain.states
    entries: list[list[tuple[int, Ratio]]] = [[] for _ in number]
    for each in chain.transitions:
        entries[number[each.source]].append((number[each.target], each.rate.held))
    down = frozenset(number[name] for name in chain.down)
    initial = summed((number[each.target], each.chance.held) for each in chain.first_moves)
    return Markov(tuple(number), tuple(map(summed, entries)), initial or {number[chain.initial]: ONE}, down)


def _of_arrays(chain: LargeChain) -> Markov:
    """By the states' numbers, because their names are slow to make."""
    names, moves = tuple(chain.names), chain.arrays().moves
    rates, rows = list(map(Ratio.of, moves.rates)), [Row() for _ in names]
    for source, target, code in zip(moves.sources.tolist(), moves.targets.tolist(), moves.codes.tolist(), strict=True):
        row = rows[source]
        row[target] = row[target] + rates[code] if target in row else rates[code]
    return Markov(names, tuple(rows), {0: ONE}, frozenset(chain.arrays().down.tolist()))
