"""The distribution of a life or a delay, as a study gives it."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from symrel.formats.study.formulas import FormulaReader
from symrel.formats.study.table import Table, choice
from symrel.model.law import LAWS, Law

_KEYS = tuple(dict.fromkeys(key for keys in LAWS.values() for key in keys))


def read_law(data: Any, formulas: FormulaReader) -> Law:
    """A bare time is fixed, and a bare rate or distribution function needs no 'law'."""
    if not isinstance(data, Mapping):
        return Law("fixed", time=formulas.form(data))
    table = Table(data, ("law", *_KEYS))
    implied = "given" if "cdf" in table else "exponential" if set(data) == {"rate"} else None
    kind = table.need("law", choice(*LAWS)) if implied is None or "law" in table else implied
    return Law(kind, **{key: table.get(key, formulas.curve if key == "cdf" else formulas.form) for key in _KEYS})
