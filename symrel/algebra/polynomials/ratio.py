"""Rational functions, always in lowest terms."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import compress
from operator import add, methodcaller

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx, fmpz

from symrel.algebra.polynomials.generators import Generator, Symbol
from symrel.algebra.polynomials.ring import Polynomial, Ring, by_powers, joint_ring, ring_of, times
from symrel.errors import UndefinedError

Monomial = tuple[tuple[Generator, int], ...]
_Terms = dict[tuple[int, ...], int]
_Factors = list[tuple[Polynomial, int]]
_MOST_BITS_FOR_POWERS = 4_000_000


class Ratio:
    """A quotient of coprime integer polynomials, in the smallest ring that holds them.

    The form is canonical, so `==` is mathematical equality for independent generators.
    """

    __slots__ = ("_hash", "_text", "bottom", "ring", "top")
    top: Polynomial
    bottom: Polynomial

    def __init__(self, ring: Ring, top: Polynomial, bottom: Polynomial | None = None) -> None:
        """Take coprime polynomials. For any others, use `reduced`."""
        if bottom is None or top.is_zero():
            bottom = ring.one
        elif bottom.leading_coefficient() < 0:
            top, bottom = -top, -bottom
        if top.is_zero() and ring.generators:
            ring, top, bottom = _NUMBERS, ZERO.top, ZERO.bottom
        elif ring.generators and not all(above := top.degrees()):
            degrees = above if bottom.is_constant() else map(add, above, bottom.degrees())
            if len(used := list(compress(ring.generators, degrees))) < len(ring.generators):
                smaller = ring_of(used)
                ring, top, bottom = smaller, smaller.adopt(top, ring), smaller.adopt(bottom, ring)
        self.ring = ring
        self.top = top
        self.bottom = bottom
        self._text, self._hash = "", 0

    @staticmethod
    def _as_given(ring: Ring, top: Polynomial, bottom: Polynomial) -> Ratio:
        """For parts that are known to be in normal form, and to use every generator."""
        ratio = Ratio.__new__(Ratio)
        ratio.ring, ratio.top, ratio.bottom, ratio._text, ratio._hash = ring, top, bottom, "", 0
        return ratio

    @staticmethod
    def reduced(ring: Ring, top: Polynomial, bottom: Polynomial) -> Ratio:
        if bottom.is_zero():
            raise UndefinedError("division by zero")
        common = bottom if bottom.is_one() else top.gcd(bottom)
        return Ratio(ring, top, bottom) if common.is_one() else Ratio(ring, top / common, bottom / common)

    @staticmethod
    def of(value: Ratio | Generator | Fraction | int) -> Ratio:
        if isinstance(value, Ratio):
            return value
        if isinstance(value, Generator):
            ring = ring_of([value])
            return Ratio._as_given(ring, ring.context.gen(0), ring.one)
        return _number(value.numerator, value.denominator)

    def __bool__(self) -> bool:
        return not self.top.is_zero()

    def __eq__(self, other: object) -> bool:
        if self is other or not isinstance(other, Ratio):
            return self is other
        same_ring = self.ring is other.ring or self.ring.generators == other.ring.generators
        return same_ring and self.top == other.top and self.bottom == other.bottom

    def __hash__(self) -> int:
        if not self._hash:
            self._hash = hash(repr(self))
        return self._hash

    def __repr__(self) -> str:
        if not self._text:
            self._text = f"({self.top})/({self.bottom}) in {list(self.ring.generators)}"
        return self._text

    def __reduce__(self) -> tuple[object, tuple[tuple[Generator, ...], _Terms, _Terms]]:
        return _restore, (self.ring.generators, _plain_terms(self.top), _plain_terms(self.bottom))

    @property
    def symbols(self) -> frozenset[Symbol]:
        return self.ring.symbols

    @property
    def number(self) -> Fraction | None:
        """The value, if it is a rational number."""
        if self.ring.generators:
            return None
        return Fraction(int(self.top.leading_coefficient()), int(self.bottom.leading_coefficient()))

    @property
    def numerator(self) -> Ratio:
        return Ratio(self.ring, self.top)

    @property
    def denominator(self) -> Ratio:
        return Ratio(self.ring, self.bottom)

    @property
    def size(self) -> int:
        return len(self.top) + len(self.bottom)

    def inside(self, ring: Ring) -> tuple[Polynomial, Polynomial]:
        return ring.adopt(self.top, self.ring), ring.adopt(self.bottom, self.ring)

    def _paired(self, other: Ratio) -> tuple[Ring, Polynomial, Polynomial, Polynomial, Polynomial]:
        if self.ring is other.ring:
            return self.ring, self.top, self.bottom, other.top, other.bottom
        ring = joint_ring(self.ring, other.ring)
        return (ring, *self.inside(ring), *other.inside(ring))

    def __neg__(self) -> Ratio:
        return Ratio._as_given(self.ring, -self.top, self.bottom)

    def __add__(self, other: Ratio | Fraction | int) -> Ratio:
        other = Ratio.of(other)
        if self.top.is_zero() or other.top.is_zero():
            return self or other
        ring, a, b, c, d = self._paired(other)
        if b.is_one() and d.is_one():
            return Ratio(ring, a + c, b)
        if b == d:
            return Ratio.reduced(ring, a + c, b)
        shared = b.gcd(d)
        b, d = b / shared, d / shared
        top = times(a, d) + times(c, b)
        common = top.gcd(shared)  # only the shared part of the denominators can cancel
        return Ratio(ring, top / common, times(b, d) * (shared / common))

    __radd__ = __add__

    def __sub__(self, other: Ratio | Fraction | int) -> Ratio:
        return self + -other

    def __rsub__(self, other: Fraction | int) -> Ratio:
        return -self + other

    def __mul__(self, other: Ratio | Fraction | int) -> Ratio:
        other = Ratio.of(other)
        if self is ONE or other is ONE:
            return other if self is ONE else self
        if self.top.is_zero() or other.top.is_zero():
            return ZERO
        ring, a, b, c, d = self._paired(other)
        if b.is_one() and d.is_one():
            return Ratio._as_given(ring, times(a, c), b)
        first, second = a.gcd(d), c.gcd(b)
        if not first.is_one():
            a, d = a / first, d / first
        if not second.is_one():
            c, b = c / second, b / second
        make = Ratio._as_given if first.is_constant() and second.is_constant() else Ratio
        return make(ring, times(a, c), times(b, d))

    __rmul__ = __mul__

    def __truediv__(self, other: Ratio | Fraction | int) -> Ratio:
        return self * Ratio.of(other) ** -1

    def __rtruediv__(self, other: Fraction | int) -> Ratio:
        return self**-1 * other

    def __pow__(self, power: int) -> Ratio:
        if power >= 0:
            return Ratio._as_given(self.ring, self.top**power, self.bottom**power) if power else ONE
        if not self:
            raise UndefinedError("division by zero")
        top, bottom = (-self.top, -self.bottom) if self.top.leading_coefficient() < 0 else (self.top, self.bottom)
        return Ratio._as_given(self.ring, bottom**-power, top**-power)

    def degrees(self, generator: Generator) -> tuple[int, int]:
        """The degrees of numerator and denominator in one generator."""
        place = self.ring.position.get(generator)
        if place is None:
            return 0, 0
        return int(self.top.degrees()[place]), int(self.bottom.degrees()[place])

    def monomials(self) -> Iterator[tuple[Monomial, int]]:
        """The terms of the numerator, highest first."""
        generators = self.ring.generators
        for powers, coefficient in self.top.terms():
            used = tuple((each, int(power)) for each, power in zip(generators, powers, strict=True) if power)
            yield used, int(coefficient)

    def collect(self, generators: Sequence[Generator]) -> dict[tuple[int, ...], Ratio]:
        """Coefficients by the powers of `generators`, none of which the denominator may hold."""
        groups = {tuple[int, ...](): self.top} if self else {}
        for generator in generators:
            place = self.ring.position.get(generator)
            groups = {
                (*key, power): part
                for key, polynomial in groups.items()
                for power, part in ([(0, polynomial)] if place is None else by_powers(polynomial, place))
            }
        return {key: Ratio.reduced(self.ring, part, self.bottom) for key, part in groups.items()}

    def coefficients(self, generator: Generator) -> list[Ratio]:
        """Coefficients of a polynomial in `generator`, lowest power first."""
        groups = self.collect([generator])
        return [groups.get((power,), ZERO) for power in range(self.degrees(generator)[0] + 1)]

    def factors(self, longest: int | None = None) -> tuple[Fraction, list[tuple[Ratio, int]]]:
        """The rational content and the irreducible factors; the denominator's have negative powers.

        A part with more terms than `longest` is only split into powers, and only where that is cheap.
        """
        (above, upper), (below, lower) = _factored(self.top, longest), _factored(self.bottom, longest)
        found = [(Ratio(self.ring, factor), power) for factor, power in upper]
        found += [(Ratio(self.ring, factor), -power) for factor, power in lower]
        return Fraction(above, below), found

    def derivative(self, generator: Generator) -> Ratio:
        """The partial derivative, with every other generator held fixed."""
        place = self.ring.position.get(generator)
        if place is None:
            return ZERO
        top, bottom = self.top, self.bottom
        return Ratio.reduced(self.ring, top.derivative(place) * bottom - top * bottom.derivative(place), bottom**2)

    def replace(self, values: Mapping[Generator, Ratio]) -> Ratio:
        """Replace generators all at once. It does not look inside atoms."""
        own = self.ring.generators
        replaced = [generator for generator in own if generator in values]
        if not replaced:
            return self
        numbers = {each: number for each in replaced if (number := values[each].number) is not None}
        if len(numbers) == len(own):
            return self._at([fmpq(*number.as_integer_ratio()) for number in numbers.values()])
        top, bottom = self.top, self.bottom  # nothing is cancelled before the end, so that 0/0 shows
        for generator, number in numbers.items():
            top, bottom = _with_number(top, bottom, self.ring.position[generator], number)
        if len(numbers) == len(replaced):
            return Ratio.reduced(self.ring, top, bottom)
        images = [ZERO if each in numbers else values[each] if each in values else Ratio.of(each) for each in own]
        ring = common_ring(images)
        tops, bottoms = zip(*(image.inside(ring) for image in images), strict=True)
        fractional = [place for place, each in enumerate(bottoms) if not each.is_one()]
        heights = [(place, max(self.degrees(own[place]))) for place in fractional]
        arguments = [*tops, *(bottoms[place] for place in fractional)]
        top, bottom = (_homogenised(each, heights).compose(*arguments, ctx=ring.context) for each in (top, bottom))
        return Ratio.reduced(ring, top, bottom)

    def _at(self, point: list[fmpq]) -> Ratio:
        top, bottom = (fmpq_mpoly(each, self.ring.rational)(*point) for each in (self.top, self.bottom))
        if not bottom:
            raise UndefinedError("division by zero")
        value = top / bottom
        return Ratio._as_given(_NUMBERS, _NUMBERS.context.constant(value.p), _NUMBERS.context.constant(value.q))

    def evident_sign(self) -> int | None:
        """1 or -1 where the signs of the coefficients alone settle it, 0 for zero, else None."""
        if not self:
            return 0
        if not all(generator.positive for generator in self.ring.generators):
            return None
        above, below = ({c > 0 for c in each.coeffs()} for each in (self.top, self.bottom))
        if len(above) > 1 or len(below) > 1:
            return None
        return 1 if above == below else -1


def common_ring(ratios: Iterable[Ratio]) -> Ring:
    return ring_of(generator for ring in {ratio.ring for ratio in ratios} for generator in ring.generators)


def over_common_denominator(ratios: Sequence[Ratio], ring: Ring) -> tuple[list[Polynomial], Polynomial]:
    pairs = [ratio.inside(ring) for ratio in ratios]
    common = ring.context.constant(1)
    for _, bottom in pairs:
        if not bottom.is_one():
            common *= bottom / common.gcd(bottom)
    return [top * (common / bottom) for top, bottom in pairs], common


def primitive_multiplier(ratios: Sequence[Ratio]) -> Ratio:
    """What makes them polynomials with no common factor, and gives the first a positive leading coefficient."""
    ring = common_ring(ratios)
    tops, bottom = over_common_denominator(ratios, ring)
    common = ring.context.constant(0)
    for top in sorted(tops, key=len):
        if (common := common.gcd(top)).is_one():
            break
    if tops[0].leading_coefficient() < 0:
        common = -common
    return ONE if common == bottom else Ratio.reduced(ring, bottom, common)


def total(ratios: Iterable[Ratio]) -> Ratio:
    """The sum, added in pairs so that long sums stay cheap."""
    level = list(ratios) or [ZERO]
    while len(level) > 1:
        level = [a + b for a, b in zip(level[::2], level[1::2], strict=False)] + level[len(level) // 2 * 2 :]
    return level[0]


@lru_cache(maxsize=1024)
def _number(top: int, bottom: int) -> Ratio:
    return Ratio(_NUMBERS, _NUMBERS.context.constant(top), _NUMBERS.context.constant(bottom))


def _factored(polynomial: Polynomial, longest: int | None) -> tuple[int, _Factors]:
    if longest is None or len(polynomial) <= longest:
        return _split(polynomial, methodcaller("factor"))
    if polynomial.context().nvars() > 1 or sum(c.bit_length() for c in polynomial.coeffs()) > _MOST_BITS_FOR_POWERS:
        return 1, [(polynomial, 1)]
    content, parts = _split(polynomial, methodcaller("factor_squarefree"))
    factors = []
    for part, power in parts:
        unit, pieces = _factored(part, None) if len(part) <= longest else (1, [(part, 1)])
        content *= unit**power
        factors += [(piece, count * power) for piece, count in pieces]
    return content, factors


def _split(polynomial: Polynomial, method: methodcaller) -> tuple[int, _Factors]:
    try:
        content, factors = method(polynomial)
    except OverflowError:
        # python-flint 0.9 sorts integer factors by coefficients cut to C ints. Over the rationals it does not.
        context = polynomial.context()
        scale, rational = method(fmpq_mpoly(polynomial, fmpq_mpoly_ctx.get(context.names(), "lex")))
        content = scale.p
        factors = [(context.from_dict({key: each.p for key, each in factor.terms()}), n) for factor, n in rational]
    return int(content), [(factor, int(power)) for factor, power in factors]


def _with_number(top: Polynomial, bottom: Polynomial, place: int, number: Fraction) -> tuple[Polynomial, Polynomial]:
    """The quotient with a number for one variable, and its denominator cleared."""
    p, q = fmpz(number.numerator), fmpz(number.denominator)
    if q == 1:
        return top.subs({place: p}), bottom.subs({place: p})
    height = max(top.degrees()[place], bottom.degrees()[place])

    def cleared(polynomial: Polynomial) -> Polynomial:
        return sum((part * (p**k * q ** (height - k)) for k, part in by_powers(polynomial, place)), polynomial * 0)

    return cleared(top), cleared(bottom)


def _homogenised(polynomial: Polynomial, heights: list[tuple[int, int]]) -> Polynomial:
    """Give each listed variable a partner, so that the powers of the two always sum to its height."""
    if not heights:
        return polynomial
    wider = polynomial.context().append_gens(*(f"y{place}" for place, _ in heights))
    return wider.from_dict(
        {
            (*powers, *(height - powers[place] for place, height in heights)): coefficient
            for powers, coefficient in polynomial.terms()
        }
    )


def _plain_terms(polynomial: Polynomial) -> _Terms:
    return {tuple(map(int, powers)): int(coefficient) for powers, coefficient in polynomial.terms()}


def _restore(generators: tuple[Generator, ...], top: _Terms, bottom: _Terms) -> Ratio:
    ring = ring_of(generators)
    return Ratio(ring, ring.context.from_dict(top), ring.context.from_dict(bottom))


_NUMBERS = ring_of([])
ZERO = Ratio.of(0)
ONE = Ratio.of(1)
