"""What one failure does to a dynamic module, in many of its states at once.

Each table has a column for each state, and a mask has one truth value for each.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from symrel.algebra.forms.form import Form
from symrel.algebra.polynomials.ratio import Ratio
from symrel.formats.galileo.elements import Element
from symrel.formats.galileo.tree import Tree, closure
from symrel.model.sparse import Array


class States(NamedTuple):
    """The first four have a row for each element, and a last one, always false, for elements outside the module."""

    failed: Array
    spent: Array
    """Priority gates that can no longer fail, and dependencies that took no effect."""
    active: Array
    """Spare modules, and dependencies that took effect."""
    spared: Array
    """Events that might have been failed at the start, and were not."""
    uses: Array
    """For each spare gate, the place of the input that it uses."""
    phases: Array
    """For each event with an Erlang law, how many phases it has passed."""

    def only(self, columns: Array) -> States:
        """A copy. `columns` are numbers."""
        return States(*(table.take(columns, axis=1) for table in self))

    @property
    def size(self) -> int:
        return int(self.failed.shape[1])


class Due(NamedTuple):
    """Something that happens at once, if it happens."""

    cause: Element
    chance: Form


Step = tuple[Array, Ratio | Due | None, States]
"""The columns that take it, what it is, and where it leads. None is where the `Due` before it does not happen."""
_OUTSIDE = -1


class Module:
    def __init__(self, tree: Tree, top: Element) -> None:
        self.tree, self.top = tree, top
        members = closure([top], tree.influences)
        order = [each for each in (*tree.order, *[top] * (top not in tree.order)) if each in members]
        self.constraints = [each for each in tree.constraints if each in members]
        self.row = {each: place for place, each in enumerate((*order, *self.constraints))}
        self.events = [each for each in order if each.kind == "event"]
        self.spares = {each: place for place, each in enumerate(each for each in order if each.kind == "spare")}
        self._above: dict[Element, list[Element]] = {event: [] for event in self.events}
        for gate in (each for each in order if each.inputs):
            for each in closure([gate], lambda each: each.inputs):
                self._above.get(each, []).append(gate)
        self._influences = [(self.row[each], self._rows(set(tree.influences(each)))) for each in members]
        self._roots = self._rows(tree.module.get(each, each) for each in self.row)
        self._phased = {each: place for place, each in enumerate(each for each in self.events if each.law)}
        self._claims: dict[Element, list[tuple[Element, int]]] = {}
        for spare in self.spares:
            for place, each in enumerate(spare.inputs):
                self._claims.setdefault(each, []).append((spare, place))
        if aged := next((each for each in self.events if each.law and each.law.kind != "erlang"), None):
            raise aged.error(
                f"'{aged.name}' has no constant rate, and the dynamic gates or constraints around it need one"
            )

    @property
    def start(self) -> States:
        flags = (np.zeros((len(self.row) + 1, 1), dtype=bool) for _ in range(4))
        most = max((len(each.inputs) for each in self.spares), default=0)
        uses = np.zeros((len(self.spares), 1), dtype=np.min_scalar_type(most))
        states = States._make([*flags, uses, np.zeros((len(self._phased), 1), dtype=np.uint16)])
        self._activate(states, None, np.ones(1, dtype=bool))
        return states

    def is_down(self, states: States) -> Array:
        return states.failed[self.row[self.top]]

    def essence(self, states: States) -> States:
        """Less whatever can no longer bear on the top event."""
        reached = self._reached(states)
        live, seen = reached & ~states.failed & ~states.spent, reached.copy()
        for row, root in enumerate(self._roots):
            seen[root] |= reached[row]
        return States(
            states.failed & seen,
            states.spent & seen,
            states.active & seen,
            states.spared & live,
            states.uses * live[self._rows(self.spares)],
            states.phases * live[self._rows(self._phased)],
        )

    def steps(self, states: States, in_listed_order: bool) -> Iterator[Step]:
        """What is due at once and, where nothing is, the failures. In the listed order only the first thing is due."""
        live = self._reached(states) & ~states.failed & ~states.spent
        is_calm = np.ones(states.size, dtype=bool)
        for columns, due, after, otherwise in self._due(states, live, is_calm if in_listed_order else is_calm.copy()):
            is_calm[columns] = False
            yield columns, due, after
            if due.chance.number != 1:
                yield columns, None, otherwise
        for event in self.events:
            if (may_fail := live[self.row[event]] & is_calm).any():
                rate, root = (event.law and event.law.rate) or event.rate, self.tree.module.get(event)
                is_active = may_fail if root is None else states.active[self.row.get(root, _OUTSIDE)]
                for own, mask in ((rate, may_fail & is_active), (rate * event.dormancy, may_fail & ~is_active)):
                    for columns, after in self._aged(states, live, event, mask) if own else ():
                        yield columns, own.held, after

    def _aged(self, states: States, live: Array, event: Element, mask: Array) -> Iterator[tuple[Array, States]]:
        """Each goes to its next phase, and fails from its last."""
        if event.law is not None:
            is_young = mask & (states.phases[self._phased[event]] + 1 != event.law["shape"].integer)
            older = states.only(columns := np.flatnonzero(is_young))
            older.phases[self._phased[event]] += 1
            yield columns, older
            mask = mask & ~is_young
        if mask.any():
            yield self._failing(states, live, event, mask)

    def _due(self, states: States, live: Array, is_open: Array) -> Iterator[tuple[Array, Due, States, States]]:
        """With the states if it happens, and if it does not. The caller may close states as it goes."""
        for event in self.events:
            row = self.row[event]
            if event.chance and (mask := is_open & live[row] & ~states.spared[row]).any():
                columns, after = self._failing(states, live, event, mask)
                (otherwise := states.only(columns)).spared[row] = True
                yield columns, Due(event, event.chance), after, otherwise
        for each in (each for each in self.constraints if each.kind == "fdep"):
            row = self.row[each]
            is_triggered = live[row] & states.failed[self.row[each.inputs[0]]]
            if each.chance is not None and each.chance.number != 1:  # one draw for all its events
                columns = np.flatnonzero(is_open & is_triggered & ~states.active[row])
                after, otherwise = states.only(columns), states.only(columns)
                after.active[row] = otherwise.spent[row] = True
                yield columns, Due(each, each.chance), after, otherwise
                is_triggered &= states.active[row]
            for event in each.inputs[1:]:
                if (mask := is_open & is_triggered & live[self.row.get(event, _OUTSIDE)]).any():
                    columns, after = self._failing(states, live, event, mask)
                    yield columns, Due(each, Form.of(1)), after, after

    def _failing(self, states: States, live: Array, event: Element, mask: Array) -> tuple[Array, States]:
        """Less the states in which a sequence or an exclusion forbids it."""
        columns = np.flatnonzero(mask)
        after, live = states.only(columns), live.take(columns, axis=1)
        failed, before = after.failed, after.failed.copy()
        failed[self.row[event]] = True
        for gate in self._above[event]:
            row, inputs = self.row[gate], self._rows(set(gate.inputs))
            fresh = (failed[inputs] & ~before[inputs]).sum(axis=0)
            if not (is_struck := live[row] & (fresh > 0)).any():
                continue
            down = failed[self._rows(gate.inputs)]
            if gate.kind == "vote":
                failed[row] |= is_struck & (down.sum(axis=0) >= gate.need)
            elif gate.kind == "spare":
                self._switch(after, live, gate, is_struck & down[after.uses[self.spares[gate]], np.arange(after.size)])
            else:
                is_pand = gate.kind.startswith("pand")
                is_broken = (_is_out_of_order(down) if is_pand else ~down[0]) | (gate.kind.endswith("<") & (fresh > 1))
                after.spent[row] |= is_struck & is_broken
                failed[row] |= is_struck & ~is_broken & (down.all(axis=0) | (not is_pand))
        is_forbidden = np.zeros(after.size, dtype=bool)
        for each in (each for each in self.tree.constrained[event] if each.kind in ("mutex", "seq")):
            down = failed[self._rows(each.inputs)]
            is_forbidden |= down.sum(axis=0) > 1 if each.kind == "mutex" else _is_out_of_order(down)
        allowed = np.flatnonzero(~is_forbidden)
        return (columns[allowed], after.only(allowed)) if is_forbidden.any() else (columns, after)

    def _switch(self, states: States, live: Array, gate: Element, mask: Array) -> None:
        """A spare gate takes its next free input, or fails."""
        uses, chosen = states.uses[self.spares[gate]], np.zeros(states.size, dtype=int)
        for place, each in reversed(list(enumerate(gate.inputs))):
            is_free = ~states.failed[self.row[each]] & (uses < place)
            for other, its_place in self._claims[each]:
                is_running = live[self.row[other]] & ~states.failed[self.row[other]]
                is_free &= ~(is_running & (states.uses[self.spares[other]] == its_place))
            chosen[is_free] = place
        states.failed[self.row[gate]] |= mask & (chosen == 0)
        uses[mask] = chosen[mask]
        if gate in self.tree.module:
            mask = mask & states.active[self.row.get(self.tree.module[gate], _OUTSIDE)]
        for place in set(chosen[mask].tolist()) - {0}:
            self._activate(states, gate.inputs[place], mask & (chosen == place))

    def _activate(self, states: States, root: Element | None, mask: Array) -> None:
        """A module's own spare gates activate what they use. None is the top module."""
        pending = [(root, mask)]
        while pending:
            root, mask = pending.pop()
            if root is not None:
                states.active[self.row[root]] |= mask
            for spare in (each for each in self.spares if self.tree.module.get(each) is root):
                is_running, uses = mask & ~states.failed[self.row[spare]], states.uses[self.spares[spare]]
                for place in set(uses[is_running].tolist()):
                    inner = is_running & (uses == place) & ~states.active[self.row[spare.inputs[place]]]
                    pending += [(spare.inputs[place], inner)] if inner.any() else []

    def _reached(self, states: States) -> Array:
        """What can still fail and matter, with the settled elements that it looks at."""
        is_open, reached, count = ~(states.failed | states.spent), np.zeros_like(states.failed), -1
        reached[self.row[self.top]] = True
        while count < (count := np.count_nonzero(reached)):
            for row, influences in self._influences:
                if influences:
                    reached[influences] |= reached[row] & is_open[row]
        return reached

    def _rows(self, elements: Iterable[Element]) -> list[int]:
        return [self.row.get(each, _OUTSIDE) for each in elements]


def _is_out_of_order(down: Array) -> Array:
    return (down[1:] & ~down[:-1]).any(axis=0)
