"""The simulator and the exact solvers share no code, so each is a test of the other."""

import json

import pytest

import symrel

UNIT = {"failure": 0.6, "repair": 2}
TESTED = {"failure": 0.5, "test_interval": 1}
SPARES = {
    "structure": "atleast(2, A, B)",
    "components": {"A": UNIT | {"count": 2}, "B": {"failure": 1, "repair": 1, "count": 2}},
}
VOTE = "atleast(2, A)"
WEIBULL = {"law": "weibull", "shape": 1.5, "scale": 2}
CASES = {
    "warm standby": (
        SPARES | {"standby": {"members": ["B", "A"], "active": 2, "dormancy": 0.3, "switch": 0.7}, "crews": 1},
        "mttf",
        "availability(1)",
    ),
    "coverage": (
        {"structure": VOTE, "components": {"A": UNIT | {"count": 4, "coverage": 0.7}}},
        "mttf",
        "unavailability",
        "frequency",
    ),
    "greek letters": (
        {
            "structure": "atleast(2, A) | B",
            "components": {"A": UNIT | {"count": 3}, "B": UNIT},
            "common_cause": {"members": ["A", "B"], "mgl": [0.6, 0.5, 0.3]},
        },
        "mttf",
        "availability(1)",
    ),
    "alpha factors": (
        {
            "structure": VOTE,
            "components": {"A": {"failure": 1, "count": 4}},
            "common_cause": {"members": "A", "alpha": [0.4, 0.3, 0.2, 0.1]},
        },
        "mttf",
        "reliability(1)",
    ),
    "shared plain failures": (
        {
            "structure": "atleast(1, A) & (B | C)",
            "components": {"A": {"reliability": 0.6, "count": 3}, "B": UNIT, "C": UNIT},
            "common_cause": {"members": "A", "mgl": [0.7, 0.5]},
        },
        "mttf",
        "availability(1)",
    ),
    "safe failures": (
        {"structure": VOTE, "components": {"A": TESTED | {"count": 3, "safe_failure": 0.8, "repair": 2}}},
        "spurious_mttf",
        "spurious_rate",
        "pfd_avg",
    ),
    "diagnostics": (
        {
            "structure": "atleast(1, A)",
            "components": {
                "A": TESTED
                | {"count": 2, "diagnostic_coverage": 0.5, "repair": 2, "repair_after_test": 3, "test_coverage": 0.6}
            },
            "proof_test": 3,
            "common_cause": {"members": "A", "beta": 0.4, "beta_detected": 0.1},
        },
        "pfd_avg",
        "pfh",
        "mttf",
    ),
    "out for test": (
        {
            "structure": "A | B",
            "components": {
                "A": TESTED | {"test_duration": 0.2},
                "B": TESTED | {"test_offset": 0.5, "test_duration": 0.1},
            },
        },
        "pfd_avg",
        "pfh",
        "mttf",
        "reliability(1.55)",
        "availability(2.1)",
    ),
    "tripped for test": (
        {
            "structure": "atleast(2, A, B)",
            "under_test": "tripped",
            "components": {"A": TESTED | {"test_duration": 0.3}, "B": TESTED | {"count": 2, "safe_failure": 0.5}},
        },
        "pfd_avg",
        "spurious_rate",
    ),
    "demands": (
        {
            "structure": "atleast(1, A)",
            "components": {"A": UNIT | {"count": 2}},
            "proof_test": 3,
            "demand": {"rate": 2, "reveals": "channel", "plant": "off"},
        },
        "hazard_rate",
        "mtta",
        "accident_probability(4)",
    ),
    "a final accident": (
        {
            "structure": "A | B",
            "components": dict.fromkeys("AB", UNIT),
            "proof_test": 3,
            "demand": {"rate": 2, "reveals": "system", "accident": "absorbing"},
        },
        "hazard_rate",
        "pfd_avg",
    ),
    "a chain": (
        {
            "transitions": [(1, 2, 1), (2, 3, 2), (4, 1, 3)],
            "initial": 1,
            "down": [3, 4],
            "demand": 2,
            "tests": [
                {"interval": 1, "moves": [(2, 4, 0.5), (3, 4, 0.8)]},
                {"interval": 2, "offset": 0.5, "moves": [(3, 1)]},
            ],
        },
        "pfd_avg",
        "pfh",
        "mttf",
        "mtta",
        "hazard_rate",
        'probability("2", 2.7)',
    ),
    "lifetimes": (
        {
            "structure": "(A | B) & C",
            "components": {
                "A": {"lifetime": WEIBULL},
                "B": {"lifetime": {"law": "uniform", "low": 1, "high": 3}},
                "C": {"lifetime": {"law": "erlang", "shape": 2, "rate": 0.5}},
            },
        },
        "mttf",
        "reliability(2)",
    ),
    "a repaired lifetime": (
        {"structure": "A | B", "components": {"A": {"lifetime": WEIBULL, "repair": 1}, "B": UNIT}},
        "unavailability",
        "frequency",
    ),
    "inspections": (
        {
            "lifetime": WEIBULL,
            "inspection_interval": 0.8,
            "inspection_duration": 0.4,
            "repair_time": {"rate": 2},
            "grace": {"law": "uniform", "low": 0.1, "high": 1},
        },
        "availability",
        "miss_probability",
    ),
    "a bounded life": (
        {
            "lifetime": {"law": "uniform", "low": 0.5, "high": 4},
            "inspection_interval": 0.8,
            "inspection_duration": 0.4,
            "repair_time": WEIBULL,
            "grace": {"rate": 1},
        },
        "availability",
        "miss_probability",
    ),
}


@pytest.mark.parametrize(
    ("case", "query"), [(case, query) for case, (_, *queries) in CASES.items() for query in queries]
)
def test_exact_values_lie_in_the_simulated_interval(case, query):
    system = symrel.System(**CASES[case][0])
    exact, estimate = float(system.derive(query, digits=8).value), system.simulate(query, runs=1500)
    width = estimate.interval[1] - estimate.interval[0]
    assert abs(exact - estimate.value) < width < 0.4 * exact  # about four standard errors, and tight enough to tell


def test_the_interval_covers_as_often_as_it_says():
    unit = symrel.System(structure="A", components={"A": {"failure": 2}})
    intervals = [unit.simulate("mttf", runs=150, seed=seed).interval for seed in range(200)]
    assert 178 <= sum(low <= 0.5 <= high for low, high in intervals) <= 198


def test_the_command_repeats_with_its_seed(command, pumps_file):
    arguments = ["simulate", pumps_file(), "reliability(9)", "--at", "lambda=0.1", "--runs", 300, "--json"]
    first, again, other = (command(*arguments, "--seed", seed).stdout for seed in (1, 1, 2))
    [result] = json.loads(first)["results"]
    assert first == again != other and float(result["interval"][0]) < float(result["value"]) < float(
        result["interval"][1]
    )


@pytest.mark.parametrize(
    ("query", "message"),
    [("2*mttf", "only a measure"), ("mttf", "a value for 'x'"), ("reliability", "a value for 't'")],
)
def test_what_cannot_be_simulated(query, message):
    with pytest.raises(symrel.InputError, match=message):
        symrel.System(structure="A", components={"A": {"failure": "x"}}).simulate(
            query, at={} if query == "mttf" else {"x": 1}
        )
