"""Answering one query: its formula, its value, what it assumes, and how it was reached."""

from __future__ import annotations

import contextlib
import itertools
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import cast

from symrel.algebra.forms.form import Form
from symrel.algebra.forms.infinity import Infinity
from symrel.algebra.forms.substitution import substitute
from symrel.algebra.numerics.balls import constant_sign
from symrel.algebra.numerics.decimals import decimal_text
from symrel.algebra.polynomials.generators import Certified, Symbol
from symrel.algebra.regions.region import Condition, Region
from symrel.algebra.regions.signs import is_empty
from symrel.errors import InputError, LimitError, UndecidedError, UndefinedError, located, warn
from symrel.formula.functions import BINDING_A_VARIABLE, TAKING_ARROWS
from symrel.formula.meaning.calculus import ValueNeededError
from symrel.formula.meaning.expression import avoiding, expressed, expressed_condition
from symrel.formula.meaning.scope import Scope
from symrel.formula.meaning.values import SetList
from symrel.formula.substitution import names_in
from symrel.formula.tree import INFINITY, Name, Node, Power, Product, Quotient, Statement, call, equation, number, walk
from symrel.model.diagram import Diagram
from symrel.model.measures import needs_region
from symrel.model.study import Query
from symrel.query.answers import Answer, answer_to, with_bindings
from symrel.query.cases import bound, by_cases, denominators, is_nameable, open_factors, restricted
from symrel.query.large import as_small, restored
from symrel.query.sizes.derivation import formula_in_sizes
from symrel.query.sizes.instances import Instance, given_sizes, instance, needs_instance, sizes_in
from symrel.query.sizes.scope import Sizes, Values
from symrel.query.sizes.steps import family_steps
from symrel.query.steps import explained
from symrel.query.vanishing_rates import discontinuities
from symrel.query.workspace import StudyEvaluator, Use, Workspace
from symrel.solve.steps import Passage
from symrel.workings.explanation import Explanation

_ANALYTIC = (*BINDING_A_VARIABLE, *TAKING_ARROWS, "laplace", "inverse_laplace")
_LONG_FRACTION = 60
_LARGEST_CHECKED = 20_000
_LARGEST_AS_CODE = 300
"""Both in terms."""
_MOST_FLOATING_DIGITS = 40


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
    definitions: tuple[Statement, ...] = ()
    """The named sub-expressions that the expression uses."""
    is_leading: bool = False
    """Whether it is a leading term whose remainder has no one order."""
    fraction: Node | None = None
    """What code is made from, where a short form such as one minus a product would lose digits in floating point."""
    is_number: bool = False

    @property
    def relation(self) -> str:
        return "~" if self.is_leading or self.remainder is not None else "="


def derive(workspace: Workspace, query: Query) -> Derivation:
    if query.large:
        return _for_large(workspace, query)
    study, formulas = workspace.study, [query.formula, *query.where, *query.at.values()]
    is_open = bool(study.sizes and sizes_in(study, formulas) - query.at.keys())
    if needs_instance(study, formulas):
        return _for_all_sizes(workspace, query) if is_open else _at_sizes(workspace, query)
    given_sizes(workspace, query.at)  # raises unless they are whole and in their ranges
    try:
        return _at_its_values(workspace, query)
    except UndecidedError as error:
        if not is_open or type(error) is not UndecidedError:
            raise
    return _for_all_sizes(workspace, query)


def _for_large(workspace: Workspace, query: Query) -> Derivation:
    """A large parameter stays a symbol through the expansion, and takes any value afterwards."""
    small, ties = as_small(query.large)
    found = derive(
        workspace, replace(query, large={}, small={**query.small, **small}, at={**query.at, **ties}, steps=False)
    )
    late = {name: each for name, each in query.at.items() if name in query.large}
    after = derive(workspace, Query(restored(found.expression), at=late, digits=query.digits))
    conditions = tuple(cast(Statement, restored(each)) for each in found.conditions)
    exact = replace(query, large={}, small={}, at={name: query.at[name] for name in query.at.keys() - late})
    steps = _with_result(derive(workspace, exact)) if query.steps else ()
    expression = after.expression if late else restored(found.expression)
    return replace(found, query=query, expression=expression, value=after.value, conditions=conditions, steps=steps)


def _with_result(found: Derivation) -> tuple[Explanation, ...]:
    if not (found.steps and (last := found.steps[-1]).leads_to_result):
        return found.steps
    sides = last.formulas[0].children if last.formulas else (found.query.formula,)
    return *found.steps[:-1], Explanation(last.sentence, (equation(*sides, found.expression),))


def _at_sizes(workspace: Workspace, query: Query) -> Derivation:
    found = instance(workspace, [query.formula, *query.where], query.at)
    formula, *where = found.formulas
    inner = replace(query, formula=formula, where=tuple(cast(list[Statement], where)), at=found.at)
    result = _at_its_values(found.workspace, inner)
    return replace(result, query=query, conditions=(*query.where, *result.conditions[len(where) :]))


def _for_all_sizes(workspace: Workspace, query: Query) -> Derivation:
    """The formula is checked against the models themselves at a few sizes, by the second route."""
    study, sizes = workspace.study, Sizes.of(workspace, [query.formula], query.at, query.where)

    def at(values: Values, formula: Node) -> Query:
        given = {**query.at, **{name: number(value) for name, value in values.items()}}
        return replace(query, formula=formula, at=given, steps=False)

    def agrees(first: Node, second: Node, values: Values) -> bool:
        results = [_at_sizes(workspace, at(values, each)).expression for each in (first, second)]
        return results[0] == results[1]

    expression, method = formula_in_sizes(workspace, query, sizes, agrees)
    conditions: dict[Statement, None] = dict.fromkeys(query.where)
    for values in itertools.islice(sizes.in_order(), 1, 5, 3):
        with contextlib.suppress(InputError, LimitError):
            own = at(values, query.formula)
            found = instance(workspace, [query.formula, expression], own.at)
            _check_against_model(found, query)
    conditions |= dict.fromkeys(_generic_conditions(workspace, query, expression))
    value = None
    with contextlib.suppress(InputError, LimitError):
        if all(name in study.values for name in sizes.names):
            given = {name: study.values[name].integer or 0 for name in sizes.names}
            value = derive(workspace, at(given, query.formula)).value
    steps = family_steps(workspace, query) if query.steps else ()
    return Derivation(query, expression, value, tuple(conditions), method, steps=steps, is_leading=bool(query.small))


def _check_against_model(found: Instance, query: Query) -> None:
    from symrel.query.second_route import check_expansion, check_result  # mpmath is slow to load

    workspace, (formula, result) = found.workspace, found.formulas
    values = {Symbol(name): each for name, each in workspace.bindings(found.at).items() if name not in query.small}
    scope = bound(Scope(region=workspace.study.region_for(formula)), values, keep_ranges=False)
    symbols = set(workspace.study.symbols_of(formula, result, scope=scope))
    if query.small:
        check_expansion(
            workspace.study, scope, formula, [result], symbols, {Symbol(x): k for x, k in query.small.items()}
        )
    else:
        check_result(workspace.study, scope, formula, result, symbols)


def _generic_conditions(workspace: Workspace, query: Query, expression: Node) -> list[Statement]:
    """The divisors that are free of sizes and indices, and might be zero."""
    study, divisors = workspace.study, []
    for below in (each.children[1] for each in walk(expression) if isinstance(each, Quotient)):
        for factor in below.children if isinstance(below, Product) else [below]:
            base = factor.children[0] if isinstance(factor, Power) else factor
            if names_in(base) <= study.parameters.keys() - study.sizes and not any(study.calls(base)):
                divisors.append(StudyEvaluator(workspace).form(base, Scope(region=study.box)))
    return [expressed_condition(Condition(form, "!=")) for form in open_factors(divisors, study.box, edges=True)]


def _at_its_values(workspace: Workspace, query: Query) -> Derivation:
    try:
        return _derived(workspace, query)
    except ValueNeededError as error:  # there is no formula in that parameter, but it may have a value of its own
        if error.name in query.at or error.name not in workspace.study.values:
            raise
        name, value = error.name, expressed(workspace.study.values[error.name])
    found = derive(workspace, replace(query, at={**query.at, name: value}))
    return replace(found, query=query, conditions=(equation(Name(name=name), value), *found.conditions))


def _derived(workspace: Workspace, query: Query) -> Derivation:
    study = workspace.study
    # A small parameter stays a symbol through the expansion, and takes its value afterwards.
    bindings = workspace.bindings(query.at)
    late = {Symbol(name): value for name, value in bindings.items() if name in query.small}
    early = {Symbol(name): value for name, value in bindings.items() if name not in query.small}
    ties = {name: tie for name, tie in workspace.ties(query.at).items() if name not in query.small}
    scope = bound(Scope(region=study.region_for(query.formula, *query.where), ties=ties), early, keep_ranges=False)
    if query.where:
        with located("where"):
            given = [
                each for statement in query.where for each in StudyEvaluator(workspace).condition(statement, scope)
            ]
            scope = restricted(scope, given)
            if is_empty(scope.region):
                raise InputError("no values of the parameters meet these conditions")

    def solved(part: Scope) -> tuple[Answer, list[Form]]:
        answer = answer_to(workspace, query, part, late)
        nonzero = _nonzero(answer, part.region)
        if _needs_second_route(query, answer):
            _crosscheck(workspace, query, part, answer, nonzero)
        return answer, nonzero

    cases = list(by_cases(scope, solved))
    if not cases:
        raise InputError("no values of the parameters make the model valid")
    answers = [case.answer[0] for case in cases]
    if len(cases) > 1 and any(each.definitions for each in answers):
        raise UndecidedError("named sub-expressions cannot be split into cases", "Choose one with --where.")
    first = answers[0]
    expression = first.expression
    if any(each.expression != expression for each in answers):
        branches = (
            node for case in cases for node in (case.answer[0].expression, *map(expressed_condition, case.conditions))
        )
        expression = call("cases", *branches)
    taken = {condition.form for case in cases for condition in case.conditions}
    nonzero = dict.fromkeys(form for case in cases for form in case.answer[1] if form not in taken)
    methods = (
        method for each in answers for method in (*each.evaluator.caveats.methods, *each.evaluator.caveats.unproved)
    )
    decimal = _decimal(workspace, query, bindings, answers)
    if decimal is not None and not query.small and any(_needs_second_route(query, each) for each in answers):
        from symrel.query.second_route import check_decimal  # mpmath is slow to load

        check_decimal(study, Scope(workspace.point(query.at), ties=ties), query.formula, decimal)
    return Derivation(
        query,
        avoiding(expression, study.vocabulary.names),
        decimal,
        (*query.where, *(expressed_condition(Condition(form, "!=")) for form in nonzero)),
        "; ".join(dict.fromkeys(methods)) or "exact algebra",
        first.remainder,
        (*explained(workspace, query, first.evaluator.uses, scope.region, expression), *first.steps)
        if query.steps
        else (),
        isinstance(first.value, SetList),
        definitions=first.definitions,
        is_leading=first.is_rough,
        fraction=_fraction_for_code(workspace, query, answers),
        is_number=not (answers[1:] or query.small) and isinstance(first.value, Form) and not first.value.symbols,
    )


def _fraction_for_code(workspace: Workspace, query: Query, answers: list[Answer]) -> Node | None:
    value = answers[0].value
    if answers[1:] or query.small or query.named or query.form != "short" or not isinstance(value, Form):
        return None
    is_suited = value.ratio is not None and value.size <= _LARGEST_AS_CODE
    return avoiding(expressed(value), workspace.study.vocabulary.names) if is_suited else None


def _needs_second_route(query: Query, answer: Answer) -> bool:
    """Whether it came through an integral, a sum, a limit or a root, in the formula or in solving a model."""
    study = answer.evaluator.study
    is_analytic = any(
        use.time is not None
        or needs_region(use.solver.model)
        or (use.measure.is_mean_time and not _is_long_fraction(use))
        for use in answer.evaluator.uses
        if not (isinstance(use.solver.model, Diagram) and use.solver.model.is_static)
    )
    return (
        is_analytic
        or answer.value is None
        or bool(query.small)
        or any(each.name in _ANALYTIC or INFINITY in each.children for each in study.calls(query.formula))
    )


def _is_long_fraction(use: Use) -> bool:
    """From elimination alone, as a long run is. To evaluate it again would cost more than solving did."""
    value = use.result.value
    is_eliminated = any(isinstance(each, Passage) for each in use.result.steps)
    return is_eliminated and isinstance(value, Form) and value.size > _LONG_FRACTION


def _crosscheck(workspace: Workspace, query: Query, scope: Scope, answer: Answer, nonzero: list[Form]) -> None:
    from symrel.query.second_route import check_expansion, check_result  # mpmath is slow to load

    study = workspace.study
    if isinstance(answer.value, SetList) or answer.definitions or sum(x.size for x in answer.forms) > _LARGEST_CHECKED:
        return
    symbols = set(study.symbols_of(query.formula, scope=scope))
    scope = scope.where(*(Condition(form, "!=") for form in nonzero))
    if answer.orders is None:
        check_result(study, scope, query.formula, answer.expression, symbols)
    else:
        small = {Symbol(name): order for name, order in query.small.items()}
        check_expansion(study, scope, query.formula, list(map(expressed, answer.orders)), symbols, small)


def _nonzero(answer: Answer, region: Region) -> list[Form]:
    """What the answer takes to be non-zero, and might not be."""
    assumed = [*answer.evaluator.caveats.assumed, *answer.assumed]
    divisors = [each for form in answer.forms for each in denominators(form) if each.ratio is not None]
    nonzero = open_factors(filter(is_nameable, divisors) if answer.definitions else divisors, region, edges=True)
    nonzero = [*open_factors(assumed, region, edges=True), *nonzero]
    kept = [form for form in nonzero if is_nameable(form) and (form.ratio is not None or form in assumed)]
    return kept + discontinuities(answer.evaluator.solved_uses, region)


def _is_no_probability(workspace: Workspace, query: Query, value: Form) -> bool:
    _, measure = workspace.study.measures.get(getattr(query.formula, "name", ""), ("", None))
    is_asked = measure is not None and measure.is_probability and not value.symbols
    return is_asked and -1 in (constant_sign(value), constant_sign(1 - value))


def _decimal(workspace: Workspace, query: Query, bindings: dict[str, Form], answers: list[Answer]) -> str | None:
    """The value at the parameters' values. They go into the model, so equal rates are no obstacle."""
    defaults = {Symbol(name): each for name, each in workspace.study.values.items() if name not in bindings}
    point = workspace.point(query.at)
    value = answers[0].value
    if not isinstance(value, Form | Infinity | None):
        return None
    needed = {symbol for each in answers for symbol in each.symbols}
    if any(symbol.name not in point or point[symbol.name].symbols for symbol in needed):
        return None
    try:
        there = Scope(point, workspace.study.box, workspace.ties(query.at))
        conditions = (
            each for statement in query.where for each in StudyEvaluator(workspace).condition(statement, there)
        )
        if not all(not each.form.symbols and each.holds_at({}) for each in conditions):
            return None
        if query.small and isinstance(value, Form) and len(answers) == 1:
            value = substitute(value, defaults)
            if _is_no_probability(workspace, query, value):
                warn(f"at these values the expansion of {query.text} leaves [0, 1], so no value is given")
                return None
        elif len(answers) > 1 or value is None or (defaults and isinstance(value, Form)):
            found = list(by_cases(there, lambda part: with_bindings(StudyEvaluator(workspace), query.formula, part)))
            if len(found) > 1 or query.small:
                return None
            value = found[0].answer
    except UndefinedError:
        return None
    if isinstance(value, Infinity):
        return "inf" if value.sign > 0 else "-inf"
    return _certain_digits(value, query) if isinstance(value, Form) and not value.symbols else None


def _certain_digits(value: Form, query: Query) -> str:
    """A number that was certified in floating point may have fewer than were asked for."""
    try:
        return decimal_text(value, query.digits)
    except UndecidedError:
        is_certified = any(isinstance(atom, Certified) for atom in value.atoms)
        for digits in range(min(query.digits - 1, _MOST_FLOATING_DIGITS), 0, -1) if is_certified else ():
            with contextlib.suppress(UndecidedError):
                text = decimal_text(value, digits)
                warn(f"only {digits} digits of {query.text} could be made certain, and only those are given")
                return text
        raise
