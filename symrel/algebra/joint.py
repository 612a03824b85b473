"""Limits that every path must agree on."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

from symrel.algebra.asymptotics import SMALL
from symrel.algebra.form import Form
from symrel.algebra.generators import Symbol
from symrel.algebra.infinity import Extended
from symrel.algebra.limits import Limit, approach, limit_along
from symrel.algebra.region import Region
from symrel.errors import UndecidedError, UndefinedError


@dataclass(frozen=True)
class Approach:
    symbol: Symbol
    target: Extended
    sides: tuple[int, ...] = (1,)


def limit(form: Form, approaches: Sequence[Approach], region: Region) -> Limit:
    moving = [each for each in approaches if each.symbol in form.symbols]
    if not moving:
        return Limit(form)
    if len(moving) > 1:
        raise UndecidedError("joint limits are not supported")
    [only] = moving
    found = [limit_along(form, {only.symbol: approach(only.target, Form.of(SMALL), side)}, region) for side in only.sides]
    if found[0].value != found[-1].value:
        raise UndefinedError("the limits from the two sides differ")
    return Limit(found[0].value, tuple(itertools.chain.from_iterable(each.assumed for each in found)))
