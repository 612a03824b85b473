"""Comparing both sides of a question at exact points."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from itertools import islice

from symrel.algebra.forms.form import Form
from symrel.algebra.forms.infinity import Extended, Infinity
from symrel.algebra.numerics.balls import constant_sign, enclosures, is_certainly_nonzero, is_certainly_real
from symrel.algebra.numerics.decimals import decimal_text
from symrel.algebra.polynomials.generators import Kind, Symbol
from symrel.algebra.regions.region import SIGNS, Point
from symrel.errors import InputError, SymrelError, UndefinedError
from symrel.formula.meaning.expression import expressed, shown
from symrel.formula.meaning.values import SetList, Value
from symrel.verify.deciding.reality import is_imaginary
from symrel.verify.outcome import Assignment, Witness
from symrel.verify.question import Question


class ShapeError(InputError):
    """The two sides are not the same kind of thing."""


def paired(left: Value, right: Value, place: str = "") -> Iterator[tuple[str, Extended, Extended]]:
    """The entries of two values side by side, each with its place in the list or matrix."""
    if isinstance(left, tuple) and isinstance(right, tuple) and len(left) == len(right):
        for number, (first, second) in enumerate(zip(left, right, strict=True), 1):
            yield from paired(first, second, f"{place}, {number}" if place else f"entry {number}")
    elif isinstance(left, Form | Infinity) and isinstance(right, Form | Infinity):
        yield place, left, right
    elif isinstance(left, tuple) and isinstance(right, tuple):
        raise ShapeError(f"one side has {len(left)} entries and the other {len(right)}")
    else:
        raise InputError("one side is a list and the other a number", "Decimals are written with a point.")


def fails(left: Extended, relation: str, right: Extended) -> bool | None:
    """Whether the relation between two constants certainly fails; None if it is too close to tell."""
    if not all(is_certainly_real(side) for side in (left, right) if isinstance(side, Form)):
        return None
    if isinstance(left, Infinity) or isinstance(right, Infinity):
        first, second = (side.sign if isinstance(side, Infinity) else 0 for side in (left, right))
        return (first > second) - (first < second) not in SIGNS[relation]
    gap = left - right
    if relation == "=" and gap:
        return is_certainly_nonzero(gap) or None
    direction = constant_sign(gap)
    return None if direction is None else direction not in SIGNS[relation]


def failure_at(question: Question, point: Point) -> Witness | bool | None:
    """A witness if the question fails at the point, True if it holds exactly, False if it holds to many
    digits, and None if the point shows nothing. The point goes into the models before they are solved."""
    try:
        sides = question.at(point).sides()
    except UndefinedError:
        return None
    if is_imaginary(sides) and not question.is_complex:
        return None
    exact = not sides.evaluator.caveats.unproved
    for place, left, right in paired(sides.left, sides.right):
        if any(isinstance(side, Form) and side.symbols for side in (left, right)):
            return None
        failed = fails(left, question.relation, right)
        if failed:
            return witness(question, point, left, right, place)
        if failed is None and not (question.relation == "=" and _agree(left, right)):
            return None
        exact = exact and failed is not None
    return exact


def witness(
    question: Question, point: Mapping[Symbol, Fraction], left: Extended, right: Extended, note: str = ""
) -> Witness:
    digits = 15
    while (
        (texts := [number_text(side, digits) for side in (left, right)])[0] == texts[1]
        and left != right
        and digits < 2000
    ):
        digits *= 2
    return Witness(assignment(question, point), texts[0], texts[1], note=note)


def assignment(question: Question, point: Mapping[Symbol, Fraction]) -> Assignment:
    """The values at the point, with those that `at` or an equation fixes."""
    return tuple((name, expressed(value)) for name, value in sorted(question.at(point).scope.bindings.items()))


def number_text(value: Extended, digits: int = 15) -> str:
    if isinstance(value, Infinity):
        return "inf" if value.sign > 0 else "-inf"
    try:
        return shown(value) if value.symbols else decimal_text(value, digits)
    except SymrelError:
        return shown(value)


def has_sets(values: Iterable[Value]) -> bool:
    return any(isinstance(value, SetList) for value in values)


def _agree(left: Extended, right: Extended) -> bool:
    """Whether two constants share their first 50 digits."""
    if isinstance(left, Infinity) or isinstance(right, Infinity) or not is_certainly_real(left):
        return False
    certified = (Form.of(atom) for side in (left, right) for atom in side.atoms if atom.kind is Kind.CERTIFIED)
    if any(
        value.contains(0) and not value.is_zero() for each in certified for value in islice(enclosures(each, 256), 1)
    ):
        return False  # such a number may be positive, and too small for its method to show a digit of it
    size = next(enclosures(left, 256))
    scale = size.abs_lower() if size.abs_lower() > 0 else 1
    return any(gap.is_finite() and gap.abs_upper() * 10**50 <= scale for gap in enclosures(left - right, 256))
