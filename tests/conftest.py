import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import symrel

ROOT = Path(__file__).parent.parent
PUMPS = """
title = "Two pumps"
[parameters]
lambda = { value = 1e-4 }
mu = { value = "1/8" }
[models.pumps]
structure = "A | B"
crews = 1
components.A = { failure = "lambda", repair = "mu" }
components.B = { failure = "lambda", repair = "mu" }
"""


@pytest.fixture
def command(tmp_path):
    """Runs symrel as a user does, in the test's own folder."""

    def run(*arguments, **options):
        call = [sys.executable, "-m", "symrel", *map(str, arguments)]
        return subprocess.run(call, cwd=tmp_path, capture_output=True, text=True, check=False, **options)

    return run


@pytest.fixture
def pumps_file(tmp_path):
    def write(more="", name="pumps.toml"):
        (tmp_path / name).write_text(PUMPS + more, encoding="utf-8")
        return tmp_path / name

    return write


@pytest.fixture
def pumps(pumps_file):
    return symrel.load(pumps_file())


@pytest.fixture(scope="session")
def maths():
    """A study with no model, for plain mathematics."""
    names = ["a", "b", "x", "y", "n", "T", "lambda", "mu", "tau", "beta", "lambda_DU", "PFD_avg"]
    parameters = {name: {} for name in names} | {"lambda_c": {"latex": r"\lambda^*"}}
    return symrel.Study(parameters=parameters | {"p": {"range": [0, 1]}, "q": {"range": [0, 1]}})


@pytest.fixture(scope="session")
def pdflatex():
    """Compiles a file and gives TeX's log."""
    if not shutil.which("pdflatex") and not os.environ.get("SYMREL_REQUIRE_TEX"):
        pytest.skip("pdflatex is not installed")

    def run(source, folder):
        call = [
            "pdflatex",
            "-no-shell-escape",
            "-interaction=nonstopmode",
            "-halt-on-error",
            f"-output-directory={folder}",
            source.name,
        ]
        done = subprocess.run(call, cwd=source.parent, capture_output=True, text=True, errors="replace", check=False)
        assert done.returncode == 0, done.stdout[-1500:]
        return done.stdout

    return run
