"""One labelled equation out of an author's LaTeX source."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path

from symrel.errors import InputError, suggest
from symrel.formats.files import read_text
from symrel.limits import MOST_MACRO_EXPANSIONS

_ENVIRONMENT = re.compile(
    r"\\begin\s*\{((?:equation|align|flalign|gather|multline|eqnarray|displaymath)\*?)\}(.*?)\\end\s*\{\1\}|(?<!\\)\\\[(.*?)\\\]",
    re.DOTALL,
)
_LABEL = re.compile(r"\\label\s*\{([^{}]*)\}")
_DEFINITION = re.compile(
    r"\\(?P<how>(?:re)?newcommand|providecommand|DeclareMathOperator|def)(?![a-zA-Z])\*?\s*\{?\s*\\(?P<name>[a-zA-Z]+)\s*\}?"
    r"\s*(?:\[(?P<count>\d)\]|(?P<marks>(?:#\d)+))?\s*(?P<optional>\[[^\]]*\])?\s*(?=\{)"
)
_RELATION = re.compile(r"[=<>]|\\(?:approx|sim|simeq|le|leq|ge|geq|equiv)(?![a-zA-Z])")


def equation(reference: str, folder: Path) -> str:
    """The equation that `file.tex#label` names, with the file's own macros written out."""
    name, _, label = reference.partition("#")
    if not (name and label):
        raise InputError("a reference is written file.tex#label")
    source = re.sub(r"(?<!\\)((?:\\\\)*)%.*(?:\n[ \t]*)?", r"\1", read_text(folder / name))
    source = re.sub(
        r"\\begin\{(comment|verbatim)\}.*?\\end\{\1\}|\\iffalse(?![a-zA-Z]).*?\\fi(?![a-zA-Z])",
        "",
        source,
        flags=re.DOTALL,
    )
    found = [match for match in _ENVIRONMENT.finditer(source) if label in _LABEL.findall(match[0])]
    if len(found) > 1:
        raise InputError(f"{len(found)} equations have the label '{label}'")
    if not found:
        labels = [each for match in _ENVIRONMENT.finditer(source) for each in _LABEL.findall(match[0])]
        raise InputError(f"no equation has the label '{label}'", suggest(label, labels))
    body = _expanded(found[0][2] or found[0][3], dict(_macros(source[: found[0].start()])))
    for each in _equations(body):
        if label in _LABEL.findall(each):
            return each.strip()
    raise InputError(f"the label '{label}' is lost when the file's macros are written out")


def _equations(body: str) -> list[str]:
    """The equations of an environment. A line that does not start a new one belongs to the last."""
    equations, start, depth = list[str](), 0, 0
    for match in re.finditer(r"\\\\|\\begin\b|\\end\b|\\.|[{}]|\Z", body, re.DOTALL):
        depth += {"{": 1, r"\begin": 1, "}": -1, r"\end": -1}.get(match[0], 0)
        if (match[0] == "\\\\" and depth == 0) or not match[0]:
            line = body[start : match.start()]
            relation = _RELATION.search(line)
            head = (
                re.sub(r"&|\\q?quad|\\nonumber|\\notag|\s|[{}]", "", _LABEL.sub("", line[: relation.start()]))
                if relation
                else ""
            )
            continues = (
                not head
                or (head[0] in "+-" and line.lstrip().startswith("&"))
                or head.startswith((r"\times", r"\cdot"))
            )
            if equations and (continues or not _RELATION.search(equations[-1])):
                equations[-1] += "\\\\" + line
            else:
                equations.append(line)
            start = match.end()
    return equations


def _macros(source: str) -> Iterator[tuple[str, tuple[int, str] | None]]:
    """Each macro's number of arguments and its body; None for one with an optional argument."""
    for match in _DEFINITION.finditer(source):
        body, _ = _argument(source, match.end())
        if match["how"] == "DeclareMathOperator":
            body = rf"\mathrm{{{body}}}"
        count = int(match["count"] or 0) or len(match["marks"] or "") // 2
        yield match["name"], None if match["optional"] else (count, body)


def _expanded(text: str, macros: dict[str, tuple[int, str] | None]) -> str:
    macros = {"ensuremath": (1, "#1"), "xspace": (0, "")} | macros
    macros.pop("label", None)  # however a paper restyles it, it still names the equation
    command, place, steps = re.compile(r"\\([a-zA-Z]+|.)", re.DOTALL), 0, 0
    while match := command.search(text, place):
        if match[1] not in macros:
            place = match.end()
            continue
        macro, end, steps = macros[match[1]], match.end(), steps + 1
        if macro is None or steps > MOST_MACRO_EXPANSIONS or len(text) > 1_000_000:
            raise InputError(
                f"the macro \\{match[1]} is not a simple one", "Macros may not recurse or take optional arguments."
            )
        arguments = {}
        for number in range(1, macro[0] + 1):
            arguments[f"#{number}"], end = _argument(text, end)
        body = re.sub(r"#\d", lambda mark, given=arguments: f" {given.get(mark[0], '')} ", macro[1])  # type: ignore[misc]
        # After ^ or _ authors count on a macro being one piece.
        body = f"{{{body}}}" if text[: match.start()].rstrip().endswith(("^", "_")) else f" {body} "
        text, place = text[: match.start()] + body + text[end:], match.start()
    return text


def _argument(text: str, place: int) -> tuple[str, int]:
    """The TeX argument at `place`, and where it ends."""
    depth, start = 0, None
    for match in re.compile(r"\\[a-zA-Z]+|\\.|\S", re.DOTALL).finditer(text, place):
        depth += {"{": 1, "}": -1}.get(match[0], 0)
        start = match.start() if start is None else start
        if depth <= 0:
            piece = text[start : match.end()]
            return (piece[1:-1] if piece.startswith("{") else piece), match.end()
    raise InputError("a macro's argument is never closed")
