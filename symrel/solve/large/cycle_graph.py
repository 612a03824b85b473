"""Which states can follow which, from the start of one cycle of tests to a later one."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from symrel.model.sparse import Array, Sparse
from symrel.solve.large.questions import classes_of


class CycleGraph:
    """Its first nodes are the states at the start of a cycle. Then comes a copy of them for each phase."""

    def __init__(self, legs: Sequence[tuple[Sparse, Sparse]]) -> None:
        """Each leg is the moves of a phase, and the jumps at its end."""
        self.size = size = legs[0][0].size
        edges = [(np.arange(size), np.arange(size) + size)]
        for place, (moves, jumps) in enumerate(legs, 1):
            following = (place + 1) * size if place < len(legs) else 0
            edges.append((moves.sources + place * size, moves.targets + place * size))
            edges.append((jumps.sources + place * size, jumps.targets + following))
        sources, targets = map(np.concatenate, zip(*edges, strict=True))
        self._graph = sparse.csr_array((np.ones(len(sources)), (sources, targets)), shape=(size * (len(legs) + 1),) * 2)
        self._labels, self._is_closed = classes_of(self._graph)

    def starts_after(self, state: int) -> Array:
        """The states in which a cycle can start, if the first starts in that one."""
        nodes = csgraph.breadth_first_order(self._graph, state, return_predecessors=False)
        return np.sort(nodes[nodes < self.size])

    def closed_classes(self, state: int) -> list[Array]:
        """The sets of starts that can be reached from it, and are never left."""
        starts = self.starts_after(state)
        labels = self._labels[starts]
        return [starts[labels == label] for label in np.unique(labels[self._is_closed[labels]])]
