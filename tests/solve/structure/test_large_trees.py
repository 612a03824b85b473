"""The methods for large trees, made to run on small ones, whose exact answers are known."""

import random
from fractions import Fraction

import pytest

import symrel
from symrel.algebra.numerics.balls import ball, enclose
from symrel.algebra.numerics.precision import working_precision
from symrel.formula.meaning.scope import Scope
from symrel.solve.structure.mean_life import certified_mean_life
from tests import oracle

pytestmark = pytest.mark.filterwarnings("ignore:the structure never uses")
NAMES = list("ABCDEFG")


@pytest.mark.parametrize("seed", range(20))
def test_a_pass_by_levels_agrees_with_the_truth_table(seed, monkeypatch):
    monkeypatch.setattr("symrel.compiler.logic.bdd._MOST_WALKED", 2)
    monkeypatch.setattr("symrel.compiler.logic.bdd._MOST_IN_A_LIST", 2 if seed % 4 else 1000)
    draw = random.Random(seed)
    text, works = oracle.random_logic(draw, NAMES, negations=True)
    chances = {name: Fraction(draw.randint(0, 9), 9) for name in NAMES}
    system = symrel.System(structure=text, components={name: {"reliability": x} for name, x in chances.items()})
    assert system.reliability() == oracle.truth_table_probability(works, chances)
    assert oracle.value_of(system.structure(), dict.fromkeys(NAMES, 1)) == works(set(NAMES))


@pytest.mark.parametrize("seed", range(20))
def test_a_certified_mean_life_holds_the_exact_one(seed, monkeypatch):
    if seed % 3 == 0:
        monkeypatch.setattr("symrel.compiler.logic.bdd._MOST_WALKED", 2)
        monkeypatch.setattr("symrel.compiler.logic.bdd._MOST_IN_A_LIST", 2)
    draw = random.Random(seed)
    text, works = oracle.random_logic(draw, NAMES)
    rates = {name: Fraction(draw.randint(1, 9), 10 ** draw.randint(0, 12 * (seed % 2))) for name in NAMES}
    system = symrel.System(structure=text, components={name: {"failure": x} for name, x in rates.items()})
    exact = oracle.enumerated(rates, {}, works, None, [], None).mttf()
    found = certified_mean_life(system._workspace.solver("system", Scope()).compiled.parts).value
    for bits in (128, 256):
        with working_precision(bits):
            value = enclose(found).real
        with working_precision(1000):
            assert value.contains(ball(exact)) and value.rel_accuracy_bits() > bits - 64
