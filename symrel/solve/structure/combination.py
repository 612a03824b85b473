"""One pass over a decision diagram, which combines the probabilities of independent parts.

At each node, Shannon's expansion gives P = p P(high) + (1 - p) P(low), so the cost is linear in the nodes (Rauzy,
1993). The frequency of failures is carried along by the product rule.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, cast

from flint import acb, arb, ctx, fmpq, fmpz

from symrel.algebra.forms.form import Form
from symrel.algebra.numerics.balls import GUARD_BITS, certified, enclose
from symrel.algebra.polynomials.generators import Symbol
from symrel.compiler.chains.markov import Markov
from symrel.compiler.logic.structure import Module, Structure
from symrel.solve.budget import Budget
from symrel.solve.steps import Result, Stage, reached
from symrel.solve.structure.arithmetics import Balls, BallsAt, Circuits, Fractions, Numbers, Polynomials

_MOST_EXACT_CONSTANTS = 8
"""A polynomial in more constants, such as exponentials, is of less use than a certified number."""
_MOST_ALWAYS_EXPANDED = 8
_Pair = tuple[Any, Any]
"""The chance of being down, and the frequency of failing."""


@dataclass(frozen=True)
class Chance:
    """One variable: the probability that it is true, and how often it turns false."""

    true: Form
    flow: Form | None = None


@dataclass(frozen=True, eq=False)
class Distribution:
    """Several variables: each joint state's values and probability, and how often failures move between them."""

    works: Sequence[Mapping[int, bool]]
    probabilities: Sequence[Form]
    flows: Sequence[tuple[int, int, Form]] = ()


@dataclass(frozen=True, eq=False)
class Combination(Stage):
    """The probability that a structure of independent parts works, or else how often it fails."""

    structure: Structure
    at_level: Sequence[Chance | Distribution]
    is_frequency: bool = False
    chains: tuple[Markov, ...] = ()
    """Those of the parts that have more than two states."""

    def solved(self, budget: Budget, method: str = "") -> Result:
        value = combined(self.structure, self.at_level, budget)[self.is_frequency]
        return reached(replace(self, value=value), method_of(self.structure, self.at_level) + method)

    def area(self, variable: Symbol, length: Form) -> Form:
        """Its integral from 0, as a certified number, where that is its one symbol and all its parts are analytic."""

        def at(place: acb, _: bool) -> acb:
            return acb(_pass(self.structure, self.at_level, BallsAt({variable: place}))[self.is_frequency])

        def value() -> arb:
            goal = arb(2) ** (GUARD_BITS - ctx.prec)
            return acb.integral(at, 0, enclose(length), rel_tol=goal, abs_tol=goal**8).real

        return certified(value) if self.is_frequency else length - certified(value)


def combined(structure: Structure, at_level: Sequence[Chance | Distribution], budget: Budget) -> tuple[Form, Form]:
    """The probability that the system works and, for a monotone structure, how often it fails."""
    parts = list({id(part): part for part in at_level}.values())
    forms = list({id(form): form for part in parts for form in _forms(part)}.values())
    others = dict.fromkeys(form for form in forms if form.number is None)
    is_constant = not any(form.symbols for form in others)
    if is_constant and len(others) > _MOST_EXACT_CONSTANTS:
        down, fails = (certified(lambda k=k: _pass(structure, at_level, Balls())[k]) for k in range(2))  # type: ignore[misc]
        return 1 - down, fails
    numbers: Circuits | Polynomials | Fractions = Polynomials(list(others), budget) if others else Fractions()
    if budget.ledger is not None and not is_constant and len(at_level) > _MOST_ALWAYS_EXPANDED:
        numbers = Circuits(budget.ledger)
    down, fails = map(numbers.form, _pass(structure, at_level, numbers))
    return 1 - down, fails


def down_probability(structure: Structure, failed: Sequence[Any]) -> Any:
    """From each variable's probability of being false, in any kind of number."""
    known = list(failed)
    for module in structure.modules:
        down = module.values(1, 0)
        chances = [(module.scalar(known[each]), module.scalar(1 - known[each])) for each in module.inputs]
        for level, nodes, low, high in module.layers():
            failing, working = chances[level]
            down[nodes] = down[low] * failing + down[high] * working  # a difference would widen balls at each level
        known.append(down[module.root])
    return known[-1]


def method_of(structure: Structure, at_level: Sequence[Chance | Distribution]) -> str:
    modules = _modules(structure, at_level)
    size = f"{sum(len(each.table) - 2 for each in modules) + 2:,} nodes"
    return f"decision diagram of {size}" + f" in {len(modules):,} modules" * (len(modules) > 1)


def _modules(structure: Structure, at_level: Sequence[Chance | Distribution]) -> list[Module]:
    return structure.modules if all(isinstance(each, Chance) for each in at_level) else [structure.whole]


def _pass(structure: Structure, at_level: Sequence[Chance | Distribution], numbers: Numbers) -> _Pair:
    """It sums the chances of being down, which are the small ones."""
    flowing = any(
        part.flow if isinstance(part, Chance) else part.flows for part in {id(x): x for x in at_level}.values()
    )
    known: list[Any] = [
        (numbers.complement(part.true), numbers[part.flow] if part.flow else numbers.zero)
        if isinstance(part, Chance)
        else part
        for part in at_level
    ]
    for module in _modules(structure, at_level):
        inputs = [known[each] for each in module.inputs]
        if isinstance(numbers, Fractions) and not flowing and all(isinstance(each, tuple) for each in inputs):
            known.append((_in_whole_numbers(module, [chance for chance, _ in inputs]), numbers.zero))
        else:
            known.append(_through(module, inputs, numbers, flowing, structure))
    return cast(_Pair, known[-1])


def _in_whole_numbers(module: Module, chances: list[fmpq]) -> fmpq:
    """Over one common denominator every division is exact, and no step needs a gcd."""
    tops, bottoms = [each.p for each in chances], [each.q for each in chances]
    down = module.values(scale := math.prod(bottoms, start=fmpz(1)), fmpz(0))
    for level, nodes, low, high in module.layers():
        working = down[high]
        down[nodes] = working + (down[low] - working) * tops[level] // bottoms[level]
    return fmpq(down[module.root], scale)


def _through(
    module: Module, inputs: list[_Pair | Distribution], numbers: Numbers, flowing: bool, structure: Structure
) -> _Pair:
    nodes, zero = module.nodes, numbers.zero
    entered = _entered(structure, inputs) if any(isinstance(each, Distribution) for each in inputs) else None
    down, fails = [numbers.one] + [zero] * (len(nodes) - 1), [zero] * len(nodes)
    for node in range(2, len(nodes)) if entered is None else sorted(entered):
        level, low, high = nodes[node]
        if isinstance(part := inputs[level], tuple):
            gap = down[low] - down[high]
            down[node] = down[high] + numbers.product(part[0], gap)
            if flowing:
                fails[node] = fails[high] + part[0] * (fails[low] - fails[high]) + part[1] * gap
        else:
            assert entered is not None
            ends, weights = entered[node], defaultdict[int, Any](lambda: zero)
            for end, probability in zip(ends, part.probabilities, strict=True):
                weights[end] = weights[end] + numbers[probability]
            down[node] = sum((numbers.product(weight, down[end]) for end, weight in weights.items()), zero)
            flows = (numbers[flow] * (down[ends[target]] - down[ends[source]]) for source, target, flow in part.flows)
            fails[node] = sum((weight * fails[end] for end, weight in weights.items()), sum(flows, zero))
    return down[module.root], fails[module.root]


def _forms(part: Chance | Distribution) -> list[Form]:
    if isinstance(part, Chance):
        return [part.true, *filter(None, [part.flow])]
    return [*part.probabilities, *(flow for _, _, flow in part.flows)]


def _entered(structure: Structure, at_level: Sequence[_Pair | Distribution]) -> dict[int, Sequence[int]]:
    """The nodes at which a part is entered, each with the node to which each state of that part leads."""
    found: dict[int, Sequence[int]] = {}
    pending = [structure.root]
    while pending:
        node = pending.pop()
        if node > 1 and node not in found:
            level, *children = structure.nodes[node]
            part = at_level[level]
            found[node] = children if isinstance(part, tuple) else [structure.follow(node, each) for each in part.works]
            pending += found[node]
    return found
