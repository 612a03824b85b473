"""Diagrams that are explored in batches, against the same diagrams explored state by state."""

import random
from decimal import Decimal

import pytest

import symrel
from symrel.exhibits.sweeps import swept
from tests import oracle
from tests.benchmarks.families import crewed

pytestmark = pytest.mark.filterwarnings("ignore:the structure never uses")
QUERIES = ("unavailability", "frequency", "mttf", "unreliability(3/2)", "unavailability(3/2)", "frequency(3/2)")


def random_diagram(seed):
    """Every option that a diagram in batches can have."""
    draw = random.Random(seed)
    names = list("ABCD")
    components = {
        name: {"failure": f"{draw.randint(1, 9)}/10", "repair": draw.choice([1, 2, 3, None])} for name in names
    }
    keys = {"crews": draw.choice([1, 2]), "structure": oracle.random_logic(draw, names, negations=seed % 7 == 0)[0]}
    components["E"] = {"failure": "1/3", "repair": 2, "count": draw.randint(1, 2)}
    keys["structure"] = f"({keys['structure']}) {draw.choice('&|')} atleast(1, E)"
    components["D"] |= draw.choice([{}, {"coverage": "9/10"}, {"safe_failure": "1/7"}, {"diagnostic_coverage": "3/5"}])
    if draw.random() < 0.5:
        keys["standby"] = [{"members": ["A", "B"], "dormancy": draw.choice([0, "1/2"]), "switch": "4/5"}]
    if draw.random() < 0.6:
        components["C"]["failure"] = "1/3"
        causes = [{"members": ["B", "C"], "rate": "1/11"}, {"members": ["C", "E"], "beta": "1/5"}]
        keys["common_cause"] = [draw.choice(causes)]
    if draw.random() < 0.3:
        keys["restore"] = [f"{k + 1}/4" for k in range(4 + components["E"]["count"])]
    return {"components": components, **keys}


def values(keys):
    system = symrel.System(**keys)
    return [Decimal(system.derive(query, digits=11).value) for query in QUERIES]


@pytest.mark.parametrize("seed", range(12))
def test_batches_give_the_same_measures(seed, monkeypatch):
    """Both chains go to the solver for large ones, which has its own tests."""
    monkeypatch.setattr("symrel.solve.chains.numeric.LARGEST_EXACT", 1)
    monkeypatch.setattr("symrel.solve.large.suitability.is_exact_cheap", lambda *_: False)
    monkeypatch.setattr("symrel.solve.large.suitability.lumps_to", lambda *_: False)
    monkeypatch.setattr("symrel.solve.compiled.LARGEST_EXACT", 10**9)
    wanted = values(random_diagram(seed))
    monkeypatch.setattr("symrel.solve.compiled.LARGEST_EXACT", 1)
    monkeypatch.setattr("symrel.solve.compiled.whole_chain", None)
    assert values(random_diagram(seed)) == wanted


def test_more_states_than_are_ever_listed_one_by_one(monkeypatch):
    """With a crew for all but one, only the state with all down differs from independent units."""
    monkeypatch.setattr("symrel.solve.compiled.whole_chain", None)
    coupled, apart = (symrel.System(**crewed(13) | {"crews": crews}).derive("unavailability") for crews in (12, 13))
    assert "8,192 states" in coupled.method and "independent" in apart.method
    assert 0 <= Decimal(coupled.value) / Decimal(apart.value) - 1 < 1e-6


def test_a_hopeless_chain_is_refused_before_it_is_explored(monkeypatch):
    monkeypatch.setattr("symrel.compiler.chains.batches.explored_in_layers", None)
    with pytest.raises(symrel.LimitError, match="more than 833,333 states"):
        symrel.System(**crewed(30)).derive("unavailability")


def with_one_symbol(count):
    keys = crewed(count)
    keys["components"]["C0"]["failure"] = "x"
    return keys


def test_a_wrong_formula_for_a_large_model_is_refuted_with_no_closed_form(monkeypatch):
    monkeypatch.setattr("symrel.solve.compiled.whole_chain", None)
    found = symrel.check(symrel.System(**with_one_symbol(12)), "unavailability = x/(1 + x)")
    assert found.verdict == "refuted" and "The witness gives the right value" in str(found)


def test_a_large_model_is_plotted_point_by_point(monkeypatch):
    monkeypatch.setattr("symrel.solve.compiled.whole_chain", None)
    monkeypatch.setattr("symrel.exhibits.sweeps.POINTS", 9)
    plot = {"show": ["m.unavailability"], "against": "x", "range": ["2e-3", "1/10"]}
    study = symrel.Study(models={"m": with_one_symbol(11)}, plot=[plot])
    [(_, points)] = swept(study._workspace, study._study.sweeps[0]).plot.curves
    assert len(points) == 3
    assert points[0][1] == float(symrel.System(**crewed(11)).derive("unavailability", digits=6).value)
