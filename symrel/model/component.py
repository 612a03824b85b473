"""One kind of component, and the ways in which it fails."""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import IntEnum

from symrel.algebra.form import Form
from symrel.errors import InputError
from symrel.model.quantities import CHANCE, DURATION, RATE, SPAN, check_quantities

MOST_COPIES = 10_000


class Mode(IntEnum):
    """The condition of one unit."""

    UP = 0
    DOWN = 1
    """Failed, and known to be."""
    HIDDEN = 2
    """Failed, until a test or a demand finds it."""
    ABSENT = 3
    """Out from the start and for good, as a component with a plain probability can be."""


@dataclass(frozen=True)
class Component:
    name: str
    count: int = 1
    reliability: Form | None = field(default=None, metadata=CHANCE)
    failure: Form | None = field(default=None, metadata=RATE)
    repair: Form | None = field(default=None, metadata=RATE)
    test_interval: Form | None = field(default=None, metadata=SPAN)
    test_offset: Form | None = field(default=None, metadata=DURATION)

    def __post_init__(self) -> None:
        check_quantities(self)
        if not 1 <= self.count <= MOST_COPIES:
            raise InputError(f"count must be between 1 and {MOST_COPIES:,}")
        if (self.reliability is None) == (self.failure is None):
            raise InputError("a component needs either 'reliability' or 'failure', and not both")
        for key, needed in (("repair", "failure"), ("test_interval", "failure"), ("test_offset", "test_interval")):
            if getattr(self, key) is not None and getattr(self, needed) is None:
                raise InputError(f"'{key}' means nothing without '{needed}'")
        if self.test_interval is not None and self.repair is not None:
            raise InputError("'test_interval' restores a component at once, so 'repair' would have nothing to do")

    @property
    def unit_names(self) -> list[str]:
        return [self.name] if self.count == 1 else [f"{self.name}_{copy + 1}" for copy in range(self.count)]

    @property
    def is_renewed(self) -> bool:
        return bool(self.repair) or self.test_interval is not None
