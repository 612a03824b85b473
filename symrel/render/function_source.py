"""A user's Python function as LaTeX, in the order in which it was written."""

from __future__ import annotations

import ast
import re
from typing import Any

from symrel.formats.python_function import Function
from symrel.render.mathematics import latex
from symrel.render.notation import Notation, default_latex


def function_latex(function: Function, notation: Notation) -> str:
    """By latexify where it is installed and can, and otherwise by our own printer."""
    arguments = ", ".join(notation[name] for name in function.parameters.values())
    head = f"{default_latex(function.name)}({arguments}) = "
    lines = _by_latexify(function.source, function.parameters, notation) if function.source else []
    if not lines:
        return head + latex(function.formula, notation)
    return r", \quad ".join([head + lines[-1], *lines[:-1]])


def _by_latexify(source: ast.FunctionDef, parameters: dict[str, str], notation: Notation) -> list[str]:
    try:
        from latexify.codegen import ExpressionCodegen
        from latexify.exceptions import LatexifyError
    except ImportError:  # it does not support every Python that symrel does
        return []

    class Codegen(ExpressionCodegen):  # type: ignore[misc]
        def visit_Name(self, node: ast.Name) -> str:
            return notation[parameters[node.id]] if node.id in parameters else default_latex(node.id)

        def visit_Attribute(self, node: ast.Attribute) -> str:
            return node.attr

        def visit_Constant(self, node: ast.Constant) -> str:
            digits, _, exponent = repr(node.value).partition("e")
            return (
                rf"\left({digits} \cdot 10^{{{int(exponent)}}}\right)" if exponent[1:].isdigit() else repr(node.value)
            )

    codegen: Any = Codegen()
    last = next((place for place, each in enumerate(source.body) if isinstance(each, ast.Return)), len(source.body))
    try:
        lines = [
            f"{codegen.visit(each.targets[0])} = {codegen.visit(each.value)}"
            if isinstance(each, ast.Assign)
            else codegen.visit(each.value)
            for each in source.body[: last + 1]
            if isinstance(each, ast.Assign | ast.Return)
        ]
    except LatexifyError:
        return []
    lines = [re.sub(r"\\math(?:open|close)\{\}", "", line) for line in lines]
    return [re.sub(r"(?<=\d) (?=\\frac\{\d)", r" \\cdot ", line) for line in lines]  # or it reads as a mixed number
