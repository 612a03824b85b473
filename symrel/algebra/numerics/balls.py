"""Rigorous enclosures of forms, in Arb's ball arithmetic.

Each operation gives a ball that holds the true value (Johansson, Arb, 2017). The precision rises until the ball
answers the question, so a value that is exactly zero in disguise is never taken to have a sign.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction
from functools import lru_cache

from flint import acb, acb_mat, acb_poly, arb, ctx, fmpq

from symrel.algebra.forms.form import Form
from symrel.algebra.forms.weibull_terms import WeibullTerm, weibull_terms
from symrel.algebra.numerics.precision import working_precision
from symrel.algebra.numerics.quadrature import UNKNOWN, endless_sum, integral_from_zero
from symrel.algebra.polynomials.generators import BINDING, Atom, Certified, Generator, Kind, Symbol, bound_variable
from symrel.algebra.polynomials.lattice import Terms
from symrel.algebra.polynomials.ratio import Ratio
from symrel.algebra.polynomials.ring import Polynomial

FIRST_PRECISION = 128
LAST_PRECISION = 1 << 14
GUARD_BITS = 56
"""A method with an error of its own aims at the working precision less this."""
_LAST_PRECISION_OF_INTEGRALS = 1 << 9


def ball(number: Fraction | int) -> arb:
    return arb(fmpq(number.numerator, number.denominator))


def exact(point: arb) -> Fraction:
    mantissa, exponent = point.man_exp()
    return Fraction(int(mantissa)) * Fraction(2) ** int(exponent)


def enclose(form: Form, point: Mapping[Symbol, acb] | None = None) -> acb:
    """A ball that holds the value, at the current working precision."""
    return _Enclosure(point or {}).form(form)


def certified(compute: Callable[[], arb]) -> Form:
    """The constant that `compute` encloses at any working precision."""
    known: dict[int, acb] = {}

    def remembered() -> acb:
        if ctx.prec not in known:
            try:
                known[ctx.prec] = acb(compute())
            except ZeroDivisionError:  # a matrix that is not yet seen to be regular
                known[ctx.prec] = UNKNOWN
        return known[ctx.prec]

    return Form.of(Certified(remembered))


def enclosures(form: Form, bits: int = FIRST_PRECISION) -> Iterator[acb]:
    """Ever tighter balls around a constant. Each is to be used before the next is drawn."""
    slow = any(atom.kind in (*BINDING, Kind.CERTIFIED) for atom in form.atoms)
    last = max(_LAST_PRECISION_OF_INTEGRALS if slow else LAST_PRECISION, 4 * bits)
    while bits <= last:
        with working_precision(bits):
            value = enclose(form)
        yield value
        integrals = (atom for atom in form.atoms if atom.kind is Kind.INTEGRAL and not atom.symbols)
        if not value.is_finite() and not all(_binding_constant(atom, bits).is_finite() for atom in integrals):
            return  # the integrand is singular, and more digits would only take longer to say so
        bits *= 2


def is_certainly_nonzero(constant: Form) -> bool:
    if constant.number is not None:
        return bool(constant)
    return any(value.is_finite() and not value.contains(0) for value in enclosures(constant))


def is_certainly_real(constant: Form) -> bool:
    """Whether it is finite, and has no imaginary part that a first enclosure shows."""
    if constant.number is not None or (not constant.atoms and constant.is_sum):
        return True
    return next((value.imag.contains(0) for value in enclosures(constant) if value.is_finite()), False)


def constant_sign(constant: Form) -> int | None:
    """The sign of a real constant. None if it is complex, or too close to zero to tell."""
    number = constant.number
    if number is not None:
        return (number > 0) - (number < 0)
    for value in enclosures(constant):
        if not value.imag.contains(0):
            return None
        if value.real > 0 or value.real < 0:
            return 1 if value.real > 0 else -1
    return None


class _Enclosure:
    def __init__(self, point: Mapping[Symbol, acb], analytic: bool = False) -> None:
        self.point = point
        self.analytic = analytic  # Arb's integrator needs to hear of every branch cut
        self.known: dict[Generator, acb] = {symbol: value for symbol, value in point.items()}  # noqa: C416
        self.flows: dict[tuple[Form, ...], acb_mat] = {}

    def form(self, form: Form) -> acb:
        top = self._sum(form.top)
        return top if form.is_sum else top / self._sum(form.bottom)

    def _sum(self, terms: Terms) -> acb:
        return sum((self._ratio(each) * self._ratio(exponent).exp() for exponent, each in terms.items()), acb(0))

    def _ratio(self, ratio: Ratio) -> acb:
        values = [self._generator(generator) for generator in ratio.ring.generators]
        return _polynomial(ratio.top, values) / _polynomial(ratio.bottom, values)

    def _generator(self, generator: Generator) -> acb:
        if generator not in self.known:
            assert isinstance(generator, Atom), f"{generator} has no value"
            self.known[generator] = self._atom(generator)
        return self.known[generator]

    def _atom(self, atom: Atom) -> acb:
        if atom.kind is Kind.MODE:
            return self._flow(atom.arguments)[len(atom.arguments) - 2, atom.index]
        if isinstance(atom, Certified):
            return atom.compute()
        if atom.kind in BINDING:
            return self._binding(atom) if atom.symbols else _binding_constant(atom, ctx.prec)
        argument = self.form(atom.arguments[0])
        match atom.kind:
            case Kind.SQRT:
                return argument.sqrt(analytic=self.analytic and bool(atom.symbols))
            case Kind.LOG:
                return argument.log(analytic=self.analytic)
            case Kind.ABS:
                return argument.real_abs(analytic=True) if self.analytic else acb(abs(argument))
            case Kind.FLOOR:
                return argument.real_floor(analytic=self.analytic)
            case Kind.GAMMA:
                return argument.gamma()
            case Kind.ERF:  # at the end of a real range, as with erf(log(x)) at 0, it is at least bounded
                return argument.erf() if argument.is_finite() or self.analytic else acb(arb(0, 1))
            case Kind.LAMBERT:
                return UNKNOWN if self.analytic and not argument.real > 0 else argument.lambertw()
            case Kind.LOWER_GAMMA:
                return self._lower_gamma(argument, self.form(atom.arguments[1]))
            case Kind.TRANSFORM:
                return UNKNOWN
        return argument

    def _lower_gamma(self, order: acb, end: acb) -> acb:
        if end.real > 0:
            return end.gamma_lower(order)
        if self.analytic or not (end.contains(0) and order.real > 0):
            return UNKNOWN
        reach = end.abs_upper()
        return acb(arb(0, (reach**order.real * reach.exp() / order.real).abs_upper()))

    def _flow(self, arguments: tuple[Form, ...]) -> acb_mat:
        """exp(time * companion matrix), whose last row holds the modes. It needs no roots."""
        if arguments not in self.flows:
            time, *coefficients = (self.form(argument) for argument in arguments)
            size = len(coefficients)
            matrix = acb_mat(size, size)
            for row, coefficient in enumerate(coefficients):
                matrix[row, size - 1] = -coefficient * time
                if row:
                    matrix[row, row - 1] = time
            self.flows[arguments] = matrix.exp()
        return self.flows[arguments]

    def _binding(self, atom: Atom) -> acb:
        function, variable = atom.arguments[0], bound_variable(atom.index)
        bounds = [self.form(each) for each in atom.arguments[1:]]

        def at(place: acb, analytic: bool) -> acb:
            return _Enclosure({**self.point, variable: place}, analytic or self.analytic).form(function)

        if atom.kind is Kind.ZERO:
            ends = [each.real for each in bounds]
            return _zero(lambda place: at(acb(place), False).real, *ends)
        terms = weibull_terms(function, variable) if atom.kind is Kind.SUM or not atom.arguments[1] else None
        parts = (self.form(each.constant) * self._stretched(atom.kind, each, bounds) for each in terms or ())
        whole = UNKNOWN if terms is None else sum(parts, acb(0))
        if whole.is_finite() or atom.kind is Kind.SUM or len(bounds) < 2:
            return whole
        return acb.integral(at, bounds[0], bounds[1], eval_limit=100 * ctx.prec)

    def _stretched(self, kind: Kind, term: WeibullTerm, bounds: list[acb]) -> acb:
        power, *shapes = (self.form(each) for each in (term.power, *(shape for _, shape in term.decays)))
        if not all(each.imag.is_zero() for each in (power, *shapes)):
            return UNKNOWN
        decays = [(self.form(rate), shape.real) for (rate, _), shape in zip(term.decays, shapes, strict=True)]
        divisor = acb_poly([self._ratio(each) for each in term.divisor])
        if divisor.degree() != term.degree:
            return UNKNOWN
        if kind is Kind.SUM:
            return endless_sum(power.real, decays, divisor, *bounds)
        return integral_from_zero(power.real, decays, divisor, bounds[1] if bounds[1:] else None)


@lru_cache(maxsize=256)
def _binding_constant(atom: Atom, bits: int) -> acb:
    with working_precision(bits):
        return _Enclosure({})._binding(atom)


def _zero(function: Callable[[arb], arb], low: arb, high: arb | None = None) -> acb:
    """Narrow a change of sign by the Illinois rule, until the precision hides the sign."""
    if high is None:
        for places in (
            [low + arb(2) ** (way * k) for k in (reach, reach + 1)] for reach in range(200) for way in (1, -1)
        ):
            if function(places[0]) * function(places[1]) < 0:
                return _zero(function, *sorted(places, key=arb.mid))
            if function(places[0]).contains(0):
                return _zero(function, low + (places[0] - low) * 0.75, low + (places[0] - low) * 1.5)
        return UNKNOWN
    whole, low, high = low.union(high), low.upper(), high.lower()
    below, above = function(low), function(high)
    if not below * above < 0:
        return acb(whole)
    for step in range(ctx.prec):
        place = (((low * above - high * below) / (above - below)) if step % 8 < 7 else (low + high) / 2).mid()
        value = function(place) if low < place < high else arb(0)
        if value * below > 0:
            low, below, above = place, value, above / 2
        elif value * above > 0:
            high, above, below = place, value, below / 2
        else:
            break
    for bits in range(ctx.prec, 0, -8):  # the last guess may be far better than the bracket
        ends = [(place * (1 + side * arb(2) ** -bits)).mid() for side in (-1, 1)]
        if all(low <= end <= high for end in ends) and function(ends[0]) * function(ends[1]) < 0:
            return acb(ends[0].union(ends[1]))
    return acb(low.union(high))


def _polynomial(polynomial: Polynomial, values: list[acb]) -> acb:
    if polynomial.is_constant():
        return acb(polynomial.leading_coefficient())
    result, raised = acb(0), dict[tuple[int, int], acb]()
    for powers, coefficient in polynomial.terms():
        term = acb(coefficient)
        for key in enumerate(map(int, powers)):
            if key[1]:
                if key not in raised:
                    raised[key] = values[key[0]] ** key[1]
                term *= raised[key]
        result += term
    return result
