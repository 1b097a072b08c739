"""The compiled hub: a problem's arrays, and what each of their rows and columns stands for."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

import attrs
import numpy as np

from hubdsl.arrays import Floats, Ints
from hubdsl.compiler.affine import Affine
from hubdsl.compiler.built_without_minimum import BuiltWithoutMinimum
from hubdsl.compiler.roles import Meaning, Seam
from hubdsl.diagnostics import Span
from hubdsl.model.grouping import Grouping
from hubdsl.model.hub import Hub
from hubdsl.model.linear import Extent, Symbol
from hubdsl.model.schedule import Schedule
from hubdsl.model.units import Unit
from hubdsl.solvers.problem import Problem

_DUST = 1e-10  # of a variable's usual size


@attrs.frozen(eq=False)
class Block:
    """Rows or columns that one declaration gave rise to."""

    name: str
    owner: str  # a component, a carrier for its balance, the name of a constraint, or nothing
    span: Span
    extent: Extent
    index: Ints  # by case and step, in the shape of the extent; −1 where there is none
    unit: Unit  # of the columns, or of the rows' activity and bounds
    is_stated: bool = False  # the rows of a relation that the user wrote
    meaning: Meaning | None = None
    seam: Seam = Seam.CARRY
    is_free_detour: bool = False  # columns that move energy to another step at no loss
    per: Grouping | None = None  # a group's column repeats over its steps, and its row stands in the last


@attrs.frozen(eq=False)
class Program:
    hub: Hub
    problem: Problem  # its cost is that of the first goal
    column_blocks: tuple[Block, ...]
    row_blocks: tuple[Block, ...]
    balances: Mapping[str, Block]  # supply − use = 0, in the carrier's unit
    goals: tuple[tuple[Floats, float], ...]  # a cost vector and offset to minimise, in each goal's unit
    expressions: Mapping[Symbol, Affine]  # of every variable, whether it has columns or was eliminated
    magnitudes: Mapping[Symbol, float]
    without_minimum: tuple[BuiltWithoutMinimum, ...] = ()

    def schedule(self, x: Floats) -> Schedule:
        values = {}
        for symbol, variable in self.hub.variables.items():
            value = self.expressions[symbol].value(x, self.hub.shape(symbol.extent))
            if variable.is_binary or variable.is_whole:
                unit = variable.unit
                nearest = np.round((value - unit.offset) / unit.factor) * unit.factor + unit.offset
                value = np.where(np.abs(value - nearest) < 1e-5 * unit.factor, nearest, value)
            values[symbol] = np.where(np.abs(value) < _DUST * self.magnitudes[symbol], 0.0, value)
        schedule = Schedule(self.hub, values)
        for switch in self.without_minimum:
            switch.refuse_if_used(schedule, x)
        return schedule

    def block_of_column(self, column: int) -> Block:
        return next(block for block in self.column_blocks if block.index.min() <= column <= block.index.max())

    def column_names(self) -> list[str]:
        return _names(self.column_blocks, self.problem.columns)

    def row_names(self) -> list[str]:
        return _names(self.row_blocks, self.problem.rows)


def _names(blocks: Iterable[Block], count: int) -> list[str]:
    """`boiler.heat[3]`, or `boiler.heat[1,3]` with several cases; steps, groups and cases count from 0."""
    names = [""] * count
    for block in blocks:
        has_cases, has_steps = len(block.index) > 1, block.extent == Extent.STEP
        for case, numbers in reversed(list(enumerate(block.index.tolist()))):
            prefix = f"{block.name}[{case}," if has_cases else f"{block.name}["
            for step, number in enumerate([numbers[s] for s in block.per.lasts] if block.per else numbers):
                if number >= 0:
                    alone = f"{block.name}[{case}]" if has_cases else block.name
                    names[number] = f"{prefix}{step}]" if has_steps else alone
    return names
