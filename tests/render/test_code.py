import ctypes
import math
import re
import runpy
import shutil
import subprocess

import pytest

import symrel

POINT = {"lambda": 0.3, "int": 2.0, "T": 1.5, "t": 0.7, "I": 1.25, "A1": 0.5}
RING = {"transitions": [(1, 2, "lambda"), (2, 3, "int"), (3, 1, "I")], "initial": 1, "down": 3}
ELEMENTARY = [
    "-lambda^2*T/(t - int)^3",
    "2^(-A1)*log(T)*factorial(t)*floor(T)",
    "limit(exp((T - t)*I)/(1 + exp((T - t)*I)), I -> oo)",
    "mttf",
]


@pytest.fixture(scope="module")
def study():
    longer = RING | {"transitions": [*RING["transitions"][:2], (3, 4, "I"), (4, 1, "T")]}
    life = {
        "structure": "A & B",
        "components": {"A": {"lifetime": {"law": "weibull", "shape": 1.5, "scale": "T"}}, "B": {"failure": "I"}},
    }
    return symrel.Study(parameters={"A1": {}}, models={"ring": RING, "longer": longer, "life": life}).models["ring"]


def arguments(signature):
    return [POINT[name.rstrip("_")] for name in re.findall(r"(\w+)[,)]", signature)]


def truth(study, query):
    return pytest.approx(float(study.derive(query, at=POINT).value), rel=1e-12)


@pytest.mark.parametrize("query", [*ELEMENTARY, "availability(t)", "longer.availability(t)", "life.mttf"])
def test_python(study, query, tmp_path):
    code = study.derive(query).code("python")
    (tmp_path / "result.py").write_text(code)
    name, signature = re.search(r"def (\w+)(.*):", code).groups()
    assert runpy.run_path(tmp_path / "result.py")[name](*arguments(signature)) == truth(study, query)


@pytest.mark.skipif(not shutil.which("cc"), reason="there is no C compiler")
@pytest.mark.parametrize("query", [*ELEMENTARY, "availability(t)"])
def test_c(study, query, tmp_path):
    code = study.derive(query).code("c")
    (tmp_path / "result.c").write_text(code)
    subprocess.run(
        ["cc", "-Wall", "-Werror", "-shared", "-fPIC", "-o", "result.so", "result.c", "-lm"], cwd=tmp_path, check=True
    )
    name, signature = re.search(r"^double (\w+)(.*)", code, re.MULTILINE).groups()
    function = ctypes.CDLL(str(tmp_path / "result.so"))[name]
    function.restype = ctypes.c_double
    assert function(*map(ctypes.c_longdouble, arguments(signature))) == truth(study, query)


@pytest.mark.parametrize("query", ELEMENTARY)
def test_spreadsheet(study, query):
    cell = study.derive(query).code("spreadsheet")
    names = set(re.findall(r"[A-Za-z]\w*\b(?!\()", cell))
    assert cell[0] == "=" and "A1" not in names and len({name.lower() for name in names}) == len(names)
    functions = {
        "POWER": pow,
        "LN": math.log,
        "GAMMA": math.gamma,
        "INT": math.floor,
        "NA": lambda: None,
        "IF": lambda a, b, c: b if a else c,
    }
    values = {name.replace("lambda", "lam"): POINT[name.rstrip("_")] for name in names}
    assert eval(cell[1:].replace(" = ", " == ").replace("lambda", "lam"), functions | values) == truth(study, query)


def test_what_a_language_lacks_is_named(study):
    with pytest.raises(symrel.LimitError, match="C has no way to write rootsum"):
        study.derive("longer.availability(t)").code("c")


def test_notebook_displays(pumps):
    assert pumps.derive("mttf")._repr_latex_() == r"$\displaystyle \mathrm{MTTF} = \frac{3\lambda + \mu}{2\lambda^{2}}$"
    assert r"| 0 | 1 | $2\lambda$ |" in pumps.models["pumps"]._repr_markdown_()
    shown = symrel.check(pumps, "mttf = mu/lambda^2")._repr_markdown_()
    assert "**Refuted:**" in shown and "$$" in shown and "`" not in shown
