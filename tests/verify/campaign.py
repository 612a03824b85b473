"""Mutates true formulas of random models, and rewrites others into equal forms.

Whether a mutant is really false is settled by the oracle at exact points, never by symrel.
Run it in full with `python -m tests.verify.campaign`.
"""

import random
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from fractions import Fraction

import mpmath
import sympy

import symrel
from tests import oracle

SYMBOLS = {name: sympy.Symbol(name, positive=True) for name in ("a", "b", "m", "t")}
REPAIR_FOUND = "With that it holds"


def random_case(chance):
    """A system, a measure, its formula, and the oracle's value of that measure at a point."""
    names = ["A", "B", "C"][: chance.randint(2, 3)]
    text, works = oracle.random_logic(chance, names)
    failure = {name: chance.choice("aab") for name in names}
    measure = chance.choice(["mttf", "unavailability", "frequency", "reliability"])
    repaired, crews = measure != "reliability", chance.choice([None, 1])
    components = {name: {"failure": rate, "repair": "m" if repaired else None} for name, rate in failure.items()}
    system = symrel.System(structure=text, components=components, crews=crews, parameters={name: {} for name in "abm"})

    def truth(point):
        rates = {name: point[rate] for name, rate in failure.items()}
        chain = oracle.enumerated(rates, dict.fromkeys(names, point["m"] * repaired), works, crews)
        if measure == "reliability":
            return oracle.truth_table_probability(
                works, {name: mpmath.exp(-oracle.real(rate * point["t"])) for name, rate in rates.items()}
            )
        if measure == "mttf":
            return chain.mttf()
        shares = chain.long_run()
        return chain.frequency(shares) if measure == "frequency" else 1 - chain.up_share(shares)

    return system, measure, system.derive(measure).expr, truth


def paths(expression, path=()):
    yield path, expression
    for place, argument in enumerate(expression.args):
        yield from paths(argument, (*path, place))


def replaced(expression, path, new):
    if not path:
        return new
    arguments = list(expression.args)
    arguments[path[0]] = replaced(arguments[path[0]], path[1:], new)
    return expression.func(*arguments)


def single_edit(chance, formula):
    nodes = list(paths(formula))
    edits = {
        "factor": [((), formula * sympy.Rational(*chance.choice([(2, 1), (1, 2), (3, 2), (5, 1)])))],
        "sign": [((*path, k), -term) for path, node in nodes if node.is_Add for k, term in enumerate(node.args)],
        "exponent": [(path, node.base ** (node.exp + 1)) for path, node in nodes if node.is_Pow and node.exp > 0],
        "coefficient": [
            ((*path, 0), node.args[0] + 1)
            for path, node in nodes
            if node.is_Mul and node.args[0].is_Integer and abs(node.args[0]) > 1
        ],
        "dropped term": [
            ((*path, k), sympy.S.Zero) for path, node in nodes if node.is_Add for k in range(len(node.args))
        ],
        "dropped factor": [
            ((*path, k), sympy.S.One) for path, node in nodes if node.is_Mul for k in range(len(node.args))
        ],
    }
    if len(formula.free_symbols) > 1:
        first, second = chance.sample(sorted(formula.free_symbols, key=str), 2)
        edits["swap"] = [((), formula.xreplace({first: second, second: first}))]
    kind = chance.choice([kind for kind, options in edits.items() if options])
    return kind, replaced(formula, *chance.choice(edits[kind]))


def variants(chance, formula):
    a = min(formula.free_symbols, key=str)
    yield from (single_edit(chance, formula) for _ in range(8))
    yield "tiny", formula + sympy.Rational(1, 10**30)
    yield "third order", formula * (1 + a**3)
    yield "equal", sympy.expand(formula)
    yield "equal", chance.choice([sympy.together, sympy.cancel, sympy.factor])(formula + a) - a


def differs(variant, truth, chance):
    for _ in range(3):
        point = {name: Fraction(chance.randint(1, 999), 997) for name in SYMBOLS}
        with mpmath.workdps(80):
            exact = variant.xreplace({SYMBOLS[name]: sympy.Rational(value) for name, value in point.items()})
            if not oracle.close(
                Fraction(exact.p, exact.q) if exact.is_Rational else mpmath.mpf(exact.evalf(80)), truth(point), 60
            ):
                return True
    return False


def run_seed(seed):
    chance, counts = random.Random(seed), Counter()
    system, measure, formula, truth = random_case(chance)
    for kind, variant in variants(chance, formula):
        if variant.has(sympy.zoo, sympy.nan):
            continue
        is_false = differs(variant, truth, chance)
        result = symrel.check(system, f"{measure} = {variant}")
        counts["mutants" if is_false else "equal forms"] += 1
        counts["decided"] += result.verdict in ("proved", "refuted")
        counts["wrong"] += result.verdict == ("proved" if is_false else "refuted") or (kind == "equal" and is_false)
        if is_false and kind not in ("tiny", "third order"):
            counts["single edits"] += 1
            counts["repaired"] += REPAIR_FOUND in (result.diagnosis or "")
            counts[f"unrepaired {kind}"] += REPAIR_FOUND not in (result.diagnosis or "")
    return counts


if __name__ == "__main__":
    with ProcessPoolExecutor() as pool:
        total = sum(pool.map(run_seed, range(int(sys.argv[1]) if sys.argv[1:] else 220)), Counter())
    for key in dict.fromkeys(["mutants", "equal forms", "decided", "wrong", "single edits", "repaired", *total]):
        print(f"{key}: {total[key]}")
    sys.exit(bool(total["wrong"]))
