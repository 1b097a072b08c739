"""Lays a profile over a horizon, so that each year or month of the bill gets its amount."""

from __future__ import annotations

import attrs
import numpy as np

from hubdsl.checker.site_data.series import QUARTER, cached_by_content, means_over, quarter_hours
from hubdsl.data.calendar import zones
from hubdsl.data.calendar.horizon import Floats
from hubdsl.data.calendar.zones import DAY, HOUR, Seconds


@attrs.frozen(eq=False)
class Billing:
    """The whole years or months that a horizon touches."""

    bounds: Seconds
    entry: np.ndarray  # by year or month: which of the bill's amounts it gets
    first_day: int  # local, since 1970
    midnights: Seconds  # round each of its days
    quarters: Seconds  # edges
    on_clock: np.ndarray  # by quarter hour: its place among the days' 96 on the clock

    @property
    def days(self) -> int:
        return len(self.midnights) - 1

    def rates(self, shape: Floats, amounts: Floats, steps: Seconds) -> Floats:
        """The mean of each step, in amount per hour."""
        cuts = zones.distinct(np.concatenate([self.quarters.clip(*self.bounds[[0, -1]]), self.bounds]))
        pieces = shape[self.on_clock][np.searchsorted(self.quarters, cuts[:-1], side="right") - 1]
        period = np.searchsorted(self.bounds, cuts[:-1], side="right") - 1
        unscaled = np.bincount(period, pieces * np.diff(cuts) / HOUR)
        return means_over(steps, cuts, pieces * (amounts[self.entry] / unscaled)[period])


@cached_by_content
def billing_of(start: int, end: int, zone: str | None, is_monthly: bool) -> Billing:
    """A horizon within one calendar year is a part of that. Otherwise years count from its start."""
    walls = zones.to_wall(np.array([start, end - 1], dtype=np.int64), zone).astype("datetime64[s]")
    (first, last), years = walls.astype("datetime64[M]"), walls.astype("datetime64[Y]")
    if is_monthly:
        marks = np.arange(first, last + 2).astype("datetime64[s]")
    elif years[0] == years[1]:
        marks = np.arange(years[0], years[0] + 2).astype("datetime64[s]")
    else:
        marks = np.arange(first, last + 13, 12).astype("datetime64[s]") + (walls[0] - first)
        marks = marks[: np.searchsorted(marks, walls[1], side="right") + 1]
    bounds = zones.to_instants(marks.astype(np.int64), zone)[0]
    months = marks[:-1].astype("datetime64[M]").astype(np.int64) % 12
    quarters = quarter_hours(int(bounds[0]), int(bounds[-1]))
    clock = zones.to_wall(quarters[:-1], zone)
    first_day, last_day = int(clock.min() // DAY), int(clock.max() // DAY)
    midnights = zones.to_instants(np.arange(first_day, last_day + 2, dtype=np.int64) * DAY, zone)[0]
    on_clock = (clock - first_day * DAY) // QUARTER
    return Billing(bounds, months * is_monthly, first_day, midnights, quarters, on_clock)
