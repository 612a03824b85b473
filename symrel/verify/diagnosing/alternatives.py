"""Other models for which a refuted claim is true: the study's own, or this one with one rate changed."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from symrel.algebra.forms.form import Form
from symrel.algebra.forms.laplace import laplace
from symrel.algebra.polynomials.generators import Symbol
from symrel.algebra.regions.coefficient_signs import quick_sign
from symrel.errors import SymrelError
from symrel.formula.meaning.expression import expressed, weight
from symrel.formula.meaning.values import forms_in
from symrel.model.chain import Transition
from symrel.model.measures import Model
from symrel.verify.deciding.witness import paired
from symrel.verify.diagnosing.suspect import Suspect, holds
from symrel.verify.outcome import Remark, remark
from symrel.verify.question import Question

_MOST_MODELS = 12
_MOST_TRANSITIONS = 24
_MOST_STATES_IN_TIME = 4
_LARGEST_FORMULA = 150
_UNKNOWN = Symbol("#rate")


def other_models(suspect: Suspect) -> Iterator[Remark]:
    question = suspect.question
    used = question.models_in(question.left, question.right)
    others = [name for name in question.study.models if name not in (*used, *question.study.families)][:_MOST_MODELS]
    for name in question.models_in(suspect.truth)[:2]:
        for other in others:
            if holds(_with_model(question, name, question.study.models[other])):
                yield remark("model", f"It holds for the model '{other}' in place of '{name}'.")


def changed_rates(suspect: Suspect) -> Iterator[Remark]:
    """Make each rate in turn an unknown, solve the claim for it, and keep the plain solutions."""
    question = suspect.question
    names = question.models_in(suspect.truth)
    truths = list(forms_in(suspect.true_value))
    if len(names) != 1 or sum(form.size for form in truths) > _LARGEST_FORMULA:
        return
    chain = question.workspace.solver(names[0], question.scope).explicit_chain(_MOST_TRANSITIONS)
    if chain is None or (
        any(use.time is not None for use in suspect.evaluator.uses) and len(chain.states) > _MOST_STATES_IN_TIME
    ):
        return
    found = []
    for place, old in enumerate(chain.transitions):

        def having(rate: Form, place: int = place, old: Transition = old) -> Question:
            transitions = (*chain.transitions[:place], replace(old, rate=rate), *chain.transitions[place + 1 :])
            return _with_model(question, names[0], replace(chain, transitions=transitions))

        for rate in _solutions(having(Form.of(_UNKNOWN))):
            if weight(expressed(rate)) <= weight(expressed(old.rate)) + 4 and holds(having(rate)):
                found.append((weight(expressed(rate)), place, old, rate))
    for _, _, old, rate in sorted(found, key=lambda each: each[:2])[:2]:
        move = f"It would hold if the rate {old.source} -> {old.target} were "
        yield remark("rate", move, expressed(rate), " instead of ", expressed(old.rate), ".")


def _with_model(question: Question, name: str, model: Model) -> Question:
    return replace(question, workspace=question.workspace.with_model(name, model))


def _solutions(question: Question) -> list[Form]:
    """The values of the unknown, free of time, that might make the sides equal."""
    time, variable = Symbol(question.study.time_name), Symbol(question.study.laplace_name)
    try:
        sides = question.sides()
        gaps = (a - b for _, a, b in paired(sides.left, sides.right) if isinstance(a, Form) and isinstance(b, Form))
        gap = next((each for each in gaps if _UNKNOWN in each.symbols), Form.of(0))
        ratio = (laplace(gap, time, Form.of(variable)) if time in gap.symbols else gap).ratio
    except SymrelError:
        return []
    linear = [each for each, _ in ratio.numerator.factors()[1] if each.degrees(_UNKNOWN)[0] == 1] if ratio else []
    roots = [Form.of(-constant / slope) for constant, slope in (each.coefficients(_UNKNOWN) for each in linear)]
    return [
        root
        for root in roots
        if root.symbols.isdisjoint((time, variable, _UNKNOWN)) and quick_sign(root, question.region) in (0, 1)
    ]
