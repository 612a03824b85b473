"""The studies in derivations/, and what reports/ holds of them."""

import re
import subprocess
import sys

import pytest

from tests.conftest import ROOT

REPORTS = ROOT / "reports"
STUDIES = sorted(path.stem for path in (ROOT / "derivations").glob("*.toml"))


def overfull_points(log):
    return max(map(float, re.findall(r"Overfull \\hbox \(([\d.]+)pt", log)), default=0)


def test_every_claim_is_as_expected_and_reports_are_current(tmp_path):
    call = [sys.executable, "-m", "symrel", "report", "derivations", "-o", str(tmp_path)]
    done = subprocess.run(call, cwd=ROOT, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    fresh, kept = ({path.name: path.read_bytes() for path in folder.iterdir()} for folder in (tmp_path, REPORTS))
    assert [name for name in fresh.keys() | kept.keys() if fresh.get(name) != kept.get(name)] == [], "run make reports"


@pytest.mark.parametrize("study", STUDIES)
def test_reports_compile_within_the_margins(study, pdflatex, tmp_path):
    assert overfull_points(pdflatex(REPORTS / f"{study}.tex", tmp_path)) <= 5


@pytest.mark.parametrize("columns", ["onecolumn", "twocolumn"])
def test_all_fragments_and_macros_compile_in_one_paper(columns, pdflatex, tmp_path):
    inputs = "".join(rf"\input{{{REPORTS}/{study}-macros}}\input{{{REPORTS}/{study}-fragment}}" for study in STUDIES)
    cited = r"$\symrel{yun/two.reliability} = \symrelvalue{yun/two.reliability}$ \eqref{symrel:yun/two.reliability}"
    paper = tmp_path / "paper.tex"
    paper.write_text(
        rf"\documentclass[{columns}]{{article}}\usepackage{{amsmath,graphicx,tikz}}\begin{{document}}{inputs}{cited}\end{{document}}"
    )
    pdflatex(paper, tmp_path)
    log = pdflatex(paper, tmp_path)
    assert "multiply" not in log and "undefined" not in log


@pytest.mark.parametrize(
    "finding",
    [
        r"The claim holds where $`\lambda^* \ll \lambda^{2}\tau`$",
        r"It would hold if the rate 2 down -\> 0 down were $`\mu`$",
        "lacks a constant factor $`2`$",
        r"The true value is $`\frac{2}{3}`$ times the claimed one",
    ],
)
def test_the_audit_of_vencel_names_each_slip(finding):
    assert finding in (REPORTS / "vencel.md").read_text(encoding="utf-8")
