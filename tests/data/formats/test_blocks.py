"""Several tables in a file, closing records, and headers of several lines."""

import pytest

from tests.data.reading import dated, hinted, lines, read, refusal, said, table, undated, values

FOUR = dated("2025-06-13", "2025-06-13 04:00")


def rows(*hours, times=1, before=""):
    return [f"{before}2025-06-13 {hour:02}:00,{hour * times}" for hour in hours]


@pytest.mark.parametrize(
    "between", [[], [""], ["", "Second half"], ["Total,1", ",", "Meter,4711"], ["Meter,Unit", "7,kW"]]
)
def test_blocks_with_the_same_header_are_joined(tmp_path, between):
    title = ["Meter,Unit", "7,kW"]
    aligned = read(
        tmp_path, lines(*title, "time,price", *rows(0, 1), *between, "time,price", *rows(2, 3)), FOUR
    )
    assert (aligned.values.tolist(), said(aligned)) == ([0, 1, 2, 3], "")


@pytest.mark.parametrize("between", [[], [""], ["", "Exports"]])
@pytest.mark.parametrize("length", [4, 24])
def test_of_two_tables_the_first_is_read_and_the_hint_reads_the_other(tmp_path, between, length):
    content = lines("time,price", *rows(0, 1, 2, 3), *between, "when,price", *rows(*range(length), times=10))
    aligned = read(tmp_path, content, FOUR)
    assert aligned.values.tolist() == [0, 1, 2, 3] and "warning: a second table" in said(aligned)
    assert values(tmp_path, content, FOUR, **hinted(said(aligned), "header")) == [0, 10, 20, 30]


def test_blocks_that_alternate(tmp_path):
    blocks = [
        [head, *rows(*hours, times=k), ""]
        for hours in ((0, 1), (2, 3))
        for head, k in (("time,in", 1), ("time,out", 5))
    ]
    content = lines(*(line for block in blocks for line in block))
    aligned = read(tmp_path, content, FOUR, "in")
    assert (aligned.values.tolist(), said(aligned).count("warning")) == ([0, 1, 2, 3], 1)
    assert values(tmp_path, content, FOUR, "out", **hinted(said(aligned), "header")) == [0, 5, 10, 15]
    assert "`header = 5`" in refusal(tmp_path, content, FOUR, "out")


def test_two_tables_without_stamps(tmp_path):
    aligned = read(tmp_path, "hour,price\n1,5\n2,6\n\nstep,price\n1,7\n2,8\n3,9\n", undated(2))
    assert aligned.values.tolist() == [5, 6] and "a second table" in said(aligned)


@pytest.mark.parametrize("closing", ["*", "900", "EOF,4", 'C,"END OF REPORT",7', "TRL,4,2025", "99,4"])
@pytest.mark.parametrize("tag", ["D", "20"])
def test_closing_records(tmp_path, closing, tag):
    aligned = read(tmp_path, lines("record,time,price", *rows(0, 1, 2, 3, before=f"{tag},"), closing), FOUR)
    assert (aligned.values.tolist(), said(aligned)) == ([0, 1, 2, 3], "")


def test_aemos_report_of_two_tables(tmp_path):
    prices = [f"D,TRADING,PRICE,2,2025/06/13 {10 + n}:00:00,1,QLD1,{n}" for n in range(1, 5)]
    flows = [f"D,TRADING,FLOW,1,2025/06/13 {10 + n}:00:00,1,N-Q,7,8" for n in range(1, 9)]
    content = lines(
        "C,NEMP.WORLD,TRADINGIS,AEMO,PUBLIC,2025/06/14,04:00:00,1,,1",
        *("I,TRADING,PRICE,2,SETTLEMENTDATE,RUNNO,REGIONID,RRP", *prices),
        *("I,TRADING,FLOW,1,SETTLEMENTDATE,RUNNO,LINK,MW,LOSS", *flows, 'C,"END OF REPORT",16'),
    )
    in_utc = dated("2025-06-13", "2025-06-13 04:00", zone="UTC")
    aligned = read(tmp_path, content, in_utc, "RRP")
    assert aligned.values.tolist() == [1, 2, 3, 4]
    assert values(tmp_path, content, in_utc, "MW", **hinted(said(aligned), "header")) == [7] * 4


@pytest.mark.parametrize(
    ("header", "name", "unit"),
    [
        (",North,,South,\ntime,load,price,load,price", "South price", None),
        (
            ",North,North,South,South\ntime,load,price,load,price\n,kW,EUR/MWh,kW,EUR/MWh",
            "south_price",
            "EUR/MWh",
        ),
        ("zone,North,North,South,South\nwhat,load,price,load,price\ntime,,,,", "South price", None),
        ("time,Total,Net,Peak,Spot\n,load,export,power,price", "Spot price", None),
        ("time,Total,Net,Peak,Spot\n,load,export,power,price", "price", None),
        ("TOA5,Mill\nTIMESTAMP,RECORD,a,b,price\nTS,RN,V,W,kW\n,,Avg,Smp,Avg", "price", "kW"),
        ("time,use,use,use,use", "column_5", None),
    ],
)
def test_headers_of_several_lines(tmp_path, header, name, unit):
    content = lines(header, *(f"2025-06-13 0{hour}:00,7,8,9,{hour}" for hour in range(4)))
    aligned = read(tmp_path, content, FOUR, name)
    assert (aligned.values.tolist(), aligned.unit, said(aligned)) == ([0, 1, 2, 3], unit, "")


def test_two_columns_of_one_name(tmp_path):
    assert "`column_2` or `column_3`" in refusal(tmp_path, "hour,price,price\n1,2,3\n", undated(1))
    assert values(tmp_path, "column_2,x\n1,2\n", undated(1), "column_2") == [1]
    assert "no column" in refusal(tmp_path, "a,b\n1,2\n", undated(1), "column_3")


def test_the_argument_of_a_symbol_is_no_unit(tmp_path):
    found = table(tmp_path, "G(h),P(t),load(t),P (t),P(W),CO2(t),Duration (h)\n1,1,1,1,1,1,1\n")
    assert found.units == (None, None, None, None, "W", "t", "h")


def test_a_closing_record_under_rows_without_dates(tmp_path):
    content = lines("HDR,PRICES", *(f"SSB,20250613,{n},{n * 10},{n},N" for n in range(1, 5)), "FTR,4")
    assert table(tmp_path, content).rows == 4


def test_a_stations_history_is_not_the_table(tmp_path):
    history = ["from,height", "1990-01-01 00:00,73", "2010-01-01 00:00,26", ""]
    assert values(tmp_path, lines(*history, "time,price", *rows(0, 1, 2, 3)), FOUR) == [0, 1, 2, 3]


def test_tables_side_by_side_with_stamps_of_their_own(tmp_path):
    both = map(",,".join, zip(rows(0, 1, 2, 3), rows(3, 2, 1, 0, times=10), strict=True))
    content = lines("time,load,,time,price", *both)
    settings = hinted(said(read(tmp_path, content, FOUR)), "time")
    assert values(tmp_path, content, FOUR, **settings) == [0, 10, 20, 30]


def test_a_gap_that_another_table_leaves_tells_of_that_table(tmp_path):
    content = lines("time,price", *rows(0, 1), "", "time,other", *rows(2, 2), "", "time,price", *rows(3))
    assert "a second table" in refusal(tmp_path, content, FOUR)
