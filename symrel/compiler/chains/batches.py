"""The chain of a large diagram whose rates are rational numbers, explored a whole layer at a time.

A state is one whole number, with a digit for each group and failed mode that counts the units in it. A rule of failure
reads few groups, so `Dynamics` is asked once for each state of those, and the answer is looked up for all other states.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import partial
from operator import mul

import numpy as np

from symrel.compiler.chains.compilation import check_size
from symrel.compiler.chains.dynamics import ACTING, KNOWN, Dynamics, Rule, State
from symrel.compiler.chains.layers import KEY_BITS, Rates, UnsuitedError, explored_in_layers
from symrel.compiler.chains.markov import check_states
from symrel.compiler.logic.bdd import FAILED
from symrel.compiler.logic.structure import Structure
from symrel.limits import MOST_NUMERIC_ENTRIES, MOST_NUMERIC_STATES
from symrel.model.component import Mode
from symrel.model.sparse import Array, Arrays

_Part = tuple[Array, Array, Array]
"""Moves: the place in the layer, the target, and the code of the rate."""


def chain_in_arrays(structure: Structure, dynamics: Dynamics, until_down: bool) -> Arrays | None:
    """For a diagram that starts as new, with no tests or demands. With `until_down`, down states are one."""
    most = min(MOST_NUMERIC_STATES, MOST_NUMERIC_ENTRIES // len(dynamics.groups))
    try:
        explorer = _Explorer(structure, dynamics, until_down)
        check_size(dynamics, structure, until_down, most)
        keys, moves, _ = explored_in_layers([0], explorer.moves, explorer.rates, partial(check_states, most=most))
    except UnsuitedError:
        return None
    return Arrays(moves, np.flatnonzero(explorer.is_down(keys)))


class _Explorer:
    def __init__(self, structure: Structure, dynamics: Dynamics, until_down: bool) -> None:
        self.structure, self.dynamics, self.until_down, self.rates = structure, dynamics, until_down, Rates()
        self._sizes = [len(group.units) for group in dynamics.groups]
        digits = [(place, mode) for place in range(len(self._sizes)) for mode in dynamics.failed_modes(place)]
        *units, self._end = itertools.accumulate((self._sizes[place] + 1 for place, _ in digits), mul, initial=1)
        if self._end >> KEY_BITS:
            raise UnsuitedError
        self._units: list[dict[Mode, int]] = [{} for _ in self._sizes]
        for (place, mode), unit in zip(digits, units, strict=True):
            self._units[place][mode] = unit
        self._known: dict[tuple[int, int], list[tuple[int, int]]] = {}
        self._nodes = np.array(structure.nodes)

    def moves(self, layer: Array) -> list[Sequence[Array]]:
        rules = enumerate(self.dynamics.failure_rules)
        parts = [
            *itertools.starmap(partial(self._by_rule, layer), rules),
            *self._repairs(layer),
            *self._restored(layer),
        ]
        rows, targets, codes = map(np.concatenate, zip(*parts, strict=True))
        is_move = (codes != 0) & (targets != layer[rows]) & (layer[rows] != self._end)
        if self.until_down:
            distinct, back = np.unique(targets, return_inverse=True)
            targets = np.where(self.is_down(distinct), self._end, distinct)[back]
        return [(rows[is_move], targets[is_move], codes[is_move])]

    def is_down(self, keys: Array) -> Array:
        works, is_lost = dict[int, tuple[int, Array]](), keys == self._end
        for place, group in enumerate(self.dynamics.groups):
            idle = self._count(keys, place, [mode for mode in Mode if mode not in ACTING])
            works |= {self.structure.level[unit]: (k, self._sizes[place] - idle) for k, unit in enumerate(group.units)}
            is_lost |= self._count(keys, place, [Mode.UNCOVERED]) > 0
        nodes = np.full(len(keys), self.structure.root)
        for level, (rank, acting) in sorted(works.items()):
            nodes = np.where(self._nodes[nodes, 0] == level, self._nodes[nodes, 1 + (rank < acting)], nodes)
        return is_lost | (nodes == FAILED)

    def _count(self, keys: Array, place: int, modes: Sequence[Mode]) -> Array:
        units = (unit for mode, unit in self._units[place].items() if mode in modes)
        return sum((keys // unit % (self._sizes[place] + 1) for unit in units), keys * 0)

    def _by_rule(self, layer: Array, number: int, rule: Rule) -> _Part:
        digits = [(place, mode, unit) for place in rule[0] for mode, unit in self._units[place].items()]
        own = sum((self._count(layer, place, [mode]) * unit for place, mode, unit in digits), layer * 0)
        distinct, back = np.unique(own, return_inverse=True)
        answers = [self._answer(number, rule, key) for key in distinct.tolist()]
        table = np.zeros((len(answers), max(map(len, answers)), 2), dtype=np.int64)
        for row, answer in zip(table, answers, strict=True):
            row[: len(answer)] = answer or 0
        rows, columns = np.nonzero(table[:, :, 1][back])
        changes, codes = table[back[rows], columns].T
        return rows, layer[rows] + changes, codes

    def _answer(self, number: int, rule: Rule, key: int) -> list[tuple[int, int]]:
        """What each move adds to the state, and its rate."""
        if (number, key) not in self._known:
            moves = rule[1](self._state(key))
            self._known[number, key] = [(self._key(to) - key, self.rates.code(rate.number)) for to, rate in moves]
        return self._known[number, key]

    def _repairs(self, layer: Array) -> Iterator[_Part]:
        crews = self.dynamics.diagram.crews
        free = np.full(len(layer), sum(self._sizes) if crews is None else crews)
        for place, rates in enumerate(self.dynamics.repair_rates):
            for mode, rate in rates.items():
                served = np.minimum(free, self._count(layer, place, [mode]))
                free -= served
                if len(rows := np.flatnonzero(served)):
                    codes = self._multiples(rate.number, served[rows])
                    yield rows, layer[rows] - self._units[place][mode], codes

    def _restored(self, layer: Array) -> Iterator[_Part]:
        if rates := self.dynamics.diagram.restore:
            known = sum(self._count(layer, place, KNOWN) for place in range(len(self._sizes)))
            codes = np.array([0, *(self.rates.code(each.number) for each in rates)])
            yield np.arange(len(layer)), layer * 0, codes[np.minimum(known, len(rates))]

    def _multiples(self, rate: Fraction | None, counts: Array) -> Array:
        distinct, back = np.unique(counts, return_inverse=True)
        return np.array([self.rates.code(rate and rate * count) for count in distinct.tolist()])[back]

    def _state(self, key: int) -> State:
        found = []
        for size, units in zip(self._sizes, self._units, strict=True):
            counts = [0] * len(Mode)
            for mode, unit in units.items():
                counts[mode] = key // unit % (size + 1)
            counts[Mode.UP] = size - sum(counts)
            found.append(tuple(counts))
        return tuple(found)

    def _key(self, state: State) -> int:
        return sum(
            counts[mode] * x for counts, units in zip(state, self._units, strict=True) for mode, x in units.items()
        )
