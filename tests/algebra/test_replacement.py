"""Putting numbers and formulas into a rational function, against plain fractions."""

import random
from fractions import Fraction

import pytest

from symrel.algebra.polynomials.generators import Symbol
from symrel.algebra.polynomials.ratio import Ratio
from symrel.errors import UndefinedError

X, Y, Z = map(Symbol, "xyz")


def formula(x, y, z):
    return ((x - y) ** 3 + 2 * z * x - 5) / (x * y + z**2 + 7) + z


@pytest.mark.parametrize("seed", range(30))
def test_any_part_of_a_point_can_go_in_first(seed):
    draw = random.Random(seed)
    point = {each: Fraction(draw.randint(0, 9), draw.randint(1, 3)) for each in (X, Y, Z)}
    first = {each: Ratio.of(point[each]) for each in draw.sample([X, Y], draw.randint(0, 2))}
    moved = formula(*map(Ratio.of, point)).replace(first | {Z: (Ratio.of(X) + 1) / (Ratio.of(Z) + 2)})
    wanted = formula(point[X], point[Y], (point[X] + 1) / (point[Z] + 2))
    assert moved.replace({each: Ratio.of(value) for each, value in point.items()}) == Ratio.of(wanted)


def test_nothing_cancels_between_one_replacement_and_the_next():
    x, y, z = map(Ratio.of, (X, Y, Z))
    with pytest.raises(UndefinedError):
        ((2 * (x - y) + z) / (x - y + z)).replace({Z: Ratio.of(0), X: y})
