"""The smallest edits that would make a wrong formula right.

Each node of the claimed formula is asked what value it would need, all else being as written.
Where that value is close to the one it has, the difference names the slip.
"""

from __future__ import annotations

import contextlib
import itertools
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction

from flint import fmpz

from symrel.algebra.forms.form import Form
from symrel.algebra.forms.functions import exp, log
from symrel.algebra.forms.substitution import substitute
from symrel.algebra.polynomials.generators import Kind, Symbol
from symrel.errors import SymrelError
from symrel.formula.meaning.expression import expressed, weight
from symrel.formula.meaning.values import Value, finite, forms_in
from symrel.formula.tree import (
    Call,
    Items,
    Name,
    Negative,
    Node,
    Number,
    Power,
    Product,
    Quotient,
    Sum,
    Text,
    added,
    multiplied,
    negative,
    number,
    rewritten,
    walk,
)
from symrel.model.chain import Chain
from symrel.verify.diagnosing.suspect import Suspect, holds
from symrel.verify.outcome import Remark, remark

_LARGEST_FORMULA = 3000
_LARGEST_INSERT = 40
_MOST_SHOWN = 3
_MOST_SWAPPED = 10


@dataclass(frozen=True)
class _Hole:
    """A node, the nodes above it with the way down, and the value that it would need."""

    node: Node
    needed: Value
    above: tuple[tuple[Node, int], ...] = ()

    @property
    def parent(self) -> Node | None:
        return self.above[-1][0] if self.above else None

    def filled(self, node: Node | None) -> Node:
        """The whole formula with this node replaced, or for None left out."""
        for parent, place in reversed(self.above):
            children = [*parent.children[:place], *([] if node is None else [node]), *parent.children[place + 1 :]]
            if isinstance(parent, Sum | Product):
                node = (added if isinstance(parent, Sum) else multiplied)(children)
            else:
                node = replace(parent, children=tuple(children))
        assert node is not None
        return node


@dataclass(frozen=True)
class _Edit:
    cost: float
    kind: str
    words: tuple[str | Node, ...]
    formula: Node


def repairs(suspect: Suspect, target: Value) -> Iterator[Remark]:
    """Checked edits that give the claimed side the value `target`, smallest first."""
    if weight(suspect.claimed) > _LARGEST_FORMULA or _has_other_roots(target, suspect.claimed_value):
        return
    known: dict[int, Value] = {}

    def value(node: Node) -> Value:
        if id(node) not in known:
            known[id(node)] = suspect.value(node)
        return known[id(node)]

    room = min(_LARGEST_INSERT, max(5, weight(expressed(target)) - 2))
    edits = [
        edit
        for hole in _holes(_Hole(suspect.claimed, target), value)
        for edit in (*_edits(hole, value, room), *_brackets(hole, value), *_other_states(hole, suspect))
    ]
    shown: list[_Edit] = []
    for edit in sorted(edits, key=lambda each: each.cost)[: 4 * _MOST_SHOWN]:
        if len(shown) == _MOST_SHOWN or (shown and edit.cost > shown[0].cost + 0.45):
            return
        if all(edit.kind != each.kind and edit.formula != each.formula for each in shown) and holds(
            suspect.claiming(edit.formula)
        ):
            words = ("Or: " if shown else "", *edit.words)
            shown.append(edit)
            yield remark(edit.kind, *words, ". With that it holds: ", suspect.claiming(edit.formula).statement, ".")


def _holes(root: _Hole, value: Callable[[Node], Value]) -> Iterator[_Hole]:
    pending = [root]
    while pending:
        hole = pending.pop()
        if isinstance(hole.needed, Form):
            yield hole
        for place, child in reversed(list(enumerate(hole.node.children))):
            try:
                needs = list(_needs(hole, place, value))
            except SymrelError:
                continue
            pending += (_Hole(child, need, (*hole.above, (hole.node, place))) for need in needs)


def _needs(hole: _Hole, place: int, value: Callable[[Node], Value]) -> Iterator[Value]:
    """The values of one child that would give its parent the needed one."""
    node, needed = hole.node, hole.needed
    if isinstance(node, Items) and isinstance(needed, tuple) and len(needed) == len(node.children):
        wrong = [k for k, child in enumerate(node.children) if value(child) != needed[k]]
        yield from [needed[place]] * (wrong == [place])
    if not isinstance(needed, Form) or isinstance(node, Items):
        return
    match node:
        case Sum():
            yield needed - finite(value(node)) + finite(value(node.children[place]))
        case Negative():
            yield -needed
        case Product():
            others = (finite(value(each)) for k, each in enumerate(node.children) if k != place)
            yield needed / math.prod(others, start=Form.of(1))
        case Quotient():
            yield (finite(value(node.children[0])) / needed if place else needed * finite(value(node.children[1])))
        case Power() if place == 0 and (exponent := finite(value(node.children[1])).integer):
            yield from _roots(needed, exponent)
        case Power() if place == 1:
            yield log(needed) / log(finite(value(node.children[0])))
        case Call(name="exp"):
            yield log(needed)
        case Call(name="log"):
            yield exp(needed)
        case Call(name="sqrt"):
            yield needed**2


def _roots(form: Form, degree: int) -> Iterator[Form]:
    """The roots that are no more complicated than the form itself."""
    if degree < 0:
        form, degree = 1 / form, -degree
    if not form.is_sum or len(form.top) != 1:
        return
    [(exponent, coefficient)] = form.top.items()
    content, factors = coefficient.factors()
    top, bottom = (int(fmpz(abs(part)).root(degree)) for part in (content.numerator, content.denominator))
    root = exp(Form.of(exponent / degree)) * Fraction(top, bottom)
    for factor, count in factors:
        root *= factor ** (count // degree)
    yield from (each for each in (root, -root) if each**degree == form)


def _edits(hole: _Hole, value: Callable[[Node], Value], room: int) -> Iterator[_Edit]:
    node, needed, actual = hole.node, finite(hole.needed), value(hole.node)
    if not isinstance(actual, Form) or needed.size > 4 * actual.size + 4 * room:
        return
    where: tuple[str | Node, ...] = (node,) if hole.above else ("the whole formula",)
    within: tuple[str | Node, ...] = (" in ", hole.parent) if hole.parent and len(hole.above) > 1 else ()
    nearness = 1 / (2 + len(hole.above))  # of two equal edits, the deeper one is the smaller
    is_exponent = isinstance(hole.parent, Power) and hole.above[-1][1] == 1

    def edit(cost: float, kind: str, new: Node | None, *words: str | Node) -> _Edit:
        return _Edit(cost + nearness, kind, words, hole.filled(new))

    if needed == -actual and not isinstance(hole.parent, Negative):
        yield edit(
            0.6 if isinstance(hole.parent, Sum) else 1,
            "sign",
            negative(node),
            "The sign of ",
            *where,
            *within,
            " is wrong",
        )
        return
    if not needed and isinstance(hole.parent, Sum):
        yield edit(2, "term", None, "The term ", node, " does not belong", *within)
    if needed == Form.of(1) and isinstance(hole.parent, Product):
        yield edit(1, "factor", None, "The factor ", node, " does not belong", *within)
    elif isinstance(node, Number) and needed.number is not None and needed:
        kind = "exponent" if is_exponent else "coefficient"
        cost = 1 if needed.integer is not None else 2.5
        yield edit(cost, kind, expressed(needed), f"The {kind} ", node, *within, " should be ", expressed(needed))
    if isinstance(node, Name) and needed.size <= 2 and isinstance(written := expressed(needed), Name):
        yield edit(1.5, "symbol", written, "The symbol ", node, *within, " should be ", written)
    for first, second in _swaps(actual, needed):
        one, other = Name(name=first.name), Name(name=second.name)
        names: dict[Node, Node] = {one: other, other: one}
        swapped = rewritten(node, names.get)
        yield edit(1.5 - 2 * nearness, "swap", swapped, "The symbols ", one, " and ", other, " are swapped in ", *where)
    if not (actual and needed) or is_exponent:
        return
    base, power = (node.children[0], finite(value(node.children[1])).integer) if isinstance(node, Power) else (node, 1)
    ratio, single = needed / actual, finite(value(base))
    for step in (1, -1, 2, -2, 3, -3) if single.symbols and single.size < 200 else ():
        if power is not None and power + step and ratio.size <= single.size ** abs(step) and ratio == single**step:
            new = base if power + step == 1 else Power((base, number(power + step)))
            yield edit(
                1,
                "exponent",
                new,
                "The exponent of ",
                base,
                *within,
                f" should be {power + step}" + " (the square is missing)" * ((power, step) == (1, 1)),
            )
    if (
        not isinstance(hole.parent, Product | Negative)
        and ratio.size <= room
        and _is_one_factor(factor := expressed(ratio), room)
        and not (ratio.symbols and isinstance(hole.parent, Quotient) and isinstance(factor, Quotient))  # a new term
    ):
        cost = 1.6 - 0.2 * isinstance(hole.parent, Sum) if ratio.number is not None else 2 + weight(factor) / 4
        signed = isinstance(node, Negative)
        new = multiplied([factor, node.children[0] if signed else node])
        subject = where if hole.above else ("The whole formula",)
        lead = ("The term ",) if isinstance(hole.parent, Sum) else ("The part ",) if hole.above else ()
        adjective = "constant " * (ratio.number is not None)
        yield edit(
            cost - (not hole.above) * 0.5,
            "factor",
            Negative((new,)) if signed else new,
            *lead,
            *subject,
            f" lacks a {adjective}factor ",
            factor,
        )
    missing = needed - actual
    if (
        not isinstance(hole.parent, Sum)
        and not isinstance(node, Number)
        and missing.size <= room
        and _is_one_term(term := expressed(missing), node, room)
    ):
        yield edit(
            2 + weight(term) / 4 - 0.5 * isinstance(node, Sum),
            "term",
            added([node, term]),
            "The term ",
            term,
            " is missing from ",
            *where,
        )


def _brackets(hole: _Hole, value: Callable[[Node], Value]) -> Iterator[_Edit]:
    """a*b + c for a*(b + c)."""
    terms = hole.node.children if isinstance(hole.node, Sum) and len(hole.node.children) <= _MOST_SWAPPED else ()
    for place, (term, stray) in enumerate(itertools.pairwise(terms)):
        if isinstance(term, Product) and (last := finite(value(term.children[-1]))):
            gain = (finite(value(term)) / last - 1) * finite(value(stray))
            if finite(value(hole.node)) + gain == hole.needed:
                joined = multiplied([*term.children[:-1], added([term.children[-1], stray])])
                words = ("The term ", stray, " belongs in one bracket with ", term.children[-1])
                yield _Edit(1.8, "bracket", words, hole.filled(added([*terms[:place], joined, *terms[place + 2 :]])))


def _other_states(hole: _Hole, suspect: Suspect) -> Iterator[_Edit]:
    node, study = hole.node, suspect.question.study
    if not (isinstance(node, Call) and node.name in study.measures and isinstance(old := node.children[0], Text)):
        return
    name, measure = study.measures[node.name]
    states = model.states if isinstance(model := study.models[name], Chain) and measure.subject == "state" else ()
    for state in states if len(states) <= _MOST_SWAPPED else ():
        new = replace(node, children=(Text(text=state), *node.children[1:]))
        with contextlib.suppress(SymrelError):
            if suspect.value(new) == hole.needed:
                yield _Edit(1.5, "state", ("The state ", old, " should be ", new.children[0]), hole.filled(new))


def _has_other_roots(target: Value, claimed: Value) -> bool:
    """Whether it decays with the roots of a polynomial that the claim knows nothing of. No one edit brings those in."""
    known = {atom.kind for form in forms_in(claimed) for atom in form.atoms}
    return any(
        atom.kind is Kind.MODE or sum(atom in exponent.ring.position for exponent in form.top) > 1
        for form in forms_in(target)
        for atom in form.atoms
        if atom.kind in (Kind.MODE, Kind.SQRT) and atom.kind not in known
    )


def _is_one_factor(factor: Node, room: int) -> bool:
    return weight(factor) <= room and sum(isinstance(each, Sum) for each in walk(factor)) <= 1


def _is_one_term(term: Node, host: Node, room: int) -> bool:
    """Any gap can be called a missing term; it is one only if it looks like its neighbours."""
    neighbours = host.children if isinstance(host, Sum) else (host,)
    brackets = [sum(isinstance(each, Sum) for each in walk(node)) for node in (term, *neighbours)]
    return (
        weight(term) <= room and not isinstance(term, Sum) and brackets[0] <= max(brackets[1:]) * isinstance(host, Sum)
    )


def _swaps(actual: Form, needed: Form) -> Iterator[tuple[Symbol, Symbol]]:
    symbols = sorted(actual.symbols)
    if actual.symbols == needed.symbols and actual.size == needed.size and len(symbols) <= _MOST_SWAPPED:
        for first, second in itertools.combinations(symbols, 2):
            if substitute(actual, {first: Form.of(second), second: Form.of(first)}) == needed:
                yield first, second
