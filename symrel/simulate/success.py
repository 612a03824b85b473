"""Whether the logic holds for one set of working units."""

from __future__ import annotations

from collections.abc import Collection

from symrel.model.diagram import Diagram
from symrel.model.logic import SINK, SOURCE, AllOf, AtLeast, Links, Logic, Not, Paths, Works, bottom_up


def succeeds(diagram: Diagram, working: Collection[tuple[str, int]]) -> bool:
    votes: dict[Logic, list[bool]] = {}
    for node in bottom_up(diagram.logic):
        if isinstance(node, Works):
            votes[node] = [(node.component, k) in working for k in range(diagram.by_name[node.component].count)]
        else:
            votes[node] = [_gate(node, [vote for each in node.inputs for vote in votes[each]])]
    return votes[diagram.logic][0]


def _gate(node: Logic, votes: list[bool]) -> bool:
    if isinstance(node, Paths):
        usable = {block for block, vote in zip(node.blocks, votes, strict=True) if vote} | {SINK}
        return SINK in _spread(SOURCE, [(start, end) for start, end in node.edges if end in usable])
    if isinstance(node, Links):
        links = [ends for ends, vote in zip(node.ends, votes, strict=True) if vote]
        return _spread(node.terminals[0], links + [(b, a) for a, b in links]).issuperset(node.terminals)
    if isinstance(node, Not):
        return not votes[0]
    return sum(votes) >= (node.need if isinstance(node, AtLeast) else len(votes) if isinstance(node, AllOf) else 1)


def _spread(start: str, edges: list[tuple[str, str]]) -> set[str]:
    seen = {start}
    while fresh := {end for origin, end in edges if origin in seen} - seen:
        seen |= fresh
    return seen
