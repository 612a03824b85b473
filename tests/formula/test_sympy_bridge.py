import itertools
import math
import random

import pytest
import sympy


@pytest.mark.parametrize("seed", range(10))
def test_long_polynomials_are_what_sympy_itself_would_build(seed, maths):
    chance, symbols = random.Random(seed), sympy.symbols("a b x lambda_DU", positive=True)
    powers = [*chance.sample(list(itertools.product(range(4), repeat=4)), 60), (0, 0, 0, 0), (1, 0, 0, 0), (0, 2, 0, 0)]
    terms = {each: chance.choice([1, 1, -1, 2, -3, 10**30]) for each in powers}
    truth = sympy.Add(*(count * math.prod(map(pow, symbols, each)) for each, count in terms.items()))
    assert maths.derive(truth).expr == truth
