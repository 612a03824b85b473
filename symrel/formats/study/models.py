"""The tables under [models]."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import fields
from typing import Any

from symrel.errors import InputError, suggest
from symrel.formats.study.formulas import FormulaReader
from symrel.formats.study.structure import read_structure
from symrel.formats.study.table import Table, each_entry, each_item, label, mapping, one_or_more, text, under, whole
from symrel.model.chain import Chain, Transition
from symrel.model.component import Component
from symrel.model.diagram import CommonCause, Diagram
from symrel.model.logic import SINK, SOURCE, Links, Logic, Paths, components_in
from symrel.model.measures import Model

_SHAPES = ("structure", "edges", "links", "transitions")
_CHAIN_KEYS = ("transitions", "initial", "down", "proof_test", "about")
_DIAGRAM_KEYS = (*_SHAPES[:3], "terminals", "components", "crews", "common_cause", "restore", "proof_test", "about")
COMPONENT_KEYS = (*(each.name for each in fields(Component) if each.name != "name"), "about")


def read_model(data: Any, formulas: FormulaReader) -> Model:
    shape = Table(data, {*_CHAIN_KEYS, *_DIAGRAM_KEYS}).one_of(*_SHAPES)
    own = _CHAIN_KEYS if shape == "transitions" else _DIAGRAM_KEYS
    for key in mapping(data):
        if key not in own:
            raise InputError(f"'{key}' does not go with '{shape}'")
    table = Table(data, own)
    return _chain(table, formulas) if shape == "transitions" else _diagram(table, shape, formulas)


def _chain(table: Table, formulas: FormulaReader) -> Chain:
    def transition(data: Any) -> Transition:
        source, target, rate = each_item(lambda item: item, 3)(data)
        return Transition(label(source), label(target), formulas.form(rate))

    return Chain(
        table.need("transitions", each_item(transition)),
        table.need("initial", label),
        table.get("down", one_or_more(label)) or (),
        table.get("proof_test", formulas.form),
        about=table.get("about", text) or "",
    )


def _diagram(table: Table, shape: str, formulas: FormulaReader) -> Diagram:
    components = table.need("components", each_entry(lambda name, data: _component(name, data, formulas)))
    names = dict.fromkeys(component.name for component in components)
    if ("terminals" in table) != (shape == "links"):
        raise InputError("'links' and 'terminals' go together", 'Give terminals as a list of nodes, or "all".')
    readers: dict[str, Callable[[Any], Logic]] = {
        "structure": lambda data: read_structure(text(data), names),
        "edges": lambda data: Paths([(a, b) for a, b in each_item(each_item(label, 2))(data)]),
        "links": lambda data: Links([(a, b, c) for a, b, c in each_item(each_item(label, 3))(data)], terminals),
    }
    terminals = table.get("terminals", lambda data: None if data == "all" else each_item(label)(data))
    logic = table.need(shape, readers[shape])
    with under(shape):
        for name in components_in(logic):
            if name not in names:
                raise InputError(f"'{name}' is not among the components", suggest(name, names))
        if shape == "edges" and not names.keys().isdisjoint((SOURCE, SINK)):
            raise InputError(f"'{SOURCE}' and '{SINK}' are the ends of the graph, and cannot be components")
    return Diagram(
        tuple(components),
        logic,
        table.get("crews", whole),
        table.get("common_cause", one_or_more(lambda data: _common_cause(data, formulas))) or (),
        table.get("restore", one_or_more(formulas.form)) or (),
        table.get("proof_test", formulas.form),
        about=table.get("about", text) or "",
    )


def _component(name: str, data: Any, formulas: FormulaReader) -> Component:
    table = Table(data, COMPONENT_KEYS)
    forms: dict[str, Any] = {
        each.name: table.get(each.name, formulas.form) for each in fields(Component) if "role" in each.metadata
    }
    table.get("about", text)
    count = table.get("count", whole)
    return Component(label(name), 1 if count is None else count, **forms)


def _common_cause(data: Any, formulas: FormulaReader) -> CommonCause:
    table = Table(data, ("members", "beta", "rate"))
    return CommonCause(
        table.need("members", one_or_more(label)), table.get("beta", formulas.form), table.get("rate", formulas.form)
    )
