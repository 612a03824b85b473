"""Explosive input is refused with a message, within 2 GB."""

import sys

import pytest

from tests.benchmarks import families

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs a cap on address space")

SYMBOLS = "[parameters]\nx = {}\n" + "".join(f"a{k} = {{}}\nb{k} = {{}}\n" for k in range(40))


def formula(text, definitions=""):
    return f"{SYMBOLS}[define]\n{definitions}q = '{text}'\n"


def model(keys):
    tables = (", ".join(f"{key} = {value!r}" for key, value in each.items()) for each in keys["components"].values())
    lines = [f"components.{name} = {{ {table} }}" for name, table in zip(keys["components"], tables, strict=True)]
    return "\n".join(
        ["[define]", "q = 'mttf'", "[models.m]", f"structure = {keys['structure']!r}", "crews = 1", *lines]
    )


def capped():
    import resource

    resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30))


EXPLOSIVE = {
    "tower": (formula("9^9^9"), "too large"),
    "degree": (formula("(x^99999)^99999 + 1"), "too large"),
    "product": (formula("*".join(f"(a{k} + b{k})" for k in range(40))), "terms"),
    "fractions": (formula("+".join(f"1/(a{k} + b{k})" for k in range(40))), "terms"),
    "exponentials": (formula("*".join(f"(1 + exp(-a{k}))" for k in range(40))), "too large"),
    "sums": (formula("sum(sum(j*k*x^j, j, 1, 99999), k, 1, 99999)"), "nested sums"),
    "squares": (formula("d44", "d0 = 3\n" + "".join(f"d{k + 1} = 'd{k}*d{k}'\n" for k in range(44))), "too large"),
    "calls": (
        formula("d30(1)", "'d0(x)' = 1\n" + "".join(f"'d{k + 1}(x)' = 'd{k}(1) + d{k}(2)'\n" for k in range(30))),
        "calls",
    ),
    "brackets": (formula("(" * 5000 + "x" + ")" * 5000), "nest"),
    "unlike": (model(families.priority(30)), "states"),
    "alike": (model(families.pools(2000)), "states"),
    "vote": (model(families.voting(5000, 10_000, 1)), "nodes"),
    "lists": ("a = " + "[" * 100_000, "nests"),
}


@pytest.mark.parametrize("case", EXPLOSIVE)
def test_explosive_input_is_refused(case, command, tmp_path):
    text, words = EXPLOSIVE[case]
    (tmp_path / "big.toml").write_text(text)
    done = command("derive", "big.toml", "q", preexec_fn=capped, timeout=120)
    assert done.returncode in (2, 3) and words in done.stderr and "Traceback" not in done.stderr


def test_ordinary_work_fits(command, pumps_file):
    done = command("check", pumps_file('[[claims]]\nsays = "mttf > cut_set_count/lambda"\n'), preexec_fn=capped)
    assert done.returncode == 0, done.stderr
