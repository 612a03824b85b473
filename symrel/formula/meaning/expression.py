"""From a value to the tree that a person would write for it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from fractions import Fraction
from functools import lru_cache

from symrel.algebra.forms.form import Form
from symrel.algebra.forms.functions import IMAGINARY_UNIT, ROOT_OF_PI
from symrel.algebra.forms.infinity import Infinity
from symrel.algebra.forms.inversion import ROOT, mode_polynomial
from symrel.algebra.forms.substitution import substitute
from symrel.algebra.polynomials.generators import (
    Atom,
    Certified,
    Generator,
    Kind,
    LawTransform,
    Symbol,
    bound_variable,
    is_atom,
)
from symrel.algebra.polynomials.lattice import Lattice, Terms
from symrel.algebra.polynomials.ratio import ONE, ZERO, Monomial, Ratio, total
from symrel.algebra.regions.region import Condition
from symrel.formula.functions import GAMMA, derivative_name
from symrel.formula.meaning.values import SetList, Value, forms_in
from symrel.formula.plain import plain
from symrel.formula.tree import (
    INFINITY,
    PI,
    Call,
    Items,
    Name,
    Negative,
    Node,
    Power,
    Quotient,
    Statement,
    Sum,
    Text,
    added,
    call,
    multiplied,
    negative,
    number,
    rewritten,
    walk,
)

_LARGEST_FACTORED = 400
"""Terms of a polynomial. Factoring more could cost more than the solving did."""
_LARGEST_COMBINED_DEGREE = 40
_ROOT_OF_PI = call("sqrt", PI)


def expressed(value: Value, variable: Symbol | None = None) -> Node:
    """With `variable`, polynomials are ordered by its powers, as transforms are."""
    if isinstance(value, Form) and (constant := value.number) is not None:
        return _Fraction(constant).node() if constant else number(0)
    return Writer({symbol.name for form in forms_in(value) for symbol in form.symbols}, variable).value(value)


def avoiding(node: Node, names: Collection[str]) -> Node:
    """The same value with no pi or Gamma in it, if those are among a study's names."""

    def change(part: Node) -> Node | None:
        if part == PI and "pi" in names:
            return Power((avoiding(call(GAMMA, number(Fraction(1, 2))), names), number(2)))
        if isinstance(part, Call) and part.name == GAMMA and "Gamma" in names:
            return call("factorial", added([avoiding(part.children[0], names), number(-1)]))
        return None

    return rewritten(node, change) if "pi" in names or "Gamma" in names else node


def shown(value: Value) -> str:
    """The value in the plain syntax."""
    return plain(expressed(value))


def expressed_condition(condition: Condition) -> Statement:
    """`a - b > 0` as `a > b`."""
    ratio = condition.form.ratio
    if ratio is None or not ratio.bottom.is_constant():
        return Statement((expressed(condition.form), number(0)), relations=(condition.relation,))
    terms = [(from_monomial(monomial) * abs(count), count > 0) for monomial, count in ratio.monomials()]
    left, right = (Form.of(total(term for term, positive in terms if positive == side)) for side in (True, False))
    relation = condition.relation
    if not left.symbols:
        left, right, relation = right, left, relation.translate(str.maketrans("<>", "><"))
    return Statement((expressed(left), expressed(right)), relations=(relation,))


def weight(node: Node) -> int:
    return sum(1 for _ in walk(node))


def from_monomial(monomial: Monomial) -> Ratio:
    product = ONE
    for generator, power in monomial:
        product *= Ratio.of(generator) ** power
    return product


def _with_one_root(form: Form) -> Form:
    """The normal form splits sqrt(a b); join the roots again where they only ever stand together."""
    roots = [each for each in sorted(form.generators) if is_atom(each, Kind.SQRT) and each.positive]
    if len(roots) < 2 or any(len(set(powers)) > 1 for part in form.parts for powers in part.collect(roots)):
        return form
    radicand = Form.of(from_monomial(tuple((root, 2) for root in roots)))
    images = dict.fromkeys(roots, ONE) | {roots[0]: Ratio.of(Atom(Kind.SQRT, (radicand,), positive=True))}
    top, bottom = (
        {a.replace(images): b.replace(images) for a, b in terms.items()} for terms in (form.top, form.bottom)
    )
    return Form(top, bottom)


class _Fraction:
    """A signed quotient of factors, while it is being put together."""

    def __init__(self, content: Fraction) -> None:
        self.content = content
        self.above: list[Node] = []
        self.below: list[Node] = []

    def times(self, factor: Node, power: int = 1) -> _Fraction:
        side = self.above if power > 0 else self.below
        side.append(_raised(factor, abs(power)))
        return self

    def node(self, after: Iterable[Node] = ()) -> Node:
        """The fraction, followed by factors that stay off its bar if it has symbols below."""
        tail = list(after)
        top, bottom = abs(self.content.numerator), self.content.denominator
        above = [*([number(top)] if top != 1 else []), *self.above]
        below = [*([number(bottom)] if bottom != 1 else []), *self.below]
        if not above or not self.below:
            above, tail = above + tail, []
        body = multiplied([Quotient((multiplied(above), multiplied(below))), *tail] if below else above + tail)
        if self.content > 0:
            return body
        return added([negative(term) for term in body.children]) if isinstance(body, Sum) else Negative((body,))


def _raised(node: Node, power: int) -> Node:
    if node == _ROOT_OF_PI and power > 1:
        return Power((PI, number(Fraction(power, 2)))) if power > 2 else PI
    return node if power == 1 else Power((node, number(power)))


def _flat(terms: list[Node]) -> list[Node]:
    return [inner for term in terms for inner in (term.children if isinstance(term, Sum) else (term,))]


def _positive_first(terms: list[Node]) -> Node:
    first = next((place for place, term in enumerate(terms) if not isinstance(term, Negative)), 0)
    return added([*terms[first : first + 1], *terms[:first], *terms[first + 1 :]])


class Writer:
    def __init__(self, taken: set[str], variable: Symbol | None) -> None:
        self.variable = variable
        self.taken = taken
        self.written: dict[tuple[Generator, int], Node] = {}
        self.root = self._fresh("r", "z", "w")
        self.written[ROOT, 1] = self.root

    def _fresh(self, *wishes: str) -> Name:
        numbered = (f"{wishes[0]}_{count}" for count in range(1, len(self.taken) + 2))
        name = next(each for each in (*wishes, *numbered) if each not in self.taken)
        self.taken.add(name)
        return Name(name=name)

    def value(self, value: Value) -> Node:
        if isinstance(value, Infinity):
            return INFINITY if value.sign > 0 else Negative((INFINITY,))
        if isinstance(value, SetList):
            names = (tuple(Name(name=n) if n.isidentifier() else Text(text=n) for n in each) for each in value.sets)
            return Items(tuple(map(Items, names)))
        return Items(tuple(map(self.value, value))) if isinstance(value, tuple) else self.form(value)

    def form(self, form: Form) -> Node:
        form = _with_one_root(form)
        if form.ratio is not None:
            return self.terms(form.top)
        lattice = Lattice([*form.top, *form.bottom])
        plain_exponents = not any(exponent.ring.atoms for exponent in lattice.powers)
        termwise = self.terms(form.top) if form.is_sum else Quotient((self.terms(form.top), self.terms(form.bottom)))
        if not plain_exponents or lattice.degree > _LARGEST_COMBINED_DEGREE or form.size > _LARGEST_FACTORED:
            return termwise
        combined = self._combined(lattice.ratio(form.top) / lattice.ratio(form.bottom), lattice)
        # A plain sum of exponentials is what readers expect, so one fraction must be clearly shorter.
        return termwise if form.is_sum and weight(combined) > 0.85 * weight(termwise) else combined

    def _combined(self, ratio: Ratio, lattice: Lattice) -> Node:
        """One fraction, factored with the exponentials as variables."""
        content, factors = self.factored(ratio)
        fraction, shift, sums = _Fraction(content), ZERO, []
        for factor, power in factors:
            terms = lattice.terms(factor)
            if len(terms) > 1:
                slowest = terms[min(terms, key=_exponent_order)]
                if slowest.top.leading_coefficient() < 0:
                    terms = {exponent: -coefficient for exponent, coefficient in terms.items()}
                    fraction.content *= (-1) ** abs(power)
                sums.append((self.terms(terms), power))
            elif ZERO in terms:
                fraction.times(self.polynomial(factor), power)
            else:
                shift += next(iter(terms)) * power
        for node in self._exponential(shift):
            fraction.times(node)
        for node, power in sums:
            fraction.times(node, power)
        return fraction.node()

    def terms(self, terms: Terms) -> Node:
        written, unit = [], Ratio.of(IMAGINARY_UNIT)
        for exponent in sorted(terms, key=_exponent_order):
            coefficient = terms[exponent]
            mirror = exponent.replace({IMAGINARY_UNIT: -unit})
            if mirror == exponent or mirror not in terms:
                written += self._with_modes(coefficient, self._exponential(exponent))
                continue
            decay, turn = exponent.coefficients(IMAGINARY_UNIT)
            if turn.top.leading_coefficient() > 0:
                waves = {"cos": coefficient + terms[mirror], "sin": Form.of((coefficient - terms[mirror]) * unit).held}
                for name, amplitude in waves.items():
                    written += self._with_modes(amplitude, [*self._exponential(decay), call(name, self.ratio(turn))])
        return _positive_first(_flat(written))

    def _exponential(self, exponent: Ratio) -> list[Node]:
        powers: list[Node] = []
        for atom in exponent.ring.atoms:
            if atom.kind is Kind.LOG and exponent.degrees(atom) == (1, 0):
                exponent, multiple = exponent.coefficients(atom)
                powers.append(Power((self.form(atom.arguments[0]), self.ratio(multiple))))
        return [*powers, call("exp", self.ratio(exponent, keep_sign=True))] if exponent else powers

    def _with_modes(self, coefficient: Ratio, after: list[Node]) -> list[Node]:
        """The terms of coefficient * after, with each family of modes as one sum over roots."""
        modes = [atom for atom in coefficient.ring.atoms if atom.kind is Kind.MODE]
        if not modes or any(coefficient.degrees(mode)[1] for mode in modes):
            return [self.ratio(coefficient, after)] if coefficient else []
        rest, families = ZERO, defaultdict[tuple[Form, ...], list[tuple[Atom, Ratio]]](list)
        for powers, part in coefficient.collect(modes).items():
            if sum(powers) == 1:
                families[modes[powers.index(1)].arguments].append((modes[powers.index(1)], part))
            else:
                rest += part * from_monomial(tuple(zip(modes, powers, strict=True)))
        written = [self.ratio(rest, after)] if rest else []
        for family in families.values():
            numerator = total(part * Ratio.of(ROOT) ** mode.index for mode, part in family)
            written.append(self._root_sum(family[0][0], numerator, after))
        return written

    def _root_sum(self, mode: Atom, numerator: Ratio, after: list[Node]) -> Node:
        monic = mode_polynomial(mode)
        content, factors = self.factored(numerator / monic.derivative(ROOT))
        outside, inside = _Fraction(content), _Fraction(Fraction(1))
        for factor, power in factors:
            (inside if ROOT in factor.symbols else outside).times(self.polynomial(factor), power)
        wave = call(
            "exp",
            multiplied([self.root, self.form(mode.arguments[0])] if mode.arguments[0] != Form.of(1) else [self.root]),
        )
        return outside.node([*after, call("rootsum", inside.node([wave]), self.root, self.polynomial(monic.numerator))])

    def ratio(self, ratio: Ratio, after: Sequence[Node] = (), keep_sign: bool = False) -> Node:
        if not ratio:
            return number(0)
        lowered = []
        for atom in ratio.ring.atoms:  # the normal form keeps roots out of denominators, at a price
            if (
                atom.kind is Kind.SQRT
                and atom.symbols
                and (raised := Form.of(ratio * Ratio.of(atom)).held).size < ratio.size
            ):
                ratio = raised
                lowered.append(self._generator(atom, 1))
        content, factors = self.factored(ratio, absorb_sign=not (after or ratio.ring.atoms or keep_sign))
        fraction = _Fraction(content)
        for factor, power in factors:
            fraction.times(self.polynomial(factor), power)
        fraction.below += lowered
        return fraction.node(after)

    def factored(self, ratio: Ratio, absorb_sign: bool = False) -> tuple[Fraction, list[tuple[Ratio, int]]]:
        """Factors where they are no longer than the whole, each turned the way that reads as positive."""
        content, found = Fraction(1), []
        for side, direction in ((ratio.numerator, 1), (ratio.denominator, -1)):
            common = Ratio(side.ring, side.top.term_content())
            rest = side / common
            number_part, factors = common.factors()
            if rest.number is not None:
                number_part *= rest.number
            else:
                unit, split = rest.factors(longest=_LARGEST_FACTORED)
                if sum(len(factor.top) for factor, _ in split) > len(rest.top) + 2:
                    unit, split = Fraction(1), [(rest, 1)]
                number_part, factors = number_part * unit, factors + split
            for factor, power in sorted(factors, key=lambda pair: _factor_order(pair[0])):
                if _reads_negative(factor):
                    factor, number_part = -factor, number_part * (-1) ** power
                found.append((factor, power * direction))
            content *= number_part**direction
        mixed = [place for place, (factor, power) in enumerate(found) if power % 2 and _has_both_signs(factor)]
        if content < 0 and mixed and absorb_sign:
            factor, power = found[mixed[0]]
            content, found[mixed[0]] = -content, (-factor, power)
        return content, found

    def leader(self, polynomial: Ratio) -> Generator | None:
        """What to order it by."""
        return ROOT if ROOT in polynomial.ring.position else self.variable

    def polynomial(self, polynomial: Ratio) -> Node:
        leader = self.leader(polynomial)
        if leader is not None and leader in polynomial.ring.position and len(polynomial.top) > 1:
            powers = reversed(list(enumerate(polynomial.coefficients(leader))))
            return _positive_first(
                _flat([self.ratio(each, [self._generator(leader, k)] if k else []) for k, each in powers if each])
            )
        terms = list(polynomial.monomials())
        if not terms[-1][0] and terms[-1][1] > 0 and any(count < 0 for _, count in terms):
            terms.sort(key=lambda term: sum(power for _, power in term[0]))
        elif all(power == 1 for monomial, _ in terms for _, power in monomial):
            terms.sort(key=lambda term: (any(isinstance(each, Atom) for each, _ in term[0]), len(term[0]) or 99))
        elif polynomial.ring.atoms:
            terms.sort(key=lambda term: any(isinstance(each, Atom) for each, _ in term[0]))
        return _positive_first([self._term(monomial, count) for monomial, count in terms])

    def _term(self, monomial: Monomial, count: int) -> Node:
        factors = [self._generator(generator, power) for generator, power in sorted(monomial, key=_place_in_product)]
        body = multiplied(factors if abs(count) == 1 else [number(abs(count)), *factors])
        return body if count > 0 else Negative((body,))

    def _generator(self, generator: Generator, power: int) -> Node:
        if (generator, power) not in self.written:
            self.written[generator, power] = (
                self._single(generator) if power == 1 else _raised(self._generator(generator, 1), power)
            )
        return self.written[generator, power]

    def _bound(self, atom: Atom, *wishes: str) -> Node:
        key = (bound_variable(atom.index), 1)
        return self.written.get(key) or self.written.setdefault(key, self._fresh(*wishes))

    def _single(self, generator: Generator) -> Node:
        if isinstance(generator, Symbol):
            return Name(name=generator.name)
        assert isinstance(generator, Atom)
        if isinstance(generator, Certified):
            assert isinstance(generator.source, Node)
            return generator.source
        if generator == ROOT_OF_PI and "pi" not in self.taken:
            return _ROOT_OF_PI
        first = generator.arguments[0]
        match generator.kind:
            case Kind.HELD | Kind.PACKED:
                return self.form(first)
            case Kind.MODE:
                return self._root_sum(generator, Ratio.of(ROOT) ** generator.index, [])
            case Kind.GAMMA:
                return call(GAMMA, self.form(first))
            case Kind.ERF | Kind.LAMBERT | Kind.LOWER_GAMMA:
                return call(f"·{generator.kind}", *map(self.form, generator.arguments))
            case Kind.TRANSFORM:
                assert isinstance(generator, LawTransform)
                return call(derivative_name(generator.name, generator.index), self.form(first))
            case Kind.INTEGRAL | Kind.ZERO:
                variable = self._bound(generator, "x", "y", "u")
                function, *bounds = map(self.form, generator.arguments)
                name = "integrate" if generator.kind is Kind.INTEGRAL else "root"
                return call(name, function, variable, *[*bounds, INFINITY][:2])
            case Kind.SUM:
                count = Symbol(f"#n{generator.index}")
                variable = self.written.get((count, 1)) or self.written.setdefault((count, 1), self._fresh("n", "j"))
                place = generator.arguments[1] + generator.arguments[2] * Ratio.of(count)
                summand = substitute(first, {bound_variable(generator.index): place})
                return call("sum", self.form(summand), variable, number(0), INFINITY)
        return call(generator.kind.value, self.form(first))


def _has_both_signs(polynomial: Ratio) -> bool:
    return len({each > 0 for each in polynomial.top.coeffs()}) > 1


def _reads_negative(polynomial: Ratio) -> bool:
    """Whether people would rather write its negative, as they write 1 - p."""
    constant = polynomial.top.coefficient(len(polynomial.top) - 1)
    has_constant = not any(polynomial.top.monomial(len(polynomial.top) - 1))
    if ROOT in polynomial.ring.position:
        return bool(polynomial.coefficients(ROOT)[-1].top.leading_coefficient() < 0)
    return bool(constant < 0 if has_constant else polynomial.top.leading_coefficient() < 0)


@lru_cache(maxsize=4096)
def _place_in_product(factor: tuple[Generator, int]) -> tuple[int, tuple[int, str]]:
    """Rates, which are mostly Greek, come first; then other letters; then times and functions."""
    generator = factor[0]
    if not isinstance(generator, Symbol):
        return 3, generator.key
    stem = generator.name.partition("_")[0].rstrip("0123456789")
    return 2 if stem in ("t", "T", "tau") else 1 if len(stem) == 1 else 0, generator.key


def _factor_order(factor: Ratio) -> tuple[int, list[tuple[int, tuple[int, str]]], list[int]]:
    """Short factors first, but a lone time or function after the brackets."""
    places = [_place_in_product((generator, 1)) for generator in factor.ring.generators]
    length = _LARGEST_FACTORED if len(factor.top) == 1 and places[0][0] >= 2 else len(factor.top)
    return length, places, [abs(int(each)) for each in factor.top.coeffs()[:9]]


def _exponent_order(exponent: Ratio) -> tuple[Fraction, str]:
    """Slow decays first."""
    height = Fraction(
        sum(abs(int(each)) for each in exponent.top.coeffs()), sum(abs(int(each)) for each in exponent.bottom.coeffs())
    )
    return height, repr(exponent)
