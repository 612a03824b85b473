"""Expressions as functions of a state. Numbers are exact, and a symbol may enter only a rate or a reward."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import partial, reduce
from typing import Any

from symrel.algebra.forms.form import Form
from symrel.algebra.forms.functions import log, power
from symrel.algebra.numerics.balls import constant_sign
from symrel.algebra.numerics.decimals import decimal_text
from symrel.algebra.polynomials.generators import Symbol
from symrel.errors import InputError, LimitError, UndefinedError, suggest, warn
from symrel.formats.imported import decimal
from symrel.formats.prism.syntax import Tree, conjuncts, failure, line_of
from symrel.limits import DEEPEST_REFERENCES, MOST_EXPRESSION_PARTS

State = tuple[Any, ...]
Function = Callable[[State], Any]
Earning = tuple[str | None, Function, Function]
"""One line of a reward structure: its action, or None for a reward by time; its guard; and its value."""


def _exact(value: Form) -> Any:
    return value if value.number is None else value.number if value.integer is None else value.integer


def definite(value: Any) -> Any:
    if isinstance(value, Form):
        if value.symbols:
            name = min(value.symbols).name
            raise InputError(f"'{name}' shapes the state space, so it needs a value", f"Give --at {name}=VALUE.")
        if value.number is None:
            raise InputError("an irrational number cannot shape the state space")
        return _exact(value)
    return value


def _floor(value: Any) -> Any:
    """Of an irrational constant too, such as a logarithm."""
    if not isinstance(value, Form) or value.symbols or value.number is not None:
        return math.floor(definite(value))
    nearest = round(Fraction(decimal_text(value, 30)))
    return nearest - _compared(operator.lt, value, nearest)


def _compared(compare: Callable[[Any, Any], bool], first: Any, second: Any) -> bool:
    if isinstance(first, Form) or isinstance(second, Form):
        gap = Form.of(first) - second
        if not gap.symbols and (sign := constant_sign(gap)) is not None:
            return compare(sign, 0)
    return compare(definite(first), definite(second))


def _extreme(compare: Callable[[Any, Any], bool], *values: Any) -> Any:
    return reduce(lambda best, other: other if _compared(compare, other, best) else best, values)


def _divide(top: Any, bottom: Any) -> Any:
    if not bottom:
        raise UndefinedError("division by zero")
    return Form.of(top) / bottom if isinstance(top, Form) or isinstance(bottom, Form) else Fraction(top) / bottom


def _modulo(value: Any, modulus: Any) -> Any:
    return value - modulus * math.floor(_divide(definite(value), definite(modulus)))


_OPERATORS: dict[str, Callable[..., Any]] = {
    "+": operator.add, "-": operator.sub, "*": operator.mul, "/": _divide,
    "=": operator.eq, "!=": operator.ne, "<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge,
}  # fmt: skip
_CALLS: dict[str, tuple[int, Callable[..., Any]]] = {
    "min": (0, partial(_extreme, operator.lt)),
    "max": (0, partial(_extreme, operator.gt)),
    "floor": (1, _floor),
    "ceil": (1, lambda value: -_floor(-value)),
    "round": (1, lambda value: _floor(value + Fraction(1, 2))),
    "pow": (2, lambda base, exponent: _exact(power(Form.of(base), Form.of(exponent)))),
    "mod": (2, _modulo),
    "log": (2, lambda value, base: _exact(log(Form.of(value)) / log(Form.of(base)))),
    "negative": (1, operator.neg),
    "negated": (1, lambda value: not truth(value)),
    "iff": (2, lambda first, second: truth(first) == truth(second)),
    "implies": (2, lambda first, second: not truth(first) or truth(second)),
}


def truth(value: Any) -> bool:
    if not isinstance(definite(value), bool):
        raise InputError("a condition is wanted, and this is a number")
    return bool(value)


class Compiler:
    def __init__(
        self,
        variables: Mapping[str, int],
        constants: Callable[[str], Any],
        formulas: Mapping[str, Tree],
        labels: Mapping[str, Tree],
    ) -> None:
        """`constants` gives None for a name that is none."""
        self.variables, self.constants, self.formulas, self.labels = variables, constants, formulas, labels
        self.is_open = False
        """Whether an unknown name is a new symbol."""
        self.built_in: dict[str, Function] = {}
        """The labels that every model has, once its states are known."""
        self.read: set[int] = set()
        """The places of the variables that were compiled."""
        self.places: dict[Function, frozenset[int]] = {}
        """The same for each function."""
        self._parts = 0

    def function(self, tree: Tree, renamed: Mapping[str, str] | None = None) -> Function:
        earlier, self.read = self.read, set()
        found = self._compiled(tree, renamed or {}, 0)
        function = found if callable(found) else lambda state: found
        self.places[function], self.read = frozenset(self.read), earlier | self.read
        return function

    def fixed_variable(self, guard: Tree, renamed: Mapping[str, str]) -> tuple[int, Any] | None:
        """A variable's place and the value that the guard needs it to have, if it starts with such a test."""
        first = conjuncts(guard)[0]
        if first.data != "relation" or first.children[1] != "=" or first.children[0].data != "name":
            return None
        name, value = str(first.children[0].children[0]), self._compiled(first.children[2], renamed, 0)
        place = None if name in self.formulas else self.variables.get(renamed.get(name, name))
        return (place, value) if place is not None and isinstance(value, int) else None

    def constant(self, tree: Tree, renamed: Mapping[str, str] | None = None) -> Any:
        found = self._compiled(tree, renamed or {}, 0)
        if isinstance(found, _Undefined):
            raise failure(tree, found.cause)
        if callable(found):
            raise failure(tree, "a constant is wanted, and this depends on a variable")
        return found

    def _compiled(self, tree: Tree, renamed: Mapping[str, str], depth: int) -> Any:
        """The value, or a function where it depends on the state."""
        self._parts += 1
        if depth > DEEPEST_REFERENCES or self._parts > MOST_EXPRESSION_PARTS:
            raise LimitError(f"line {line_of(tree)}: formulas are defined by each other, or nest too deeply")
        kind, children = str(tree.data), tree.children
        if kind == "number":
            return _exact(decimal(str(children[0])))
        if kind in ("name", "quoted"):
            return self._named(tree, renamed, depth)
        tokens = [str(each) for each in children if isinstance(each, str)]
        parts = [self._compiled(each, renamed, depth) for each in children if not isinstance(each, str)]
        if kind == "relation":
            return _relation(_OPERATORS[tokens[0]], *parts)
        if kind in ("sum", "product"):
            steps = [_OPERATORS[each] for each in tokens]
            return _applied(
                lambda first, *rest: reduce(lambda a, b: b[0](a, b[1]), zip(steps, rest, strict=True), first), parts
            )
        if kind in ("all", "any", "choice"):
            return _lazy(kind, parts)
        if kind == "power":
            if len(parts) > 2:
                warn(
                    f"line {line_of(tree)}: a^b^c is read as (a^b)^c, as PRISM's grammar has it. Its manual says"
                    " a^(b^c), so put brackets"
                )
            return reduce(lambda base, exponent: _applied(_CALLS["pow"][1], [base, exponent]), parts)
        name = "".join(tokens) if kind == "call" else kind
        if name not in _CALLS or _CALLS[name][0] not in (0, len(parts)):
            raise failure(tree, f"'{name}' with {len(parts)} arguments is not supported")
        return _applied(_CALLS[name][1], parts)

    def _named(self, tree: Tree, renamed: Mapping[str, str], depth: int) -> Any:
        given = str(tree.children[0])
        if tree.data == "quoted":
            if given in self.built_in and given not in self.labels:
                self.read.update(self.variables.values())
                return self.built_in[given]
            if given not in self.labels:
                raise InputError(f"there is no label {given}", suggest(given, self.labels))
            return self._compiled(self.labels[given], {}, depth + 1)
        if given in self.formulas:  # formulas are written out before names are changed
            return self._compiled(self.formulas[given], renamed, depth + 1)
        name = renamed.get(given, given)
        if name in self.variables:
            self.read.add(self.variables[name])
            return operator.itemgetter(self.variables[name])
        value = name == "true" if name in ("true", "false") else self.constants(name)
        if value is None and not self.is_open:
            raise failure(tree, f"'{name}' is not declared", suggest(name, [*self.variables, *self.formulas]))
        return Form.of(Symbol(name)) if value is None else value


class _Undefined:
    """A constant with no value. That is an error only if it is needed."""

    def __init__(self, error: UndefinedError) -> None:
        self.cause = error.cause

    def __call__(self, state: State) -> Any:
        raise UndefinedError(self.cause)


def _folded(function: Function, parts: list[Any]) -> Any:
    """Its value, if none of its parts depends on the state."""
    if any(callable(each) and not isinstance(each, _Undefined) for each in parts):
        return function
    try:
        value = function(())
    except UndefinedError as error:
        return _Undefined(error)
    return _exact(value) if isinstance(value, Form) else value


def _applied(function: Callable[..., Any], parts: list[Any]) -> Any:
    return _folded(lambda state: function(*[each(state) if callable(each) else each for each in parts]), parts)


def _relation(compare: Callable[[Any, Any], bool], first: Any, second: Any) -> Any:
    if isinstance(first, operator.itemgetter) and not callable(second) and not isinstance(second, Form):
        return lambda state: compare(first(state), second)
    return _applied(partial(_compared, compare), [first, second])


def _lazy(kind: str, parts: list[Any]) -> Any:
    """What is not needed is not evaluated, because it may divide by zero."""
    functions = [each if callable(each) else lambda state, each=each: each for each in parts]
    decisive = kind == "any"

    def value(state: State) -> Any:
        if kind == "choice":
            return functions[2 - truth(functions[0](state))](state)
        for function in functions:
            found = function(state)
            if found is decisive:
                return decisive
            if found is not (not decisive):
                truth(found)
        return not decisive

    return _folded(value, parts)
