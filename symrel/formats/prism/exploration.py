"""The states that a program can reach, and the moves between them."""

from __future__ import annotations

import itertools
import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from symrel.algebra.form import Form
from symrel.errors import InputError, LimitError, located
from symrel.formats.prism.expressions import State, definite, truth
from symrel.formats.prism.program import Command, Program
from symrel.limits import MOST_STATES

Move = tuple[str, int, Any]
"""The action, the number of the target, and the rate."""


def explored(program: Program) -> tuple[list[State], list[list[Move]]]:
    alone, shared = list[Command](), defaultdict[str, dict[str, list[Command]]](dict)
    for command in program.commands:
        (shared[command.action].setdefault(command.module, []) if command.action else alone).append(command)
    groups = [("", [alone]), *((action, list(modules.values())) for action, modules in shared.items())]
    states, number, moves = [program.initial], {program.initial: 0}, []
    for state in states:
        row = []
        for action, modules in groups:
            for target, rate in _synchronised(program, modules, state):
                if target not in number:
                    number[target] = len(states)
                    states.append(target)
                row.append((action, number[target], rate))
        moves.append(row)
        if len(states) > MOST_STATES:
            raise LimitError(f"the chain has more than {MOST_STATES:,} states", "Give its constants smaller values.")
    return states, moves


def _synchronised(program: Program, modules: list[list[Command]], state: State) -> Iterator[tuple[State, Any]]:
    """One enabled branch of each module moves at once, at the product of their rates."""
    enabled = []
    try:
        for commands in modules:
            found = []
            for command in commands:
                if (holds := command.guard(state)) is not False and truth(holds):
                    found += [(command, rate(state), updates) for rate, updates in command.branches]
            if not found:
                return
            enabled.append(found)
        for chosen in itertools.product(*enabled):
            command, first, _ = chosen[0]
            if not (rate := math.prod((each for _, each, _ in chosen[1:]), start=first)):
                continue
            if rate.evident_sign() == -1 if isinstance(rate, Form) else rate < 0:
                raise InputError("its rate is negative")
            target = list(state)
            for command, _, updates in chosen:  # noqa: B007
                for place, function in updates:
                    target[place] = _checked(program, place, definite(function(state)))
            yield tuple(target), rate
    except InputError:
        with located(f"the command at line {command.line}"):
            raise


def _checked(program: Program, place: int, value: Any) -> Any:
    allowed = program.ranges[place]
    if allowed is None:
        return truth(value)
    if isinstance(value, bool) or value != int(value) or int(value) not in allowed:
        raise InputError(f"it sets '{list(program.variables)[place]}' to {value}, which is outside its range")
    return int(value)
