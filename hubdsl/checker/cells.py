"""A cell of a member's row as a value, and what its header says of its unit."""

from __future__ import annotations

import re
from collections.abc import Sequence

import attrs
import numpy as np

from hubdsl.checker.context import Context
from hubdsl.checker.scope import Scope
from hubdsl.checker.trade_units import lint_unit
from hubdsl.checker.values import Value, fail
from hubdsl.data import members
from hubdsl.data.cells.headers import find_column, folded
from hubdsl.data.cells.numbers import column_numbers, read_number
from hubdsl.data.cells.table import Table, shown
from hubdsl.data.reading import located
from hubdsl.diagnostics import Diagnostic, ModelError, Span, did_you_mean, warning
from hubdsl.model.linear import Linear
from hubdsl.model.units import PLAIN, Unit, UnknownUnit, parse_unit
from hubdsl.syntax import tree

_UNIT_CASE = str.maketrans("KH", "kh")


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
        """A text that no row has is probably misspelt, and so is a cell that nearly has it."""
        if self.text != wanted.text and _letters(self.text) == _letters(wanted.text) != "":
            message = f"`{shown(self.text)}` does not count as `{shown(wanted.text)}`"
            hint = "case and signs matter; spell the cell in one way"
            context.say(warning(message, members.row_span(self.table, self.row), hint))
            return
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
        stated = self.table.units[self.column] or numbers.unit
        number = members.number(self.table, self.row, self.column)
        if numbers.unreadable[self.row]:  # it may have another unit than most cells
            number, own = read_number(self.table.cells(self.column)[self.row], numbers.decimal or ".")
            number = number and number * self._conversion(context, own, stated)
        elif number and not np.isnan(numbers.values[self.row]):
            number *= self._conversion(context, numbers.unit or "", stated)
        if number is None:
            header, text = shown(self.table.headers[self.column]), shown(self.text)
            if self.is_text and text:
                fail(f"the column `{header}` holds `{text}`, where a number is needed", self.span)
            hint = "fill the cell, or give the table the option `gaps = 0`"
            fail(f"the column `{header}` has no value", self.span, hint)
        if unit := _known_unit(context, stated):
            context.diagnostics += lint_unit(unit.text, self.span)
        return Value(Linear({}, np.float64(number)), self.span, header_unit=stated, cell_unit=unit)

    def _conversion(self, context: Context, own: str, stated: str | None) -> float:
        """From the unit in the cell to the column's."""
        if own == (stated or "") or (not own and self.table.units[self.column]):
            return 1.0
        source, target = _known_unit(context, own), _known_unit(context, stated)
        if source and target and source.dimension == target.dimension and source.offset == target.offset:
            return float(source.factor / target.factor)
        money = _known_unit(context, (stated or "").partition("/")[0])
        if source and money and source.dimension.is_money and source.dimension == money.dimension:
            return float(source.factor / money.factor)  # a sheet shows `50 €` under `EUR/MWh`
        has = f"is in {stated}" if stated else "has plain numbers"
        message = (
            f"the column `{shown(self.table.headers[self.column])}` {has}, but holds `{shown(self.text)}`"
        )
        fail(message, self.span, "give the column's unit in its header, and write the cell in that unit")


def _letters(text: str) -> str:
    return re.sub(r"[\s_]", "", folded(text)).rstrip(".,;")


def _known_unit(context: Context, text: str | None) -> Unit | None:
    """`MW_el` and the `mw` of `rating_mw` are MW."""
    text = re.sub(r"(W[hp]?|J)_?(?:el|th|e)\b", r"\1", (text or "").replace(" ", ""))
    text = re.sub(r"\b(?!mW)(?i:[kmg]wh?)\b", lambda found: found[0].upper().translate(_UNIT_CASE), text)
    try:
        return parse_unit(text, context.currency) if text else None
    except UnknownUnit:
        return None


def compare_with_headers(context: Context, scope: Scope, node: tree.Product, values: Sequence[Value]) -> None:
    """Warns of `list.roof * 1 kW` under the header `roof [MW]`, unless the product's numbers convert it."""
    literals = [
        (abs(operand.value) ** (-1 if operator == "/" else 1), value.unit, operator)
        for operator, operand, value in zip(("*", *node.operators), node.operands, values, strict=True)
        if isinstance(operand, tree.Number) and operand.value
    ]
    for cell in values:
        if (stated := cell.cell_unit) is None:
            continue
        like = [unit for _, unit, by in literals if unit and unit.dimension == stated.dimension and by == "*"]
        factors = [unit.factor for unit in like] or [1.0]
        if any(np.isclose(factor, stated.factor, atol=0) for factor in factors):
            continue
        scale = np.prod([number for number, unit, _ in literals if not unit or unit in like])
        if abs(np.log(scale * factors[0] / stated.factor)) < abs(np.log(scale)):
            continue  # nearer to the conversion than to 1, as in `* 500 kW`
        if like:
            message = (
                f"the column's header says {cell.header_unit}, but its numbers are read as {like[0].text}"
            )
            hint = f"if the header is right, write `1 {stated.text}`"
            context.say(warning(message, cell.span, hint), scope)
        elif lint := unscaled_share(cell):
            context.say(lint, scope)


def compare_with_shares(context: Context, scope: Scope, node: tree.Sum, values: Sequence[Value]) -> None:
    """Warns of `1 - list.loss` under the header `loss [%]`, but not of `100 - list.loss`."""
    pairs = zip(node.operands, values, strict=True)
    if any(isinstance(term, tree.Number) and (value.unit or 0 < term.value <= 1) for term, value in pairs):
        for lint in filter(None, map(unscaled_share, values)):
            context.say(lint, scope)


def unscaled_share(cell: Value) -> Diagnostic | None:
    """For a cell that is taken as a plain number, though its header says `%`."""
    stated = cell.cell_unit
    if stated is None or stated.dimension != PLAIN or stated.factor == 1:
        return None
    message = f"the column's header says {cell.header_unit}, but its numbers are read as they stand"
    return warning(message, cell.span, f"write `{cell.span.text} * 1{stated.text}`")
