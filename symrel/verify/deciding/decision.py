"""The verdict on one link: a quick test at points, and the full decision."""

from __future__ import annotations

from dataclasses import replace

from symrel.algebra.asymptotics.expander import SMALL
from symrel.algebra.asymptotics.joint_limits import NoLimitError
from symrel.algebra.forms.form import Form
from symrel.algebra.forms.substitution import substitute
from symrel.algebra.polynomials.generators import Symbol
from symrel.algebra.regions.region import Condition, Region
from symrel.algebra.regions.signs import is_empty
from symrel.errors import InputError, LimitError, UndefinedError
from symrel.formula.meaning.expression import expressed, expressed_condition
from symrel.formula.meaning.values import forms_in
from symrel.query.cases import by_cases, denominators, is_nameable, open_factors, restricted
from symrel.query.vanishing_rates import discontinuities
from symrel.solve.budget import TooLargeError
from symrel.verify.deciding.approximation import decide_approximation, in_regime, tested_approximation, tied_in_regime
from symrel.verify.deciding.equality import are_equal, decide_equality
from symrel.verify.deciding.inequality import decide_inequality
from symrel.verify.deciding.reality import is_meant_to_be_complex, open_radicands, whole_powers
from symrel.verify.deciding.rounding import decide_rounding
from symrel.verify.deciding.sampling import tested, tested_at_random
from symrel.verify.deciding.witness import has_sets, paired
from symrel.verify.outcome import Finding, Verdict, Witness, listed, remark, weakest
from symrel.verify.question import Question, Sides

_DEEPEST_EXCEPTION = 2
_FEWEST_TRIALS = 2
_REAL = ", wherever the sides are real"
NO_REGIME = "no regime is given, so the claim has no exact meaning; add 'small'"


def screened(question: Question) -> Finding:
    """What points alone can tell. They need no closed form, so this works on models of any size."""
    try:
        if question.relation != "~":
            return tested(question, question.points(1 if question.relation == "=" else 4))
        if question.small:
            return tested_approximation(in_regime(question), 1)
        return Finding(Verdict.UNDECIDED, NO_REGIME)
    except (LimitError, InputError) as error:
        return Finding(Verdict.UNDECIDED, error.cause)  # bad input shows again, and is raised, in the decision


def decided(question: Question, screening: Finding | None = None, depth: int = 0) -> Finding:
    """The full decision. `screening` stands if no closed form can be had."""
    if screening is not None and screening.verdict is Verdict.REFUTED and question.is_large:
        return screening
    try:
        if question.relation == "~" and not question.small:
            return decide_rounding(question) or _without_regime(question)
        if question.relation == "~":
            if depth == 0 and (on_boundary := _on_boundary(question)):
                return on_boundary
            question = in_regime(question)
        cases = list(by_cases(question.scope, lambda scope: _in_one_case(question.within(scope), depth)))
    except NoLimitError as error:
        return _no_limit(question, error)
    except UndefinedError as error:
        return Finding(Verdict.UNDECIDED, f"a side has no value: {error.cause}")
    except LimitError as error:
        return _without_closed_form(question, screening, error)
    if not cases:
        return Finding(Verdict.UNDECIDED, "the region is empty")
    found = weakest([case.answer for case in cases])
    if screening is not None and screening.verdict is Verdict.REFUTED and found.verdict is not Verdict.REFUTED:
        return screening
    if len(cases) == 1:
        return found
    holding = [case for case in cases if case.answer.verdict is Verdict.PROVED and found.verdict is Verdict.REFUTED]
    remarks = [
        remark("special", "It holds where ", *listed(list(map(expressed_condition, case.conditions)), " and "), ".")
        for case in holding
    ]
    provisos = dict.fromkeys(each for case in cases for each in case.answer.provisos if found.verdict is Verdict.PROVED)
    method = f"{found.method}, in {len(cases)} cases by sign"
    return replace(found, method=method, remarks=(*found.remarks, *remarks), provisos=tuple(provisos))


def _in_one_case(question: Question, depth: int) -> Finding:
    try:
        sides = question.sides()
    except NoLimitError as error:
        return _no_limit(question, error)
    except UndefinedError as error:
        return Finding(Verdict.UNDECIDED, f"a side has no value: {error.cause}")
    decide = {"=": decide_equality, "~": decide_approximation}.get(question.relation, decide_inequality)
    question = replace(question, is_complex=is_meant_to_be_complex(question, sides))
    found = decide(question, sides)
    if found.verdict in (Verdict.SUPPORTED, Verdict.UNDECIDED) and (real := _where_real(question, sides, depth)):
        return real
    if found.verdict is Verdict.SUPPORTED and depth == 0:
        return _on_boundary(question) or found
    if found.verdict is not Verdict.PROVED:
        return found
    if sides.evaluator.caveats.unproved:
        return Finding(Verdict.SUPPORTED, "; ".join(sides.evaluator.caveats.unproved))
    return _with_exceptions(question, sides, found, depth)


def _where_real(question: Question, sides: Sides, depth: int) -> Finding | None:
    """The verdict on that part of the region in which no root or logarithm has a negative argument."""
    if question.relation != "~" and (odd := tested(question, whole_powers(question, sides))).verdict is Verdict.REFUTED:
        return odd
    radicands = open_radicands(question, sides)
    part = restricted(question.scope, [Condition(each.form, ">=") for each in radicands])
    if not radicands or is_empty(part.region):
        return None
    found = decided(question.within(part), depth=depth)
    if found.verdict is not Verdict.PROVED:
        return None if found.verdict is Verdict.UNDECIDED else found
    named = (expressed_condition(Condition(each.form, ">=")) for each in radicands if each.may_be_negative)
    method = found.method if found.method.endswith(_REAL) else found.method + _REAL
    return replace(found, method=method, provisos=tuple(dict.fromkeys((*named, *found.provisos))))


def _on_boundary(question: Question) -> Finding | None:
    """A refutation where a condition is only just met, which no sample lands on."""
    for condition in question.region.conditions:
        if condition.relation not in ("<=", ">="):
            continue
        locus = Condition(condition.form, "=")
        part = restricted(question.scope, [locus])
        if locus in part.region.conditions or is_empty(part.region):
            continue
        there = tied_in_regime(question, part) if question.relation == "~" else question.within(part)
        if there is not None and (found := screened(there)).verdict is Verdict.REFUTED:
            return found
    return None


def _with_exceptions(question: Question, sides: Sides, found: Finding, depth: int) -> Finding:
    """A proof by formula says nothing where a limit or a denominator degenerates, so look there too."""
    named = list(filter(is_nameable, sides.evaluator.caveats.assumed))
    suspects = open_factors(named, question.region)
    suspects += discontinuities(sides.evaluator.uses, question.region)
    excluded = [form for form in open_factors(named, question.region, edges=True) if form not in suspects]
    if depth == 0 and (without_limit := _no_limit_on_edge(question, excluded)):
        return without_limit
    if question.rim:
        box = Region(question.region.bounds)
        excluded += [form for form in open_factors(question.rim, box) if form in open_factors(named, box)]
    if question.relation in ("<", ">", "!="):
        divisors = [each for form in forms_in((sides.left, sides.right)) for each in denominators(form)]
        suspects += open_factors(divisors, question.region, edges=True)
    for form in dict.fromkeys(suspects):
        locus = Condition(form, "=")
        part = restricted(question.scope, [locus])
        solved = locus not in part.region.conditions and part.bindings.keys().isdisjoint(
            each.name for each in question.small
        )
        if solved and is_empty(part.region):
            continue
        there = decided(question.within(part), depth=depth + 1) if solved and depth < _DEEPEST_EXCEPTION else None
        if there is not None and there.verdict is Verdict.REFUTED:
            note = remark("special", "It holds except where ", expressed_condition(locus), ".")
            return replace(there, remarks=(*there.remarks, note))
        if there is None or there.verdict is not Verdict.PROVED:
            excluded.append(form)
    provisos = tuple(expressed_condition(Condition(form, "!=")) for form in dict.fromkeys(excluded))
    counts = [
        each.name
        for each in question.symbols
        if question.region.interval(each).whole and each.name not in question.study.indicators
    ]
    return replace(found, method=found.method + f", for whole {' and '.join(counts)}" * bool(counts), provisos=provisos)


def _no_limit_on_edge(question: Question, edges: list[Form]) -> Finding | None:
    """Another value on an edge is an exception to name. A joint limit that does not exist there refutes."""
    limits = (node for node in question.study.calls(question.left, question.right) if node.name == "limit")
    if not any(len(node.children) > 2 for node in limits):
        return None
    for form in edges:
        locus = Condition(form, "=")
        if locus not in (part := restricted(question.scope, [locus])).region.conditions:
            there = decided(question.within(part), depth=1)
            if there.witness is not None and there.witness.paths:
                fixed = sorted(part.bindings.keys() - question.scope.bindings.keys())
                point = tuple((name, expressed(part.bindings[name])) for name in fixed)
                note = remark("special", "It holds except where ", expressed_condition(locus), ".")
                return replace(there, witness=replace(there.witness, point=point), remarks=(note,))
    return None


def _without_regime(question: Question) -> Finding:
    sides = question.sides()
    comparable = not has_sets([sides.left, sides.right]) and not sides.evaluator.caveats.unproved
    if comparable and all(are_equal(a, b, question.region) for _, a, b in paired(sides.left, sides.right)):
        return Finding(Verdict.PROVED, "the sides are equal, so in any regime")
    return Finding(Verdict.UNDECIDED, NO_REGIME)


def _without_closed_form(question: Question, screening: Finding | None, error: LimitError) -> Finding:
    found = screening or screened(question)
    if found.verdict is Verdict.SUPPORTED:
        try:
            if question.relation == "~":
                found = tested_approximation(question, 3 if isinstance(error, TooLargeError) else 8)
            else:
                points = question.points(4 if isinstance(error, TooLargeError) else 24)
                found = tested_at_random(question) or tested(question, points)
        except LimitError:
            pass
        if found.verdict is Verdict.SUPPORTED and found.trials < _FEWEST_TRIALS and question.symbols:
            return Finding(Verdict.UNDECIDED, f"{found.method}, which is too few; {error.cause}")
    if found.verdict is Verdict.REFUTED:
        return found
    if found.verdict is Verdict.SUPPORTED:
        return replace(found, method=f"{found.method}; there is no proof, because {error.cause}")
    return Finding(Verdict.UNDECIDED, error.cause)


def _no_limit(question: Question, error: NoLimitError) -> Finding:
    step = {SMALL: Form.of(Symbol(question.study.small_name))}
    paths = tuple(
        (
            tuple((symbol.name, expressed(substitute(value, step))) for symbol, value in path.course.items()),
            expressed(path.limit),
        )
        for path in error.paths
    )
    witness = Witness(paths=paths, note=f"as {question.study.small_name} tends to 0")
    return Finding(
        Verdict.REFUTED, "two paths give different limits, so the limit does not exist", witness, regimes=error.regimes
    )
