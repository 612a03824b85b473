"""Evaluating formulas that name a study's definitions and measures."""

from __future__ import annotations

from collections import OrderedDict
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace

from symrel.algebra.forms.form import Form
from symrel.algebra.forms.substitution import substitute
from symrel.algebra.numerics.balls import enclose
from symrel.algebra.polynomials.generators import Certified, Kind, Symbol
from symrel.algebra.regions.coefficient_signs import quick_sign
from symrel.errors import InputError, UndefinedError, located, suggest
from symrel.formula.meaning.evaluation import Evaluator
from symrel.formula.meaning.expression import expressed
from symrel.formula.meaning.scope import Scope
from symrel.formula.meaning.values import Value, finite, forms_in, mapped
from symrel.formula.sizes.series import closed_series
from symrel.formula.tree import INFINITY, Arrow, Call, Name, Node, Text, call
from symrel.model.chain import Chain
from symrel.model.measures import Measure, Model, needs_region
from symrel.model.property import Property
from symrel.model.quantities import symbols_in, with_values
from symrel.model.study import Definition, Study
from symrel.solve.budget import Budget
from symrel.solve.chains.transient import TIME, TRANSFORM
from symrel.solve.kinds.choice import solver_for
from symrel.solve.kinds.solver import Solver
from symrel.solve.steps import Result

_KEPT_SOLVERS = 256


class Workspace:
    """A study, and the solvers of its models at the values that have been asked for."""

    def __init__(self, study: Study, budget: Budget | None = None) -> None:
        self.study = study
        self.budget = budget or Budget()
        self._symbols = {name: sorted(symbols_in(model)) for name, model in study.models.items()}
        self._solvers: OrderedDict[Hashable, tuple[Model, Solver]] = OrderedDict()
        """By the identity of a model, which is kept so that it stays its own."""
        self.instances: dict[Hashable, Workspace] = {}
        """Those of the study at given sizes; see `sizes.instances`."""
        self.numbers: dict[Node, Form] = {}
        """Certified numbers by what they stand for, so that each is equal to itself."""
        self._large: set[tuple[str, str]] = set()

    def note_large(self, model: str, measure: Measure) -> None:
        self._large.add((model, measure.name))

    def is_large(self, *formulas: Node) -> bool:
        """Whether they ask for a measure whose chain has proved to be large, at the values that it was solved for."""
        asked = (self.study.measures[use.name] for use in self.study.uses(*formulas) if use.name in self.study.measures)
        return any((model, measure.name) in self._large for model, measure in asked)

    def solver(self, name: str, scope: Scope) -> Solver:
        """Values go into the model before it is solved, so no formula has to survive them."""
        model, values, region = self.study.models[name], self.values_in(name, scope), scope.region
        limits = (region.conditions, tuple(region.bounds.items())) if needs_region(model) else ()
        key = (id(model), tuple(values.items()), limits)
        if key not in self._solvers:
            self._solvers[key] = model, solver_for(with_values(model, values), self.budget, region)
            if len(self._solvers) > _KEPT_SOLVERS:
                self._solvers.popitem(last=False)
        self._solvers.move_to_end(key)
        return self._solvers[key][1]

    def with_model(self, name: str, model: Model) -> Workspace:
        """The study with that model under that name. What either of the two solves, the other has too."""
        study = replace(self.study, declared=self.study.parameters, models={**self.study.models, name: model})
        other = Workspace(study, self.budget)
        other._solvers = self._solvers
        return other

    def values_in(self, model: str, scope: Scope) -> dict[Symbol, Form]:
        return {symbol: scope[symbol.name] for symbol in self._symbols[model] if scope[symbol.name] != Form.of(symbol)}

    def point(self, at: Mapping[str, Node]) -> dict[str, Form]:
        """The values of `at`, and for other parameters their own."""
        bindings = self.bindings(at)
        defaults = {Symbol(name): each for name, each in self.study.values.items() if name not in bindings}
        given = {name: substitute(each, defaults) for name, each in bindings.items()}
        return {symbol.name: each for symbol, each in defaults.items()} | given

    def ties(self, at: Mapping[str, Node]) -> dict[str, Form]:
        """The entries of `at` that are functions of other parameters, each after those that it follows."""
        scope = Scope(region=self.study.box)
        pending = {name: StudyEvaluator(self).form(formula, scope) for name, formula in at.items()}
        ties: dict[str, Form] = {}
        while ready := {
            name: tie for name, tie in pending.items() if all(each.name not in pending for each in tie.symbols)
        }:
            ties |= {name: tie for name, tie in ready.items() if tie.symbols}
            pending = {name: tie for name, tie in pending.items() if name not in ready}
        return ties

    def bindings(self, at: Mapping[str, Node]) -> dict[str, Form]:
        """The values of `at`. One may use another, unless that leads in a circle."""
        values = {}
        for name, formula in at.items():
            with located(f"at {name}"):
                values[Symbol(name)] = StudyEvaluator(self).form(formula, Scope(region=self.study.box))
        for _ in values:
            settled = {symbol: value for symbol, value in values.items() if value.symbols.isdisjoint(values)}
            values = {symbol: substitute(value, settled) for symbol, value in values.items()}
        for symbol, value in values.items():
            interval = self.study.box.interval(symbol)
            if quick_sign(value, self.study.box) == -1:
                raise InputError(f"'{symbol.name}' cannot be negative")
            if value.number is not None and interval.includes_low and interval.high == 1 and value.number > 1:
                raise InputError(f"'{symbol.name}' lies between 0 and 1")
        return {symbol.name: value for symbol, value in values.items()}


@dataclass(frozen=True)
class Use:
    """One measure that a formula needed."""

    model: str
    measure: Measure
    subject: str
    time: Form | None
    result: Result
    solver: Solver


class StudyEvaluator(Evaluator):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.workspace = workspace
        self.study = workspace.study
        self.time_name = self.study.time_name
        self.laplace_name = self.study.laplace_name
        self.uses: list[Use] = []
        self._defined: dict[tuple[str, int], tuple[Scope, Value]] = {}

    @property
    def solved_uses(self) -> list[Use]:
        """The uses whose results are closed forms."""
        return self.uses

    def named(self, node: Name | Call, scope: Scope) -> Value:
        if node.children[-1:] == (INFINITY,):
            time = Name(name=self.time_name)
            return self.value(
                call("limit", replace(node, children=(*node.children[:-1], time)), Arrow((time, INFINITY))), scope
            )
        if node.name in self.study.definitions:
            return self._definition(self.study.definitions[node.name], node.children, scope)
        if node.name in self.study.measures:
            with located(node.name):
                return self._measure(*self.study.measures[node.name], node.children, scope)
        return super().named(node, scope)

    def built_in(self, node: Call, scope: Scope) -> Value:
        found = self._transform(node.children[0], scope) if node.name == "laplace" else None
        return super().built_in(node, scope) if found is None else found

    def _transform(self, node: Node, scope: Scope) -> Value | None:
        """Of a measure at the time t, from a solver that has the transform and not the measure."""
        if (use := self.study.measure_in_time(node)) is None:
            return None
        model, measure, subject = use
        if (result := self.workspace.solver(model, scope).transform(measure.name, subject)) is None:
            return None
        self.note(result.method)
        return substitute(finite(result.value), {TRANSFORM: scope[self.laplace_name]})

    def series(self, summand: Form, index: Symbol, first: Form, scope: Scope) -> Form | None:
        return closed_series(summand, index, first, scope, self.caveats.assumed)

    def _definition(self, definition: Definition, arguments: tuple[Node, ...], scope: Scope) -> Value:
        if not arguments:
            key = (definition.name, id(scope))  # the scope is kept with the value, so its id stays its own
            if key not in self._defined:
                self._defined[key] = (scope, self.value(definition.formula, scope))
            return self._defined[key][1]
        names = definition.arguments or (self.study.variable_of(definition) or "",)
        if len(arguments) != len(names):
            raise InputError(f"{definition.name} is written {definition.name}({', '.join(names)})")
        point = {name: self.form(argument, scope) for name, argument in zip(names, arguments, strict=True)}
        return self.value_at(definition.formula, point, scope.binding)

    def _measure(self, model: str, measure: Measure, arguments: tuple[Node, ...], scope: Scope) -> Value:
        subject, rest = "", arguments
        if measure.subject and arguments and isinstance(arguments[0], Text):
            subject, rest = arguments[0].text, arguments[1:]
        if bool(subject) != bool(measure.subject) or len(rest) > measure.timed:
            raise InputError(f"this measure is written {measure.usage}")
        solver = self.workspace.solver(model, scope)
        time = self.form(rest[0], scope) if rest else scope[self.time_name] if measure.is_at_t(solver.model) else None
        if time is not None and quick_sign(time, scope.region) == -1:
            raise UndefinedError("a time cannot be negative")
        if measure.name == "property":
            result = solver.of_property(self._property(solver.model, subject, scope))
        else:
            result = solver.measure(measure.name, subject, time)
        if isinstance(result.value, Form) and any(isinstance(atom, Certified) for atom in result.value.atoms):
            method = result.method if "certified" in result.method else f"{result.method}, as a certified number"
            named = self._named_number(result.value, model, measure, subject, time, scope)
            result = replace(result, value=named, method=method)
        self.note(result.method)
        if result.is_large:
            self.workspace.note_large(model, measure)
        if any(atom.kind in (Kind.INTEGRAL, Kind.SUM) for form in forms_in(result.value) for atom in form.atoms):
            self.note("no closed form is known, so an exact integral or sum is left, which evaluates to any precision")
        if all(use.result is not result for use in self.uses):
            self.uses.append(Use(model, measure, subject, time, result, solver))
        values = {Symbol(name): scope[name] for name in self.study.indicators & scope.bindings.keys()}
        values |= {TRANSFORM: scope[self.laplace_name]} | ({} if time is None else {TIME: time})
        return mapped(result.value, lambda form: substitute(form, values))

    def _property(self, model: Model, text: str, scope: Scope) -> Property:
        if not isinstance(model, Chain) or model.catalogue is None:
            raise InputError("only a model from a PRISM file has properties")
        asked = model.catalogue.property(text)
        names = {symbol.name for symbol in symbols_in(asked)}
        if unknown := names - self.study.vocabulary.names:
            raise InputError(f"'{min(unknown)}' is not declared", suggest(min(unknown), self.study.parameters))
        return with_values(asked, {Symbol(name): scope[name] for name in names & scope.bindings.keys()})

    def _named_number(
        self, value: Form, model: str, measure: Measure, subject: str, time: Form | None, scope: Scope
    ) -> Form:
        """A certified number is written as the question that it answers, so that it reads back."""
        arguments = (*[Text(text=subject)] * bool(subject), *([] if time is None else [expressed(time)]))
        name = f"{model}.{measure.name}"
        source: Node = Call(arguments, name=name) if arguments else Name(name=name)
        values = self.workspace.values_in(model, scope)
        if measure.name == "property":
            values |= {Symbol(key): each for key, each in scope.bindings.items() if key in self.study.vocabulary.names}
        if values:
            source = call(
                "subs", source, *(Arrow((Name(name=key.name), expressed(each))) for key, each in values.items())
            )
        if source not in self.workspace.numbers:
            self.workspace.numbers[source] = Form.of(Certified(lambda: enclose(value), source))
        return self.workspace.numbers[source]
