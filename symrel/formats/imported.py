"""What a reader of another tool's format is given, and what it gives back."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import lru_cache

from symrel.algebra.form import Form
from symrel.errors import InputError
from symrel.formula.functions import USAGE
from symrel.formula.parser import read_formula, read_name
from symrel.formula.tree import Number
from symrel.model.measures import MEASURES, Model
from symrel.model.study import Parameter


@dataclass(frozen=True)
class Options:
    top: str = ""
    events: str = "given"
    """Or "symbols", for one symbol each; or "one", for the symbol q."""
    order: str = ""
    """"listed" lets dependent failures happen in the order in which they are listed."""
    constants: Mapping[str, Form] = field(default_factory=dict)
    free: tuple[str, ...] = ()
    down: str = ""


@dataclass(frozen=True)
class Imported:
    model: Model
    parameters: tuple[Parameter, ...] = ()


class Names:
    """A file's names as names that a formula can use, no two alike."""

    def __init__(self) -> None:
        self.known: dict[str, str] = {}
        self._taken = {"t", "s", "oo", "inf", "infinity", "ln", *USAGE, *MEASURES}

    def __getitem__(self, given: str) -> str:
        if given not in self.known:
            name = re.sub(r"[^A-Za-z0-9]+", "_", given).strip("_") or "x"
            name = read_name(name if name[0].isalpha() and name != "oo" else f"x_{name}")
            self.known[given] = next(
                each for k in range(len(self._taken) + 1) if (each := name + f"_{k}" * bool(k)) not in self._taken
            )
            self._taken.add(self.known[given])
        return self.known[given]


@lru_cache(maxsize=4096)
def decimal(text: str) -> Form:
    """Exactly the number that is written."""
    match = re.fullmatch(r"([-+]?)((?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)", text.strip(), re.ASCII)
    node = read_formula(match[2]) if match else None
    if not (match and isinstance(node, Number)):
        raise InputError(f"'{text[:40]}' is not a number", "Decimals are written with a point." * ("," in text))
    return Form.of(-node.value if match[1] == "-" else node.value)
