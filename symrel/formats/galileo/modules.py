"""A dynamic fault tree as static logic over events and independent dynamic modules."""

from __future__ import annotations

from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

from symrel.errors import some
from symrel.formats.files import read_text
from symrel.formats.galileo.elements import Element, read_elements
from symrel.formats.galileo.repairable import repairable_diagram
from symrel.formats.galileo.tree import Tree, closure
from symrel.formats.imported import Imported, Options
from symrel.model.component import Component
from symrel.model.diagram import Diagram
from symrel.model.logic import AllOf, AtLeast, Logic, Works


def read_galileo(path: Path, options: Options) -> Imported:
    elements, top, parameters = read_elements(read_text(path), options.top)
    tree = Tree(elements, top)
    if options.top:  # the file's own top event still says what is dormant
        tree.top = Tree(elements, options.top).top
    members = closure([tree.top], tree.influences)
    if not options.top and (idle := [each for each in tree.order if each not in members and not tree.parents[each]]):
        idle[0].warn(f"the top event does not depend on {some(each.name for each in idle)}")
    if any(each.is_repaired for each in members):
        return Imported(repairable_diagram(tree, members), tuple(parameters))
    splitter = _Splitter(tree, members, options.order == "listed")
    logic, components = splitter.logic(), tuple(splitter.components.values())
    whole = components[0].chain if isinstance(logic, Works) else None
    return Imported(whole or Diagram(components, logic, is_fault_tree=True), tuple(parameters))


class _Splitter:
    def __init__(self, tree: Tree, members: dict[Element, None], in_listed_order: bool) -> None:
        self.tree, self.in_listed_order = tree, in_listed_order
        self.components: dict[str, Component] = {}
        self.members = members
        self.users: dict[Element, list[Element]] = {each: [] for each in self.members}
        for element in self.members:
            for each in tree.influences(element):
                self.users[each].append(element)
        inputs = {each: self._static_inputs(each) for each in tree.order if each in self.members}
        try:
            order = list(TopologicalSorter({each: found or [] for each, found in inputs.items()}).static_order())
        except CycleError:  # through a dependency, so dependencies are left to the chains
            inputs, order = (
                {each: None if tree.constrained[each] else found for each, found in inputs.items()},
                list(inputs),
            )
        self.plan: dict[Element, list[Element] | None] = {}
        """For each element that can stand in the static logic: its inputs there, or None for a dynamic module."""
        for element in order:
            found = inputs[element]
            if found is not None and all(each in self.plan for each in found):
                self.plan[element] = found
            elif element is tree.top or self._is_independent(element):
                self.plan[element] = self._grouped(element) if found is not None and element.kind == "vote" else None

    def logic(self) -> Logic:
        needed, done = closure([self.tree.top], lambda each: self.plan[each] or []), dict[Element, Logic]()
        for element in (each for each in self.plan if each in needed):
            inputs = self.plan[element]
            parts = [done[each] for each in inputs or []]
            if inputs is not None and element.kind == "vote":
                done[element] = AtLeast(
                    len(parts) - (len(parts) if element.need == len(element.inputs) else element.need) + 1, parts
                )
                continue
            self.components[element.name] = self._component(element, inputs is None)
            done[element] = AllOf([Works(element.name), *parts]) if parts else Works(element.name)
        return done[self.tree.top]

    def _component(self, element: Element, is_dynamic: bool) -> Component:
        if is_dynamic:
            from symrel.formats.galileo.chains import chain_of  # NumPy is slow to load

            return Component(element.name, chain=chain_of(self.tree, element, self.in_listed_order))
        if element.chance is not None:
            return Component(element.name, reliability=1 - element.chance)
        return (
            Component(element.name, lifetime=element.law)
            if element.law
            else Component(element.name, failure=element.rate)
        )

    def _static_inputs(self, element: Element) -> list[Element] | None:
        """Where order does not matter, an event with dependencies is just the event or any of their triggers."""
        constraints = self.tree.constrained[element]
        is_sure = all(each.kind == "fdep" and each.chance and each.chance.number == 1 for each in constraints)
        if element.kind not in ("event", "vote") or element in self.tree.module or not is_sure:
            return None
        return element.inputs or [each.inputs[0] for each in constraints]

    def _is_independent(self, element: Element) -> bool:
        inside = closure([element], self.tree.influences)
        is_feared = any(user in inside for user in self.users[element]) and element is not self.tree.top
        return not is_feared and all(
            user in inside for each in inside if each is not element for user in self.users[each]
        )

    def _grouped(self, gate: Element) -> list[Element] | None:
        """The inputs of an and or an or, with those that have something dynamic in common under a gate of their own."""
        if gate.need not in (1, len(gate.inputs)):
            return None
        groups = list(self._overlapping(gate))
        if len(groups) == 1 or gate in closure(gate.inputs, self.tree.influences):
            return None
        inputs = []
        for group in groups:
            if all(each in self.plan for each in group):
                inputs += group
                continue
            inputs.append(
                Element(f"{gate.name}[{group[0].name}]", gate.line, "vote", group, 1 if gate.need == 1 else len(group))
            )
            self.plan[inputs[-1]] = None
        return inputs

    def _overlapping(self, gate: Element) -> Iterator[list[Element]]:
        groups: list[tuple[list[Element], set[Element]]] = []
        for each in gate.inputs:
            group, reach = [each], set(closure([each], self.tree.influences))
            for other in [other for other in groups if not reach.isdisjoint(other[1])]:
                groups.remove(other)
                group, reach = other[0] + group, reach | other[1]
            groups.append((group, reach))
        return (group for group, _ in groups)
