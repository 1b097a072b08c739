"""What can be known is refused before the solve, and no failure after it loses the result."""

import errno
import json
import os
import re
import shutil
import tempfile
from pathlib import Path

import pytest

import hubdsl
from hubdsl import api
from hubdsl.cli import outputs, streams
from hubdsl.output import report, tables
from hubdsl.output.saved import folder as folder_module
from hubdsl.output.saved.studies import read_study
from tests.cli.test_commands import invoke
from tests.output.hubs import BOILER, PLAN, street
from tests.released.surface import MODELS

# By hand, in the models' first lines.
STUDIES = {
    "pareto choice.hub --points 2 --workers 1": lambda front: front.front == [[10, 10], [30, 0]],
    "sweep house.hub --vary price=2,3 --workers 1": lambda s: [r.objective for r in s.results] == [18, 22],
    "ranges house.hub --workers 1": lambda ranges: (ranges.optimum, ranges.sizes[0].optimal) == (18, 10),
}


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(MODELS, tmp_path / "work"))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setattr(report, "page_html", lambda _: "a report")


def full_disk(*_, **__):
    raise OSError(errno.ENOSPC, "No space left on device")


def kept(outcome):
    assert outcome.exit_code == 2
    return Path(re.search("the result is kept in (.*)", outcome.stderr)[1])


def after_the_solve(monkeypatch, action):
    solve = api.solve
    monkeypatch.setattr(api, "solve", lambda *given, **named: (solve(*given, **named), action())[0])


def break_stdout(monkeypatch):
    write = streams._write
    full = OSError(errno.ENOSPC, "No space left on device")
    monkeypatch.setattr(
        streams, "_write", lambda to, text: full if to is streams.sys.stdout else write(to, text)
    )


def test_a_folder_that_fails_costs_neither_the_report_nor_the_result(monkeypatch):
    after_the_solve(monkeypatch, lambda: Path("out").write_text("mine"))
    outcome = invoke("solve", "house.hub", "--out", "out", "--report", "r.html")
    assert hubdsl.load_result(kept(outcome)).objective == 18
    assert (kept(outcome) / "series.csv").exists()
    assert "cost = 18 EUR" in outcome.stdout
    assert (Path("r.html").read_text(), Path("out").read_text()) == ("a report", "mine")


def test_a_folder_that_was_removed_is_made_again(monkeypatch):
    os.makedirs("a/out")
    after_the_solve(monkeypatch, lambda: shutil.rmtree("a"))
    assert invoke("solve", "house.hub", "--out", "a/out").exit_code == 0
    assert hubdsl.load_result("a/out").objective == 18


def test_after_a_failed_report_the_folder_is_named(monkeypatch):
    after_the_solve(monkeypatch, lambda: os.mkdir("r.html"))
    assert kept(invoke("solve", "house.hub", "--out", "out", "--report", "r.html")) == Path("out")


def test_the_report_command_keeps_its_solve(monkeypatch):
    after_the_solve(monkeypatch, lambda: os.mkdir("report.html"))
    assert hubdsl.load_result(kept(invoke("report", "house.hub"))).objective == 18


def test_json_has_the_figures_and_the_failure(monkeypatch):
    monkeypatch.setattr(tables, "_write_csv", full_disk)
    outcome = invoke("solve", "house.hub", "--out", "out", "--json")
    document = json.loads(outcome.stdout)
    assert (document["status"], document["objective"]) == ("error", 18)
    assert str(kept(outcome)) in document["diagnostics"][-1]["message"]
    assert hubdsl.load_result(kept(outcome)).objective == 18


def test_where_no_folder_can_be_written_the_result_is_printed(monkeypatch):
    monkeypatch.setattr(Path, "write_text", full_disk)
    outcome = invoke("solve", "house.hub", "--out", "out")
    Path("printed.json").write_bytes(outcome.stdout.splitlines()[-1].encode())
    assert (outcome.exit_code, hubdsl.load_result("printed.json").objective) == (2, 18)
    assert not list(Path("..").rglob("hubdsl-rescued-*"))


def test_a_fault_in_the_report_still_keeps_the_result(monkeypatch):
    monkeypatch.setattr(outputs, "write_report", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        invoke("solve", "house.hub", "--report", "r.html")
    assert hubdsl.load_result(next(Path().glob("hubdsl-rescued-*"))).objective == 18


@pytest.mark.parametrize(
    "command", ["solve house.hub", "solve house.hub --json", "matrix house.hub --solved"]
)
def test_a_solve_outlives_a_full_standard_output(monkeypatch, command):
    break_stdout(monkeypatch)
    assert hubdsl.load_result(kept(invoke(*command.split()))).objective == 18


@pytest.mark.parametrize("flag", [[], ["--json"]])
@pytest.mark.parametrize("command", STUDIES)
def test_a_study_outlives_a_full_standard_output(monkeypatch, command, flag):
    with monkeypatch.context() as patch:
        break_stdout(patch)
        folder = kept(invoke(*command.split(), *flag))
    assert STUDIES[command](read_study(folder))
    assert invoke("report", folder).exit_code == 0


@pytest.mark.parametrize("command", list(STUDIES)[:2])
def test_a_study_outlives_its_folder(monkeypatch, command):
    monkeypatch.setattr(tables, "_write_xlsx", full_disk)
    outcome = invoke(*command.split(), "--out", "out", "--format", "xlsx", "--report", "r.html")
    assert STUDIES[command](read_study(kept(outcome)))
    assert Path("r.html").exists()


def test_a_table_that_excel_has_open(monkeypatch):
    """Windows refuses to rename it. Opened during the solve it costs nothing; after that no solve begins."""

    def in_use(*_):
        raise PermissionError(errno.EACCES, "The file is being used by another process")

    invoke("solve", "house.hub", "--out", "out")
    after_the_solve(monkeypatch, lambda: monkeypatch.setattr(os, "rename", in_use))
    during, before = (invoke("solve", "house.hub", "--set", "price=3", "--out", "out") for _ in range(2))
    assert [hubdsl.load_result(folder).objective for folder in ("out", kept(during))] == [18, 22]
    assert (before.exit_code, before.stdout) == (2, "")
    assert "another program has it open" in before.stderr


@pytest.mark.parametrize("command", ["solve", "sweep --vary price=1,2", "pareto"])
def test_too_many_rows_are_refused_before_the_solve(command):
    scenarios = "".join(f"scenario s{n} {{ probability = 25%; price = {n} }}\n" for n in range(4))
    Path("long.hub").write_text(
        "time 210000 steps of 1 min\ncarrier power in kW\neffect cost in EUR\nparam price in EUR/kWh = 1\n"
        f"source grid: power {{ cost += price * flow }}\ndemand site: power {{ load = 1 kW }}\n{scenarios}"
    )
    outcome = invoke(*command.split(), "long.hub", "--out", "out", "--format", "xlsx")
    assert (outcome.exit_code, outcome.stdout, os.path.exists("out")) == (2, "", False)
    assert "`series_quantiles` has 1,050,000 rows" in outcome.stderr


@pytest.mark.parametrize("text", [BOILER, PLAN, street(3)], ids=range(3))
def test_the_sheets_foreseen_are_those_written(monkeypatch, text):
    hub, foreseen = hubdsl.loads(text), {}
    monkeypatch.setattr(folder_module, "check_sheet", lambda name, *shape: foreseen.update({name: shape}))
    folder_module.check_sheets(hub)
    written = folder_module.result_tables(hubdsl.solve(hub, solver="highs"))
    assert foreseen == {name: (len(t["step"]), len(t)) for name, t in written.items() if "series" in name}


def test_a_sheet_takes_as_much_as_excel_does():
    tables.check_sheet("series", 2**20 - 1, 2**14)
    with pytest.raises(hubdsl.UsageError, match="16,385 columns"):
        tables.check_sheet("series", 1, 2**14 + 1)
