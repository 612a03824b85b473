"""The normal form of every result: a quotient of sums of coefficient * exp(exponent).

Each rewrite made here is an identity, so a form that reduces to zero is zero. The converse can fail
where atoms are related, so a refutation rests on numbers and never on a form being non-zero.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import groupby

from symrel.algebra.polynomials.generators import Atom, Generator, Kind, Symbol, is_evidently_real
from symrel.algebra.polynomials.lattice import Lattice, Terms
from symrel.algebra.polynomials.ratio import ONE, ZERO, Ratio, primitive_multiplier, total
from symrel.errors import UndefinedError

_UNIT: Terms = {ZERO: ONE}
_LARGEST_CANCELLED_DEGREE = 400
_FEW_PRODUCTS = 100


class Form:
    """An immutable closed form. Make one with `Form.of`, `Form.from_terms` and arithmetic."""

    def __init__(self, top: Terms, bottom: Terms = _UNIT) -> None:
        self.top = top
        self.bottom = bottom

    @staticmethod
    def of(value: Form | Ratio | Generator | Fraction | int) -> Form:
        if isinstance(value, Form):
            return value
        ratio = Ratio.of(value)
        if not ratio.ring.atoms:
            return Form({ZERO: ratio} if ratio else {})
        held = [atom for atom in ratio.ring.atoms if atom.kind is Kind.HELD]
        if held:
            inner = [atom.arguments[0] for atom in held]
            lattice = _lattice_for(inner) if ratio.size > 8 and not _has_roots([ratio]) else None
            if lattice is not None:
                return _from_lattice(
                    ratio.replace(dict(zip(held, (_on(lattice, each) for each in inner), strict=True))), lattice
                )
            return _released(ratio.numerator, held) / _released(ratio.denominator, held)
        ratio = _rationalised(ratio)
        return Form({ZERO: ratio} if ratio else {})

    @staticmethod
    def from_terms(terms: Iterable[tuple[Ratio, Ratio]]) -> Form:
        """The sum of coefficient * exp(exponent) over (exponent, coefficient) pairs."""
        return Form(_collected(terms))

    @staticmethod
    def sum(forms: Iterable[Form]) -> Form:
        listed = [form for form in forms if form.top]
        if len(listed) <= 1:
            return listed[0] if listed else Form({})
        whole = Form.from_terms(term for form in listed if form.is_sum for term in form.top.items())
        for bottom, run in groupby((form for form in listed if not form.is_sum), lambda form: form.bottom):
            first, *rest = run  # what shares a denominator is cancelled only once
            terms = (term for form in (first, *rest) for term in form.top.items())
            whole += _quotient(_collected(terms), bottom) if rest else first
        return whole

    @property
    def is_sum(self) -> bool:
        """Whether no exponential is left in a denominator."""
        return len(self.bottom) == 1

    @property
    def ratio(self) -> Ratio | None:
        """The value as a rational function of its generators, if it has no exponential."""
        if not self.top:
            return ZERO
        return self.top.get(ZERO) if self.is_sum and len(self.top) == 1 else None

    @property
    def number(self) -> Fraction | None:
        ratio = self.ratio
        return None if ratio is None else ratio.number

    @property
    def integer(self) -> int | None:
        number = self.number
        return number.numerator if number is not None and number.denominator == 1 else None

    @property
    def held(self) -> Ratio:
        """The value as a rational function, by holding it in one atom if need be. `Form.of` releases it."""
        ratio = self.ratio
        return Ratio.of(Atom(Kind.HELD, (self,), positive=self.evident_sign() == 1)) if ratio is None else ratio

    @property
    def numerator(self) -> Form:
        return Form(self.top)

    @property
    def denominator(self) -> Form:
        return Form(self.bottom)

    @property
    def parts(self) -> list[Ratio]:
        """Every exponent and coefficient."""
        return [*self.top, *self.top.values(), *self.bottom, *self.bottom.values()]

    @cached_property
    def generators(self) -> frozenset[Generator]:
        return frozenset(generator for part in self.parts for generator in part.ring.generators)

    @cached_property
    def symbols(self) -> frozenset[Symbol]:
        return frozenset().union(*(generator.symbols for generator in self.generators))

    @property
    def atoms(self) -> list[Atom]:
        """Every atom, nested ones included, innermost first."""
        outer = [generator for generator in self.generators if isinstance(generator, Atom)]
        return sorted({*outer, *(inner for atom in outer for form in atom.arguments for inner in form.atoms)})

    @property
    def size(self) -> int:
        return sum(coefficient.size for coefficient in (*self.top.values(), *self.bottom.values()))

    @cached_property
    def has_real_exponents(self) -> bool:
        """Whether that is evident. A power of a negative number has a complex one."""
        atoms = (atom for exponent in (*self.top, *self.bottom) for atom in exponent.ring.atoms)
        return all(atom.positive or is_evidently_real(atom) for atom in atoms)

    def evident_sign(self) -> int | None:
        """The sign, where the signs of the coefficients alone settle it."""
        if not self:
            return 0
        if not self.has_real_exponents:
            return None
        above, below = ({each.evident_sign() for each in terms.values()} for terms in (self.top, self.bottom))
        if len(above) > 1 or len(below) > 1 or None in above | below:
            return None
        return 1 if above == below else -1

    def __bool__(self) -> bool:
        return bool(self.top)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Form) and self.top == other.top and self.bottom == other.bottom

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        return hash(repr(self))

    def __repr__(self) -> str:
        return "/".join(str(sorted(map(repr, terms.items()))) for terms in (self.top, self.bottom))

    def __reduce__(self) -> tuple[type[Form], tuple[Terms, Terms]]:
        return Form, (self.top, self.bottom)

    def __neg__(self) -> Form:
        return Form({exponent: -coefficient for exponent, coefficient in self.top.items()}, self.bottom)

    def __add__(self, other: Form | Ratio | Fraction | int) -> Form:
        other = Form.of(other)
        if not (self and other):
            return self or other
        if self.bottom == other.bottom:
            return _quotient(_collected([*self.top.items(), *other.top.items()]), self.bottom)
        if (quick := _as_ratios(Ratio.__add__, self, other)) is not None:
            return quick
        crossed = [*_product(self.top, other.bottom).items(), *_product(other.top, self.bottom).items()]
        return _quotient(_collected(crossed), _product(self.bottom, other.bottom))

    __radd__ = __add__

    def __sub__(self, other: Form | Ratio | Fraction | int) -> Form:
        return self + -other

    def __rsub__(self, other: Fraction | int) -> Form:
        return -self + other

    def __mul__(self, other: Form | Ratio | Fraction | int) -> Form:
        other = Form.of(other)
        if self.bottom is _UNIT is other.bottom and len(self.top) * len(other.top) <= 1:
            return Form(_product(self.top, other.top))
        if (quick := _as_ratios(Ratio.__mul__, self, other)) is not None:
            return quick
        return _quotient(_product(self.top, other.top), _product(self.bottom, other.bottom))

    __rmul__ = __mul__

    def __truediv__(self, other: Form | Ratio | Fraction | int) -> Form:
        other = Form.of(other)
        if other.ratio:
            return self * other.ratio**-1
        if other and (quick := _as_ratios(Ratio.__truediv__, self, other)) is not None:
            return quick
        return _quotient(_product(self.top, other.bottom), _product(self.bottom, other.top))

    def __rtruediv__(self, other: Fraction | int) -> Form:
        return Form.of(other) / self

    def __pow__(self, power: int) -> Form:
        if power < 0:
            return (1 / self) ** -power
        ratio = self.ratio
        if ratio is not None:
            return Form.of(ratio**power)
        if power <= 1:
            return self if power else Form(_UNIT)
        half = self ** (power // 2)
        return half * half * self if power % 2 else half * half


def _collected(terms: Iterable[tuple[Ratio, Ratio]]) -> Terms:
    groups: dict[Ratio, list[Ratio]] = defaultdict(list)
    for exponent, coefficient in terms:
        groups[exponent].append(coefficient)
    sums = ((exponent, _rationalised(total(group) if group[1:] else group[0])) for exponent, group in groups.items())
    return {exponent: coefficient for exponent, coefficient in sums if coefficient}


def _product(first: Terms, second: Terms) -> Terms:
    if first is _UNIT or second is _UNIT:
        return second if first is _UNIT else first
    if len(first) == 1 == len(second):
        [(a, c)], [(b, d)] = first.items(), second.items()
        product = _rationalised(c * d)
        return {a + b: product} if product else {}
    return _collected((a + b, c * d) for a, c in first.items() for b, d in second.items())


def _as_ratios(operation: Callable[[Ratio, Ratio], Ratio], first: Form, second: Form) -> Form | None:
    """Long forms are combined inside FLINT, which also cancels before it multiplies out."""
    if (len(first.top) + len(first.bottom)) * (len(second.top) + len(second.bottom)) < _FEW_PRODUCTS:
        return None
    lattice = _lattice_for([first, second])
    return None if lattice is None else _from_lattice(operation(_on(lattice, first), _on(lattice, second)), lattice)


def _lattice_for(forms: list[Form]) -> Lattice | None:
    if _has_roots(part for form in forms for part in form.parts):
        return None
    lattice = Lattice(exponent for form in forms for exponent in (*form.top, *form.bottom))
    return lattice if lattice.degree <= _LARGEST_CANCELLED_DEGREE else None


def _has_roots(ratios: Iterable[Ratio]) -> bool:
    return any(atom.kind is Kind.SQRT for ratio in ratios for atom in ratio.ring.atoms)


def _on(lattice: Lattice, form: Form) -> Ratio:
    return lattice.ratio(form.top) / lattice.ratio(form.bottom)


def _from_lattice(ratio: Ratio, lattice: Lattice) -> Form:
    return _quotient(lattice.terms(ratio.numerator), lattice.terms(ratio.denominator), is_cancelled=True)


def _quotient(top: Terms, bottom: Terms, is_cancelled: bool = False) -> Form:
    if bottom is _UNIT:
        return Form(top)
    if not bottom:
        raise UndefinedError("division by zero")
    if not top:
        return Form({})
    if len(bottom) > 1 and len(top) > 1 and not is_cancelled:
        lattice = Lattice([*top, *bottom])
        if lattice.degree <= _LARGEST_CANCELLED_DEGREE:
            cancelled = lattice.ratio(top) / lattice.ratio(bottom)
            top, bottom = lattice.terms(cancelled.numerator), lattice.terms(cancelled.denominator)
        elif len(top) * len(bottom) > _FEW_PRODUCTS and not Form(top, bottom).symbols:
            return Form.of(Atom(Kind.PACKED, (Form(top, bottom),)))
    pivot = ZERO if ZERO in bottom else min(bottom, key=repr)
    scale = bottom[pivot] ** -1 if _has_roots(bottom.values()) else ONE
    # Coefficients below the bar stay polynomials, or the form would have poles that the function lacks.
    scaled = [_rationalised(coefficient * scale) for coefficient in (bottom[pivot], *bottom.values())]
    inverse = {-pivot: scale * primitive_multiplier(scaled)}
    return Form(_product(top, inverse), _product(bottom, inverse) if len(bottom) > 1 else _UNIT)


def _released(polynomial: Ratio, held: Sequence[Atom]) -> Form:
    """A polynomial in held atoms, with the forms that they hold put back."""
    if not held:
        return Form.of(polynomial)
    value, power, reached, terms = held[0].arguments[0], Form(_UNIT), 0, []
    for (degree,), coefficient in sorted(polynomial.collect(held[:1]).items()):
        power, reached = power * value ** (degree - reached), degree
        terms.append(power * _released(coefficient, held[1:]))
    return Form.sum(terms)


def _rationalised(ratio: Ratio) -> Ratio:
    """The same value with no square root squared or in the denominator."""
    for atom in reversed(ratio.ring.atoms):
        if atom.kind is not Kind.SQRT:
            continue
        above, below = ratio.degrees(atom)
        if above < 2 and below < 1:
            continue
        radicand = atom.arguments[0].held
        (a, b), (c, d) = (_even_and_odd(side, atom, radicand) for side in (ratio.numerator, ratio.denominator))
        if d:
            a, b, c = a * c - b * d * radicand, b * c - a * d, c * c - d * d * radicand
        return _rationalised((a + b * Ratio.of(atom)) / c)
    return ratio


def _even_and_odd(polynomial: Ratio, root: Atom, radicand: Ratio) -> tuple[Ratio, Ratio]:
    coefficients = polynomial.coefficients(root)
    even, odd = (total(c * radicand**k for k, c in enumerate(coefficients[start::2])) for start in (0, 1))
    return even, odd
