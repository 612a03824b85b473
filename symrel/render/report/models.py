"""A model in words, tables and pictures."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import fields

from symrel.formula.expression import expressed
from symrel.formula.tree import Name, equation
from symrel.model.component import Component
from symrel.model.diagram import Diagram
from symrel.model.logic import AllOf, AtLeast, Links, Logic, Not, Paths, Works, bottom_up
from symrel.model.measures import Model
from symrel.render.report.blocks import Block, BlockDiagram, Display, Line, StateDiagram, Table, paragraph
from symrel.solve.explanation import ChainView
from symrel.solve.summary import Summary
from symrel.verify.outcome import listed

_MOST_ROWS = 40
_MOST_COLUMNS = 4
_LONGEST_LOGIC = 60


def model_blocks(name: str, model: Model, summary: Summary) -> Iterator[Block]:
    if model.about:
        yield paragraph(model.about)
    if isinstance(model, Diagram):
        yield paragraph(
            _logic_sentence(model), *(part for sentence in _assumptions(model) for part in (" ", *sentence))
        )
        yield BlockDiagram(model)
        yield _component_table(model)
        if summary.structure is not None:
            yield paragraph("With 1 for a working component and 0 for a failed one, the structure function is:")
            yield Display(equation(Name(name=f"{name}.structure"), summary.structure))
    if model.proof_test is not None:
        yield paragraph("Every ", expressed(model.proof_test), " a proof test returns the model to its initial state.")
    if summary.chain is not None:
        yield from chain_blocks(summary.chain)


def chain_blocks(chain: ChainView) -> Iterator[Block]:
    if not chain.names:
        yield paragraph(f"The chain has {chain.size:,} states, which is too many to list.")
        return
    marks = chain.marks
    legend = "; ".join(f"{mark} for {name}" for mark, name in zip(marks, chain.names, strict=True) if mark != name)
    down = ", ".join(marks[state] for state in sorted(chain.down))
    yield paragraph(
        f"The chain has {chain.size} states" + (f" ({legend})" if legend else ""),
        f" and starts in {' or '.join(marks[state] for state in chain.initial)}.",
        f" The system is down in {down}." if down else "",
    )
    yield StateDiagram(chain)


def _logic_sentence(diagram: Diagram) -> str:
    logic = diagram.logic
    if isinstance(logic, Paths):
        return "The system works while a path of working components leads from in to out."
    if isinstance(logic, Links):
        joined = "all nodes" if len(logic.terminals) == len(logic.nodes) else ", ".join(logic.terminals)
        return f"The network works while working links join {joined}."
    if sum(len(node.inputs) for node in bottom_up(logic)) > _LONGEST_LOGIC or len(words := _words(logic, 0)) > 600:
        return f"The system has {len(diagram.components):,} components."
    return f"The system works while this holds of the working components: {words}."


def _words(logic: Logic, depth: int) -> str:
    if isinstance(logic, Works) or depth > 8:
        return logic.component if isinstance(logic, Works) else "..." * 300
    parts = [_words(each, depth + 1) for each in logic.inputs]
    if isinstance(logic, AtLeast):
        return f"at least {logic.need} of ({', '.join(parts)})"
    if isinstance(logic, Not):
        return f"not {parts[0]}"
    text = (" and " if isinstance(logic, AllOf) else " or ").join(parts)
    return f"({text})" if depth and len(parts) > 1 else text


def _assumptions(diagram: Diagram) -> Iterator[Line]:
    if any(component.repair for component in diagram.components):
        if diagram.crews is None:
            yield ("No repair waits for another.",)
        else:
            yield (f"Repair crews: {diagram.crews}. They serve pre-emptively, in the order of the table.",)
    if diagram.restore:
        rates = listed([expressed(rate) for rate in diagram.restore])
        counts = " with " + ", ".join(str(count) for count in range(1, len(diagram.restore) + 1)) + " units down"
        yield ("The whole system is restored at the rate ", *rates, counts * (len(diagram.restore) > 1), ".")
    for cause in diagram.common_cause:
        shares = [
            (each.name, value)
            for each in fields(cause)
            if "role" in each.metadata and (value := getattr(cause, each.name))
        ]
        described = [part for key, value in shares for part in (f", with {key.replace('_', ' ')} ", expressed(value))]
        yield (f"A common cause strikes {', '.join(cause.members[:12])}", *described, ".")
    yield ("Otherwise components fail independently." if diagram.common_cause else "Components fail independently.",)


def _component_table(diagram: Diagram) -> Table:
    """Components that differ in nothing but their names share a row."""
    keys = [
        each.name
        for each in fields(Component)
        if "role" in each.metadata and any(getattr(c, each.name) is not None for c in diagram.components)
    ]
    rows: list[tuple[list[str], tuple[Line, ...]]] = []
    for component in diagram.components:
        cells = tuple(() if (value := getattr(component, key)) is None else (expressed(value),) for key in keys)
        name = component.name + f" ({component.count} copies)" * (component.count > 1)
        if rows and rows[-1][1] == cells:
            rows[-1][0].append(name)
        else:
            rows.append(([name], cells))
    titles = [key.replace("_", " ") for key in keys]
    if len(keys) > _MOST_COLUMNS:  # a wide table turns on its side
        return Table(
            ("Component", "Quantity", "Value"),
            tuple(
                ((_names(names),) * (k == 0), (title,), cell)
                for names, cells in rows[:_MOST_ROWS]
                for k, (title, cell) in enumerate(zip(titles, cells, strict=True))
                if cell or k == 0
            ),
        )
    body = [((_names(names),), *cells) for names, cells in rows[:_MOST_ROWS]]
    more: list[tuple[Line, ...]] = [((f"and {len(rows) - _MOST_ROWS} more",), *[()] * len(keys))] * (
        len(rows) > _MOST_ROWS
    )
    return Table(("Component", *map(str.capitalize, titles)), (*body, *more))


def _names(names: list[str]) -> str:
    return ", ".join(names[:12]) + f" and {len(names) - 12} more" * (len(names) > 12)
