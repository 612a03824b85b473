"""A witness that convinces at a glance: a round point, at which the sides visibly differ."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal, InvalidOperation
from fractions import Fraction

from symrel.algebra.polynomials.generators import Symbol
from symrel.algebra.regions.region import Point
from symrel.errors import SymrelError
from symrel.formula.meaning.evaluation import Evaluator
from symrel.formula.meaning.scope import Scope
from symrel.verify.deciding.witness import failure_at
from symrel.verify.outcome import Finding, Verdict, Witness
from symrel.verify.question import Question

_VISIBLE, _LEGIBLE = Decimal("0.02"), Decimal("0.001")
_MOST_TRIES = 60
_PROBABILITIES = [Fraction(1, 2), Fraction(9, 10), Fraction(1, 10)]


def with_plain_witness(question: Question, finding: Finding) -> Finding:
    """The study's own values come first. Then the witness stays if it is plain, and else a plainer one is sought."""
    found = finding.witness
    if finding.verdict is not Verdict.REFUTED or found is None or found.paths or question.relation == "~":
        return finding
    values = {Symbol(name): Evaluator().form(node, Scope()).number for name, node in found.point}
    point = {symbol: value for symbol, value in values.items() if symbol in question.symbols and value is not None}
    if not point or len(point) < len(question.symbols) or not gap(found):
        return finding
    usual = {each: question.study.values[each.name].number for each in point if each.name in question.study.values}
    start = {symbol: usual.get(symbol) or _rounded(value) for symbol, value in point.items()}
    is_round = all(_rounded(value) == value or value.denominator < 10 for value in point.values())
    if usual and (near := _witness_at(question, start)) and gap(near) >= _VISIBLE:
        return replace(finding, witness=near)
    if (is_round and gap(found) >= _LEGIBLE) or question.is_large:
        return finding
    best = _climbed(question, start)
    return replace(finding, witness=best) if best and gap(best) >= min(gap(found), _LEGIBLE) else finding


def gap(witness: Witness) -> Decimal:
    """The relative difference of the sides. Two probabilities near 1 are told apart by their complements."""
    try:
        left, right = Decimal(str(witness.left)), Decimal(str(witness.right))
    except InvalidOperation:
        return Decimal(0)
    if left == right or not (left.is_finite() and right.is_finite()):
        return Decimal(left != right)
    is_near_one = min(left, right) > Decimal("0.5") and max(left, right) <= 1 and abs(left - right) > Decimal("1e-5")
    return abs(left - right) / (1 - min(left, right) if is_near_one else max(abs(left), abs(right)))


def _rounded(value: Fraction) -> Fraction:
    return Fraction(f"{Decimal(value.numerator) / value.denominator:.1e}")


def _witness_at(question: Question, point: Point) -> Witness | None:
    with contextlib.suppress(SymrelError):
        if question.region.constrained <= point.keys() and point in question.region:
            return found if isinstance(found := failure_at(question, point), Witness) else None
    return None


def _climbed(question: Question, point: Point) -> Witness | None:
    """Each round takes the one change that widens the gap most."""
    best, tries = _witness_at(question, point), 0
    while tries < _MOST_TRIES and not (best and gap(best) >= _VISIBLE):
        trials = []
        for each in _neighbours(question, point):
            if (found := _witness_at(question, each)) and gap(found) >= _VISIBLE:
                return found
            trials.append((found, each))
        tries += len(trials)
        better = [(found, each) for found, each in trials if found and (not best or gap(found) > gap(best))]
        if not better:
            break
        best, point = max(better, key=lambda each: gap(each[0]))
    return best


def _neighbours(question: Question, point: Point) -> Iterator[Point]:
    for symbol, value in list(point.items())[: _MOST_TRIES // 4]:
        interval = question.region.interval(symbol)
        others = _PROBABILITIES if interval.high == 1 else [_rounded(value * 10), _rounded(value / 10)]
        yield from ({**point, symbol: each} for each in others if each != value and each in interval)
