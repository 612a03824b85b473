"""The measures of a system whose chain is held in arrays. Each gives None where another method is better.

`exact` is the same measure by that other method, for more digits than floating point has.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from symrel.algebra.forms.form import Form
from symrel.formula.meaning.values import finite
from symrel.model.sparse import Arrays
from symrel.solve.chains.numeric import Numeric
from symrel.solve.steps import Result


class NumericSystem:
    def __init__(self, arrays: Arrays) -> None:
        self._chain, self._down = Numeric(arrays.moves, 0), frozenset(arrays.down.tolist())

    def availability(self, time: Form | None, exact: Callable[[], Result]) -> Result | None:
        """From the unavailability, which then keeps its relative precision."""
        down = self._chain.indicator(self._down)
        if time is None:
            return complement(self._chain.long_run(down))
        return complement(self._chain.at_time(down, time, False, lambda: 1 - finite(exact().value)))

    def survival(self, time: Form, exact: Callable[[], Result]) -> Result | None:
        return complement(self._chain.reached_by(self._down, time, lambda: 1 - finite(exact().value)))

    def mean_time(self) -> Result | None:
        return self._chain.earned_until(self._down, self._chain.indicator(self._down, inside=False))

    def frequency(self, time: Form | None, exact: Callable[[], Result]) -> Result | None:
        from symrel.solve.large.questions import rates_into  # SciPy is slow to load

        rates = rates_into(self._chain.moves, self._down)
        if time is None:
            return self._chain.long_run(rates)
        return self._chain.at_time(rates, time, False, lambda: finite(exact().value))


def complement(result: Result | None) -> Result | None:
    return result and replace(result, value=1 - finite(result.value))
