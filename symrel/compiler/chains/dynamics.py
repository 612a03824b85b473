"""How the units of a diagram move between modes. A state counts each group's units by mode."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Collection, Iterator, Sequence
from functools import cache, cached_property, partial, reduce

from symrel.algebra.forms.form import Form
from symrel.algebra.polynomials.ratio import ONE, ZERO, Ratio, total
from symrel.compiler.chains.groups import Group
from symrel.compiler.chains.markov import summed
from symrel.compiler.chains.shocks import outcomes, own_reliability, own_share, shocks_of, strengths
from symrel.compiler.logic.structure import Unit
from symrel.model.component import Mode
from symrel.model.diagram import Diagram
from symrel.model.options import CommonCause, Standby

Counts = tuple[int, ...]
State = tuple[Counts, ...]
Move = tuple[State, Ratio]
Rule = tuple[list[int], Callable[[State], Iterator[Move]]]
"""The places of the only groups that it reads or changes, and its moves."""

ACTING = (Mode.UP, Mode.TRIPPED)
"""The modes in which a unit does its part when it is called on."""
KNOWN = (Mode.UNCOVERED, Mode.DOWN, Mode.FOUND, Mode.TRIPPED)
_UP, _ABSENT = Mode.UP, Mode.ABSENT


class Dynamics:
    """Everything but demands, which need to know when the system is down."""

    def __init__(self, diagram: Diagram, groups: Sequence[Group]) -> None:
        self.diagram = diagram
        self.groups = groups
        self._places_of: dict[str, list[int]] = {}
        for place, group in enumerate(groups):
            for name in group.names:
                self._places_of.setdefault(name, []).append(place)
        components = [group.component for group in groups]
        self._outcomes = [outcomes(diagram, each) for each in components]
        self._failure = [
            summed(
                [
                    (mode, ((each.failure or Form.of(0)) * share * own_share(diagram, each, mode)).held)
                    for mode, share in modes
                ]
                + [(Mode.TRIPPED, (each.safe_failure or Form.of(0)).held)]
            )
            for each, modes in zip(components, self._outcomes, strict=True)
        ]
        self.repair_rates = [
            summed(
                (mode, ((each.repair_after_test if mode is Mode.FOUND else each.repair) or Form.of(0)).held)
                for mode in KNOWN
            )
            for each in components
        ]
        self._causes = [
            (struck, [self._shock_rates(cause, *outcome) for outcome in self._outcomes[struck[0]]])
            for cause in diagram.common_cause
            if (struck := self._places(cause.members)) and components[struck[0]].reliability is None
        ]
        self._standby = [(places, each) for each in diagram.standby if (places := self._places(each.members))]
        self._waiting = {place for places, _ in self._standby for place in places}
        self._times = cache(Ratio.__mul__)

    @property
    def freely_failing(self) -> list[Group]:
        """The groups in which any number of units can fail, whatever the others do."""
        return [
            group
            for place, group in enumerate(self.groups)
            if place not in self._waiting and self._failure[place].keys() - {Mode.TRIPPED, Mode.UNCOVERED}
        ]

    @cached_property
    def failure_rules(self) -> list[Rule]:
        def with_standby(struck: list[int]) -> list[int]:
            return sorted({*struck, *(x for places, _ in self._standby if set(places) & set(struck) for x in places)})

        alone = (place for place in range(len(self.groups)) if place not in self._waiting)
        return [
            *(([place], partial(self._own_failures, place)) for place in alone),
            *((places, partial(self._standby_failures, places, group)) for places, group in self._standby),
            *((with_standby(struck), partial(self._shocks, struck, rates)) for struck, rates in self._causes),
        ]

    def failed_modes(self, place: int) -> list[Mode]:
        """Those that the units of a group can reach without tests or demands."""
        switched = [Mode.DOWN] * (place in self._waiting)
        return sorted({*self._failure[place], *(mode for mode, _ in self._outcomes[place]), *switched})

    def initial(self) -> dict[State, Ratio]:
        """Components with a plain probability are drawn now: first their shocks, and then each unit."""
        diagram, struck = self.diagram, {frozenset[Unit](): ONE}
        for place, cause in enumerate(diagram.common_cause):
            if self._places(cause.members) and diagram.by_name[cause.members[0]].reliability is not None:
                for shock in shocks_of(diagram, place):
                    branches = ((frozenset[Unit](), 1 - shock.strength.held), (shock.units, shock.strength.held))
                    struck = summed((units | more, p * q) for units, p in struck.items() for more, q in branches)
        return summed(
            (tuple(counts for counts, _ in picked), math.prod((chance for _, chance in picked), start=weight))
            for units, weight in struck.items()
            for picked in itertools.product(*(self._at_start(group, units) for group in self.groups))
        )

    def moves(self, state: State) -> dict[State, Ratio]:
        moves = [*self._failures(state), *self._repairs(state), *self._restoration(state)]
        return summed((target, rate) for target, rate in moves if target != state)

    def moves_but_repairs(self, state: State) -> list[Move]:
        return [*self._failures(state), *self._restoration(state)]

    def after_test(self, state: State, names: Collection[str]) -> State:
        """A test also restores a known failure that has no repair rate of its own."""
        for place in self._places(names):
            component = self.groups[place].component
            state = _all_moved(state, place, [Mode.HIDDEN], _UP if component.repair_after_test is None else Mode.FOUND)
            if component.repair is None:
                state = _all_moved(state, place, [Mode.DOWN, Mode.TRIPPED], _UP)
        return state

    def revealed(self, state: State) -> State:
        for place, group in enumerate(self.groups):
            found = Mode.DOWN if group.component.repair_after_test is None else Mode.FOUND
            state = _all_moved(state, place, [Mode.HIDDEN, Mode.LATENT], found)
        return state

    def renewed(self, state: State) -> State:
        return tuple(_counts(sum(counts) - counts[_ABSENT], counts[_ABSENT]) for counts in state)

    def failed(self, state: State) -> int:
        return sum(sum(counts) - counts[_UP] for counts in state)

    def spread(self, state: State, modes: Collection[Mode]) -> dict[Unit, bool]:
        """Whether each unit is in one of those modes. By symmetry any way to spread the counts would do."""
        return {
            unit: place < count
            for group, counts in zip(self.groups, state, strict=True)
            for count in [sum(counts[mode] for mode in modes)]
            for place, unit in enumerate(group.units)
        }

    def describe(self, state: State) -> str:
        parts = []
        for word, modes in (
            ("down", (Mode.DOWN, _ABSENT)),
            *((m.name.lower(), (m,)) for m in Mode if m not in (_UP, Mode.DOWN, _ABSENT)),
        ):
            found = [
                "/".join(group.names)
                if len(group.units) == 1
                else f"{count} {'/'.join(group.names)}"
                if len(self.groups) > 1
                else str(count)
                for group, counts in zip(self.groups, state, strict=True)
                if (count := sum(counts[mode] for mode in modes))
            ]
            parts += [f"{', '.join(found)} {word}"] if found else []
        return ", ".join(parts) or "0 down"

    def _places(self, names: Collection[str]) -> list[int]:
        found = (place for name in names for place in self._places_of.get(name, ()))
        return list(dict.fromkeys(found))

    def _shock_rates(self, cause: CommonCause, mode: Mode, share: Form) -> dict[int, Ratio]:
        return summed((count, (rate * share).held) for count, rate in strengths(self.diagram, cause, mode).items())

    def _at_start(self, group: Group, struck: frozenset[Unit]) -> list[tuple[Counts, Ratio]]:
        size, spared = len(group.units), sum(unit not in struck for unit in group.units)
        if group.component.reliability is None:
            return [(_counts(size), ONE)]
        chance = own_reliability(self.diagram, group.component).held
        return [
            (_counts(up, size - up), chance**up * (1 - chance) ** (spared - up) * math.comb(spared, up))
            for up in range(spared, -1, -1)
        ]

    def _failures(self, state: State) -> list[Move]:
        return [move for _, rule in self.failure_rules for move in rule(state)]

    def _own_failures(self, place: int, state: State) -> Iterator[Move]:
        for mode, rate in self._failure[place].items() if state[place][_UP] else ():
            yield moved(state, place, _UP, mode), self._times(rate, state[place][_UP])

    def _standby_failures(self, places: list[int], group: Standby, state: State) -> Iterator[Move]:
        running = self._running(state, places, group.active)
        for place in places:
            for mode, rate in self._failure[place].items() if state[place][_UP] else ():
                after = moved(state, place, _UP, mode)
                yield after, rate * group.dormancy.held * (state[place][_UP] - running[place])
                left = running | {place: running[place] - 1}
                for target, chance in self._changeovers(after, group, left) if running[place] else ():
                    yield target, rate * chance * running[place]

    def _changeovers(self, state: State, group: Standby, running: dict[int, int]) -> list[Move]:
        """With only `running` still at work, waiting units start one by one. Each outcome comes with its chance."""
        chance, failures = ONE, []
        waiting = [place for place in running for _ in range(state[place][_UP] - running[place])]
        for started in range(min(len(waiting), group.active - sum(running.values()))):
            lost = reduce(lambda each, place: moved(each, place, _UP, Mode.DOWN), waiting[started:], state)
            failures.append((lost, chance * (1 - group.switch.held)))
            chance *= group.switch.held
        return [(state, chance), *failures]

    def _after_shock(self, before: State, after: State) -> dict[State, Ratio]:
        """Where a shock leads once each standby group has made up for the running units that it lost."""
        found = {after: ONE}
        for places, group in self._standby:
            # Only a cause with a 'rate' can strike a standby group, and that takes all copies of a component.
            running = self._running(before, places, group.active)
            left = {place: min(count, after[place][_UP]) for place, count in running.items()}
            found = summed(
                (target, earlier * chance)
                for state, earlier in found.items()
                for target, chance in self._changeovers(state, group, left)
            )
        return found

    def _running(self, state: State, places: list[int], wanted: int) -> dict[int, int]:
        running = {}
        for place in places:
            running[place] = min(wanted, state[place][_UP])
            wanted -= running[place]
        return running

    def _shocks(self, struck: list[int], by_outcome: list[dict[int, Ratio]], state: State) -> Iterator[Move]:
        """A shock picks its units blindly, so some of them may be down already."""
        working = [state[place][_UP] for place in struck]
        others = sum(sum(state[place]) for place in struck) - sum(working)
        for outcome, rates in enumerate(by_outcome):
            takes_all = set(rates) <= {others + sum(working)}
            for hits in [tuple(working)] if takes_all else itertools.product(*(range(n + 1) for n in working)):
                ways = math.prod(map(math.comb, working, hits))
                rate = total(r * math.comb(others, size - sum(hits)) for size, r in rates.items() if size >= sum(hits))
                after = state
                for place, count in zip(struck, hits, strict=True):
                    after = moved(after, place, _UP, self._outcomes[place][outcome][0], count)
                yield from ((to, rate * ways * chance) for to, chance in self._after_shock(state, after).items())

    def _repairs(self, state: State) -> Iterator[Move]:
        free = self.failed(state) if self.diagram.crews is None else self.diagram.crews
        for place, counts in enumerate(state):
            for mode, rate in self.repair_rates[place].items():
                if served := min(free, counts[mode]):
                    free -= served
                    yield moved(state, place, mode, _UP), self._times(rate, served)

    def _restoration(self, state: State) -> Iterator[Move]:
        if rates := self.diagram.restore:
            known = sum(counts[mode] for counts in state for mode in KNOWN)
            yield self.renewed(state), rates[min(known, len(rates)) - 1].held if known else ZERO


def _counts(up: int, absent: int = 0) -> Counts:
    return (up, *[0] * (len(Mode) - 2), absent)


def moved(state: State, place: int, source: Mode, target: Mode, units: int = 1) -> State:
    counts = list(state[place])
    counts[source] -= units
    counts[target] += units
    return (*state[:place], tuple(counts), *state[place + 1 :])


def _all_moved(state: State, place: int, sources: list[Mode], target: Mode) -> State:
    for source in sources:
        state = moved(state, place, source, target, state[place][source])
    return state
