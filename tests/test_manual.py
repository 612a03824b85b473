"""Every example in the README and the manual, run as a reader would."""

import doctest
import re
import runpy
import shlex

import pytest

import symrel
from symrel import limits
from tests.conftest import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"(?:<!-- file: (\S+) -->\n)?```(\w+)\n(.*?)```", re.DOTALL)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_run(page, tmp_path, command, monkeypatch):
    blocks = BLOCK.findall(page.read_text(encoding="utf-8"))
    for name, _, text in BLOCK.findall((ROOT / "docs/tutorial.md").read_text(encoding="utf-8")) + blocks:
        if name:
            (tmp_path / name).write_text(text, encoding="utf-8")
    assert all(name or language in ("console", "python", "sh") for name, language, _ in blocks)
    session = "".join(text for _, language, text in blocks if language == "console")
    for line, expected in re.findall(r"^\$ symrel (.*)\n((?:(?!\$ ).*\n)*)", session, re.MULTILINE):
        done = command(*shlex.split(line))
        assert doctest.OutputChecker().check_output(expected.replace("...\n", "..."), done.stdout, doctest.ELLIPSIS), (
            done
        )
    (tmp_path / "example.py").write_text(
        "\n".join(text for _, language, text in blocks if language == "python"), encoding="utf-8"
    )
    monkeypatch.chdir(tmp_path)
    runpy.run_path("example.py")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target in re.findall(r"\]\(([^)#:]+)[)#]", page.read_text(encoding="utf-8")):
        assert (page.parent / target).exists(), target


def test_the_tables_of_formulas(maths):
    same, refused = (ROOT / "docs/formulas.md").read_text(encoding="utf-8").split("## What is refused")
    pair = re.compile(r"^\| `([^`]+)` \| `([^`]+)` \|$", re.MULTILINE)
    assert len(pair.findall(same)) > 10 and len(pair.findall(refused)) > 4
    for plain, typeset in pair.findall(same):
        assert maths.derive(plain).text == maths.derive(typeset).text
    for wrong, right in pair.findall(refused):
        maths.derive(right)
        with pytest.raises(symrel.InputError):
            maths.derive(wrong)


def test_the_table_of_limits_is_that_of_the_code():
    rows = re.findall(r"\| ([\d,; ]+) \|$", (ROOT / "docs/limits.md").read_text(encoding="utf-8"), re.MULTILINE)
    listed = [int(each.replace(",", "")) for row in rows for each in row.split(";")]
    assert sorted(listed) == sorted(value for name, value in vars(limits).items() if name.isupper())
