"""`symrel check`."""

from __future__ import annotations

import json
import sys
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from symrel.api.claim_runs import check_all
from symrel.cli import FAULT_CODE
from symrel.cli.progress import progress
from symrel.cli.reading import read_in_time, read_with_values
from symrel.errors import located
from symrel.formats.loading import files_in
from symrel.formats.study.claims import read_claim
from symrel.model.study import Claim, Study
from symrel.render.results import outcome_data
from symrel.render.terminal import outcome_text, print_row, tally, verdict_label
from symrel.verify.outcome import Outcome, Verdict

_FEW_CLAIMS = 4


def run(
    paths: list[Path],
    keys: dict[str, Any],
    texts: list[str],
    setting: dict[str, Any],
    as_json: bool,
    timeout: float | None,
) -> int:
    studies, claims = {}, {}
    for path in files_in(paths):
        if texts:
            studies[path], at = read_with_values(path, keys | {"constants": {}}, keys["constants"], timeout)
            claims[path] = _given(studies[path], path, texts, {**setting, "at": at})
        else:
            studies[path] = read_in_time(path, keys, timeout)
            claims[path] = studies[path].claims
    by_file = outcomes_by_file(studies, claims, timeout, None if as_json else _printer(claims))
    outcomes = [outcome for each in by_file.values() for outcome in each]
    if as_json:
        entries = [outcome_data(outcome) | {"file": str(path)} for path, each in by_file.items() for outcome in each]
        print(json.dumps({"claims": entries}, indent=2))
    else:
        print(*failures(by_file), tally(outcomes), sep="\n")
    return exit_code(outcomes)


def _printer(claims: dict[Path, tuple[Claim, ...]]) -> Callable[[int, Outcome], None]:
    """Each verdict is printed as soon as those before it are."""
    titles = [str(path) * (not k) for path, each in claims.items() for k in range(len(each))]
    widest = max((len(claim.id) for each in claims.values() for claim in each), default=0)
    reached, following = dict[int, Outcome](), 0

    def show(place: int, outcome: Outcome) -> None:
        nonlocal following
        reached[place] = outcome
        while following in reached:
            title, verdict = titles[following], reached.pop(following)
            if sys.stdout.isatty():
                print_row(verdict, widest, title)
            else:
                print(f"{title}:\n" * bool(title and len(claims) > 1) + outcome_text(verdict), flush=True)
            following += 1

    return show


def failures(by_file: dict[Path, list[Outcome]]) -> list[str]:
    """After a long list, the claims that do not hold, so that nobody has to scroll for them."""
    named = [(f"{path}: " * (len(by_file) > 1) + x.claim.id, x) for path, each in by_file.items() for x in each]
    lines = [
        f"    {verdict_label(outcome)}: {name}"
        for name, outcome in sorted(named, key=lambda each: not each[1].as_expected)
        if outcome.finding.verdict in (Verdict.REFUTED, Verdict.UNDECIDED) or not outcome.as_expected
    ]
    return ["In short:", *lines] if lines and len(named) > _FEW_CLAIMS else []


def exit_code(outcomes: list[Outcome]) -> int:
    faults = [outcome for outcome in outcomes if outcome.finding.is_fault]
    for outcome in faults:
        print(f"symrel: internal error: {outcome.claim.id}: {outcome.finding.method}.", file=sys.stderr)
    return FAULT_CODE if faults else int(not all(outcome.as_expected for outcome in outcomes))


def outcomes_by_file(
    studies: dict[Path, Study],
    claims: dict[Path, tuple[Claim, ...]],
    timeout: float | None,
    show: Callable[[int, Outcome], None] | None = None,
) -> dict[Path, list[Outcome]]:
    jobs = [(studies[path], claim) for path, each in claims.items() for claim in each]
    with progress("Checking", len(jobs)) as advance:

        def on_done(place: int, outcome: Outcome) -> None:
            advance(show and partial(show, place, outcome))

        outcomes = iter(check_all(jobs, timeout, on_done=on_done))
    return {path: [next(outcomes) for _ in each] for path, each in claims.items()}


def _given(study: Study, path: Path, texts: list[str], setting: dict[str, Any]) -> tuple[Claim, ...]:
    claims = []
    for number, text in enumerate(texts, 1):
        place = f"{path}: --claim {number}"
        with located(place):
            claims.append(
                replace(read_claim({"says": text, **setting}, study, f"claim {number}", path.parent, {}), place=place)
            )
    return tuple(claims)
