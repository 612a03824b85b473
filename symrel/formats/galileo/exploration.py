"""Every state of a dynamic module, found a batch at a time."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator

import numpy as np

from symrel.algebra.polynomials.ratio import Ratio
from symrel.errors import LimitError
from symrel.formats.galileo.states import Due, Module, States
from symrel.limits import MOST_DYNAMIC_STATES
from symrel.model.sparse import Array

DOWN = -1
"""The number of every state in which the top event has occurred."""
_MOST_CELLS = 1 << 23
"""In one table of the states that follow a batch."""


class Space:
    """State 0 is the start. Each step has a label, which is its place in `labels`."""

    def __init__(self, module: Module, in_listed_order: bool) -> None:
        self._module, self._in_listed_order = module, in_listed_order
        self._labels: dict[Ratio | Due | None, int] = {}
        self._numbers: dict[bytes, int] = {}
        self._pending = deque([self._numbered(module.start)[1]])
        counts, self._step_labels, self._targets = map(np.concatenate, zip(*self._explored(), strict=True))
        self._firsts = [0, *np.cumsum(counts).tolist()]
        self.labels, self.size = list(self._labels), len(self._numbers)
        self._numbers.clear()

    def steps(self, state: int) -> tuple[list[int], list[int]]:
        """Their labels, and their targets."""
        own = slice(self._firsts[state], self._firsts[state + 1])
        return self._step_labels[own].tolist(), self._targets[own].tolist()

    def _explored(self) -> Iterator[tuple[Array, Array, Array]]:
        """For each batch in the order of its numbers: how many steps each state has, their labels and their targets."""
        module = self._module
        most = _MOST_CELLS // (len(module.row) * max(len(module.events), 1)) + 1
        while self._pending:
            if (batch := self._pending.popleft()).size > most:
                self._pending.appendleft(batch.only(np.arange(most, batch.size)))
                batch = batch.only(np.arange(most))
            nothing = np.zeros(0, dtype=np.int64)
            columns, labels, following = [nothing], [nothing], [batch.only(nothing)]
            for own, label, after in module.steps(batch, self._in_listed_order):
                columns.append(own)
                labels.append(np.full(len(own), self._labels.setdefault(label, len(self._labels))))
                following.append(after)
            targets, fresh = self._numbered(States(*map(np.hstack, zip(*following, strict=True))))
            self._pending += [fresh] if fresh.size else []
            order = np.argsort(sources := np.concatenate(columns), kind="stable")
            yield (
                np.bincount(sources, minlength=batch.size),
                np.concatenate(labels)[order].astype(np.int32),
                targets[order],
            )

    def _numbered(self, states: States) -> tuple[Array, States]:
        """The number of each, and those that are new."""
        up, known = np.flatnonzero(~self._module.is_down(states)), len(self._numbers)
        kept = self._module.essence(states.only(up))
        flags = np.packbits(np.vstack(kept[:4]).T, axis=1)
        rows = np.hstack([flags, *(np.ascontiguousarray(each.T).view(np.uint8) for each in kept[4:] if len(each))])
        keys = np.ascontiguousarray(rows).view(f"V{rows.shape[1]}").ravel().tolist()
        found = np.array([self._numbers.setdefault(key, len(self._numbers)) for key in keys], dtype=np.int32)
        if len(self._numbers) > MOST_DYNAMIC_STATES:
            name = self._module.top.name
            raise LimitError(f"the dynamic module '{name}' has more than {MOST_DYNAMIC_STATES:,} states")
        numbers = np.full(states.size, DOWN, dtype=np.int32)
        numbers[up] = found
        distinct, earliest = np.unique(found, return_index=True)
        return numbers, kept.only(earliest[distinct >= known])
