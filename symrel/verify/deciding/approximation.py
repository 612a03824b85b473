"""Deciding `a ~ b` in a regime: the ratio of the sides tends to 1."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction

from symrel.algebra.asymptotics.expander import SMALL
from symrel.algebra.asymptotics.limits import Limit, leading_term, limit_along, scaled
from symrel.algebra.forms.form import Form
from symrel.algebra.forms.infinity import Extended, Infinity
from symrel.algebra.forms.substitution import substitute
from symrel.algebra.numerics.balls import is_certainly_real
from symrel.algebra.polynomials.generators import Symbol
from symrel.algebra.regions.region import Condition, Point, Region, value_at
from symrel.errors import InputError, UndecidedError, UndefinedError
from symrel.formula.meaning.expression import expressed
from symrel.formula.meaning.scope import Scope
from symrel.formula.meaning.values import extended, mapped
from symrel.verify.deciding.equality import are_equal
from symrel.verify.deciding.witness import fails, number_text
from symrel.verify.outcome import Finding, Verdict, Witness
from symrel.verify.question import Question, Sides

_POINTS = 12
_STEP = Symbol("#step")


def in_regime(question: Question) -> Question:
    """The question over the directions of approach: a small symbol now stands for its coefficient."""
    fixed = [symbol.name for symbol in question.small if symbol.name in question.scope.bindings]
    if fixed:
        raise InputError(f"'{fixed[0]}' cannot be both small and fixed")
    free, conditions, rim = question.region.without(question.small), [], list(question.rim)
    for condition in question.region.conditions:
        if not condition.form.symbols.isdisjoint(question.small):
            leading = leading_term(condition.form, question.small, free)[1]
            if condition.relation == "=":
                raise UndecidedError("an equation in 'where' ties a small parameter to others")
            conditions.append(Condition(leading, {"<=": "<", ">=": ">"}.get(condition.relation, condition.relation)))
            if "=" in condition.relation.replace("!=", "") or leading != condition.form:
                rim.append(leading)
    return replace(question, scope=replace(question.scope, region=free.where(*conditions)), rim=tuple(rim))


def tied_in_regime(question: Question, part: Scope) -> Question | None:
    """The question in a part where a small symbol follows others, if it still shrinks like its own power there."""
    small = {symbol: order for symbol, order in question.small.items() if symbol.name not in part.bindings}
    for symbol in question.small.keys() - small.keys():
        value = part.bindings[symbol.name]
        if not value or scaled(value, small) != value * Form.of(SMALL) ** question.small[symbol]:
            return None
    return replace(question, scope=part, small=small)


def ratio_limit(left: Extended, right: Extended, orders: Mapping[Symbol, int], region: Region) -> Limit:
    if isinstance(left, Infinity) or isinstance(right, Infinity) or not right:
        raise UndefinedError("the ratio of the sides has no value")
    return limit_along(scaled(left / right, orders), {}, region)


def decide_approximation(question: Question, sides: Sides) -> Finding:
    """For a question that is `in_regime`."""
    left, right = extended(sides.left), extended(sides.right)
    if not sides.are_leading and are_equal(left, right, question.region):
        return Finding(Verdict.PROVED, "the sides are equal")
    if isinstance(left, Infinity) or isinstance(right, Infinity) or not right:
        if next(question.points(1), None) is None:
            raise UndecidedError("no path of this regime meets 'where'")
        witness = Witness(left=number_text(left), right=number_text(right))
        return Finding(Verdict.REFUTED, "one side is zero or infinite, so the ratio cannot tend to 1", witness)
    found = ratio_limit(left, right, question.small, question.region)
    if are_equal(found.value, Form.of(1), question.region):
        if next(question.points(1), None) is None:
            raise UndecidedError("no path of this regime meets 'where'")
        sides.evaluator.caveats.assumed.extend(found.assumed)
        how = "leading terms taken straight from the model" if sides.are_leading else "series of the normal form"
        return Finding(Verdict.PROVED, f"the ratio of the sides tends to 1, by {how}")
    for point in question.points(_POINTS, left.symbols | right.symbols):
        try:
            refuted = _along(question, point, *(substitute(side, _path(question, point)) for side in (left, right)))
        except UndefinedError:
            continue
        if refuted:
            return refuted
    return Finding(Verdict.UNDECIDED, "the limit of the ratio could not be compared with 1")


def tested_approximation(question: Question, count: int) -> Finding:
    """Along a few paths with numeric coefficients, for which the models have only one symbol."""
    agreeing = 0
    for point in question.points(count, {*question.symbols, *question.small}):
        path = _path(question, point, _STEP)
        bindings = {name: substitute(value, path) for name, value in question.scope.bindings.items()}
        try:
            on_path = Scope({symbol.name: each for symbol, each in path.items()} | bindings, ties=question.scope.ties)
            sides = replace(question, scope=on_path, small={_STEP: 1}).sides()
            left, right = (
                extended(mapped(side, lambda form: substitute(form, {_STEP: Form.of(SMALL)})))
                for side in (sides.left, sides.right)
            )
            if refuted := _along(question, point, left, right):
                return refuted
        except (UndefinedError, UndecidedError):
            continue
        agreeing += 1
    if not agreeing:
        return Finding(Verdict.UNDECIDED, "no path was found along which the ratio has a value")
    method = f"the ratio tends to 1 along {agreeing} path{'s' * (agreeing > 1)}, in exact arithmetic"
    return Finding(Verdict.SUPPORTED, method, trials=agreeing)


def _path(question: Question, point: Point, step: Symbol = SMALL) -> dict[Symbol, Form]:
    return {symbol: Form.of(step) ** question.small.get(symbol, 0) * value for symbol, value in point.items()}


def _along(question: Question, point: Point, left: Extended, right: Extended) -> Finding | None:
    """The refutation, if the ratio of the sides on this path does not tend to 1."""
    is_unbounded = isinstance(left, Form) and isinstance(right, Form) and left and not right
    value = Infinity(1) if is_unbounded else ratio_limit(left, right, {}, Region()).value
    failed = None if isinstance(value, Form) and value.symbols else fails(value, "=", Form.of(1))
    if failed is None:
        raise UndefinedError("the limit of the ratio cannot be compared with 1")
    if not failed:
        return None
    assert isinstance(left, Form) and isinstance(right, Form)
    step = {SMALL: Form.of(Symbol(question.study.small_name))}
    path = _path(question, point)
    tied = {Symbol(name): substitute(each, path) for name, each in question.scope.bindings.items()}
    course = tuple((symbol.name, expressed(substitute(each, step))) for symbol, each in (path | tied).items())
    small = {Symbol(question.study.small_name): 1}
    leading = [leading_term(substitute(side, step), small, Region())[1] for side in (left, right)]
    if not all(is_certainly_real(value_at(each, dict.fromkeys(small, Fraction(1, 3)))) for each in leading):
        raise UndefinedError("a side is not real on this path")
    texts = list(map(expressed, leading))
    note = f"as {question.study.small_name} tends to 0, the ratio tends to {number_text(value)}"
    witness = Witness(course, texts[0], texts[1], note="" if is_unbounded else note)
    return Finding(Verdict.REFUTED, "the limit of the ratio along one path, in exact arithmetic", witness)
