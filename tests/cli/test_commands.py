import json

import highspy
import pytest
from pytest import approx
from typer.testing import CliRunner

from hubdsl.cli import COMMANDS, app
from tests.support import ROOT, model, run


@pytest.fixture
def hub(tmp_path):
    def write(body="", **frame):
        (tmp_path / "m.hub").write_text(model(body, **frame), encoding="utf-8")
        return tmp_path / "m.hub"

    return write


def invoke(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def strict(text):
    return json.loads(text, parse_constant=pytest.fail)


def test_stdout_is_one_json_document_and_warnings_go_to_stderr(hub, solver):
    outcome = run(
        "solve", hub("param spare = 1", need=2), "--json", "--solver", solver, "--set", "price=50 ct/kWh"
    )
    document = strict(outcome.stdout)
    assert (outcome.returncode, document["status"], document["objective"]) == (0, "optimal", 2)
    assert document["series"]["grid.flow"] == [2, 2]
    assert (document["prices"], document["units"]["prices"]) == ({"power": [0.5, 0.5]}, {"power": "EUR/kWh"})
    assert "`spare` is never used" in outcome.stderr


@pytest.mark.parametrize(
    ("body", "flags", "code", "status"),
    [
        ("oops", [], 1, "error"),
        ("", ["--set", "prize=1"], 1, "error"),
        ("", ["--limit", "steps=1"], 1, "error"),
        ("", ["--set", "price"], 2, "error"),
        ("", ["--gap", "nan"], 2, "error"),
        ("", ["--limit", "step=1"], 2, "error"),
        ("constraint c: grid.flow <= 0", [], 3, "infeasible"),
        ("sink s: power { cost -= 2 EUR/kWh * flow }", [], 3, "unbounded"),
        ("", ["--time-limit", "0"], 4, "stopped"),
    ],
)
def test_exit_statuses(hub, body, flags, code, status):
    outcome = invoke("solve", hub(body, need=1), "--json", *flags)
    document = strict(outcome.stdout)
    assert (outcome.exit_code, document["status"], document["objective"]) == (code, status, None)
    assert document["diagnostics"][-1]["message"] in outcome.stderr


@pytest.mark.parametrize("command", sorted(COMMANDS.keys() - {"example", "lsp"}))
def test_a_missing_file_is_an_error_and_no_traceback(command, tmp_path):
    flags = {"sweep": ["--vary", "a=1, 2"], "report": ["-o", tmp_path / "r.html"]}.get(command, [])
    outcome = invoke(command, tmp_path / "absent.hub", *flags)
    assert outcome.exit_code == 1
    assert "absent.hub" in outcome.stderr


@pytest.mark.parametrize("command", COMMANDS)
def test_help_has_an_example(command):
    assert f"Example: hubdsl {command}" in invoke(command, "--help").stdout


def test_the_shell_completes_commands_and_flags(monkeypatch):
    for words, expected in (("hubdsl so", "solve"), ("hubdsl solve --ti", "--time-limit")):
        monkeypatch.setenv("_HUBDSL_COMPLETE", "complete_bash")
        monkeypatch.setenv("COMP_WORDS", words)
        monkeypatch.setenv("COMP_CWORD", str(words.count(" ")))
        assert run().stdout.split() == [expected]


@pytest.mark.parametrize("suffix", ["lp", "mps"])
def test_an_exported_program_reads_back_to_the_same_optimum(hub, tmp_path, suffix):
    # The store buys 4 kWh at 1 for the 2 kWh of the second step.
    body = "storage Wärme: power { capacity = 9 kWh; charge_efficiency = 50% }\nmaximize 30 EUR - cost"
    assert (
        invoke("compile", hub(body, price=[1, 9], need=[0, 2]), "-o", tmp_path / f"m.{suffix}").exit_code == 0
    )
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.readModel(str(tmp_path / f"m.{suffix}"))
    highs.run()
    assert highs.getInfo().objective_function_value == approx(-26 if "mps" in suffix else 26)
    assert any("grid.flow" in name for name in highs.getLp().col_names_)


@pytest.mark.parametrize("name", sorted(path.stem for path in ROOT.glob("examples/*.hub")))
def test_an_example_is_copied_whole_and_has_no_warning(name, tmp_path):
    assert invoke("example", name, tmp_path).exit_code == 0
    outcome = invoke("check", tmp_path / f"{name}.hub")
    assert (outcome.exit_code, "warning" in outcome.output) == (0, False)


def test_an_example_overwrites_nothing(tmp_path):
    (tmp_path / "first.hub").write_text("mine")
    assert invoke("example", "first", tmp_path).exit_code == 2
    assert (tmp_path / "first.hub").read_text() == "mine"


def test_fmt_checks_formats_and_leaves_broken_files(tmp_path):
    (tmp_path / "a.hub").write_text("carrier   a in kW")
    (tmp_path / "b.hub").write_text("carrier   {")
    assert invoke("fmt", "--check", tmp_path / "a.hub").exit_code == 1
    assert invoke("fmt", tmp_path).exit_code == 1
    assert [(tmp_path / name).read_text() for name in ("a.hub", "b.hub")] == [
        "carrier a in kW\n",
        "carrier   {",
    ]


def test_data_takes_options(tmp_path):
    (tmp_path / "d.csv").write_text("time,x\n01/02/2025 00:00,1\n01/02/2025 01:00,2\n")
    assert "2025-02-01" in invoke("data", tmp_path / "d.csv", "--option", "dates=day_first").stdout


def test_any_text_prints_in_an_ascii_locale(hub, monkeypatch):
    for name, value in {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}.items():
        monkeypatch.setenv(name, value)
    assert "Wärme" in run("solve", hub("source Wärme: power {}", need=1)).stdout
