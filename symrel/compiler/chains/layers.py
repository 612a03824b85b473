"""Exploring states that are whole numbers, breadth first and a whole layer at a time."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction

import numpy as np

from symrel.model.sparse import Array, Sparse

KEY_BITS = 62
_MANY_LAYERS, _NARROW = 500, 6


class UnsuitedError(Exception):
    """The model has symbols, or is explored more quickly state by state."""


class Rates:
    """Each distinct rate with a number of its own. The rates 0 and 1 are their own numbers."""

    def __init__(self) -> None:
        self.listed = [Fraction(0), Fraction(1)]
        self._codes = {rate: code for code, rate in enumerate(self.listed)}

    def code(self, rate: Fraction | None) -> int:
        if rate is None:
            raise UnsuitedError
        if rate not in self._codes:
            self._codes[rate] = len(self.listed)
            self.listed.append(rate)
        return self._codes[rate]

    def products(self, first: Array, second: Array) -> Array:
        count, rates = len(self.listed), self.listed
        pairs, back = np.unique(first * count + second, return_inverse=True)
        return np.array([self.code(rates[x // count] * rates[x % count]) for x in pairs.tolist()], dtype=np.int64)[back]


def explored_in_layers(
    starts: Sequence[int],
    moves: Callable[[Array], list[Sequence[Array]]],
    rates: Rates,
    check_count: Callable[[int], None],
) -> tuple[Array, Sparse, list[Array]]:
    """The states in the order in which they are met, their moves, and any further columns of those.

    `moves` gives a layer's moves in parts. The columns of a part are the place in the layer, the target and the code
    of the rate.
    """
    layer = np.array(starts, dtype=np.int64)
    number, layers, found = {key: place for place, key in enumerate(starts)}, [], []
    while len(layer):
        first, known = len(number) - len(layer), len(number)
        layers.append(layer)
        columns = [np.concatenate(each) for each in zip(*moves(layer), strict=True)]
        by_source = np.argsort(columns[0], kind="stable")
        rows, keys, codes, *others = (each[by_source] for each in columns)
        distinct, earliest, back = np.unique(keys, return_index=True, return_inverse=True)
        order, places = np.argsort(earliest), np.empty(len(distinct), dtype=np.int32)
        places[order] = [number.setdefault(key, len(number)) for key in distinct[order].tolist()]
        found.append(((rows + first).astype(np.int32), places[back], codes.astype(np.int32), *others))
        layer = distinct[order][places[order] >= known]
        check_count(len(number))
        if len(layers) > _MANY_LAYERS and len(number) < _NARROW * len(layers):
            raise UnsuitedError
    sources, targets, codes, *others = map(np.concatenate, zip(*found, strict=True))
    return np.concatenate(layers), Sparse(len(number), sources, targets, codes, rates.listed), others
