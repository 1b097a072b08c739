"""Collects blocks of rows and columns, and joins them into a problem's arrays."""

from __future__ import annotations

from typing import Any

import attrs
import numpy as np

from hubdsl.arrays import Floats, Ints
from hubdsl.compiler.affine import Affine
from hubdsl.model.linear import Numbers
from hubdsl.solvers.problem import NO_LIMIT, Problem

_NOTHING = 1e-60  # dividing by smaller coefficients would overflow in the solving methods
_COLUMN_FIELDS = {
    "col_lower": float,
    "col_upper": float,
    "integer": bool,
    "col_step": np.int64,
    "col_typical": float,
}
_ROW_FIELDS = {
    "row_lower": float,
    "row_upper": float,
    "lengths": np.int64,
    "entry_col": np.int64,
    "entry_value": float,
}


@attrs.define(eq=False)
class Assembler:
    columns: int = 0
    rows: int = 0
    _parts: dict[str, list[Any]] = attrs.field(
        factory=lambda: {name: [] for name in _COLUMN_FIELDS | _ROW_FIELDS}
    )
    _starts: list[int] = attrs.field(factory=list)
    exclusive: list[Ints] = attrs.field(factory=list)
    squares: list[Ints] = attrs.field(factory=list)

    def add_columns(self, shape: tuple[int, int], **fields: Numbers) -> Ints:
        index = self.columns + np.arange(shape[0] * shape[1]).reshape(shape)
        self._starts.append(self.columns)
        self.columns += index.size
        for name, kind in _COLUMN_FIELDS.items():
            self._parts[name].append(np.broadcast_to(fields[name], shape).astype(kind, order="C").ravel())
        return index

    def add_rows(self, affine: Affine, is_equation: bool, present: Numbers, into: Ints | None = None) -> Ints:
        """affine <= 0, or = 0, where `present`. `into` sends each step's terms to another step's row."""
        count = int(present.sum())
        local = np.where(present, np.cumsum(present).reshape(present.shape) - 1, -1)
        rows, columns, values = entries(affine, local if into is None else local[:, into])
        upper = 0.0 - np.broadcast_to(affine.constant, present.shape)[present]
        lower = upper if is_equation else np.full(count, -np.inf)
        for name, part in zip(
            _ROW_FIELDS, (lower, upper, np.bincount(rows, minlength=count), columns, values), strict=True
        ):
            self._parts[name].append(part)
        self.rows += count
        return np.where(present, local + self.rows - count, -1)

    def fold_into_bounds(self, affine: Affine, is_equation: bool, present: Numbers) -> Numbers:
        """Make rows with one column its bounds, and return those that must stay rows."""
        if len(affine.terms) != 1:
            return present
        columns, values = affine.terms[0]
        if np.broadcast_shapes(columns.shape, np.shape(values), present.shape) != present.shape:
            return present
        block = int(np.searchsorted(self._starts, columns.flat[0], side="right")) - 1
        if self._parts["integer"][block][0]:
            return present
        lower, upper = self._parts["col_lower"][block], self._parts["col_upper"][block]
        folds = present & (values != 0)
        local, slope, constant = (
            np.broadcast_to(a, present.shape)[folds]
            for a in (columns - self._starts[block], values, affine.constant)
        )
        limit = 0.0 - constant / slope
        new_lower, new_upper = lower.copy(), upper.copy()
        np.minimum.at(new_upper, local, np.where(is_equation | (slope > 0), limit, np.inf))
        np.maximum.at(new_lower, local, np.where(is_equation | (slope < 0), limit, -np.inf))
        if np.any(new_lower > new_upper):  # solvers take rows that conflict better than bounds that do
            return present
        lower[:], upper[:] = new_lower, new_upper
        return present & ~folds

    def vector(self, affine: Affine) -> tuple[Floats, float]:
        _, columns, values = entries(affine, np.zeros((1, 1), dtype=np.int64))
        dense = np.zeros(self.columns)
        dense[columns] = values
        return dense, float(np.sum(affine.constant))

    def problem(self, cost: Floats, offset: float, hours: Floats) -> Problem:
        fields = _COLUMN_FIELDS | _ROW_FIELDS
        joined: dict[str, Any] = {
            n: np.concatenate([np.empty(0, kind), *self._parts.pop(n)]) for n, kind in fields.items()
        }
        row_start = np.concatenate(([0], np.cumsum(joined.pop("lengths"))))
        exclusive, squares = (
            np.concatenate([np.empty((0, 2), np.int64), *p]) for p in (self.exclusive, self.squares)
        )
        return Problem(
            cost, offset, row_start=row_start, hours=hours, exclusive=exclusive, squares=squares, **joined
        )


def entries(affine: Affine, row_of: Ints) -> tuple[Ints, Ints, Floats]:
    """Rows, columns and values in order, with no zero and no repeat. Rows numbered −1 are left out."""
    keys, values = [np.empty(0, np.int64)], [np.empty(0)]
    width = 1 + max((int(columns.max()) for columns, _ in affine.terms), default=0)
    for columns, coefficient in affine.terms:
        key, value = np.broadcast_arrays(row_of * width + columns, coefficient)
        keep = (key >= 0) & ~(np.abs(value) < _NOTHING)  # a NaN stays, to be refused
        keys.append(key[keep])
        values.append(value[keep])
    key, value = np.concatenate(keys), np.concatenate(values)
    order = np.argsort(key, kind="stable")
    key, value = key[order], value[order]
    if np.any(is_repeat := key[1:] == key[:-1]):
        firsts = np.flatnonzero(np.concatenate(([True], ~is_repeat)))
        total = np.add.reduceat(value, firsts)
        keep = np.abs(total) > 1e-14 * np.abs(value[firsts])
        key, value = key[firsts][keep], total[keep]
    rows = key // width
    return rows, key - rows * width, value


def switch_limit(upper_bound: Numbers, factor: float) -> Numbers:
    """The M for rows in a unit with this factor: the upper bound, or NO_LIMIT if there is none."""
    return np.where(np.isfinite(upper_bound), upper_bound, NO_LIMIT * factor)
