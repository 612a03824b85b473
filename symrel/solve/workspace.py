"""Evaluating formulas that name a study's definitions and measures."""

from __future__ import annotations

from collections import OrderedDict
from collections.abc import Mapping
from dataclasses import dataclass

from symrel.algebra.form import Form
from symrel.algebra.generators import Symbol
from symrel.algebra.signs import quick_sign
from symrel.algebra.substitution import substitute
from symrel.errors import InputError, UndefinedError, located
from symrel.formula.evaluation import Evaluator, Scope
from symrel.formula.tree import Call, Name, Node, Text
from symrel.formula.values import Value, mapped
from symrel.model.measures import Measure
from symrel.model.quantities import symbols_in, with_values
from symrel.model.study import Definition, Study
from symrel.solve.elimination import Budget
from symrel.solve.solver import Solver
from symrel.solve.steps import Result
from symrel.solve.transient import TIME

_KEPT_SOLVERS = 256


class Workspace:
    """A study, and the solvers of its models at the values that have been asked for."""

    def __init__(self, study: Study, budget: Budget | None = None) -> None:
        self.study = study
        self.budget = budget or Budget()
        self._symbols = {name: sorted(symbols_in(model)) for name, model in study.models.items()}
        self._solvers: OrderedDict[tuple[str, tuple[Form, ...]], Solver] = OrderedDict()

    def solver(self, model: str, scope: Scope) -> Solver:
        """Values go into the model before it is solved, so no formula has to survive them."""
        symbols = self._symbols[model]
        key = (model, tuple(scope[symbol.name] for symbol in symbols))
        if key not in self._solvers:
            changed = {symbol: value for symbol, value in zip(symbols, key[1], strict=True) if value != Form.of(symbol)}
            self._solvers[key] = Solver(with_values(self.study.models[model], changed), self.budget)
            if len(self._solvers) > _KEPT_SOLVERS:
                self._solvers.popitem(last=False)
        self._solvers.move_to_end(key)
        return self._solvers[key]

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
    timed: bool
    result: Result


class StudyEvaluator(Evaluator):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.workspace = workspace
        self.study = workspace.study
        self.time_name = self.study.time_name
        self.laplace_name = self.study.laplace_name
        self.uses: list[Use] = []
        self._defined: dict[tuple[str, int], tuple[Scope, Value]] = {}

    def named(self, node: Name | Call, scope: Scope) -> Value:
        if node.name in self.study.definitions:
            return self._definition(self.study.definitions[node.name], node.children, scope)
        if node.name in self.study.measures:
            with located(node.name):
                return self._measure(*self.study.measures[node.name], node.children, scope)
        return super().named(node, scope)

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
        return self.value_at(definition.formula, point, scope)

    def _measure(self, model: str, measure: Measure, arguments: tuple[Node, ...], scope: Scope) -> Value:
        subject, rest = "", arguments
        if measure.subject and arguments and isinstance(arguments[0], Text):
            subject, rest = arguments[0].text, arguments[1:]
        if bool(subject) != bool(measure.subject) or len(rest) > measure.timed:
            raise InputError(f"this measure is written {measure.usage}")
        timed = bool(rest) or measure.at_t
        time = self.form(rest[0], scope) if rest else scope[self.time_name]
        if timed and quick_sign(time, scope.region) == -1:
            raise UndefinedError("a time cannot be negative")
        result = self.workspace.solver(model, scope).measure(measure.name, subject, timed)
        self.note(result.method)
        if all(use.result is not result for use in self.uses):
            self.uses.append(Use(model, measure, subject, timed, result))
        indicators = {Symbol(name): scope[name] for name in self.study.indicators & scope.bindings.keys()}
        return mapped(result.value, lambda form: substitute(form, {TIME: time, **indicators}))
