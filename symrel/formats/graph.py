"""A networkx graph as the keys of a model."""

from __future__ import annotations

import difflib
from collections.abc import Collection, Mapping
from typing import Any

from symrel.errors import InputError, suggest
from symrel.formats.study.models import COMPONENT_KEYS
from symrel.model.logic import SINK, SOURCE

_LAWS = ("reliability", "failure", "lifetime")


def graph_table(graph: Any, keys: Mapping[str, Any]) -> dict[str, Any]:
    """Attributes that are no component keys, such as positions and colours, are left alone."""
    if not hasattr(graph, "is_directed"):
        raise InputError("a networkx graph is wanted")
    if len(set(map(str, graph))) < len(graph):
        raise InputError("two nodes of the graph have the same name when written as text")
    if graph.is_directed():
        blocks = {str(node): data for node, data in graph.nodes(data=True) if node not in (SOURCE, SINK)}
        shape: dict[str, Any] = {"edges": [(str(start), str(end)) for start, end in graph.edges()]}
        others = [
            *(data for *_, data in graph.edges(data=True)),
            *(graph.nodes[each] for each in (SOURCE, SINK) if each in graph),
        ]
        where = "In a directed graph only the nodes between 'in' and 'out' can fail."
    else:
        blocks, links = {}, []
        for start, end, data in graph.edges(data=True):
            name = str(data.get("name", f"{start}-{end}"))
            while name in blocks and "name" not in data:
                name += "'"
            blocks[name] = {**blocks.get(name, {}), **data}
            links.append((str(start), str(end), name))
        terminals = keys.get("terminals", [SOURCE, SINK] if SOURCE in graph and SINK in graph else "all")
        if terminals == "all":
            terminals = list(graph)  # so that a node with no edge is not overlooked
        shape = {"links": links, "terminals": terminals if isinstance(terminals, str) else list(map(str, terminals))}
        others, where = (
            [data for _, data in graph.nodes(data=True)],
            "In an undirected graph only the edges can fail.",
        )
    if any(law in data for data in others for law in _LAWS):
        raise InputError("a part of the graph that cannot fail has a 'failure' or a 'reliability'", where)
    return {
        **keys,
        **shape,
        "components": {name: own_keys(f"'{name}'", data, COMPONENT_KEYS) for name, data in blocks.items()},
    }


def own_keys(owner: str, data: Mapping[str, Any], known: Collection[str]) -> dict[str, Any]:
    """The attributes that are known keys. One that is nearly such a key is taken for a slip."""
    for key in data:
        near = isinstance(key, str) and difflib.get_close_matches(key.lower(), {*known} - {"model"}, cutoff=0.75)
        if near and key not in known:
            raise InputError(f"{owner} has the attribute '{key}', which is not a known key", suggest(key, known))
    return {key: value for key, value in data.items() if key in known}
