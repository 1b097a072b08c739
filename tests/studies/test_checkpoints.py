import errno
import json
import pickle
import shutil

import numpy as np
import pytest

import hubdsl
from hubdsl.output.diagram import svg
from hubdsl.output.saved.studies import read_study, write_study
from hubdsl.studies import checkpoints, sweeps
from hubdsl.studies.api import pareto, sweep
from tests.studies.hubs import TWO_TIERS

MAIN = TWO_TIERS.replace("param price in EUR/kWh = 1", 'import "tariff.hub"')
TARIFF = 'data d = "d.csv"\nparam factor = 1\nparam price in EUR/kWh = factor * mean(d.price)\n'


@pytest.fixture
def folder(tmp_path):
    for name, text in {"main.hub": MAIN, "tariff.hub": TARIFF, "d.csv": "price\n1\n1\n"}.items():
        (tmp_path / name).write_text(text)
    return tmp_path


def studies(folder, params=None, **settings):
    hub = hubdsl.load(folder / "main.hub", params)
    front = pareto(hub, 4, checkpoint=folder / "front", workers=1, **settings)
    return front, sweep(hub, {"need": [1, 3]}, checkpoint=folder / "sweep", workers=1, **settings)


def test_the_same_inputs_resume(folder):
    (front, table), (front_again, table_again) = studies(folder), studies(folder)
    assert (front.counts["resumed"], table.resumed) == (0, 0)
    assert (front_again.counts["resumed"], front_again.counts["solved"], table_again.resumed) == (4, 0, 2)
    assert front_again.front == front.front
    assert table_again.to_frame().equals(table.to_frame())
    assert table_again.results[1].to_frame().equals(table.results[1].to_frame())


@pytest.mark.parametrize("change", ["main.hub", "tariff.hub", "d.csv", "params", "gap", "solver", "version"])
def test_changed_inputs_never_resume(folder, change, monkeypatch):
    studies(folder)
    if "." in change:
        text = (folder / change).read_text()
        (folder / change).write_text(text.replace("1", "2") if change == "d.csv" else text + "# edited\n")
    if change == "version":
        monkeypatch.setattr(checkpoints, "version", lambda: "99")
    arguments = {"params": {"factor": 2}, "gap": 1e-5, "solver": "highs"}
    front, table = studies(folder, **{name: value for name, value in arguments.items() if name == change})
    assert (front.counts["resumed"], table.resumed) == (0, 0)
    assert table.results[0].objective == pytest.approx(4 if change in ("d.csv", "params") else 2)
    assert len(list(folder.glob("sweep/*.npz"))) == 2


def test_more_values_reuse_the_earlier_ones(folder):
    studies(folder)
    table = sweep(hubdsl.load(folder / "main.hub"), {"need": [3, 2, 1]}, checkpoint=folder / "sweep")
    assert (table.resumed, [result.objective for result in table.results]) == (2, [10, 4, 2])


def cut(path):
    path.write_bytes(path.read_bytes()[:200])


def pickled(path):
    path.write_bytes(pickle.dumps({"x": 1}))


def plain_array(path):
    with path.open("wb") as file:
        np.save(file, np.zeros(3))


def altered(path):
    with np.load(path) as saved:
        arrays = {name: saved[name] if name == "facts" else saved[name] + 1 for name in saved}
    np.savez(path, **arrays)


@pytest.mark.parametrize("damage", [cut, pickled, plain_array, altered])
def test_damaged_points_are_solved_again(folder, damage):
    front, _ = studies(folder)
    for path in folder.glob("*/*.npz"):
        damage(path)
    again, table = studies(folder)
    assert (again.counts["resumed"], table.resumed, again.front) == (0, 0, front.front)


def test_a_full_disk_loses_no_point(folder, monkeypatch, caplog):
    def full(*arguments, **more):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(np, "savez", full)
    front, table = studies(folder)
    assert (front.complete, len(front.front), table.statuses) == (True, 4, ["optimal"] * 2)
    assert caplog.text.count("No space left on device") == 2
    assert not list(folder.glob("*/*"))


def test_a_run_that_finishes_spares_the_points_of_one_that_goes_on(tmp_path):
    hub, values = hubdsl.loads(TWO_TIERS), {"need": [1, 2, 3]}

    def other_run(progress):
        if progress.done == 2:
            sweep(hub, values, gap=0.01, checkpoint=tmp_path, workers=1)

    sweep(hub, values, checkpoint=tmp_path, workers=1, progress=other_run)
    assert sweep(hub, values, checkpoint=tmp_path).resumed == 3


def test_what_a_killed_run_left_is_cleared_away(tmp_path):
    run = "0" * 16
    (tmp_path / f".hubdsl-writing-{run}").mkdir()
    for name in (f".hubdsl-writing-{run}/new.npz", f"{run}-0123456789ab.lock", f"{run}-{run}{run}.npz"):
        (tmp_path / name).touch()
    sweep(hubdsl.loads(TWO_TIERS), {"need": [1]}, checkpoint=tmp_path)
    assert len(list(tmp_path.iterdir())) == 1


def test_a_column_that_only_a_swept_value_reads_is_part_of_the_point(folder):
    for other in (2, 3):
        (folder / "d.csv").write_text(f"price,other\n1,{other}\n1,{other}\n")
        table = sweep(
            hubdsl.load(folder / "main.hub"), {"factor": ["mean(d.other)"]}, checkpoint=folder / "c"
        )
        assert (table.resumed, table.results[0].objective) == (0, pytest.approx(2 * other))


def counting(monkeypatch, module, name):
    calls, work = [], getattr(module, name)
    monkeypatch.setattr(module, name, lambda *arguments: calls.append(name) or work(*arguments))
    return calls


def test_a_resumed_point_is_audited_once_its_schedule_is_read(folder, monkeypatch):
    _, first = studies(folder)
    checks, audits = counting(monkeypatch, sweeps, "analyse"), counting(monkeypatch, sweeps, "audit")
    _, table = studies(folder)
    assert table.to_frame().equals(first.to_frame())
    assert (len(checks), len(audits)) == (0, 0)
    shutil.rmtree(folder / "sweep")
    assert pickle.loads(pickle.dumps(table.results[1])).to_frame().equals(first.results[1].to_frame())
    assert (str(table.results[1]), len(checks), len(audits)) == (str(first.results[1]), 1, 1)


def test_an_edited_row_is_not_believed(folder):
    studies(folder)
    for path in folder.glob("sweep/*.npz"):
        with np.load(path) as saved:
            arrays = dict(saved)
        facts = json.loads(arrays["facts"].tobytes())
        facts["row"]["objective"] = 99
        seal = path.read_bytes()[-34:]
        np.savez(path, **arrays | {"facts": np.frombuffer(json.dumps(facts).encode(), np.uint8)})
        path.write_bytes(path.read_bytes()[:-2] + seal)
    assert [result.objective for result in studies(folder)[1].results] == [2, 10]


def test_saving_repeats_nothing(tmp_path, monkeypatch):
    hub, out = hubdsl.loads(TWO_TIERS), tmp_path / "out"
    write_study(sweep(hub, {"need": [1, 2, 3]}, checkpoint=tmp_path, workers=1), out)
    (out / "points/1/result.json").unlink()
    audits, layouts = counting(monkeypatch, sweeps, "audit"), counting(monkeypatch, svg, "plan")
    write_study(sweep(hub, {"need": [3, 2, 1]}, checkpoint=tmp_path, workers=1), out)
    assert (len(audits), len(layouts)) == (1, 0)
    assert [result.objective for result in read_study(out).results] == [10, 4, 2]
