"""Generated formulas: their spelling, value and verdict by the first route alone, against mpmath.

Run it in full with `make campaign`, or for some seeds with `python -m tests.generated.campaign FIRST LAST`.
"""

import contextlib
import signal
import sys
import time
import traceback
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from functools import cache
from random import Random
from unittest import mock

import symrel
from symrel.algebra.polynomials.generators import Symbol
from symrel.algebra.regions import smt
from symrel.api.claim_runs import CHECKING
from symrel.crosscheck.agreement import Place, of_limit, of_relation
from symrel.formula.plain import plain
from symrel.formula.reading.parser import read_formula
from symrel.formula.tree import Name, Power, Product, Quotient, Statement, equation, number, rewritten, walk
from symrel.model.study import Claim, Query
from symrel.query import derivation
from symrel.query.second_route import has_value
from symrel.query.workspace import Workspace
from symrel.render.mathematics import latex
from symrel.render.notation import Notation
from symrel.verify.deciding.decision import decided, screened
from symrel.verify.deciding.second_route import crosschecked
from symrel.verify.outcome import Verdict
from symrel.verify.question import questions
from tests.generated.trees import STUDY, Grower, careless_rewrite, random_formula, random_point

_SECONDS = 1
_BATCH = 50
_EFFORT = 0.1


@cache
def workspace():
    return Workspace(symrel.Study(**STUDY)._study, CHECKING)


@cache
def notation():
    return Notation(workspace().study)


class Trial:
    """One formula. `counts` says what was compared, and `faults` what was wrong."""

    def __init__(self, seed):
        self.seed, self.chance = seed, Random(seed)
        self.formula, self.study = random_formula(self.chance), workspace().study
        self.counts, self.faults = Counter(formulas=1), []

    def run(self):
        self.read_back()
        derived = self.closed_form()
        self.value()
        self.verdict(derived)

    def place(self, point, given=()):
        values = {name: number(value) for name, value in point.items()}
        return Place(self.study, values, given=tuple(given), effort=_EFFORT)

    def judge(self, kind, subject, trials):
        """Counts the first disagreement, or that there was some agreement."""
        agrees = False
        for place, agreement in trials:
            if agreement.veto:
                point = {name: plain(value) for name, value in place.values.items()}
                self.fault(kind, f"{subject}: mpmath finds {agreement.veto} at {point}")
                return
            agrees |= agreement.agrees
            if agreement.work > 1000:
                break
        self.counts[f"{kind} {'confirmed' if agrees else 'beyond mpmath'}"] += 1

    def fault(self, kind, text):
        self.counts[f"wrong {kind}"] += 1
        self.faults.append(f"seed {self.seed}, {kind}: {text}")

    def places(self, count, given=()):
        return [self.place(random_point(self.chance), given) for _ in range(count)]

    def read_back(self):
        # A report's symbols for measures, such as R_pair, are not part of the language.
        bare = rewritten(self.formula, lambda node: Name(name="y") if "." in getattr(node, "name", "") else None)
        for tree, text, is_latex in ((self.formula, plain(self.formula), False), (bare, latex(bare, notation()), True)):
            try:
                again = read_formula(text, self.study.vocabulary, latex=is_latex)
            except symrel.InputError as error:
                self.fault("spelling", f"{text}: {error.cause}")
                continue
            places = self.places(2)
            if again == tree:
                self.counts["spelling confirmed"] += 1
            else:
                self.judge("spelling", text, ((each, of_relation(each, tree, "=", again)) for each in places))

    def derived(self, at):
        with contextlib.suppress(symrel.SymrelError), mock.patch.object(derivation, "_needs_second_route") as needs:
            needs.return_value = False
            return derivation.derive(workspace(), Query(self.formula, at=at))
        return None

    def closed_form(self):
        found = self.derived({})
        if found is None:
            return None
        places = self.places(4, found.conditions)
        trials = ((each, of_relation(each, self.formula, "=", found.expression)) for each in places)
        self.judge("closed form", f"{plain(self.formula)} = {plain(found.expression)}", trials)
        return found.expression

    def value(self):
        [place] = self.places(1)
        found = self.derived(place.values)
        if found is not None and found.value is not None:
            agreement = has_value(place, self.formula, found.value)
            self.judge("value", f"{plain(self.formula)} = {found.value}", [(place, agreement)])

    def claim(self, derived):
        chance, formula = self.chance, self.formula
        other = Grower(chance, ("x", "p"), 0).part(1)
        relation, draw = chance.choice(["<", "<=", ">", ">=", "!="]), chance.random()
        if draw < 0.3 and (careless := careless_rewrite(chance, formula)):
            return equation(formula, careless), {}
        if draw < 0.45 and derived is not None:
            return equation(formula, derived), {}
        if draw < 0.6:
            with contextlib.suppress(symrel.SymrelError), mock.patch.object(derivation, "_crosscheck"):
                other = derivation.derive(workspace(), Query(formula, small={"x": 1})).expression
            return equation(formula, other, relation="~"), {"x": 1}
        return equation(formula, chance.choice([number(0), number(0), number(1), other]), relation=relation), {}

    def verdict(self, derived):
        statement, small = self.claim(derived)
        where = [self.condition()] if self.chance.random() < 0.3 and not small else []
        subject = plain(statement) + "".join(f" where {plain(each)}" for each in where)
        try:
            [question] = questions(workspace(), Claim("", statement, where=tuple(where), small=small))
            finding = decided(question, screened(question))
        except symrel.SymrelError:
            self.counts["claims refused"] += 1
            return
        if finding.verdict is Verdict.PROVED:
            given = [*where, *(each for each in finding.provisos if isinstance(each, Statement))]
            self.judge("proof", f"{subject} ({finding.full_method})", self.against_proof(question, given))
        elif finding.verdict is Verdict.REFUTED:
            self.against_witness(question, finding, where, f"{subject} ({finding.witness.remark})")
        else:
            self.counts[f"claims {finding.verdict}"] += 1

    def condition(self):
        left = Name(name=self.chance.choice("xxyp"))
        right = self.chance.choice([number(1), number(2), number(Fraction(1, 2)), Name(name="z")])
        return equation(left, right, relation=self.chance.choice(["<", "<=", ">", ">="]))

    def against_proof(self, question, given):
        for _ in range(3 if question.small else 10):
            point = random_point(self.chance)
            if any(value not in question.region.interval(Symbol(name)) for name, value in point.items()):
                continue
            place = self.place(point, given)
            if not question.small:
                yield place, of_relation(place, question.left, question.relation, question.right)
            elif of_relation(place, number(0), "=", number(0)).agrees:
                shrinking = Product((place.values["x"], Power((Name(name=self.study.small_name), number(1)))))
                place = replace(place, values={**place.values, "x": shrinking}, given=())
                yield place, of_limit(place, Quotient((question.left, question.right)), number(1))

    def against_witness(self, question, finding, where, subject):
        """Both sides must have the values given, and the claim must fail with them, inside its region."""
        checked = crosschecked(question, finding, _EFFORT)
        if checked.is_fault:
            self.fault("refutation", f"{subject}: {checked.method}")
            return
        if checked.crosschecked and not question.small and not finding.witness.paths:
            place = self.place(random_point(self.chance))
            place = replace(place, values={**place.values, **dict(finding.witness.point)})
            if any(of_relation(place, each.children[0], *each.relations, each.children[1]).veto for each in where):
                self.fault("refutation", f"{subject}: the witness is outside the region")
                return
            opposite = {"=": "!=", "!=": "=", "<": ">=", "<=": ">", ">": "<=", ">=": "<"}[question.relation]
            has_list = any(getattr(node, "name", "") == "transpose" for node in walk(question.left))
            if not has_list and of_relation(place, question.left, opposite, question.right).veto:
                self.fault("refutation", f"{subject}: the claim holds there")
                return
        self.counts[f"refutation {'confirmed' if checked.crosschecked else 'beyond mpmath'}"] += 1


class OutOfTime(BaseException):
    pass


def _out_of_time(*_):
    raise OutOfTime


def run_batch(seeds):
    """With a time limit for each formula, which the slice in the tests does without."""
    signal.signal(signal.SIGVTALRM, _out_of_time)
    sys.unraisablehook = lambda _: None  # the alarm may ring inside a finaliser
    smt._MILLISECONDS = 200
    counts, faults = Counter(), []
    for seed in seeds:
        trial, start = Trial(seed), time.process_time()
        try:
            signal.setitimer(signal.ITIMER_VIRTUAL, _SECONDS, 0.2)
            try:
                trial.run()
            finally:
                signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        except (OutOfTime, Exception) as error:
            # FLINT and z3 wrap the alarm in errors of their own.
            if isinstance(error, OutOfTime) or time.process_time() - start >= _SECONDS * 0.9:
                trial.counts["out of time"] += 1
            else:
                frame = traceback.extract_tb(error.__traceback__)[-1]
                trial.fault("crash", f"{plain(trial.formula)}: {error!r} in {frame.filename}:{frame.lineno}")
        counts, faults = counts + trial.counts, faults + trial.faults
    return counts, faults


def main(first=0, last=50_000):
    from pebble import ProcessExpired, ProcessPool

    total = Counter()
    with ProcessPool(max_tasks=20) as pool:
        pending = [range(start, min(start + _BATCH, last)) for start in range(first, last, _BATCH)]
        while pending:
            runs = [(seeds, pool.schedule(run_batch, [seeds], timeout=10 + len(seeds))) for seeds in pending]
            pending = []
            for seeds, run in runs:
                try:
                    counts, faults = run.result()
                except (TimeoutError, ProcessExpired) as error:  # FLINT and z3 do not hear the alarm
                    pending += [[seed] for seed in seeds if len(seeds) > 1]
                    kind = "out of time" if isinstance(error, TimeoutError) else "wrong crash"
                    counts = Counter({"formulas": 1, kind: 1} if len(seeds) == 1 else {})
                    faults = [f"seed {seeds[0]}: {error}"] * counts["wrong crash"]
                total += counts
                for fault in faults:
                    print(fault, flush=True)
    for key, count in sorted(total.items()):
        print(f"{key}: {count:,}")
    return any(key.startswith("wrong") for key in total)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
