"""One pass over a decision diagram, which combines the probabilities of independent parts."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from flint import arb, fmpq, fmpq_mpoly_ctx

from symrel.algebra.balls import certified, enclose
from symrel.algebra.form import Form
from symrel.algebra.generators import Symbol
from symrel.algebra.ratio import Ratio
from symrel.algebra.ring import ring_of
from symrel.algebra.substitution import replace_generators
from symrel.build.decision import Structure
from symrel.solve.elimination import Budget, TooLargeError

_MOST_EXACT_CONSTANTS = 8
"""A polynomial in more constants, such as exponentials, is of less use than a certified number."""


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


def combined(structure: Structure, at_level: Sequence[Chance | Distribution], budget: Budget) -> tuple[Form, Form]:
    """The probability that the system works and, for a monotone structure, how often it fails."""
    parts = list({id(part): part for part in at_level}.values())
    forms = list({id(form): form for part in parts for form in _forms(part)}.values())
    if len({form for form in forms if form.number is None}) > _MOST_EXACT_CONSTANTS and not any(
        form.symbols for form in forms
    ):
        return tuple(certified(lambda k=k: _pass(structure, at_level, _Balls(), budget)[k]) for k in range(2))  # type: ignore[misc,return-value]
    numbers = _Numbers(forms)
    works, fails = _pass(structure, at_level, numbers, budget)
    return numbers.form(works), numbers.form(fails)


def _pass(
    structure: Structure, at_level: Sequence[Chance | Distribution], numbers: _Numbers | _Balls, budget: Budget
) -> tuple[Any, Any]:
    parts = {id(part): part for part in at_level}.values()
    flowing = any(part.flow if isinstance(part, Chance) else part.flows for part in parts)
    chances = [(numbers[p.true], numbers[p.flow]) if isinstance(p, Chance) else None for p in at_level]
    nodes = structure.nodes
    needed = _needed(structure, at_level)
    works, fails = [numbers.zero, numbers.zero + 1], [numbers.zero] * len(nodes)
    for node in range(2, len(nodes)):
        level, low, high = nodes[node]
        chance, part = chances[level], at_level[level]
        if node not in needed:
            works.append(None)
        elif chance is not None:
            gap = works[high] - works[low]
            works.append(works[low] + chance[0] * gap)
            if flowing:
                fails[node] = fails[low] + chance[0] * (fails[high] - fails[low]) + chance[1] * gap
        else:
            assert isinstance(part, Distribution)
            ends, weights = needed[node], defaultdict[int, Any](lambda: numbers.zero)
            for end, probability in zip(ends, part.probabilities, strict=True):
                weights[end] += numbers[probability]
            works.append(sum(weight * works[end] for end, weight in weights.items()))
            fails[node] = sum(weight * fails[end] for end, weight in weights.items()) + sum(
                numbers[flow] * (works[ends[source]] - works[ends[target]]) for source, target, flow in part.flows
            )
        if (
            isinstance(numbers, _Numbers)
            and numbers.stand_ins
            and works[-1] is not None
            and len(works[-1]) > budget.terms // 10
        ):
            raise TooLargeError(
                f"the expanded formula has more than {budget.terms // 10:,} terms",
                "Give parameters values with --at, or let components share a parameter.",
            )
    return works[structure.root], fails[structure.root]


def _forms(part: Chance | Distribution) -> list[Form]:
    if isinstance(part, Chance):
        return [part.true, *filter(None, [part.flow])]
    return [*part.probabilities, *(flow for _, _, flow in part.flows)]


def _needed(structure: Structure, at_level: Sequence[Chance | Distribution]) -> dict[int, Sequence[int]]:
    """The nodes at which a part is entered, each with the node to which each state of that part leads."""
    found: dict[int, Sequence[int]] = {}
    pending = [structure.root]
    while pending:
        node = pending.pop()
        if node > 1 and node not in found:
            level, *children = structure.nodes[node]
            part = at_level[level]
            found[node] = (
                children if isinstance(part, Chance) else [structure.follow(node, each) for each in part.works]
            )
            pending += found[node]
    return found


class _Balls:
    zero: Any = arb(0)

    def __getitem__(self, form: Form | None) -> Any:
        return self.zero if form is None else enclose(form).real


class _Numbers:
    """Fast stand-ins for forms: rational numbers as themselves, and anything else as one variable."""

    def __init__(self, forms: list[Form]) -> None:
        others = dict.fromkeys(form for form in forms if form.number is None)
        self.stand_ins = {Symbol(f"#p{place}"): form for place, form in enumerate(others)}
        context = fmpq_mpoly_ctx.get(("p", len(others)), "lex")
        self.variables = dict(zip(others, context.gens(), strict=True))
        self.zero: Any = context.constant(0) if others else fmpq(0)

    def __getitem__(self, form: Form | None) -> Any:
        number = Fraction(0) if form is None else form.number
        if number is None:
            assert form is not None
            return self.variables[form]
        return fmpq(number.numerator, number.denominator)

    def form(self, value: Any) -> Form:
        if not self.stand_ins:
            return Form.of(Fraction(int(value.p), int(value.q)))
        ring, scale = ring_of(self.stand_ins), fmpq(1).q
        for coefficient in value.coeffs():
            scale = scale.lcm(coefficient.q)
        top = ring.context.from_dict({powers: (each * scale).p for powers, each in value.terms()})
        polynomial = Ratio.reduced(ring, top, ring.context.constant(scale))
        return replace_generators(Form.of(polynomial), self.stand_ins)  # type: ignore[arg-type]
