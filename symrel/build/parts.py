"""A diagram as independent parts under one decision diagram, so that no joint chain is needed."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from dataclasses import dataclass

from symrel.algebra.form import Form
from symrel.build.compilation import state_space
from symrel.build.decision import Structure, Unit, units_in_order
from symrel.build.dynamics import Dynamics
from symrel.build.groups import coupled_sets, groups_of, is_lasting
from symrel.build.lumping import lumped
from symrel.build.markov import Markov
from symrel.build.shocks import own_rate, own_reliability, shock_absence, shock_rate
from symrel.model.diagram import Diagram


@dataclass(frozen=True)
class Switch:
    """One variable on its own: true with `chance` at first, and then failing and repaired at fixed rates."""

    chance: Form = Form.of(1)  # noqa: RUF009
    failure: Form = Form.of(0)  # noqa: RUF009
    repair: Form = Form.of(0)  # noqa: RUF009


@dataclass(frozen=True, eq=False)
class Cluster:
    """Units that depend on each other, with their own small chain."""

    chain: Markov
    works: tuple[dict[int, bool], ...]
    """For each state, the value at each of the cluster's levels."""
    failures: frozenset[tuple[int, int]]
    """The moves by which units fail."""


@dataclass(frozen=True)
class Parts:
    structure: Structure
    at_level: tuple[Switch | Cluster, ...]


def independent_parts(plain: Structure) -> Parts:
    """A shock whose victims stay failed becomes one more variable; other shocks tie their members together."""
    diagram = plain.diagram
    tied = [cause for cause in diagram.common_cause if not is_lasting(diagram, cause.members)]
    coupled = {name for cause in tied for name in cause.members}
    while more := [cause for cause in diagram.common_cause if cause not in tied and coupled & set(cause.members)]:
        tied += more
        coupled.update(name for cause in more for name in cause.members)
    shocks = {place: cause for place, cause in enumerate(diagram.common_cause) if cause not in tied}
    sets = [names for names in coupled_sets(diagram, tied) if _needs_a_chain(diagram, names, coupled)]
    if not (shocks or sets):
        return Parts(plain, tuple(_switch(diagram, variable) for variable in plain.variables))
    structure = Structure(
        diagram,
        [*shocks, *_kept_together(units_in_order(diagram, plain.logic), sets)],
        lambda unit: [unit, *(place for place, cause in shocks.items() if unit[0] in cause.members)],
    )
    clusters = {name: cluster for names in sets for cluster in [_cluster(plain, structure, names)] for name in names}
    return Parts(
        structure,
        tuple(
            clusters[variable[0]]
            if isinstance(variable, tuple) and variable[0] in clusters
            else _switch(diagram, variable)
            for variable in structure.variables
        ),
    )


def _needs_a_chain(diagram: Diagram, names: list[str], shocked: set[str]) -> bool:
    component = diagram.by_name[names[0]]
    queues = component.repair and diagram.crews is not None and diagram.crews < component.count
    return len(names) > 1 or names[0] in shocked or bool(queues or (diagram.restore and component.failure is not None))


def _kept_together(units: list[Unit], sets: list[list[str]]) -> Iterator[Unit]:
    """The same order, except that the units of a set follow its first one."""
    first = {name: place for place, (name, _) in reversed(list(enumerate(units)))}
    rank = first | {name: min(first[each] for each in names) for names in sets for name in names}
    return iter(sorted(units, key=lambda unit: rank[unit[0]]))


def _switch(diagram: Diagram, variable: Hashable) -> Switch:
    if isinstance(variable, int):
        cause = diagram.common_cause[variable]
        if diagram.by_name[cause.members[0]].failure is None:
            return Switch(chance=shock_absence(diagram, cause))
        return Switch(failure=shock_rate(diagram, cause))
    assert isinstance(variable, tuple)
    component = diagram.by_name[variable[0]]
    if component.failure is None:
        return Switch(chance=own_reliability(diagram, component))
    return Switch(failure=own_rate(diagram, component), repair=component.repair or Form.of(0))


def _cluster(plain: Structure, structure: Structure, names: list[str]) -> Cluster:
    dynamics = Dynamics(plain.diagram, groups_of(plain, names))
    states, chain = state_space(dynamics)
    works = [{structure.level[unit]: up for unit, up in dynamics.working(state).items()} for state in states]
    nodes, inside = structure.nodes, works[0].keys()
    entries = {structure.root, *(child for level, *children in nodes if level not in inside for child in children)}
    entries = {node for node in entries if nodes[node][0] in inside}
    quotient, blocks = lumped(chain, [tuple(structure.follow(node, each) for node in entries) for each in works])
    block_of = {state: place for place, block in enumerate(blocks) for state in block}
    failures = frozenset(
        (block_of[source], block_of[target])
        for source, row in enumerate(chain.rates)
        for target in row
        if dynamics.failed(states[target]) > dynamics.failed(states[source])
    )
    return Cluster(quotient, tuple(works[block[0]] for block in blocks), failures)
