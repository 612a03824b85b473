"""Decimal digits that are certain."""

from __future__ import annotations

import decimal
from decimal import Decimal

from flint import arb

from symrel.algebra.forms.form import Form
from symrel.algebra.numerics.balls import FIRST_PRECISION, enclosures, exact
from symrel.algebra.numerics.precision import working_precision
from symrel.errors import UndecidedError, UndefinedError


def rounded(constant: Form, digits: int) -> Decimal:
    """The constant to that many significant digits; the precision rises until they are certain."""
    context = decimal.Context(digits, decimal.ROUND_HALF_UP, decimal.MIN_EMIN, decimal.MAX_EMAX)
    number = constant.number
    if number is not None:
        return context.divide(Decimal(number.numerator), Decimal(number.denominator))
    for value in enclosures(constant, max(FIRST_PRECISION, 4 * digits + 32)):
        if not value.imag.contains(0):
            raise UndefinedError("the value is not a real number")
        if value.is_zero():
            return Decimal(0)
        if not value.is_finite() or value.real.rel_accuracy_bits() < 3 * digits:
            continue
        with working_precision(4 * digits + 160):
            shift = int((abs(value.real).log() / arb(10).log()).mid().floor().unique_fmpz() or 0)
            if abs(shift) > decimal.MAX_EMAX // 2:
                raise UndecidedError("the value is too far from 1 to be written as a decimal")
            scaled = value.real / arb(10) ** shift
            ends = [exact(scaled.lower()), exact(scaled.upper())]
        low, high = (context.divide(Decimal(end.numerator), Decimal(end.denominator)) for end in ends)
        if low == high:
            return context.scaleb(low.quantize(Decimal(1).scaleb(low.adjusted() + 1 - digits), context=context), shift)
    raise UndecidedError(f"{digits} digits of this value could not be made certain; it may be zero")


def decimal_text(constant: Form, digits: int) -> str:
    """As `rounded`, written plainly where that is short and otherwise with an exponent."""
    value = rounded(constant, digits)
    return f"{value:f}" if -5 < value.adjusted() < max(digits, 6) else f"{value:e}"
