"""Which weeks of a horizon stand for winter and summer."""

from __future__ import annotations

from importlib import resources

import attrs
import numpy as np

from hubdsl.data.calendar import zones
from hubdsl.data.calendar.horizon import Horizon
from hubdsl.data.calendar.zones import DAY, HOUR
from hubdsl.output.numbers import MONTHS, horizon_words

_WEEK, _YEAR = 7 * DAY, 365.2425 * DAY
_MID_JANUARY, _MID_JULY = 14.5 * DAY, 195.5 * DAY  # from New Year
_HALF_A_SEASON = 45 * DAY
_TROPICS = 15.0  # degrees; nearer the equator, January and July are no winter or summer
_SHOWN_WHOLE = 10 * DAY
_FEWEST_STEPS = 7


@attrs.frozen
class Excerpt:
    """The steps from `first` up to `stop`."""

    key: str  # for `plot()`
    title: str
    dates: str
    first: int
    stop: int


def excerpts(horizon: Horizon, latitude: float | None) -> list[Excerpt]:
    """A winter and a summer week as far as the horizon has them, or else its first week or all of it.

    They are named after a season only where the dates and the hemisphere are known.
    """
    whole = [Excerpt("horizon", "The whole horizon", horizon_words(horizon), 0, horizon.steps)]
    if (
        horizon.duration * HOUR <= _SHOWN_WHOLE
        or horizon.hours.max() * HOUR * _FEWEST_STEPS > _WEEK + 7 * HOUR
    ):
        return whole
    if horizon.edges is None:
        clock = np.round(np.concatenate(([0.0], np.cumsum(horizon.hours))) * HOUR)
    else:
        clock = np.maximum.accumulate(zones.to_wall(horizon.edges, horizon.zone))
    days = np.arange(-(-clock[0] // DAY), clock[-1] // DAY - 6)  # on which a whole week starts
    mondays = days[(days + 3 * horizon.dated) % 7 == 0]
    starts = (mondays if len(mondays) else days) * DAY

    def week(start: float, key: str = "", title: str = "") -> Excerpt:
        first, stop = np.searchsorted(clock, [start, start + _WEEK]).tolist()
        if not horizon.dated:
            number = int(start // _WEEK) + 1
            return Excerpt(
                f"week {number}", f"Week {number}", f"days {7 * number - 6} to {7 * number}", first, stop
            )
        month = MONTHS[int(horizon.window(first, stop).month()[(stop - first) // 2]) - 1]  # type: ignore[index]
        dates = horizon_words(horizon.window(first, stop))
        return Excerpt(key or f"{month.lower()} week", title or f"A week in {month}", dates, first, stop)

    latitude = _latitude_of_zone(horizon.zone) if latitude is None else latitude
    has_seasons = latitude is not None and abs(latitude) > _TROPICS
    middles = (_MID_JULY, _MID_JANUARY) if (latitude or 0) < 0 else (_MID_JANUARY, _MID_JULY)
    found = []
    for season, middle in zip(("winter", "summer"), middles, strict=True):
        away = np.abs((starts + _WEEK / 2 - middle + _YEAR / 2) % _YEAR - _YEAR / 2)
        if away.min() <= _HALF_A_SEASON:
            names = (f"{season} week", f"A {season} week") if has_seasons else ()
            found.append(week(starts[np.argmax(away <= max(away.min(), _WEEK / 2))], *names))
    return found or [week(starts[0])]


def _latitude_of_zone(zone: str | None) -> float | None:
    """In whole degrees, from the time zone database's table of cities."""
    for line in (resources.files("tzdata") / "zoneinfo" / "zone.tab").read_text("utf-8").splitlines():
        if not line.startswith("#") and (cells := line.split("\t"))[2] == zone:
            return float(cells[1][:3])
    return None
