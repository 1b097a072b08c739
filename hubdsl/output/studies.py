"""Fronts, sweeps and ranges as the command line prints them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from hubdsl.output.key_figures import Listing
from hubdsl.output.numbers import aligned, distinguished, percent, quantity, with_unit
from hubdsl.output.summary import listing_text
from hubdsl.studies.records import Front, Ranges, StudyColumn, Sweep
from hubdsl.text import counted

_MOST_COLUMNS = 8  # of figures in a terminal
_MOST_REASONS = 10
_RULES = {"fuzzy": "its lowest grade is the highest", "ideal": "it is the nearest to the ideal"}
_CUT_SHORT = "The run was cut short: points are missing, or not proven within the gap."


def _cells(values: Sequence[Any]) -> list[str]:
    return list(map(str, values)) if any(isinstance(v, str) for v in values) else distinguished(values)


def _table(title: str, labels: Sequence[str], columns: Sequence[StudyColumn], texts: int = 0) -> str:
    rows = [list(row) for row in zip(labels, *(_cells(column.values) for column in columns), strict=True)]
    headings = [with_unit(column.name, column.unit) for column in columns]
    return listing_text(Listing(title, headings, rows, labels=1 + texts))


def _numbered(count: int) -> list[str]:
    return [str(number) for number in range(1, count + 1)]


def _more(hidden: int) -> list[str]:
    return [f"({counted(hidden, 'more column')} with --out or --json)"] if hidden > 0 else []


def front_text(front: Front) -> str:
    *figures, status, _ = front._columns()
    shown = figures[: max(_MOST_COLUMNS, len(front.objectives))]
    marks = ["<- chosen" if index == front.chosen else "" for index in range(len(front.front))]
    columns = [*shown, *([status] if set(front.statuses) != {"optimal"} else []), StudyColumn("", "", marks)]
    known = {name: row for name, row in zip(front.objectives, front.payoff, strict=True) if row}
    payoff = [
        StudyColumn(name, unit, [row[place] for row in known.values()])
        for place, (name, unit) in enumerate(zip(front.objectives, front.units, strict=True))
    ]
    chosen = zip(front.objectives, front.front[front.chosen], front.units, strict=True)
    values = ", ".join(f"{name} = {quantity(value, unit, 6)}" for name, value, unit in chosen)
    remark = f"Point {front.chosen + 1} is the compromise ({_RULES[front.compromise]}): {values}"
    if len(front.front) == 1 and front.complete:
        remark = f"The objectives do not conflict: {values}"
    return "\n\n".join(
        [
            _table("Payoff", [f"best {name}" for name in known], payoff),
            "\n".join([_table("Point", _numbered(len(marks)), columns), *_more(len(figures) - len(shown))]),
            "\n".join([remark, *_counts(front), *([] if front.complete else [_CUT_SHORT])]),
        ]
    )


def _counts(front: Front) -> list[str]:
    told = [f"{count} {fate}" for fate, count in front.counts.items() if count]
    return (
        [f"Of the grid's points: {', '.join(told)}."] if len(told) > 1 or front.counts.get("resumed") else []
    )


def sweep_text(sweep: Sweep) -> str:
    *columns, _, _ = sweep._columns()
    shown = columns[: len(sweep.parameters) + 1 + _MOST_COLUMNS]
    table = "\n".join(
        [_table("Point", _numbered(len(sweep.values)), shown), *_more(len(columns) - len(shown))]
    )
    reasons: dict[str, list[int]] = {}
    for number, said in enumerate(sweep.diagnostics, 1):
        if said:
            place = f" ({said[0].labels[0].span})" if said[0].labels else ""
            prefix = "warning: " if said[0].severity == "warning" else ""
            reasons.setdefault(prefix + said[0].message + place, []).append(number)
    lines = [f"{_points(numbers)}: {reason}" for reason, numbers in list(reasons.items())[:_MOST_REASONS]]
    lines = [line if line.isprintable() else ascii(line)[1:-1] for line in lines]
    if len(reasons) > _MOST_REASONS:
        lines.append(f"… and {len(reasons) - _MOST_REASONS} more reasons with --out or --json")
    if "infeasible" in sweep.statuses or "unbounded" in sweep.statuses:
        lines.append("For the cause, run `hubdsl solve` with the point's values in `--set`.")
    if sweep.resumed:
        lines.append(f"{counted(sweep.resumed, 'point')} resumed from an earlier run.")
    return "\n\n".join(filter(None, [table, "\n".join(lines + ([] if sweep.complete else [_CUT_SHORT]))]))


def _points(numbers: list[int]) -> str:
    more = f" and {len(numbers) - 6} more" if len(numbers) > 6 else ""
    return f"Point{'s' * (len(numbers) > 1)} {', '.join(map(str, numbers[:6]))}{more}"


def ranges_text(ranges: Ranges) -> str:
    optimum, limit = (quantity(value, ranges.unit, 6) for value in (ranges.optimum, ranges.limit))
    heading = (
        f"{ranges.objective} = {optimum} at the optimum, and {limit} within {percent(ranges.within)} of it"
    )
    rows = []
    for row in ranges.sizes:
        cells = ["no limit" if c == "inf" else c for c in aligned((row.least, row.optimal, row.greatest))]
        name = with_unit(f"{row.size} in {row.period}" if row.period else row.size, row.unit)
        rows.append([name, *cells, *([] if ranges.complete else [row.status])])
    headings = ["least", "optimal", "greatest", *([] if ranges.complete else ["status"])]
    return f"{heading}\n\n{listing_text(Listing('Size', headings, rows))}"
