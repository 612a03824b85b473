"""A query that is a PRISM property."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from symrel.errors import InputError
from symrel.formula.tree import Node, Text, call
from symrel.model.chain import Chain
from symrel.model.quantities import symbols_in
from symrel.model.study import Parameter, Study

_PROPERTY = re.compile(
    r'\s*(?:"[^"]*"\s*:\s*)?(?:filter\s*\(|(?:[PST]|LRA|R\s*(?:\{[^}]*\})?)\s*(?:min|max)?\s*(?:=\s*\?|[<>]=?[^\[]*\[))'
)


def as_measure(query: Any, study: Study) -> Node | None:
    """The measure that a bare property stands for."""
    if not (isinstance(query, str) and _PROPERTY.match(query)):
        return None
    names = _with_properties(study)
    if len(names) != 1:
        raise InputError(
            "a bare property needs one model from a PRISM file", "With several, write MODEL.property('...')."
        )
    return call(f"{min(names)}.property", Text(text=query.strip()))


def declaring(study: Study, queries: Iterable[Any], names: Iterable[str] = ()) -> Study:
    """The study with the constants of these properties, which PRISM keeps in a file of their own."""
    chains, fresh = _with_properties(study), dict.fromkeys(names)
    for query in queries:
        if as_measure(query, study) and (catalogue := chains[min(chains)].catalogue):
            fresh |= dict.fromkeys(symbol.name for symbol in sorted(symbols_in(catalogue.property(query.strip()))))
    more = {name: Parameter(name) for name in fresh if chains and name not in (*study.parameters, study.time_name)}
    return replace(study, declared={**study.declared, **more}) if more else study


def _with_properties(study: Study) -> dict[str, Chain]:
    chains = {name: each for name, each in study.models.items() if isinstance(each, Chain) and each.catalogue}
    return {name: each for name, each in chains.items() if study.focus in ("", name)}
