"""What a name may stand for: each side of a chain for the names in it, and an equation solved for a name."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from symrel.algebra.forms.derivative import derivative
from symrel.algebra.forms.form import Form
from symrel.algebra.polynomials.generators import Symbol
from symrel.auditing.points.plainer import plainer
from symrel.auditing.points.values import instance_name, running_functions
from symrel.auditing.reading.links import EQUALITIES, Link
from symrel.auditing.reading.paper import Paper
from symrel.errors import SymrelError
from symrel.formula.functions import USAGE, bound_names
from symrel.formula.meaning.evaluation import Evaluator
from symrel.formula.meaning.expression import expressed, weight
from symrel.formula.meaning.scope import Scope
from symrel.formula.notation.unknowns import INDEX_LETTERS, arguments_of, indices_of, is_unknown, stem_of, unknowns_in
from symrel.formula.substitution import names_in, substituted
from symrel.formula.tree import Call, Name, Negative, Node, Number, Sum, negative, replaced, rewritten, walk

_FARTHEST, _MOST_SOLVED, _LARGEST_SOLVED = 400, 5, 120
CALCULUS = ("integrate", "sum", "limit", "diff", "Π")


def has_calculus(*trees: Node) -> bool:
    return any(isinstance(each, Call) and each.name in CALCULUS for tree in trees for each in walk(tree))


@dataclass(frozen=True)
class Rule:
    head: Name | Call
    body: Node
    uses: tuple[int, ...]
    kind: str = "stated"
    """Or "solved" for an equation that was turned round, and "model" for the solution of a system. That is "presumed"
    if it rests on what the document leaves unsaid, and "transform" if it is named as its function of time is."""
    is_approximate: bool = False
    transform: Node | None = None
    """For a model's function of time. A proof finds it easier than the roots in the body."""

    def instance(self, target: Name | Call) -> Node | None:
        """What this use of the name stands for, if the rule fits it."""
        head, body = self.head, self.body
        if head.name in USAGE or target.name in USAGE:
            return body if _canonical(head) == _canonical(target) else None
        if self.kind == "transform" and target != head:  # P(s) beside P(t)
            return None
        if stem_of(head) != stem_of(target) or (
            arguments_of(target) and head.name != target.name and not _fits_alone(head, body)
        ):
            return None
        values: dict[str, Node] = {}
        pairs = zip(head.children, target.children, strict=False)
        for place, (pattern, given) in enumerate(pairs):
            is_index = place < len(indices_of(head))
            name, shift = _variable(pattern, is_index)
            name = name if is_index or names_in(body) else None  # f(n) = 0 is seldom meant for every n
            value = Sum((given, *map(negative, shift))) if shift else given
            is_open = pattern == given or (name is not None and values.setdefault(name, value) == value)
            if not is_open and _key(pattern) != _key(given):
                return None
        if arguments_of(target) and not arguments_of(head):
            return (
                body
                if names_in(*arguments_of(target)) <= names_in(body) and isinstance(target.children[-1], Name)
                else None
            )
        return substituted(body, values)


def _fits_alone(head: Name | Call, body: Node) -> bool:
    """R = exp(-x t) says what R(t) is."""
    return not arguments_of(head) and bool(names_in(body))


def _variable(pattern: Node, is_index: bool) -> tuple[str | None, tuple[Node, ...]]:
    """The name that a pattern such as n or n + 1 leaves open, and what is added to it."""
    first, *shift = pattern.children if isinstance(pattern, Sum) else (pattern,)
    is_plain = all(isinstance(x.children[0] if isinstance(x, Negative) else x, Number) for x in shift)
    if (
        isinstance(first, Name)
        and first.name != "oo"
        and is_plain
        and (first.name in {*INDEX_LETTERS, "x"} or not is_index)
    ):
        return first.name, tuple(shift)
    return None, ()


def _key(node: Node) -> str:
    return instance_name(Call((node,), name="#"))


def _canonical(node: Node) -> Node:
    """With one name for the variable that it binds."""
    if not (isinstance(node, Call) and (names := bound_names(node))):
        return node
    return replaced(node, {Name(name=names[0]): Name(name="#")})


@dataclass(frozen=True)
class Move:
    rule: Rule
    target: Name | Call
    body: Node

    def applied(self, tree: Node) -> Node:
        """What is put in may depend on a variable round it, as R does in the integral of R over t."""
        body = plainer(self.body)
        if isinstance(self.target, Name) and not names_in(body):
            return substituted(tree, {self.target.name: body})

        def change(node: Node) -> Node | None:
            if isinstance(self.target, Name) and isinstance(node, Call) and node.name in USAGE:
                varied = {*bound_names(node), *(names_in(node.children[1]) if node.name == "diff" else ())}
                return substituted(node, {self.target.name: body}) if self.target.name in varied else None
            return body if node == self.target else None

        return rewritten(tree, change)


def applied(moves: Sequence[Move], tree: Node) -> Node:
    for move in moves:
        tree = move.applied(tree)
    return tree


def key_of(node: Name | Call) -> str:
    return node.name if node.name in USAGE else stem_of(node)


def rules_for(paper: Paper, link: Link) -> list[Rule]:
    """The nearest first."""
    own = {key_of(each.tree) for each in (link.left, link.right) if each.is_name and isinstance(each.tree, Name | Call)}
    later = [
        rule for each in paper.beside(link) if each.is_alone or not each.is_step for rule in stated(each, whole=True)
    ]
    rules = [
        each
        for each in later
        if each.head.name not in USAGE and (key_of(each.head) not in own or not names_in(each.body))
    ]
    rules = [each for each in rules if each.head not in (link.left.tree, link.right.tree)]
    equations = 0
    turned: list[Rule] = []
    for other in paper.before(link, _FARTHEST):
        if ("stated", other.place) not in paper.kept:
            paper.kept["stated", other.place] = list(stated(other))
            paper.kept["laws", other.place] = list(filter(_is_law, paper.kept["stated", other.place]))
        is_near = other.formula.section == link.formula.section
        rules += paper.kept["stated" if is_near else "laws", other.place]
        if (
            is_near
            and other.sides is not link.sides
            and other.is_step
            and equations < _MOST_SOLVED
            and not link.explains(other)
            and all(each is not link for each in paper.beside(other))
        ):
            if ("solved", other.place) not in paper.kept:
                paper.kept["solved", other.place] = list(solved(other))
            turned += paper.kept["solved", other.place]
            equations += bool(paper.kept["solved", other.place])
    return rules + turned


def _is_law(rule: Rule) -> bool:
    """Whether it may hold beyond its section: it ties names together, and has no numbers of an example in it."""
    numbers = (each for each in walk(rule.body) if isinstance(each, Number))
    return bool(names_in(rule.body) - names_in(*rule.head.children)) and all(each.text in "012" for each in numbers)


def stated(link: Link, whole: bool = False) -> Iterator[Rule]:
    """Its right side for each earlier side that is a name, and each earlier side for its right side."""
    if link.relation not in (*EQUALITIES, "~") or link.right.obstacle:
        return
    is_approximate = link.relation == "~" and not link.right.is_constant
    for place, side in enumerate(link.sides[: link.position + 1]):
        first, last = side.tree, link.right.tree
        if side.obstacle or first in walk(last) or not _is_joined(link, place):
            continue
        is_operator = (
            isinstance(first, Call) and first.name in CALCULUS and any(isinstance(x, Call) for x in unknowns_in(first))
        )
        if isinstance(first, Name | Call) and (side.is_name or is_operator):
            yield Rule(first, last, (link.place,), is_approximate=is_approximate)
        if isinstance(last, Name | Call) and (link.right.is_name or (last.name in CALCULUS and side.is_value)):
            yield Rule(last, first, (link.place,), is_approximate=is_approximate)


def _is_joined(link: Link, place: int) -> bool:
    return all(each in (*EQUALITIES, "~") for each in link.relations[place : link.position + 1])


def gap_of(left: Node, right: Node) -> tuple[Form, dict[str, Node]] | None:
    """The numerator of their difference, with a symbol for each unknown, and what each of those stands for."""
    meanings: dict[str, Node] = {}

    def change(node: Node) -> Node | None:
        is_operator = isinstance(node, Call) and node.name in CALCULUS and running_functions(node)
        if not (isinstance(node, Call) and (is_operator or is_unknown(node))):
            return None
        meanings[name := "#" + instance_name(node)] = node
        return Name(name=name)

    gap = rewritten(plainer(Sum((left, Negative((right,))))), change)
    if weight(gap) <= _LARGEST_SOLVED and not any(getattr(each, "name", "") in CALCULUS for each in walk(gap)):
        with contextlib.suppress(SymrelError):
            return Evaluator().form(gap, Scope()).numerator, meanings
    return None


def slope_in(gap: Form, symbol: Symbol) -> Form | None:
    """None unless it is linear in the symbol."""
    if any(symbol in atom.symbols for atom in gap.atoms):
        return None
    slope = derivative(gap, symbol)
    return None if symbol in slope.symbols else slope


def solved(link: Link) -> Iterator[Rule]:
    """The equation between the first side of its chain and its right side, for each name that it is linear in."""
    first, last = link.sides[0], link.right
    is_end = link.position in (0, len(link.sides) - 2)
    if link.relation not in EQUALITIES or not is_end or first.obstacle or last.obstacle or not _is_joined(link, 0):
        return
    if first.notes.matrices or last.notes.matrices or not (found := gap_of(first.tree, last.tree)):
        return
    gap, meanings = found
    for symbol in sorted(gap.symbols) if gap.size < _LARGEST_SOLVED else ():
        head = meanings.get(symbol.name, Name(name=symbol.name))
        with contextlib.suppress(SymrelError):
            if (
                head not in (first.tree, last.tree)
                and isinstance(head, Name | Call)
                and (slope := slope_in(gap, symbol))
            ):
                body = substituted(expressed(Form.of(symbol) - gap / slope), meanings)
                yield replace(Rule(head, body, (link.place,)), kind="solved")
