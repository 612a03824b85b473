"""The same questions for symrel and for its peers. Each answer is a value at the parameters 2, 3, 4, ..."""

import json
import re
import sys
import tempfile
from fractions import Fraction
from pathlib import Path

import symrel
from tests.benchmarks.families import paper, voting
from tests.benchmarks.running import command, load_symrel

PROPERTIES = {"mttf": 'T=? [F "down"]', "unavailability": 'LRA=? ["down"]'}


def point(names):
    """Probabilities, which are called p, c and d here, get the inverse."""
    return {name: Fraction(1, k) if name in "pcd" else Fraction(k) for k, name in enumerate(sorted(names), 2)}


def value_of(expression):
    import sympy

    values = point({symbol.name for symbol in expression.free_symbols})
    return float(expression.xreplace({each: sympy.Rational(values[each.name]) for each in expression.free_symbols}))


def system_of(model):
    if not isinstance(model, str):
        return symrel.System(**model)
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "model.sm").write_text(model)
        return symrel.load(Path(folder, "model.sm")).models["model"]


def as_sympy(clock, model, measure):
    load_symrel()
    with clock:
        expression = getattr(system_of(model), measure)()
    return value_of(expression)


def in_flint(clock, model, measure):
    from symrel.algebra.regions.region import value_at
    from symrel.formula.meaning.scope import Scope

    load_symrel()
    with clock:
        form = system_of(model)._workspace.solver("system", Scope()).measure(measure).value
    values = point({symbol.name for symbol in form.symbols})
    return float(value_at(form, {symbol: values[symbol.name] for symbol in form.symbols}).number)


def as_names(clock, model, measure):
    import sympy

    load_symrel()
    with clock:
        result = system_of(model).derive(measure, named=True)
    known = {symbol: sympy.Rational(value) for symbol, value in _point_of(model).items()}
    for name, formula in result.definitions:
        known[name] = formula.xreplace(known)
    return float(result.expr.xreplace(known))


def at_point(clock, model, measure):
    """symrel with numbers put in first, which takes other methods. It stands in where no peer finishes."""
    load_symrel()
    with clock:
        return float(system_of(model).derive(measure, at={each.name: x for each, x in _point_of(model).items()}).value)


def leading_term(clock, model, measure):
    """The answer is its ratio to the exact value where the rates of failure are tiny."""
    load_symrel()
    rates = [each["failure"] for each in model["components"].values()]
    with clock:
        term = system_of(model).derive(measure, small=rates).expr
    values = {each: Fraction(1, 10**10) if each.name in rates else 1 for each in term.free_symbols}
    return float(term.subs(values)) / float(system_of(model).derive(measure, at=values).value)


def verdict(clock, model, claim):
    load_symrel()
    with clock:
        return symrel.check(system_of(model), claim).verdict


def printed(clock, model, measure):
    """The answer is the length of the formula's text."""
    load_symrel()
    with clock:
        return len(system_of(model).derive(measure).text)


def audited(clock, count):
    """Claims about two pumps, of which every other one is wrong. The answer is the length of the verdicts' text."""
    load_symrel()
    claims = [{"says": f"{k}*mttf = ({3 * k + k % 2}*l + {k}*m)/(2*l^2)"} for k in range(1, count + 1)]
    with clock:
        checks = symrel.Study(models={"pair": voting(1, 2, 1)}, claims=claims).check()
    assert [each.verdict for each in checks] == ["refuted", "proved"] * (count // 2)
    return sum(len(str(each)) for each in checks)


def refereed(clock, steps):
    """A whole process, on a paper in which every tenth section has a slip. It answers how many are flagged."""
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "paper.tex")).write_text(paper(steps // 10))
        words = [Path(sys.executable).with_name("symrel"), "audit", path, "--json"]
        found = json.loads(command(clock, *words, codes=(1,)))["steps"]
    assert len(found) == steps
    return sum(each["status"] in ("suspect", "refuted") for each in found)


def top_probability(clock, path):
    load_symrel()
    with clock:
        return float(symrel.load(path).derive("unreliability").value)


def derived_value(clock, path, query, *options):
    """As a whole process."""
    words = [sys.executable, "-m", "symrel", "derive", path, query, "--digits=10", "--json", "--timeout=1000", *options]
    return float(json.loads(command(clock, *words))["results"][0]["value"])


def value_for(clock, model, query):
    """As a whole process, for the keys of a model or the text of a PRISM or Galileo file."""
    with tempfile.TemporaryDirectory() as folder:
        if isinstance(model, str):
            (path := Path(folder, "model.sm" if model.startswith("ctmc") else "model.dft")).write_text(model)
        else:
            path = symrel.Study(models={"model": model}).save(Path(folder, "model.toml"))
        return derived_value(clock, path, query)


def storm_value(clock, path, query, constants):
    """As a whole process."""
    script = Path(__file__).with_name("storm_process.py")
    return float(command(clock, sys.executable, "-I", script, path, query, constants).split()[-1])


def scram(clock, path):
    report = command(clock, "scram", "--bdd", "--probability", "true", "-l", "1", path)
    return float(re.search(r'<sum-of-products[^>]* probability="([^"]+)"', report)[1])


def storm(clock, text, measure):
    import stormpy
    import sympy

    with tempfile.NamedTemporaryFile("w", suffix=".sm") as file:
        print(text, file=file, flush=True)
        with clock:
            program = stormpy.parse_prism_program(file.name, prism_compatibility=True)
            properties = stormpy.parse_properties(PROPERTIES[measure], program)
            build = (
                stormpy.build_model[stormpy.RationalFunction]
                if program.has_undefined_constants
                else stormpy.build_model
            )
            model = build(program, properties)
            answer = stormpy.model_checking(model, properties[0], only_initial_states=True)[model.initial_states[0]]
    return value_of(sympy.sympify(str(answer).partition(" [")[0]))  # a number comes with bounds in brackets


def stock_sympy(clock, model, measure):
    """DomainMatrix for rational measures, which is SymPy's quickest way; Matrix.exp for the reliability."""
    import sympy
    from sympy.polys.matrices import DomainMatrix

    system = system_of(model)
    generator = system.generator()
    down = {int(each) for each in re.findall(r"state=(\d+)", re.search('label "down".*', system.to_prism())[0])}
    up = [state for state in range(generator.rows) if state not in down]
    with clock:
        if measure == "reliability":
            answer = sum((generator[up, up] * sympy.Symbol("t", positive=True)).exp()[0, :])
        else:
            left, right = -generator[up, up], sympy.ones(len(up), 1)
            if measure == "unavailability":
                left, right = (
                    generator.T[:-1, :].col_join(sympy.ones(1, generator.rows)),
                    sympy.eye(generator.rows)[:, -1],
                )
            left, right = DomainMatrix.from_Matrix(left).unify(DomainMatrix.from_Matrix(right))
            solved = left.to_field().lu_solve(right.to_field()).to_Matrix()
            answer = solved[0] if measure == "mttf" else sum(solved[state] for state in down)
    return value_of(answer)


def _point_of(model):
    import sympy

    from symrel.model.quantities import symbols_in

    names = {each.name for each in symbols_in(next(iter(system_of(model)._study.models.values())))}
    return {sympy.Symbol(name, positive=True): value for name, value in point(names).items()}
