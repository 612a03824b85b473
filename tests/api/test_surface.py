"""The public surface, which no release may take from. To add to it, run this file and commit surface.txt."""

import inspect
from pathlib import Path

import typer

import symrel
from symrel.cli import app

PINNED = Path(__file__).with_name("surface.txt")
UNIT = {"structure": "A", "components": {"A": {"failure": "a"}}}


def call(name, function):
    signature = inspect.signature(function)
    bare = [each.replace(annotation=each.empty) for each in signature.parameters.values() if each.name != "self"]
    return f"{name}{signature.replace(parameters=bare, return_annotation=signature.empty)}"


def surface():
    system, other = symrel.System(**UNIT), symrel.System(structure="A", components={"A": {"failure": "2*a"}})
    made = [system, symrel.Study(), system.derive("mttf"), symrel.check(system, "1 = 1")]
    made += [system.simulate("mttf", at={"a": 1}, runs=9), symrel.compare(system, other, measure="mttf")]
    for name in symrel.__all__:
        item = getattr(symrel, name)
        yield call(name, item) if inspect.isfunction(item) or name in ("Study", "System") else name
    for instance in made:
        for name in (each for each in dir(instance) if not each.startswith("_")):
            member, full = getattr(type(instance), name, None), f"{type(instance).__name__}.{name}"
            yield call(full, member) if inspect.isroutine(member) and callable(member) else full
    for name, command in typer.main.get_command(app).commands.items():
        yield " ".join([f"symrel {name}", *(word for each in command.params for word in each.opts)])


def test_the_surface_is_the_pinned_one():
    assert list(surface()) == PINNED.read_text().splitlines()


if __name__ == "__main__":
    PINNED.write_text("".join(f"{line}\n" for line in surface()))
