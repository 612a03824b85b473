"""TOML as people type and paste it, with a remedy for each usual slip."""

from __future__ import annotations

import re
import tomllib
from decimal import Decimal
from typing import Any

from symrel.errors import InputError

_TEXT_OR_COMMENT = re.compile(
    r"""
    \"\"\"(?:\\.|[^\\])*?\"{3,5} | '''.*?'{3,5} | "(?:\\.|[^"\\\n])*" | '[^'\n]*' | \#[^\n]*
    """,
    re.VERBOSE | re.DOTALL,
)
_ODD_SPACE = re.compile("[\u00a0\u2002-\u200a\u202f\u3000]")
_LIST_OF_NUMBERS = re.compile(r"\[[-+\d\s,.eE_]*\]")


def read_toml(source: str) -> dict[str, Any]:
    bare = _TEXT_OR_COMMENT.sub(lambda found: re.sub(r"[^\n]", "x", found[0]), source)
    source = _ODD_SPACE.sub(lambda space: space[0] if bare[space.start()] == "x" else " ", source)
    for numbers in _LIST_OF_NUMBERS.finditer(bare):
        if re.search(r",\s+\d", numbers[0]) and (tight := re.search(r"(?<![\d.eE-])\d+,\d+(?![\d.])", numbers[0])):
            line = bare.count("\n", 0, numbers.start() + tight.start()) + 1
            raise InputError(
                f"line {line}: {tight[0]} could be one number or two",
                "Write a decimal point, or a space after the comma.",
            )
    try:
        return tomllib.loads(source, parse_float=Decimal)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"not valid TOML: {error}", _remedy(source, str(error))) from None
    except (RecursionError, ValueError, ArithmeticError):
        raise InputError("not valid TOML: it nests too deeply, or holds a number that is too long") from None


def _remedy(source: str, message: str) -> str:
    row = re.search(r"line (\d+)", message)
    line = source.split("\n")[int(row[1]) - 1] if row else ""
    if "Unescaped '\\'" in message or "Invalid hex" in message:
        return "Write LaTeX in single quotes."
    if re.search(r"= *\d+,\d", line):
        return "Decimals are written with a point."
    if re.search("[“”‘’]", line):
        return "Use straight quotes."
    if line.startswith("```"):
        return "Remove the Markdown fence."
    return "Formulas, fractions and non-ASCII keys go in quotes."
