"""Saying what would be right, and what went wrong."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import cache, partial

from symrel.algebra.asymptotics.limits import leading_term
from symrel.algebra.forms.form import Form
from symrel.algebra.numerics.decimals import decimal_text
from symrel.algebra.regions.region import Condition
from symrel.errors import LimitError, SymrelError
from symrel.formula.meaning.expression import expressed, expressed_condition, weight
from symrel.formula.meaning.values import finite, forms_in
from symrel.formula.tree import Name, Node, Statement, Sum, call, negative, number
from symrel.query.answers import large_in_short
from symrel.query.cases import by_cases, denominators, is_nameable, open_factors, restricted
from symrel.query.deferred import leading_orders
from symrel.query.short_forms import spelt
from symrel.verify.deciding.decision import NO_REGIME
from symrel.verify.deciding.rounding import at_values, digit_remarks, printed
from symrel.verify.diagnosing import invariants
from symrel.verify.diagnosing.alternatives import changed_rates, other_models
from symrel.verify.diagnosing.laws import for_exponential_laws
from symrel.verify.diagnosing.regimes import limit_regimes, regimes, special_cases
from symrel.verify.diagnosing.repairs import repairs
from symrel.verify.diagnosing.suspect import Suspect, holds
from symrel.verify.outcome import Finding, Remark, Verdict, listed, remark
from symrel.verify.question import Question

_Search = Callable[[], Iterable[Remark]]
_LARGEST_SHOWN = 20_000
_LONGEST_CONDITIONS = 40
_OTHER_RELATIONS = {
    "<": ("<=", "=", ">", ">="),
    "<=": (">", ">="),
    ">": (">=", "=", "<", "<="),
    ">=": ("<", "<="),
    "!=": ("=",),
}


def diagnosed(question: Question, finding: Finding) -> Finding:
    """The finding with remarks added. Each search may fail by itself without harming the others."""
    suspect, searches = Suspect(question), list[_Search]()
    is_rounding = question.relation == "~" and not question.small and finding.method != NO_REGIME
    if finding.witness is not None and finding.witness.paths:
        searches = [partial(limit_regimes, question, finding.regimes)]
    elif finding.verdict is Verdict.REFUTED and is_rounding:
        searches = [partial(other_models, suspect)]
    elif finding.verdict is Verdict.REFUTED and not question.is_large:
        searches = list({"=": _for_equation, "~": _for_approximation}.get(question.relation, _for_inequality)(suspect))
    elif finding.method == NO_REGIME:
        searches = [partial(_missing_values, suspect), partial(_with_forms, suspect, partial(_regimes, 6))]
    searches += [partial(for_exponential_laws, question)] * (
        finding.verdict is Verdict.REFUTED and not question.is_large
    )
    remarks = [*(each for search in searches for each in _tried(search)), *finding.remarks]
    if is_rounding:
        remarks.sort(key=lambda each: each.kind == "model")
    elif question.relation == "~":
        error = _tried(partial(_relative_error, suspect))
        if error and finding.verdict in (Verdict.PROVED, Verdict.SUPPORTED):
            return replace(finding, method=f"{finding.method}; a{str(error[0])[1:-1]}")
        remarks += error
    if finding.verdict is Verdict.REFUTED and not remarks:
        remarks.append(
            remark(
                "right",
                "The limit does not exist."
                if finding.witness and finding.witness.paths
                else "The witness gives the right value.",
            )
        )
    return replace(finding, remarks=tuple(remarks))


def _tried(search: _Search) -> list[Remark]:
    found: list[Remark] = []
    with contextlib.suppress(SymrelError):
        found.extend(search())
    return found


def _for_equation(suspect: Suspect) -> Iterator[_Search]:
    yield partial(_right_formula, suspect)
    yield partial(_as_rounded, suspect)
    yield lambda: repairs(suspect, suspect.true_value)
    yield partial(other_models, suspect)
    yield partial(changed_rates, suspect)
    checks = (invariants.wrong_start, invariants.wrong_total, invariants.not_a_probability, invariants.wrong_units)
    yield from (partial(_with_forms, suspect, check) for check in (special_cases, partial(_regimes, 2), *checks))


def _for_approximation(suspect: Suspect) -> Iterator[_Search]:
    question = suspect.question

    @cache
    def leading(form: Form) -> Form:
        return leading_term(form, question.small, question.region)[1]

    def right_formula() -> Iterator[Remark]:
        direct = leading_orders(question.workspace, suspect.truth, question.scope, question.small, 1)
        truth, claimed = (
            direct[0].value if direct else leading(finite(suspect.true_value)),
            finite(suspect.claimed_value),
        )
        if claimed and truth == leading(claimed):
            yield remark("special", "It holds along most paths, but not along that of the witness.")
            return
        yield remark("right", "In this regime, ", Statement((suspect.truth, expressed(truth)), relations=("~",)), ".")
        if claimed and (share := truth / leading(claimed)).number is not None:
            yield remark("ratio", "The true value is ", expressed(share), " times the claimed one.")
        yield from repairs(suspect, truth + claimed - leading(claimed))

    yield right_formula
    yield partial(other_models, suspect)
    yield from (partial(_with_forms, suspect, check) for check in (partial(_regimes, 3), invariants.wrong_units))


def _for_inequality(suspect: Suspect) -> Iterator[_Search]:
    question = suspect.question

    def other_relation() -> Iterator[Remark]:
        for relation in _OTHER_RELATIONS[question.relation]:
            if holds(changed := replace(question, relation=relation)):
                yield remark("right", "What holds there is ", changed.statement, ".")
                return

    def difference() -> Iterator[Remark]:
        node = question.left if question.right == number(0) else Sum((question.left, negative(question.right)))
        gap = finite(suspect.value(node))
        if gap.size < 200:
            yield remark(
                "right", "The sign to look at is that of ", Statement((node, expressed(gap)), relations=("=",)), "."
            )

    yield from (other_relation, difference, partial(other_models, suspect))


def _with_forms(suspect: Suspect, search: Callable[[Suspect, Form, Form], Iterable[Remark]]) -> Iterable[Remark]:
    return search(suspect, finite(suspect.true_value), finite(suspect.claimed_value))


def _regimes(most: int, suspect: Suspect, truth: Form, claimed: Form) -> Iterator[Remark]:
    found = list(regimes(suspect.question, truth, claimed, most))
    if not found and suspect.question.relation == "~" and not suspect.question.small:
        yield remark("regime", "The ratio of the sides tends to 1 in none of the regimes tried.")
    yield from found


def _right_formula(suspect: Suspect) -> Iterator[Remark]:
    question = suspect.question
    if (short := large_in_short(question.workspace, suspect.truth, question.scope)) is not None:
        yield remark("right", "The right formula is ", Statement((suspect.truth, short), relations=("=",)), ".")
        return
    try:
        cases = list(by_cases(question.scope, lambda scope: suspect.evaluator.value(suspect.truth, scope)))
    except LimitError as error:
        yield remark(
            "right", f"The witness gives the right value. There is no right formula to show, because {error.cause}."
        )
        return
    if any(isinstance(case.answer, Form) and case.answer.size > _LARGEST_SHOWN for case in cases):
        yield remark("right", "The right formula is too long to show here; symrel derive prints it.")
        return
    parts: list[Node] = []
    for case in cases:
        scope = restricted(question.scope, case.conditions)
        parts += [
            spelt(question.workspace, suspect.truth, scope, case.answer),
            *map(expressed_condition, case.conditions),
        ]
    right = parts[0] if len(cases) == 1 else call("cases", *parts)
    if right == suspect.truth:
        yield remark("right", "The witness gives the value of ", right, "; it has no simpler form.")
        return
    divisors = [each for case in cases for form in forms_in(case.answer) for each in denominators(form) if each.ratio]
    split = {condition.form for case in cases for condition in case.conditions}
    poles = [each for each in open_factors(divisors, question.region) if each not in split and is_nameable(each)]
    conditions: list[Node] = [expressed_condition(Condition(each, "!=")) for each in poles]
    where = (", where ", *listed(conditions, " and ")) if conditions else ()
    if sum(map(weight, conditions)) > _LONGEST_CONDITIONS:
        where = (", where none of its denominators is zero",)
    yield remark("right", "The right formula is ", Statement((suspect.truth, right), relations=("=",)), *where, ".")


def _as_rounded(suspect: Suspect) -> Iterator[Remark]:
    """`=` against a decimal is exact and for all values, which its author may not have meant."""
    decimal = printed(suspect.claimed)
    if decimal is None or decimal.last_place == 1:
        return
    if holds(rounded := replace(suspect.question, relation="~", small={})):
        yield remark("digits", "It holds as a rounded value: write ", rounded.statement, ".")
    elif not (value := finite(Suspect(at_values(suspect.question)).true_value)).symbols:
        yield from digit_remarks(value, decimal)


def _missing_values(suspect: Suspect) -> Iterator[Remark]:
    if printed(suspect.claimed) is not None:
        free = sorted(finite(Suspect(at_values(suspect.question)).true_value).symbols)
        names: list[Node] = [Name(name=symbol.name) for symbol in free]
        yield remark("values", "To compare with a decimal, give a value to ", *listed(names), ".")


def _relative_error(suspect: Suspect) -> Iterator[Remark]:
    there = Suspect(at_values(replace(suspect.question, small={})))
    if not there.question.symbols:
        error = finite(there.claimed_value) / finite(there.true_value) - 1
        yield remark("error", f"At the parameters' values the relative error is {decimal_text(error, 3)}.")
