"""The kinds of number in which a pass over a decision diagram can compute."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping
from fractions import Fraction
from functools import cache, partial
from typing import Any

from flint import acb, arb, fmpq, fmpq_mpoly_ctx

from symrel.algebra.forms.circuit import NOTHING, UNIT, Circuit, Ledger
from symrel.algebra.forms.form import Form
from symrel.algebra.forms.substitution import replace_generators
from symrel.algebra.numerics.balls import enclose
from symrel.algebra.polynomials.generators import Generator, Symbol
from symrel.algebra.polynomials.ratio import Ratio
from symrel.algebra.polynomials.ring import ring_of
from symrel.solve.budget import WAYS_OUT, Budget, TooLargeError


class Numbers(ABC):
    zero: Any
    one: Any

    @abstractmethod
    def __getitem__(self, form: Form) -> Any: ...

    def complement(self, form: Form) -> Any:
        return self.one - self[form]

    def product(self, first: Any, second: Any) -> Any:
        return first * second


class Balls(Numbers):
    zero, one = arb(0), arb(1)

    def __getitem__(self, form: Form) -> arb:
        return enclose(form).real


class BallsAt(Numbers):
    """With a complex ball for each symbol."""

    zero, one = acb(0), acb(1)

    def __init__(self, point: Mapping[Symbol, acb]) -> None:
        self._enclosed = cache(partial(enclose, point=point))

    def __getitem__(self, form: Form) -> acb:
        return self._enclosed(form)


class Fractions(Numbers):
    zero, one = fmpq(0), fmpq(1)

    def __getitem__(self, form: Form) -> fmpq:
        number = form.number
        assert number is not None
        return fmpq(number.numerator, number.denominator)

    def form(self, value: fmpq) -> Form:
        return Form.of(Fraction(int(value.p), int(value.q)))


class Circuits(Numbers):
    zero, one = NOTHING, UNIT

    def __init__(self, ledger: Ledger) -> None:
        self.ledger = ledger

    def __getitem__(self, form: Form) -> Circuit:
        return self.ledger.circuit(form)

    def complement(self, form: Form) -> Circuit:
        return self[1 - form]

    def form(self, value: Circuit) -> Form:
        return self.ledger.form(value)


class Polynomials(Numbers):
    """Each form that is not a rational number is one variable."""

    def __init__(self, forms: list[Form], budget: Budget) -> None:
        context = fmpq_mpoly_ctx.get(("p", len(forms)), "lex")
        self.zero, self.one = context.constant(0), context.constant(1)
        self._variables = dict(zip(forms, context.gens(), strict=True))
        self._most_terms = budget.terms // max(10, len(forms) // 4)  # a term takes room for every variable

    def __getitem__(self, form: Form) -> Any:
        return self._variables[form] if form.number is None else self.one * Fractions()[form]

    def product(self, first: Any, second: Any) -> Any:
        if len(first) * len(second) > 500 * self._most_terms or len(found := first * second) > self._most_terms:
            raise TooLargeError(f"the expanded formula has more than {self._most_terms:,} terms", WAYS_OUT)
        return found

    def form(self, value: Any) -> Form:
        images: dict[Generator, Form] = {Symbol(f"#p{place}"): form for place, form in enumerate(self._variables)}
        ring, scale = ring_of(images), fmpq(1).q
        for coefficient in value.coeffs():
            scale = scale.lcm(coefficient.q)
        top = ring.context.from_dict({powers: (each * scale).p for powers, each in value.terms()})
        return replace_generators(Form.of(Ratio.reduced(ring, top, ring.context.constant(scale))), images)
