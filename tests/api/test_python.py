import math
from concurrent.futures import ProcessPoolExecutor

import networkx as nx
import pytest
import sympy

import symrel

TMR = symrel.System(structure="atleast(2, M)", components={"M": {"failure": "lambda_DU", "count": 3}})


def test_results_come_in_the_callers_symbols():
    rate, time = sympy.Symbol(r"\lambda_{0}"), sympy.Symbol("x", real=True)
    system = symrel.System(structure="A & B", components={"A": {"failure": 2 * rate}, "B": {"failure": 0.1}})
    assert sympy.simplify(system.reliability(time) - sympy.exp(-(2 * rate + sympy.Rational(1, 10)) * time)) == 0
    assert symrel.check(system, sympy.Eq((rate + 1) ** 2, rate**2 + 1)).verdict == "refuted"


def test_two_symbols_of_one_name_are_refused():
    components = {"A": {"failure": sympy.Symbol("a")}, "B": {"failure": sympy.Symbol("a", positive=True)}}
    with pytest.raises(symrel.InputError, match="both called 'a'"):
        symrel.System(structure="A & B", components=components)


def test_a_misspelt_attribute_of_a_graph_is_refused():
    graph = nx.DiGraph([("in", "A"), ("A", "out")])
    graph.nodes["A"].update(failure="a", repiar="m", colour="red")
    with pytest.raises(symrel.InputError, match="Did you mean 'repair'"):
        symrel.System.from_graph(graph)


def test_a_function_is_checked_and_typeset_as_written():
    def reliability(lam_DU, t):
        """One module's survival, then the vote."""
        r = math.exp(-lam_DU * t)
        return 3 * r**2 - 2 * r**3

    result = symrel.check(TMR, reliability)
    assert result.verdict == "proved"
    assert r"3 r^{2} - 2 r^{3}" in result.latex and r"\lambda_{\mathrm{DU}}" in result.latex


def test_fractions_in_a_function_are_exact():
    def life(lambda_DU):
        return (1 / 3 + 1 / 2) / lambda_DU

    assert symrel.check(TMR, life, measure="mttf").verdict == "proved"


def test_a_function_with_a_loop_is_called_with_symbols():
    assert (
        symrel.check(TMR, lambda lambda_DU: sum(1 / (k * lambda_DU) for k in (2, 3)), measure="mttf").verdict
        == "proved"
    )
    with pytest.raises(symrel.InputError, match="rounds a number"):
        symrel.check(TMR, lambda lambda_DU: 5 / 6 / lambda_DU, measure="mttf")


def test_the_assertion_fails_with_the_diagnosis():
    with pytest.raises(AssertionError, match="The coefficient 3 should be 5"):
        symrel.assert_holds(TMR, "6*lambda_DU*mttf = 3")


def test_claims_run_on_any_executor():
    study = symrel.Study(models={"tmr": TMR}, claims=[{"says": "mttf < 1/lambda_DU"}, {"says": "mttf = 1"}])
    with ProcessPoolExecutor(1) as executor:
        assert [each.verdict for each in study.check(executor=executor)] == ["proved", "refuted"]


def test_a_float_beyond_the_range_of_doubles_is_kept(maths):
    assert maths.derive(sympy.Float("1e-400")).value == "1e-400"


def test_a_function_is_typeset_as_it_computes():
    def mttf(lambda_DU):
        return 2 * (5 / 12) / lambda_DU + 0 * 1e-5

    typeset = symrel.assert_holds(TMR, mttf).latex
    assert r"2 \cdot \frac{5}{12}" in typeset and "10^{-5}" in typeset
