"""One value a step from a column of a table."""

from __future__ import annotations

import re

import attrs
import numpy as np

from hubdsl.data.calendar.horizon import Floats, Horizon
from hubdsl.data.cells.day_columns import is_row_a_day
from hubdsl.data.cells.headers import find_column
from hubdsl.data.cells.kinds import Kind, kind
from hubdsl.data.cells.numbers import column_numbers
from hubdsl.data.cells.table import Table, shown
from hubdsl.data.options import Holds
from hubdsl.data.reading import located
from hubdsl.data.time.by_order import in_order
from hubdsl.data.time.time_columns import has_stamps
from hubdsl.diagnostics import Diagnostic, ModelError, Span, error, note


@attrs.frozen(eq=False)
class Aligned:
    values: Floats
    unit: str | None  # as the file states it
    diagnostics: tuple[Diagnostic, ...]


def column_values(table: Table, header: str, horizon: Horizon, span: Span | None) -> Aligned:
    with located(span), np.errstate(over="ignore", invalid="ignore"):
        column = find_column(table, header)
        if table.across and column < len(table.headers) - 1:
            message = f"`{shown(header)}` does not run across the rows of {table.name}"
            message += f", as `{shown(table.headers[-1])}` does"
            raise ModelError(
                error(message, hint="for a value a day, declare the file again without `across`")
            )
        numbers, holds = column_numbers(table, column), what_it_holds(table, column)
        remarks = [*table.diagnostics, *numbers.diagnostics]
        dated = horizon.dated and table.options.time != ()
        if dated and not has_stamps(table):
            if table.rows != horizon.steps + (holds == "readings") or _may_hold_times(table):
                raise ModelError(_no_stamps(table, horizon.steps))
            dated = False
            remarks.append(note(f"{table.name} has no stamps, so its rows are taken in order"))
        if dated:
            from hubdsl.data.time.by_time import by_stamp  # an undated model starts sooner without it

            values, more = by_stamp(table, column, numbers, horizon, holds)
        else:
            values, more = in_order(table, column, numbers, horizon, holds)
        if not np.isfinite(values).all():
            raise ModelError(error(f"the numbers in column `{shown(header)}` of {table.name} are too large"))
    unit = numbers.unit or table.units[column]
    return Aligned(values, f"{unit}/h" if unit and holds != "rates" else unit, (*remarks, *more))


def what_it_holds(table: Table, column: int) -> Holds:
    def applies(option: bool | tuple[str, ...] | None) -> bool:
        if isinstance(option, tuple):
            return column in [find_column(table, name) for name in option]
        return bool(option)

    amounts, readings = applies(table.options.energy), applies(table.options.cumulative)
    return "readings" if readings else "amounts" if amounts else "rates"


def _no_stamps(table: Table, steps: int) -> Diagnostic:
    message = (
        f"no dates were found in {table.name}, so {table.rows:,} rows cannot be matched to {steps:,} steps"
    )
    hint = '`time = "..."` names the column with the stamps, and `time = [...]` several'
    if not is_row_a_day(table.headers) and table.rows >= steps:
        hint += "; if the first row is the first step and each row is one step, say `time = none`"
    return error(message, hint=hint)


def _may_hold_times(table: Table) -> bool:
    """Stamps in a form that is not understood must not be passed over."""
    firsts = [table.cell(0, column) for column in range(len(table.headers))]
    return any(kind(cell) in (Kind.TEXT, Kind.STAMP) and re.search(r"\d\D+\d", cell) for cell in firsts)
