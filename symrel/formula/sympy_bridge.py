"""Trees to and from SymPy expressions, node by node. No text passes through SymPy."""

from __future__ import annotations

import re
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import sympy

from symrel.errors import InputError
from symrel.formula.parser import read_name
from symrel.formula.tree import (
    INFINITY,
    Call,
    Items,
    Name,
    Negative,
    Node,
    Number,
    Power,
    Product,
    Quotient,
    Statement,
    Sum,
    Text,
    call,
    number,
    walk,
)

_FUNCTIONS = {
    "abs": sympy.Abs,
    "binomial": sympy.binomial,
    "cos": sympy.cos,
    "cosh": sympy.cosh,
    "exp": sympy.exp,
    "factorial": sympy.factorial,
    "floor": sympy.floor,
    "log": sympy.log,
    "max": sympy.Max,
    "min": sympy.Min,
    "sin": sympy.sin,
    "sinh": sympy.sinh,
    "sqrt": sympy.sqrt,
    "tanh": sympy.tanh,
}
_NAMES = {function: name for name, function in _FUNCTIONS.items()}


def is_convertible(node: Node) -> bool:
    """Whether SymPy has every function in it. A certified number names a measure or a zero, which it has not."""
    known = (*_FUNCTIONS, "cases", "integrate", "rootsum", "sum")
    return all(each.name in known for each in walk(node) if isinstance(each, Call))


def to_sympy(node: Node, symbols: Mapping[str, Any]) -> Any:
    """The expression, in the given symbols and otherwise in positive symbols of the same names."""
    known: dict[int, Any] = {}

    def convert(node: Node) -> Any:
        if id(node) not in known:
            known[id(node)] = _converted(node, [convert(child) for child in node.children], symbols)
        return known[id(node)]

    return convert(node)


def to_sets(node: Node, symbols: Mapping[str, Any]) -> Any:
    return sympy.FiniteSet(*(sympy.FiniteSet(*to_sympy(each, symbols)) for each in node.children))


def to_float(text: str, digits: int) -> Any:
    return sympy.Float(text, digits)


def _converted(node: Node, parts: list[Any], symbols: Mapping[str, Any]) -> Any:
    match node:
        case Number():
            return sympy.Rational(node.value.numerator, node.value.denominator)
        case Name():
            if node.name in symbols:
                return symbols[node.name]
            return sympy.oo if node == INFINITY else sympy.Symbol(node.name, positive=True)
        case Text():
            return sympy.Symbol(node.text)
        case Sum():
            return sympy.Add(*parts)
        case Negative():
            return sympy.Mul(-1, parts[0])
        case Product():
            return sympy.Mul(*parts)
        case Quotient():
            return sympy.Mul(parts[0], sympy.Pow(parts[1], -1))
        case Power():
            return sympy.Pow(*parts)
        case Items():
            widths = {len(each) if isinstance(each, sympy.Tuple) else 0 for each in parts}
            return sympy.Matrix(parts) if len(widths) == 1 and 0 not in widths else sympy.Tuple(*parts)
        case Statement():
            return sympy.Rel(*parts, "==" if node.relations[0] == "=" else node.relations[0])
    assert isinstance(node, Call)
    if node.name == "rootsum":
        root = sympy.Dummy("r")
        summand, polynomial = (part.xreplace({parts[1]: root}) for part in parts[::2])
        return sympy.RootSum(polynomial, sympy.Lambda(root, summand), root, auto=False)
    if node.name == "cases":
        pieces: list[list[Any]] = []
        for child, part in zip(node.children, parts, strict=True):
            if isinstance(child, Statement):
                pieces[-1].append(part)
            else:
                pieces.append([part])
        return sympy.Piecewise(*((value, sympy.And(*conditions)) for value, *conditions in pieces))
    if node.name == "integrate":
        return sympy.Integral(parts[0], tuple(parts[1:]))
    if node.name == "sum":
        return sympy.Sum(parts[0], tuple(parts[1:]))
    return _FUNCTIONS[node.name](*parts)


def from_sympy(expression: Any, symbols: dict[str, Any]) -> Node:
    """The tree of an expression. Its symbols are added to `symbols` under their plain names."""
    if expression.is_Symbol:
        name = plain_name(expression)
        if symbols.setdefault(name, expression) != expression:
            raise InputError(f"two different SymPy symbols are both called '{name}'", "Use one of them throughout.")
        return Name(name=name)
    if expression.is_Rational:
        return number(Fraction(expression.p, expression.q))
    if expression.is_Float and expression.is_finite:
        return number(Fraction(repr(float(expression)) if expression._prec <= 53 else str(expression)))
    if expression is sympy.E:
        return call("exp", number(1))
    if expression is sympy.oo:
        return INFINITY
    kinds = {sympy.Add: Sum, sympy.Mul: Product, sympy.Pow: Power}
    if expression.func not in kinds and expression.func not in _NAMES:
        raise InputError(f"symrel cannot take the SymPy expression {expression}")
    parts = tuple(from_sympy(argument, symbols) for argument in expression.args)
    return kinds[expression.func](parts) if expression.func in kinds else Call(parts, name=_NAMES[expression.func])


def plain_name(symbol: Any) -> str:
    try:
        return read_name(symbol.name)
    except InputError:
        return read_name("x_" + (re.sub(r"[\W_]+", "_", symbol.name).strip("_") or "0"))
