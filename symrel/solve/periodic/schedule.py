"""The repeating cycle of a set of tests, cut into phases in which nothing is scheduled."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

from symrel.algebra.forms.form import Form
from symrel.algebra.regions.region import Condition, Region
from symrel.algebra.regions.signs import in_order, is_at_most, sign_up_to_edge
from symrel.algebra.regions.whole_parts import floor_in
from symrel.compiler.chains.phases import PROOF, Outage, Test
from symrel.errors import LimitError, UndecidedError
from symrel.formula.meaning.expression import shown
from symrel.limits import MOST_TESTS

_MOST_SKIPPED = 12


@dataclass(frozen=True)
class Phase:
    start: Form
    length: Form
    outage: Outage
    tests: tuple[Test, ...]
    """Those that act at its end."""


class Schedule:
    def __init__(self, tests: Collection[Test], region: Region) -> None:
        self.tests = tests
        self.region = region
        self.period = _common_period(tests)
        starts: dict[Form, list[Test]] = {self.period: []}
        ends: dict[Form, list[Test]] = {}
        for test in tests:
            for instant in self._instants(test):
                starts.setdefault(instant or self.period, []).append(test)
                if test.duration:
                    ends.setdefault(instant + test.duration, []).append(test)
        instants = [*in_order(sorted((starts | ends).keys() - {self.period}, key=repr), region), self.period]
        if ends or any(0 < test.place < PROOF for test in tests):
            for earlier, later in pairwise(instants):  # the order of events matters, so a tie is a case of its own
                sign_up_to_edge(later - earlier, region)
        self.phases: list[Phase] = []
        now, outage = Form.of(0), frozenset(test for test in starts[self.period] if test.duration)
        for instant in instants:
            acting = tuple(sorted(starts.get(instant, ()), key=lambda test: test.place))
            self.phases.append(Phase(now, instant - now, outage, acting))
            now, outage = instant, outage.difference(ends.get(instant, ())).union(t for t in acting if t.duration)

    def place(self, time: Form) -> tuple[Form, list[tuple[int, Form, Form]]]:
        """The number of whole cycles; and each phase that may hold the time, with 1 if it does and the time into it."""
        self.check_start()
        cycles = floor_in(time / self.period, self.region)
        begun = [floor_in((time - each.start) / self.period, self.region) - cycles + 1 for each in self.phases[1:]]
        weights = [this - following for this, following in zip([Form.of(1), *begun], [*begun, Form.of(0)], strict=True)]
        into = time - cycles * self.period
        return cycles, [(k, weight, into - self.phases[k].start) for k, weight in enumerate(weights) if weight]

    def numeric_place(self, time: Form) -> tuple[int, int, Form]:
        """For a number: the whole cycles before it, its phase, and the time since that began."""
        cycles, places = self.place(time)
        if cycles.integer is None or len(places) > 1:
            raise UndecidedError("this time is too close to a test to tell on which side it lies")
        return cycles.integer, places[0][0], places[0][2]

    def check_start(self) -> None:
        """Only the long run is the same whether or not the first tests are left out."""
        for test in self.tests:
            first = self._first(test)
            if first != test.offset and (first or test.duration or test.offset != test.interval):
                raise UndecidedError("this measure needs each test's offset to lie within its first interval")

    def _instants(self, test: Test) -> Iterator[Form]:
        first = self._first(test)
        return (first + test.interval * count for count in range((self.period / test.interval).integer or 0))

    def _first(self, test: Test) -> Form:
        """The offset, less whole intervals."""
        share, first = (test.offset / test.interval).number, test.offset
        if share is not None:
            return test.interval * (share % 1)
        for _ in range(_MOST_SKIPPED):
            room = test.interval - test.duration - first
            if Condition(room, ">=") in self.region.conditions or is_at_most(Form.of(0), room, self.region):
                return first
            first -= test.interval
            if not is_at_most(Form.of(0), first, self.region):
                break
        raise UndecidedError("a test must end within its interval")


def _common_period(tests: Collection[Test]) -> Form:
    base, shares = next(iter(tests)).interval, list[Fraction]()
    for test in tests:
        share = (test.interval / base).number
        if share is None:
            raise UndecidedError(
                f"the test intervals {shown(base)} and {shown(test.interval)} have no common cycle as written",
                "Write one as a multiple of the other, or give them values with --at.",
            )
        shares.append(share)
    multiple = math.lcm(*(share.numerator for share in shares))
    if sum(multiple / share for share in shares) > MOST_TESTS:
        raise LimitError(f"the common cycle of the test intervals holds more than {MOST_TESTS:,} tests")
    return base * multiple
