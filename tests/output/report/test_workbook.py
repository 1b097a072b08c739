"""The report as a workbook, read back by another library."""

import re
import zipfile

import pytest
from python_calamine import CalamineWorkbook

import hubdsl
from hubdsl.output.numbers import as_written, evened
from tests.output.hubs import BOILER, PLAN, TRADE_OFF
from tests.output.report.test_report import result_of


def rows_of(path, sheet):
    """By the first cell."""
    rows = CalamineWorkbook.from_path(path).get_sheet_by_name(sheet).to_python()
    return {row[0]: [cell for cell in row[1:] if cell != ""] for row in rows}


def parts_of(path, folder):
    with zipfile.ZipFile(path) as book:
        return [
            book.read(name).decode() for name in book.namelist() if re.match(rf"xl/{folder}\w*\.xml", name)
        ]


def test_numbers_are_numbers_with_formats_and_charts_are_native(tmp_path):
    hubdsl.write_report(result_of(BOILER), path := tmp_path / "r.xlsx")
    assert rows_of(path, "Totals")["Cost"] == [11.5, "EUR"]
    assert rows_of(path, "Totals")["Gas main"] == [7.5, 30]
    assert rows_of(path, "The system")["Heat"][1:] == [120, 80]
    assert rows_of(path, "Coupling matrix")["rooms (kW)"] == [0, 0.8]
    assert "#,##0&quot; kWh&quot;" in parts_of(path, "styles")[0]
    assert len(parts_of(path, "charts/")) >= 4  # the effects and three balances


def test_plans_fronts_and_sweeps_make_workbooks(tmp_path):
    hub = hubdsl.loads(TRADE_OFF + "minimize cost, co2")
    hubdsl.write_report(hubdsl.pareto(hub, 2, solver="highs", workers=1), path := tmp_path / "r.xlsx")
    assert rows_of(path, "Pareto front")[1][:2] == [1, 18]  # all from coal
    hubdsl.write_report(hubdsl.sweep(hub, {"need": [5, 99]}, solver="highs", workers=1), path)
    assert rows_of(path, "Sweep")[2][:2] == [99, "infeasible"]
    hubdsl.write_report(result_of(PLAN), path)
    assert rows_of(path, "Periods")["late"][0] == "2040 to 2045"


def test_a_workbook_of_data_is_not_replaced(tmp_path):
    result = result_of(BOILER)
    result.save(tmp_path, format="xlsx")
    before = (tmp_path / "result.xlsx").read_bytes()
    with pytest.raises(hubdsl.UsageError, match="is no report"):
        hubdsl.write_report(result, tmp_path / "result.xlsx")
    assert (tmp_path / "result.xlsx").read_bytes() == before


def test_a_text_is_a_number_only_if_that_is_all_it_says():
    cells = [as_written(text) for text in ("1,250.5 EUR/kW", "5 %", "-3", "2 * price", "10 to 20", "=1")]
    assert [getattr(cell, "value", None) for cell in cells] == [1250.5, 0.05, -3, None, None, None]


def test_a_clients_column_has_no_specks():
    assert evened([12345.6, -3e-7, 0.4, None, float("inf")]) == ["12,346", "0", "0", "", ""]
    assert evened([1.5, 0.25]) == ["1.50", "0.25"]
