"""The calendar over arrays."""

import numpy as np
from numpy.typing import NDArray

from hubdsl.data.calendar.zones import DAY, Seconds


def calendar_days(
    year: Seconds, month: NDArray[np.integer], day: NDArray[np.integer]
) -> tuple[Seconds, NDArray[np.bool_]]:
    """Each date's midnight, and whether the calendar has that date."""
    months = (year - 1970) * 12 + month - 1
    first = months.min()
    starts = month_start(np.arange(first, months.max() + 2))  # far fewer than there are rows
    midnight = starts[months - first] + (day.astype(np.int64) - 1) * DAY
    real = (year >= 1000) & (year <= 9999) & (month >= 1) & (month <= 12) & (day >= 1)
    return midnight, real & (midnight < starts[1:][months - first])


def stand_in_year(month: NDArray[np.integer], day: NDArray[np.integer]) -> int:
    """For dates without a year: a leap year only if they need one."""
    return 2000 if ((month == 2) & (day == 29)).any() else 2001


def month_start(months: Seconds) -> Seconds:
    return months.astype("datetime64[M]").astype("datetime64[s]").astype(np.int64)


def month_of(walls: Seconds) -> Seconds:
    """Months since January 1970."""
    return walls.astype("datetime64[s]").astype("datetime64[M]").astype(np.int64)
