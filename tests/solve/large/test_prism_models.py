"""Large PRISM models, explored in batches, against the same models explored state by state."""

import pickle
from fractions import Fraction

import pytest

import symrel
from symrel.formats.imported import Options
from symrel.formats.prism.batches import explored_in_batches
from symrel.formats.prism.catalogue import PrismCatalogue
from symrel.formats.prism.exploration import explored
from symrel.formats.prism.program import Program
from tests.benchmarks.families import tandem

QUEUES = """ctmc
const int n = {};
module first
  a : [0..n]; slow : bool;
  [] a < n -> 1 : (a'=a+1);
  [] true -> 0.5 : (slow'=!slow) + 2 : true + 0 : (a'=n+1);
  [pass] a > 0 -> (slow ? 2 : 4) : (a'=a-1);
endmodule
module second
  b : [-1..n] init -1;
  [pass] b < n -> 0.75 : (b'=b+1) + 0.25 : true;
  [] b > -1 -> 3 + 1/(b+2) : (b'=b-1);
endmodule
label "down" = a + b >= 52;
rewards "passed" [pass] true : 1; endrewards
rewards "mixed" [] slow : a/2; b > 0 : 1/b; [pass] a > 1 : 3; true : 1; endrewards
"""


@pytest.mark.parametrize("text", [QUEUES.format(6), tandem(4, ("4", "3", "2"))], ids=["queues", "tandem"])
def test_batches_give_the_same_states_and_moves_in_the_same_order(text):
    program = Program(text, Options())
    states, moves = explored(program, False)
    space = explored_in_batches(program)
    assert [(space.state(k), space.row(k)) for k in range(space.moves.size)] == list(zip(states, moves, strict=True))


@pytest.mark.parametrize("query", ['R{"mixed"}=? [ S ]', 'R{"mixed"}=? [ I=1 ]', 'R{"passed"}=? [ S ]'])
def test_rewards_in_batches_are_those_found_state_by_state(query, monkeypatch):
    wanted = PrismCatalogue(QUEUES.format(6), Options()).property(query)
    monkeypatch.setattr("symrel.formats.prism.catalogue.LARGEST_EXACT", 1)
    catalogue = PrismCatalogue(QUEUES.format(6), Options())
    assert catalogue.space and catalogue.property(query) == wanted


@pytest.fixture(scope="module")
def queues(tmp_path_factory):
    (path := tmp_path_factory.mktemp("large") / "queues.sm").write_text(QUEUES.format(30))
    return symrel.load(path)


@pytest.mark.parametrize(
    "query",
    ["unavailability", "mttf", "frequency", "unreliability(3)", "unavailability(3)", 'R{"passed"}=? [ C<=2 ]',
     'R{"passed"}=? [ F "down" ]', "P=? [ b < 9 U a = 12 ]", "P=? [ G<=2 a < 5 ]",
     'P=? [ F=2 "down" ]', "P=? [ a < 20 U[1,2] b > 25 | slow & a = 3 ]", 'R{"mixed"}=? [ C<=1 ]'],
)  # fmt: skip
def test_each_question_agrees_with_the_methods_in_ball_arithmetic(queues, query, monkeypatch):
    found = queues.derive(query, digits=12)
    for method in ("long_run", "earned_until", "at_time", "reached_by", "reached_between"):
        monkeypatch.setattr(f"symrel.solve.chains.numeric.Numeric.{method}", lambda *_: None)
    other = pickle.loads(pickle.dumps(queues._study))
    slow = symrel.Study.__new__(symrel.Study)
    slow._adopt(other, {}, queues._folder, {})
    again = slow.derive(query, digits=12)
    assert found.value == again.value and "bound" not in again.method
    assert "bound" in found.method or "U a" in query or "G<=" in query


def test_a_claim_about_a_large_model_is_refuted(queues):
    value = Fraction(queues.derive("mttf", digits=12).value)
    assert symrel.check(queues, f"mttf > {value * Fraction(1001, 1000)}").verdict == "refuted"
    assert symrel.check(queues, f"mttf < {value * Fraction(1001, 1000)}").verdict == "proved"


def test_only_certain_digits_are_given(queues):
    with pytest.warns(symrel.SymrelWarning, match="only 1. digits"):
        found = queues.derive("unreliability(30000)")
    assert found.value[:8] == queues.derive("unreliability(30000)", digits=9).value[:8]


def test_a_fault_beyond_the_first_states_names_its_command(tmp_path):
    (path := tmp_path / "queues.sm").write_text(QUEUES.format(60).replace("a < n ->", "a <= n ->"))
    with pytest.raises(symrel.InputError, match="line 5: it sets 'a' to 61"):
        symrel.load(path)


def test_a_long_fraction_is_shown_by_its_value(tmp_path):
    (path := tmp_path / "queues.sm").write_text(QUEUES.format(10))
    found = symrel.load(path, down="a = 1").derive("S=? [ a = 0 ]")
    assert str(found).splitlines()[0] == f"S=? [ a = 0 ] = {found.value}" and found.expr.is_Rational


def test_a_time_beyond_all_reach_meets_a_limit(queues):
    with pytest.raises(symrel.LimitError, match="so long a time"):
        queues.derive("unavailability(1e36)")
