"""symrel beside its peers: `python -m tests.benchmarks [PART ...] [--corpus FOLDER]` prints Markdown tables.

It fails if two answers differ. A missed target is marked, and is no failure, because machines are noisy.
"""

import argparse
import compileall
import math
import shutil
import statistics
import sys
import tempfile
from pathlib import Path

from tests.benchmarks import contestants as by
from tests.benchmarks import families as family
from tests.benchmarks.running import Run, command, timed
from tests.conftest import PUMPS, ROOT

PEER_SECONDS = 20
OWN_SECONDS = 120
RATES = ("4", "3", "2")
CHAINS = [  # the work, the model, the measure, how symrel answers, and the target in units of S
    ("priority-3", family.priority(3), "mttf", by.as_sympy, None),
    ("pools-4", family.pools(4), "mttf", by.as_sympy, 1 / 100),
    ("priority-4", family.priority(4), "mttf", by.as_sympy, 1 / 50),
    ("pools-7", family.pools(7), "mttf", by.as_sympy, 1 / 5),
    ("priority-5, in FLINT", family.priority(5), "mttf", by.in_flint, 1.5),
    ("priority-5, named parts", family.priority(5), "mttf", by.as_names, 1 / 10),
    ("pools-10", family.pools(10), "mttf", by.as_sympy, 5),
    ("50 of 100, 3 crews", family.voting(50, 100, 3), "unavailability", by.as_sympy, 1 / 10),
    ("12 in standby", family.standby(12), "mttf", by.as_sympy, None),
    ("7 cold spares", family.cold_spares(7), "reliability", by.as_sympy, None),
    ("PRISM tandem-5", family.tandem(5), "mttf", by.as_sympy, None),
    ("PRISM tandem-30, numbers", family.tandem(30, RATES), "mttf", by.as_sympy, None),
    ("Birth–death, 1,000 states", family.birth_death(1000), "mttf", by.as_sympy, None),
]
LONG_RUN, IN_TIME = 'S=? [ "premium" ]', 'P=? [ F<=2000 !"minimum" ]'
POLLED, CUSTOMERS = "S=? [ s1=1 & !(s=1 & a=1) ]", 'R{"customers"}=? [ S ]'
ERLANGEN = "prism-benchmarks/erlangen/erlangen"
NUMBERS = [  # the file, its constants, the property, the target in units of Storm's time, and that in MB
    ("qvbs/cluster", "N=16", LONG_RUN, 1, 2048),
    ("qvbs/cluster", "N=16", IN_TIME, 1, 2048),
    ("qvbs/cluster", "N=64", LONG_RUN, 1, 2048),
    ("qvbs/cluster", "N=64", IN_TIME, 1, 2048),
    ("qvbs/cluster", "N=128", LONG_RUN, 1, 8192),
    ("qvbs/polling.10", "", POLLED, 2, None),
    ("qvbs/polling.10", "", 'R{"served"}=? [ C<=16 ]', 2, None),
    ("qvbs/tandem", "c=127", CUSTOMERS, 2, None),
    ("qvbs/tandem", "c=255", "P=? [ F<=0.2 sc=c ]", 2, None),
    (ERLANGEN, "size1=10,size2=4", 'R{"thru_high"}=? [ S ]', 2, None),
    (ERLANGEN, "size1=40,size2=10", 'P=? [ F=1 "avail" ]', 2, None),
]
CLUSTER_128 = (0.9979378910, 0.9979378912)
"""The enclosure that the QVBS publishes."""
SLOW_TREE, TREE_TARGET = 0.3, 0.7
FIRST_STUDIES = ("classics", "iec61508", "oliveira", "pereguda", "vambol", "vencel", "yun")
differences = []


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def head(*cells):
    print()
    row(*cells)
    print("|---" * len(cells) + "|")


def figure(number):
    return f"{number:.2g}" if number < 10 else f"{number:,.0f}"


def seconds(run):
    if run is None:
        return "–"
    return "refused" if run.is_refused else f"{'> ' * run.is_cut_off}{figure(run.seconds)}"


def against(run, allowed):
    if allowed is None:
        return "–"
    return f"{figure(allowed)}, {'met' if run.seconds <= allowed and not run.is_cut_off else 'MISSED'}"


def compare(work, ours, wanted, digits=9):
    if not ours.is_cut_off and not math.isclose(ours.answer, wanted, rel_tol=10**-digits):
        differences.append(f"{work}: {ours.answer} and {wanted}")


def prism_text(model):
    return model if isinstance(model, str) else by.system_of(model).to_prism()


def chains(unit):
    head("Work", "symrel, s", "MB", "Target, s", "Storm, s", "Ratio", "SymPy, s")
    tried = []
    for work, model, measure, answer, target in CHAINS:
        ours, storm, stock = timed(answer, model, measure, limit=OWN_SECONDS), None, None
        if model not in tried:
            tried.append(model)
            if measure in by.PROPERTIES:
                storm = unit if work == "pools-4" else timed(by.storm, prism_text(model), measure, limit=PEER_SECONDS)
            stock = timed(by.stock_sympy, model, measure, limit=PEER_SECONDS)
        finished = [run for run in (storm, stock) if run and not run.is_cut_off]
        for run in finished or [timed(by.at_point, model, measure, limit=OWN_SECONDS)]:
            compare(work, ours, run.answer, digits=5 if work.endswith("numbers") else 9)
        ratio = f"{'> ' * storm.is_cut_off}{figure(storm.seconds / ours.seconds)}" if storm else "–"
        allowed = target and target * unit.seconds
        row(
            f"{work}: {measure}",
            seconds(ours),
            figure(ours.megabytes),
            against(ours, allowed),
            seconds(storm),
            ratio,
            seconds(stock),
        )


def large(unit):
    head("Work", "symrel, s", "MB", "Target, s")
    term = timed(by.leading_term, family.priority(10), "unavailability", limit=OWN_SECONDS)
    compare("leading term", term, 1, digits=6)
    refutation = timed(by.verdict, family.priority(10), "mttf = m^9/(l0*l1*l2*l3*l4*l5*l6*l7*l8*l9)", limit=OWN_SECONDS)
    differences.extend([f"the wrong MTTF is {refutation.answer}"] * (refutation.answer != "refuted"))
    grid = timed(by.as_sympy, family.grid(8), "reliability", limit=OWN_SECONDS)
    compare("grid", grid, timed(by.at_point, family.grid(8), "reliability", limit=OWN_SECONDS).answer)
    for work, run in (
        ("priority-10: leading term of the unavailability", term),
        ("priority-10: refuting a wrong MTTF", refutation),
        ("8 × 8 grid: reliability polynomial", grid),
    ):
        row(work, seconds(run), figure(run.megabytes), against(run, unit.seconds))
    head("Whole process", "symrel, s", "MB", "Target, s", "Value")
    for work, model, query, allowed in (
        ("Tested channels with one crew, 6,561 states", family.tested(8), "pfd_avg", OWN_SECONDS),
        *(
            (f"Static tree {k + 1} of 100 events", family.static_tree(100, k), "mttf", unit.seconds / 4)
            for k in range(3)
        ),
    ):
        run = timed(by.value_for, model, query, limit=OWN_SECONDS)
        row(f"{work}: {query}", seconds(run), figure(run.megabytes), against(run, allowed), run.answer)


def scale():
    head("Work", "Size", "symrel, s", "MB", "Answer, characters")
    for work, usual, run_at in (
        (
            "Blocks in series–parallel: reliability",
            200,
            lambda n: (by.printed, family.series_parallel(n), "reliability"),
        ),
        ("States of a birth–death chain: mttf", 100, lambda n: (by.printed, family.birth_death(n), "mttf")),
        ("Claims in a study, half of them wrong", 50, lambda n: (by.audited, n)),
    ):
        for size in (usual, 10 * usual):
            run = timed(*run_at(size), limit=OWN_SECONDS)
            row(work, f"{size:,}", seconds(run), figure(run.megabytes), f"{run.answer or 0:,}")
    head("Whole process", "States", "symrel, s", "MB")
    for work, query, sizes in (
        ("PRISM tandem", "unavailability", {19_881: family.tandem(140, RATES), 199_809: family.tandem(446, RATES)}),
        ("Diagram with two crews", "unavailability", {2**14: family.crewed(14), 2**17: family.crewed(17)}),
        ("Diagram with two crews", "unavailability(100)", {2**14: family.crewed(14), 2**17: family.crewed(17)}),
        ("Tested channels with one crew", "pfd_avg", {3**7: family.tested(7), 3**9: family.tested(9)}),
    ):
        for states, model in sizes.items():
            run = timed(by.value_for, model, query, limit=OWN_SECONDS)
            row(f"{work}: {query}", f"{states:,}", seconds(run), figure(run.megabytes))


def commands(unit):
    head("Whole process", "Time, s", "MB", "Target, s")
    symrel = Path(sys.executable).with_name("symrel")
    base = timed(command, sys.executable, "-c", "import sympy", limit=OWN_SECONDS)
    row('`python -c "import sympy"`', seconds(base), figure(base.megabytes), "–")
    with tempfile.TemporaryDirectory() as folder:
        (pumps := Path(folder, "pumps.toml")).write_text(PUMPS)
        for words, allowed in (
            (["--help"], base.seconds / 2),
            (["derive", pumps], 2 * base.seconds),
            (["check", ROOT / "derivations/vencel.toml"], unit.seconds / 4),
            (["check", *(ROOT / f"derivations/{name}.toml" for name in FIRST_STUDIES)], 1.5 * unit.seconds),
            (["check", ROOT / "tests/verify/families/cases.toml"], 2 * unit.seconds),
            (["check", ROOT / "tests/solve/regenerative/laws.toml"], 2 * unit.seconds),
        ):
            run = timed(command, symrel, *words, limit=10 * OWN_SECONDS)
            name = " ".join(Path(each).name for each in words)
            row(f"`symrel {name}`", seconds(run), figure(run.megabytes), against(run, allowed))


def documents(unit):
    head("Steps of a document", "symrel, s", "MB", "Target, s")
    allowed = unit.seconds
    for steps in (100, 1000):
        run = timed(by.refereed, steps, limit=10 * OWN_SECONDS)
        compare(f"slips in {steps} steps", run, steps // 100)
        row(f"{steps:,}", seconds(run), figure(run.megabytes), against(run, allowed))
        allowed = 12 * run.seconds


def trees(corpus):
    if corpus is None or not shutil.which("scram"):
        print("\nThe fault trees need --corpus, and scram.")
        return
    head("Tree", "symrel, s", "MB", "Without start-up, s", "SCRAM, s", "MB", "symrel / SCRAM")
    slow, without_start = [], []
    for path in sorted(Path(corpus, "openpsa", "aralia").glob("*.xml")):
        ours = timed(by.derived_value, path, "unreliability", limit=OWN_SECONDS)
        peer = timed(by.scram, path, limit=OWN_SECONDS)
        if ours.is_cut_off and peer.is_cut_off:
            row(path.stem, seconds(ours), "–", "–", seconds(peer), "–", "–")
            continue
        if not peer.is_cut_off:
            compare(path.stem, ours, peer.answer, digits=5)
        inner, ratio = timed(by.top_probability, path, limit=OWN_SECONDS), ours.seconds / peer.seconds
        slow += [ratio] * (peer.seconds > SLOW_TREE)
        without_start.append(inner.seconds / peer.seconds)
        cells = seconds(ours), figure(ours.megabytes), seconds(inner), seconds(peer), figure(peer.megabytes)
        row(path.stem, *cells, figure(ratio))
    head("Geometric mean of symrel / SCRAM", "Trees", "Ratio", "Target")
    for about, ratios, target in (
        (f"Whole processes, where SCRAM needs over {SLOW_TREE} s", slow, TREE_TARGET),
        ("symrel without its start-up, and SCRAM with its own", without_start, None),
    ):
        mean = statistics.geometric_mean(ratios)
        row(about, len(ratios), figure(mean), against(Run(mean), target))


def numbers(corpus):
    if corpus is None:
        print("\nThe chains of numbers need --corpus.")
        return
    head("Model", "Property", "symrel, s", "MB", "Target, s", "Storm, s", "MB", "symrel's value", "Storm's value")
    for file, constants, query, target, room in NUMBERS:
        path, values = Path(corpus, "prism", f"{file}.prism"), (f"--at={x}" for x in constants.split(",") if x)
        ours = timed(by.derived_value, path, query, *values, limit=2 * OWN_SECONDS)
        peer = timed(by.storm_value, path, query, constants, limit=2 * OWN_SECONDS)
        if not peer.is_cut_off:
            compare(f"{file} {constants}", ours, peer.answer, digits=3)
        if constants == "N=128" and not (ours.is_cut_off or CLUSTER_128[0] <= ours.answer <= CLUSTER_128[1]):
            differences.append(f"{file} {constants}: {ours.answer} and {CLUSTER_128}")
        row(
            f"{path.stem} {constants}".strip(),
            f"`{query}`",
            seconds(ours),
            figure(ours.megabytes) + (f" of {room:,}, {'met' if ours.megabytes <= room else 'MISSED'}" if room else ""),
            against(ours, target * peer.seconds),
            seconds(peer),
            figure(peer.megabytes),
            ours.answer,
            f"{peer.answer:.10g}" if peer.answer else "–",
        )


def main():
    parts = {each.__name__: each for each in (chains, large, scale, commands, documents, trees, numbers)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(parts))
    parser.add_argument("--corpus", metavar="FOLDER")
    options = parser.parse_args()
    wanted, unit = options.parts or list(parts), None
    if unknown := set(wanted) - parts.keys():
        parser.error(f"there is no part '{min(unknown)}'")
    compileall.compile_dir(ROOT / "symrel", quiet=1)  # pip did so for the peers, but skips an editable install
    if set(wanted) - {"scale", "trees", "numbers"}:
        unit = timed(by.storm, prism_text(family.pools(4)), "mttf", limit=OWN_SECONDS)
        print(f"S, Storm's time for pools-4, is {seconds(unit)} s.")
    for name in wanted:
        parts[name](*{"scale": [], "trees": [options.corpus], "numbers": [options.corpus]}.get(name, [unit]))
    sys.exit("\n".join(f"Answers differ: {each}" for each in differences) or 0)


if __name__ == "__main__":
    main()
