"""A model's declarations, with its constants settled and its modules written out."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from symrel.algebra.form import Form
from symrel.algebra.generators import Symbol
from symrel.errors import InputError, located, suggest
from symrel.formats.imported import Names, Options
from symrel.formats.prism.expressions import Compiler, Function, definite
from symrel.formats.prism.syntax import Tree, failure, parsed
from symrel.limits import DEEPEST_REFERENCES
from symrel.model.study import Parameter


@dataclass(frozen=True)
class Command:
    line: int
    module: str
    action: str
    guard: Function
    branches: list[tuple[Function, list[tuple[int, Function]]]]
    """Each rate, with the new values by the places of their variables."""


class Program:
    def __init__(self, text: str, options: Options) -> None:
        self.options, self.names = options, Names()
        self.parameters: dict[str, Parameter] = {}
        self._parts: list[Any] = parsed(text, "model").children
        self._constants = self._by_name("constant", 1)
        self._values: dict[str, Any] = {}
        self._open: list[str] = []
        for name in options.free:
            if name not in self._constants:
                raise InputError(f"there is no constant '{name}' to free", suggest(name, self._constants))
        formulas, labels = (
            {name: each.children[1] for name, each in self._by_name(kind, 0).items()} for kind in ("formula", "label")
        )
        self.variables: dict[str, int] = {}
        self.compiler = Compiler(self.variables, self._constant, formulas, labels)
        self.rewards = {str(each.children[0] or place + 1): each for place, each in enumerate(self._of("rewards"))}
        modules = list(self._modules())
        declared = [(each, dict[str, str]()) for each in self._of("variable")]
        declared += [(each, renamed) for _, body, renamed in modules for each in body if each.data == "variable"]
        for variable, renamed in declared:
            name = renamed.get(variable.children[0], str(variable.children[0]))
            if name in self.variables or name in self._constants or name in formulas:
                raise failure(variable, f"'{name}' is declared twice")
            self.variables[name] = len(self.variables)
        self.ranges = [self._range(*each) for each in declared]
        self.initial = tuple(self._initial(*each, allowed) for each, allowed in zip(declared, self.ranges, strict=True))
        self.compiler.initial = self.initial
        self.commands = [
            self._command(name, each, renamed)
            for name, body, renamed in modules
            for each in body
            if each.data == "command"
        ]
        for name in self._constants:
            self._constant(name)

    def _of(self, kind: str) -> list[Any]:
        return [each for each in self._parts if each.data == kind]

    def _by_name(self, kind: str, place: int) -> dict[str, Any]:
        found: dict[str, Any] = {}
        for each in self._of(kind):
            if found.setdefault(str(each.children[place]), each) is not each:
                raise failure(each, f"'{each.children[place]}' is declared twice")
        return found

    def _constant(self, name: str) -> Any:
        """A real constant with no value is a symbol. A value that is given enters only where it is needed."""
        if name not in self._constants or name in self._values:
            return self._values.get(name)
        kind, _, formula = (tree := self._constants[name]).children
        if name in self._open or len(self._open) > DEEPEST_REFERENCES:
            raise failure(tree, f"'{name}' is defined by itself, or rests on too many others")
        self._open.append(name)
        with located(name):
            value = None if formula is None else self.compiler.constant(formula)
        self._open.pop()
        is_free, own = name in self.options.free, self.names[name] if name not in ("t", "s") else name
        if (given := self.options.constants.get(name)) is not None and not is_free:
            value = bool(given) if kind == "bool" else definite(given) if given.number is not None else given
            if kind == "int" and not isinstance(value, int):
                raise InputError(f"'{name}' must be a whole number")
        elif value is None or is_free:
            usual = None if value is None or Form.of(value).symbols else Form.of(value)
            self.parameters[own], value = Parameter(own, usual), Form.of(Symbol(own))
        self._values[name] = value
        return value

    def _modules(self) -> Iterator[tuple[str, list[Any], dict[str, str]]]:
        written = self._by_name("module", 0)
        for each in self._parts:
            if each.data == "module":
                yield str(each.children[0]), each.children[1:], {}
            elif each.data == "renamed":
                name, source, *pairs = each.children
                if source not in written:
                    raise failure(each, f"'{source}' is not a module that is written out", suggest(source, written))
                yield (
                    str(name),
                    written[source].children[1:],
                    {str(old): str(new) for old, new in (p.children for p in pairs)},
                )

    def _range(self, variable: Any, renamed: Mapping[str, str]) -> range | None:
        """None for a truth value."""
        _, *ends, _ = variable.children
        if len(ends) == 1 and ends[0] != "bool":
            raise failure(variable, "a variable with no range is not supported")
        low, high = (self._whole(each, renamed) for each in ends) if len(ends) == 2 else (0, 0)
        return range(low, high + 1) if len(ends) == 2 else None

    def _whole(self, tree: Tree, renamed: Mapping[str, str]) -> Any:
        with located(f"line {tree.meta.line}"):
            value = definite(self.compiler.constant(tree, renamed))
        if value != int(value):
            raise failure(tree, "a whole number is wanted here")
        return value if isinstance(value, bool) else int(value)

    def _initial(self, variable: Any, renamed: Mapping[str, str], allowed: range | None) -> Any:
        given = variable.children[-1]
        value = (False if allowed is None else allowed.start) if given is None else self._whole(given, renamed)
        if not (isinstance(value, bool) if allowed is None else value in allowed):
            raise failure(variable, "the initial value is outside the range")
        return value

    def _command(self, module: str, command: Any, renamed: Mapping[str, str]) -> Command:
        action, guard, *branches = command.children

        def assignment(tree: Any) -> tuple[int, Function]:
            given = tree.children[0].strip("(='" + " \t\n")
            if (name := renamed.get(given, given)) not in self.variables:
                raise InputError(f"'{name}' is not a variable", suggest(name, self.variables))
            return self.variables[name], self.compiler.function(tree.children[1], renamed)

        def branch(rate: Any, *updates: Any) -> tuple[Function, list[tuple[int, Function]]]:
            function = (lambda state: 1) if rate is None else self.compiler.function(rate, renamed)
            return function, [assignment(each) for each in updates if not isinstance(each, str)]

        with located(f"the command at line {command.meta.line}"):
            found = [branch(*each.children) for each in branches]
            return Command(
                command.meta.line,
                module,
                renamed.get(action, str(action or "")),
                self.compiler.function(guard, renamed),
                found,
            )
