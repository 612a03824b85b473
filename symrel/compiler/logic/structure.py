"""The structure function of a diagram, as binary decision diagrams."""

from __future__ import annotations

import copy
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise, starmap
from typing import Any

from symrel.compiler.logic.bdd import Builder, Function, Nodes
from symrel.compiler.logic.gates import net_of
from symrel.compiler.logic.managers import FEW_VARIABLES, within_capacity
from symrel.compiler.logic.reduction import modules_of
from symrel.model.diagram import Diagram
from symrel.model.logic import Not, Works, bottom_up
from symrel.model.sparse import Array

_MOST_IN_ONE_PIECE = FEW_VARIABLES
"""With so few variables, no order is bad and modules gain nothing."""

Unit = tuple[str, int]
"""A component's name, and which of its copies."""


@dataclass(frozen=True, eq=False)
class Module:
    table: Nodes | Array
    root: int
    inputs: Sequence[int]
    """For each of its levels: a level of the whole structure or, counting on from there, an earlier module."""

    @cached_property
    def nodes(self) -> Nodes:
        return self.table if isinstance(self.table, list) else list(zip(*self.table.T.tolist(), strict=True))

    def layers(self) -> Iterator[tuple[int, Any, Any, Any]]:
        """Each level, with its nodes and their children if failed and if working, as indices into `values`.

        In a large diagram those are whole arrays, so that a pass takes one step for each level.
        """
        if isinstance(self.table, list):
            yield from ((level, node, low, high) for node, (level, low, high) in enumerate(self.table) if node > 1)
            return
        levels, low, high = self.table.T
        firsts = [2, *((levels[3:] != levels[2:-1]).nonzero()[0] + 3).tolist(), len(levels)]
        for nodes in starmap(slice, pairwise(firsts)):
            yield int(levels[nodes.start]), nodes, low[nodes], high[nodes]

    def values(self, failed: Any, working: Any) -> Any:
        """Room for a value at each node, with those of the two terminals."""
        if isinstance(self.table, list):
            return [failed] + [working] * (len(self.table) - 1)
        import numpy as np  # slow to load

        found = np.empty(len(self.table), dtype=object)
        found[:2] = failed, working
        return found

    def scalar(self, value: Any) -> Any:
        """To multiply a layer's values by. NumPy would take a power series for a list of its terms."""
        if isinstance(self.table, list):
            return value
        import numpy as np  # slow to load

        return np.fromiter([value], dtype=object)


class Structure:
    """The structure function over `variables`, in that order. A variable is true while its unit works."""

    def __init__(
        self,
        diagram: Diagram,
        variables: Sequence[Hashable] | None = None,
        needs: Callable[[Unit], Sequence[Hashable]] = lambda unit: (unit,),
    ) -> None:
        """`needs` gives the variables that must all be true for a unit to work."""
        self.diagram = diagram
        given = tuple(_units_as_met(diagram) if variables is None else variables)
        number = {variable: place for place, variable in enumerate(given)}

        def needed(node: Works) -> Iterator[list[int]]:
            for each in range(diagram.by_name[node.component].count) if node.copy is None else [node.copy]:
                yield [number[variable] for variable in needs((node.component, each))]

        self._net = net_of(diagram.logic, len(given), needed)
        constants = sum(not gate.inputs for gate in self._net.gates.values())  # each may be a module of its own
        is_large = len(given) > _MOST_IN_ONE_PIECE
        nets = modules_of(self._net) if is_large else []
        self._builder = Builder(len(given) + constants, 20 * max((len(each.gates) for each in nets), default=0) ** 2)
        self._pieces = {each.root: self._builder.raced(each) for each in nets}
        self._order = self._good_order(len(given)) if is_large and variables is None else list(range(len(given)))
        self.variables = tuple(given[place] for place in self._order)
        self.level = {variable: level for level, variable in enumerate(self.variables)}

    @cached_property
    def modules(self) -> list[Module]:
        """The same function in pieces, the last being the whole. They serve where variables are independent."""
        if not self._pieces:
            return [self.whole]
        modules, place = [], {leaf: level for level, leaf in enumerate(self._order)}
        for root, (leaves, function) in self._pieces.items():
            modules.append(Module(*self._builder.listed(function), [place[leaf] for leaf in leaves]))
            place[root] = len(self.variables) + len(modules) - 1
        return modules

    @cached_property
    def whole(self) -> Module:
        return Module(*self._builder.listed(self.function), range(len(self.variables)))

    @cached_property
    def function(self) -> Function:
        return self._builder.built(self._net, self._order)

    @property
    def units(self) -> list[Unit]:
        return [each for each in self.variables if isinstance(each, tuple)]

    @property
    def nodes(self) -> Nodes:
        return self.whole.nodes

    @property
    def root(self) -> int:
        return self.whole.root

    def follow(self, node: int, works: Mapping[int, bool]) -> int:
        """Where the diagram leads from `node`, for as long as `works` knows the levels."""
        nodes = self.nodes
        while nodes[node][0] in works:
            node = nodes[node][1 + works[nodes[node][0]]]
        return node

    def is_symmetric_in(self, first: Unit, second: Unit) -> bool:
        one, other = (self._builder.manager.var(self.level[unit]) for unit in (first, second))
        with within_capacity():
            both = one & other
            return bool((self.function & one & ~other).exists(both) == (self.function & other & ~one).exists(both))

    @cached_property
    def is_monotone(self) -> bool:
        """Whether no repair ever brings the system down."""
        if not any(isinstance(node, Not) for node in bottom_up(self.diagram.logic)):
            return True
        return bool(self.hull(cuts=False).function == self.function)

    def hull(self, cuts: bool) -> Structure:
        """Monotone: down wherever fewer failures take this one down; or else up wherever fewer working units do."""
        manager = self._builder.manager
        functions = [manager.false(), manager.true()]
        with within_capacity():
            for level, failed, working in self.nodes[2:]:
                low, high = functions[failed], functions[working]
                functions.append(manager.var(level).ite(*((high, low & high) if cuts else (low | high, low))))
        twin = copy.copy(self)
        for name in ("whole", "modules"):
            vars(twin).pop(name, None)
        twin.function, twin._pieces = functions[self.root], {}
        return twin

    def _good_order(self, size: int) -> list[int]:
        """Each module's variables in the place of that module, and then those that the logic does not use."""
        order, pending = [], [self._net.root]
        while pending:
            if (leaf := pending.pop()) < size:
                order.append(leaf)
            else:
                pending += reversed(self._pieces[leaf][0])
        return list(dict.fromkeys([*order, *range(size)]))


def _units_as_met(diagram: Diagram) -> list[Unit]:
    names = dict.fromkeys(node.component for node in bottom_up(diagram.logic) if isinstance(node, Works))
    names |= dict.fromkeys(diagram.by_name)
    return [(name, each) for name in names for each in range(diagram.by_name[name].count)]
