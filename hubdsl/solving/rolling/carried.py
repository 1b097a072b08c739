"""Says what the windows before it carried into a window, with values and places."""

from __future__ import annotations

from collections.abc import Iterator

import attrs
import numpy as np

from hubdsl.arrays import Ints, Mask
from hubdsl.compiler.program import Block
from hubdsl.compiler.roles import Role
from hubdsl.diagnostics import Label
from hubdsl.model.parts import Variable
from hubdsl.solvers.edit import only_rows
from hubdsl.solving.rolling.reach import rows_with
from hubdsl.solving.rolling.window import Roller

_MOST_VALUES = 3  # in one label
_NOISE = 1e-9  # of a column's usual size


@attrs.frozen(eq=False)
class CarriedIn:
    label: Label
    rows: Mask  # those of the whole program by which it binds the window


def carried_into(roller: Roller, first: int, end: int) -> Iterator[CarriedIn]:
    """One for each block whose rows in the window hold settled columns."""
    whole, reach = roller.whole, roller.reach
    is_settled = reach.settled_after < first
    crosses = (reach.rows.first < end) & (reach.rows.last >= first)
    crosses &= rows_with(whole, is_settled[whole.entry_col])
    for block in roller.program.row_blocks:
        rows = crosses & np.isin(roller.spelt_out.origins, block.index)
        if rows.any():
            text = _left(roller, block, rows, is_settled) if reach.is_sum[rows].any() else None
            text = _held(roller, block, rows, is_settled) if text is None else text
            if text:
                yield CarriedIn(Label(block.span, text), rows)


def _left(roller: Roller, block: Block, rows: Mask, is_settled: Mask) -> str:
    """What is left of a sum, or owed on it, in the case where that is hardest."""
    rows = rows & (
        (np.arange(len(rows)) >= roller.program.problem.rows) | (block.is_stated or bool(block.meaning))
    )
    part = only_rows(roller.whole, rows)
    if not part.rows:  # it only defines a column
        return ""
    settled = part.activity(np.where(is_settled, roller.x, 0.0))
    owed = np.abs(np.clip(0.0, part.row_lower - settled, part.row_upper - settled))
    left = np.minimum(part.row_upper - settled, settled - part.row_lower)
    is_owed = owed.max() > _NOISE * np.abs(settled).max()
    hardest = int(np.argmax(owed) if is_owed else np.argmin(left))
    amount = block.unit.show((owed[hardest] if is_owed else max(left[hardest], 0.0)) * block.unit.factor)
    last = int(roller.reach.rows.last[rows][hardest])
    horizon = roller.program.hub.horizon
    if is_owed:
        return f"{amount} of this is still owed, by the end of {horizon.label(last)}"
    if part.row_lower[hardest] == part.row_upper[hardest]:
        return ""
    return f"{amount} of this is left" + f", up to {horizon.label(last)}" * (last < horizon.steps - 1)


def _held(roller: Roller, block: Block, rows: Mask, is_settled: Mask) -> str:
    """The state that rows of single steps take over."""
    part, horizon = only_rows(roller.whole, rows), roller.program.hub.horizon
    role = block.meaning.role if block.meaning else None
    if role in (Role.TIME_ON, Role.TIME_OFF):
        steps = roller.reach.rows.last[rows][part.activity(np.where(is_settled, roller.x, 0.0)) > 0.5]
        state = "on" if role is Role.TIME_ON else "off"
        return f"`{block.owner}` must stay {state} through {horizon.label(steps.max())}" if len(steps) else ""
    columns = np.unique(part.entry_col[is_settled[part.entry_col]])
    texts = [_value(roller, int(column)) for column in _latest_of_each(roller, columns)]
    return "; ".join(list(filter(None, texts))[:_MOST_VALUES])


def _latest_of_each(roller: Roller, columns: Ints) -> Iterator[int]:
    """For each block, its latest columns among these, in the first case that has any."""
    for block in roller.program.column_blocks:
        for of_a_case in block.index if block.index.min() <= columns.max() else ():
            if len(found := np.intersect1d(of_a_case, columns)):
                yield from found[::-1][:_MOST_VALUES]
                break


def _value(roller: Roller, column: int) -> str:
    hub, block = roller.program.hub, roller.program.block_of_column(column)
    case, step = (int(place) for place in np.argwhere(block.index == column)[-1])
    number = roller.x[column] * (abs(roller.x[column]) > _NOISE * roller.whole.col_typical[column])
    amount, when = block.unit.show(number * block.unit.factor), hub.horizon.label(step)
    when += f", {hub.cases.label(case)}" if len(block.index) > 1 else ""
    if roller.is_zero_at_end[column]:
        amount = block.unit.show(abs(number) * block.unit.factor)
        return f"`{block.owner}` {'owes' if number > 0 else 'is ahead by'} {amount} after {when}" * bool(
            number
        )
    variable = _variable_of(roller, block.index)
    name = f"`{variable.symbol.name}`" if variable else "the running value"
    if roller.reach.seen_from[column] < step:
        return f"{name} must return to {amount} in {when}, as the horizon is a ring"
    return f"{name} was {amount} {'after' if variable and variable.role == 'level' else 'in'} {when}"


def _variable_of(roller: Roller, index: Ints) -> Variable | None:
    """The variable whose own columns these are."""
    for symbol, variable in roller.program.hub.variables.items():
        terms = roller.program.expressions[symbol].terms
        if (
            len(terms) == 1
            and np.array_equal(terms[0][0], index)
            and np.all(terms[0][1] == variable.unit.factor)
        ):
            return variable
    return None
