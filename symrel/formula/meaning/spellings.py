"""Other ways to write a value than as one factored fraction. They need to know nothing of where it came from."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial

from symrel.algebra.forms.form import Form
from symrel.algebra.polynomials.generators import Generator, Symbol
from symrel.algebra.polynomials.ratio import Ratio
from symrel.algebra.polynomials.univariate import partial_fractions
from symrel.formula.arithmetic import minus, one_minus, plus
from symrel.formula.meaning.expression import Writer, expressed, from_monomial
from symrel.formula.meaning.values import Value, forms_in
from symrel.formula.tree import Call, Negative, Node, Number, Power, Product, Quotient, Sum, added, negative

_LARGEST_COLLECTED, _SMALLEST_COLLECTED, _MOST_GENERATORS = 900, 5, 10
_ALWAYS_TRIED, _PROMISING = 40, 0.7
"""A fraction with more terms is written anew only if a rough count shrinks to this share."""


def spellings(form: Form, variable: Symbol) -> Iterator[Node]:
    """As a complement, collected by its symbols, and in partial fractions of the variable."""
    if form.size > _LARGEST_COLLECTED:
        return
    is_tried = form.size <= _ALWAYS_TRIED or form.ratio is None
    if is_tried or _letters((1 - form).held) < _PROMISING * _letters(form.held):
        yield one_minus(expressed(1 - form, variable))
    if 2 < len(form.generators) <= _MOST_GENERATORS and (is_tried or _collects_well(form.held)):
        yield _Collector({each.name for each in form.symbols}, None).form(form)
    if form.ratio is not None and variable in form.symbols and not form.atoms and form.size < 100:
        whole, fractions = partial_fractions(form.ratio, variable)
        terms = [whole, *(each.numerator / each.factor**each.multiplicity for each in fractions)]
        yield plus(expressed(Form.of(each), variable) for each in terms)


def _letters(ratio: Ratio) -> int:
    """A rough length of its factors, which is far quicker to find than their text."""
    return sum(len(each.top) * len(each.ring.generators) for each, _ in ratio.factors()[1])


def _letters_by(polynomial: Ratio, generator: Generator) -> int:
    return sum(_letters(each) for each in polynomial.coefficients(generator) if each)


def _collects_well(ratio: Ratio) -> bool:
    """Whether the coefficients of some symbol fall into shorter factors."""
    longest = max((each for each, _ in ratio.factors()[1]), key=lambda each: len(each.top))
    generators = longest.ring.generators
    return min(_letters_by(longest, each) for each in generators) < _PROMISING * len(longest.top) * (
        len(generators) - 1
    )


def multiplied_out(value: Value, variable: Symbol) -> Node:
    """With no bracket that multiplying could remove."""
    return _Expander({symbol.name for form in forms_in(value) for symbol in form.symbols}, variable).value(value)


class _Collector(Writer):
    """Each polynomial is ordered by the symbol whose coefficients factor best, and so are they in turn."""

    def leader(self, polynomial: Ratio) -> Generator | None:
        if len(polynomial.top) < _SMALLEST_COLLECTED or len(polynomial.ring.generators) < 2:
            return super().leader(polynomial)
        return super().leader(polynomial) or min(polynomial.ring.generators, key=partial(_letters_by, polynomial))


class _Expander(Writer):
    def form(self, form: Form) -> Node:
        return self.terms(form.top) if form.is_sum else Quotient((self.terms(form.top), self.terms(form.bottom)))

    def ratio(self, ratio: Ratio, after: Sequence[Node] = (), keep_sign: bool = False) -> Node:
        if len(ratio.top) < 2 or len(ratio.bottom) > 1:
            return super().ratio(ratio, after, keep_sign)
        terms = (from_monomial(each) * count / ratio.denominator for each, count in ratio.numerator.monomials())
        written = [Writer.ratio(self, each, after) for each in terms]
        return added(sorted(written, key=lambda each: isinstance(each, Negative)))

    def factored(self, ratio: Ratio, absorb_sign: bool = False) -> tuple[Fraction, list[tuple[Ratio, int]]]:
        content, factors = Fraction(1), list[tuple[Ratio, int]]()
        for side, way in ((ratio.numerator, 1), (ratio.denominator, -1)):
            unit, own = side.factors() if len(side.top) == 1 else (Fraction(1), [(side, 1)])
            content, factors = content * unit**way, factors + [(each, power * way) for each, power in own]
        return content, factors


def with_positive_factors(node: Node, is_negative: Callable[[Sum], bool]) -> Node:
    """The same tree, with each factor that is a negative sum turned round."""

    def turned(part: Node, is_factor: bool) -> tuple[Node, bool]:
        """The new part, and whether it has changed its sign."""
        if isinstance(part, Product | Quotient | Negative):
            inner = [turned(each, True) for each in part.children]
            body = inner[0][0] if isinstance(part, Negative) else replace(part, children=tuple(x for x, _ in inner))
            return body, bool((sum(flips for _, flips in inner) + isinstance(part, Negative)) % 2)
        if isinstance(part, Power) and isinstance(count := part.children[1], Number) and count.text.isdigit():
            base, flips = turned(part.children[0], True)
            return Power((base, count)), flips and bool(count.value % 2)
        if isinstance(part, Sum):
            whole = added(list(map(signed, part.children)))
            return (minus(whole), True) if is_factor and is_negative(part) else (whole, False)
        is_open = isinstance(part, Call) and part.name != "cases"
        return (part if is_open else replace(part, children=tuple(map(signed, part.children)))), False

    def signed(part: Node) -> Node:
        body, flips = turned(part, False)
        return negative(body) if flips else body

    return signed(node)
