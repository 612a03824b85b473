"""One claim, checked from Python."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from symrel.api.claim_runs import check_all
from symrel.api.results import Check
from symrel.api.subject import Subject
from symrel.errors import InputError, located
from symrel.formats.study.claims import read_claim
from symrel.formats.study.formulas import FormulaReader
from symrel.formula.tree import Statement


def check(
    subject: Subject,
    claim: Any,
    *,
    measure: str | None = None,
    small: Any = None,
    where: Sequence[Any] | str | None = None,
    at: Mapping[Any, Any] | None = None,
    timeout: float | None = None,
    large: Any = None,
) -> Check:
    """The verdict on one claim about a system or a study.

    The claim is a relation, in text or in SymPy. With `measure` it is what that measure is said to be: an expression,
    a Python function, or a list of expressions that is a derivation, whose first broken step is named. With `small`
    or `large`, which name a parameter or a ratio, the last of them is said to be the leading term.

    >>> symrel.check(pair, "mdt = 1/mu").verdict
    'proved'
    >>> symrel.check(pair, mu / (2 * lam**2), measure="mttf").verdict
    'refuted'
    >>> symrel.check(pair, mu / (2 * lam**2), measure="mttf", small=lam / mu).verdict
    'proved'
    """
    if not isinstance(subject, Subject):
        raise InputError("the first argument must be a symrel.System or a symrel.Study")
    study, symbols, typeset = subject._study, dict(subject._symbols), None
    is_approximate = small is not None or large is not None
    if callable(claim) and not hasattr(claim, "is_Relational"):
        from symrel.api.functions import function_claim

        claim, typeset = function_claim(subject, claim, measure, is_approximate)
    elif measure is not None or isinstance(claim, list | tuple):
        claim = _derivation(FormulaReader(study.vocabulary, symbols), measure, claim, is_approximate)
    elif hasattr(claim, "free_symbols") and not (getattr(claim, "is_Relational", 0) or getattr(claim, "is_Boolean", 0)):
        raise InputError(f"say what {claim} is claimed to be", 'For example: check(model, expression, measure="mttf").')
    with located(""):
        keys = {"says": claim, "small": small, "large": large, "where": where, "at": at}
        read = read_claim(keys, study, "claim", subject._folder, symbols)
    [outcome] = check_all([(study, read)], timeout)
    return Check(outcome, subject._notation, typeset(read) if typeset else "")


def _derivation(formulas: FormulaReader, measure: str | None, claim: Any, is_approximate: bool) -> Statement:
    steps = list(claim) if isinstance(claim, list | tuple) else [claim]
    if any(getattr(each, "is_Relational", False) for each in steps):
        raise InputError("a relation is a whole claim", "With 'measure' or in a list, give expressions.")
    sides = []
    for place, side in [("measure", measure)] * (measure is not None) + [
        (f"step {k}", x) for k, x in enumerate(steps, 1)
    ]:
        with located(place):
            sides.append(formulas.tree(side))
    if len(sides) < 2:
        raise InputError("a derivation needs two sides", "Give 'measure' and an expression, or two expressions.")
    return Statement(tuple(sides), relations=(*["="] * (len(sides) - 2), "~" if is_approximate else "="))


def assert_holds(subject: Subject, claim: Any, **options: Any) -> Check:
    """`check` for a test: raises `AssertionError`, with the diagnosis, unless it is proved or supported.

    >>> symrel.assert_holds(pair, "mttf > 2/lambda", where="mu > lambda").verdict
    'proved'
    """
    __tracebackhide__ = True  # pytest then shows the caller's line
    result = check(subject, claim, **options)
    if not result:
        raise AssertionError(str(result))
    return result
