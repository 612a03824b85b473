"""Rigorous enclosures of forms, in Arb's ball arithmetic."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from fractions import Fraction

from flint import acb, acb_mat, arb, ctx, fmpq

from symrel.algebra.form import Form
from symrel.algebra.generators import Atom, Generator, Kind, Symbol, integration_variable
from symrel.algebra.lattice import Terms
from symrel.algebra.ratio import Ratio
from symrel.algebra.ring import Polynomial

FIRST_PRECISION = 128
LAST_PRECISION = 1 << 14
_LAST_PRECISION_OF_INTEGRALS = 1 << 9


def ball(number: Fraction | int) -> arb:
    return arb(fmpq(number.numerator, number.denominator))


def enclose(form: Form, point: Mapping[Symbol, acb] | None = None) -> acb:
    """A ball that holds the value, at the current working precision."""
    return _Enclosure(point or {}).form(form)


def enclosures(form: Form, bits: int = FIRST_PRECISION) -> Iterator[acb]:
    """Ever tighter balls around a constant. Each is to be used before the next is drawn."""
    slow = any(atom.kind is Kind.INTEGRAL for atom in form.atoms)
    last = max(_LAST_PRECISION_OF_INTEGRALS if slow else LAST_PRECISION, 4 * bits)
    while bits <= last:
        with ctx.workprec(bits):
            value = enclose(form)
        yield value
        bits *= 2


def is_certainly_nonzero(constant: Form) -> bool:
    if constant.number is not None:
        return bool(constant)
    return any(value.is_finite() and not value.contains(0) for value in enclosures(constant))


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
        if atom.kind is Kind.INTEGRAL:
            return self._integral(atom)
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
        return argument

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

    def _integral(self, atom: Atom) -> acb:
        integrand, *bounds = atom.arguments
        variable = integration_variable(atom.index)

        def at(place: acb, analytic: bool) -> acb:
            return _Enclosure({**self.point, variable: place}, analytic or self.analytic).form(integrand)

        lower, upper = (self.form(bound) for bound in bounds)
        return acb.integral(at, lower, upper)


def _polynomial(polynomial: Polynomial, values: list[acb]) -> acb:
    result = acb(0)
    for powers, coefficient in polynomial.terms():
        term = acb(coefficient)
        for value, power in zip(values, powers, strict=True):
            if power:
                term *= value**power
        result += term
    return result
