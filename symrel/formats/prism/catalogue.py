"""A PRISM file as a chain that can be asked for properties."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from symrel.algebra.forms.form import Form
from symrel.errors import InputError, suggest, warn
from symrel.formats.files import read_text
from symrel.formats.imported import Imported, Options
from symrel.formats.prism.exploration import Move, TooManyStatesError, explored, state_name
from symrel.formats.prism.expressions import Earning, State, truth
from symrel.formats.prism.program import Program
from symrel.formats.prism.syntax import is_discrete, parsed
from symrel.limits import LARGEST_EXACT
from symrel.model.chain import Chain, Transition
from symrel.model.property import FILTERS, Property
from symrel.model.sparse import Listed

if TYPE_CHECKING:
    from symrel.formats.prism.batches import Space


def read_prism(path: Path, options: Options) -> Imported:
    catalogue = PrismCatalogue(read_text(path), options)
    program = catalogue.program
    labels = {*program.compiler.labels, *program.compiler.built_in}
    label = options.down or '"down"' * ('"down"' in labels)
    down = sorted(catalogue.states_with(f'"{label}"' if f'"{label}"' in labels else label) if label else ())
    if label and not down:
        warn(f"no state that can be reached meets {label}, which is to say when the system is down")
    space = catalogue.space
    chain = _chain(catalogue, down) if space is None else space.chain(down, catalogue, len(program.starts))
    return Imported(chain, tuple(program.parameters.values()))


def _chain(catalogue: PrismCatalogue, down: list[int]) -> Chain:
    form, names = cache(Form.of), [state_name(catalogue.program.variables, each) for each in catalogue.states]
    moves = (
        Transition(names[at], names[to], form(rate))
        for at, row in enumerate(catalogue.moves)
        for _, to, rate in row
        if to != at
    )
    marked = tuple(names[each] for each in down)
    return Chain(
        tuple(moves),
        names[0],
        marked,
        names=tuple(names),
        catalogue=catalogue,
        starts=len(catalogue.program.starts),
        is_discrete=catalogue.is_discrete,
    )


class PrismCatalogue:
    states: Sequence[State]
    moves: Sequence[list[Move]]

    def __init__(self, text: str, options: Options) -> None:
        self._source = (text, options)
        self.program = Program(text, options)
        self.is_discrete = is_discrete(text)
        self.space: Space | None = None
        """Where a large chain of numbers is held."""
        self._explore()
        if self.space is None:
            stuck = {state for state, row in zip(self.states, self.moves, strict=True) if not row}
        else:
            stuck = set(self.space.stuck())
        self.program.compiler.built_in = {
            '"init"': set(self.program.starts).__contains__,
            '"deadlock"': stuck.__contains__,
        }
        self._known: dict[str, Property] = {}

    def _explore(self) -> None:
        if not (self.is_discrete or self.program.parameters):
            try:
                self.states, self.moves = explored(self.program, False, LARGEST_EXACT)
                return
            except TooManyStatesError:
                from symrel.formats.prism.batches import explored_in_batches  # NumPy is slow to load

                self.space = explored_in_batches(self.program)
        if self.space is None:
            self.states, self.moves = explored(self.program, self.is_discrete)
        else:
            size = self.space.moves.size
            self.states, self.moves = Listed(size, self.space.state, size), Listed(size, self.space.row, size)

    def __reduce__(self) -> tuple[object, ...]:
        return _Dormant, self._source

    def states_with(self, condition: str) -> frozenset[int]:
        return self.property(f"P=? [ F {condition} ]").goal

    def property(self, text: str) -> Property:
        if text not in self._known:
            self._known[text] = self._query(parsed(text, "property").children[1])
        return self._known[text]

    def _query(self, query: Any) -> Property:
        *parts, start = query.children
        if query.data == "filter":
            return self._filtered(self._query(parts[1]), str(parts[0]), start)
        if query.data == "steady":
            holds = self._where(parts[0])
            values = (Form.of(0), Form.of(1))
            asked = Property("average", rewards=tuple(values[each in holds] for each in range(len(self.states))))
        elif query.data == "time_query":
            asked = Property("earned", goal=self._where(parts[0]), rewards=(Form.of(1),) * len(self.states))
        else:
            asked = self._path(parts[0]) if query.data == "probability" else self._earning(*parts)
        if start is None:
            return replace(asked, starts=tuple(range(len(self.program.starts))))
        condition, *kinds = start.children
        return self._filtered(asked, "".join(kinds).replace("minmax", "range") or "state", condition)

    def _filtered(self, asked: Property, kind: str, condition: Any) -> Property:
        if kind not in ("state", "first", *FILTERS):
            raise InputError(f"the filter '{kind}' is not supported", f"Known: state, first, {', '.join(FILTERS)}.")
        found = self._where(condition) if condition is not None else frozenset(range(len(self.states)))
        if not found or (len(found) > 1 and kind == "state"):
            raise InputError(f"the filter holds in {len(found):,} states, and one is wanted")
        if kind in FILTERS:
            return replace(asked, starts=tuple(sorted(found)), filter=kind)
        return replace(asked, starts=(min(found, key=self.states.__getitem__),), filter="")

    def _next(self, condition: Any) -> Property:
        """The chance that the first jump ends in the goal is a reward at time 0. A state with no move stays."""
        goal, chances = self._where(condition), []
        for state, row in enumerate(self.moves):
            moves = [(to, Form.of(rate)) for _, to, rate in row] or [(state, Form.of(1))]
            chances.append(Form.sum(rate for to, rate in moves if to in goal) / Form.sum(rate for _, rate in moves))
        return Property("instant", rewards=tuple(chances), latest=Form.of(0))

    def _where(self, condition: Any) -> frozenset[int]:
        function = self.program.compiler.function(condition)
        if self.space is not None:
            return frozenset(self.space.where(function, self.program.compiler.places[function]).tolist())
        return frozenset(place for place, state in enumerate(self.states) if truth(function(state)))

    def _time(self, tree: Any) -> Form:
        compiler = self.program.compiler
        compiler.is_open = True
        try:
            return Form.of(compiler.constant(tree))
        finally:
            compiler.is_open = False

    def _path(self, path: Any) -> Property:
        if path.data == "next":
            return self._next(path.children[0])
        *through, bound, last = path.children
        everywhere, goal = frozenset(range(len(self.states))), self._where(last)
        times = [] if bound is None else list(map(self._time, bound.children))
        kind = "" if bound is None else str(bound.data)
        if kind.startswith("strictly") and self.is_discrete and (times[0] or kind.endswith("after")):
            times = [times[0] + (1 if kind.endswith("after") else -1)]
        elif kind.startswith("strictly") and not times[0]:  # at any other time, strictness changes nothing
            raise InputError("a strict time bound of 0 is not supported")
        return Property(
            "until",
            goal=everywhere - goal if path.data == "globally" else goal,
            forbidden=everywhere - self._where(through[0]) if through else frozenset(),
            earliest=times[0] if times and not kind.endswith("before") else None,
            latest=times[-1] if times and not kind.endswith("after") else None,
            is_negated=path.data == "globally",
        )

    def _earning(self, name: Any, earning: Any) -> Property:
        known, compiler, kind = self.program.rewards, self.program.compiler, str(earning.data)
        numbered = {str(place): each for place, each in enumerate(known.values(), 1)} | known
        if str(name or 1) not in numbered:
            raise InputError(f"there is no reward structure {name or 1}", suggest(str(name), known))
        items = [
            (action[0] or "" if action else None, compiler.function(guard), compiler.function(value))
            for *action, guard, value in (item.children for item in numbered[str(name or 1)].children[1:])
            if not (action and kind == "instant")
        ]
        rewards = self._rewards(items) if self.space is None else self.space.rewards(items, compiler.places)
        argument = earning.children[0] if earning.children else None
        goal = self._where(argument) if kind == "earned" else frozenset()
        latest = None if argument is None or kind == "earned" else self._time(argument)
        return Property(kind, goal=goal, rewards=rewards, latest=latest)

    def _rewards(self, items: list[Earning]) -> tuple[Form, ...]:
        totals: list[Any] = [0] * len(self.states)
        for (action, guard, value), (place, state) in itertools.product(items, enumerate(self.states)):
            if truth(guard(state)):
                rates = [1] if action is None else [rate for label, _, rate in self.moves[place] if label == action]
                totals[place] += sum(rates) * value(state) if rates else 0
        return tuple(map(cache(Form.of), totals))


class _Dormant:
    """A catalogue in another process. Functions cannot be sent there, so it reads the text again when asked."""

    def __init__(self, text: str, options: Options) -> None:
        self._source = (text, options)
        self._catalogue: PrismCatalogue | None = None

    def property(self, text: str) -> Property:
        self._catalogue = self._catalogue or PrismCatalogue(*self._source)
        return self._catalogue.property(text)
