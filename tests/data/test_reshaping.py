"""Long tables with `only`, and tables of a row a day with `across`."""

import datetime as dt

import pytest

from hubdsl.diagnostics import ModelError
from tests.data.formats.test_typed import workbook
from tests.data.reading import BERLIN, dated, hinted, lines, options, read, refusal, said, undated, values

TWO = dated("2025-06-13", "2025-06-13 02:00")
DAYS = dated("2025-06-13", "2025-06-15", zone=BERLIN)
LONG = lines(
    "time,id,node,part,price",
    *(
        (f"2025-06-13 0{hour}:00", 70 + n, node, part, 100 * n + 10 * k + hour)
        for hour in (0, 1)
        for n, node in enumerate(["North", "N.Y.C."])
        for k, part in enumerate(["total", "loss"])
    ),
)


def test_the_error_names_the_columns_and_its_hint_works(tmp_path):
    message = refusal(tmp_path, LONG, TWO)
    assert "told apart by `node` and `part`" in message and "`North` and `N.Y.C.`" in message
    assert values(tmp_path, LONG, TWO, **hinted(message, "only")) == [0, 1]
    half = refusal(tmp_path, LONG, TWO, only=["node", "n.y.c."])
    assert values(tmp_path, LONG, TWO, **hinted(half, "only")) == [100, 101]
    assert values(tmp_path, LONG, undated(2), **hinted(said(read(tmp_path, LONG, undated(2))), "only")) == [
        0,
        1,
    ]


def test_only_by_number_and_by_place(tmp_path):
    assert values(tmp_path, LONG, TWO, "column_5", only=[["id", 71.0], ["column_4", "loss"]]) == [110, 111]
    umlauts = LONG.replace("North", "Su\u0308d")
    assert values(tmp_path, umlauts, TWO, only=[["node", "Süd"], ["part", "loss"]]) == [10, 11]
    assert "did you mean `North`" in refusal(tmp_path, LONG, TWO, only=["node", "Nord"])
    assert "line 9" in refusal(tmp_path, LONG.replace("111", ""), TWO, only=[["id", 71.0], ["part", "loss"]])


@pytest.mark.parametrize("value", ["x", ["node"], [1.0, 2.0], [["node", ["a"]]], [["node", "a"], "b"], []])
def test_only_takes_a_column_and_values(value):
    with pytest.raises(ModelError, match="a column and then the values"):
        options(only=value)


def test_a_register_that_changes_its_name_by_night(tmp_path):
    header = "Van (datum);Van (tijdstip);Tot (datum);Tot (tijdstip);Register;Volume;Eenheid"
    rows = [
        f"02-06-2025;0{hour}:00:00;02-06-2025;0{hour + 1}:00:00;{way} {time};{hour * k},5;kWh"
        for hour, time in ((6, "Nacht"), (7, "Dag"))
        for way, k in (("Afname", 1), ("Injectie", 0))
    ]
    content, morning = lines(header, *rows), dated("2025-06-02 06:00", "2025-06-02 08:00", zone=BERLIN)
    aligned = read(
        tmp_path, content, morning, "Volume", **hinted(refusal(tmp_path, content, morning, "Volume"), "only")
    )
    assert (aligned.values.tolist(), aligned.unit) == ([6.5, 7.5], "kWh")


def test_only_through_the_repeated_hour(tmp_path):
    rows = [
        (f"2025-10-26 0{hour}:00", zone, n * k)
        for n, hour in enumerate([1, 2, 2, 3])
        for zone, k in (("a", 1), ("b", 2))
    ]
    night = dated("2025-10-26 01:00", "2025-10-26 04:00", zone=BERLIN)
    assert values(tmp_path, lines("time,zone,price", *rows), night, only=["zone", "b"]) == [0, 2, 4, 6]


@pytest.mark.parametrize(
    "label",
    [
        lambda h: f"{h:02}:00",
        lambda h: f"{(h + 1) % 24:02}:00",
        lambda h: f"{h + 1}:00",
        lambda h: f"{h + 1}:00".replace("24:00", "23:59"),
        lambda h: f"{h:02}:00-{(h + 1) % 24:02}:00",
        lambda h: f"{h % 12 or 12}:00 {'AP'[h // 12]}M",
        lambda h: f"kWh_{h + 1:02}00",
        lambda h: f"{h + 1}",
        lambda h: f"{h}",
        lambda h: f"HE{h + 1:02}",
        lambda h: f"Hour {h + 1} (MW)",
    ],
)
def test_headers_of_intervals(tmp_path, label):
    rows = [("m7", f"2025-06-{13 + day}", *range(24 * day, 24 * day + 24), 999) for day in (0, 1)]
    content = lines(f"Synthetic\nmeter,day,{','.join(map(label, range(24)))},total", *rows)
    settings = hinted(refusal(tmp_path, content, DAYS), "across")
    assert (
        values(tmp_path, content, DAYS, **settings)
        == values(tmp_path, content, undated(48), **settings)
        == list(range(48))
    )
    assert "does not run across" in refusal(tmp_path, content, DAYS, "total", **settings)


@pytest.mark.parametrize(("day", "hours"), [("2025-03-30", 23), ("2025-10-26", 25)])
@pytest.mark.parametrize("per_hour", [1, 4])
@pytest.mark.parametrize("padded", [True, False])
def test_numbered_columns_through_a_clock_change(tmp_path, day, hours, per_hour, padded):
    days = [dt.date.fromisoformat(day) + dt.timedelta(days=n) for n in (-1, 0, 1, 2)]
    counts = [24 * per_hour, hours * per_hour, 24 * per_hour]
    rows = [
        (date, *range(n), *[""] * (25 * per_hour - n) * padded) for date, n in zip(days, counts, strict=False)
    ]
    content = lines("day," + ",".join(str(n + 1) for n in range(25 * per_hour)), *rows)
    horizon = dated(str(days[0]), str(days[3]), 1 / per_hour, BERLIN)
    assert values(tmp_path, content, horizon, across="price") == [k for n in counts for k in range(n)]


def test_a_gas_day_runs_past_midnight_but_columns_in_reverse_do_not(tmp_path):
    def day(hours):
        return lines("day," + ",".join(f"{hour % 24:02}:00" for hour in hours), ("2025-06-13", *hours))

    gas_day, plain_day = dated("2025-06-13 06:00", "2025-06-14 06:00"), dated("2025-06-13", "2025-06-14")
    assert values(tmp_path, day(range(6, 30)), gas_day, across="price") == list(range(6, 30))
    assert values(tmp_path, day(range(23, -1, -1)), plain_day, across="price") == list(range(24))


def test_a_column_for_the_repeated_hour(tmp_path):
    names = ["1", "2", "3A", "3B", *map(str, range(4, 25))]
    rows = [("2025-10-25", 0, 1, 2, "", *range(3, 24)), ("2025-10-26", *range(24, 49))]
    content = lines("day," + ",".join(f"Hour {name}" for name in names), *rows)
    assert values(tmp_path, content, dated("2025-10-25", "2025-10-27", zone=BERLIN), across="price") == list(
        range(49)
    )


def test_across_in_a_sheet_with_other_options(tmp_path):
    head = ["y", "m", "d", "way", dt.time(0), dt.time(8), dt.time(16)]
    rows = [[2025, 6, 13, "in", 8, "", 24], [2025, 6, 13, "out", 0, 0, 0]]
    book = workbook(Notes=[["none"]], Data=[head, *rows])
    settings = {"sheet": "Data", "across": "price", "time": ["y", "m", "column_3"], "energy": "true"}
    day = dated("2025-06-13", "2025-06-14", 8)
    settings |= hinted(refusal(tmp_path, book, day, **settings), "only")
    assert "cell F2" in refusal(tmp_path, book, day, **settings)
    assert values(tmp_path, book, day, **settings, gaps="interpolate") == [1, 2, 3]


def test_across_in_a_typical_year_and_with_ends(tmp_path):
    content = lines("month,day,06:00,18:00", "6,13,1,2", "6,14,3,4")
    horizon = dated("2030-06-13 06:00", "2030-06-14 06:00", 12)
    assert values(tmp_path, content, horizon, across="price") == [1, 2]
    assert values(tmp_path, content, horizon, across="price", stamps="end") == [2, 3]
    assert "no column for each interval" in refusal(tmp_path, LONG, TWO, across="price")


def test_a_value_that_no_row_has_beside_one_that_some_have(tmp_path):
    content = lines("time,register,price", *((f"2025-06-13 0{h}:00", r, h) for h in (0, 1) for r in "ab"))
    aligned = read(tmp_path, content, TWO, only=["register", "weekday", "a"])
    assert aligned.values.tolist() == [0, 1]
    assert "warning: no row has `weekday`" in said(aligned)


def test_several_columns_for_each_interval(tmp_path):
    names = [f"{word}_{hour}" for hour in range(1, 25) for word in ("Flag", "kVArh", "kWh")]
    cells = [cell for hour in range(24) for cell in ("A", 99, hour % 5)]
    content = lines("day," + ",".join(names), ("2025-06-13", *cells))
    assert '`across = "kVArh"` or `across = "kWh"`' in refusal(tmp_path, content, TWO, across="price")
    aligned = read(tmp_path, content, TWO, "kWh", across="kWh")
    assert aligned.values.tolist() == [0, 1]
    assert values(tmp_path, content.replace("kVArh", "Code").replace("99", "B"), TWO, across="price") == [
        0,
        1,
    ]


@pytest.mark.parametrize("first", [0, 1])
def test_times_across_that_run_on_past_24_hours(tmp_path, first):
    names = [f"{n // 2:02}:{n % 2 * 30:02}" for n in range(first, first + 50)]
    content = lines(
        "day," + ",".join(names), ("2025-10-25", *range(48), "", ""), ("2025-10-26", *range(48, 98))
    )
    horizon = dated("2025-10-25", "2025-10-27", 0.5, BERLIN)
    assert values(tmp_path, content, horizon, across="price") == list(range(98))


def test_one_spring_day_across_and_a_row_of_units(tmp_path):
    header, row = "day," + ",".join(f"{h:02}:00" for h in range(24)), ("2025-03-30", 0, 1, "", *range(2, 23))
    day = dated("2025-03-30", "2025-03-31", zone=BERLIN)
    assert values(tmp_path, lines(header, row), day, across="price") == list(range(23))
    aligned = read(tmp_path, lines(header, ",kW" * 24, row), day, across="price")
    assert (aligned.values.tolist(), aligned.unit) == (list(range(23)), "kW")


def test_zeros_in_the_skipped_hour_under_ends(tmp_path):
    header = "day," + ",".join(f"{h % 24}:00" for h in range(1, 25))
    content = lines(header, ("2025-03-30", 1, 2, 0, *range(3, 24)))
    day = dated("2025-03-30", "2025-03-31", zone=BERLIN)
    assert values(tmp_path, content, day, across="price") == list(range(1, 24))


@pytest.mark.parametrize(("day", "hours"), [("2025-03-30", 23), ("2025-10-26", 25)])
@pytest.mark.parametrize(("per_hour", "first"), [(1, 0), (1, 1), (4, 1)])
def test_a_short_or_long_row_under_the_times_of_24_hours(tmp_path, day, hours, per_hour, first):
    names = [f"{n // per_hour:02}:{n % per_hour * 15:02}" for n in range(first, first + 24 * per_hour)]
    before, after = (str(dt.date.fromisoformat(day) + dt.timedelta(days=n)) for n in (-1, 1))
    usual, changed = [*range(24 * per_hour)], [*range(hours * per_hour)]
    content = lines("day," + ",".join(names), (before, *usual), (day, *changed))
    horizon = dated(before, after, 1 / per_hour, BERLIN)
    assert values(tmp_path, content, horizon, across="price") == usual + changed
    plain_day = content.replace(day, "2025-06-14").replace(before, "2025-06-13")
    assert ("has no hour or period" if hours == 25 else "gap") in refusal(
        tmp_path, plain_day, DAYS, across="price"
    )


def test_24_houses_by_the_hour_are_no_row_a_day(tmp_path):
    header = "time," + ",".join(f"house{n + 1}" for n in range(24))
    rows = [(f"2025-06-13 0{hour}:00", *range(24)) for hour in range(8)]
    assert "across" not in refusal(tmp_path, lines(header, *rows), TWO)
    for slipped in (rows[2][:-1], (*rows[2], 9)):
        assert "cells, not 25" in refusal(
            tmp_path, lines(header, *rows[:2], slipped, *rows[3:]), TWO, "house3"
        )
