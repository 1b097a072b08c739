"""Resampling, gaps and coverage, worked by hand."""

import pickle

import numpy as np
import pytest

from hubdsl.data.calendar.horizon import Horizon
from hubdsl.data.time.align import column_values
from tests.data.reading import BERLIN, SPAN, dated, read, refusal, said, stamped, table, undated, values

TWO_HOURS, FOUR_HOURS = dated("2025-06-13", "2025-06-13 02:00"), dated("2025-06-13", "2025-06-13 04:00")
HALVES = stamped(("00:00", 1), ("00:30", 3), ("01:00", 5), ("01:30", 9), header="time,price [kWh]")


def hourly(*cells):
    return stamped(*((f"{hour:02}:00", cell) for hour, cell in enumerate(cells) if cell is not None))


def test_finer_rows_are_averaged_and_coarser_ones_held(tmp_path):
    averaged = read(tmp_path, HALVES, TWO_HOURS)
    assert averaged.values.tolist() == [2, 7]
    assert "rows of 30 min" in said(averaged) and "`energy = true`" in said(averaged)
    assert values(tmp_path, HALVES, dated("2025-06-13", "2025-06-13 01:00", 0.25)) == [1, 1, 3, 3]


def test_rows_that_straddle_steps_are_shared_by_time(tmp_path):
    assert values(tmp_path, hourly(3, 6, 12), dated("2025-06-13", "2025-06-13 03:00", 1.5)) == pytest.approx(
        [4, 10]
    )


def test_energy_becomes_a_mean_rate(tmp_path):
    aligned = read(tmp_path, HALVES, TWO_HOURS, energy="true")
    assert (aligned.values.tolist(), aligned.unit) == ([4, 14], "kWh/h")
    assert values(tmp_path, HALVES, dated("2025-06-13", "2025-06-13 01:00", 0.25), energy="true") == [
        2,
        2,
        6,
        6,
    ]
    assert values(tmp_path, "price\n1\n6\n", Horizon([0.5, 3]), energy="true") == [2, 2]
    both = "price,load\n1,1\n"
    assert [values(tmp_path, both, undated(1, 0.5), name, energy=["load"]) for name in ("price", "load")] == [
        [1],
        [2],
    ]


def test_stamps_at_the_end_or_in_the_middle(tmp_path):
    assert values(tmp_path, hourly(1, 2, 3), TWO_HOURS, stamps="end") == [2, 3]
    assert values(tmp_path, stamped(("00:30", 1), ("01:30", 2)), TWO_HOURS, stamps="middle") == [1, 2]
    assert "`stamps = end`" in refusal(tmp_path, hourly(None, 2, 3), TWO_HOURS)


def test_days_and_months_follow_the_calendar(tmp_path):
    days = "day,price\n2025-03-29,48\n2025-03-30,46\n2025-03-31,24\n"
    horizon = dated("2025-03-29", "2025-04-01", zone=BERLIN)
    assert values(tmp_path, days, horizon, energy="true") == [2] * 47 + [1] * 24
    in_utc = "time,price\n2025-03-28T23:00Z,48\n2025-03-29T23:00Z,46\n2025-03-30T22:00Z,24\n"
    assert values(tmp_path, in_utc, horizon, energy="true") == [2] * 47 + [1] * 24
    quarter = dated("2024-01-01", "2024-04-01", 24, BERLIN)
    for months in (
        ["2024-01", "2024-02", "2024-03"],
        ["Jan 2024", "Feb 2024", "Mar 2024"],
        ["1.1.2024", "1.2.2024", "1.3.2024"],
    ):
        content = "month,price\n" + "".join(f"{month},{n}\n" for n, month in enumerate(months))
        assert values(tmp_path, content, quarter) == [0] * 31 + [1] * 29 + [2] * 31
    periods = "from,to,price\n2024-01-01,2024-01-31,1\n2024-02-01,2024-03-31,2\n"
    assert values(tmp_path, periods, quarter) == [1] * 31 + [2] * 60


@pytest.mark.parametrize("hours", [3, 30])
def test_a_change_from_hours_to_quarter_hours(tmp_path, hours):
    minutes = [*range(0, hours * 60, 60), *range(hours * 60, hours * 60 + 480, 15)]
    stamps = np.datetime64("2025-06-13T00:00") + np.array(minutes)
    content = "time,price\n" + "".join(
        f"{stamp},{m // 60}\n" for stamp, m in zip(stamps, minutes, strict=True)
    )
    aligned = read(tmp_path, content, dated("2025-06-13", str(stamps[-1] + 15)))
    assert aligned.values.tolist() == list(range(hours + 8))
    assert "changes from 1 h to 15 min" in said(aligned)


def test_every_other_row_missing_for_a_while_is_a_gap(tmp_path):
    content = hourly(*(None if hour in (7, 9, 11, 13) else hour for hour in range(24)))
    assert "4 values in all" in refusal(tmp_path, content, dated("2025-06-13", "2025-06-14"))


def test_a_loggers_stamps_are_rounded(tmp_path):
    aligned = read(tmp_path, stamped(("00:00:02", 1), ("00:59:58", 2)), TWO_HOURS)
    assert aligned.values.tolist() == [1, 2]
    assert "rounded" in said(aligned)


@pytest.mark.parametrize("cell", ["", "N/A", "n/e", "-", "NaN", "null", "#N/A", "-999", "-999.0", "-9999"])
@pytest.mark.parametrize("horizon", [FOUR_HOURS, undated(4)], ids=["dated", "undated"])
def test_a_gap_shows_its_file_line_and_cell(tmp_path, cell, horizon):
    message = refusal(tmp_path, hourly(1, cell, 3, 4), horizon)
    assert "has a gap in step 2" in message
    assert "d.csv:3:18" in message
    assert (f"`{cell}`" if cell else "an empty cell") in message


@pytest.mark.parametrize("horizon", [FOUR_HOURS, undated(4)], ids=["dated", "undated"])
@pytest.mark.parametrize(("method", "expected"), [("interpolate", [3, 5]), ("hold", [1, 1]), (9.0, [9, 9])])
def test_filling(tmp_path, horizon, method, expected):
    aligned = read(tmp_path, hourly(1, "", "N/A", 7, ""), horizon, gaps=method)
    assert aligned.values.tolist() == [1, *expected, 7]
    assert "filled 2 gaps" in said(aligned)


def test_missing_rows(tmp_path):
    content = hourly(1, None, None, 7, 8)
    assert "the rows from 2025-06-13 01:00 to 2025-06-13 03:00 are missing" in refusal(
        tmp_path, content, FOUR_HOURS
    )
    aligned = read(tmp_path, content, FOUR_HOURS, gaps="interpolate")
    assert aligned.values.tolist() == [1, 3, 5, 7]
    assert "filled 2 gaps" in said(aligned)
    assert values(tmp_path, content, dated("2025-06-13 01:00", "2025-06-13 02:00"), gaps="interpolate") == [3]


def test_two_stamps_do_not_show_a_step(tmp_path):
    assert "are missing" in refusal(tmp_path, hourly(1, None, 3), dated("2025-06-13", "2025-06-13 03:00"))
    assert values(tmp_path, hourly(1, None, 3), FOUR_HOURS) == [1, 1, 3, 3]


def test_a_daily_tables_times_are_not_stamps(tmp_path):
    content = "date,sunrise,hours,price\n" + "".join(f"2025-06-{day},04:43,5,{day}\n" for day in (12, 13, 14))
    assert values(tmp_path, content, TWO_HOURS) == [13, 13]


def test_one_empty_quarter_hour_is_not_averaged_away(tmp_path):
    assert "has a gap in step 1" in refusal(tmp_path, HALVES.replace(",3", ","), TWO_HOURS)


def test_filling_never_reaches_past_the_data(tmp_path):
    assert "needs a value on each side" in refusal(tmp_path, hourly(1, ""), TWO_HOURS, gaps="interpolate")
    assert "needs a value before it" in refusal(tmp_path, hourly("", 1), undated(2), gaps="hold")
    assert "covers 2025-06-13 00:00 to 2025-06-13 02:00" in refusal(
        tmp_path, hourly(1, 2), FOUR_HOURS, gaps=0.0
    )
    assert "cannot be read" in refusal(tmp_path, hourly(1, "1O"), TWO_HOURS, gaps=0.0)


def test_faults_outside_the_horizon_do_no_harm(tmp_path):
    content = hourly(1, 2, "", "abc", None, 6) + "2025-06-13 05:00,7\n"
    assert values(tmp_path, content, TWO_HOURS) == values(tmp_path, content, undated(2)) == [1, 2]


def test_markers_of_ones_own(tmp_path):
    assert values(
        tmp_path, "price\nfehlt\n9999\n-999\n1\n", undated(4), missing=["fehlt", 9999.0], gaps=0.0
    ) == [0, 0, 0, 1]
    assert values(tmp_path, hourly(-999, 1), TWO_HOURS, missing="none") == [-999, 1]


def test_an_empty_line_in_a_single_column_is_a_gap(tmp_path):
    content = "price\n1\n\n3\n4\n5\n"
    assert "gap in step 2: an empty line" in refusal(tmp_path, content, undated(3))
    assert values(tmp_path, content, undated(5), gaps="interpolate") == [1, 2, 3, 4, 5]
    assert "1 empty row" in said(read(tmp_path, content, undated(4)))
    assert "gap in step 2" in refusal(tmp_path, 'price\n1\n""\n3\n4\n', undated(3))
    assert "gap in step 1" in refusal(tmp_path, "price\nNA\n3\n4\n", undated(2))


def test_rows_may_repeat_but_not_contradict(tmp_path):
    assert values(tmp_path, hourly(1, 2) + "2025-06-13 01:00,2\n", TWO_HOURS) == [1, 2]
    assert "line 3 and line 4" in refusal(tmp_path, hourly(1, 2) + "2025-06-13 01:00,3\n", TWO_HOURS)
    overlapping = stamped(("00:00 - 02:00", 1), ("01:00 - 02:00", 1))
    assert "two different rows cover 2025-06-13 01:00" in refusal(tmp_path, overlapping, TWO_HOURS)


def test_rows_in_order(tmp_path):
    assert "has 3 rows, and the horizon takes the first 2" in said(
        read(tmp_path, hourly(1, 2, 3), undated(2))
    )
    assert said(read(tmp_path, hourly(1, 2), undated(2))) == ""
    assert "30 min after the one above, and the step is 1 h" in said(read(tmp_path, HALVES, undated(4)))
    assert "1 h before the one above" in said(read(tmp_path, stamped(("01:00", 1), ("00:00", 2)), undated(2)))
    assert "2 h after" in said(read(tmp_path, hourly(1, 2, None, 4), undated(3)))
    assert said(read(tmp_path, HALVES, undated(4), time="none")) == ""


def test_a_table_without_stamps_on_a_dated_horizon(tmp_path):
    assert "taken in order" in said(read(tmp_path, "price\n1\n2\n", TWO_HOURS))
    assert "`time = none`" in refusal(tmp_path, "price\n1\n2\n3\n", TWO_HOURS)
    assert "no dates were found" in refusal(tmp_path, "when,price\nW24-5 h1,1\nW24-5 h0,2\n", TWO_HOURS)
    assert values(tmp_path, "price\n1\n2\n3\n", TWO_HOURS, time="none") == [1, 2]


def test_a_table_survives_pickling_and_its_notes_fold(tmp_path):
    both = table(tmp_path, stamped(("00:00", "1,2"), ("02:00", "3,4"), header="time,a,b"))
    first = column_values(both, "a", FOUR_HOURS, SPAN)
    second = column_values(pickle.loads(pickle.dumps(both)), "b", FOUR_HOURS, None)
    assert second.values.tolist() == [2, 2, 4, 4]
    assert first.diagnostics == pickle.loads(pickle.dumps(second)).diagnostics != ()
