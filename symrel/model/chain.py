"""A system as a continuous-time Markov chain, state by state."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

from symrel.algebra.form import Form
from symrel.errors import InputError, suggest
from symrel.model.quantities import RATE, SPAN, check_quantities


@dataclass(frozen=True)
class Transition:
    source: str
    target: str
    rate: Form = field(metadata=RATE)

    def __post_init__(self) -> None:
        check_quantities(self)
        if self.source == self.target:
            raise InputError(f"a transition from '{self.source}' to itself changes nothing", "Remove it.")


@dataclass(frozen=True, eq=False)
class Chain:
    transitions: tuple[Transition, ...]
    initial: str
    down: tuple[str, ...] = ()
    proof_test: Form | None = field(default=None, metadata=SPAN)
    about: str = ""

    def __post_init__(self) -> None:
        check_quantities(self)
        for key, names in (("initial", (self.initial,)), ("down", self.down)):
            for name in names:
                if name not in self.states:
                    raise InputError(f"'{key}' names '{name}', which is in no transition", suggest(name, self.states))

    @cached_property
    def states(self) -> dict[str, int]:
        """Each state's number, in the order of first mention."""
        names = dict.fromkeys(name for each in self.transitions for name in (each.source, each.target))
        return {name: place for place, name in enumerate(names)}
