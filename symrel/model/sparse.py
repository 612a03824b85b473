"""A large chain whose rates are all rational numbers, held in arrays."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any, TypeVar

from symrel.errors import LimitError
from symrel.limits import MOST_STATES
from symrel.model.chain import Chain

Array = Any
"""One of NumPy's, which is slow to load and so is not named here."""
Rewards = Sequence[Fraction]
"""By state. None is negative."""
NARROW = 12
"""The mean reach of a state's moves, up to which elimination does not fill the matrix."""
_Item = TypeVar("_Item")


@dataclass(frozen=True, eq=False)
class Sparse:
    """Move k goes from `sources[k]` to `targets[k]` at `rates[codes[k]]`. The sources are in order."""

    size: int
    sources: Array
    targets: Array
    codes: Array
    rates: Sequence[Fraction]

    def only(self, kept: Array) -> Sparse:
        """With these moves alone."""
        return Sparse(self.size, self.sources[kept], self.targets[kept], self.codes[kept], self.rates)


class Listed(Sequence[_Item]):
    """Items that are made only when a method goes through a large chain state by state."""

    def __init__(self, count: int, item: Callable[[int], _Item], states: int) -> None:
        self._count, self._item, self._states = count, item, states

    def __len__(self) -> int:
        return self._count

    def __getitem__(self, place: Any) -> Any:
        found = range(self._count)[place]
        return tuple(map(self._item, found)) if isinstance(found, range) else self._item(found)

    def __iter__(self) -> Iterator[_Item]:
        return iter(self._all)

    @cached_property
    def _all(self) -> tuple[_Item, ...]:
        if self._states > MOST_STATES:
            raise LimitError(
                f"the chain has {self._states:,} states, and this method takes at most {MOST_STATES:,}",
                "Give its constants smaller values.",
            )
        return tuple(map(self._item, range(self._count)))


@dataclass(frozen=True, eq=False)
class Arrays:
    moves: Sparse
    down: Array


@dataclass(frozen=True, eq=False)
class LargeChain(Chain):
    """Its transitions, names and down states are `Listed`, so that every method for a chain still applies."""

    arrays: Callable[[], Arrays] = field(kw_only=True)
    """Behind a call, which the walks through a model's quantities do not enter."""

    def __post_init__(self) -> None:
        """Its reader has checked each state and rate."""
