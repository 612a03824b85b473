"""Published answers for public models: `python -m tests.corpus FOLDER [FORMAT ...]` prints how many symrel gets right.

FOLDER has a folder for each format, with the files and an expected.tsv.
"""

import csv
import re
import sys
from collections import Counter
from concurrent.futures import TimeoutError
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

from pebble import ProcessExpired, ProcessPool

import symrel

SECONDS = 120
QUERIES = {
    "top_probability": "unreliability",
    "mcs_count": "cut_set_count",
    "unreliability": "unreliability",
    "mttf": "mttf",
    "prob_eventually_fail": "unavailability",
    "steady_state_unavailability": "unavailability",
}


def rows(folder):
    with (folder / "expected.tsv").open(encoding="utf-8") as file:
        for row in csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE):
            is_cut_short = row["measure"] == "mcs_count" and "limit_order" in row["constants"]
            if (row["measure"] in QUERIES or "=?" in row["measure"]) and not is_cut_short:
                yield row


def kind_of(form, row):
    if form == "openpsa":
        return f"Open-PSA, {'Aralia' if row['file'].startswith('aralia') else 'other'}, {row['measure']}"
    if form == "galileo":
        return "Galileo, " + ("MTTF and unreliability" if row["measure"] in ("mttf", "unreliability") else "long run")
    is_exact = row["file"].startswith("qvbs") and "/" in row["value"]
    return "PRISM, " + ("symbolic" if "/param/" in row["file"] else "QVBS exact" if is_exact else "other")


def tolerance(row):
    """What the source's own test allows, and never less than the last digit shown."""
    value = Decimal(row["value"])
    shown = Fraction(10) ** value.as_tuple().exponent if re.search("[.eE]", row["value"]) else 0
    stated = re.search(r"(abs|rel) tol (\S+?);?(?: |$)", row["source"])
    if stated:
        return max(Fraction(stated[2]) * (1 if stated[1] == "abs" else Fraction(value)), 0)
    return (
        max(shown, abs(Fraction(value)) / 10**5) if "=?" in row["measure"] else min(shown, abs(Fraction(value)) / 10**4)
    )


def is_right(study, row, query, result):
    wanted = row["value"]
    if "inf" in (wanted, result.value):
        return wanted == result.value
    if result.value is None:
        return study.derive(f"({result.text}) - ({wanted})").text == "0"
    if wanted.startswith("["):
        low, high = map(Fraction, wanted.strip("[]").split(","))
        return low * (1 - Fraction(1, 10**14)) <= Fraction(result.value) <= high * (1 + Fraction(1, 10**14))
    if "/" in wanted and "certified" in result.method:  # a large chain gets digits and no fraction
        return abs(Fraction(result.value) / Fraction(wanted) - 1) < Fraction(1, 10**44)
    if "/" in wanted:
        return re.fullmatch(r"\d+(/\d+)?", result.text) is not None and Fraction(result.text) == Fraction(wanted)
    return abs(Fraction(result.value) - Fraction(wanted)) <= tolerance(row)


def outcome(folder, row):
    sys.set_int_max_str_digits(0)
    given = dict(each.split("=") for each in row["constants"].split(",") if "=" in each)
    query = QUERIES.get(row["measure"], row["measure"])
    try:
        if "=?" in query:
            study = symrel.load(folder / row["file"], constants=given)
            at = {name: value for name, value in given.items() if re.search(rf"\b{name}\b", query)}
        else:
            study = symrel.load(*(folder / name for name in row["file"].split("+")))
            at = {"t": given.get("t", given.get("mission_time"))} if given.keys() & {"t", "mission_time"} else {}
        result = study.derive(query, at=at, digits=45)
    except symrel.SymrelError as error:
        return "refused", str(error).replace(f"{folder}/", "")
    verdict = "right" if is_right(study, row, query, result) else "wrong"
    return verdict, "to 44 digits" if "/" in row["value"] and "certified" in result.method else str(result.value) * (
        verdict == "wrong"
    )


def main(corpus, *formats):
    counts = Counter()
    with ProcessPool(max_workers=2, max_tasks=1) as pool:
        work = [(form, row) for form in formats or ("openpsa", "galileo", "prism") for row in rows(Path(corpus) / form)]
        futures = [pool.schedule(outcome, [Path(corpus) / form, row], timeout=SECONDS) for form, row in work]
        for (form, row), future in zip(work, futures, strict=True):
            try:
                verdict, detail = future.result()
            except (TimeoutError, ProcessExpired):
                verdict, detail = "refused", f"out of memory, or not done in {SECONDS} s"
            counts[kind_of(form, row), verdict] += 1
            if detail:
                print(
                    verdict,
                    row["file"],
                    row["constants"],
                    row["measure"],
                    row["value"][:24],
                    detail[:170],
                    sep=" | ",
                    file=sys.stderr,
                )
    print("| Rows | Right | Refused | Wrong |\n|---|---|---|---|")
    for kind in dict.fromkeys(kind for kind, _ in counts):
        print(f"| {kind} | " + " | ".join(str(counts[kind, each]) for each in ("right", "refused", "wrong")) + " |")
    return any(verdict == "wrong" for _, verdict in counts)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
