import datetime as dt
import pickle
import zoneinfo

import numpy as np
import pytest

from hubdsl.data.calendar import zones
from hubdsl.data.calendar.horizon import Horizon
from hubdsl.diagnostics import ModelError
from tests.data.reading import BERLIN, dated, options


@pytest.mark.parametrize(
    ("start", "end", "zone", "hours"),
    [
        ("2024-01-01", "2025-01-01", BERLIN, 8784),
        ("2025-03-30", "2025-03-31", BERLIN, 23),
        ("2025-10-26", "2025-10-27", BERLIN, 25),
        ("2025-10-26", "2025-10-26 24:00", None, 24),
        ("2025-09-07", "2025-09-08", "America/Santiago", 23),  # no midnight
    ],
)
def test_length(start, end, zone, hours):
    assert dated(start, end, 1, zone).steps == hours
    assert dated(start, end, 24, zone).duration == hours


def test_labels_and_stamps_tell_the_repeated_hour_apart():
    night = dated("2025-10-26 01:00", "2025-10-26T03:00", zone=BERLIN)
    assert night.stamps() == [
        "2025-10-26T01:00:00+02:00",
        "2025-10-26T02:00:00+02:00",
        "2025-10-26T02:00:00+01:00",
    ]
    assert [night.label(0), night.label(2)] == [
        "step 1 (2025-10-26 01:00)",
        "step 3 (2025-10-26 02:00+01:00)",
    ]
    assert Horizon([1, 1]).label(1) == "step 2"


def test_calendar():
    turn = dated("2025-08-31 23:30", "2025-09-01 00:30", 0.5, BERLIN)
    assert (turn.hour().tolist(), turn.weekday().tolist(), turn.month().tolist()) == (
        [23.5, 0],
        [7, 1],
        [8, 9],
    )
    tenths = Horizon(np.full(52560, 1 / 6))
    assert (tenths.hour()[48::144] == 8).all()
    assert tenths.weekday() is tenths.month() is tenths.stamps() is None


def test_windows_and_merged_steps():
    day = dated("2025-06-13", "2025-06-14", zone=BERLIN)
    assert day.window(2, 5) == dated("2025-06-13 02:00", "2025-06-13 05:00", zone=BERLIN)
    assert day.merged(np.array([0, 12])) == dated("2025-06-13", "2025-06-14", 12, BERLIN)
    assert pickle.loads(pickle.dumps(day)) == day != Horizon(day.hours)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("2025-01-01", "2025-01-02", 1, "Europe/Berln"), "did you mean `Europe/Berlin`?"),
        (("2025-01-01", "2025-01-02", 1, "New York"), "did you mean `America/New_York`?"),
        (("2025-01-01", "2025-01-02", 1, "../x"), "unknown time zone"),
        (("2025-01-01", "2025-01-02", 1, "Europe"), "unknown time zone"),
        (("2025-02-29", "2025-03-02"), "is not a date"),
        (("2025-01-01 25:00", "2025-03-02"), "is not a time of day"),
        (("2025-03-30 02:30", "2025-04-01", 1, BERLIN), "does not exist"),
        (("2025-10-25", "2025-10-26 02:00", 1, BERLIN), "comes twice"),
        (("2025-01-01", "2025-01-01"), "must end after it starts"),
        (("2025-01-01", "2025-01-02", 7), "the last whole step ends at 2025-01-01 21:00"),
        (("2025-03-30", "2025-03-31", 2, BERLIN), "the clocks change"),
        (("2025-01-01", "2025-01-02", 1e300), "not a whole number of steps"),
        (("2025-01-01", "2025-01-02", 0), "whole number of seconds"),
        (("0001-01-01", "9999-01-01", 1 / 3600, BERLIN), "--limit steps=N"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises(ModelError) as caught:
        dated(*arguments)
    assert message in str(caught.value)


@pytest.mark.parametrize("zone", [BERLIN, "America/St_Johns", "Australia/Lord_Howe", "Africa/Casablanca"])
def test_zones_agree_with_the_standard_library(zone):
    instants = np.arange(1704067200, 1735689600, 1800)
    local = [dt.datetime.fromtimestamp(instant, zoneinfo.ZoneInfo(zone)) for instant in instants.tolist()]
    assert zones.offsets(instants, zone).tolist() == [moment.utcoffset().total_seconds() for moment in local]
    first, last, exists = zones.to_instants(zones.to_wall(instants, zone), zone)
    assert exists.all()
    assert (np.where([moment.fold for moment in local], last, first) == instants).all()


def test_all_faulty_options_are_reported_together():
    with pytest.raises(ModelError) as caught:
        options(
            shet="a",
            gaps="interpolated",
            tz="UTC",
            zone="Berlin",
            header=1.5,
            encoding="rot13",
            decimal=[1.0],
        )
    assert [fault.hint for fault in caught.value.diagnostics] == [
        *(f"did you mean `{word}`?" for word in ("sheet", "interpolate", "zone", "Europe/Berlin")),
        *[None] * 3,
    ]
