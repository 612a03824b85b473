"""A PRISM file as a chain that can be asked for properties."""

from __future__ import annotations

from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from symrel.algebra.form import Form
from symrel.errors import InputError, suggest
from symrel.formats.files import read_text
from symrel.formats.imported import Imported, Options
from symrel.formats.prism.exploration import explored
from symrel.formats.prism.expressions import truth
from symrel.formats.prism.program import Program
from symrel.formats.prism.syntax import parsed
from symrel.model.chain import Chain, Transition
from symrel.model.property import Property


def read_prism(path: Path, options: Options) -> Imported:
    catalogue = PrismCatalogue(read_text(path), options)
    program, form = catalogue.program, cache(Form.of)
    names = [
        ",".join(f"{name}={str(value).lower()}" for name, value in zip(program.variables, state, strict=True)) or "0"
        for state in catalogue.states
    ]
    moves = (
        Transition(names[at], names[to], form(rate))
        for at, row in enumerate(catalogue.moves)
        for _, to, rate in row
        if to != at
    )
    label = options.down or '"down"' * ('"down"' in program.compiler.labels)
    down = catalogue.states_with(f'"{label}"' if f'"{label}"' in program.compiler.labels else label) if label else ()
    chain = Chain(
        tuple(moves), names[0], tuple(names[each] for each in sorted(down)), names=tuple(names), catalogue=catalogue
    )
    return Imported(chain, tuple(program.parameters.values()))


class PrismCatalogue:
    def __init__(self, text: str, options: Options) -> None:
        self._source = (text, options)
        self.program = Program(text, options)
        self.states, self.moves = explored(self.program)
        self._known: dict[str, Property] = {}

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
            if parts[0] not in ("state", "first"):
                raise InputError(f"the filter '{parts[0]}' is not supported")
            return replace(self._query(parts[1]), start=self._one_state(start, parts[0] == "first"))
        if start is not None and start.children[1:]:
            raise InputError(f"the filter '{start.children[1]}' is not supported")
        if query.data == "steady":
            holds = self._where(parts[0])
            asked = Property("average", rewards=tuple(Form.of(each in holds) for each in range(len(self.states))))
        elif query.data == "time_query":
            asked = Property("earned", goal=self._where(parts[0]), rewards=(Form.of(1),) * len(self.states))
        else:
            asked = self._path(parts[0]) if query.data == "probability" else self._earning(*parts)
        return asked if start is None else replace(asked, start=self._one_state(start.children[0], False))

    def _one_state(self, condition: Any, takes_first: bool) -> int:
        found = self._where(condition) if condition is not None else frozenset(range(len(self.states)))
        if not found or (len(found) > 1 and not takes_first):
            raise InputError(f"the filter holds in {len(found):,} states, and one is wanted")
        return min(found, key=self.states.__getitem__)

    def _where(self, condition: Any) -> frozenset[int]:
        function = self.program.compiler.function(condition)
        return frozenset(place for place, state in enumerate(self.states) if truth(function(state)))

    def _time(self, tree: Any) -> Form:
        compiler = self.program.compiler
        compiler.is_open = True
        try:
            return Form.of(compiler.constant(tree))
        finally:
            compiler.is_open = False

    def _path(self, path: Any) -> Property:
        *through, bound, last = path.children
        everywhere, goal = frozenset(range(len(self.states))), self._where(last)
        times = [] if bound is None else list(map(self._time, bound.children))
        kind = "" if bound is None else str(bound.data)
        if kind.startswith("strictly") and not times[0]:  # at any other time, strictness changes nothing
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
        totals: list[Any] = [0] * len(self.states)
        for item in numbered[str(name or 1)].children[1:]:
            *action, guard, value = item.children
            function = compiler.function(value)
            for state in () if action and kind == "instant" else self._where(guard):
                rates = [rate for label, _, rate in self.moves[state] if label == (action[0] or "")] if action else [1]
                totals[state] += sum(rates) * function(self.states[state]) if rates else 0
        argument = earning.children[0] if earning.children else None
        goal = self._where(argument) if kind == "earned" else frozenset()
        latest = None if argument is None or kind == "earned" else self._time(argument)
        return Property(kind, goal=goal, rewards=tuple(map(cache(Form.of), totals)), latest=latest)


class _Dormant:
    """A catalogue in another process. Functions cannot be sent there, so it reads the text again when asked."""

    def __init__(self, text: str, options: Options) -> None:
        self._source = (text, options)
        self._catalogue: PrismCatalogue | None = None

    def property(self, text: str) -> Property:
        self._catalogue = self._catalogue or PrismCatalogue(*self._source)
        return self._catalogue.property(text)
