"""The special cases and the regimes in which a claim does hold."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from flint import acb

from symrel.algebra.asymptotics.joint_limits import Regime
from symrel.algebra.asymptotics.limits import leading_term
from symrel.algebra.forms.form import Form
from symrel.algebra.forms.substitution import substitute
from symrel.algebra.numerics.balls import ball, enclose
from symrel.algebra.numerics.precision import working_precision
from symrel.algebra.polynomials.generators import Kind, Symbol
from symrel.algebra.regions.coefficient_signs import quick_sign
from symrel.algebra.regions.region import Point, Region
from symrel.errors import SymrelError
from symrel.formula.meaning.expression import expressed
from symrel.formula.tree import Call, Name, Node, Power, Statement, number, rewritten, walk
from symrel.query.cases import bound
from symrel.verify.diagnosing.suspect import Suspect, holds
from symrel.verify.outcome import Remark, listed, remark
from symrel.verify.question import Question

_FAR_ALONG = Fraction(1, 10**9)
_MOST_TRIED = 260
_MOST_SPECIAL_CASES = 3
_LARGEST_SEARCHED = 600


def special_cases(suspect: Suspect, truth: Form, claimed: Form) -> Iterator[Remark]:
    """One parameter at an end of its range, or two of them equal."""
    question, gap = suspect.question, truth - claimed
    variables = (question.study.time_name, question.study.laplace_name)
    symbols = [symbol for symbol in sorted(gap.symbols) if symbol.name not in (*variables, *question.study.laws)]
    guesses = [(symbol, Form.of(0)) for symbol in symbols]
    guesses += [(symbol, Form.of(1)) for symbol in symbols if question.region.interval(symbol).high == 1]
    guesses += [(second, Form.of(first)) for first, second in itertools.combinations(symbols[:8], 2)]
    found = []
    for symbol, value in guesses:
        try:
            telling = not substitute(gap, {symbol: value}) and substitute(truth, {symbol: value}).symbols
        except SymrelError:
            continue
        if telling and holds(question.within(bound(question.scope, {symbol: value}, keep_ranges=False))):
            found.append(Statement((Name(name=symbol.name), expressed(value)), relations=("=",)))
    if found:
        yield remark(
            "special",
            "It holds in the special case ",
            *listed(list(found[:_MOST_SPECIAL_CASES]), ", and also for "),
            ".",
        )


def regimes(question: Question, truth: Form, claimed: Form, most: int) -> Iterator[Remark]:
    """Scalings in which the ratio of the sides tends to 1, simplest first, each with its error's order."""
    if not (truth and claimed) or truth.size + claimed.size > _LARGEST_SEARCHED:
        return
    powers = [atom.arguments[0] for atom in (*truth.atoms, *claimed.atoms) if atom.kind is Kind.LOG]
    if any(quick_sign(base, question.region) != 1 and not base.has_real_exponents for base in powers):
        return  # a power of a power of a negative number has a series that swells without end
    used = truth.symbols | claimed.symbols
    symbols = [
        symbol for symbol in sorted(used) if symbol.name not in (question.study.laplace_name, *question.study.laws)
    ]
    generic = list(itertools.islice(Region(question.region.bounds).samples(used, 6), 4, 5))
    found: list[dict[Symbol, int]] = []
    gap = truth - claimed
    for orders in _scalings(symbols) if generic and gap else ():
        if len(found) == most:
            return
        if any(_is_part_of(earlier, orders) for earlier in found):
            continue
        if not _looks_telling(truth, claimed, generic[0], orders):
            continue
        try:
            error, leading = (leading_term(each, orders, question.region)[0] for each in (gap, truth))
        except SymrelError:
            continue
        if error > leading and holds(replace(question, relation="~", small=orders)):
            found.append(orders)
            yield _described(question, orders, error - leading, leading)


def _looks_telling(truth: Form, claimed: Form, point: Point, orders: dict[Symbol, int]) -> bool:
    """A cheap look far along the path. That two probabilities both start at 1 does not count."""
    with working_precision(1500):
        near = {symbol: acb(ball(value * _FAR_ALONG ** orders.get(symbol, 0))) for symbol, value in point.items()}
        right = enclose(truth, near)
        return bool(abs(enclose(claimed, near) - right) * 1000 < abs(right).min(abs(1 - right)))


def limit_regimes(question: Question, found: tuple[Regime, ...]) -> Iterator[Remark]:
    """For a joint limit that does not exist: its value in each regime, and where the claim holds."""
    for regime in found:
        sign = "~~" if regime.balanced else "<<"
        compared: list[Node] = [Statement(tuple(map(expressed, pair)), relations=(sign,)) for pair in regime.pairs]
        region = listed(compared, " and ") or ["all vanish together"]
        if _holds_with_limit(question, expressed(regime.limit)):
            yield remark(
                "regime", "The claim holds where ", *region, ": there the limit is ", expressed(regime.limit), "."
            )
        else:
            yield remark("limit", "Where ", *region, ", the limit is ", expressed(regime.limit), ".")


def _holds_with_limit(question: Question, value: Node) -> bool:
    def is_joint(node: Node) -> bool:
        return isinstance(node, Call) and node.name == "limit" and len(node.children) > 2

    def inlined(node: Node) -> Node | None:
        definition = question.study.definitions.get(node.name) if isinstance(node, Name) else None
        return (
            rewritten(definition.formula, inlined)
            if definition and any(map(is_joint, walk(definition.formula)))
            else None
        )

    sides = [rewritten(side, inlined) for side in (question.left, question.right)]
    if sum(is_joint(node) for side in sides for node in walk(side)) != 1:
        return False
    left, right = (rewritten(side, lambda node: value if is_joint(node) else None) for side in sides)
    return holds(replace(question, left=left, right=right))


def _scalings(symbols: list[Symbol]) -> Iterator[dict[Symbol, int]]:
    everything = (
        dict(zip(chosen, orders, strict=True))
        for size in range(1, len(symbols) + 1)
        for highest in ((1, 2, 3) if size <= 3 else (1, 2))
        for chosen in itertools.combinations(symbols, size)
        for orders in itertools.product(range(1, highest + 1), repeat=size)
        if max(orders) == highest and math.gcd(*orders) == 1
    )
    return itertools.islice(everything, _MOST_TRIED)


def _is_part_of(earlier: dict[Symbol, int], later: dict[Symbol, int]) -> bool:
    return len(earlier) < len(later) and earlier.keys() <= later.keys()


def _described(question: Question, orders: dict[Symbol, int], error: Fraction, leading: Fraction) -> Remark:
    step = Name(name=question.study.small_name)

    def power(order: Fraction | int) -> Node:
        return step if order == 1 else Power((step, number(order)))

    scaling: list[Node] = [
        Statement((Name(name=symbol.name), power(order)), relations=("~~",)) for symbol, order in orders.items()
    ]
    lead = (
        "It holds"
        if question.relation == "~"
        else "It holds to first order only"
        if error == 1 and leading
        else "It holds as an approximation"
    )
    return remark(
        "regime",
        f"{lead} for small ",
        *listed([Name(name=each.name) for each in orders]),
        " (",
        *listed(scaling),
        "), with a relative error of order ",
        power(error),
        ".",
    )
