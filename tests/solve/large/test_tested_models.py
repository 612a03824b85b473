"""Large tested models, against dense matrix exponentials, and against independent parts."""

import random
from decimal import Decimal

import pytest

import symrel
from tests.benchmarks import families

QUERIES = ("pfd_avg", "pfh", "mttf", "unavailability(2500)", "unreliability(2500)", "unavailability(1000)")


def random_model(seed):
    draw = random.Random(seed)
    components = {
        name: {
            "failure": f"{draw.randint(1, 9)}e-{draw.randint(3, 9)}",
            "test_interval": draw.choice([500, 1000]),
            "test_offset": draw.choice([0, 125]),
            "repair_after_test": draw.choice(["1/20", "1/900"]),
        }
        for name in "ABC"
    }
    components["C"] |= draw.choice([{}, {"test_duration": 4}, {"test_coverage": "4/5"}])
    keys = {"structure": draw.choice(["atleast(2, A, B, C)", "A | B | C", "(A & B) | C"]), "crews": 1}
    return {"components": components, "proof_test": draw.choice([None, None, 2000]), **keys}


@pytest.mark.parametrize("seed", range(6))
def test_floating_point_agrees_with_ball_arithmetic(seed, monkeypatch):
    keys = random_model(seed)
    queries = [x for x in QUERIES if x == "pfd_avg" or "test_coverage" not in keys["components"]["C"] or "(" in x]
    dense = [symrel.System(**keys).derive(query, digits=9) for query in queries]
    monkeypatch.setattr("symrel.solve.periodic.engine.LARGEST_DENSE", 1)
    sparse = [symrel.System(**keys).derive(query, digits=9) for query in queries]
    assert [each.value for each in sparse] == [each.value for each in dense]
    assert all("bounded errors" in each.method for each in sparse)


@pytest.mark.parametrize("query", ["pfd_avg", "pfh"])
def test_independent_parts_agree_with_the_chain_of_the_whole(query, monkeypatch):
    by_parts = symrel.System(**families.tested(6, None)).derive(query, digits=11)
    monkeypatch.setattr("symrel.solve.periodic.engine.Periodic._splits_for", lambda *_: False)
    whole = symrel.System(**families.tested(6, None)).derive(query, digits=11)
    assert by_parts.value == whole.value
    assert "independent parts" in by_parts.method and "729 states" in whole.method


def test_a_claim_about_thousands_of_states_is_refuted():
    """Waiting for the one crew makes it worse than with a crew each, but only a little."""
    apart = Decimal(symrel.System(**families.tested(7, None)).derive("pfd_avg").value)
    system = symrel.System(**families.tested(7))
    assert symrel.check(system, f"pfd_avg < {apart}").verdict == "refuted"


def test_a_long_run_that_depends_on_the_start_gets_no_number(monkeypatch):
    monkeypatch.setattr("symrel.solve.periodic.engine.LARGEST_DENSE", 1)
    moves = [["new", "lost", 1], ["new", "up", 1], ["up", "down", 1], ["down", "up", 1]]
    test = {"interval": 1, "moves": [["down", "up", "1/2"]]}
    system = symrel.System(transitions=moves, initial="new", down=["lost", "down"], tests=[test])
    with pytest.raises(symrel.LimitError, match="depends on how its first failures fall"):
        system.derive("pfd_avg")


def wearing_chain(stages, back=()):
    moves = [[k, k + 1, "1/4"] for k in range(stages)]
    return symrel.System(transitions=[*moves, *back], initial=0, down=[stages - 1, stages], proof_test=20)


@pytest.mark.parametrize("query", ["pfd_avg", "pfh", "mttf", "unreliability(50)", "unavailability(0)"])
def test_a_chain_that_is_written_out(query, monkeypatch):
    dense = wearing_chain(14, [[14, 3, 1], [5, 1, 1]]).derive(query, digits=11)
    monkeypatch.setattr("symrel.solve.periodic.engine.LARGEST_DENSE", 1)
    sparse = wearing_chain(14, [[14, 3, 1], [5, 1, 1]]).derive(query, digits=11)
    assert sparse.value == dense.value and "bounded errors" in sparse.method


def test_a_large_chain_that_only_wears_out_keeps_its_formula():
    assert "Laplace" in wearing_chain(260).derive("unavailability(1010)").method


def test_a_chance_that_is_too_small_to_resolve_is_not_called_zero():
    system = wearing_chain(400, [[400, 3, 1]])
    assert symrel.check(system, "unavailability(10) = 0").verdict == "undecided"
    assert symrel.check(system, "availability > 0.999").verdict == "proved"


SAFE_END = {
    "transitions": [["u", "v", 1], ["v", "u", 1], ["u", "safe", 1], ["v", "d", 1], ["d", "u", 1]],
    "down": ["d"],
    "tests": [{"interval": 1, "moves": [["d", "u", "1/2"]]}],
}
WITH_A_SWITCH = families.tested(3) | {"structure": "(C0 | C1 | C2) & S", "proof_test": 8760}
WITH_A_SWITCH["components"] |= {"S": {"reliability": "9/10"}}


def force_floating_point(monkeypatch):
    monkeypatch.setattr("symrel.solve.periodic.engine.Periodic._splits_for", lambda *_: False)
    monkeypatch.setattr("symrel.solve.periodic.engine.LARGEST_DENSE", 1)
    monkeypatch.setattr("symrel.solve.periodic.engine._has_cheap_formula", lambda _: False)


@pytest.mark.parametrize(
    ("keys", "values"),
    [
        (SAFE_END | {"initial": "u"}, {"mttf": "inf", "pfh": "0", "pfd_avg": "0"}),
        (SAFE_END | {"initial": "d"}, {"mttf": "0", "reliability(3)": "0"}),
        (families.tested(3) | {"structure": "C0 | C1 | C2", "proof_test": 8760}, {"unavailability(8760)": "0"}),
    ],
    ids=["may never fail", "starts down", "just after a proof test"],
)
def test_zeros_and_infinities_are_exact(keys, values, monkeypatch):
    force_floating_point(monkeypatch)
    found = {query: symrel.System(**keys).derive(query) for query in values}
    assert {query: each.value for query, each in found.items()} == values
    assert all("bounded errors" in each.method for each in found.values())


@pytest.mark.parametrize("query", ["pfd_avg", "mttf", "pfh", "unavailability(9000)"])
def test_a_random_start(query, monkeypatch):
    dense = symrel.System(**WITH_A_SWITCH).derive(query, digits=10)
    force_floating_point(monkeypatch)
    sparse = symrel.System(**WITH_A_SWITCH).derive(query, digits=10)
    assert sparse.value == dense.value and "bounded errors" in sparse.method
