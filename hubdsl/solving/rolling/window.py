"""Cuts one window out of a program, given what the windows before it kept."""

from __future__ import annotations

import functools

import attrs
import numpy as np

from hubdsl.arrays import Floats, Ints, Mask
from hubdsl.compiler.program import Program
from hubdsl.compiler.roles import Seam
from hubdsl.diagnostics import ModelError, error
from hubdsl.model.linear import Extent
from hubdsl.solvers.edit import only_entries, only_rows, row_sums
from hubdsl.solvers.problem import NO_LIMIT, WHOLE_HORIZON, Problem
from hubdsl.solvers.reformulations.bounds import propagated
from hubdsl.solving.rolling.reach import Reach, numbers_with, reach_of, rows_with
from hubdsl.solving.rolling.targets import Leeway, left_to_later_steps
from hubdsl.solving.rolling.totals import SpeltOut, spell_out_totals, with_entries

_ROUNDING = 1e-7  # of a row's settled part, by which a row that lies wholly in the past may be missed
_WHOLE = 1e-6  # a bound this near to a whole number allows it


@attrs.frozen(eq=False)
class RollingWindow:
    problem: Problem
    columns: Ints  # their numbers in the whole program
    rows: Ints  # likewise; after them come rows of the window's own, about its last step
    leeway: Leeway


@attrs.define(eq=False, slots=False)
class Roller:
    """The whole horizon's program, and the values that the windows so far have given its columns."""

    program: Program
    spelt_out: SpeltOut
    reach: Reach
    x: Floats

    @classmethod
    def of(cls, program: Program) -> Roller:
        for block in (block for block in program.column_blocks if block.extent == Extent.PERIOD):
            hint = "solve without `--roll`, and put the size in as a number"
            raise ModelError(error("rolling operation cannot choose a size", block.span, hint))
        spelt_out = spell_out_totals(program)
        reach = reach_of(program, spelt_out.problem, spelt_out.origins)
        return cls(program, spelt_out, reach, np.zeros(program.problem.columns))

    @property
    def whole(self) -> Problem:
        return self.spelt_out.problem

    @functools.cached_property
    def implied(self) -> Problem:
        """Bounds that every schedule of the whole horizon keeps to. They owe nothing to the prices."""
        found = propagated(self.whole)
        lower = np.where(found.col_lower > -NO_LIMIT / 2, found.col_lower, -np.inf)
        upper = np.where(found.col_upper < NO_LIMIT / 2, found.col_upper, np.inf)
        return _with_bounds(found, lower, upper)

    @functools.cached_property
    def is_zero_at_end(self) -> Mask:
        return numbers_with(self.program.column_blocks, Seam.ZERO_AT_END, self.whole.columns)

    def window(self, first: int, end: int, without: Mask | None = None) -> RollingWindow:
        """The steps from `first` to before `end`, if need be `without` some of the whole program's rows."""
        reach, whole = self.reach, self.whole
        is_settled = reach.settled_after < first
        is_inside = np.where(is_settled, reach.columns.last >= first, True) & (reach.columns.first < end)
        is_inside |= ~is_settled & (reach.seen_from < end)
        is_in = (reach.rows.first < end) & (reach.needed_until >= first)
        is_in = is_in if without is None else is_in & ~without
        rows, columns = np.flatnonzero(is_in), np.flatnonzero(is_inside)
        part = only_rows(self._with_known_bounds(is_settled & is_inside, is_inside, end), is_in)
        part, leeway = self._cut(part, rows, is_inside, is_settled)
        part, is_kept = self._with_past_as_bounds(part, reach.rows.last[rows] < first)
        part = self._with_end_targets(part, is_inside & ~is_settled, first, end)
        endless = np.full(part.rows - is_kept.sum(), np.inf)
        leeway = Leeway(*(np.append(side[is_kept], endless) for side in (leeway.less, leeway.more)))
        local, step = np.cumsum(is_inside) - 1, whole.col_step[columns]
        is_own = (step >= first) & (step < end)
        problem = attrs.evolve(
            part,
            entry_col=local[part.entry_col],
            cost=np.zeros(len(columns)),
            offset=0.0,
            col_lower=part.col_lower[columns],
            col_upper=part.col_upper[columns],
            integer=whole.integer[columns],
            col_step=np.where(is_own, step - first, WHOLE_HORIZON),
            col_typical=whole.col_typical[columns],
            hours=whole.hours[first:end],
            exclusive=local[whole.exclusive[is_inside[whole.exclusive].all(axis=1)]],
            squares=local[whole.squares[is_inside[whole.squares].all(axis=1)]],
        )
        return RollingWindow(problem, columns, rows[is_kept], leeway)

    def costs(self, window: RollingWindow, end: int) -> list[tuple[Floats, float]]:
        """The goals, of the window's own steps."""
        has_begun = self.reach.columns.first[window.columns] < end
        return [(cost[window.columns] * has_begun, 0.0) for cost, _ in self.program.goals]

    def _with_known_bounds(self, is_fixed: Mask, is_inside: Mask, end: int) -> Problem:
        """A ring's far end is chosen within what its own steps will allow, and is held there afterwards."""
        lower, upper = (np.where(is_fixed, self.x, b) for b in (self.whole.col_lower, self.whole.col_upper))
        if np.any(is_ahead := is_inside & (self.reach.columns.first >= end)):
            lower[is_ahead], upper[is_ahead] = (
                self.implied.col_lower[is_ahead],
                self.implied.col_upper[is_ahead],
            )
        return attrs.evolve(self.whole, col_lower=lower, col_upper=upper)

    def _cut(self, part: Problem, rows: Ints, is_inside: Mask, is_settled: Mask) -> tuple[Problem, Leeway]:
        """The rows with only the window's columns. The others go into their bounds."""
        row, column, reach = part.entry_row(), part.entry_col, self.reach
        outside = part.activity(np.where(is_settled & ~is_inside, self.x, 0.0))
        is_later, leeway = ~(is_inside | is_settled)[column], Leeway(np.zeros(part.rows), np.zeros(part.rows))
        slack = np.where(rows_with(part, is_inside[column]), 0.0, _ROUNDING * np.abs(outside))
        if is_later.any():
            is_open = is_inside[column] & (reach.columns.last[column] < reach.rows.last[rows][row])
            later, leeway = left_to_later_steps(part, outside, is_open, is_later, self.implied)
            part, is_scaled = _extrapolated(part, self.spelt_out.estimates[rows], is_later)
            leeway = Leeway(*(np.where(is_scaled, np.inf, side) for side in (leeway.less, leeway.more)))
            outside = outside + np.where(is_scaled, 0.0, later)
        lower, upper = part.row_lower - outside - slack, part.row_upper - outside + slack
        return attrs.evolve(only_entries(part, is_inside[column]), row_lower=lower, row_upper=upper), leeway

    def _with_past_as_bounds(self, part: Problem, is_past: Mask) -> tuple[Problem, Mask]:
        """A row of the past with one open column, such as a peak, is a bound on it. Gives the other rows."""
        if not is_past.any():
            return part, ~is_past
        reached = part.activity(self.x)  # it kept to those rows but for rounding
        row_lower = np.where(is_past, np.minimum(part.row_lower, reached), part.row_lower)
        row_upper = np.where(is_past, np.maximum(part.row_upper, reached), part.row_upper)
        is_bound = is_past & (np.diff(part.row_start) == 1)
        column, value = (each[part.row_start[:-1][is_bound]] for each in (part.entry_col, part.entry_value))
        limits = np.sort([row_lower[is_bound] / value, row_upper[is_bound] / value], axis=0)
        lower, upper = part.col_lower.copy(), part.col_upper.copy()
        np.maximum.at(lower, column, np.where(limits[0] > -NO_LIMIT / 2, limits[0], -np.inf))
        np.minimum.at(upper, column, np.where(limits[1] < NO_LIMIT / 2, limits[1], np.inf))
        bounded = attrs.evolve(_with_bounds(part, lower, upper), row_lower=row_lower, row_upper=row_upper)
        return only_rows(bounded, ~is_bound), ~is_bound

    def _with_end_targets(self, part: Problem, is_open: Mask, first: int, end: int) -> Problem:
        """Accounts close in the window's last step. A ring closes there too: that step stands for its end."""
        steps, beyond = self.reach.columns.first, len(self.whole.hours) - end
        closing = np.flatnonzero(is_open & self.is_zero_at_end & (steps == end - 1) & (beyond > 0))
        ends = np.flatnonzero(is_open & ~self.reach.is_revisable & (steps >= max(end, first + beyond)))
        if not (count := len(closing) + len(ends)):
            return part
        own = part.rows + np.arange(count)
        return with_entries(
            part,
            np.concatenate((part.entry_row(), own, own[len(closing) :])),
            np.concatenate((part.entry_col, closing, ends, ends - beyond)),
            np.concatenate((part.entry_value, np.ones(count), -np.ones(len(ends)))),
            row_lower=np.append(part.row_lower, np.zeros(count)),
            row_upper=np.append(part.row_upper, np.zeros(count)),
        )

    def keep(self, window: RollingWindow, x: Floats) -> None:
        """The next window's first step decides which of these values are settled."""
        self.x[window.columns] = np.where(window.problem.integer, np.round(x), x)

    @functools.cached_property
    def debts(self) -> Mask:
        """The rows by which a window can leave something for later ones to make up, or to return to."""
        whole, reach = self.whole, self.reach
        row, column, value = whole.entry_row(), whole.entry_col, whole.entry_value
        is_of_a_step = reach.columns.first[column] > reach.rows.first[row]
        is_of_a_step |= reach.columns.last[column] < reach.rows.last[row]
        can_rise, can_fall = (rows_with(whole, is_of_a_step & (value * sign > 0)) for sign in (1, -1))
        is_owed = (can_rise & np.isfinite(whole.row_lower)) | (can_fall & np.isfinite(whole.row_upper))
        binds_later = self.is_zero_at_end | (reach.seen_from < reach.columns.first)
        is_lasting = reach.is_revisable | (reach.columns.first < reach.columns.last)
        binds_later = binds_later[column] | (is_lasting[column] & ~reach.is_sum[row])
        return (reach.is_sum & is_owed) | rows_with(whole, binds_later)


def _with_bounds(problem: Problem, lower: Floats, upper: Floats) -> Problem:
    upper = np.where(problem.integer, np.floor(upper + _WHOLE), upper)
    lower = np.where(problem.integer, np.ceil(lower - _WHOLE), lower)
    return attrs.evolve(problem, col_lower=np.minimum(lower, upper), col_upper=upper)


def _extrapolated(part: Problem, totals: Ints, is_later: Mask) -> tuple[Problem, Mask]:
    """A total that each step uses is estimated from the steps so far. Gives the rows that define one."""
    row = part.entry_row()
    is_total = part.entry_col == totals[row]
    weights = np.abs(part.entry_value) * ~is_total
    seen, later = row_sums(part, weights * ~is_later), row_sums(part, weights * is_later)
    is_scaled = (totals >= 0) & (seen > 0) & (later > 0)
    share = np.where(is_scaled, seen / np.where(is_scaled, seen + later, 1.0), 1.0)
    values = np.where(is_total, share[row], 1.0) * part.entry_value
    lower, upper = part.row_lower * share, part.row_upper * share
    return attrs.evolve(part, entry_value=values, row_lower=lower, row_upper=upper), is_scaled
