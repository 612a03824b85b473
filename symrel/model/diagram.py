"""A system as components and the logic that joins them."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

from symrel.algebra.form import Form
from symrel.errors import InputError, located, suggest
from symrel.model.component import Component
from symrel.model.logic import AtLeast, Logic, Not, Works, bottom_up, components_in
from symrel.model.quantities import CHANCE, RATE, SPAN, check_quantities


@dataclass(frozen=True)
class CommonCause:
    members: tuple[str, ...]
    beta: Form | None = field(default=None, metadata=CHANCE)
    rate: Form | None = field(default=None, metadata=RATE)

    def __post_init__(self) -> None:
        check_quantities(self)
        if (self.beta is None) == (self.rate is None):
            raise InputError("a common cause needs either 'beta' or 'rate', and not both")
        if not self.members or len(set(self.members)) < len(self.members):
            raise InputError("'members' must name components, each of them once")


@dataclass(frozen=True, eq=False)
class Diagram:
    components: tuple[Component, ...]
    logic: Logic
    crews: int | None = None
    common_cause: tuple[CommonCause, ...] = ()
    restore: tuple[Form, ...] = field(default=(), metadata=RATE)
    """The rate at which the whole system is made new: one rate, or one for each number of units down."""
    proof_test: Form | None = field(default=None, metadata=SPAN)
    about: str = ""

    def __post_init__(self) -> None:
        check_quantities(self)
        self._check_logic()
        if self.crews is not None and self.crews < 0:
            raise InputError("'crews' cannot be negative")
        units = sum(each.count for each in self.components if each.failure is not None)
        if len(self.restore) not in (0, 1, units):
            raise InputError(
                f"'restore' lists {len(self.restore)} rates", f"Give one for each of 1 to {units} units down."
            )
        for place, cause in enumerate(self.common_cause, 1):
            with located(f"common_cause[{place}]"):
                self._check_cause(cause)

    @cached_property
    def by_name(self) -> dict[str, Component]:
        return {component.name: component for component in self.components}

    @property
    def is_static(self) -> bool:
        return all(component.reliability is not None for component in self.components)

    @property
    def is_markov(self) -> bool:
        """Whether a chain is the natural picture of it: something is repaired, at a constant rate."""
        repaired = bool(self.restore) or any(each.repair for each in self.components)
        return repaired and not any(each.test_interval for each in self.components)

    @cached_property
    def has_negation(self) -> bool:
        return any(isinstance(node, Not) for node in bottom_up(self.logic))

    def _check_logic(self) -> None:
        for name in components_in(self.logic):
            if name not in self.by_name:
                raise InputError(f"'{name}' is not among the components", suggest(name, self.by_name))
        for node in bottom_up(AtLeast(0, [self.logic])):
            copies = {each: self.by_name[each.component] for each in node.inputs if isinstance(each, Works)}
            if isinstance(node, AtLeast) and node.inputs != (self.logic,):
                available = sum(copies[each].count if each in copies else 1 for each in node.inputs)
                if node.need > available:
                    raise InputError(f"atleast({node.need}, ...) has only {available} inputs, so it can never hold")
                continue
            for each in copies.values():
                if each.count > 1:
                    raise InputError(
                        f"'{each.name}' has {each.count} copies, and the logic does not say how many must work",
                        f"Write atleast(k, {each.name}) in 'structure'.",
                    )

    def _check_cause(self, cause: CommonCause) -> None:
        for name in cause.members:
            if name not in self.by_name:
                raise InputError(f"'{name}' is not among the components", suggest(name, self.by_name))
        members = [self.by_name[name] for name in cause.members]
        if cause.rate is not None and any(member.failure is None for member in members):
            raise InputError("a shock with a 'rate' needs members that have a 'failure' rate")
        if cause.beta is not None and len({(member.failure, member.reliability) for member in members}) > 1:
            raise InputError("'beta' needs members that fail alike", "For unlike members give the shock's 'rate'.")
