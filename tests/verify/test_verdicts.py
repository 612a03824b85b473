from fractions import Fraction

import pytest

import symrel
from tests.benchmarks.families import priority


@pytest.mark.parametrize(
    ("claim", "options", "verdict"),
    [
        ("mttf = 6265000", {}, "refuted"),
        ("mttf = 6265000", {"at": {"lambda": 1e-4, "mu": "1/8"}}, "proved"),
        ("mttf = (3*lambda + mu)/(2*lambda^2) + 1e-30", {}, "refuted"),
        ("mttf = 2/lambda", {"where": "mu = lambda"}, "proved"),
        ("mttf = oo", {}, "refuted"),
        ("mttf = oo", {"at": {"lambda": 0}}, "proved"),
        ("mut + mdt = mtbf", {}, "proved"),
        ("integrate(reliability, t, 0, oo) = mttf", {}, "proved"),
        ("limit(availability(t), t -> oo) = availability", {}, "proved"),
        ("unavailability ~ 1.278e-6", {}, "proved"),
        (r"unavailability \approx 1.3 \times 10^{-6}", {}, "proved"),
        ("unavailability ~ 1.277e-6", {}, "refuted"),
        ("unavailability ~ 2*lambda^2/mu^2", {"small": "lambda"}, "proved"),
        ("unavailability ~ 2*lambda^2/mu^2", {"small": "mu"}, "refuted"),
        ("unavailability ~ lambda^2/mu^2", {"small": "lambda"}, "refuted"),
        ("unavailability ~ 2*lambda^2/mu^2", {}, "undecided"),
        ("unreliability ~ lambda^2*t^2", {"small": "t"}, "proved"),
        ("unavailability < 2*lambda^2/mu^2", {}, "proved"),
        ("diff(availability, mu) > 0", {}, "proved"),
        ("mttf > 2/lambda", {}, "refuted"),
        ("mttf > 2/lambda", {"where": "mu > lambda"}, "proved"),
        ("mttf > 2/lambda", {"where": "mu >= lambda"}, "refuted"),
        ("mttf >= 2/lambda", {"where": "mu >= lambda"}, "proved"),
        ("mttf = 1/0", {}, "undecided"),
    ],
)
def test_claims_about_a_model(pumps, claim, options, verdict):
    assert symrel.check(pumps, claim, **options).verdict == verdict


@pytest.mark.parametrize(
    ("claim", "where", "verdict"),
    [
        ("1 - exp(-x) < x", None, "proved"),
        ("1 - exp(-x) > x - x^2/2", None, "proved"),
        ("1 - (1 - exp(-a*T))/(a*T) < a*T/2", None, "proved"),
        ("exp(-x) < 1 - x/2", "x < 1", "proved"),
        ("exp(-x) < 1 - x/2", None, "refuted"),
        ("x*exp(-x) < 0.368", "x < 9", "proved"),
        ("x*exp(-x) < 0.3678", None, "refuted"),
        ("log(1 + x) < x", None, "proved"),
        ("(x^2 - 2)^2 > 0", None, "refuted"),
        ("(x^2 - 2)^2 >= 0", None, "proved"),
        ("(x - 12345)^2 > 1e-30", None, "refuted"),
        ("p^2 < p", None, "refuted"),
        ("p^2 < p", "p < 1", "proved"),
        ("(exp(-a) - exp(-b))^2 > 0", None, "refuted"),
        ("(exp(-a) - exp(-b))/(b - a) - exp(-(a + b)/2) > 0", None, "supported"),
        ("sqrt(a*b) <= (a + b)/2", None, "proved"),
    ],
)
def test_inequalities(maths, claim, where, verdict):
    assert symrel.check(maths, claim, where=where).verdict == verdict


@pytest.mark.parametrize(
    ("claim", "verdict"),
    [
        ("limit(x*y/(x + y), x -> 0, y -> 0) = 0", "proved"),
        ("limit(x^2*y/(x^2 - x*y + y^2), x -> 0, y -> 0) = 0", "proved"),
        ("limit((1 - exp(-x - y))/(x + y), x -> 0, y -> 0) = 1", "proved"),
        ("limit(1/(x + y), x -> 0, y -> 0) = oo", "proved"),
        ("limit((x + y)/(x*y) + x*exp(-x), x -> oo, y -> oo) = 0", "proved"),
        ("limit((x*y - 1)/(x + y), x -> 1, y -> 1) = 0", "proved"),
        ("limit(x*y/(x^2 + y^2), x -> 0, y -> 0) = 1/2", "refuted"),
        ("limit(x^2*y/(x^4 + y^2), x -> 0, y -> 0) = 0", "refuted"),
        ("limit(x^11/(x^11 + y), x -> 0, y -> 0) = 0", "refuted"),
        ("limit(x^3/(x - y), x -> 0, y -> 0) = 0", "refuted"),
        ("limit(x*y, x -> 0, y -> oo) = 1", "refuted"),
        ("limit(exp(-x/y), x -> 0, y -> 0) = exp(-1)", "refuted"),
    ],
)
def test_joint_limits(maths, claim, verdict):
    result = symrel.check(maths, claim)
    assert result.verdict == verdict
    if verdict == "refuted":
        first, second = result.witness["paths"]
        assert first["limit"] != second["limit"]


def test_a_witness_can_be_checked_by_hand(pumps):
    witness = symrel.check(pumps, "mttf = (2*lambda + mu)/(2*lambda^2)").witness
    rate, repair = (Fraction(witness["parameters"][name]) for name in ("lambda", "mu"))
    assert Fraction(witness["left"]) == (3 * rate + repair) / (2 * rate**2)
    assert Fraction(witness["right"]) == (2 * rate + repair) / (2 * rate**2)


def test_the_first_broken_link_is_named(pumps):
    claim = r"""\begin{align} mttf &= \frac{3\lambda + \mu}{2\lambda^2} \\
        &= \frac{3}{2\lambda} + \frac{\mu}{\lambda^2} \\ &\approx \frac{\mu}{3\lambda^2} \end{align}"""
    result = symrel.check(pumps, claim, small="lambda")
    assert result.verdict == "refuted"
    assert result.method.startswith("link 2 of 3")


def test_a_rate_with_a_factor_one_minus_c_makes_c_a_probability():
    chain = symrel.System(
        transitions=[["up", "down", "(1 - c)*a"], ["up", "spare", "c*a"], ["spare", "down", "a"]],
        initial="up",
        down=["down"],
    )
    assert symrel.check(chain, "mttf <= 2/a").verdict == "proved"
    assert symrel.check(chain, "mttf < 2/a").witness["parameters"]["c"] == "1"


def test_an_empty_region_is_bad_input(pumps):
    with pytest.raises(symrel.InputError, match="no values"):
        symrel.check(pumps, "mttf = 1", where=["mu > 2", "mu < 1"])


@pytest.mark.parametrize(
    ("decimal", "verdict"),
    [("0.12", "proved"), ("0.13", "proved"), ("0.1", "proved"), ("0.1250", "proved"), ("0.11", "refuted")],
)
def test_an_exact_tie_may_round_up_or_to_even(maths, decimal, verdict):
    assert symrel.check(maths, f"1/8 ~ {decimal}").verdict == verdict


def test_a_model_too_large_for_a_closed_form_is_tested_at_points():
    system = symrel.System(**priority(6))
    assert symrel.check(system, "mttf = 1/l0 + m/l1^2").verdict == "refuted"
    supported = symrel.check(system, "availability = mut*frequency")
    assert supported.verdict == "supported"
    assert "probability below" in supported.method


@pytest.mark.parametrize(
    ("claim", "where"),
    [
        ("min(a, 1e30) = a", "cos(b) > 0"),
        ("(a - 0.2345)^2 > 1e-20", "abs(sqrt(a - 1)) < 5"),
        ("(a - 0.2345)^2 > 1e-20", "abs(log(a - 1)) < 9"),
    ],
)
def test_a_condition_that_passes_through_complex_numbers_rules_no_point_out(maths, claim, where):
    assert symrel.check(maths, claim, where=where).verdict != "proved"
    assert maths.derive("a", where=where).text == "a"


def test_a_condition_with_a_root_counts_where_the_root_is_real(maths):
    assert symrel.check(maths, "a < 5", where=["sqrt(a - 1) < 2", "a > 1"]).verdict == "proved"


def test_numbers_of_thousands_of_digits_reach_z3(maths):
    assert symrel.check(maths, "a < 10^5000").verdict == "refuted"
