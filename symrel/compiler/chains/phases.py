"""Chains that tests interrupt."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from symrel.algebra.forms.form import Form
from symrel.algebra.polynomials.generators import Symbol
from symrel.algebra.polynomials.ratio import ONE, Ratio
from symrel.compiler.chains.lumping import lumped
from symrel.compiler.chains.markov import Markov, Row, indicator, markov_of, numbered, summed
from symrel.model.chain import Chain
from symrel.model.diagram import Diagram


@dataclass(frozen=True)
class Test:
    """What happens at offset + n * interval."""

    interval: Form
    offset: Form
    duration: Form = Form.of(0)  # noqa: RUF009
    place: int = 0
    """Tests that fall together act in this order."""


PROOF = 1 << 30
Outage = frozenset[Test]
"""The tests that are under way."""
NONE_OUT: Outage = frozenset()


@dataclass(frozen=True, eq=False)
class Phased:
    """One set of states, with a chain for each outage and a jump for each test."""

    chains: Mapping[Outage, Markov]
    jumps: Mapping[Test, tuple[Row, ...]] = field(default_factory=dict)
    hazards: Row = field(default_factory=dict)
    """The rate of accidents in each state."""
    stops_when_down: bool = False
    """Whether the last state stands for every failure, and is entered by whatever an outage makes a down state."""

    @property
    def chain(self) -> Markov:
        return self.chains[NONE_OUT]

    def lumped(
        self, labels: Sequence[Hashable], name: Callable[[list[int]], str] | None = None
    ) -> tuple[Phased, list[list[int]]]:
        """Each chain and jump is marked by a symbol of its own, so that their sum lumps only as all of them do."""
        chain, layers = self.chain, [*(each.rates for each in self.chains.values()), *self.jumps.values()]
        if len(layers) > 1:
            marked = [(Ratio.of(Symbol(f"#layer{place}")), rows) for place, rows in enumerate(layers)]
            rates = tuple(
                summed((to, mark * value) for mark, rows in marked for to, value in rows[state].items() if to != state)
                for state in range(len(chain))
            )
            last = indicator([len(chain) - 1] * self.stops_when_down)
            chain = replace(chain, rates=rates, initial=chain.initial | last)
        kinds = [
            (label, self.hazards.get(state), *(state in each.down for each in self.chains.values()))
            for state, label in enumerate(labels)
        ]
        quotient, blocks = lumped(chain, kinds, name)
        block_of = {state: place for place, block in enumerate(blocks) for state in block}
        hazards = {place: self.hazards[block[0]] for place, block in enumerate(blocks) if block[0] in self.hazards}
        if len(layers) == 1:
            return Phased({NONE_OUT: quotient}, hazards=hazards), blocks

        def merged(rows: tuple[Row, ...]) -> tuple[Row, ...]:
            return tuple(numbered(rows[block[0]], block_of) for block in blocks)

        chains = {
            outage: Markov(
                quotient.names,
                tuple({to: rate for to, rate in row.items() if to != at} for at, row in enumerate(merged(each.rates))),
                numbered(each.initial, block_of),
                frozenset(place for place, block in enumerate(blocks) if block[0] in each.down),
            )
            for outage, each in self.chains.items()
        }
        jumps = {test: merged(rows) for test, rows in self.jumps.items()}
        return Phased(chains, jumps, hazards, self.stops_when_down), blocks

    def stopped(self) -> Phased:
        """For one chain: the same, except that no test and no transition leaves a down state."""
        down = self.chain.down
        jumps = {
            test: tuple({state: ONE} if state in down else row for state, row in enumerate(rows))
            for test, rows in self.jumps.items()
        }
        return Phased({NONE_OUT: self.chain.stopped_in(down)}, jumps)


def tests_of(diagram: Diagram) -> dict[Test, list[str]]:
    """Each test with the components that it covers."""
    tests: dict[Test, list[str]] = {}
    for each in diagram.components:
        if each.test_interval is not None:
            test = Test(each.test_interval, each.test_offset or Form.of(0), each.test_duration or Form.of(0))
            tests.setdefault(test, []).append(each.name)
    return tests | {test: list(diagram.by_name) for test in _proof_tests(diagram)}


def phased_chain(model: Chain, with_accident: bool = False) -> Phased:
    """An explicit chain. `with_accident` adds that state, and makes it the only one that is down."""
    chain, number = markov_of(model), model.states if model.tests else {}
    hazards = summed((state, model.demand.rate.held) for state in chain.down) if model.demand else {}
    if with_accident:
        rates = (
            summed([*row.items(), *([(len(chain), hazards[at])] if at in hazards else [])])
            for at, row in enumerate(chain.rates)
        )
        chain = Markov((*chain.names, "accident"), (*rates, {}), chain.initial, frozenset([len(chain)]))
    jumps = {}
    for place, test in enumerate(model.tests):
        rows: list[list[tuple[int, Ratio]]] = [
            [(at, test.staying.get(name, Form.of(1)).held)] for at, name in enumerate(number)
        ]
        for move in test.moves:
            rows[number[move.source]].append((number[move.target], move.chance.held))
        jumps[Test(test.interval, test.offset, place=place)] = (
            *map(summed, rows),
            *[{len(number): ONE}] * with_accident,
        )
    jumps |= {test: (chain.initial,) * len(chain) for test in _proof_tests(model)}
    return Phased({NONE_OUT: chain}, jumps, hazards)


def _proof_tests(model: Diagram | Chain) -> list[Test]:
    return [] if model.proof_test is None else [Test(model.proof_test, Form.of(0), place=PROOF)]
