"""What the release wrote into `saved/`, from the models in `models/`, opens whole. Never write it anew."""

import json
import shutil
from pathlib import Path

import pytest
from pytest import approx
from typer.testing import CliRunner

import hubdsl
from hubdsl.cli import app
from tests.released.surface import MODELS

SAVED = Path(__file__).parent / "saved"
RESULTS = sorted(str(path.parent.relative_to(SAVED)) for path in SAVED.rglob("result.json"))


def invoke(*arguments):
    outcome = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
    assert outcome.exit_code == 0, outcome.output
    return outcome.stdout


def assert_holds(found, saved, path=""):
    """Every value of the file is in the result, under the same names."""
    if isinstance(saved, dict):
        for key, value in saved.items():
            assert_holds(
                found[key] if isinstance(found, dict) else getattr(found, key), value, f"{path}/{key}"
            )
    elif isinstance(saved, list):
        for item, value in zip(found, saved, strict=True):
            assert_holds(item, value, path)
    else:
        assert found == saved, path


@pytest.mark.parametrize("folder", RESULTS)
def test_a_result_opens_whole(folder):
    saved = json.loads((SAVED / folder / "result.json").read_text())
    result = hubdsl.load_result(SAVED / folder)
    assert_holds(result, {k: v for k, v in saved.items() if k not in ("format", "version", "time", "hub")})
    assert len(result.to_frame()) == len(saved["time"]["hours"])
    assert str(result).startswith("optimal")


def test_results_have_the_numbers_found_by_hand():
    house, plan = (hubdsl.load_result(SAVED / name) for name in ("house", "plan"))
    assert (house.objective, house.sizes) == (18, {"solar.rating": 10})
    assert house.to_frame().index[0].isoformat() == "2030-01-07T12:00:00+01:00"
    assert [case.series["town.flow"][0] for case in plan.cases] == [4, 8, 8, 16]
    assert plan.periods["late"]["new"] == {"plant.rating": 8}


@pytest.mark.parametrize("name", ["house", "plan"])
def test_tables_keep_their_names_and_headings(name, tmp_path):
    hubdsl.load_result(SAVED / name).save(tmp_path)
    for table in (SAVED / name).glob("*.csv"):
        old, new = (path.read_text().splitlines() for path in (table, tmp_path / table.name))
        assert set(old[0].split(",")) <= set(new[0].split(","))
        assert len(old) == len(new)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("house", ["Sankey", "Coupling matrix", "heater", "is never used"]),
        ("plan", ["Scenarios", "Periods", "early", "high"]),
        ("front", ["co2", "wind", "30"]),
        ("sweep", ["most", "infeasible", "optimal"]),
    ],
)
def test_a_report_is_made_of_it(name, words, tmp_path):
    invoke("report", SAVED / name, "-o", tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert [word for word in words if word not in page] == []


def test_a_sweep_runs_on_in_its_folder(tmp_path):
    """Its checkpoint is either taken up or passed over, and its files are known as hubdsl's own."""
    folder = shutil.copytree(SAVED / "sweep", tmp_path / "sweep")
    assert list((folder / ".checkpoints").glob("*.npz"))
    flags = "--vary", "most=1,2,3", "--workers", 1, "--out", folder, "--json"
    points = json.loads(invoke("sweep", MODELS / "short.hub", *flags))["points"]
    assert [point["status"] for point in points] == ["infeasible", "optimal", "optimal"]
    assert [point["objective"] for point in points[1:]] == approx([2, 2])
    assert hubdsl.load_result(folder / "points" / "3").objective == approx(2)
