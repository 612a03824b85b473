import json
import os

import pytest

from tests.benchmarks.families import pools

CLAIM = '[[claims]]\nid = "slip"\nsays = "mttf = mu/(2*lambda^2)"\n'


def pools_file(folder, count, more=""):
    keys = pools(count)
    rows = [
        f'components.{name} = {{ failure = "l{name}", repair = "m", count = {count} }}' for name in keys["components"]
    ]
    (folder / "pools.toml").write_text(
        "\n".join(["[models.pools]", f'structure = "{keys["structure"]}"', "crews = 1", *rows, more])
    )
    return "pools.toml"


def test_derive_with_no_query_gives_the_measures_that_suit(command, pumps_file):
    results = json.loads(command("derive", pumps_file(), "--json", "--digits", 5).stdout)["results"]
    assert [each["query"] for each in results] == ["mttf", "availability", "unavailability", "frequency", "mtbf"]
    assert list(results[0]) == ["query", "expr", "latex", "value", "conditions", "method"]
    assert results[2]["value"] == "1.2780e-6"


def test_a_formula_for_distinct_rates_has_a_value_at_equal_ones(command, tmp_path):
    chain = (
        '[parameters]\na = 2\nb = 2\n[models.m]\ntransitions = [[1, 2, "a"], [2, 3, "b"]]\ninitial = 1\ndown = [3]\n'
    )
    (tmp_path / "m.toml").write_text(chain)
    [result] = json.loads(command("derive", "m.toml", "reliability", "--at", "t=1", "--json").stdout)["results"]
    assert result["conditions"] == ["a != b"]
    assert result["value"] == "0.406005849709838"  # 3 / e^2


@pytest.mark.parametrize(("expect", "code"), [("", 1), ('expect = "refuted"', 0), ('expect = "undecided"', 1)])
def test_the_exit_code_says_whether_claims_are_as_expected(command, pumps_file, expect, code):
    done = command("check", pumps_file(CLAIM + expect).parent, "--json")
    [claim] = json.loads(done.stdout)["claims"]
    assert (done.returncode, claim["verdict"], claim["read_as"]) == (code, "refuted", "mttf = mu/(2*lambda^2)")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["derive", "nowhere.toml"], "nowhere.toml: no such file"),
        (["derive", "pumps.toml", "mtff"], "Did you mean 'mttf'"),
        (["derive", "pumps.toml", "--at", "mu"], "NAME=VALUE"),
        (["derive", "pumps.toml", "--at", "mu=-1"], "'mu' cannot be negative"),
        (["derive", "pumps.toml", 'probability("3 down")'], "no state '3 down'"),
        (["check", "pumps.toml", "--claim", "mttf = (1"], "--claim 1: says: column 8"),
        (["check", "pumps.toml", "--timeout", "0"], "positive number"),
    ],
)
def test_bad_input_exits_with_2(command, pumps_file, arguments, words):
    pumps_file()
    done = command(*arguments)
    assert (done.returncode, done.stdout) == (2, "")
    assert words in done.stderr and "Traceback" not in done.stderr


def test_a_query_out_of_time_exits_with_3(command, tmp_path):
    done = command("derive", pools_file(tmp_path, 14), "mttf", "--timeout", 1)
    assert done.returncode == 3 and "time limit of 1 s" in done.stderr


def test_a_claim_out_of_time_is_undecided_and_the_next_is_decided(command, tmp_path):
    claims = ["--claim", "availability = mut*frequency", "--claim", "la + m > la"]
    done = command("check", pools_file(tmp_path, 14), *claims, "--timeout", 3, "--json")
    assert [each["verdict"] for each in json.loads(done.stdout)["claims"]] == ["undecided", "proved"]


def test_a_foreign_file_is_never_replaced_and_nothing_else_is_written(command, pumps_file, tmp_path):
    (tmp_path / "out").mkdir()
    (tmp_path / "out/pumps.tex").write_text("my own paper")
    done = command("report", pumps_file(), "-o", "out")
    assert done.returncode == 2 and "did not write" in done.stderr
    assert [path.read_text() for path in (tmp_path / "out").iterdir()] == ["my own paper"]


def test_pdf_without_tex_says_how_to_get_it(command, pumps_file):
    done = command("report", pumps_file(), "--pdf", env=os.environ | {"PATH": ""})
    assert done.returncode == 2 and "Install TeX Live" in done.stderr


def test_hostile_names_stay_text(command, pdflatex, tmp_path):
    text = r"_ % & # $ { } \ ~ ^ \input{x} é λ 漢 [1]"
    (tmp_path / "odd.toml").write_text(
        f"title = '{text}'\n[parameters]\nbusbar = {{ about = '{text}' }}\n[models.a_b]\nabout = '{text}'\n"
        f"edges = [['in', '{text}'], ['{text}', 'B'], ['B', 'out']]\ncomponents.B = {{ failure = 'é' }}\n"
        f"components.'{text}' = {{ failure = 'busbar', repair = 'mu' }}\n"
        f"[[claims]]\nid = '{text}'\nsays = 'mttf = 1'\nexpect = 'refuted'\n",
        encoding="utf-8",
    )
    done = command("report", "odd.toml", "--pdf")
    assert done.returncode == 0, done.stderr
    assert r"\input{x}" not in (tmp_path / "reports/odd.tex").read_text()
    assert (tmp_path / "reports/odd.pdf").read_bytes().startswith(b"%PDF")


def test_at_gives_values_to_a_claim_from_the_command_line(command, pumps_file):
    assert command("check", pumps_file(), "--claim", "mttf = 2/lambda", "--at", "mu=lambda").returncode == 0
    assert "the key 'at'" in command("check", pumps_file(), "--at", "mu=lambda").stderr
