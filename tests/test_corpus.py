"""A quick sample of the public models. `make corpus` runs them all."""

import os
from pathlib import Path

import pytest

from tests.corpus import outcome, rows

SMALL_FILE = 3000
MANY_STATES = ("ftpp", "poll", "tandem")


@pytest.mark.skipif("SYMREL_CORPUS" not in os.environ, reason="SYMREL_CORPUS does not name a folder of public models")
@pytest.mark.parametrize("form", ["openpsa", "galileo", "prism"])
def test_small_public_models_get_their_published_answers(form):
    folder = Path(os.environ["SYMREL_CORPUS"]) / form
    small = [
        row
        for row in rows(folder)
        if (folder / row["file"].split("+")[0]).stat().st_size < SMALL_FILE
        and not any(family in row["file"] for family in MANY_STATES)
    ]
    verdicts = [(outcome(folder, row)[0], row["file"]) for row in small[:40]]
    assert [file for verdict, file in verdicts if verdict == "wrong"] == []
    assert sum(verdict == "right" for verdict, _ in verdicts) > len(verdicts) / 2
