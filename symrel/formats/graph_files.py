"""GraphML and DOT files, through networkx."""

from __future__ import annotations

import re
import warnings
from pathlib import Path
from typing import Any

import networkx as nx

from symrel.errors import InputError
from symrel.formats.files import read_text
from symrel.formats.graph import graph_table
from symrel.formats.xml import read_xml

_OF_THE_GRAPH = ("crews", "terminals", "restore", "proof_test", "demand")


def read_graph_file(path: Path, keys: dict[str, Any]) -> dict[str, Any]:
    graph = _graphml(path) if path.suffix.lower() == ".graphml" else _dot(path)
    for kind, items in (("node", graph.nodes(data=True)), ("edge", graph.edges(data=True))):
        for *ends, data in items:
            can_fail = (kind == "node") == graph.is_directed() and ends not in (["in"], ["out"])
            defaults = graph.graph.get(f"{kind}_default", graph.graph.get(kind, {})) if can_fail else {}
            data.update({key: _value(value) for key, value in (defaults | data).items()})
    own = {
        key: _value(value)
        for key, value in (graph.graph | graph.graph.get("graph", {})).items()
        if key in _OF_THE_GRAPH
    }
    if own.get("terminals", "all") != "all":
        own["terminals"] = re.split(r"\s*,\s*", str(own["terminals"]).strip())
    return graph_table(graph, own | keys)


def _graphml(path: Path) -> Any:
    pending = [read_xml(path)]  # which refuses entities before networkx sees them
    for element in pending:
        pending += element.children
    unfit = [each for each in pending if each.tag.endswith("hyperedge")] + [
        each for each in pending if each.tag.rpartition("}")[2] == "graph"
    ][1:]
    if unfit:
        raise unfit[0].error("hyperedges, and a second or nested graph, are not supported")
    try:
        with warnings.catch_warnings(action="ignore"):
            return nx.parse_graphml(read_text(path).lstrip())
    except Exception as error:  # networkx lets through whatever its conversions raise
        raise InputError(f"not valid GraphML: {error}") from None


def _dot(path: Path) -> Any:
    with warnings.catch_warnings(action="ignore"):  # pydot calls pyparsing by names that are going out of use
        from pydot.dot_parser import GraphParser  # slow to load

        source = read_text(path)
        try:
            # pydot's own entry drops what it cannot read at the end of a file.
            found = list(GraphParser.parser.parse_string(source, parse_all=True))
        except Exception as error:  # besides pyparsing's errors, those of pydot's constructors
            raise InputError(f"not valid DOT: {error}") from None
    ends = [end for edge in found[0].get_edge_list() for end in (edge.get_source(), edge.get_destination())]
    defaults = [node.get_name() for node in found[0].get_node_list() if node.get_name() in ("node", "edge")]
    if (
        len(found) > 1
        or found[0].get_subgraph_list()
        or not all(isinstance(each, str) and ":" not in each for each in ends)
    ):
        raise InputError("subgraphs, ports and a second graph are not supported")
    if len(set(defaults)) < len(defaults):
        raise InputError("defaults that change part of the way through the file are not supported")
    return nx.nx_pydot.from_pydot(found[0])


def _value(given: Any) -> Any:
    """DOT has only text, and leaves its quotes on."""
    text = given.strip('"') if isinstance(given, str) else given
    return int(text) if isinstance(text, str) and text.isascii() and text.isdigit() and len(text) < 10 else text
