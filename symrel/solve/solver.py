"""Every measure of one model, each by the cheapest exact route."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

from symrel.algebra.form import Form
from symrel.algebra.generators import Symbol
from symrel.algebra.infinity import Extended, Infinity
from symrel.algebra.laplace import laplace
from symrel.build.compilation import whole_chain
from symrel.build.decision import Structure, units_in_order
from symrel.build.groups import coupled_sets, is_lasting
from symrel.build.markov import Markov, Row, indicator, markov_of
from symrel.build.modules import series_modules
from symrel.build.parts import Parts, independent_parts
from symrel.errors import InputError, LimitError, UndefinedError, suggest
from symrel.formula.values import extended, finite
from symrel.model.chain import Chain, Transition
from symrel.model.diagram import Diagram
from symrel.model.measures import Model
from symrel.solve.chain_solver import ChainSolver
from symrel.solve.combination import Chance, combined
from symrel.solve.elimination import Budget, TooLargeError
from symrel.solve.parts_solver import from_parts
from symrel.solve.steps import Result, Step
from symrel.solve.transient import TIME

LARGEST_GENERATOR = 1000


class Solver:
    """Results are kept. One that is asked for `timed` is a function of `TIME`."""

    def __init__(self, model: Model, budget: Budget) -> None:
        self.model = model
        self.budget = budget
        self._results: dict[tuple[str, str, bool], Result | TooLargeError] = {}

    def measure(self, name: str, subject: str = "", timed: bool = False) -> Result:
        key = (name, subject, timed)
        if key not in self._results:
            try:
                self._results[key] = self._derived(name, subject, timed)
            except TooLargeError as error:
                self._results[key] = error  # finding that out takes time too
        result = self._results[key]
        if isinstance(result, TooLargeError):
            raise TooLargeError(result.cause, result.remedy)
        return result

    @property
    def diagram(self) -> Diagram:
        if not isinstance(self.model, Diagram):
            raise InputError("this measure needs components, and the model is a chain")
        return self.model

    @cached_property
    def structure(self) -> Structure:
        return Structure(self.diagram)

    @cached_property
    def chain(self) -> Markov:
        if isinstance(self.model, Chain):
            return markov_of(self.model)
        self._need_rates()
        return whole_chain(self.structure)

    def explicit_chain(self, most_transitions: int) -> Chain | None:
        """The model as a list of transitions, if it is small and has no more to it than that."""
        model = self.model
        if isinstance(model, Chain):
            return model if len(model.transitions) <= most_transitions else None
        if len(self.structure.variables) > most_transitions // 2 or any(
            each.failure is None or each.test_interval for each in model.components
        ):
            return None
        chain = self.chain
        moves = [
            (chain.names[i], chain.names[j], Form.of(rate))
            for i, row in enumerate(chain.rates)
            for j, rate in row.items()
        ]
        if not 0 < len(moves) <= most_transitions:
            return None
        down = tuple(chain.names[state] for state in sorted(chain.down))
        return Chain(
            tuple(Transition(*move) for move in moves), chain.names[min(chain.initial)], down, model.proof_test
        )

    @cached_property
    def _parts(self) -> Parts:
        return independent_parts(self.structure)

    @cached_property
    def _first_failure(self) -> ChainSolver:
        chain = self.chain if isinstance(self.model, Chain) else whole_chain(self.structure, until_failure=True)
        return ChainSolver(chain, self.budget)

    def _derived(self, name: str, subject: str, timed: bool) -> Result:
        if isinstance(self.model, Chain) and not self.model.down and name not in ("generator", "probability"):
            raise InputError(f"{name} needs to know which states are down", "List them under 'down'.")
        match name:
            case "structure":
                return self._structure_function()
            case "generator":
                return self._generator()
            case "probability":
                return self._reward(indicator([self._state(subject)]), timed)
            case "availability":
                return self._point_measure(timed, frequency=False)
            case "frequency":
                self._need_rates()
                return self._point_measure(timed, frequency=True)
            case "reliability":
                return self._reliability()
            case "unavailability" | "unreliability":
                return _changed(self.measure(name.removeprefix("un"), timed=timed), lambda value: 1 - finite(value))
            case "mttf":
                return self._mean_time_to_failure()
        share = {"mtbf": None, "mut": "availability", "mdt": "unavailability"}[name]
        part = Form.of(1) if share is None else finite(self.measure(share).value)
        return _changed(self.measure("frequency"), lambda frequency: _per_failure(part, finite(frequency)))

    def _need_rates(self) -> None:
        if isinstance(self.model, Diagram) and self.model.is_static:
            raise InputError("this measure needs time, and no component has a 'failure' rate")

    def _state(self, name: str) -> int:
        if name not in self.chain.names:
            raise InputError(f"the model has no state '{name}'", suggest(name, self.chain.names))
        return self.chain.names.index(name)

    def _structure_function(self) -> Result:
        units = units_in_order(self.diagram, self.diagram.logic)
        names = [self.diagram.by_name[name].unit_names[copy] for name, copy in units]
        value, _ = combined(self.structure, [Chance(Form.of(Symbol(name))) for name in names], self.budget)
        return Result(value, f"decision diagram of {len(self.structure.nodes):,} nodes")

    def _generator(self) -> Result:
        if len(self.chain) > LARGEST_GENERATOR:
            raise LimitError(
                f"the generator has {len(self.chain):,} rows; at most {LARGEST_GENERATOR:,} are written out"
            )
        matrix = tuple(tuple(map(Form.of, row)) for row in self.chain.generator)
        how = "as written" if isinstance(self.model, Chain) else "compiled from the components and lumped"
        return Result(matrix, f"{how}; states: " + "; ".join(self.chain.names), (Step("The chain:", chain=self.chain),))

    def _reward(self, reward: Row, timed: bool) -> Result:
        solver = ChainSolver(self.chain, self.budget)
        return solver.in_time(reward) if timed else solver.long_run(reward)

    def _point_measure(self, timed: bool, frequency: bool) -> Result:
        model = self.model
        if isinstance(model, Diagram) and not (frequency and model.has_negation) and not self._is_one_cluster:
            return from_parts(self._parts, timed, frequency, self.budget)
        return self._reward(self.chain.failure_rates if frequency else indicator(self.chain.up), timed)

    @property
    def _is_one_cluster(self) -> bool:
        diagram = self.diagram
        whole = len(coupled_sets(diagram, diagram.common_cause)) == 1 and not is_lasting(diagram, diagram.by_name)
        return whole and bool(diagram.crews is not None or diagram.restore or diagram.common_cause)

    @property
    def _never_recovers(self) -> bool:
        """Whether working now means having worked all along."""
        model = self.model
        return isinstance(model, Diagram) and (
            model.is_static or (is_lasting(model, model.by_name) and not model.has_negation)
        )

    def _reliability(self) -> Result:
        if self._never_recovers:
            return self.measure("availability", timed=True)
        modules = series_modules(self.model) if isinstance(self.model, Diagram) else []
        if len(modules) < 2:
            return self._first_failure.survival()
        results = [Solver(module, self.budget).measure("reliability", timed=True) for module in modules]
        product = Form.of(1)
        for result in results:
            product *= finite(result.value)
        step = Step(f"The system is a series of {len(modules)} independent modules, whose reliabilities multiply.")
        return Result(
            product, f"product over {len(modules)} independent modules", (step, *(s for r in results for s in r.steps))
        )

    def _mean_time_to_failure(self) -> Result:
        self._need_rates()
        if not self._never_recovers:
            return self._first_failure.mean_time_to_failure()
        reliability = self.measure("reliability", timed=True)
        survival = finite(reliability.value)
        lasting = any(TIME not in exponent.symbols for exponent in survival.top)
        mean: Extended = Infinity() if lasting else laplace(survival, TIME, Form.of(0))
        step = Step("The mean time to failure is the integral over all time of:", (("reliability", survival),))
        return Result(mean, f"integral of the reliability, from a {reliability.method}", (*reliability.steps, step))


def _changed(result: Result, change: Callable[[Extended], Extended]) -> Result:
    return replace(result, value=change(extended(result.value)))


def _per_failure(share: Form, frequency: Form) -> Extended:
    if not (share or frequency):
        raise UndefinedError("in the long run this system neither fails nor spends time in that condition")
    return share / frequency if frequency else Infinity()
