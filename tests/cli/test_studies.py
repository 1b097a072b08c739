import csv
import io
import json
import signal
import subprocess
import sys

import pytest
from typer.testing import CliRunner

import hubdsl
from hubdsl.cli import app
from hubdsl.output.saved.studies import read_study
from tests.solving.executors.tasks import wait_for
from tests.studies.hubs import TWO_TIERS, two_tier_cost
from tests.support import model


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "m.hub").write_text(TWO_TIERS)
    return tmp_path


def invoke(*arguments, status=0):
    done = CliRunner().invoke(app, arguments, catch_exceptions=False)
    assert done.exit_code == status, done.output
    return done


def test_a_front_as_json_text_and_folder(folder):
    document = json.loads(invoke("pareto", "m.hub", "--points", "3", "--json", "--out", "o").stdout)
    assert (document["objectives"], document["chosen"]) == (["cost", "co2"], 1)
    assert document["front"] == [pytest.approx(row, abs=1e-8) for row in ([2, 4], [4, 2], [6, 0])]
    rows = list(csv.DictReader((folder / "o/front.csv").read_text().splitlines()))
    assert [(row["point"], row["chosen"]) for row in rows] == [("1", "False"), ("2", "True"), ("3", "False")]
    saved = read_study("o")
    assert saved.front == document["front"]
    assert saved.results[2].series["dear.flow"] == pytest.approx([1, 1])
    text = invoke("pareto", "m.hub", "--points", "2", "--out", "o").stdout
    assert "2 resumed" in text
    assert "<- chosen" in text
    assert not (folder / "o/points/3").exists()


@pytest.mark.parametrize("format", ["xlsx", "parquet"])
def test_other_formats(folder, format):
    invoke("pareto", "m.hub", "--points", "2", "--out", "f", "--format", format)
    invoke("sweep", "m.hub", "--vary", "need=1, 9 kW", "--out", "s", "--format", format)
    assert (folder / f"f/front.{format}").exists()
    assert (folder / f"s/sweep.{format}").exists()
    saved = read_study("s/sweep.json")
    assert (saved.statuses, saved.values) == (["optimal", "infeasible"], [[1], [9]])


def test_a_sweep_as_csv_json_and_text():
    arguments = "sweep", "m.hub", "--vary", "need=1..7 kW step 3", "--set", "price=2"
    rows = list(csv.DictReader(io.StringIO(invoke(*arguments, "--csv").stdout)))
    assert [(row["need [kW]"], row["cost [EUR]"]) for row in rows] == [
        ("1.0", "4.0"),
        ("4.0", "32.0"),
        ("7.0", ""),
    ]
    points = json.loads(invoke(*arguments, "--json").stdout)["points"]
    assert [(point["values"]["need"], point["objective"]) for point in points] == [(1, 4), (4, 32), (7, None)]
    assert "Point 3: the hub is infeasible" in invoke(*arguments).stdout


def test_a_parameter_without_a_value_can_be_varied(folder):
    (folder / "m.hub").write_text(TWO_TIERS.replace("param need in kW = 1", "param need in kW"))
    points = json.loads(invoke("sweep", "m.hub", "--vary", "need=-1, 3, -2", "--json").stdout)["points"]
    assert [point["objective"] for point in points] == [None, 10, None]


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        ("sweep m.hub --vary nede=1,2", 1, "did you mean `need`"),
        ("sweep m.hub --vary need=1..2", 2, "no range"),
        ("sweep m.hub --vary need=1,2 --set need=3", 2, "both"),
        ("sweep m.hub --vary need=8,9", 3, ""),
        ("sweep m.hub --vary need=1,2 --time-limit 0", 4, ""),
        ("pareto m.hub --set need=9", 3, "infeasible"),
        ("pareto m.hub --objectives cost,c02", 2, "did you mean `co2`"),
        ("pareto m.hub --report .", 2, "cannot write"),
        ("pareto m.hub --out m.hub", 2, "not a folder"),
        ("pareto m.hub --workers 2 --scheduler=", 2, "not both"),
        ("ranges m.hub", 1, "no sizes"),
        ("ranges m.hub --within 5", 2, "write 5%"),
    ],
)
def test_exit_statuses_and_json_on_failure(arguments, status, words):
    done = invoke(*arguments.split(), "--json", status=status)
    assert json.loads(done.stdout)["status"] != "optimal"
    assert words in done.stderr


def test_ranges(folder):
    body = "source pv: power { size rating in kW; flow <= rating; cost += 1 EUR/kW * rating }\n"
    (folder / "m.hub").write_text(model(body + "storage t: power { size capacity in kWh }", price=2, need=2))
    pv, tank = json.loads(invoke("ranges", "m.hub", "--within", "30%", "--json").stdout)["sizes"]
    assert (pv["least"], pv["greatest"]) == pytest.approx((1.8, 2.6))
    assert (tank["greatest"], tank["unbounded"]) == (None, True)
    assert "no limit" in invoke("ranges", "m.hub").stdout


def test_a_damaged_study_is_refused(folder):
    invoke("pareto", "m.hub", "--points", "2", "--out", "o")
    document = json.loads((folder / "o/front.json").read_text())
    for key, value in {"chosen": 2, "front": [[1, 2], [3, 4]], "senses": ["minimize"], "payoff": 1}.items():
        (folder / "o/front.json").write_text(json.dumps({**document, key: value}))
        with pytest.raises(hubdsl.ModelError, match="damaged"):
            read_study("o")


def test_a_killed_run_resumes(folder):
    arguments = ["sweep", "m.hub", "--vary", "need=0.1..5 count 50", "--out", "o", "--json", "--workers", "1"]
    with subprocess.Popen([sys.executable, "-m", "hubdsl", *arguments], stdout=subprocess.DEVNULL) as process:
        assert wait_for(lambda: len(list(folder.glob("o/.checkpoints/*-*.npz"))) >= 2)
        process.send_signal(signal.SIGKILL)
    document = json.loads(invoke(*arguments).stdout)
    assert document["resumed"] >= 2
    for point in document["points"]:
        assert point["objective"] == pytest.approx(two_tier_cost(point["values"]["need"]))
