"""Seeded mutants of the shipped propositions about any size, each judged against brute force.

`python -m tests.verify.families.campaign [FIRST LAST]` runs them. The judge is the second route, which solves the
ordinary model of each size in mpmath and shares nothing with the formulas in the sizes or with their proofs.
"""

import signal
import sys
from collections import Counter
from dataclasses import replace
from functools import cache
from itertools import islice
from pathlib import Path
from random import Random

from pebble import ProcessExpired, ProcessPool

import symrel
from symrel.api.claim_runs import CHECKING
from symrel.errors import SymrelError
from symrel.formula.functions import MEMBER, OVER_AN_INDEX
from symrel.formula.plain import plain
from symrel.formula.substitution import names_in
from symrel.formula.tree import Call, Name, Negative, Number, Power, Product, Quotient, Sum, call, number, walk
from symrel.query.workspace import Workspace
from symrel.verify.families import decision
from symrel.verify.families.link import links
from symrel.verify.families.search import fails_at
from symrel.verify.outcome import Verdict

STUDY = Path(__file__).parents[3] / "derivations" / "families.toml"
SECONDS = 20
N, ONE = Name(name="n"), number(1)


@cache
def workspace():
    return Workspace(symrel.load(STUDY)._study, CHECKING)


def places(node, path=()):
    yield path, node
    for k, child in enumerate(node.children):
        is_variable = isinstance(node, Call) and (
            (node.name in OVER_AN_INDEX and k == 1) or (node.name == MEMBER and k == 0) or (node.name == "subs" and k)
        )
        yield from () if is_variable else places(child, (*path, k))


def put(node, path, new):
    if not path:
        return new
    parts = list(node.children)
    parts[path[0]] = put(parts[path[0]], path[1:], new)
    return replace(node, children=tuple(parts))


def slipped(tree, random):
    path, node = random.choice(list(places(tree)))
    names = sorted(each.name for each in walk(tree) if isinstance(each, Name) and each.name in names_in(tree))
    edits = [Sum((node, ONE)), Sum((node, Negative((ONE,)))), Product((number(2), node))]
    if isinstance(node, Name | Number):
        edits += [Name(name=name) for name in names if name in ("n", "k", "m") and Name(name=name) != node][:2]
    if isinstance(node, Quotient):
        edits.append(replace(node, children=node.children[::-1]))
    if isinstance(node, Sum):
        edits += [replace(node, children=(*node.children[:-1], Negative(node.children[-1:]))), node.children[0]]
    return put(tree, path, random.choice(edits))


def late(tree, start, random):
    """The same below that size, and another from there on."""
    gaps = [Sum((N, number(-k))) for k in range(1, start)]
    zero_before = random.choice(
        [
            call("binomial", N, number(start)),
            call("max", number(0), Sum((N, number(1 - start)))),
            call("floor", Quotient((N, number(start)))),
            Quotient((Product(tuple(gaps)), Power((N, number(start)))))
            if start < 16
            else call("binomial", N, number(start)),
        ]
    )
    return Product((tree, Sum((ONE, zero_before))))


def trial(seed):
    """The kind of mutant, its verdict, and what is wrong with that."""
    random = Random(seed)
    claim = random.choice([each for each in workspace().study.claims if not each.expect])
    left, right = claim.statement.children
    start = random.randint(11, 90) if seed % 8 == 0 and claim.statement.relations[0] in "=~" else None
    mutant = late(right, start, random) if start else slipped(right, random)
    claim = replace(claim, statement=replace(claim.statement, children=(left, mutant)))
    kind = "late" if start else "slip"
    try:
        [link] = links(workspace(), claim)
        found = decision.decided(link, decision.screened(link))
    except SymrelError:
        return kind, "refused", ""
    sizes = dict(found.sizes)
    if start:
        is_wrong = found.verdict is Verdict.PROVED or (found.verdict is Verdict.REFUTED and sizes["n"] < start)
    elif found.verdict is Verdict.REFUTED:
        second = decision.crosschecked(link, found)
        is_wrong, kind = second.is_fault, kind + " (not judged)" * (not second.crosschecked)
    else:
        count = 4 if link.has_members else 12
        is_wrong = found.verdict is not Verdict.UNDECIDED and any(
            fails_at(link, each) for each in islice(link.sizes.in_order(), count)
        )
    return kind, found.verdict.value, f"seed {seed}: {plain(claim.statement)} is {found.verdict}" * is_wrong


def in_time(seed):
    """The signal ends the worker, since FLINT hears no exception."""
    signal.setitimer(signal.ITIMER_VIRTUAL, SECONDS)
    try:
        return trial(seed)
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)


def main(first=0, last=1000):
    counts = Counter()
    with ProcessPool() as pool:
        for seed, run in [(seed, pool.schedule(in_time, [seed])) for seed in range(first, last)]:
            try:
                kind, verdict, fault = run.result()
            except ProcessExpired:
                kind, verdict, fault = "any", "out of time", ""
                print(f"seed {seed} ran out of time", flush=True)
            counts[f"{kind}: {verdict}"] += 1
            counts["wrong"] += bool(fault)
            print(fault, end="\n" * bool(fault), flush=True)
    print(*(f"{count:5} {name}" for name, count in sorted(counts.items())), sep="\n")
    return bool(counts["wrong"])


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
