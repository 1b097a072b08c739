"""Numbers and spans of time as people like to read them."""

from __future__ import annotations

import datetime as dt
import math
import re
from collections.abc import Iterable, Sequence

import numpy as np

from hubdsl.data.calendar import zones
from hubdsl.data.calendar.horizon import Horizon
from hubdsl.text import counted

NOISE = 1e-9  # a solver's zero
MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_MOST_DECIMALS = 6


class WrittenNumber(str):
    """A number in writing that keeps its value, for a workbook."""

    value: float
    unit: str
    is_share: bool  # written in percent


def written(text: str, value: float, unit: str = "", is_share: bool = False) -> str:
    if not math.isfinite(value):
        return text
    cell = WrittenNumber(text)
    cell.value, cell.unit, cell.is_share = float(value) * (abs(value) >= NOISE) + 0.0, unit, is_share
    return cell


def in_unit(number: str, unit: str) -> str:
    text = f"{number} {unit}".strip()
    return written(text, number.value, unit) if isinstance(number, WrittenNumber) else text


def rounded(value: float, digits: int = 4) -> str:
    """At least so many significant digits, all of those before the point, and no zeros at the end."""
    return written(_rounded(value, digits), value)


def _rounded(value: float, digits: int) -> str:
    if not math.isfinite(value):
        return str(value)
    if abs(value) < NOISE:
        return "0"
    if not 1e-4 <= abs(value) < 1e15:
        return f"{value:.{digits}g}"
    text = f"{value:,.{max(0, digits - 1 - math.floor(math.log10(abs(value))))}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def aligned(values: Iterable[float | None], digits: int = 5) -> list[str]:
    """A column with the same decimals throughout. What would round to zero is still shown as it is."""
    listed = list(values)
    present = [value for value in listed if value is not None and math.isfinite(value)]
    largest = max(map(abs, present), default=0.0)
    decimals = max(0, digits - 1 - math.floor(math.log10(largest))) if largest >= NOISE else 0
    decimals = min(decimals, _MOST_DECIMALS)
    while decimals and all(abs(round(v, decimals - 1) - v) < 0.5 * 10.0**-decimals for v in present):
        decimals -= 1

    def text(value: float) -> str:
        if abs(value) <= 0.5 * 10.0**-decimals:
            return rounded(value, 2)
        return f"{value:,.{decimals}f}" if abs(value) < 1e15 else rounded(value, digits)

    return ["" if value is None else written(text(value), value) for value in listed]


def evened(values: Iterable[float | None], digits: int = 4) -> list[str]:
    """A column for a client, in which what rounds to zero is 0, and what is not finite is left out."""
    listed = [value if value is not None and math.isfinite(value) else None for value in values]
    largest = max((abs(value) for value in listed if value), default=0.0)
    half = 0.5 * min(1.0, 10.0 ** (math.floor(math.log10(largest)) + 1 - digits)) if largest else 0.0
    return aligned((0.0 if value and abs(value) <= half else value for value in listed), digits)


def years_text(years: float) -> str:
    return written(f"{years:,.1f}", years) if years >= 1 else rounded(years, 2)


def as_written(text: str) -> str:
    """A text that may be a number with its unit, such as `27 ct/kWh`, for a workbook to take as one."""
    found = re.fullmatch(r"(-?\d+(?:,\d{3})*(?:\.\d+)?)(?: ?(%)| ([^\s\d]\S*))?", text)
    if not found:
        return text
    value = float(found[1].replace(",", ""))
    return written(text, value / 100, is_share=True) if found[2] else written(text, value, found[3] or "")


def distinguished(values: Sequence[float | None]) -> list[str]:
    """A column with the digits that tell its values apart: a front may span a thousandth of its cost."""
    numbers = np.array([value for value in values if value is not None and math.isfinite(value)] or [0.0])
    span, size = np.ptp(numbers), np.abs(numbers).max()
    return aligned(values, max(6, 4 + math.ceil(math.log10(size / span))) if span > NOISE * size else 6)


def quantity(value: float, unit: str, digits: int = 4) -> str:
    return in_unit(rounded(value, digits), unit)


def percent(share: float, digits: int = 3) -> str:
    return written(f"{rounded(100 * share, digits)}%", share, is_share=True)


def with_unit(name: str, unit: str) -> str:
    """The heading of a column or an axis."""
    return f"{name} [{unit}]" if unit else name


def is_a_year(horizon: Horizon) -> bool:
    return any(math.isclose(horizon.duration, 24 * days) for days in (365, 366))


def duration_text(horizon: Horizon) -> str:
    hours = horizon.duration
    if is_a_year(horizon):
        return "a year"
    amount, noun = (hours, "hour") if hours < 48 else (hours / 24, "day")
    return f"{rounded(amount, 2)} {noun}{'s' * (amount != 1)}"


def date_text(wall: float) -> str:
    """A day of the local calendar, in English whatever the locale."""
    day = dt.date(1970, 1, 1) + dt.timedelta(days=wall // zones.DAY)
    return f"{day.day} {MONTHS[day.month - 1]} {day.year}"


def horizon_words(horizon: Horizon) -> str:
    """For a reader who does not care about steps."""
    if horizon.edges is None:
        return f"Over {duration_text(horizon)}"
    first, end = zones.to_wall(horizon.edges[[0, -1]], horizon.zone).tolist()
    return " to ".join(dict.fromkeys((date_text(first), date_text(end - 1))))


def horizon_text(horizon: Horizon) -> str:
    hours, steps = horizon.hours, counted(horizon.steps, "step")
    if np.allclose(hours, hours[0]):
        text = f"{steps} of {quantity(hours[0] * 60, 'min') if hours[0] < 1 else quantity(hours[0], 'h')}"
    else:
        text = f"{steps} over {quantity(horizon.duration, 'h')}"
    if horizon.edges is None:
        return text
    start = zones.wall_text(int(zones.to_wall(horizon.edges[:1], horizon.zone)[0]))
    return f"{text} from {start.removesuffix(' 00:00')}" + (f" ({horizon.zone})" if horizon.zone else "")
