"""What people get wrong at the command line."""

import json
import os
import subprocess
import sys

import pytest

from hubdsl.cli import amounts
from tests.cli.test_commands import invoke
from tests.support import model


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "m.hub").write_text(model("", need=2))
    (tmp_path / "day.csv").write_text("price;load\n" + "1;2\n" * 30)
    return tmp_path


def test_flags_take_units():
    assert [amounts.share(text) for text in ("0.05", "5%", "5 %", "1e-3")] == [0.05, 0.05, 0.05, 0.001]
    assert [amounts.seconds(text) for text in ("90", "90s", "1.5 min", "2h")] == [90, 90, 90, 7200]
    assert "cost = 4 EUR" in invoke("solve", "m.hub", "--gap", "1%", "--time-limit", "5min").stdout


@pytest.mark.parametrize(
    ("command", "code", "said"),
    [
        ("solve m", 1, "did you mean `m.hub`"),
        ("check day.csv", 1, "day.csv is not a model"),
        ("data m.hub", 2, "m.hub is a model"),
        ("solve m.hub --gap tight", 2, "write 0.5% or 0.005"),
        ("sweep m.hub --vary price=1 --time-limit 5ms", 2, "5min"),
        ("solve m.hub --report m.pdf", 2, "a report is HTML"),
        ("solve m.hub --report day.csv/m.html", 2, "day.csv is not a folder"),
    ],
)
def test_a_usage_error_gets_one_message_before_any_work(command, code, said):
    outcome = invoke(*command.split())
    assert (outcome.exit_code, outcome.stdout) == (code, "")
    assert said in outcome.stderr
    assert outcome.stderr.lower().count("error:") == 1


@pytest.mark.parametrize("flags", ["--gap x", "--solver gurobi", "--no-such-flag", "other.hub"])
def test_json_is_a_document_when_the_flags_are_wrong(flags):
    outcome = invoke("solve", "m.hub", "--json", *flags.split())
    document = json.loads(outcome.stdout)
    assert (outcome.exit_code, document["status"], len(document["diagnostics"])) == (2, "error", 1)


def test_a_format_without_a_folder_is_pointed_out():
    assert "writes nothing without `--out DIR`" in invoke("solve", "m.hub", "--format", "xlsx").stderr


def test_the_list_of_commands_has_whole_sentences():
    assert "..." not in invoke("--help").stdout.partition("Commands:")[2]


def run_into(stdout, stderr, *command):
    flags = ["m.hub", "--out", "results", "--workers", "1"]
    return subprocess.run([sys.executable, "-m", "hubdsl", *command, *flags], stdout=stdout, stderr=stderr)


def test_a_reader_that_has_gone_does_not_cost_the_files(folder):
    (folder / "m.hub").write_text(model("param unused = 1"))
    reading, writing = os.pipe()
    os.close(reading)
    outcome = run_into(writing, writing, "solve")
    os.close(writing)
    assert (outcome.returncode, (folder / "results/result.json").exists()) == (0, True)


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_a_full_standard_output_is_an_error_and_the_files_are_written(folder):
    with open("/dev/full", "w") as full:
        outcome = run_into(full, subprocess.PIPE, "sweep", "--vary", "price=1, 2")
    assert (outcome.returncode, (folder / "results/sweep.csv").exists()) == (2, True)
    assert b"cannot write to standard output" in outcome.stderr
    assert b"Traceback" not in outcome.stderr


def test_a_tilde_that_the_shell_left_is_the_home_folder(folder, monkeypatch):
    monkeypatch.setenv("HOME", str(folder / "home"))
    invoke("solve", "m.hub", "--out=~/results")
    assert (folder / "home/results/result.json").exists()
    for command, name in (("graph", "m.svg"), ("compile", "m.lp"), ("report", "m.html")):
        invoke(command, "m.hub", f"--output=~/{name}")
        assert (folder / "home" / name).exists()
    assert not (folder / "~").exists()
