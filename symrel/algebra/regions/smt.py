"""Whether conditions can hold together, asked of z3.

Exponentials and atoms become variables that obey some of their true laws. So "impossible" is always a proof, while a
solution is only a candidate and has to be checked. What is left is polynomial, which z3 decides completely (Jovanovic
and de Moura, 2012). That can take doubly exponential time, so each question has a time limit.
"""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import Any

import z3
from flint import fmpq

from symrel.algebra.forms.form import Form
from symrel.algebra.forms.functions import exp
from symrel.algebra.numerics.decimals import rounded
from symrel.algebra.polynomials.generators import Atom, Generator, Kind, Symbol
from symrel.algebra.polynomials.lattice import Lattice
from symrel.algebra.polynomials.ratio import Ratio
from symrel.algebra.regions.coefficient_signs import has_closed_edge, quick_sign
from symrel.algebra.regions.known_facts import facts_about
from symrel.algebra.regions.region import Condition, Interval, Point, Region
from symrel.errors import SymrelError

_MILLISECONDS = 3000
_DIGITS = 32
_MOST_VANISHING = 4
_LARGEST_DEGREE = 200
_LARGEST_SIZE = 3000


@dataclass(frozen=True)
class Answer:
    impossible: bool = False
    candidate: Point | None = None
    certain: bool = False
    """Whether nothing was left out, so that a solution exists even if the candidate only comes close to it."""


def solve(region: Region, taylor_terms: int = 0) -> Answer:
    """Look for a point of the region.

    z3 knows only real roots and logarithms, and would rule out the points at which one is not. So a condition
    counts only once the others have shown that its own are real.
    """
    kept = [each for each in region.conditions if not _radicands(each)]
    for condition in filter(_radicands, region.conditions):
        bounds = tuple(region.bounds.items())
        if all(_is_never_negative(each, bounds, tuple(kept)) for each in _radicands(condition)):
            kept.append(condition)
    answer = _solved(Region(region.bounds, tuple(each for each in region.conditions if each in kept)), taylor_terms)
    if len(kept) == len(region.conditions) or answer.candidate is None:
        return answer
    return Answer(candidate=_completed(answer.candidate, region))


def _radicands(condition: Condition) -> list[Form]:
    """The arguments of roots and logarithms, innermost first, that are not evidently positive."""
    arguments = (atom.arguments[0] for atom in condition.form.atoms if atom.kind in (Kind.SQRT, Kind.LOG))
    return [each for each in arguments if each.evident_sign() != 1]


@lru_cache(maxsize=1024)
def _is_never_negative(form: Form, bounds: tuple[tuple[Symbol, Interval], ...], given: tuple[Condition, ...]) -> bool:
    region = Region(dict(bounds), given)
    return quick_sign(form, region) == 1 or _solved(region.where(Condition(form, "<")), 0).impossible


def _solved(region: Region, taylor_terms: int) -> Answer:
    """A power is written with the logarithm of its base, so the points at which a base is 0 are solved apart."""
    answer = _with_positive_bases(region, taylor_terms)
    bases = dict.fromkeys(atom for condition in region.conditions for atom in _bases(condition.form))
    for atom in bases if answer.impossible else ():
        base = atom.arguments[0]
        is_open = all(not region.interval(each).includes_low for each in base.symbols)
        if not base.symbols or (base.evident_sign() and is_open and not base.atoms):
            continue
        if len(bases) > _MOST_VANISHING:
            return Answer()
        there = (_where_base_vanishes(each, atom, region) for each in region.conditions)
        found = _solved(Region(region.bounds, (*filter(None, there), Condition(base, "="))), taylor_terms)
        if not found.impossible:
            return Answer(candidate=None if found.candidate is None else _completed(found.candidate, region))
    return answer


def _bases(form: Form) -> list[Atom]:
    """The logarithms that stand in exponents."""
    forms = [form, *(argument for atom in form.atoms for argument in atom.arguments)]
    exponents = (exponent for each in forms for exponent in (*each.top, *each.bottom))
    return [atom for exponent in exponents for atom in exponent.ring.atoms if atom.kind is Kind.LOG]


def _where_base_vanishes(condition: Condition, logarithm: Atom, region: Region) -> Condition | None:
    """The condition with the powers of that base taken as 0. None, which asks nothing, where that may not be right."""
    form, base = condition.form, logarithm.arguments[0]
    if logarithm not in form.atoms:
        return condition
    if not form.is_sum:
        return None
    kept = {}
    for exponent, coefficient in form.top.items():
        order = Form.of(exponent.derivative(logarithm))
        is_positive = not order.atoms and order.evident_sign() == 1 and not _may_vanish(order, region)
        if logarithm in Form.of(coefficient).atoms or not coefficient.denominator.symbols.isdisjoint(base.symbols):
            return None
        if logarithm not in Form.of(exponent).atoms:
            kept[exponent] = coefficient
        elif not is_positive or logarithm in Form.of(exponent - order.held * Ratio.of(logarithm)).atoms:
            return None
    return Condition(Form(kept), condition.relation)


def _may_vanish(form: Form, region: Region) -> bool:
    return has_closed_edge(form, region) and not solve(Region(region.bounds, (Condition(form, "="),))).impossible


def _completed(point: Point, region: Region) -> Point:
    return next(Region(region.bounds).samples(region.constrained, 40), {}) | point


def _with_positive_bases(region: Region, taylor_terms: int) -> Answer:
    conditions = [*region.conditions, *filter(None, map(_exponentiated, region.conditions))]
    conditions += facts_about([each.form for each in conditions], region)
    forms = [condition.form for condition in conditions]
    forms += [argument for form in forms for atom in form.atoms for argument in _encoded_arguments(atom)]
    lattice = Lattice(exponent for form in forms for exponent in (*form.top, *form.bottom))
    if lattice.degree > _LARGEST_DEGREE or sum(form.size for form in forms) > _LARGEST_SIZE:
        return Answer()
    encoder = _Encoder(region, lattice)
    for condition in conditions:
        encoder.require(condition)
    encoder.bound_exponentials(taylor_terms)
    outcome = encoder.solver.check()
    if outcome != z3.sat:
        return Answer(impossible=outcome == z3.unsat)
    model = encoder.solver.model()
    values = {symbol: model.eval(encoder.variable(symbol), True) for symbol in region.constrained}
    algebraic = all(atom.kind in (Kind.SQRT, Kind.ABS) for form in forms for atom in form.atoms)
    certain = algebraic and not lattice.variables and not any(region.interval(each).whole for each in values)
    return Answer(candidate={symbol: _fraction(value) for symbol, value in values.items()}, certain=certain)


@lru_cache(maxsize=1024)
def smallest_orders(count: int, gaps: tuple[tuple[int, ...], ...], margin: int) -> tuple[int, ...] | None:
    """Small positive whole numbers w with gap . w >= margin for every gap, or None if there are none."""
    context = z3.Context()
    orders = [z3.Real(f"w{place}", context) for place in range(count)]
    problem = z3.Optimize(ctx=context)
    problem.add(*(order >= 1 for order in orders))
    problem.add(*(z3.Sum([k * order for k, order in zip(gap, orders, strict=True)]) >= margin for gap in gaps))
    problem.minimize(z3.Sum(orders))
    if problem.check() == z3.unsat:
        return None
    values = [_fraction(problem.model().eval(order, True)) for order in orders]
    scale = math.lcm(*(value.denominator for value in values))
    return tuple(int(value * scale) for value in values)


def _encoded_arguments(atom: Atom) -> tuple[Form, ...]:
    return atom.arguments if atom.kind in (Kind.SQRT, Kind.ABS, Kind.FLOOR, Kind.HELD, Kind.LOG) else ()


def _exponentiated(condition: Condition) -> Condition | None:
    """`u < log(c)` again as `exp(u) < c`, which speaks of the same variables as the exponentials do."""
    ratio = condition.form.ratio
    logarithms = [atom for atom in ratio.ring.atoms if atom.kind is Kind.LOG] if ratio else []
    if ratio is None or not logarithms or ratio.degrees(logarithms[0]) != (1, 0):
        return None
    slope = ratio.derivative(logarithms[0])
    sign = slope.evident_sign()
    if not sign or logarithms[0] in slope.ring.position:
        return None
    return Condition((exp(Form.of(ratio / slope)) - 1) * sign, condition.relation)


def _fraction(value: Any) -> Fraction:
    digits = _DIGITS
    number = fmpq((value.approx(digits) if z3.is_algebraic_value(value) else value).as_string())
    while z3.is_algebraic_value(value) and abs(number) * 10 ** (digits - _DIGITS + 1) < 1:  # z3 counts decimal places
        digits *= 2
        number = fmpq(value.approx(digits).as_string())
    return Fraction(int(number.p), int(number.q))


class _Encoder:
    def __init__(self, region: Region, lattice: Lattice) -> None:
        self.region = region
        self.lattice = lattice
        self.context = z3.Context()  # a fresh one keeps answers independent of earlier questions
        self.solver = z3.SolverFor("QF_NRA", ctx=self.context)
        self.solver.set(timeout=_MILLISECONDS)
        self.variables: dict[Generator, Any] = {}

    def require(self, condition: Condition) -> None:
        top, bottom = self._sides(self._rational(condition.form))
        signed = top * bottom if self._rational(condition.form).denominator.evident_sign() is None else top
        zero = self._number(0)
        self.solver.add(
            {
                "<": signed < zero,
                "<=": signed <= zero,
                "=": top == zero,
                "!=": top != zero,
                ">=": signed >= zero,
                ">": signed > zero,
            }[condition.relation]
        )

    def bound_exponentials(self, taylor_terms: int) -> None:
        """Tie each y = exp(-x) to its x: order, and the alternating Taylor bounds."""
        pairs = [
            (self._value(rate), self.variable(variable))
            for rate, variable in zip(self.lattice.rates, self.lattice.variables, strict=True)
        ]
        for rate, variable in zip(self.lattice.rates, self.lattice.variables, strict=True):
            if not rate.symbols:
                self._enclose(self.variable(variable), exp(Form.of(-rate)))
        one = self._number(1)
        for (x, y), (other_x, other_y) in itertools.combinations([*pairs, (self._number(0), one)], 2):
            self.solver.add((x > other_x) == (y < other_y), (x == other_x) == (y == other_y))
        for x, y in pairs:
            falling = rising = power = one
            for degree in range(1, taylor_terms + 1):
                power = power * x
                falling = falling + power * self._number(Fraction((-1) ** degree, math.factorial(degree)))
                rising = rising + power * self._number(Fraction(1, math.factorial(degree)))
                self.solver.add(z3.Implies(x > 0, z3.And(y > falling if degree % 2 else y < falling, y * rising < 1)))

    def variable(self, generator: Generator) -> Any:
        if generator not in self.variables:
            variable = self.variables[generator] = z3.Real(f"x{len(self.variables)}", self.context)
            if isinstance(generator, Atom):
                self._describe(variable, generator)
            elif isinstance(generator, Symbol) and generator.positive:
                interval = self.region.interval(generator)
                low = self._number(interval.low)
                self.solver.add(variable >= low if interval.includes_low else variable > low)
                if interval.high is not None:
                    self.solver.add(variable <= self._number(interval.high))
                if interval.whole:
                    self.solver.add(z3.Or(variable == 0, variable >= 1))
        return self.variables[generator]

    def _describe(self, variable: Any, atom: Atom) -> None:
        if not atom.symbols and atom.kind is not Kind.SQRT:
            self._enclose(variable, Form.of(atom))
        if atom.positive:
            self.solver.add(variable >= 0)
        for argument in _encoded_arguments(atom):
            x = self._value(self._rational(argument))
            self.solver.add(
                {
                    Kind.SQRT: z3.And(variable >= 0, variable * variable == x),
                    Kind.ABS: variable == z3.If(x >= 0, x, -x),
                    Kind.FLOOR: z3.And(variable <= x, x < variable + 1),
                    Kind.HELD: variable == x,
                    Kind.LOG: z3.And(
                        x > 0, z3.If(x == 1, variable == 0, z3.And(variable < x - 1, x * variable > x - 1))
                    ),
                }[atom.kind]
            )

    def _enclose(self, variable: Any, constant: Form) -> None:
        try:
            digits = rounded(constant, 20)
        except SymrelError:
            return
        if abs(digits.adjusted()) < 300:
            centre = Fraction(digits)
            margin = abs(centre) / 10**18
            self.solver.add(variable >= self._number(centre - margin), variable <= self._number(centre + margin))

    def _rational(self, form: Form) -> Ratio:
        return self.lattice.ratio(form.top) / self.lattice.ratio(form.bottom)

    def _value(self, ratio: Ratio) -> Any:
        top, bottom = self._sides(ratio)
        return top / bottom

    def _sides(self, ratio: Ratio) -> tuple[Any, Any]:
        top, bottom = self._polynomial(ratio.numerator), self._polynomial(ratio.denominator)
        self.solver.add(bottom != 0)
        return top, bottom

    def _polynomial(self, polynomial: Ratio) -> Any:
        terms = [
            z3.Product(self._number(coefficient), *(self.variable(each) for each, n in monomial for _ in range(n)))
            for monomial, coefficient in polynomial.monomials()
        ]
        return z3.Sum(self._number(0), *terms)

    def _number(self, value: Fraction | int) -> Any:
        return z3.RealVal(str(fmpq(value.numerator, value.denominator)), self.context)  # Python refuses long digits
