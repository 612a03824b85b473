"""From a net of gates to a binary decision diagram in oxidd, and from there to a plain list of nodes.

For a given order of the variables the diagram is canonical (Bryant, 1986). Its size depends on that order, and can be
exponential.
"""

from __future__ import annotations

import contextlib
import tempfile
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import cache, reduce
from pathlib import Path
from typing import Any

from symrel.compiler.logic.frontier import connectivity
from symrel.compiler.logic.gates import Net
from symrel.compiler.logic.managers import bdd_manager, check_nodes, within_capacity
from symrel.model.logic import SINK, SOURCE, AllOf, AnyOf, AtLeast, Links, Logic, Not, Paths
from symrel.model.sparse import Array

FAILED, WORKING = 0, 1
_HEAD_START = 20_000
"""Nodes that the usual order may make before the others are tried too."""
_LONG_RACE = 3_000_000
"""Up to here the usual order gets most of the turns."""
_MOST_WALKED, _MOST_IN_A_LIST = 400, 60_000

Function = Any
"""One of oxidd's decision diagrams."""
Nodes = list[tuple[int, int, int]]
"""(level, node if failed, node if working), children first. `FAILED` and `WORKING` lead the list."""


class Builder:
    def __init__(self, variables: int, work: int) -> None:
        self.size = variables
        self.manager = bdd_manager(variables, work)

    def built(self, net: Net, order: Sequence[int]) -> Function:
        """With the leaves at the levels that `order` gives them."""
        with within_capacity():
            return next(each for each in self._building(net, order) if each is not None)

    def raced(self, net: Net) -> tuple[list[int], Function]:
        """No one rule orders variables well. Several build side by side, and the cheapest so far goes next."""
        if len(net.gates) < 2:
            return net.leaves(), self.built(net, net.leaves())
        rules, order = _rules(net), cache(net.leaves)

        def build(rule: Callable[[int], Any]) -> Iterator[Function | None]:
            yield from self._building(net, order(rule))

        builds = list(map(build, rules))
        spent, count = [_HEAD_START * place for place in range(len(rules))], self.manager.num_inner_nodes()
        with within_capacity():
            while (function := next(builds[place := spent.index(min(spent))])) is None:
                before, count = count, self.manager.num_inner_nodes()
                spent[place] += max(count - before, 0) * (1 + 3 * place if spent[place] < _LONG_RACE else 1)
        return order(rules[place]), function

    def listed(self, function: Function) -> tuple[Nodes | Array, int]:
        """The nodes, and the number of the root. Very many come as the rows of an array, deepest level first."""
        nodes = [(self.size, FAILED, FAILED), (self.size, WORKING, WORKING)]
        if (count := function.node_count()) > _MOST_WALKED:
            with contextlib.suppress(OSError):
                read = _as_array if count > _MOST_IN_A_LIST else _as_list
                return read(nodes, *self._exported(function)), count - 1
        number = {self.manager.false(): FAILED, self.manager.true(): WORKING}
        pending = [function]
        while pending:
            if (current := pending.pop()) not in number:
                high, low = current.cofactors()
                if high in number and low in number:
                    number[current] = len(nodes)
                    nodes.append((current.node_var(), number[low], number[high]))
                else:
                    pending += (current, high, low)
        return nodes, number[function]

    def _exported(self, function: Function) -> tuple[list[int], list[int], bytes]:
        """By way of a DDDMP file, which is ten times as fast as asking for each node.

        It gives the levels in use, our numbers for the two terminals, and the inner nodes. Each of those is four
        numbers: its own, counted from 1, its place among the levels, and its two children.
        """
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "nodes")
            self.manager.export_dddmp(path, [function], ascii=True)
            head, _, body = path.read_bytes().partition(b".nodes\n")
        levels = list(map(int, head.partition(b".ids")[2].partition(b"\n")[0].split()))
        *terminals, inner = body.split(b"\n", 2)
        return levels, [int(b"T" in each) for each in terminals], inner.rpartition(b".end")[0]

    def _building(self, net: Net, order: Sequence[int]) -> Iterator[Function | None]:
        """None after each step, and then the result."""
        done = {leaf: self.manager.var(level) for level, leaf in enumerate(order)}
        for number in net.upwards():
            if gate := net.gates.get(number):
                inputs = [done[each] for each in gate.inputs]
                if isinstance(gate.kind, AllOf | AnyOf):
                    # Folding from the deepest variable upwards keeps each step as cheap as its new input is small.
                    is_all = isinstance(gate.kind, AllOf)
                    rest = self.manager.true() if is_all else self.manager.false()
                    for place, each in enumerate(_deepest_first(inputs)):
                        rest = each & rest if is_all else each | rest
                        if place:
                            yield None
                    done[number] = rest
                else:
                    done[number] = self._gate(gate.kind, inputs)
                    yield None
        yield done[net.root]

    def _gate(self, kind: Logic, inputs: list[Function]) -> Function:
        match kind:
            case Not():
                return ~inputs[0]
            case AtLeast():
                return self._at_least(kind.need, inputs)
            case Paths():
                return self._reaches(kind, dict(zip(kind.blocks, inputs, strict=True)))
        assert isinstance(kind, Links)
        return connectivity(kind, inputs, self.manager.true(), self.manager.false())

    def _at_least(self, need: int, inputs: list[Function]) -> Function:
        check_nodes(need * (len(inputs) - need + 1))
        enough = [self.manager.true()] + [self.manager.false()] * need
        for seen, each in enumerate(_deepest_first(inputs), 1):
            for count in range(min(need, seen), max(0, need - len(inputs) + seen - 1), -1):
                enough[count] = each.ite(enough[count - 1], enough[count])
        return enough[need]

    def _reaches(self, graph: Paths, works: dict[str, Function]) -> Function:
        """The least fixed point of: a block leads out if it works and one of its successors does."""
        leads = dict.fromkeys(graph.successors, self.manager.false()) | {SINK: self.manager.true()}
        changed = True
        while changed:
            changed = False
            for block in (*reversed(graph.blocks), SOURCE):
                following = _deepest_first([leads[each] for each in graph.successors[block]])
                onward = reduce(lambda rest, each: each | rest, following, self.manager.false())
                updated = onward if block == SOURCE else works[block] & onward
                changed |= updated != leads[block]
                leads[block] = updated
        return leads[SOURCE]


def _as_list(ends: Nodes, levels: list[int], terminals: list[int], inner: bytes) -> Nodes:
    words = inner.split()
    number = [0, *terminals, *range(2, 2 + len(words) // 4)]
    children = (map(number.__getitem__, map(int, words[start::4])) for start in (3, 2))
    return ends + list(zip(map(levels.__getitem__, map(int, words[1::4])), *children, strict=True))


def _as_array(ends: Nodes, levels: list[int], terminals: list[int], inner: bytes) -> Array:
    import numpy as np  # slow to load

    rows = np.fromstring(inner, dtype=np.int32, sep=" ").reshape(-1, 4)
    assert (np.diff(rows[:, 1]) <= 0).all(), "oxidd writes the deepest level first"
    number = np.arange(-1, len(rows) + 2, dtype=np.int32)
    number[1:3] = terminals
    columns = [np.array(levels, dtype=np.int32)[rows[:, 1]], number[rows[:, 3]], number[rows[:, 2]]]
    return np.concatenate([np.array(ends, dtype=np.int32), np.column_stack(columns)])


def _rules(net: Net) -> list[Callable[[int], Any]]:
    """Depth first. Shared and heavy inputs first wins most often on the Aralia trees; then light, then deep ones."""
    uses = Counter(each for gate in net.gates.values() for each in gate.inputs)
    weight, depth = dict[int, int](), dict[int, int]()
    for node in net.upwards():
        inputs = net.gates[node].inputs if node in net.gates else ()
        weight[node] = sum(weight[each] for each in inputs) or 1
        depth[node] = 1 + max((depth[each] for each in inputs), default=0)
    return [lambda node: (-uses[node], -weight[node]), weight.__getitem__, lambda node: -depth[node]]


def _deepest_first(functions: list[Function]) -> list[Function]:
    return sorted(functions, key=lambda function: -(function.node_level() or 0))
