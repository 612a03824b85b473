"""Formulas as written, before any arithmetic."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any

from flint import fmpz


@dataclass(frozen=True, slots=True)
class Node:
    children: tuple[Node, ...] = ()
    column: int = field(default=0, compare=False, kw_only=True)


@dataclass(frozen=True, slots=True)
class Number(Node):
    """A non-negative decimal, kept as written because its last digit says how it was rounded."""

    text: str = field(kw_only=True)

    @property
    def last_place(self) -> Fraction:
        mantissa, _, exponent = self.text.lower().partition("e")
        return Fraction(10) ** (int(exponent or 0) - len(mantissa.partition(".")[2]))

    @property
    def value(self) -> Fraction:
        if len(self.text) < 20 and self.text.isdigit():
            return Fraction(int(self.text))
        digits = self.text.lower().partition("e")[0].replace(".", "")
        return int(fmpz(digits)) * self.last_place  # Python's int refuses very long text


@dataclass(frozen=True, slots=True)
class Name(Node):
    name: str = field(kw_only=True)


@dataclass(frozen=True, slots=True)
class Text(Node):
    """A quoted argument, such as the name of a state."""

    text: str = field(kw_only=True)


@dataclass(frozen=True, slots=True)
class Call(Node):
    name: str = field(kw_only=True)


@dataclass(frozen=True, slots=True)
class Sum(Node):
    """Subtracted terms are `Negative`."""


@dataclass(frozen=True, slots=True)
class Negative(Node):
    pass


@dataclass(frozen=True, slots=True)
class Product(Node):
    pass


@dataclass(frozen=True, slots=True)
class Quotient(Node):
    pass


@dataclass(frozen=True, slots=True)
class Power(Node):
    pass


@dataclass(frozen=True, slots=True)
class Arrow(Node):
    """`x -> a`, in a limit or a substitution."""


@dataclass(frozen=True, slots=True)
class Items(Node):
    """A list; a matrix is a list of rows."""


@dataclass(frozen=True, slots=True)
class Statement(Node):
    """`a = b <= c`: the sides are the children. In remarks, `<<` and `~~` compare orders of magnitude."""

    relations: tuple[str, ...] = field(kw_only=True)
    other_readings: tuple[str, ...] = field(default=(), compare=False, kw_only=True)
    """What else the author of the text may have meant."""


INFINITY = Name(name="oo")
PI = Name(name="π")
"""A user's names are spelt out, so a parameter that is called pi is never taken for this."""


def number(value: Fraction | int) -> Node:
    top: Node = Number(text=str(fmpz(abs(value.numerator))))
    if value.denominator != 1:
        top = Quotient((top, number(value.denominator)))
    return Negative((top,)) if value < 0 else top


def decimal_node(text: str) -> Node:
    size = INFINITY if text.endswith("inf") else Number(text=text.lstrip("-"))
    return Negative((size,)) if text.startswith("-") else size


def call(name: str, *arguments: Node) -> Call:
    return Call(arguments, name=name)


def equation(*sides: Node, relation: str = "=") -> Statement:
    return Statement(sides, relations=(relation,) * (len(sides) - 1))


def negative(node: Node) -> Node:
    return node.children[0] if isinstance(node, Negative) else Negative((node,))


def added(terms: list[Node]) -> Node:
    flat = [inner for term in terms for inner in (term.children if isinstance(term, Sum) else (term,))]
    return Sum(tuple(flat)) if len(flat) > 1 else flat[0] if flat else number(0)


def multiplied(factors: list[Node]) -> Node:
    flat = [inner for each in factors for inner in (each.children if isinstance(each, Product) else (each,))]
    return Product(tuple(flat)) if len(flat) > 1 else flat[0] if flat else number(1)


def walk(node: Node) -> Iterator[Node]:
    """The node and all below it, in reading order."""
    pending = [node]
    while pending:
        current = pending.pop()
        yield current
        if current.children:
            pending += current.children[::-1]


def rewritten(node: Node, change: Callable[[Node], Node | None]) -> Node:
    """A copy with each outermost node for which `change` has an answer replaced by that answer."""
    changed = change(node)
    if changed is not None or not node.children:
        return changed or node
    return replace(node, children=tuple(rewritten(child, change) for child in node.children))


def replaced(node: Node, new: Mapping[Any, Node]) -> Node:
    """A copy with these parts changed wherever they stand, bound or not."""
    return rewritten(node, new.get)
