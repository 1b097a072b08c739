"""Workbooks, Parquet files and Python objects."""

import datetime as dt
import decimal
import io

import numpy as np
import pandas as pd
import pytest
import xlsxwriter

from hubdsl.data.reading import table_from_object
from hubdsl.data.time.align import column_values
from hubdsl.diagnostics import ModelError
from tests.data.reading import BERLIN, SPAN, dated, options, read, refusal, said, undated, values

HOURS = dated("2025-06-13", "2025-06-13 02:00")
AUTUMN = dated("2025-10-26 01:00", "2025-10-26 04:00", zone=BERLIN)
MIDNIGHT, ONE = dt.datetime(2025, 6, 13), dt.datetime(2025, 6, 13, 1)
LOCAL = pd.date_range("2025-10-26 01:00", periods=4, freq="h", tz=BERLIN)


def workbook(corner=(0, 0), **sheets):
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        formats = {
            dt.datetime: "yyyy-mm-dd hh:mm",
            dt.date: "dd/mm/yyyy",
            dt.time: "hh:mm",
            dt.timedelta: "[h]:mm",
        }
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for r, row in enumerate(rows, corner[0]):
                for c, cell in enumerate(row, corner[1]):
                    sheet.write(
                        r, c, cell, book.add_format({"num_format": formats.get(type(cell), "General")})
                    )
    return buffer.getvalue()


@pytest.mark.parametrize(
    "rows",
    [
        [["time", "price"], [ONE, 2], [MIDNIGHT, 1.234]],
        [
            ["Prices"],
            [],
            ["time", "price"],
            [None, "EUR/MWh"],
            [MIDNIGHT, 1.234],
            [],
            [ONE, 2],
            ["Total", 3.234],
        ],
        [["day", "time", "price"], [MIDNIGHT.date(), dt.time(0), 1.234], [MIDNIGHT.date(), dt.time(1), 2]],
        [["day", "time", "price"], [MIDNIGHT, dt.timedelta(0), 1.234], [MIDNIGHT, dt.timedelta(hours=1), 2]],
        [["time", "price"], ["13.06.2025 00:00", 1.234], ["13.06.2025 01:00", "2,0"]],
        [["date", "price"], [45821, 1.234], [45821 + 1 / 24, 2]],
    ],
)
@pytest.mark.parametrize("corner", [(0, 0), (2, 1)])
def test_workbook(tmp_path, rows, corner):
    assert values(tmp_path, workbook(corner, Prices=rows), HOURS) == [1.234, 2]


def test_sheets(tmp_path):
    book = workbook(About=[["words"]], Old=[["price"], [1], [1]], New=[["price"], [2], [2]])
    assert "3 sheets, and `Old` is read" in said(read(tmp_path, book, undated(2)))
    assert (
        values(tmp_path, book, undated(1), sheet="new")
        == values(tmp_path, book, undated(1), sheet=3.0)
        == [2]
    )
    assert "did you mean `New`" in refusal(tmp_path, book, undated(1), sheet="Neww")
    assert "has no sheets" in refusal(tmp_path, "price\n1\n", undated(1), sheet="New")


def test_a_gap_in_a_workbook_names_its_cell(tmp_path):
    book = workbook((2, 1), Prices=[["time", "price"], [MIDNIGHT, 1], [ONE, None]])
    assert "sheet `Prices`, cell C5" in refusal(tmp_path, book, HOURS)
    assert "row 5" in refusal(tmp_path, workbook((2, 1), P=[["price"], [1], [None], [3], [4]]), undated(2))


FRAMES = {
    "zoned index": pd.DataFrame({"price": [1, 2, 3, 4]}, LOCAL),
    "UTC, newest first": pd.DataFrame({"price": [4, 3, 2, 1]}, LOCAL.tz_convert("UTC")[::-1]),
    "local index": pd.DataFrame({"price": [1.0, 2, 3, 4]}, LOCAL.tz_localize(None)),
    "zoned column": pd.DataFrame({"area": "XX", "when": LOCAL, "price": pd.array([1, 2, 3, 4], "Int64")}),
    "texts": pd.DataFrame({"when": LOCAL.astype(str), "price": ["1,0", "2", "3", "4"]}),
    "decimals": pd.DataFrame({"when": LOCAL, "price": list(map(decimal.Decimal, "1234"))}),
    "no stamps": pd.DataFrame({"price": np.array([1, 2, 3, 4], np.float32)}),
}


def from_object(given, horizon, column="price", **settings):
    return column_values(
        table_from_object(given, "d", options(**settings), SPAN), column, horizon, SPAN
    ).values.tolist()


@pytest.mark.parametrize("name", FRAMES)
def test_frames_and_parquet(tmp_path, name):
    assert from_object(FRAMES[name], AUTUMN) == [1, 2, 3, 4]
    assert values(tmp_path, FRAMES[name].to_parquet(), AUTUMN) == [1, 2, 3, 4]


def test_series_and_mappings():
    assert from_object(FRAMES["UTC, newest first"].price, AUTUMN) == [1, 2, 3, 4]
    assert from_object({"price": FRAMES["UTC, newest first"].price}, AUTUMN) == [1, 2, 3, 4]
    assert from_object(pd.Series([1, 2]), undated(2), "d") == [1, 2]
    assert from_object({"time": [ONE, MIDNIGHT], "price": (2, 1.234)}, HOURS) == [1.234, 2]
    assert from_object({"price": [True, None, np.float32(3)]}, undated(3), gaps="interpolate") == [1, 2, 3]
    months = pd.Series([1, 2], pd.period_range("2025-05", periods=2, freq="M"), name="price")
    assert from_object(months, HOURS) == [2, 2]


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ([1, 2], "not list"),
        ({"price": 3}, "must be a sequence"),
        ({"price": [1, 2], "load": [1]}, "differ in length"),
        ({"price": pd.Series([1, 2]), "load": pd.Series([1, 2], [1, 0])}, "differ in their index"),
        (pd.DataFrame(), "no rows"),
        (pd.DataFrame({"price": [1, np.nan]}), "data `d`, row 2"),
        (pd.DataFrame({"price": pd.array([1, None], "Int64")}), "has a gap"),
        ({"price": np.ma.array([1, 2], mask=[0, 1])}, "has a gap"),
        ({"price": [1, np.inf]}, "cannot be read"),
        ({"price": [1, 10**400]}, "cannot be read"),
        (pd.DataFrame({"price": [1, 2]}, LOCAL[:2]), "the horizon has none"),
        (pd.DataFrame({"price": [1, 2]}, pd.DatetimeIndex([MIDNIGHT, None])), "is not a date"),
    ],
)
def test_refused_objects(given, message):
    with pytest.raises(ModelError, match=message):
        from_object(given, HOURS)
