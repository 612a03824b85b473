"""Choosing the reader for a file."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path

from symrel.errors import InputError, located
from symrel.formats.study.reader import read_study_file
from symrel.model.study import Study


def read_any(path: Path) -> Study:
    return read_study_file(path)


def files_in(paths: Iterable[Path]) -> list[Path]:
    """Each file as it is, and for a folder its study files in order of name."""
    files = []
    for path in paths:
        found = sorted(each for each in path.iterdir() if _is_study(each)) if path.is_dir() else [path]
        if not found:
            with located(str(path)):
                raise InputError("this folder has no study file", "Study files end in .toml.")
        files += found
    return files


def _is_study(path: Path) -> bool:
    return path.suffix.lower() == ".toml" and not path.name.startswith(".") and path.name != "pyproject.toml"
