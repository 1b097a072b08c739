from hubdsl.data.describe import describe, describe_text
from tests.data.reading import BERLIN, table

METER = """Meter 7
Zeit;Last [kW];Status
26.10.2025 01:00;1,5;ok
26.10.2025 02:00;-;ok
26.10.2025 02:00;2,5;ok
26.10.2025 04:00;8,0;ok
"""


def test_description(tmp_path):
    found = describe(table(tmp_path, METER.encode("utf-16")), BERLIN)
    how = [found[key] for key in ("encoding", "separator", "decimal", "header_line", "rows")]
    assert how == ["utf-16-le", "semicolon", ",", 2, 4]
    time = [found["time"][key] for key in ("start", "end", "steps", "first_holes", "repeats")]
    assert time == [
        "2025-10-26 01:00",
        "2025-10-26 05:00",
        ["1 h"],
        [["2025-10-26 03:00", "2025-10-26 04:00"]],
        0,
    ]
    assert [column["kind"] for column in found["columns"]] == ["time", "number", "text"]
    assert "Last [kW] kW 1.5 4 8 1 (first in line 4)" in " ".join(describe_text(found).split())


def test_without_a_zone_the_repeated_hour_shows(tmp_path):
    assert describe(table(tmp_path, METER))["time"]["first_repeats"] == ["2025-10-26 02:00"]


def test_what_is_ambiguous_is_said_beside_the_rest(tmp_path):
    text = describe_text(describe(table(tmp_path, "time;a;b\n01/02/2025;1,234;7\n")))
    assert (
        "`dates = day_first`" in text and '`decimal = ","`' in text and "b 7 7 7 0" in " ".join(text.split())
    )
