import networkx as nx
import pytest

import symrel

DOT = """digraph { crews=1; node [repair="mu", shape=box];
A [failure="lambda"]; B [failure="lambda"]; in -> A -> out; in -> B -> out; }"""


def test_dot(tmp_path):
    (tmp_path / "pumps.dot").write_text(DOT)
    assert symrel.load(tmp_path / "pumps.dot").derive("mttf").text == "(3*lambda + mu)/(2*lambda^2)"


def test_graphml(tmp_path):
    graph = nx.cycle_graph("abc")
    nx.set_edge_attributes(graph, 0.9, "reliability")
    graph.graph["terminals"] = "a, b"
    nx.write_graphml(graph, tmp_path / "ring.graphml")
    assert symrel.load(tmp_path / "ring.graphml").derive("reliability").value == "0.981"
    assert symrel.load(tmp_path / "ring.graphml", terminals="all").derive("reliability").value == "0.972"


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.dot", "digraph { in -> ", "not valid DOT"),
        ("a.dot", "digraph { in -> {A B} }", "subgraphs"),
        ("a.graphml", "<graphml/>", "not valid GraphML"),
    ],
)
def test_refusals(tmp_path, name, text, message):
    (tmp_path / name).write_text(text)
    with pytest.raises(symrel.InputError, match=message):
        symrel.load(tmp_path / name)
