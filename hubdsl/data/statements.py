"""What a file says of itself in the lines around its table: its zone, its stamps and its units."""

from __future__ import annotations

import itertools
import re

import attrs

from hubdsl.data.calendar.zone_words import StatedZone, zone_in
from hubdsl.data.calendar.zones import HOUR, offset_text
from hubdsl.data.cells.headers import END_PHRASE, VALUE_NAME, unit_of_cell
from hubdsl.data.cells.table import Table

_LONGEST_LINE, _MOST_LINES = 2000, 400
_ABOUT_ZONES = re.compile(
    r"time[ _]?(?:zone|reference|base|basis|standard|system|stamps?)|\b(?:times?|hours|dates) (?:are|is|in)\b"
    r"|\bzeit(?:zone|bezug|basis|stempel|angaben?|en)?\b|uhrzeit|\bstunde\b"
    r"|fuseau|fuso|zona horaria|tijdzone|\btz\b",
    re.I,
)
# These name a zone in any line. `UT` may be Utah, and `EST` Estonia.
_PLAINLY_A_ZONE = re.compile(r"\b(?:UTC|GMT|MES?Z)\b|(?i:\b(?:universal|prevailing|standard) time\b)")
_A_MOMENT = re.compile(r"(?<![-+0-9])[0-9]{1,2}:[0-9]{2}|[0-9]{1,4}[-./][0-9]{1,2}[-./][0-9]{2,4}")
_ABOUT_THE_EXPORT = re.compile(r"generated|created|exported|downloaded|updated|erstellt|exportiert", re.I)
_ZONE_LABEL = re.compile(
    r"\W*(?:(?:time[ _]?zone|zeitzone|tz)(?:[ _]offset)?"
    r"|(?:utc|gmt)[ _]?offset|offset (?:to|from) (?:utc|gmt))"
    r"(?: ?[(\[]\w+[)\]])? ?[:=,;][ ,;]*(?P<zone>[^ ,;].*?)[ ,;]*",
    re.I,
)
_OFFSET = re.compile(r"(?P<sign>[-+]?)(?P<hours>[0-9]{1,5}(?:[.,][0-9]+)?)(?::(?P<minutes>[0-5][0-9]))? ?h?")
_ABOUT_STARTS = re.compile(r"\b(?:start|begin|anfang|d[eé]but|in[ií]cio|not\b|nicht\b)", re.I)


def title_lines(table: Table) -> list[str]:
    """The lines above the header, with `;` between cells, and then `name=value` for a cell over another."""
    titles = [[cell.strip() for cell in cells[:100]] for _, cells in table.titles[:_MOST_LINES]]
    pairs = [
        f"{name}={value}"
        for names, values in itertools.pairwise(titles)
        if len(names) > 1
        for name, value in zip(names, values, strict=False)
    ]
    return [line[:_LONGEST_LINE] for line in (*map(";".join, titles), *pairs)]


def with_statements(table: Table) -> Table:
    lines = [",".join(cells)[:_LONGEST_LINE] for _, cells in (*table.titles[:_MOST_LINES], *table.footer)]
    if not lines:
        return table
    stated = next(filter(None, map(_zone_stated_in, lines)), None)
    # `End of period;31.01.2025` is about the report, and so is `End of period` above a date.
    dated = {line.partition("=")[0] for line in title_lines(table) if "=" in line and _A_MOMENT.search(line)}
    ends = any(
        END_PHRASE.search(line)
        and not re.search(r"[0-9][-./][0-9]+[-./][0-9]", line)
        and not _ABOUT_STARTS.search(line)
        and not any(END_PHRASE.search(name) and name in line for name in dated)
        for line in lines
    )
    legend = _legend(table, lines)
    units = tuple(unit or legend.get(header) for header, unit in zip(table.headers, table.units, strict=True))
    mention = (
        None if stated else next(filter(None, map(_zone_mentioned_in, (*lines, *title_lines(table)))), None)
    )
    return attrs.evolve(table, units=units, stated_zone=stated, zone_mention=mention, states_ends=ends)


def _zone_stated_in(line: str) -> StatedZone | None:
    if about := _ABOUT_ZONES.search(line):
        before, line = line[: about.start()], line[about.end() :]
        is_label = re.search("zone|fus", about[0], re.I)
        if not is_label and (_A_MOMENT.search(line) or _ABOUT_THE_EXPORT.search(before)):
            return None
    elif not _PLAINLY_A_ZONE.search(line) or _A_MOMENT.search(line) or _ABOUT_THE_EXPORT.search(line):
        return None
    zone = zone_in(re.sub(r"^\W*?(?=[-+][0-9:]+\W*$)", "UTC", line[:200]))  # a bare offset is from UTC
    # As in "local time, not UTC" and "offset to UTC".
    beside = re.search(r"\b(?:lo[ck]al|orts|offset|differen|not\b|nicht\b)", line, re.I)
    return None if beside and zone == StatedZone("UTC") and "_time in" not in line else zone


def _zone_mentioned_in(line: str) -> tuple[str, StatedZone | None] | None:
    """A zone that may be the place's, or that of a date in the title, and not the stamps'."""
    if _ABOUT_THE_EXPORT.search(line):
        return None
    if label := _ZONE_LABEL.fullmatch(line[:200]):
        if offset := _OFFSET.fullmatch(label["zone"]):
            hours = float(offset["hours"].replace(",", ".")) + float(offset["minutes"] or 0) / 60
            seconds = round(hours * HOUR) * (-1 if offset["sign"] == "-" else 1)
            return line, StatedZone("UTC" + offset_text(seconds)) if hours <= 14 else None
        return None if re.search("lo[ck]al|orts", label["zone"], re.I) else (line, None)
    bracketed = re.findall(r"[(\[]([^()\[\]]{3,40})[)\]]", line)
    zone = next(filter(None, map(zone_in, bracketed)), None)
    return (line, zone) if zone and zone.name else None


def _legend(table: Table, lines: list[str]) -> dict[str, str | None]:
    """Units by header, from `P: PV system power (W)`, `# Units: electricity in kW`, or `Unit` over `W`."""
    legend: dict[str, str | None] = {}
    for line in lines:
        if found := re.fullmatch(r"([^:]+): .*(\([^()]*\))\W*", line[:300]):
            legend[found[1]] = unit_of_cell(found[2])
        if line.startswith("# Units:"):
            legend |= {name: unit_of_cell(unit) for name, unit in re.findall(r"(\w+) in ([^,]+)", line)}
    values = (
        table.headers[1:] if len(table.headers) == 2 else list(filter(VALUE_NAME.fullmatch, table.headers))
    )
    for line in title_lines(table) if len(values) == 1 else ():
        if found := re.fullmatch(r"(?:unit[eé]?|einheit) ?[:;=]+ ?([^;]+);*", line, re.I):
            legend[values[0]] = legend.get(values[0]) or unit_of_cell(found[1])
    return legend
