"""A dynamic module as a chain. Failures never undo, so states are merged from the last ones back."""

from __future__ import annotations

from functools import cache, lru_cache
from typing import cast

from symrel.algebra.forms.form import Form
from symrel.algebra.polynomials.ratio import ONE, Ratio
from symrel.compiler.chains.markov import Row, explored, summed
from symrel.errors import UndecidedError
from symrel.formats.galileo.elements import Element
from symrel.formats.galileo.exploration import DOWN, Space
from symrel.formats.galileo.states import Due, Module
from symrel.formats.galileo.tree import Tree
from symrel.model.chain import Chain, Jump, Transition

_FAILED, _SAFE = 0, 1
_UNKNOWN, _KEPT = -1, 1 << 17
_Step = tuple[Ratio | Due | None, Row]
_Signature = frozenset[tuple[int, Ratio]]


def chain_of(tree: Tree, top: Element, in_listed_order: bool) -> Chain:
    merger = _Merger(Space(Module(tree, top), in_listed_order))
    start = merger.outcome()
    rows = explored([*start, _FAILED], merger.rows.__getitem__)
    names = {kind: {_FAILED: "failed", _SAFE: "safe"}.get(kind, str(place)) for place, kind in enumerate(rows)}
    form, initial = cache(Form.of), names[next(iter(start))]
    return Chain(
        tuple(Transition(names[kind], names[to], form(rate)) for kind, row in rows.items() for to, rate in row.items()),
        initial,
        ("failed",),
        names=tuple(names.values()),
        first_moves=tuple(Jump(initial, names[to], form(chance)) for to, chance in start.items() if len(start) > 1),
    )


class _Merger:
    def __init__(self, space: Space) -> None:
        self.space = space
        self.rows: list[Row] = [{}, {}]
        """By kind of state."""
        self._kinds: dict[_Signature, int] = {frozenset(): _SAFE}
        self._outcomes: list[Row] = [{_FAILED: ONE}]
        """Each is the chance of each kind of state in which the module comes to rest."""
        self._places: dict[_Signature, int] = {frozenset(self._outcomes[0].items()): 0}
        self._add, self._times = cache(Ratio.__add__), cache(Ratio.__mul__)

    def outcome(self) -> Row:
        """That of the start. States are taken depth first, each after those that follow it."""
        found, pending, settled = [_UNKNOWN] * (self.space.size + 1), [0], lru_cache(_KEPT)(self._settled)
        found[DOWN] = 0
        while pending:
            if found[state := pending.pop()] == _UNKNOWN:
                labels, targets = self.space.steps(state)
                if _UNKNOWN in (following := tuple(map(found.__getitem__, targets))):
                    pending += [state, *reversed(targets)]
                else:
                    found[state] = settled(tuple(labels), following)
        return self._outcomes[found[0]]

    def _settled(self, labels: tuple[int, ...], following: tuple[int, ...]) -> int:
        """The place of the outcome of a state with such steps, to states with such outcomes."""
        steps = [(self.space.labels[x], self._outcomes[y]) for x, y in zip(labels, following, strict=True)]
        outcome = _after_all_due(steps) or {self._kind(self._rates(steps)): ONE}
        place = self._places.setdefault(frozenset(outcome.items()), len(self._outcomes))
        self._outcomes += [outcome] * (place == len(self._outcomes))
        return place

    def _rates(self, steps: list[_Step]) -> Row:
        rates: Row = {}
        for rate, outcome in steps:
            for kind, share in outcome.items():
                part = cast(Ratio, rate) if share is ONE else self._times(rate, share)
                rates[kind] = self._add(rates[kind], part) if kind in rates else part
        return rates

    def _kind(self, rates: Row) -> int:
        signature = frozenset(rates.items())
        if signature not in self._kinds:  # a move that changes nothing that matters leads to a state of the same kind
            same = next(
                (
                    k
                    for k in rates
                    if k != _FAILED and len(self.rows[k]) == len(rates) - 1 and self.rows[k].items() <= signature
                ),
                None,
            )
            self._kinds[signature] = len(self.rows) if same is None else same
            self.rows += [rates] * (same is None)
        return self._kinds[signature]


def _after_all_due(steps: list[_Step]) -> Row | None:
    """Whichever comes first must lead to the same outcome. None if nothing is due."""
    chosen, first = None, ""
    for place, (due, row) in enumerate(steps):
        if not isinstance(due, Due):
            continue
        if due.chance.number != 1:
            branches = ((row, due.chance.held), (steps[place + 1][1], 1 - due.chance.held))
            row = summed((kind, p * q) for each, p in branches for kind, q in each.items())
        if chosen is not None and row != chosen:
            causes = " and ".join(f"'{name}'" for name in dict.fromkeys((first, due.cause.name)))
            raise UndecidedError(
                f"line {due.cause.line}: the failures due to {causes} fall together, and their order matters",
                'Give order = "listed" to take them in the order of the file.',
            )
        chosen, first = row, first or due.cause.name
    return chosen
