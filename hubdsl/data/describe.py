"""How a file was read, for `hubdsl data`."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import attrs
import numpy as np

from hubdsl.data.calendar import zones
from hubdsl.data.calendar.months import month_of
from hubdsl.data.calendar.zones import HOUR
from hubdsl.data.cells.dates import NO_OFFSET
from hubdsl.data.cells.day_columns import has_row_a_day
from hubdsl.data.cells.numbers import column_numbers
from hubdsl.data.cells.table import Table, shown
from hubdsl.data.options import SEPARATORS
from hubdsl.data.time.align import what_it_holds
from hubdsl.data.time.counters import doubt_of_readings
from hubdsl.data.time.intervals import Intervals, row_intervals
from hubdsl.data.time.long_tables import period_column, period_hint, series_hint, series_keys
from hubdsl.data.time.stamps import read_stamps
from hubdsl.data.time.summer_time import no_such_time, numbers_in_row
from hubdsl.data.time.time_columns import has_stamps
from hubdsl.data.time.typical_year import over_years
from hubdsl.diagnostics import Diagnostic, ModelError, note, warning
from hubdsl.text import counted

_LISTED = 5
_FIRST_STEP = np.array([0, HOUR]) + 1735689600  # of a horizon in 2025, where a table needs one
_YEAR_2001 = (978307200, 1009843200)


def describe(table: Table, zone: str | None = None) -> dict[str, Any]:
    """What cannot be read is reported among the `diagnostics`, beside all that can."""
    if zone is not None:
        zones.check_zone(zone, None)
    remarks = list(table.diagnostics)
    time_columns: tuple[int, ...] = ()
    time, skipped, order = None, np.array([], dtype=np.intp), np.arange(table.rows)
    try:
        if table.options.time != () and has_stamps(table):
            time_columns = read_stamps(table).columns
            time, skipped, order = _time(table, zone, remarks)
    except ModelError as failure:
        remarks += failure.diagnostics
    marks: set[str] = set()
    columns = [
        _column(table, column, column in time_columns, skipped, marks, remarks)
        for column in range(len(table.headers))
    ]
    if has_row_a_day(table):
        hint = '`across = "name"` reads its intervals as one series'
        remarks.append(note(f"{table.name} has a row a day and a column for each interval", hint=hint))
    else:
        remarks += _doubts_of_readings(table, columns, order)
    separator = {mark: word for word, mark in SEPARATORS.items()}.get(table.separator or "", table.separator)
    return {
        "file": table.name,
        "format": table.format,
        "publisher": table.conventions.publisher,
        "sheet": table.sheet,
        "encoding": table.encoding,
        "separator": None if table.separator is None else separator,
        "decimal": " and ".join(sorted(marks)) or None,
        "header_line": table.header_line,
        "footer_line": table.footer_line,
        "rows": table.rows,
        "time": time,
        "columns": columns,
        "diagnostics": [remark.to_dict() for remark in dict.fromkeys(remarks)],
    }


def _doubts_of_readings(
    table: Table, columns: list[dict[str, Any]], order: np.ndarray
) -> Iterator[Diagnostic]:
    for column, about in enumerate(columns):
        if about["kind"] == "number" and what_it_holds(table, column) != "readings":
            values, amounts = (
                column_numbers(table, column).values[order],
                what_it_holds(table, column) == "amounts",
            )
            yield from doubt_of_readings(table, column, values, about["unit"], amounts)


def _time(
    table: Table, zone: str | None, remarks: list[Diagnostic]
) -> tuple[dict[str, Any], np.ndarray, np.ndarray]:
    """The facts about time, the rows that the clocks skip, and the others in the order of time."""
    stamps = read_stamps(table)
    carried = stamps.parsed.start.offset[stamps.parsed.start.offset != NO_OFFSET]
    zone = zone or table.options.zone or (stamps.zone.name if stamps.zone else None)
    if zone is None and len(carried):
        zone = "UTC" + zones.offset_text(int(carried[0])) if carried.any() and not np.ptp(carried) else "UTC"
    readings = table.options.cumulative is True
    intervals = row_intervals(table, zone, _FIRST_STEP, "readings" if readings else "rates")
    remarks += intervals.diagnostics
    remarks += [
        no_such_time(table, int(row), zone, "warning")
        for row in intervals.skipped[:1]
        if numbers_in_row(table, int(row))
    ]
    if (counter := period_column(table)) is not None:
        remarks.append(warning(f"{table.name} has many rows for each day", hint=period_hint(table, counter)))
    if keys := series_keys(table):
        message = f"{table.name} holds several series"
        remarks.append(warning(message, hint=series_hint(table, keys)))
    order = intervals.rows
    zone = zone if (stamps.parsed.start.offset != NO_OFFSET).all() else intervals.zone or zone
    if stamps.typical:
        intervals = _in_one_year(table, intervals)

    def text(instant: int) -> str:
        return zones.instant_text(instant, zone)[5 if stamps.typical else 0 :]

    starts, ends = intervals.starts, np.maximum.accumulate(intervals.ends)
    holes, repeats = np.flatnonzero(starts[1:] > ends[:-1]), np.flatnonzero(starts[1:] < ends[:-1])
    lengths, counts = np.unique(intervals.ends - starts, return_counts=True)
    time = {
        "columns": [table.headers[column] for column in stamps.columns],
        "zone": zone,
        "stamps": stamps.marks,
        "typical": stamps.typical,
        "start": text(starts[0]),
        "end": text(ends[-1]),
        "steps": [
            zones.length_text(round(length, 3))
            for length in lengths[np.argsort(-counts, kind="stable")][:_LISTED]
        ],
        "holes": len(holes),
        "first_holes": [[text(ends[index]), text(starts[index + 1])] for index in holes[:_LISTED]],
        "repeats": len(repeats),
        "first_repeats": [text(starts[index + 1]) for index in repeats[:_LISTED]],
        "skipped_by_clocks": len(intervals.skipped),
    }
    return time, intervals.skipped, order


def _in_one_year(table: Table, intervals: Intervals) -> Intervals:
    laid = over_years(table, intervals, *_YEAR_2001)
    kept = month_of(zones.to_wall(laid.starts, laid.zone)) // 12 == 2001 - 1970
    return attrs.evolve(laid, starts=laid.starts[kept], ends=laid.ends[kept]) if kept.any() else intervals


def _column(
    table: Table, column: int, is_time: bool, skipped: np.ndarray, marks: set[str], remarks: list[Diagnostic]
) -> dict[str, Any]:
    about: dict[str, Any] = {"name": table.headers[column], "kind": "time", "unit": table.units[column]}
    about |= dict.fromkeys(["min", "mean", "max", "gaps", "unreadable", "first_gap"])
    if is_time:
        return about | {"unit": None}
    try:
        numbers = column_numbers(table, column)
    except ModelError as failure:
        remarks += failure.diagnostics
        return about | {"kind": "ambiguous"}
    known = numbers.values[~np.isnan(numbers.values)]
    if numbers.unreadable.sum() > len(known):
        return about | {"kind": "text", "unit": None}
    remarks += numbers.diagnostics
    marks.update(numbers.decimal or "")
    absent = np.isnan(numbers.values)
    absent[skipped] = False
    about |= {
        "kind": "number" if len(known) else "empty",
        "unit": numbers.unit or table.units[column],
        "gaps": int((absent & ~numbers.unreadable).sum()),
        "unreadable": int(numbers.unreadable.sum()),
        "first_gap": table.row_name(int(np.argmax(absent))) if absent.any() else None,
    }
    if len(known):
        with np.errstate(over="ignore"):
            mean = np.clip((known / len(known)).sum(), known.min(), known.max())
        about |= {"min": float(known.min()), "mean": float(mean), "max": float(known.max())}
    return about


def describe_text(description: dict[str, Any]) -> str:
    line = "line" if description["encoding"] else "row"
    facts = {
        "format": description["format"]
        + (f", from {description['publisher']}" if description["publisher"] else ""),
        "sheet": description["sheet"],
        "encoding": description["encoding"],
        "separator": description["separator"],
        "decimal mark": description["decimal"]
        and description["decimal"].replace(",", "comma").replace(".", "point"),
        "header": description["header_line"] and f"{line} {description['header_line']}",
        "footer": description["footer_line"] and f"from {line} {description['footer_line']}",
        "rows": f"{description['rows']:,}",
        **_time_facts(description["time"]),
    }
    lines = [
        description["file"],
        *(f"  {name:<14}{shown(fact, 400)}" for name, fact in facts.items() if fact),
        "",
    ]
    cells = [["column", "unit", "min", "mean", "max", "gaps"], *map(_column_cells, description["columns"])]
    widths = [max(len(row[index]) for row in cells) for index in range(5)]
    for row in cells:
        padded = [
            cell.ljust(w) if n < 2 else cell.rjust(w)
            for n, (cell, w) in enumerate(zip(row, widths, strict=False))
        ]
        lines.append("  ".join(["", *padded, row[5]]).rstrip())
    for remark in description["diagnostics"]:
        lines += ["", f"{remark['severity']}: {remark['message']}"]
        lines += [f"  hint: {remark['hint']}"] if remark["hint"] else []
    if description.get("model"):
        lines += ["", "# To paste into a model:", *description["model"]]
    return "\n".join(lines)


def _time_facts(time: dict[str, Any] | None) -> dict[str, str | None]:
    if time is None:
        return {"time": "no stamps were read"}

    def some(count: int, texts: list[str]) -> str:
        return "; ".join(texts) + (f"; and {count - len(texts):,} more" if count > len(texts) else "")

    irregular = time["holes"] or time["repeats"]
    return {
        "time": f"{time['start']} to {time['end']}" + (", of any year" if time["typical"] else ""),
        "step": ", ".join(time["steps"])
        + (f"; stamps mark the {time['stamps']}" if time["stamps"] != "start" else ""),
        "zone": time["zone"]
        or "not stated" + ("; for local time with clock changes, give the `zone`" * bool(irregular)),
        "missing rows": some(time["holes"], [" to ".join(hole) for hole in time["first_holes"]]) or "none",
        "repeated": some(time["repeats"], time["first_repeats"]),
        "skipped": time["skipped_by_clocks"]
        and f"{counted(time['skipped_by_clocks'], 'row')} in hours that the clocks skip",
    }


def _column_cells(column: dict[str, Any]) -> list[str]:
    figures = ["" if column[key] is None else f"{column[key]:.6g}" for key in ("min", "mean", "max")]
    gaps = f"({column['kind']})"
    if column["kind"] == "number":
        gaps = f"{column['gaps']:,}" + (
            f", and {column['unreadable']:,} unreadable" if column["unreadable"] else ""
        )
        gaps += f" (first in {column['first_gap']})" if column["first_gap"] else ""
    return [shown(column["name"], 100), column["unit"] or "", *figures, gaps]
