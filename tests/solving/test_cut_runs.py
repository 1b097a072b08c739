import json

import pytest
from typer.testing import CliRunner

import hubdsl
from hubdsl.cli import app
from tests.support import model, solved

WASHER = "sink washer: power { flow = 2 kW; commit { min_up = 3 h }; count(start) = 1 }"
ENGINE = "source engine: power { flow = 1 kW; commit { min_up = 3 h; %s }; cost += 2 EUR/kWh * flow }"


def notes(result):
    return [said.message for said in result.diagnostics if "cuts" in said.message]


def test_a_cut_run_is_noted_and_the_hint_cures_it(solver):
    result = solved(solver, WASHER, time="steps [1 h, 3 h, 30 min]")
    assert result.objective == pytest.approx(1)
    assert notes(result) == [
        "the horizon's end cuts the last run of `washer` to 0.5 h, below its `min_up` of 3 h"
    ]
    cure = result.diagnostics[-1].hint.split("`")[1]
    cured = solved(solver, WASHER.replace("= 1 }", f"= 1; {cure} }}"), time="steps [1 h, 3 h, 30 min]")
    assert (cured.objective, notes(cured)) == (pytest.approx(6), [])


@pytest.mark.parametrize(
    ("settings", "price", "cut_to"),
    [
        ("", [1, 9, 9, 9], None),
        ("", [9, 9, 9, 1], None),
        ("", [1, 1, 9, 9], "2 h"),
        ("initially = on", [9, 9], None),
        ("initially = on; since = 1 h", [9, 9], None),
        ("initially = on; since = 30 min", [9, 9], "2.5 h"),
        ("initially = on", [0, 9], "1 h"),
    ],
)
def test_only_a_last_run_that_is_too_short(solver, settings, price, cut_to):
    found = notes(solved(solver, ENGINE % settings, price=price, need=1))
    assert [f" to {cut_to}," in message for message in found] == [True] * bool(cut_to)


@pytest.mark.parametrize(
    ("groups", "named"),
    [
        ("scenario a { probability = 50% }\nscenario b { probability = 50%; price = %s }", "scenario `b`"),
        (
            "period a { from = 2030; to = 2031 }\nperiod b { from = 2031; to = 2032; price = %s }",
            "period `b`",
        ),
    ],
)
def test_the_case_is_named(solver, groups, named):
    body = ENGINE % "" + "\n" + groups.replace("%s", "[1, 1, 1, 9] EUR/kWh")
    (message,) = notes(solved(solver, body, price=[9, 9, 9, 1], need=1))
    assert message.endswith(named)


@pytest.mark.parametrize(("last", "count"), [(1, 0), (9, 1)])
def test_in_rolling_only_the_true_end_counts(solver, last, count):
    hub = hubdsl.loads(model(ENGINE % "", price=[1, 9, 9, 9, 1, 1, 1, last], need=1))
    result = hubdsl.solve(hub, solver=solver, roll=2, keep=2)
    assert result.series["engine.on"][:4].tolist() == [0, 1, 1, 1]
    assert len(notes(result)) == count


def test_it_reaches_the_command_line_and_the_saved_result(tmp_path):
    (tmp_path / "m.hub").write_text(model(WASHER, time="4 steps of 1 h"))
    run = CliRunner().invoke(
        app, ["solve", str(tmp_path / "m.hub"), "--json", "--out", str(tmp_path / "out")]
    )
    (note,) = json.loads(run.stdout)["diagnostics"]
    assert run.stderr.count(note["message"]) == 1
    assert notes(hubdsl.load_result(tmp_path / "out")) == [note["message"]]
