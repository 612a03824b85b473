"""Answering one query: its formula, its value, what it assumes, and how it was reached."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction

from symrel.algebra.decimals import decimal_text
from symrel.algebra.form import Form
from symrel.algebra.generators import Symbol
from symrel.algebra.infinity import Infinity
from symrel.algebra.limits import expansion
from symrel.algebra.region import Condition
from symrel.algebra.signs import is_empty
from symrel.algebra.substitution import substitute
from symrel.errors import InputError, UndefinedError, located
from symrel.formula.evaluation import Scope
from symrel.formula.expression import expressed, expressed_condition
from symrel.formula.plain import plain
from symrel.formula.tree import Name, Node, Power, Statement, added, call, number
from symrel.formula.values import Family, Value, forms_in
from symrel.model.study import Query
from symrel.solve.cases import bound, by_cases, denominators, eventually, is_nameable, open_factors, restricted
from symrel.solve.edges import discontinuities
from symrel.solve.explanation import Explanation, explained
from symrel.solve.workspace import StudyEvaluator, Use, Workspace


@dataclass(frozen=True)
class Derivation:
    query: Query
    expression: Node
    value: str | None
    conditions: tuple[Statement, ...]
    method: str
    remainder: Fraction | None = None
    """For an expansion, the order of what it leaves out."""
    steps: tuple[Explanation, ...] = ()
    is_sets: bool = False
    leading: Derivation | None = None
    """What a report shows if this is too long."""


@dataclass(frozen=True)
class _Answer:
    value: Value
    expression: Node
    nonzero: list[Form]
    methods: list[str]
    uses: list[Use]
    remainder: Fraction | None = None


def derive(workspace: Workspace, query: Query) -> Derivation:
    study = workspace.study
    # A small parameter stays a symbol through the expansion, and takes its value afterwards.
    bindings = workspace.bindings(query.at)
    late = {Symbol(name): value for name, value in bindings.items() if name in query.small}
    early = {Symbol(name): value for name, value in bindings.items() if name not in query.small}
    scope = bound(Scope(region=study.region_for(query.formula, *query.where)), early, keep_ranges=False)
    if query.where:
        with located("where"):
            given = [
                each for statement in query.where for each in StudyEvaluator(workspace).condition(statement, scope)
            ]
            scope = restricted(scope, given)
            if is_empty(scope.region):
                raise InputError("no values of the parameters meet these conditions")
    cases = list(by_cases(scope, lambda part: _answer(workspace, query, part, late)))
    if not cases:
        raise InputError("no values of the parameters make the model valid")
    answers = [case.answer for case in cases]
    expression = answers[0].expression
    if any(each.expression != expression for each in answers):
        branches = (
            node for case in cases for node in (case.answer.expression, *map(expressed_condition, case.conditions))
        )
        expression = call("cases", *branches)
    taken = {condition.form for case in cases for condition in case.conditions}
    nonzero = dict.fromkeys(form for each in answers for form in each.nonzero if form not in taken)
    return Derivation(
        query,
        expression,
        _decimal(workspace, query, bindings, answers),
        (*query.where, *(expressed_condition(Condition(form, "!=")) for form in nonzero)),
        "; ".join(dict.fromkeys(method for each in answers for method in each.methods)) or "exact algebra",
        answers[0].remainder,
        tuple(explained(study, answers[0].uses)) if query.steps else (),
        isinstance(answers[0].value, Family),
    )


def _answer(workspace: Workspace, query: Query, scope: Scope, late: dict[Symbol, Form]) -> _Answer:
    evaluator = StudyEvaluator(workspace)
    small = {Symbol(name): order for name, order in query.small.items()}
    value = eventually(scope, small, lambda part: _with_bindings(evaluator, query.formula, part))
    assumed, methods, remainder = evaluator.assumed, evaluator.methods + evaluator.unproved, None
    if query.small and not isinstance(value, Infinity):
        if not isinstance(value, Form):
            raise InputError("only a number can be expanded, and this is a list")
        found = expansion(value, small, query.terms, scope.region)
        orders = [substitute(term, late) for _, term in found.orders]
        value, remainder, assumed = Form.sum(orders), found.remainder, [*assumed, *found.assumed]
        expression = added([expressed(order) for order in orders])
        order = Power((Name(name=workspace.study.small_name), number(remainder or 0)))
        rest = "nothing is left out" if remainder is None else f"the remainder is O({plain(order)})"
        methods.append(f"series expansion, in which {rest}")
    else:
        expression = expressed(value, Symbol(workspace.study.laplace_name))
    divisors = [each for form in forms_in(value) for each in denominators(form) if each.ratio is not None]
    nonzero = open_factors([*assumed, *divisors], scope.region, edges=True)
    named = [form for form in nonzero if is_nameable(form) and (form.ratio is not None or form in assumed)]
    named += discontinuities(evaluator.uses, scope.region)
    return _Answer(value, expression, named, methods, evaluator.uses, remainder)


def _with_bindings(evaluator: StudyEvaluator, formula: Node, scope: Scope) -> Value:
    return evaluator.value_at(formula, scope.bindings, Scope(region=scope.region))


def _decimal(workspace: Workspace, query: Query, bindings: dict[str, Form], answers: list[_Answer]) -> str | None:
    """The value at the parameters' values. They go into the model, so equal rates are no obstacle."""
    defaults = {Symbol(name): each for name, each in workspace.study.values.items() if name not in bindings}
    point = workspace.point(query.at)
    value = answers[0].value
    if not isinstance(value, Form | Infinity):
        return None
    needed = {symbol for each in answers for form in forms_in(each.value) for symbol in form.symbols}
    if any(symbol.name not in point or point[symbol.name].symbols for symbol in needed):
        return None
    try:
        there = Scope(point, workspace.study.box)
        conditions = (
            each for statement in query.where for each in StudyEvaluator(workspace).condition(statement, there)
        )
        if not all(not each.form.symbols and each.holds_at({}) for each in conditions):
            return None
        if query.small and isinstance(value, Form) and len(answers) == 1:
            value = substitute(value, defaults)
        elif len(answers) > 1 or (defaults and isinstance(value, Form)):
            found = list(by_cases(there, lambda part: _with_bindings(StudyEvaluator(workspace), query.formula, part)))
            if len(found) > 1 or query.small:
                return None
            value = found[0].answer
    except UndefinedError:
        return None
    if isinstance(value, Infinity):
        return "inf" if value.sign > 0 else "-inf"
    return decimal_text(value, query.digits) if isinstance(value, Form) and not value.symbols else None
