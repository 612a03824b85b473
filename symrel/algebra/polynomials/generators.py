"""The variables of our polynomials: symbols, and atoms such as log(x) that no polynomial can express.

An atom's arguments are forms, and a form is built of polynomials in atoms. That recursion is the mathematics itself,
so this is the one place that names a module above it, and it does so for types only.
"""

from __future__ import annotations

import itertools
import re
from collections.abc import Callable
from enum import StrEnum
from functools import lru_cache
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from flint import acb

    from symrel.algebra.forms.form import Form


class Generator:
    """A polynomial variable. Its key is its identity, and sorts an atom after all that it contains."""

    __slots__ = ("_hash", "key", "positive", "symbols")
    key: tuple[int, str]
    positive: bool
    symbols: frozenset[Symbol]
    _hash: int

    def __eq__(self, other: object) -> bool:
        return self is other or (isinstance(other, Generator) and self.key == other.key)

    def __hash__(self) -> int:
        return self._hash

    def __lt__(self, other: Generator) -> bool:
        return self.key < other.key


class Symbol(Generator):
    """A real variable, by default one that is never negative."""

    __slots__ = ("name",)

    def __init__(self, name: str, positive: bool = True) -> None:
        self.name = name
        self.positive = positive
        self.key = (0, f"{_padded(name)} {name} {positive}")
        self._hash = hash(self.key)
        self.symbols = frozenset([self])

    def __reduce__(self) -> tuple[type[Symbol], tuple[str, bool]]:
        return Symbol, (self.name, self.positive)

    def __repr__(self) -> str:
        return self.name if self.positive else f"{self.name}~"


@lru_cache(maxsize=4096)
def _padded(name: str) -> str:
    """So that l2 sorts before l10."""
    return re.sub(r"\d+", lambda digits: digits[0].rjust(9, "0"), name)


class Kind(StrEnum):
    SQRT = "sqrt"
    """The principal square root of a polynomial."""
    LOG = "log"
    ABS = "abs"
    FLOOR = "floor"
    GAMMA = "gamma"
    ERF = "erf"
    LAMBERT = "lambertw"
    LOWER_GAMMA = "lowergamma"
    TRANSFORM = "transform"
    """See `LawTransform`."""
    MODE = "mode"
    """The inverse Laplace transform of s^index / P(s). Arguments: the time, then the coefficients of the
    monic, irreducible P below its leading one, lowest first."""
    INTEGRAL = "integral"
    """Arguments: integrand, lower bound and, unless it is infinite, upper bound."""
    SUM = "sum"
    """f(start) + f(start + step) + ... without end. Arguments: f, start, step."""
    ZERO = "root"
    """The one zero of f between two rational bounds, where f changes sign. Arguments: f and the finite bounds."""
    CERTIFIED = "certified"
    """A constant with no closed form; see `Certified`."""
    PACKED = "packed"
    """A long constant that cannot be cancelled, kept as one variable so that it stops swelling."""
    HELD = "held"
    """Any form, standing in as one variable where only polynomials will do."""


BINDING = (Kind.INTEGRAL, Kind.SUM, Kind.ZERO)
"""The first argument of these is a function of the bound variable that their index names."""


class Atom(Generator):
    """A function of forms, treated as one more variable."""

    __slots__ = ("arguments", "index", "kind")

    def __init__(self, kind: Kind, arguments: tuple[Form, ...], index: int = 0, positive: bool = False) -> None:
        self.kind = kind
        self.arguments = arguments
        self.index = index
        self.positive = positive
        depth = max((inner.key[0] for form in arguments for inner in form.generators), default=0)
        self.key = (depth + 1, f"{kind}{index or ''}{arguments!r}")
        self._hash = hash(self.key)
        self.symbols = frozenset().union(*(form.symbols for form in arguments))
        if kind in BINDING:
            self.symbols -= {bound_variable(index)}

    def __reduce__(self) -> tuple[Any, ...]:
        return Atom, (self.kind, self.arguments, self.index, self.positive)

    def __repr__(self) -> str:
        return self.key[1]


class Certified(Atom):
    """A real constant that `compute` encloses at the working precision. `source` says how to write it."""

    __slots__ = ("compute", "source")
    _serials = itertools.count()

    def __init__(self, compute: Callable[[], acb], source: object = None) -> None:
        super().__init__(Kind.CERTIFIED, (), next(self._serials))
        self.compute = compute
        self.source = source


class LawTransform(Atom):
    """The derivative with that index of the Laplace-Stieltjes transform of any law.

    Arguments: the place, the law's mean, and the parameter that stands for the law; see `sample_laws`.
    """

    __slots__ = ("name",)

    def __init__(self, name: str, arguments: tuple[Form, ...], index: int, positive: bool) -> None:
        super().__init__(Kind.TRANSFORM, arguments, index, positive)
        self.name = name

    def __reduce__(self) -> tuple[Any, ...]:
        return LawTransform, (self.name, self.arguments, self.index, self.positive)


def is_evidently_real(atom: Atom) -> bool:
    """A root or a logarithm is real only where its argument is not negative."""
    if atom.kind in (Kind.SQRT, Kind.LOG):
        return atom.arguments[0].evident_sign() == 1
    if atom.kind in (Kind.LAMBERT, Kind.LOWER_GAMMA):
        return atom.positive
    return all(
        is_evidently_real(inner) for form in atom.arguments for inner in form.generators if isinstance(inner, Atom)
    )


def bound_variable(index: int) -> Symbol:
    """The bound variable of the atom with that index. No user's name starts with '#'."""
    return Symbol(f"#x{index}")


def is_atom(generator: Generator, kind: Kind) -> bool:
    return isinstance(generator, Atom) and generator.kind is kind
