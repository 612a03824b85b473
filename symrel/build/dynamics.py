"""How the units of a diagram move between modes. A state counts each group's units by mode."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Sequence
from functools import cache

from symrel.algebra.form import Form
from symrel.algebra.ratio import ONE, Ratio
from symrel.build.decision import Unit
from symrel.build.groups import Group
from symrel.build.markov import summed
from symrel.build.shocks import own_rate, shock_rate
from symrel.model.component import Mode
from symrel.model.diagram import Diagram

Counts = tuple[int, ...]
State = tuple[Counts, ...]
Move = tuple[State, Ratio]


class Dynamics:
    def __init__(self, diagram: Diagram, groups: Sequence[Group]) -> None:
        self.diagram = diagram
        self.groups = groups
        self.failure = [own_rate(diagram, group.component).held for group in groups]
        self.repair = [(group.component.repair or Form.of(0)).held for group in groups]
        self.shocks = [
            (struck, shock_rate(diagram, cause).held)
            for cause in diagram.common_cause
            if (struck := [place for place, group in enumerate(groups) if group.component.name in cause.members])
        ]
        self._times = cache(Ratio.__mul__)

    def initial(self) -> dict[State, Ratio]:
        choices = [list(_at_start(group)) for group in self.groups]
        return summed(
            (tuple(counts for counts, _ in picked), math.prod((chance for _, chance in picked), start=ONE))
            for picked in itertools.product(*choices)
        )

    def moves(self, state: State) -> dict[State, Ratio]:
        moves = [*self._failures(state), *self._repairs(state), *self._restoration(state)]
        return summed((target, rate) for target, rate in moves if target != state)

    def working(self, state: State) -> dict[Unit, bool]:
        """One way to spread the counts over the units; by symmetry any would do."""
        return {
            unit: place < counts[Mode.UP]
            for group, counts in zip(self.groups, state, strict=True)
            for place, unit in enumerate(group.units)
        }

    def failed(self, state: State) -> int:
        return sum(sum(counts) - counts[Mode.UP] for counts in state)

    def describe(self, state: State) -> str:
        if not self.failed(state):
            return "0 down"
        parts = []
        for group, counts in zip(self.groups, state, strict=True):
            failed = sum(counts) - counts[Mode.UP]
            names = "/".join(group.names)
            if failed:
                parts.append(
                    names if len(group.units) == 1 else f"{failed} {names}" if len(self.groups) > 1 else str(failed)
                )
        return ", ".join(parts) + " down"

    def _failures(self, state: State) -> Iterator[Move]:
        for place, counts in enumerate(state):
            if counts[Mode.UP] and self.failure[place]:
                yield (_moved(state, place, Mode.UP, Mode.DOWN), self._times(self.failure[place], counts[Mode.UP]))
        for struck, rate in self.shocks:
            after = state
            for place in struck:
                after = _moved(after, place, Mode.UP, Mode.DOWN, state[place][Mode.UP])
            yield after, rate

    def _repairs(self, state: State) -> Iterator[Move]:
        free = self.failed(state) if self.diagram.crews is None else self.diagram.crews
        for place, counts in enumerate(state):
            served = min(free, counts[Mode.DOWN]) if self.repair[place] else 0
            free -= served
            if served:
                yield _moved(state, place, Mode.DOWN, Mode.UP), self._times(self.repair[place], served)

    def _restoration(self, state: State) -> Iterator[Move]:
        rates, known = self.diagram.restore, sum(counts[Mode.DOWN] for counts in state)
        if rates and known:
            renewed = tuple(_counts(sum(counts) - counts[Mode.ABSENT], counts[Mode.ABSENT]) for counts in state)
            yield renewed, rates[min(known, len(rates)) - 1].held


def _counts(up: int, absent: int = 0) -> Counts:
    return tuple({Mode.UP: up, Mode.ABSENT: absent}.get(mode, 0) for mode in Mode)


def _at_start(group: Group) -> Iterator[tuple[Counts, Ratio]]:
    size, chance = len(group.units), group.component.reliability
    if chance is None:
        yield _counts(size), ONE
        return
    for absent in range(size + 1):
        yield (
            _counts(size - absent, absent),
            chance.held ** (size - absent) * (1 - chance.held) ** absent * math.comb(size, absent),
        )


def _moved(state: State, place: int, source: Mode, target: Mode, units: int = 1) -> State:
    counts = list(state[place])
    counts[source] -= units
    counts[target] += units
    return (*state[:place], tuple(counts), *state[place + 1 :])
