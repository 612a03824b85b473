"""Second routes that share no code with symrel: truth tables, exact fractions and mpmath."""

import itertools
import math
from fractions import Fraction

import mpmath
import networkx as nx
import sympy

mpmath.mp.dps = 40


def real(value):
    return mpmath.mpf(value.numerator) / value.denominator


def value_of(expression, point):
    """A SymPy result at a point given by names, exactly where it is rational."""
    exact = expression.xreplace({symbol: sympy.Rational(point[symbol.name]) for symbol in expression.free_symbols})
    if exact.is_Rational:
        return Fraction(exact.p, exact.q)
    return math.inf if exact is sympy.oo else mpmath.mpf(sympy.re(exact.evalf(40)))


def close(first, second, digits=20):
    first, second = (real(each) if isinstance(each, Fraction) else mpmath.mpf(each) for each in (first, second))
    return first == second or abs(first - second) <= mpmath.mpf(10) ** -digits * max(abs(second), 1e-9)


def random_logic(chance, names, negations=False, depth=0):
    """Logic as text, and as a function of the set of working components."""
    if depth == 2 or (depth and chance.random() < 0.4):
        name = chance.choice(names)
        if negations and chance.random() < 0.25:
            return f"!{name}", lambda up: name not in up
        return name, lambda up: name in up
    texts, tests = zip(
        *(random_logic(chance, names, negations, depth + 1) for _ in range(chance.randint(2, 3))), strict=True
    )
    kind = chance.choice("&|k")
    need = {"&": len(tests), "|": 1, "k": 2}[kind]
    text = f"atleast(2, {', '.join(texts)})" if kind == "k" else "(" + f" {kind} ".join(texts) + ")"
    return text, lambda up: sum(test(up) for test in tests) >= need


def subsets(names):
    return [frozenset(chosen) for size in range(len(names) + 1) for chosen in itertools.combinations(names, size)]


def truth_table_probability(works, chances):
    return sum(
        math.prod(chance if name in up else 1 - chance for name, chance in chances.items())
        for up in subsets(list(chances))
        if works(up)
    )


class Markov:
    """A chain as {(from, to): rate} in fractions, solved by dense linear algebra."""

    def __init__(self, rates, start, down):
        self.graph = nx.DiGraph([pair for pair, rate in rates.items() if rate])
        self.graph.add_node(start)
        self.states = [start, *sorted(nx.descendants(self.graph, start), key=str)]
        self.rates = {pair: rate for pair, rate in rates.items() if pair[0] in self.states and rate}
        self.down = {state for state in self.states if state in down}

    def stopped(self):
        return Markov(
            {pair: rate for pair, rate in self.rates.items() if pair[0] not in self.down}, self.states[0], self.down
        )

    def entry(self, source, target):
        if source == target:
            return -sum(rate for (start, _), rate in self.rates.items() if start == source)
        return self.rates.get((source, target), 0)

    def at(self, time):
        generator = mpmath.matrix([[real(Fraction(self.entry(a, b))) for b in self.states] for a in self.states])
        flow = mpmath.expm(generator * real(Fraction(time)))
        return {state: flow[0, place] for place, state in enumerate(self.states)}

    def closed_classes(self):
        return list(nx.attracting_components(self.graph.subgraph(self.states)))

    def long_run(self):
        classes = self.closed_classes()
        passing = [state for state in self.states if not any(state in each for each in classes)]
        shares = dict.fromkeys(self.states, Fraction(0))
        for members in map(list, classes):
            rows = [[self.entry(a, b) for a in members] for b in members[1:]] + [[1] * len(members)]
            inside = solved(rows, [0] * (len(members) - 1) + [1])
            entering = [-sum(self.entry(a, b) for b in members) for a in passing]
            weight = solved([[self.entry(a, b) for b in passing] for a in passing], entering)[0] if passing else 1
            shares |= {state: weight * share for state, share in zip(members, inside, strict=True)}
        return shares

    def up_share(self, probabilities):
        return sum(value for state, value in probabilities.items() if state not in self.down)

    def frequency(self, probabilities):
        flows = (
            (probabilities[a], rate) for (a, b), rate in self.rates.items() if a not in self.down and b in self.down
        )
        return sum((share * (rate if isinstance(share, Fraction) else real(rate)) for share, rate in flows), 0)

    def mttf(self):
        chain = self.stopped()
        if self.states[0] in self.down:
            return Fraction(0)
        if any(not members & chain.down for members in chain.closed_classes()):
            return math.inf
        up = [state for state in chain.states if state not in chain.down]
        return solved([[chain.entry(a, b) for b in up] for a in up], [-1] * len(up))[0]


def solved(matrix, right):
    rows = [[Fraction(cell) for cell in (*row, last)] for row, last in zip(matrix, right, strict=True)]
    for place in range(len(rows)):
        pivot = next(row for row in range(place, len(rows)) if rows[row][place])
        rows[place], rows[pivot] = rows[pivot], rows[place]
        rows[place] = [cell / rows[place][place] for cell in rows[place]]
        for other, row in enumerate(rows):
            if other != place and row[place]:
                rows[other] = [cell - row[place] * lead for cell, lead in zip(row, rows[place], strict=True)]
    return [row[-1] for row in rows]


def enumerated(failure, repair, works, crews=None, shocks=(), restore=None):
    """The chain on every set of failed components, with nothing counted or lumped."""
    names, rates = list(failure), {}

    def add(source, target, rate):
        if source != target:
            rates[source, target] = rates.get((source, target), 0) + rate

    for failed in subsets(names):
        for name in names:
            add(failed, failed | {name}, failure[name])
        for name in [each for each in names if each in failed and repair.get(each)][:crews]:
            add(failed, failed - {name}, repair[name])
        for members, rate in shocks:
            add(failed, failed | set(members), rate)
        if restore and failed:
            add(failed, frozenset(), restore[len(failed) - 1])
    return Markov(rates, frozenset(), {failed for failed in subsets(names) if not works(set(names) - failed)})
