"""From a tree to its exact value."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from itertools import takewhile
from typing import cast

from symrel.algebra import functions
from symrel.algebra.derivative import derivative
from symrel.algebra.extrema import highest_point
from symrel.algebra.form import Form
from symrel.algebra.generators import Symbol
from symrel.algebra.infinity import Extended, Infinity
from symrel.algebra.integration import integrate
from symrel.algebra.inversion import inverse_laplace, root_sum
from symrel.algebra.joint import Approach, NoLimitError, limit
from symrel.algebra.laplace import laplace
from symrel.algebra.limits import substitute_or_approach
from symrel.algebra.region import SIGNS, Condition, Region
from symrel.algebra.signs import SignNeededError, quick_sign, required_sign, sign
from symrel.algebra.staircase import floor_in
from symrel.algebra.substitution import substitute
from symrel.algebra.summation import closed_sum, endless_sum_atom
from symrel.algebra.zeros import zeros_between
from symrel.errors import InputError, LimitError, UndecidedError, UndefinedError
from symrel.formula import values
from symrel.formula.functions import USAGE, bound_names
from symrel.formula.tree import Call, Items, Name, Negative, Node, Number, Power, Product, Quotient, Statement, Sum
from symrel.formula.values import Value, extended, finite
from symrel.limits import MOST_SUMMANDS

_ELEMENTARY: dict[str, Callable[..., Form]] = {
    "binomial": functions.binomial,
    "cos": functions.cos,
    "cosh": lambda x: (functions.exp(x) + functions.exp(-x)) / 2,
    "exp": functions.exp,
    "factorial": lambda n: functions.gamma(n + 1),
    "log": functions.log,
    "sin": functions.sin,
    "sinh": lambda x: (functions.exp(x) - functions.exp(-x)) / 2,
    "sqrt": functions.sqrt,
    "tanh": lambda x: (1 - functions.exp(-2 * x)) / (1 + functions.exp(-2 * x)),
}


class _BoundsError(UndefinedError):
    """A sum with no meaning, which no limit can give one."""


@dataclass(frozen=True)
class Scope:
    """What the names stand for, and where the symbols that remain may lie."""

    bindings: Mapping[str, Form] = field(default_factory=dict)
    region: Region = field(default_factory=Region)

    def __getitem__(self, name: str) -> Form:
        return self.bindings[name] if name in self.bindings else Form.of(Symbol(name))

    def binding(self, more: Mapping[str, Form]) -> Scope:
        return Scope({**self.bindings, **more}, self.region)

    def freeing(self, name: str, positive: bool = True) -> tuple[Symbol, Scope]:
        """A variable for `name` that nothing else in scope mentions, and the scope in which it is free."""
        taken = {symbol.name for other, value in self.bindings.items() if other != name for symbol in value.symbols}
        symbol = Symbol(
            next(each for count in range(len(taken) + 1) if (each := name + "'" * count) not in taken), positive
        )
        return symbol, Scope({**self.bindings, name: Form.of(symbol)}, self.region.without([symbol]))


class Evaluator:
    """Evaluates pure mathematics. A subclass gives meaning to more names by overriding `named`."""

    time_name = "t"
    laplace_name = "s"

    def __init__(self) -> None:
        self.assumed: list[Form] = []
        """Forms that a limit took to be non-zero."""
        self.unproved: list[str] = []
        """Why the value may not be relied on as a proof."""
        self.methods: list[str] = []
        self._repeats = 1
        """How often the sums that are open will evaluate what is inside them."""

    def named(self, node: Name | Call, scope: Scope) -> Value:
        return scope[node.name]

    def form(self, node: Node, scope: Scope) -> Form:
        return finite(self.value(node, scope))

    def value(self, node: Node, scope: Scope) -> Value:
        if isinstance(node, Number):
            return Form.of(node.value)
        if isinstance(node, Name):
            if node.name in scope.bindings:
                return scope[node.name]
            return Infinity() if node.name == "oo" else self.named(node, scope)
        if isinstance(node, Call):
            return self._call(node, scope) if node.name in USAGE else self.named(node, scope)
        parts = [self.value(child, scope) for child in node.children]
        match node:
            case Sum():
                return values.sum_of(parts)
            case Negative():
                return values.negated(parts[0])
            case Product():
                return values.product_of(parts, scope.region)
            case Quotient():
                return values.product_of([parts[0], values.reciprocal(parts[1])], scope.region)
            case Power():
                return functions.power(finite(parts[0]), finite(parts[1]))
            case Items():
                return tuple(parts)
        raise InputError("a quoted name or an arrow stands where a formula is wanted")

    def value_at(self, node: Node, point: Mapping[str, Form], scope: Scope) -> Value:
        """The value with `point` put in first; where that is 0/0, the formula's limit there."""
        try:
            return self.value(node, scope.binding(point))
        except UndefinedError as error:
            if not point or type(error) is not UndefinedError:
                raise
            symbols = {
                name: Symbol(f"#{name}", quick_sign(image, scope.region) in (0, 1)) for name, image in point.items()
            }
            free = scope.binding({name: Form.of(symbol) for name, symbol in symbols.items()})
            images = {symbols[name]: image for name, image in point.items()}
            try:
                return values.mapped(
                    self.value(node, free), lambda form: substitute_or_approach(form, images, scope.region)
                )
            except (UndefinedError, LimitError):
                raise error from None

    def _call(self, node: Call, scope: Scope) -> Value:
        first = node.children[0]
        if node.name in _ELEMENTARY:
            return _ELEMENTARY[node.name](*(self.form(argument, scope) for argument in node.children))
        match node.name:
            case "abs":
                return _absolute(self.form(first, scope), scope.region)
            case "floor":
                return floor_in(self.form(first, scope), scope.region)
            case "root" | "argmax" | "argmin":
                return self._special_point(node, scope)
            case "max" | "min":
                best, *others = (self.form(argument, scope) for argument in node.children)
                for other in others:
                    best = (
                        best + other + _absolute(best - other, scope.region) * (1 if node.name == "max" else -1)
                    ) / 2
                return best
            case "cases":
                return self._chosen(node.children, scope)
            case "transpose":
                return values.transposed(self.value(first, scope))
            case "subs":
                return self._substitution(node, scope)
            case "limit":
                return self._limit(node, bound_names(node), [arrow.children[1] for arrow in node.children[1:]], scope)
            case "diff":
                return self._derivative(node, scope)
            case "sensitivity":
                return (
                    finite(self._derivative(node, scope)) * self.form(node.children[1], scope) / self.form(first, scope)
                )
            case "integrate":
                return self._integral(node, scope)
            case "sum":
                return self._sum(node, scope)
            case "rootsum":
                root, inner = scope.freeing(bound_names(node)[0], positive=False)
                polynomial = self.form(node.children[2], inner).ratio
                if polynomial is None:
                    raise InputError("rootsum needs a polynomial as its last argument")
                return root_sum(polynomial, root, self.form(first, inner))
            case "laplace":
                time, inner = scope.binding({"": scope[self.laplace_name]}).freeing(self.time_name)
                self.note("Laplace transform, term by term")
                return values.mapped(self.value(first, inner), lambda form: laplace(form, time, inner[""]))
            case "inverse_laplace":
                variable, inner = scope.binding({"": scope[self.time_name]}).freeing(self.laplace_name, positive=False)
                self.note("inversion by partial fractions")
                return values.mapped(self.value(first, inner), lambda form: inverse_laplace(form, variable, inner[""]))
        raise InputError(f"{node.name}(...) can only be the target of a limit")

    def note(self, method: str) -> None:
        if method not in self.methods:
            self.methods.append(method)

    def condition(self, statement: Statement, scope: Scope) -> list[Condition]:
        if "~" in statement.relations:
            raise InputError("a condition cannot use ~")
        sides = [self.form(side, scope) for side in statement.children]
        return [Condition(sides[k] - sides[k + 1], relation) for k, relation in enumerate(statement.relations)]

    def _chosen(self, parts: tuple[Node, ...], scope: Scope) -> Value:
        """The first value whose conditions, which follow it, all hold."""
        for place, part in enumerate(parts):
            if not isinstance(part, Statement):
                statements = takewhile(lambda each: isinstance(each, Statement), parts[place + 1 :])
                conditions = (
                    each for statement in statements for each in self.condition(cast(Statement, statement), scope)
                )
                if all(required_sign(each.form, scope.region) in SIGNS[each.relation] for each in conditions):
                    return self.value(part, scope)
        raise UndefinedError("none of the cases applies")

    def _substitution(self, node: Call, scope: Scope) -> Value:
        targets = [self.value(arrow.children[1], scope) for arrow in node.children[1:]]
        if any(isinstance(target, Infinity) for target in targets):
            raise InputError("subs cannot put in infinity", "Use limit(f, x -> oo).")
        point = dict(zip(bound_names(node), map(finite, targets), strict=True))
        return self.value_at(node.children[0], point, scope)

    def _limit(self, node: Call, names: list[str], targets: list[Node], scope: Scope) -> Value:
        if len(set(names)) < len(names):
            raise InputError("a limit names one variable twice")
        inner, approaches = scope, []
        for name, target in zip(names, targets, strict=True):
            side = {"above": 1, "below": -1}.get(target.name, 0) if isinstance(target, Call) else 0
            place = extended(self.value(target.children[0] if side else target, scope))
            sides = (side,) if side else _sides(place, Symbol(name), scope.region)
            positive = place == Infinity() or (isinstance(place, Form) and _direction(place, scope.region, sides) == 1)
            symbol, inner = inner.freeing(name, positive)
            approaches.append(Approach(symbol, place, sides))
        variables = {approach.symbol for approach in approaches}
        if any(isinstance(each.target, Form) and variables & each.target.symbols for each in approaches):
            raise InputError("the target of a limit mentions a variable of that limit")
        self.note("limit from series of the normal form")

        def of_form(form: Form) -> Extended:
            try:
                found = limit(form, approaches, inner.region)
            except NoLimitError:
                if _are_tied(names, [each.target for each in approaches], scope):
                    raise UndecidedError(
                        "the limit depends on the path, and the conditions rule some paths out",
                        "Put the path in with subs.",
                    ) from None
                raise
            self.assumed.extend(found.assumed)
            self.unproved.extend(filter(None, [found.unproved]))
            return found.value

        return values.mapped(self.value(node.children[0], inner), of_form)

    def _derivative(self, node: Call, scope: Scope) -> Value:
        variable = node.children[1]
        assert isinstance(variable, Name)
        place = self.form(variable, scope)
        if variable.name not in scope.bindings and place != Form.of(Symbol(variable.name)):
            raise InputError(f"diff needs a parameter, and '{variable.name}' is not one")
        symbol, inner = scope.freeing(variable.name, positive=quick_sign(place, scope.region) in (0, 1))
        return values.mapped(
            self.value(node.children[0], inner),
            lambda form: substitute_or_approach(derivative(form, symbol), {symbol: place}, scope.region),
        )

    def _integral(self, node: Call, scope: Scope) -> Value:
        lower, upper = (extended(self.value(bound, scope)) for bound in node.children[2:])
        positive = all(
            bound == Infinity() or (isinstance(bound, Form) and sign(bound, scope.region) in (0, 1))
            for bound in (lower, upper)
        )
        symbol, inner = scope.freeing(bound_names(node)[0], positive)
        self.note("exact integration")
        between = inner
        if isinstance(lower, Form) and isinstance(upper, Form) and quick_sign(upper - lower, scope.region) == 1:
            x = Form.of(symbol)  # a saw-tooth is smooth once it is known which tooth is meant
            between = Scope(inner.bindings, inner.region.where(Condition(x - lower, ">"), Condition(upper - x, ">")))
        try:
            integrand = self.form(node.children[0], between)
        except SignNeededError as error:
            if symbol not in error.form.symbols:
                raise
            raise UndecidedError("the integrand changes its formula inside the range; split the range there") from None
        return integrate(integrand, symbol, lower, upper, inner.region)

    def _special_point(self, node: Call, scope: Scope) -> Form:
        symbol, inner = scope.freeing(bound_names(node)[0])
        function = self.form(node.children[0], inner)
        low, high = (self.form(bound, scope).number for bound in node.children[2:])
        if others := function.symbols - {symbol}:
            raise UndecidedError(f"{node.name} needs a value for {min(others).name}")
        if low is None or high is None or not 0 <= low < high:
            raise InputError(f"{node.name} needs two numbers that are not negative, the smaller one first")
        self.note("isolation of zeros in ball arithmetic")
        if node.name != "root":
            place, doubt = highest_point(function if node.name == "argmax" else -function, symbol, low, high)
            self.unproved.extend(filter(None, [doubt]))
            return place
        found = zeros_between(function, symbol, low, high)
        if len(found) != 1:
            raise UndefinedError(f"this function has {len(found)} zeros in that range, and root needs one")
        return found[0]

    def _sum(self, node: Call, scope: Scope) -> Value:
        name, first, last = (
            bound_names(node)[0],
            self.form(node.children[2], scope),
            extended(self.value(node.children[3], scope)),
        )
        if any(isinstance(bound, Form) and not bound.symbols and bound.integer is None for bound in (first, last)):
            raise _BoundsError("the bounds of a sum must be whole numbers")
        count = None if isinstance(last, Infinity) else (last - first + 1).integer
        if last == Infinity(-1) or (count is not None and count < 0):
            raise _BoundsError("this sum ends before it starts")
        if count is not None and count * self._repeats <= MOST_SUMMANDS:
            outer, self._repeats = self._repeats, self._repeats * max(count, 1)
            try:
                places = (scope.binding({name: first + k}) for k in range(count))
                return values.sum_of([self.value(node.children[0], each) for each in places])
            finally:
                self._repeats = outer
        if count is not None and self._repeats > 1:
            raise LimitError(f"these nested sums have more than {MOST_SUMMANDS:,} terms")
        index, inner = scope.freeing(name, positive=quick_sign(first, scope.region) in (0, 1))
        summand = self.form(node.children[0], inner)
        try:
            return closed_sum(summand, index, first, last, inner.region)
        except UndecidedError as error:
            if type(error) is not UndecidedError:
                raise
        found = endless_sum_atom(summand, index, first, inner.region) if isinstance(last, Infinity) else None
        if found is None:
            raise UndecidedError("symrel knows no closed form for this sum")
        return found


def _absolute(form: Form, region: Region) -> Form:
    found = sign(form, region)
    return functions.absolute(form) if found is None else form * found


def _are_tied(names: list[str], targets: list[Extended], scope: Scope) -> bool:
    """Whether a condition on the variables of a limit still bites as they near their targets."""
    variables = set(map(Symbol, names))
    if any(scope[name].symbols & (variables - {Symbol(name)}) for name in names):
        return True
    place = {Symbol(name): target for name, target in zip(names, targets, strict=True) if isinstance(target, Form)}
    for condition in scope.region.conditions:
        if condition.form.symbols & variables:
            try:
                there = substitute(condition.form, place)
            except UndefinedError:
                return True
            if there.symbols & variables or quick_sign(there, scope.region) not in SIGNS[condition.relation] - {0}:
                return True
    return False


def _sides(target: Extended, symbol: Symbol, region: Region) -> tuple[int, ...]:
    """From which sides the variable can come: one only, at an end of its range."""
    if isinstance(target, Infinity):
        return (1,)
    interval = region.interval(symbol)
    if target.number is not None and target.number == interval.high:
        return (-1,)
    return (1,) if target.number in (0, interval.low) else (1, -1)


def _direction(target: Form, region: Region, sides: tuple[int, ...]) -> int | None:
    """The sign of the variable close to its target."""
    return quick_sign(target, region) if target else sides[0]
