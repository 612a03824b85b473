"""Success logic as a binary decision diagram."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping, Sequence
from functools import cached_property, reduce
from typing import Any

from symrel.build.frontier import connectivity
from symrel.errors import LimitError
from symrel.model.diagram import Diagram
from symrel.model.logic import SINK, SOURCE, AllOf, AnyOf, AtLeast, Links, Logic, Not, Paths, Works, bottom_up

MOST_NODES = 1 << 26
FAILED, WORKING = 0, 1

Unit = tuple[str, int]
"""A component's name, and which of its copies."""
Function = Any
"""One of oxidd's decision diagrams."""


class Structure:
    """The structure function over `variables`, in that order. A variable is true while its unit works."""

    def __init__(
        self,
        diagram: Diagram,
        variables: Sequence[Hashable] | None = None,
        needs: Callable[[Unit], Sequence[Hashable]] = lambda unit: (unit,),
        logic: Logic | None = None,
    ) -> None:
        """`needs` gives the variables that must all be true for a unit to work."""
        from oxidd.bdd import BDDManager  # slow to load, and an explicit chain never needs it
        from oxidd.util import DDMemoryError

        self.diagram = diagram
        self.logic = logic or diagram.logic
        self.variables = tuple(units_in_order(diagram, self.logic) if variables is None else variables)
        self.level = {variable: level for level, variable in enumerate(self.variables)}
        self.manager = BDDManager(MOST_NODES, 1 << (12 if len(self.variables) < 24 else 20), 1)
        self.manager.add_vars(len(self.variables))
        self._needs = needs
        try:
            self.function = self._compiled()
        except DDMemoryError:
            raise LimitError(f"the decision diagram needs more than {MOST_NODES:,} nodes") from None

    @cached_property
    def nodes(self) -> list[tuple[int, int, int]]:
        """(level, node if failed, node if working), children first; `FAILED` and `WORKING` lead the list."""
        end = len(self.variables)
        nodes = [(end, FAILED, FAILED), (end, WORKING, WORKING)]
        number = {self.manager.false(): FAILED, self.manager.true(): WORKING}
        pending = [self.function]
        while pending:
            function = pending[-1]
            if function in number:
                pending.pop()
                continue
            high, low = function.cofactors()
            if high in number and low in number:
                number[pending.pop()] = len(nodes)
                nodes.append((function.node_var(), number[low], number[high]))
            else:
                pending += (high, low)
        return nodes

    @property
    def root(self) -> int:
        return len(self.nodes) - 1 if len(self.nodes) > 2 else int(self.function.valid())

    def follow(self, node: int, works: Mapping[int, bool]) -> int:
        """Where the diagram leads from `node`, for as long as `works` knows the levels."""
        nodes = self.nodes
        while nodes[node][0] in works:
            node = nodes[node][1 + works[nodes[node][0]]]
        return node

    def variable(self, name: Hashable) -> Function:
        return self.manager.var(self.level[name])

    def given(self, function: Function, name: Hashable, works: bool) -> Function:
        variable = self.variable(name)
        return (function & (variable if works else ~variable)).exists(variable)

    def is_symmetric_in(self, first: Unit, second: Unit) -> bool:
        one, other = (self.given(self.given(self.function, first, way), second, not way) for way in (True, False))
        return bool(one == other)

    @cached_property
    def is_monotone(self) -> bool:
        """Whether no repair ever brings the system down."""
        if not any(isinstance(node, Not) for node in bottom_up(self.logic)):
            return True
        return bool(self.hull(cuts=False).function == self.function)

    def hull(self, cuts: bool) -> Structure:
        """Monotone: down wherever fewer failures take this one down; or else up wherever fewer working units do."""
        functions = [self.manager.false(), self.manager.true()]
        for level, failed, working in self.nodes[2:]:
            low, high = functions[failed], functions[working]
            functions.append(self.manager.var(level).ite(*((high, low & high) if cuts else (low | high, low))))
        twin = Structure.__new__(Structure)
        twin.__dict__ = {key: value for key, value in vars(self).items() if key != "nodes"}
        twin.function = functions[self.root]
        return twin

    def _compiled(self) -> Function:
        done: dict[Logic, list[Function]] = {}
        for node in bottom_up(self.logic):
            if isinstance(node, Works):
                copies = range(self.diagram.by_name[node.component].count) if node.copy is None else [node.copy]
                done[node] = [
                    self._all([self.variable(each) for each in self._needs((node.component, copy))]) for copy in copies
                ]
            else:
                done[node] = [self._gate(node, [each for source in node.inputs for each in done[source]])]
        return done[self.logic][0]

    def _gate(self, node: Logic, inputs: list[Function]) -> Function:
        match node:
            case Not():
                return ~inputs[0]
            case AllOf():
                return self._all(inputs)
            case AnyOf():
                return self._any(inputs)
            case AtLeast():
                return self._at_least(node.need, inputs)
            case Paths():
                return self._reaches(node, dict(zip(node.blocks, inputs, strict=True)))
        assert isinstance(node, Links)
        return connectivity(node, inputs, self.manager.true(), self.manager.false())

    # Folding from the deepest variable upwards keeps each step as cheap as its new input is small.
    def _all(self, inputs: list[Function]) -> Function:
        return reduce(lambda rest, each: each & rest, _deepest_first(inputs), self.manager.true())

    def _any(self, inputs: list[Function]) -> Function:
        return reduce(lambda rest, each: each | rest, _deepest_first(inputs), self.manager.false())

    def _at_least(self, need: int, inputs: list[Function]) -> Function:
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
                onward = self._any([leads[each] for each in graph.successors[block]])
                updated = onward if block == SOURCE else works[block] & onward
                changed |= updated != leads[block]
                leads[block] = updated
        return leads[SOURCE]


def units_in_order(diagram: Diagram, logic: Logic) -> list[Unit]:
    """Every unit, in the order in which the logic meets them; that keeps modules together."""
    names = dict.fromkeys(node.component for node in bottom_up(logic) if isinstance(node, Works))
    names |= dict.fromkeys(diagram.by_name)
    return [(name, copy) for name in names for copy in range(diagram.by_name[name].count)]


def _deepest_first(functions: list[Function]) -> list[Function]:
    return sorted(functions, key=lambda function: -(function.node_level() or 0))
