"""GraphML and DOT files, through networkx."""

from __future__ import annotations

import re
import warnings
from collections import defaultdict
from pathlib import Path
from typing import Any

import networkx as nx

from symrel.errors import InputError
from symrel.formats.files import read_text
from symrel.formats.graph import graph_table, own_keys
from symrel.formats.xml import read_xml
from symrel.model.logic import SINK, SOURCE

_OF_THE_GRAPH = ("crews", "terminals", "restore", "proof_test", "demand")


def read_graph_file(path: Path, keys: dict[str, Any]) -> dict[str, Any]:
    graph = _graphml(path) if path.suffix.lower() == ".graphml" else _dot(path)
    for *_, data in (*graph.nodes(data=True), *graph.edges(data=True)):
        data.update({key: _value(value) for key, value in data.items()})
    own = {key: _value(value) for key, value in own_keys("the graph", graph.graph, _OF_THE_GRAPH).items()}
    if own.get("terminals", "all") != "all":
        own["terminals"] = re.split(r"\s*,\s*", str(own["terminals"]).strip())
    return graph_table(graph, own | keys)


def _graphml(path: Path) -> Any:
    elements = [read_xml(path)]  # which refuses entities before networkx sees them
    by_tag = defaultdict(list)
    for element in elements:
        elements += element.children
        by_tag[element.tag.rpartition("}")[2]].append(element)
    if unfit := by_tag["hyperedge"] + by_tag["graph"][1:]:
        raise unfit[0].error("hyperedges, and a second or nested graph, are not supported")
    try:
        with warnings.catch_warnings(action="ignore"):
            source = read_text(path).lstrip()
            graph, reader = nx.parse_graphml(source), nx.readwrite.graphml.GraphMLReader()
            keys, defaults = reader.find_graphml_keys(reader.xml if list(reader(string=source)) else None)
    except Exception as error:  # networkx lets through whatever its conversions raise
        raise InputError(f"not valid GraphML: {error}") from None
    for key, value in defaults.items():  # networkx applies none of them
        name, domain = keys[key]["name"], keys[key]["for"] or "all"
        parts = {
            "graph": [graph.graph],
            "node": [data for node, data in graph.nodes(data=True) if node not in (SOURCE, SINK)],
            "edge": [data for *_, data in graph.edges(data=True)],
        }
        if domain == "all":
            domain = "graph" if name in _OF_THE_GRAPH else "node" if graph.is_directed() else "edge"
        for data in parts.get(domain, ()):
            data.setdefault(name, value)
    return graph


def _dot(path: Path) -> Any:
    with warnings.catch_warnings(action="ignore"):  # pydot calls pyparsing by names that are going out of use
        from pydot.dot_parser import GraphParser  # slow to load

        source = read_text(path)
        try:
            # pydot's own entry drops what it cannot read at the end of a file.
            found = list(GraphParser.parser.parse_string(source, parse_all=True))
        except Exception as error:  # besides pyparsing's errors, those of pydot's constructors
            raise InputError(f"not valid DOT: {error}") from None
    if len(found) > 1 or found[0].get_subgraph_list():
        raise InputError("subgraphs and a second graph are not supported")
    return _from_statements(found[0])


def _from_statements(dot: Any) -> Any:
    """In order, because a default holds only for what is made after it. networkx's own conversion ignores them."""
    kinds = (nx.DiGraph, nx.MultiDiGraph) if dot.get_type() == "digraph" else (nx.Graph, nx.MultiGraph)
    graph = kinds[not dot.get_strict()]()
    graph.graph.update(dot.get_attributes())
    defaults: dict[str, dict[str, Any]] = {"graph": graph.graph, "node": {}, "edge": {}}

    def node(given: Any) -> str:
        if not isinstance(given, str) or ":" in re.sub(r'"[^"]*"', "", given):
            raise InputError("subgraphs and ports are not supported")
        if (name := given.strip('"')) not in graph:
            graph.add_nodes_from([(name, {} if name in (SOURCE, SINK) else dict(defaults["node"]))])
        return name

    for each in sorted([*dot.get_node_list(), *dot.get_edge_list()], key=lambda each: each.get_sequence()):
        if hasattr(each, "get_source"):
            ends = node(each.get_source()), node(each.get_destination())
            graph.add_edges_from([(*ends, defaults["edge"] | each.get_attributes())])
        elif each.get_name().lower() in defaults:
            defaults[each.get_name().lower()].update(each.get_attributes())
        else:
            graph.nodes[node(each.get_name())].update(each.get_attributes())
    return graph


def _value(given: Any) -> Any:
    """DOT has only text, and leaves its quotes on."""
    text = given.strip('"') if isinstance(given, str) else given
    return int(text) if isinstance(text, str) and text.isascii() and text.isdigit() and len(text) < 10 else text
