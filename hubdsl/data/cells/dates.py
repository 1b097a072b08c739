"""Texts to dates and times.

A column has few shapes (its texts with every digit as 0). A pattern finds the fields once for
each shape, and the digits of all rows of that shape are then read as one array.
"""

from __future__ import annotations

import collections
import functools
import re
import unicodedata

import attrs
import numpy as np
from numpy.typing import NDArray

from hubdsl.data.calendar.months import calendar_days, stand_in_year
from hubdsl.data.calendar.zones import DAY, HOUR, Seconds
from hubdsl.data.cells.table import JOINT

Rows = NDArray[np.intp] | slice
NO_OFFSET = 10**6
ZEROED = str.maketrans("123456789", "000000000")
_LONGEST = 100
_MONTH_NAMES = (  # English, German, French, Spanish, Italian and Dutch
    "january januar janner janvier enero gennaio januari",
    "february februar fevrier febrero febbraio februari",
    "march marz maerz mrz mars marzo maart mrt",
    "april avril abril aprile",
    "may mai mayo maggio mei",
    "june juni juin junio giugno",
    "july juli juillet julio luglio",
    "august aout agosto augustus",
    "september septembre septiembre settembre",
    "october oktober octobre octubre ottobre",
    "november novembre noviembre",
    "december dezember decembre diciembre dicembre",
)
HOURS_AHEAD = {"z": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "bst": 1, "cet": 1, "mez": 1, "cest": 2}
HOURS_AHEAD |= {"mesz": 2, "eet": 2, "eest": 3, "est": -5, "edt": -4, "cdt": -5, "mst": -7, "mdt": -6}
HOURS_AHEAD |= {"pst": -8, "pdt": -7, "aest": 10, "aedt": 11, "jst": 9}

# On every row, these name a region's clock, summer time and all.
_REGIONS = ("cet/cest", "eet/eest", "wet/west", "cet", "mez", "eet")

_WEEKDAY = r"(?:(?:mo|tu|we|th|fr|sa|su|di|mi|do|so)[a-z]{0,8}\.?,? +)?"
_NAME = r"(?P<name>[^\W\d_]{3,10})\.?"
_DATES = (
    r"(?P<year>0000)(?P<mark>[-/.]) ?(?P<month>00?)(?P=mark) ?(?P<day>00?)\.?",
    r"(?P<year>0000)年(?P<month>00?)月(?P<day>00?)日",
    r"(?P<first>00?)(?P<mark>[-/.]) ?(?P<second>00?)(?P=mark) ?(?P<third>0000|00)",
    rf"(?P<day>00?)(?:st|nd|rd|th|\.)?[- /]?{_NAME},?[- /]?(?P<year>0000|00)",
    rf"{_NAME}[- ](?P<day>00?)(?:st|nd|rd|th)?,?[- ](?P<year>0000)",
    rf"(?P<year>0000)[- /]{_NAME}[- /](?P<day>00?)",
)
_YEARLESS = (  # only before a time of day
    r"(?P<first>00?)(?P<mark>[-/])(?P<second>00?)",
    r"(?P<first>00?)(?P<mark>\.)(?P<second>00?)\.",
    rf"(?P<day>00?)\.?[- ]?{_NAME}",
    rf"{_NAME} (?P<day>00?)",
)
_MONTHS = (
    r"(?P<year>0000)[-/](?P<month>00)",
    r"(?P<month>00?)/(?P<year>0000)",
    rf"{_NAME}[- ](?P<year>0000)",
)
_FRACTION = r"(?:[.,](?P<fraction>00?0?)0*)?"
# A zone's name is only passed over after an offset: an unknown one must not be lost.
_ZONE = (
    rf"(?: ?\(?(?P<zone>{'|'.join([*_REGIONS, *HOURS_AHEAD])})\)?)?"
    r"(?: ?(?P<sign>[-+])(?P<zone_hour>00?)(?::?(?P<zone_minute>00))?"
    r"(?:\[[a-z_/]+\]| \([a-z ]+\)| [a-z]{3,4})?)?"
)
_HALF_DAY = r"(?: ?(?P<half>[ap])\.? ?m\.?| ?uhr| ?h)?"
_CLOCK = rf"(?P<hour>00?)(?:[:.h]|[ab]:)(?P<minute>00?)(?:[:.](?P<seconds>00){_FRACTION})?{_HALF_DAY}"
_REPEATED = r"(?P<repeated> ?\(?dst\)?| ?[x*])?"
_CLOCKS = (_CLOCK + _REPEATED + _ZONE, rf"(?P<hour>00?){_HALF_DAY}{_REPEATED}(?P<zone>z)?")
_COMPACT = (
    r"(?P<year>0000)(?P<month>00)(?P<day>00)"
    rf"(?:[t :_-]?(?P<hour>00)(?::?(?P<minute>00)(?::?(?P<seconds>00){_FRACTION})?)?"
    r"(?P<zone>z)?(?:(?P<sign>\+)(?P<zone_hour>00):?(?P<zone_minute>00))?)?"
)
_BETWEEN = re.compile(r" *(?:[-–—/~]|\bto\b|\bbis\b|\.\.) *")
_DATE_TO_CLOCK = re.compile(r"t|[,;]? +(?:at |um |- )?|[_,]")
# `00:00-01:00` is an interval unless the rows show that it is an offset.
_INTERVAL_OR_OFFSET = re.compile(r".* 00?:00-00?:00")


@attrs.frozen
class DatePattern:
    """Where the digits of one date or time lie in a shape, and what its words say."""

    digits: dict[str, tuple[int, int]]
    words: dict[str, str]

    @property
    def dated(self) -> bool:
        return not self.digits.keys().isdisjoint(("year", "first", "day"))

    @property
    def timed(self) -> bool:
        return "hour" in self.digits


@attrs.frozen(eq=False)
class Moments:
    wall: Seconds
    offset: Seconds  # NO_OFFSET where the text has none
    rest: NDArray[np.float64] | None = None  # the part of a second that rounding took off `wall`


@attrs.frozen(eq=False)
class Parsed:
    start: Moments
    end: Moments | None = None
    length: str | None = None  # "day" or "month" if no text has anything finer
    has_24: bool = False
    zone: str | None = None  # the word for a region that follows every stamp
    yearless: bool = False  # the dates are put in the `stand_in_year`
    repeated: NDArray[np.bool_] | None = None  # rows marked as the second of an hour that comes twice

    def moved(self, seconds: int | Seconds) -> Parsed:
        end = self.end and attrs.evolve(self.end, wall=self.end.wall + seconds)
        return attrs.evolve(self, start=attrs.evolve(self.start, wall=self.start.wall + seconds), end=end)


class Unreadable(Exception):
    """The row of a text that is no date."""


class Ambiguous(Exception):
    """The row of a date whose day and month could be swapped, and whether its year could be too."""


def _month(name: str) -> int:
    plain = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    found = [n for n, names in enumerate(_MONTH_NAMES, 1) if any(w.startswith(plain) for w in names.split())]
    return found[0] if len(found) == 1 and len(plain) >= 3 else 0


def _fields(*matches: re.Match[str]) -> DatePattern | None:
    found = [
        (name, text, match.span(name))
        for match in matches
        for name, text in match.groupdict().items()
        if text
    ]
    words = {name: text for name, text, _ in found if text[0] != "0"}
    if "name" in words and not _month(words["name"]):
        return None
    return DatePattern({name: span for name, text, span in found if text[0] == "0"}, words)


def _clock(shape: str, start: int, end: int) -> re.Match[str] | None:
    return next(filter(None, (re.compile(clock).fullmatch(shape, start, end) for clock in _CLOCKS)), None)


def _point(shape: str, start: int, end: int) -> DatePattern | None:
    for pattern in _DATES:
        if date := re.compile(_WEEKDAY + pattern + "(?!0)").match(shape, start, end):
            if date.end() == end:
                return _fields(date)
            joint = _DATE_TO_CLOCK.match(shape, date.end(), end)
            if clock := _clock(shape, joint.end() if joint else date.end(), end):
                return _fields(date, clock)
    for pattern in _YEARLESS:
        date = re.compile(_WEEKDAY + pattern + ",? +").match(shape, start, end)
        clock = date and _clock(shape, date.end(), end)
        if date and clock and (":" in clock[0] or clock["half"]) and (found := _fields(date, clock)):
            return found
    for pattern in (_COMPACT, *_MONTHS):
        if whole := re.compile(pattern).fullmatch(shape, start, end):
            return _fields(whole)
    clock = _clock(shape, start, end)
    return _fields(clock) if clock else None


@functools.lru_cache(maxsize=4096)
def points_of(shape: str) -> tuple[DatePattern, ...]:
    """One point, the two ends of an interval, or nothing if the shape is no date or time."""
    lowered = re.sub(r"\s", " ", shape.lower())
    if len(shape) > _LONGEST or len(lowered) != len(shape) or "0" not in shape:
        return ()
    start, end = len(lowered) - len(lowered.lstrip(" '")), len(lowered.rstrip())
    if not _INTERVAL_OR_OFFSET.fullmatch(" " + lowered[start:end]) and (
        single := _point(lowered, start, end)
    ):
        return (single,)
    for between in _BETWEEN.finditer(lowered, start, end):
        first = _point(lowered, start, between.start())
        second = first and _point(lowered, between.end(), end)
        if first and second and (first.timed == second.timed) and (first.dated or not second.dated):
            return first, second
    return ()


def could_be_stamp(cell: str) -> bool:
    """Quick to refuse, so that plain headers do not pay for compiling the patterns."""
    shape = cell.translate(ZEROED)
    return (
        "0" in shape and not re.match(r"\s*[^\W\d]\w*\s*$|\s*[^\W\d]{11}", shape) and bool(points_of(shape))
    )


def is_day_without_year(cell: str) -> bool:
    """Such as `06/13` or `13 Jun`, but not `13-14`, which is rather an hour."""
    points = points_of(cell.strip().translate(ZEROED) + " 0:00")
    is_yearless = len(points) == 1 and points[0].digits.keys().isdisjoint(("year", "third"))
    return is_yearless and points[0].dated and points[0].words.get("mark") != "-"


class _Columns(collections.defaultdict[str, NDArray[np.int16]]):
    """The fields of one end of every row, by name."""

    def __init__(self, rows: int) -> None:
        super().__init__(lambda: np.zeros(rows, dtype=np.int16))

    def read(self, point: DatePattern, rows: Rows, codes: NDArray[np.uint8], starts: Seconds) -> None:
        for name, (first, stop) in point.digits.items():
            value = np.zeros(len(starts), dtype=np.int16)
            for position in range(first, stop):
                value = value * 10 + (codes[position:][starts] - ord("0"))
            self[name][rows] = value * 10 ** (3 - stop + first) if name == "fraction" else value
        words, digits = point.words, point.digits
        year = digits.get("year") or digits.get("third") or (0, 0)
        fixed = {
            "dated": point.dated,
            "timed": point.timed,
            "short_year": year[1] - year[0] == 2,
            "unordered": "first" in digits,
            "yearless": point.dated and year == (0, 0),
            "repeated": "repeated" in words,
            "dotted": words.get("mark") == ".",
            "dashed": words.get("mark") == "-",
            "monthly": "year" in digits and "day" not in digits,
            "half": {"a": 1, "p": 2}.get(words.get("half", ""), 0),
            "zoned": words.get("zone") in HOURS_AHEAD or "sign" in words,
            "sign": {"+": 1, "-": -1}.get(words.get("sign", ""), 0),
            "ahead": 0 if "sign" in words else HOURS_AHEAD.get(words.get("zone", ""), 0),
        }
        if "name" in words:
            fixed["month"] = _month(words["name"])
        for name, constant in fixed.items():
            self[name][rows] = constant


def _by_shape(zeroed: str, count: int) -> dict[str, Rows]:
    """The rows of each shape, in the order in which the shapes first come."""
    first = zeroed[: zeroed.index(JOINT) + 1]
    if len(first) * count == len(zeroed) and zeroed == first * count:
        return {first[:-1]: slice(None)}
    shapes = zeroed.split(JOINT)[:-1]
    numbering = {shape: number for number, shape in enumerate(dict.fromkeys(shapes))}
    numbers = np.fromiter(map(numbering.__getitem__, shapes), np.int64, count)
    groups = np.split(np.argsort(numbers, kind="stable"), np.cumsum(np.bincount(numbers))[:-1])
    return dict(zip(numbering, groups, strict=True))


def parse_dates(texts: list[str], order: str | None) -> Parsed:
    joined = JOINT.join(texts) + JOINT
    shapes = _by_shape(joined.translate(ZEROED), len(texts))
    codes = np.frombuffer(joined.encode("latin-1", "replace"), dtype=np.uint8)
    starts = np.concatenate([[0], np.flatnonzero(codes == 0)[:-1] + 1])
    ends = [_Columns(len(texts)) for _ in points_of(next(iter(shapes)))]
    for shape, rows in shapes.items():
        points = points_of(shape)
        if not points or not points[0].dated or len(points) != len(ends):
            raise Unreadable(int(np.arange(len(texts))[rows][0]))
        for fields, point in zip(ends, points, strict=True):
            fields.read(point, rows, codes, starts[rows])
    zone = _share_zone(ends, [points_of(shape) for shape in shapes])
    order = order or _order(ends)
    start, *rest = (_moments(fields, order) for fields in ends)
    length = None if ends[0]["timed"].any() else "month" if ends[0]["monthly"].all() else "day"
    yearless, repeated = ends[0]["yearless"] > 0, ends[0]["repeated"] > 0
    if yearless.any() != yearless.all():
        raise Unreadable(int(np.argmax(yearless != yearless[0])))
    parsed = Parsed(start, None, length, False, zone, bool(yearless[0]), repeated if repeated.any() else None)
    if not rest:
        return attrs.evolve(parsed, has_24=bool((ends[0]["hour"] == 24).any()))
    if all(map(_INTERVAL_OR_OFFSET.fullmatch, shapes)) and _is_offset(start.wall, rest[0].wall):
        return Parsed(Moments(start.wall, -rest[0].wall))
    wall = np.where(ends[1]["dated"], rest[0].wall, end_of_day_clock(start.wall, rest[0].wall))
    return attrs.evolve(parsed, end=Moments(wall, rest[0].offset))


def _share_zone(ends: list[_Columns], shapes: list[tuple[DatePattern, ...]]) -> str | None:
    """A zone after an interval holds for its start too. Gives the region that every row names, if any."""
    labels = {point.words.get("sign") or point.words.get("zone") for points in shapes for point in points}
    closing = {points[-1].words.get("zone") for points in shapes}
    if len(closing) == 1 and labels - {None} == closing and (region := closing.pop()) in _REGIONS:
        for fields in ends:
            fields["zoned"][:] = 0
        return region
    if len(ends) == 2 and ends[1]["zoned"].all() and not ends[0]["zoned"].any():
        ends[0].update(
            {name: ends[1][name] for name in ("zoned", "ahead", "sign", "zone_hour", "zone_minute")}
        )
    return None


def _is_offset(starts: Seconds, clocks: Seconds) -> bool:
    return bool(np.ptp(clocks) <= HOUR and clocks.max() <= 12 * HOUR and np.ptp((clocks - starts) % DAY) > 0)


def end_of_day_clock(starts: Seconds, clocks: Seconds) -> Seconds:
    """The end of an interval that is given as a time of day. Only a clock set back ends before it starts."""
    ends = starts - starts % DAY + clocks
    return np.where((ends < starts - HOUR) | ((ends == starts) & (clocks == 0)), ends + DAY, ends)


def _order(ends: list[_Columns]) -> str:
    """Day or month first, from the dates that can only be one of the two."""
    fields = ends[0]
    open_rows = np.flatnonzero(fields["unordered"])
    if not len(open_rows) or fields["dotted"][open_rows].all():
        return "day_first"
    if (fields["dashed"] & fields["short_year"])[open_rows].any() and fields["third"].max() <= 31:
        raise Ambiguous(int(open_rows[0]), True)
    day_first, month_first = (
        sum(int((end[name] > 12).sum()) for end in ends) for name in ("first", "second")
    )
    if day_first or month_first:
        return "day_first" if day_first >= month_first else "month_first"
    differing = np.flatnonzero(np.any([end["first"] != end["second"] for end in ends], axis=0))
    if len(differing):
        raise Ambiguous(int(differing[0]), False)
    return "day_first"


def _moments(fields: _Columns, order: str) -> Moments:
    names = {"day_first": "day month year", "month_first": "month day year", "year_first": "year month day"}
    for name, position in zip(names[order].split(), ("first", "second", "third"), strict=True):
        fields[name] = np.where(fields["unordered"], fields[position], fields[name])
    year = fields["year"] + fields["short_year"] * np.where(fields["year"] < 70, 2000, 1900)
    if fields["yearless"].any():
        year = np.where(fields["yearless"], stand_in_year(fields["month"], fields["day"]), year)
    midnight, real = calendar_days(year.astype(np.int64), fields["month"], fields["day"] + fields["monthly"])
    hour, half = fields["hour"], fields["half"]
    minutes = np.where(half, hour % 12 + 12 * (half - 1), hour) * 60 + fields["minute"]
    clock = minutes.astype(np.int64) * 60 + fields["seconds"]
    ahead = fields["ahead"] * 60 + fields["sign"] * (fields["zone_hour"] * 60 + fields["zone_minute"])
    offset = ahead.astype(np.int64) * 60
    fits = (real | (fields["dated"] == 0)) & (clock <= DAY) & ((half == 0) | (hour <= 12))
    fits &= (fields["minute"] < 60) & (fields["seconds"] <= 60) & (np.abs(offset) <= 14 * HOUR)
    if not fits.all():
        raise Unreadable(int(np.argmin(fits)))
    up = fields["fraction"] >= 500
    rest = fields["fraction"] / 1000 - up if fields["fraction"].any() else None
    return Moments(
        midnight * fields["dated"] + clock + up, np.where(fields["zoned"], offset, NO_OFFSET), rest
    )
