"""A cell of a member's row as a value, and what its header says of its unit."""

from __future__ import annotations

from collections.abc import Sequence

import attrs
import numpy as np

from hubdsl.checker.context import Context
from hubdsl.checker.scope import Scope
from hubdsl.checker.values import Value, fail
from hubdsl.data import members
from hubdsl.data.cells.headers import find_column
from hubdsl.data.cells.numbers import column_numbers
from hubdsl.data.cells.table import Table, shown
from hubdsl.data.reading import located
from hubdsl.diagnostics import Diagnostic, ModelError, Span, did_you_mean, warning
from hubdsl.model.linear import Linear
from hubdsl.model.units import PLAIN, Unit, UnknownUnit, parse_unit
from hubdsl.syntax import tree


@attrs.frozen
class Cell:
    table: Table
    row: int
    column: int
    span: Span  # where the model names it

    @classmethod
    def of(cls, table: Table, row: int, header: str, span: Span) -> Cell:
        try:
            return cls(table, row, find_column(table, header), span)
        except ModelError as failure:
            fault = failure.diagnostics[0]
            fail(fault.message, span, fault.hint, *fault.labels)

    @property
    def text(self) -> str:
        return members.texts(self.table, self.column)[self.row]

    @property
    def is_text(self) -> bool:
        with located(self.span):
            return members.is_text(self.table, self.row, self.column)

    def warn_if_never(self, context: Context, wanted: tree.String) -> None:
        """A text that no row has is probably misspelt."""
        if not wanted.text or members.rows_with(self.table, self.column, wanted.text, is_exact=True):
            return

        def said() -> Diagnostic:
            hint = did_you_mean(wanted.text, set(members.texts(self.table, self.column)))
            return warning(f"no row has `{shown(wanted.text)}` in this column", wanted.span, hint)

        context.say(self.table.remembered(("never", self.column, wanted.span), said))

    def value(self, context: Context) -> Value:
        with located(self.span):
            numbers = column_numbers(self.table, self.column)
        context.diagnostics += numbers.diagnostics
        if (number := members.number(self.table, self.row, self.column)) is None:
            header, text = shown(self.table.headers[self.column]), shown(self.text)
            if self.is_text and text:
                fail(f"the column `{header}` holds `{text}`, where a number is needed", self.span)
            hint = "fill the cell, or give the table the option `gaps = 0`"
            fail(f"the column `{header}` has no value", self.span, hint)
        stated = numbers.unit or self.table.units[self.column]
        linear = Linear({}, np.float64(number))
        return Value(linear, self.span, header_unit=stated, cell_unit=_known_unit(context, stated))


def _known_unit(context: Context, text: str | None) -> Unit | None:
    try:
        return parse_unit(text.replace(" ", ""), context.currency) if text else None
    except UnknownUnit:
        return None


def compare_with_headers(context: Context, scope: Scope, node: tree.Product, values: Sequence[Value]) -> None:
    """Warns of `list.roof * 1 kW` under the header `roof [MW]`. Any other number may be a conversion."""
    pairs = zip(node.operands, values, strict=True)
    numbers = [(operand.value, value.unit) for operand, value in pairs if isinstance(operand, tree.Number)]
    for cell in values:
        if (stated := cell.cell_unit) is None or any(number != 1 and not unit for number, unit in numbers):
            continue
        like = [
            unit for number, unit in numbers if number == 1 and unit and unit.dimension == stated.dimension
        ]
        if like and not any(np.isclose(unit.factor, stated.factor, atol=0) for unit in like):
            message = (
                f"the column's header says {cell.header_unit}, but its numbers are read as {like[0].text}"
            )
            hint = f"if the header is right, write `1 {stated.text}`"
            context.say(warning(message, cell.span, hint), scope)
        elif not like and (lint := unscaled_share(cell)):
            context.say(lint, scope)


def unscaled_share(cell: Value) -> Diagnostic | None:
    """For a cell that is taken as a plain number, though its header says `%`."""
    stated = cell.cell_unit
    if stated is None or stated.dimension != PLAIN or stated.factor == 1:
        return None
    message = f"the column's header says {cell.header_unit}, but its numbers are read as they stand"
    return warning(message, cell.span, f"write `{cell.span.text} * 1{stated.text}`")
