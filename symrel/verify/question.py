"""One link of a claim, and the means to evaluate it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import islice
from typing import cast

from symrel.algebra.forms.form import Form
from symrel.algebra.polynomials.generators import Symbol
from symrel.algebra.regions.region import Point, Region
from symrel.algebra.regions.signs import is_empty, is_real
from symrel.errors import InputError, located
from symrel.formula.functions import counting_names
from symrel.formula.meaning.scope import Scope
from symrel.formula.meaning.values import Value
from symrel.formula.tree import Node, Statement
from symrel.model.quantities import quantities
from symrel.model.study import Claim, Study
from symrel.query.cases import bound, eventually, restricted
from symrel.query.deferred import leading_orders
from symrel.query.sizes.instances import given_sizes, instance, needs_instance
from symrel.query.workspace import StudyEvaluator, Workspace

_TRIES = 600


class EmptyRegionError(InputError):
    """A claim's conditions contradict each other."""


@dataclass(frozen=True)
class Sides:
    left: Value
    right: Value
    evaluator: StudyEvaluator
    are_leading: bool = False
    """Whether a side is only its leading term."""


@dataclass(frozen=True)
class Question:
    workspace: Workspace
    left: Node
    relation: str
    right: Node
    scope: Scope
    small: Mapping[Symbol, int]
    rim: tuple[Form, ...] = ()
    """In a regime: where one of these is zero, a direction of approach may just belong to the claim."""
    is_complex: bool = False
    """Whether a part of a side may be imaginary at a witness, so long as the side is not."""

    @property
    def study(self) -> Study:
        return self.workspace.study

    @property
    def region(self) -> Region:
        return self.scope.region

    @property
    def statement(self) -> Statement:
        return Statement((self.left, self.right), relations=(self.relation,))

    @property
    def is_large(self) -> bool:
        """Whether it has symbols, and a point has shown that its closed form would be of no use."""
        return bool(self.symbols) and self.workspace.is_large(self.left, self.right)

    def sides(self) -> Sides:
        evaluator, small = StudyEvaluator(self.workspace), self.small if self.relation == "~" else {}
        leading = {}
        for side in (self.left, self.right) if small else ():
            if direct := leading_orders(self.workspace, side, self.scope, small, 1):
                leading[side] = direct[0].value
                evaluator.caveats.assumed += [*direct[0].assumed, *direct[1].caveats.assumed]
                evaluator.caveats.radicands += direct[1].caveats.radicands
                evaluator.caveats.unproved += direct[1].caveats.unproved
                evaluator.uses += direct[1].solved_uses
        left, right = eventually(
            self.scope,
            small,
            lambda scope: [leading.get(side) or evaluator.value(side, scope) for side in (self.left, self.right)],
            evaluator.caveats.assumed,
        )
        return Sides(left, right, evaluator, bool(leading))

    def within(self, scope: Scope) -> Question:
        return replace(self, scope=scope)

    def at(self, point: Mapping[Symbol, Fraction]) -> Question:
        return self.within(
            bound(self.scope, {symbol: Form.of(value) for symbol, value in point.items()}, keep_ranges=False)
        )

    def models_in(self, *formulas: Node) -> list[str]:
        measures = self.study.measures
        return list(dict.fromkeys(measures[use.name][0] for use in self.study.uses(*formulas) if use.name in measures))

    @cached_property
    def symbols(self) -> list[Symbol]:
        """Every symbol that the sides may depend on, found without evaluating them."""
        return self.study.symbols_of(self.left, self.right, scope=self.scope)

    def points(self, count: int, symbols: Iterable[Symbol] | None = None) -> Iterator[Point]:
        """Up to `count` points of the region; if sampling finds none, one from the solver."""
        wanted = self.symbols if symbols is None else list(symbols)
        found = False
        if next(self.region.samples(wanted, 30), None) is None and is_empty(self.region):
            return
        for point in islice(self.region.samples(wanted, _TRIES), count):
            found = True
            yield point
        if not found:
            from symrel.algebra.regions import smt  # z3 is slow to load

            candidate = smt.solve(self.region).candidate
            if candidate is not None and candidate in self.region:
                yield self.completed(candidate, wanted)

    def completed(self, point: Point, symbols: Iterable[Symbol]) -> Point:
        """The point, with some value for each symbol that it lacks and that no condition concerns."""
        return next(Region(self.region.bounds).samples(symbols, _TRIES)) | point


def _can_count(study: Study, name: str) -> bool:
    """A time, a rate or a probability does not become a whole number by standing where one is usual."""
    parameter, interval = study.parameters.get(name), study.box.interval(Symbol(name))
    measured = {form for model in study.models.values() for form, role in quantities(model) if role != "number"}
    if parameter is None or Form.of(Symbol(name)) in measured or (interval.high is not None and interval.high <= 1):
        return False
    return parameter.value is None or parameter.value.integer is not None


def questions(workspace: Workspace, claim: Claim) -> list[Question]:
    if needs_instance(workspace.study, [claim.statement, *claim.where, *claim.at.values()]):
        found = instance(workspace, [claim.statement, *claim.where], claim.at)
        statement, *where = cast(list[Statement], found.formulas)
        workspace, claim = found.workspace, replace(claim, statement=statement, where=tuple(where), at=found.at)
    given_sizes(workspace, claim.at)  # raises unless they are whole and in their ranges
    study = workspace.study
    formulas = [claim.statement, *claim.where, *claim.at.values()]
    region = study.region_for(*formulas)
    defined = [study.definitions[use.name].formula for use in study.uses(*formulas) if use.name in study.definitions]
    names = {name for formula in (claim.statement, *defined) for name in counting_names(formula)}
    counts = {Symbol(name) for name in names if _can_count(study, name)}
    region = Region(
        {**region.bounds, **{each: replace(region.interval(each), whole=True) for each in counts}}, region.conditions
    )
    values = {Symbol(name): value for name, value in workspace.bindings(claim.at).items()}
    scope = bound(Scope(region=region, ties=workspace.ties(claim.at)), values, keep_ranges=False)
    with located("where"):
        evaluator = StudyEvaluator(workspace)
        scope = restricted(scope, [each for statement in claim.where for each in evaluator.condition(statement, scope)])
    region = scope.region
    doubtful = region.conditions and next(region.samples([], 40), None) is None
    if doubtful and all(is_real(each.form, Region(region.bounds)) for each in region.conditions) and is_empty(region):
        raise EmptyRegionError("no values of the parameters meet 'where', 'at' and the models' own limits together")
    sides, small = claim.statement.children, {Symbol(name): order for name, order in claim.small.items()}
    return [
        Question(workspace, sides[place], relation, sides[place + 1], scope, small)
        for place, relation in enumerate(claim.statement.relations)
    ]
