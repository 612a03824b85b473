"""Choosing how a result is spelt.

The candidates are the shape that the derivation gave each measure, and some that suit any value. One is taken if it is
under half as long as the fraction, divides by nothing that the fraction does not, and has its value at an exact point.
"""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from dataclasses import replace
from functools import cache, partial
from itertools import islice

from symrel.algebra.forms.form import Form
from symrel.algebra.forms.substitution import substitute
from symrel.algebra.numerics.balls import is_certainly_nonzero
from symrel.algebra.polynomials.generators import Symbol
from symrel.algebra.regions.coefficient_signs import quick_sign
from symrel.algebra.regions.region import Region
from symrel.errors import FaultError, SymrelError, UndefinedError
from symrel.formula.arithmetic import length, minus, over, plus, shortest, times
from symrel.formula.meaning.evaluation import Evaluator
from symrel.formula.meaning.expression import expressed, weight
from symrel.formula.meaning.scope import Scope
from symrel.formula.meaning.spellings import multiplied_out, spellings, with_positive_factors
from symrel.formula.meaning.values import Value, finite
from symrel.formula.tree import INFINITY, Call, Name, Negative, Node, Power, Product, Quotient, Sum, walk
from symrel.query.cases import bound, denominators, open_factors
from symrel.query.workspace import StudyEvaluator, Use, Workspace
from symrel.workings.pen import Pen
from symrel.workings.stages import worked

_SHORT_ENOUGH, _LONGEST_TURNED = 24, 3000
"""In characters, and in nodes."""


def pen_for(workspace: Workspace, use: Use, region: Region, explains: bool = True) -> Pen:
    return Pen(workspace.study, use.model, region, use.time, explains)


def spelt(workspace: Workspace, formula: Node, scope: Scope, value: Value, form: str = "short") -> Node:
    """The value that the formula has in the scope."""
    variable = Symbol(workspace.study.laplace_name)
    if form == "expanded":
        return multiplied_out(value, variable)
    fraction = expressed(value, variable)
    if form == "fraction" or not isinstance(value, Form) or not value.symbols:
        return fraction
    longest, fraction = cache(partial(length, fraction)), reading_positive(fraction, scope.region)
    if not _is_heavy(fraction) and longest() < _SHORT_ENOUGH:
        return fraction
    candidates = (reading_positive(each, scope.region) for each in _candidates(workspace, formula, scope, value))
    for candidate in sorted((each for each in candidates if 2 * length(each) < longest()), key=length):
        if not _has_other_poles(candidate, value, scope.region):
            with contextlib.suppress(UndefinedError):
                check_at_a_point(workspace, formula, scope, candidate, value)
                return candidate
    return fraction


def reading_positive(node: Node, region: Region) -> Node:
    def is_negative(part: Sum) -> bool:
        if not any(isinstance(each, Negative) for each in part.children):
            return False
        try:
            return quick_sign(Evaluator().form(part, Scope(region=region)), region) == -1
        except SymrelError:
            return False

    if _is_heavy(node):
        return node
    return shortest(with_positive_factors(node, lambda part: weight(part) < 100 and is_negative(part)), node)


def _is_heavy(node: Node) -> bool:
    return next(islice(walk(node), _LONGEST_TURNED, None), None) is not None


def divisors_in(node: Node, region: Region) -> list[Form]:
    """Those factors below its bars that may be zero."""
    below = dict.fromkeys(
        factor.children[0] if isinstance(factor, Power) else factor
        for each in walk(node)
        if isinstance(each, Quotient)
        for factor in (each.children[1].children if isinstance(each.children[1], Product) else each.children[1:])
    )
    doubtful = (each for each in below if not _is_positive(each, region))
    return open_factors((Evaluator().form(each, Scope(region=region)) for each in doubtful), region, edges=True)


def _is_positive(node: Node, region: Region) -> bool:
    if isinstance(node, Name):
        return not region.interval(Symbol(node.name)).includes_low
    return isinstance(node, Sum | Product) and all(_is_positive(each, region) for each in node.children)


def check_at_a_point(workspace: Workspace, formula: Node, scope: Scope, tree: Node, value: Form | None = None) -> None:
    """Against the value or, if there is none, against the models solved at that point."""
    own = value.symbols if value is not None else workspace.study.symbols_of(formula, scope=scope)
    symbols = {*own, *(Symbol(each.name) for each in walk(tree) if isinstance(each, Name))}
    for point in list(islice(scope.region.samples(symbols, 200), 2))[-1:]:
        values = {symbol: Form.of(each) for symbol, each in point.items()}
        there = bound(Scope(region=scope.region), values, keep_ranges=False)
        if value is None:
            true = StudyEvaluator(workspace).form(formula, bound(scope, values, keep_ranges=False))
        else:
            true = substitute(value, values)
        if is_certainly_nonzero(true - StudyEvaluator(workspace).form(tree, there)):
            raise FaultError(
                "the short form of this result does not have its value",
                "This is a fault in symrel; please report it with this input. --form fraction avoids it.",
            )


def _has_other_poles(tree: Node, value: Form, region: Region) -> bool:
    try:
        own = divisors_in(tree, region)
    except SymrelError:
        return True
    return bool(own) and not set(own) <= set(open_factors(denominators(value), region, edges=True))


def _candidates(workspace: Workspace, formula: Node, scope: Scope, value: Form) -> Iterator[Node]:
    study = workspace.study
    if any(use.name in study.measures for use in study.uses(formula)) and study.indicators.isdisjoint(scope.bindings):
        with contextlib.suppress(SymrelError):
            if _is_measure(workspace, formula):
                yield from filter(None, [_short_form(workspace, formula, scope)])
            else:
                yield _as_derived(workspace, formula, scope)
    yield from spellings(value, Symbol(study.laplace_name))


def _as_derived(workspace: Workspace, node: Node, scope: Scope) -> Node:
    """The formula's own arithmetic, on the short forms of its measures."""
    study = workspace.study
    has_measure = any(use.name in study.measures for use in study.uses(node))
    if has_measure and isinstance(node, Name) and node.name in study.definitions:
        return _as_derived(workspace, study.definitions[node.name].formula, scope)
    if has_measure and isinstance(node, Sum | Negative | Product | Quotient | Power):
        parts = [_as_derived(workspace, each, scope) for each in node.children]
        if isinstance(node, Sum | Negative):
            return plus(parts) if isinstance(node, Sum) else minus(parts[0])
        if isinstance(node, Power):
            return replace(node, children=tuple(parts))
        return times(*parts) if isinstance(node, Product) else over(*parts)
    value = finite(StudyEvaluator(workspace).value(node, scope))
    short = _short_form(workspace, node, scope) if _is_measure(workspace, node) else None
    return short if short is not None and value.size > _LONGEST_TURNED else shortest(expressed(value), short)


def _is_measure(workspace: Workspace, node: Node) -> bool:
    return isinstance(node, Name | Call) and node.name in workspace.study.measures and INFINITY not in node.children


def _short_form(workspace: Workspace, measure: Node, scope: Scope) -> Node | None:
    evaluator = StudyEvaluator(workspace)
    evaluator.value(measure, scope)
    use = evaluator.uses[-1]
    return worked(use.result, pen_for(workspace, use, scope.region, explains=False)).short
