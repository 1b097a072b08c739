import csv
import datetime as dt
import json
import math

import pytest

import hubdsl
from hubdsl.output.saved.manifest import MANIFEST, check_folder, write_folder
from hubdsl.output.tables import table_files
from tests.output.hubs import BOILER, PLAN


@pytest.fixture(scope="module")
def boiler():
    return hubdsl.solve(hubdsl.loads(BOILER), solver="highs")


@pytest.fixture(scope="module")
def plan():
    return hubdsl.solve(hubdsl.loads(PLAN), solver="highs")


def rows_of(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def sheet(path, name):
    from python_calamine import CalamineWorkbook

    return CalamineWorkbook.from_path(path).get_sheet_by_name(name).to_python()


def contents(folder):
    return {str(path.relative_to(folder)): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def writing(text):
    return lambda path: path.write_text(text)


def test_tables_state_their_units(boiler, tmp_path):
    boiler.save(tmp_path / "new" / "out")
    out = tmp_path / "new" / "out"
    assert [float(row["boiler.gas [kW]"]) for row in rows_of(out / "series.csv")] == [100, 50]
    assert [float(row["power [EUR/kWh]"]) for row in rows_of(out / "prices.csv")] == [0.3, 0.1]
    assert {"effect": "co2", "component": "gas_main", "value": "30.0", "unit": "kg"} in rows_of(
        out / "effects.csv"
    )
    assert rows_of(out / "objectives.csv")[0]["status"] == "optimal"


def test_each_case_has_its_rows(plan, tmp_path):
    plan.save(tmp_path)
    rows = rows_of(tmp_path / "series_by_case.csv")
    loads = {(row["period"], row["scenario"]): float(row["south.town.load [MW]"]) for row in rows}
    assert loads == {
        ("early", "low"): 0.004,
        ("early", "high"): 0.008,
        ("late", "low"): 0.008,
        ("late", "high"): 0.016,
    }
    assert [row["time"] for row in rows[3:5]] == ["2030-03-31T01:00:00+01:00", "2030-03-31T03:00:00+02:00"]
    assert [row["period"] for row in rows_of(tmp_path / "sizes.csv")] == ["early", "late"]


def test_xlsx_has_the_local_clock(plan, tmp_path):
    plan.save(tmp_path, "xlsx")
    headings, *rows = sheet(tmp_path / "result.xlsx", "series")
    assert [row[headings.index("time")] for row in rows] == [dt.datetime(2030, 3, 31, h) for h in (1, 3, 4)]
    assert rows[0][headings.index("south.town.load [MW]")] == pytest.approx(0.02 / 3)


def test_parquet_has_instants(plan, tmp_path):
    import pyarrow.parquet as pq

    plan.save(tmp_path, "parquet")
    times = pq.read_table(tmp_path / "series.parquet")["time"].to_pylist()
    assert [time.astimezone(dt.UTC).hour for time in times] == [0, 1, 2]


def test_no_table_of_an_earlier_run_stays(plan, boiler, tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    plan.save(tmp_path)
    boiler.save(tmp_path, "xlsx")
    assert set(contents(tmp_path)) == {"notes.txt", "result.json", "result.xlsx", MANIFEST}


@pytest.mark.parametrize("name", ["prices.csv", "sizes.csv", "result.json"])
def test_a_file_of_the_users_is_never_replaced_or_taken_in(boiler, tmp_path, name):
    (tmp_path / name).write_text("mine")
    with pytest.raises(hubdsl.UsageError, match="not written by hubdsl"):
        boiler.save(tmp_path)
    assert contents(tmp_path) == {name: b"mine"}


def test_an_edited_table_is_kept(boiler, tmp_path):
    boiler.save(tmp_path)
    (tmp_path / "effects.csv").write_text("my own sums")
    before = contents(tmp_path)
    with pytest.raises(hubdsl.UsageError, match="was changed"):
        boiler.save(tmp_path, "xlsx")
    assert contents(tmp_path) == before


def test_a_failure_while_writing_changes_nothing(tmp_path):
    def full_disk(path):
        raise OSError(28, "No space left on device")

    write_folder(tmp_path, {"a.csv": writing("old")})
    before = contents(tmp_path)
    with pytest.raises(hubdsl.UsageError, match="No space"):
        write_folder(tmp_path, {"a.csv": writing("new"), "b.csv": full_disk})
    assert contents(tmp_path) == before


def test_emptied_sub_folders_go(tmp_path):
    write_folder(tmp_path, {"points/1/a.csv": writing("1"), "points/2/a.csv": writing("2")})
    write_folder(tmp_path, {"points/1/a.csv": writing("3")})
    assert [path.name for path in (tmp_path / "points").iterdir()] == ["1"]


def test_a_manifest_vouches_for_nothing_outside_its_folder(tmp_path):
    write_folder(tmp_path, {"kept.csv": writing("kept")})
    digests = json.loads((tmp_path / MANIFEST).read_text())["kept.csv"]
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / MANIFEST).write_text(json.dumps({"../kept.csv": digests}))
    write_folder(tmp_path / "out", {"a.csv": writing("a")})
    assert (tmp_path / "kept.csv").read_text() == "kept"


def test_a_file_is_no_folder(tmp_path):
    (tmp_path / "file").write_text("mine")
    with pytest.raises(hubdsl.UsageError, match="not a folder"):
        check_folder(tmp_path / "file" / "out")


def test_an_unknown_format(boiler, tmp_path):
    with pytest.raises(hubdsl.UsageError, match="no format `xls`"):
        boiler.save(tmp_path, "xls")


TEXTS = ["=1+1", "@SUM(A1)", " -2+3", 'a,"b"\nc', "mailto:x"]
TABLE = {"=heading": TEXTS, "number": [-1.5, None, math.nan, math.inf, 0]}


def test_text_stays_text_in_csv(tmp_path):
    write_folder(tmp_path, table_files({"t": TABLE}, "csv"))
    rows = rows_of(tmp_path / "t.csv")
    assert [row["'=heading"] for row in rows] == ["'=1+1", "'@SUM(A1)", "' -2+3", *TEXTS[3:]]
    assert [row["number"] for row in rows] == ["-1.5", "", "", "inf", "0"]


def test_text_stays_text_in_xlsx(tmp_path):
    write_folder(tmp_path, table_files({"t": TABLE}, "xlsx"))
    texts, numbers = zip(*sheet(tmp_path / "result.xlsx", "t"), strict=True)
    assert texts == ("=heading", *TEXTS)
    assert numbers == ("number", -1.5, "", "", "inf", 0)


def test_a_table_too_large_for_a_sheet_is_refused(tmp_path):
    with pytest.raises(hubdsl.UsageError, match="too many for a sheet"):
        write_folder(tmp_path, table_files({"t": {"a": range(1_048_576)}}, "xlsx"))
