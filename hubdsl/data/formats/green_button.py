"""Green Button XML: an Atom feed whose entries hold blocks of readings, and the types of those readings."""

from __future__ import annotations

import collections
from typing import Any
from xml.parsers import expat

import attrs
import numpy as np

from hubdsl.data.cells.table import Table, shown
from hubdsl.data.formats.channels import Channel, channel_table
from hubdsl.data.formats.layout import Malformed
from hubdsl.data.formats.unpacking import check_cells
from hubdsl.limits import Limits

# Codes of the ESPI standard.
_UNITS = {"72": "Wh", "38": "W", "73": "varh", "63": "var", "71": "VAh", "61": "VA", "31": "J", "42": "m^3"}
_UNITS |= {"119": "ft^3", "128": "gal", "132": "Btu", "169": "therm", "29": "V", "5": "A"}
_DIRECTIONS = {"1": "delivered", "19": "received", "4": "net", "20": "total"}
_TYPE_FIELDS = ("uom", "powerOfTenMultiplier", "flowDirection")
_LATEST = 10**10  # seconds since 1970


@attrs.define(eq=False)
class _FeedEntry:
    links: dict[str, list[str]] = attrs.field(factory=dict)  # by relation
    reading_type: dict[str, str] | None = None
    is_meter_reading: bool = False
    readings: list[tuple[float, float, float, int]] = attrs.field(
        factory=list
    )  # start, duration, value, line


class _Feed:
    """Keeps only what it needs of the elements as they stream by."""

    def __init__(self, name: str, limits: Limits) -> None:
        self.name, self.limits = name, limits
        self.entries = [_FeedEntry()]
        self.path: list[str] = []
        self.text: list[str] = []
        self.reading: dict[str, str] = {}
        self.kept = 0
        self.parser = expat.ParserCreate()
        self.parser.buffer_text = True
        self.parser.StartElementHandler, self.parser.EndElementHandler = self._start, self._end
        self.parser.CharacterDataHandler = self.text.append
        self.parser.StartDoctypeDeclHandler = self._refuse_doctype

    def _refuse_doctype(self, *_: object) -> None:
        """Entities, which can swell or name other files, are declared nowhere else."""
        raise Malformed(self.parser.CurrentLineNumber, "XML with a DOCTYPE is not read", "remove it")

    def _count(self) -> None:
        self.kept += 1
        if not self.kept % 1000:
            check_cells(self.name, self.kept, 0, 4 * self.kept, self.limits)

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        tag, entry = tag.rpartition(":")[2], self.entries[-1]
        self.path.append(tag)
        self.text.clear()
        if len(self.path) > self.limits.nesting:
            self.limits.check("nesting", len(self.path), f"elements inside each other in {self.name}")
        if tag == "entry":
            self.entries.append(_FeedEntry())
            self._count()
        elif tag == "link":
            entry.links.setdefault(attributes.get("rel", ""), []).append(
                attributes.get("href", "").rstrip("/")
            )
            self._count()
        elif tag == "ReadingType":
            entry.reading_type = {}
        elif tag == "MeterReading":
            entry.is_meter_reading = True
        elif tag == "IntervalReading":
            self.reading = {}

    def _end(self, _: str) -> None:
        tag, entry = self.path.pop(), self.entries[-1]
        parent = self.path[-1] if self.path else ""
        if parent == "timePeriod" or (parent, tag) == ("IntervalReading", "value"):
            self.reading[tag] = "".join(self.text).strip()
        elif parent == "ReadingType" and tag in _TYPE_FIELDS and entry.reading_type is not None:
            entry.reading_type[tag] = "".join(self.text).strip()
        elif tag == "IntervalReading":
            entry.readings.append(self._reading())
            self._count()

    def _reading(self) -> tuple[float, float, float, int]:
        line = self.parser.CurrentLineNumber
        try:
            start, duration = float(self.reading["start"]), float(self.reading["duration"])
            if 0 <= start < _LATEST and 0 <= duration < _LATEST:
                return start, duration, float(self.reading.get("value") or "nan"), line
        except (KeyError, ValueError):
            pass
        raise Malformed(line, "a reading needs a start and a duration in seconds, and a number", None)


def is_green_button(text: str) -> bool:
    return text.lstrip().startswith("<") and ("naesb.org/espi" in text or "IntervalReading" in text)


def read_green_button(text: str, limits: Limits, **known: Any) -> Table:
    feed = _Feed(known["name"], limits)
    try:
        feed.parser.Parse(text.lstrip(" "), True)
    except expat.ExpatError as failure:
        raise Malformed(
            failure.lineno, f"the XML is damaged: {expat.ErrorString(failure.code)}", None
        ) from None
    channels = [_channel(kind, blocks) for kind, blocks in _series(feed.entries)]
    channels = [channel for channel in channels if len(channel.starts)]
    seen = collections.Counter[str]()
    for index, channel in enumerate(channels):
        seen[channel.name] += 1
        if seen[channel.name] > 1:
            channels[index] = attrs.evolve(channel, name=f"{channel.name} {seen[channel.name]}")
    return channel_table(channels, "Z", limits, aliases=((), (), *[("value",)] * len(channels)), **known)


def _series(entries: list[_FeedEntry]) -> list[tuple[dict[str, str], list[_FeedEntry]]]:
    """Each type of reading with its blocks. A block links to a meter reading, and that to the type."""
    types = [entry for entry in entries if entry.reading_type is not None]
    type_at = {link: entry for entry in types for link in entry.links.get("self", ())}
    meter_at = {
        link: entry
        for entry in entries
        if entry.is_meter_reading
        for link in (*entry.links.get("related", ()), *entry.links.get("self", ()))
    }
    type_of = {
        meter: next((type_at[link] for link in meter.links.get("related", ()) if link in type_at), None)
        for meter in set(meter_at.values())
    }
    series: dict[tuple[_FeedEntry | None, _FeedEntry], list[_FeedEntry]] = {}
    for block in (entry for entry in entries if entry.readings):
        links = [*block.links.get("up", ()), *block.links.get("self", ())]
        links += [link.partition("/IntervalBlock")[0] for link in links]
        meter = next((meter_at[link] for link in links if link in meter_at), None)
        kind = (meter and type_of[meter]) or (types[0] if len(types) == 1 else None)
        if kind is None and types:
            message = "these readings link to none of the file's types of reading, so their unit is unknown"
            raise Malformed(block.readings[0][3], message, None)
        series.setdefault((meter, kind or entries[0]), []).append(block)
    return [(kind.reading_type or {}, blocks) for (_, kind), blocks in series.items()]


def _channel(kind: dict[str, str], blocks: list[_FeedEntry]) -> Channel:
    readings = np.array([reading for block in blocks for reading in block.readings])
    starts, durations, values, lines = readings[readings[:, 1] >= 1].T
    power = kind.get("powerOfTenMultiplier") or "0"
    if power not in map(str, range(-12, 13)):
        raise Malformed(None, f"`{shown(power)}` is no power of ten for the readings", None)
    scale = 10.0 ** abs(int(power))
    return Channel(
        _DIRECTIONS.get(kind.get("flowDirection", "1"), "value"),
        _UNITS.get(kind.get("uom", "")),
        starts.astype(np.int64),
        (starts + durations).astype(np.int64),
        values * scale if int(power) >= 0 else values / scale,
        lines.astype(np.int64),
    )
