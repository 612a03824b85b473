"""The states of a large program, explored a whole layer at a time.

A state is one whole number, with a digit for each variable. An expression reads few variables, so it is evaluated
exactly, once for each combination of their values that occurs, and looked up for all other states. States and moves
come out in the order that `exploration` gives them.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import partial
from typing import Any, cast

import numpy as np

from symrel.algebra.forms.form import Form
from symrel.compiler.chains.layers import KEY_BITS, Rates, UnsuitedError, explored_in_layers
from symrel.errors import InputError, LimitError, located
from symrel.formats.prism.exploration import Move, by_action, checked_value, state_name
from symrel.formats.prism.expressions import Earning, Function, State, definite, truth
from symrel.formats.prism.program import Command, Program
from symrel.limits import MOST_NUMERIC_STATES
from symrel.model.chain import Transition
from symrel.model.property import Catalogue
from symrel.model.sparse import Array, Arrays, LargeChain, Listed, Sparse

_MOST_COMMANDS = 300
_LARGEST_TABLE = 1 << 22
_UNSET = np.iinfo(np.int64).min


class Digits:
    """States as whole numbers."""

    def __init__(self, program: Program) -> None:
        self.names = list(program.variables)
        self.values: list[Sequence[Any]] = [(False, True) if each is None else each for each in program.ranges]
        self.units = [1, *itertools.accumulate(map(len, self.values), lambda a, b: a * b)]

    def of(self, keys: Any, place: int) -> Any:
        return keys // self.units[place] % len(self.values[place])

    def key(self, state: State) -> int:
        return sum(self.values[place].index(value) * self.units[place] for place, value in enumerate(state))

    def state(self, key: int) -> State:
        return tuple(values[key // unit % len(values)] for values, unit in zip(self.values, self.units, strict=False))


class Lookup:
    """A function of a state, with whole numbers for values, over many states at once."""

    def __init__(self, digits: Digits, places: Collection[int], function: Callable[[State], int]) -> None:
        self._digits, self._places, self._function = digits, sorted(places), function
        size = math.prod(len(digits.values[place]) for place in places)
        self._table = np.full(size, _UNSET) if size <= _LARGEST_TABLE else None

    def __call__(self, keys: Array) -> Array:
        cells = np.zeros_like(keys)
        for place in self._places:
            cells = cells * len(self._digits.values[place]) + self._digits.of(keys, place)
        if self._table is None:
            _, first, back = np.unique(cells, return_index=True, return_inverse=True)
            return np.array(self._values(keys[first]), dtype=np.int64)[back]
        found = self._table[cells]
        if (missing := found == _UNSET).any():
            fresh, first = np.unique(cells[missing], return_index=True)
            self._table[fresh] = self._values(keys[missing][first])
            found = self._table[cells]
        return found

    def _values(self, keys: Array) -> list[int]:
        return [self._function(self._digits.state(key)) for key in keys.tolist()]


class Space:
    """The reachable states, and the moves between them with their actions. Moves to the same state are among them."""

    def __init__(self, digits: Digits, keys: Array, moves: Sparse, actions: Array, names: list[str]) -> None:
        self.digits, self.keys, self.moves, self.actions, self.action_names = digits, keys, moves, actions, names
        self.proper = moves.only(moves.sources != moves.targets)
        self.firsts = np.searchsorted(moves.sources, np.arange(len(keys) + 1))
        self.down = np.zeros(0, dtype=np.int64)
        self._forms = list(map(Form.of, moves.rates))

    def chain(self, down: list[int], catalogue: Catalogue, starts: int) -> LargeChain:
        self.down, size = np.array(down, dtype=np.int64), self.moves.size
        return LargeChain(
            cast(Any, Listed(len(self.proper.codes), self.transition, size)),
            self.name(0),
            cast(Any, Listed(len(down), self.down_name, size)),
            names=cast(Any, Listed(size, self.name, size)),
            catalogue=catalogue,
            starts=starts,
            arrays=self.arrays,
        )

    def arrays(self) -> Arrays:
        return Arrays(self.proper, self.down)

    def state(self, place: int) -> State:
        return self.digits.state(int(self.keys[place]))

    def name(self, place: int) -> str:
        return state_name(self.digits.names, self.state(place))

    def down_name(self, place: int) -> str:
        return self.name(self.down[place])

    def row(self, place: int) -> list[Move]:
        moves, own = self.moves, range(self.firsts[place], self.firsts[place + 1])
        return [(self.action_names[self.actions[k]], int(moves.targets[k]), moves.rates[moves.codes[k]]) for k in own]

    def transition(self, place: int) -> Transition:
        moves = self.proper
        return Transition(
            self.name(moves.sources[place]), self.name(moves.targets[place]), self._forms[moves.codes[place]]
        )

    def stuck(self) -> list[State]:
        return list(map(self.state, np.flatnonzero(np.diff(self.firsts) == 0)))

    def where(self, function: Function, places: Collection[int]) -> Array:
        return np.flatnonzero(Lookup(self.digits, places, lambda state: truth(function(state)))(self.keys))

    def rewards(self, items: list[Earning], places: Mapping[Function, Collection[int]]) -> tuple[Form, ...]:
        """By state, for each unit of time. Few distinct values occur, so each is worked out once."""
        totals, codes = [Form.of(0)], np.zeros(self.moves.size, dtype=np.int64)
        for action, guard, value in items:
            rates = np.ones(self.moves.size, dtype=object) if action is None else self._rates_of(action)
            states = self.where(guard, places[guard])
            states = states[rates[states].astype(bool)]
            cases, (worth, listed) = _Numbering(), self._values(value, places[value], states)
            found = map(cases.__getitem__, zip(codes[states].tolist(), worth.tolist(), rates[states], strict=True))
            codes[states] = np.fromiter(found, dtype=np.int64) + len(totals)
            scale = 1 if action is None else self._scale
            totals += [totals[code] + Form.of(listed[k] * Fraction(rate, scale)) for code, k, rate in cases]
        return tuple(map(totals.__getitem__, codes.tolist()))

    def _values(self, function: Function, places: Collection[int], states: Array) -> tuple[Array, list[Any]]:
        """For each of these states, the place of its value in the list."""
        values = _Numbering()
        return Lookup(self.digits, places, lambda state: values[function(state)])(self.keys[states]), list(values)

    @property
    def _scale(self) -> int:
        return math.lcm(*(each.denominator for each in self.moves.rates))

    def _rates_of(self, action: str) -> Array:
        """Each state's total rate of that action, times `_scale`."""
        own = self.moves.only(np.array([each == action for each in self.action_names])[self.actions])
        scale, sums = self._scale, np.zeros(own.size, dtype=object)
        np.add.at(sums, own.sources, np.array([int(each * scale) for each in own.rates], dtype=object)[own.codes])
        return sums


class _Numbering(dict[Any, int]):
    """Each key has the place at which it was first asked for."""

    def __missing__(self, key: Any) -> int:
        return self.setdefault(key, len(self))


class _Explorer:
    def __init__(self, program: Program) -> None:
        self.program, self.digits = program, Digits(program)
        if self.digits.units[-1] >> KEY_BITS or len(program.commands) > _MOST_COMMANDS:
            raise UnsuitedError
        self.rates = Rates()
        self._lookups: dict[tuple[Function, int | str], Lookup] = {}

    def space(self) -> Space:
        groups = by_action(self.program)
        starts = list(map(self.digits.key, self.program.starts))
        keys, moves, [actions] = explored_in_layers(starts, partial(self._moves, groups), self.rates, _check_count)
        return Space(self.digits, keys, moves, actions, [action for action, _ in groups])

    def _moves(self, groups: list[tuple[str, list[list[Command]]]], layer: Array) -> list[Sequence[Array]]:
        """The row in the layer, the target, the code of the rate and the action's place."""
        everyone, nothing = np.arange(len(layer)), np.zeros(0, dtype=np.int64)
        parts: list[Sequence[Array]] = [(nothing, nothing, nothing, nothing.astype(np.int16))]
        for action, (_, modules) in enumerate(groups):
            for rows, codes, chosen in self._joined(modules, layer, everyone, np.ones_like(everyone), []):
                targets = self._targets(layer[rows], chosen)
                parts.append((rows, targets, codes, np.full(len(rows), action, dtype=np.int16)))
        return parts

    def _joined(
        self, modules: list[list[Command]], layer: Array, rows: Array, codes: Array, chosen: list[Any]
    ) -> Iterator[tuple[Array, Array, list[Any]]]:
        """One enabled branch of each module moves at once, at the product of their rates."""
        if not modules:
            if any(self.rates.listed[code] < 0 for code in np.unique(codes).tolist()):
                raise InputError(f"the command at line {chosen[0][0].line}: its rate is negative")
            yield rows[codes != 0], codes[codes != 0], chosen
            return
        keys = layer[rows]
        for command in modules[0]:
            enabled = self._looked_up(command, command.guard, "guard", truth, keys).astype(bool)
            for rate, updates in command.branches if enabled.any() else ():
                own = self._looked_up(command, rate, "rate", self._code, keys[enabled])
                product = self.rates.products(codes[enabled], own) if chosen else own
                yield from self._joined(modules[1:], layer, rows[enabled], product, [*chosen, (command, updates)])

    def _targets(self, keys: Array, chosen: list[Any]) -> Array:
        targets, digits = keys.copy(), self.digits
        for command, place, function in ((command, *each) for command, updates in chosen for each in updates):

            def digit(value: Any, place: int = place) -> int:
                return digits.values[place].index(checked_value(self.program, place, definite(value)))

            new = self._looked_up(command, function, place, digit, keys)
            targets += (new - digits.of(keys, place)) * digits.units[place]
        return targets

    def _looked_up(
        self, command: Command, function: Function, role: int | str, coded: Callable[[Any], int], keys: Array
    ) -> Array:
        if (function, role) not in self._lookups:
            places = self.program.compiler.places.get(function, ())
            self._lookups[function, role] = Lookup(self.digits, places, lambda state: coded(function(state)))
        try:
            return self._lookups[function, role](keys)
        except InputError:
            with located(f"the command at line {command.line}"):
                raise

    def _code(self, rate: Any) -> int:
        return self.rates.code(rate.number if isinstance(rate, Form) else Fraction(rate))


def _check_count(states: int) -> None:
    if states > MOST_NUMERIC_STATES:
        raise LimitError(
            f"the chain has more than {MOST_NUMERIC_STATES:,} states", "Give its constants smaller values."
        )


def explored_in_batches(program: Program) -> Space | None:
    try:
        return _Explorer(program).space()
    except UnsuitedError:
        return None
