"""State elimination without subtraction (Grassmann, Taksar and Heyman), on integer polynomials.

Row i stands for   x_i * (sum of its moves) = (its rewards) + sum over moves j of rate_ij * x_j.
Mean times, long-run averages, absorption probabilities and Laplace transforms all have this shape.
Nothing is ever subtracted, and each row is kept free of common factors, so nothing swells.
"""

from __future__ import annotations

import heapq
import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from typing import cast

from flint import fmpq_mat, fmpz_mat

from symrel.algebra.ratio import Ratio, common_ring, over_common_denominator
from symrel.algebra.ring import Polynomial, Ring, ring_of
from symrel.build.markov import Row
from symrel.errors import LimitError

_LARGEST_DENSE = 5000
_Cells = dict[int, Polynomial]


@dataclass(frozen=True)
class Budget:
    """How much work a closed form may take, counted in products of two terms."""

    work: float = 2e11
    terms: int = 2_000_000
    """An answer that may have more terms than this is given up after a small part of the work."""


class TooLargeError(LimitError):
    """The closed form would not fit the budget."""


def eliminated(moves: Mapping[int, Row], rewards: Mapping[int, Row], keep: int, budget: Budget) -> tuple[Row, Row]:
    """The moves and rewards of `keep`, up to one common factor, once every other row is substituted away.

    A move to a number that has no row is an exit, where x is 0. Reward columns are numbered apart.
    """
    rows = {state: _joined(row, rewards.get(state, {})) for state, row in moves.items()}
    ring = common_ring(value for row in rows.values() for value in row.values())
    cells = {
        state: dict(zip(row, over_common_denominator(list(row.values()), ring)[0], strict=True))
        for state, row in rows.items()
    }
    if not ring.generators and _fills_in(cells):
        last = _by_dense_solve(cells, keep, ring)
    elif len(cells) > 8 and (degrees := _homogeneous_degrees(cells)):
        last = _with_one_rate_fixed(cells, keep, ring, degrees, budget)
    else:
        last = _Elimination(cells, keep, _budget_for(cells, ring, budget)).run()
    values = {column: Ratio(ring, polynomial) for column, polynomial in last.items()}
    return (
        {column: value for column, value in values.items() if column >= 0},
        {~column: value for column, value in values.items() if column < 0},
    )


def _joined(moves: Row, rewards: Row) -> Row:
    return {**moves, **{~column: value for column, value in rewards.items()}}


def _budget_for(rows: Mapping[int, _Cells], ring: Ring, budget: Budget) -> Budget:
    """A determinant of n rows in v rates can have C(n + v - 1, v - 1) terms. Sparse chains have far fewer."""
    variables = max(len(ring.generators), 1)
    possible = math.comb(len(rows) + variables - 1, variables - 1)
    if possible <= budget.terms:
        return budget
    return Budget(min(budget.work / 100, math.inf if len(rows) < 40 else 5e6), budget.terms // 100)


def _homogeneous_degrees(rows: Mapping[int, _Cells]) -> dict[int, int]:
    """If all moves of a row have one degree: each reward column's degree above it, and 0 for column 0."""
    degrees = {0: 0}
    for row in rows.values():
        found = {column: {sum(powers) for powers in value.monoms()} for column, value in row.items()}
        base = max((min(each) for column, each in found.items() if column >= 0), default=0)
        for column, each in found.items():
            if len(each) > 1 or degrees.setdefault(min(column, 0), min(each) - base) != min(each) - base:
                return {}
    return degrees


def _with_one_rate_fixed(
    rows: dict[int, _Cells], keep: int, ring: Ring, degrees: dict[int, int], budget: Budget
) -> _Cells:
    """A change of the unit of time sets one rate to 1, and the degrees tell afterwards where it was."""
    uses = [
        sum(value.degrees()[place] > 0 for row in rows.values() for value in row.values())
        for place in range(len(ring.generators))
    ]
    if not any(uses):
        return _Elimination(rows, keep, _budget_for(rows, ring, budget)).run()
    fixed = uses.index(max(uses))
    smaller = ring_of(each for place, each in enumerate(ring.generators) if place != fixed)
    without = {
        state: {column: smaller.adopt(value.subs({fixed: 1}), ring) for column, value in row.items()}
        for state, row in rows.items()
    }
    last = _Elimination(without, keep, _budget_for(rows, ring, budget)).run()
    top = max((int(value.total_degree()) - degrees[min(column, 0)] for column, value in last.items()), default=0)
    return {
        column: ring.context.from_dict(
            {
                (*powers[:fixed], top + degrees[min(column, 0)] - sum(powers), *powers[fixed:]): each
                for powers, each in value.terms()
            }
        )
        for column, value in last.items()
    }


def _fills_in(rows: Mapping[int, _Cells]) -> bool:
    """Whether elimination would make the rows dense, judged by how far the moves reach."""
    reach = sum(
        max((abs(column - state) for column in row if column in rows), default=0) for state, row in rows.items()
    )
    return len(rows) <= _LARGEST_DENSE and reach > 12 * len(rows)


def _by_dense_solve(rows: dict[int, _Cells], keep: int, ring: Ring) -> _Cells:
    """The same for plain numbers, by FLINT's p-adic solver: first the time spent in each other state."""
    others = {state: place for place, state in enumerate(each for each in rows if each != keep)}
    matrix, entering = fmpz_mat(len(others), len(others)), fmpz_mat(len(others), 1)
    for state, row in rows.items():
        for column, value in row.items():
            number = value.leading_coefficient()
            if state == keep and column in others:
                entering[others[column], 0] = number
            elif state != keep and column >= 0:
                matrix[others[state], others[state]] += number
                if column in others:
                    matrix[others[column], others[state]] -= number
    times, scale = cast(fmpq_mat, matrix.solve(entering)).numer_denom()
    last: _Cells = defaultdict(lambda: ring.context.constant(0))
    for state, row in rows.items():
        for column, value in row.items():
            if column not in rows:
                last[column] += value * (scale if state == keep else times[others[state], 0])
    return last


class _Elimination:
    def __init__(self, rows: dict[int, _Cells], keep: int, budget: Budget) -> None:
        self.rows = rows
        self.keep = keep
        self.allowance = budget.work
        self.most_terms = budget.terms
        self.size = len(rows)
        self.sources: dict[int, set[int]] = defaultdict(set)
        for state, row in rows.items():
            row.pop(state, None)
            for column in row:
                self.sources[column].add(state)

    def run(self) -> _Cells:
        queue = [self._priority(state) for state in self.rows if state != self.keep]
        heapq.heapify(queue)
        while queue:
            entry = heapq.heappop(queue)
            state = -entry[1]
            if state in self.rows and entry == self._priority(state):
                for neighbour in self._remove(state):
                    if neighbour != self.keep and neighbour in self.rows:
                        heapq.heappush(queue, self._priority(neighbour))
        return self.rows[self.keep]

    def _priority(self, state: int) -> tuple[int, int]:
        """Markowitz's rule, which beat ordering by terms, by degree and by depth on the benchmarks."""
        return len(self.rows[state]) * len(self.sources[state]), -state

    def _remove(self, state: int) -> set[int]:
        pivot = self.rows.pop(state)
        first, *others = (value for column, value in pivot.items() if column >= 0)
        leaving = sum(others, first)
        self._spend(math.inf if len(leaving) > self.most_terms else 0)
        sources = self.sources.pop(state, set())
        for column in pivot:
            self.sources[column].discard(state)
        for source in sources:
            row = self.rows[source]
            entering = row.pop(state)
            common = leaving.gcd(entering)
            stay, enter = leaving / common, entering / common
            self._spend(len(stay) * sum(map(len, row.values())) + len(enter) * sum(map(len, pivot.values())))
            if not stay.is_one():
                for column in row:
                    row[column] *= stay
            for column, value in pivot.items():
                if column != source:
                    row[column] = row[column] + enter * value if column in row else enter * value
                    self.sources[column].add(source)
            _make_primitive(row)
        return {*sources, *pivot}

    def _spend(self, work: float) -> None:
        self.allowance -= work + 300  # a step costs about this much however small its polynomials are
        if self.allowance < 0:
            raise TooLargeError(
                f"the closed form for {self.size:,} states in these parameters is too large to be of use",
                "Give parameters values with --at, or ask for leading terms with --small.",
            )


def _make_primitive(row: _Cells) -> None:
    common = None
    for value in sorted(row.values(), key=len):
        common = value if common is None else common.gcd(value)
        if common.is_one():
            return
    if common is not None and not common.is_zero():
        for column in row:
            row[column] /= common
