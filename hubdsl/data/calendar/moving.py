"""The same steps from another start, as a controller plans them in each cycle."""

from __future__ import annotations

import contextlib
import datetime as dt
import math
from numbers import Real
from typing import Any, NoReturn

import attrs
import numpy as np

from hubdsl.data.calendar import zones
from hubdsl.data.calendar.horizon import Horizon
from hubdsl.data.calendar.zones import DAY, HOUR
from hubdsl.diagnostics import ModelError, Span, error

_EPOCH = dt.datetime(1970, 1, 1)
_LAST_YEAR = 9000  # a horizon from a later start could leave the calendar


def moved(horizon: Horizon, start: Any, step_hours: float, span: Span | None) -> Horizon:
    """An undated horizon starts after so many hours. Steps of whole days follow the local calendar."""
    if horizon.edges is None:
        if not (isinstance(start, Real) and 0 <= float(start) < math.inf):
            hint = "write the horizon as `time from 2025-01-01 to 2025-01-02 step 1 h`"
            _fail(f"an undated horizon cannot start at `{start}`", span, hint)
        return attrs.evolve(horizon, lead=float(start))
    first, step = instant_of(start, horizon.zone, span), round(step_hours * HOUR)
    edges = first + step * np.arange(horizon.steps + 1, dtype=np.int64)
    if step % DAY == 0:
        walls = edges - first + zones.to_wall(edges[:1], horizon.zone)
        edges = zones.distinct(np.append(first, zones.to_instants(walls[1:], horizon.zone)[0]))
    return Horizon(np.diff(edges) / HOUR, edges, horizon.zone, float(first - horizon.edges[0]) / HOUR)


def instant_of(
    start: Any, zone: str | None, span: Span | None, refusal: str = "the horizon cannot start"
) -> int:
    """In whole seconds. A time without an offset is on the horizon's clock."""
    moment = start.astype("datetime64[s]").item() if isinstance(start, np.datetime64) else start
    if isinstance(moment, str):
        with contextlib.suppress(ValueError):
            moment = dt.datetime.fromisoformat(moment.strip())
    if type(moment) is dt.date:
        moment = dt.datetime.combine(moment, dt.time())
    if not (isinstance(moment, dt.datetime) and moment.year < _LAST_YEAR):  # pandas' NaT has no year
        hint = 'give a `datetime`, or a text such as "2025-01-31 07:10" or "2025-01-31T07:10+01:00"'
        _fail(f"{refusal} at `{start}`, which is not a date and time", span, hint)
    if moment.utcoffset() is not None:
        return math.floor(moment.timestamp())
    wall = (dt.datetime(*moment.timetuple()[:6]) - _EPOCH) // dt.timedelta(seconds=1)
    first, last, exists = zones.to_instants(np.array([wall], dtype=np.int64), zone)
    if wall % DAY and not exists[0]:
        _fail(f"{zones.wall_text(wall)} does not exist in {zone}: the clocks skip it", span, None)
    if wall % DAY and first[0] != last[0]:
        hint = "give the time with its offset, or as a `datetime` that knows its zone"
        _fail(f"{zones.wall_text(wall)} comes twice in {zone}: the clocks go back", span, hint)
    return int(first[0])


def _fail(message: str, span: Span | None, hint: str | None) -> NoReturn:
    raise ModelError(error(message, span, hint))
