"""What every formulation writes with: columns, rows, and the program's expression for any symbol."""

from __future__ import annotations

import functools
from collections import Counter
from collections.abc import Callable, Mapping
from typing import Any

import attrs
import numpy as np

from hubdsl.arrays import Ints
from hubdsl.compiler.affine import Affine
from hubdsl.compiler.assembler import Assembler
from hubdsl.compiler.program import Block
from hubdsl.compiler.roles import Meaning, Seam
from hubdsl.diagnostics import Span
from hubdsl.model.analysis.hindsight import settled_in_hindsight
from hubdsl.model.analysis.magnitudes import Magnitudes, of_linear
from hubdsl.model.analysis.monotonicity import Monotonicity, monotonicity
from hubdsl.model.analysis.upper_bounds import UpperBounds, hub_upper_bounds
from hubdsl.model.atoms.atom import Atom, StepSum
from hubdsl.model.grouping import Grouping
from hubdsl.model.hub import Hub
from hubdsl.model.linear import Extent, Linear, Numbers, Symbol
from hubdsl.model.nesting import depths, inner_symbols, innermost_first, spelt_out
from hubdsl.model.parts import Variable
from hubdsl.model.units import ONE, Unit
from hubdsl.solvers.problem import WHOLE_HORIZON

# Steps. The columns of longer groups link the weeks of a decomposition; a day of quarter hours fits into one.
_LONGEST_LOCAL_GROUP = 100
_DEEPEST_INLINE = 8  # sums inside sums; deeper ones get columns, as spelling out may double with each


@attrs.frozen
class Origin:
    """What a block is called, the declaration that it comes from, and what it means (see `Block`)."""

    name: str
    owner: str
    span: Span
    extent: Extent = Extent.STEP
    unit: Unit = ONE
    is_stated: bool = False
    meaning: Meaning | None = None
    seam: Seam = Seam.CARRY
    per: Grouping | None = None  # one row or column for each of these, and not for each step

    def but(self, suffix: str = "", **changes: object) -> Origin:
        return attrs.evolve(self, name=f"{self.name}.{suffix}" if suffix else self.name, **changes)  # type: ignore[arg-type]


@attrs.define(eq=False, slots=False)
class Builder:
    hub: Hub
    is_literal: bool  # every relation stays a row of its own
    substitutions: Mapping[Symbol, Linear]  # for variables without columns
    magnitudes: Magnitudes
    formulate: Callable[[Builder, Atom], Affine]
    written: Hub  # before `switched`, so that its relations still say which of them always hold
    assembler: Assembler = attrs.field(factory=Assembler)
    column_blocks: list[Block] = attrs.field(factory=list)
    row_blocks: list[Block] = attrs.field(factory=list)
    known: dict[Symbol, Affine] = attrs.field(factory=dict)
    _block_at: dict[int, int] = attrs.field(factory=dict)  # places in `column_blocks`, by first column
    _names: Counter[str] = attrs.field(factory=Counter)

    @property
    def steps(self) -> int:
        return self.hub.horizon.steps

    @functools.cached_property
    def monotonicity(self) -> Monotonicity:
        return monotonicity(self.hub)

    @functools.cached_property
    def upper_bounds(self) -> UpperBounds:
        return hub_upper_bounds(self.written)

    @functools.cached_property
    def settled_in_hindsight(self) -> set[Symbol]:
        return {variable.symbol for variable in settled_in_hindsight(self.written)}

    @functools.cached_property
    def depths(self) -> dict[Symbol, int]:
        return depths(self.hub.atoms)

    def for_part(self, hub: Hub, written: Hub) -> Builder:
        """A builder that adds to the same program, for a part that has columns of its own in `known`."""
        part = attrs.evolve(self, hub=hub, written=written, known=dict(self.known))
        part.monotonicity, part.upper_bounds, part.depths = self.monotonicity, self.upper_bounds, self.depths
        return part

    def columns(
        self,
        origin: Origin,
        magnitude: float,
        *,
        lower: Numbers = 0.0,
        upper: Numbers = np.inf,
        integer: bool = False,
        is_shared: bool = False,
    ) -> Affine:
        """New columns in the origin's unit. The arguments and the result are in base units.

        `is_shared`: the scenarios of a period have the same columns, as they do for a size.
        """
        cases, factor, shape = self.hub.cases, origin.unit.factor, self.hub.shape(origin.extent)
        if is_shared := is_shared or (origin.extent == Extent.PERIOD and cases.period_count > 1):
            shape = cases.period_count, shape[1]
        step: Numbers = np.arange(self.steps) if origin.extent == Extent.STEP else WHOLE_HORIZON
        if groups := origin.per:
            shape, lower, upper = (shape[0], groups.count), groups.picked(lower), groups.picked(upper)
            is_local = np.max(groups.lasts - groups.firsts) < _LONGEST_LOCAL_GROUP
            step = groups.lasts if is_local else WHOLE_HORIZON
        index = self.assembler.add_columns(
            shape,
            col_lower=lower / factor,
            col_upper=upper / factor,
            integer=integer,
            col_step=step,
            col_typical=np.clip(magnitude / factor, 1e-30, 1e30),
        )
        index = groups.repeated(index) if groups else index
        index = np.repeat(index, len(cases.scenarios), axis=0) if is_shared else index
        self._block_at[int(index.flat[0])] = len(self.column_blocks)
        self.column_blocks.append(self._block(origin, index, "column"))
        return Affine(((index, factor),))

    def describe(self, variable: Variable, **fields: Any) -> None:
        """Set fields of the block of a variable's columns, if it has columns."""
        if columns := self.known.get(variable.symbol):
            place = self._block_at[int(columns.terms[0][0].flat[0])]
            self.column_blocks[place] = attrs.evolve(self.column_blocks[place], **fields)

    def magnitude(self, linear: Linear) -> float:
        return of_linear(self.hub, linear, self.magnitudes) or 1.0

    def binaries(self, origin: Origin) -> Affine:
        return self.columns(origin.but(unit=ONE), 1.0, upper=1.0, integer=True)

    def at_most_zero(self, origin: Origin, affine: Affine, where: Numbers = True) -> None:
        self.rows(origin, affine, False, where)

    def equal_zero(self, origin: Origin, affine: Affine, where: Numbers = True) -> None:
        self.rows(origin, affine, True, where)

    def rows(
        self, origin: Origin, affine: Affine, is_equation: bool, where: Numbers = True, *, keep: bool = False
    ) -> Block:
        """`keep`: they stay rows even where a bound would do, because their duals are wanted."""
        shape, scenarios = self.hub.shape(origin.extent), len(self.hub.cases.scenarios)
        if origin.extent == Extent.PERIOD:
            where = where & (np.arange(shape[0])[:, None] % scenarios == 0)
        present = np.broadcast_to(where & origin.per.is_last if origin.per else where, shape)
        factor = origin.unit.factor
        scaled = Affine(tuple((c, v / factor) for c, v in affine.terms), affine.constant / factor)
        if not (keep or self.is_literal):
            present = self.assembler.fold_into_bounds(scaled, is_equation, present)
        if not present.any():
            return self._block(origin, np.full((1, 1), -1), "unused")
        self.row_blocks.append(
            self._block(origin, self.assembler.add_rows(scaled, is_equation, present), "row")
        )
        return self.row_blocks[-1]

    def gathered(self, origin: Origin, affine: Affine, into: Ints) -> None:
        """Equations Σ affine = 0, where place i of the terms is summed into the row of step into[i]."""
        present = np.broadcast_to(np.bincount(into, minlength=self.steps) > 0, self.hub.shape(Extent.STEP))
        index = self.assembler.add_rows(affine * (1 / origin.unit.factor), True, present, into)
        self.row_blocks.append(self._block(origin, index, "row"))

    def _block(self, origin: Origin, index: Ints, space: str) -> Block:
        self._names[f"{space} {origin.name}"] += 1
        number = self._names[f"{space} {origin.name}"]
        name = origin.name if number == 1 else f"{origin.name}.{number}"
        described = origin.is_stated, origin.meaning, origin.seam
        return Block(
            name, origin.owner, origin.span, origin.extent, index, origin.unit, *described, per=origin.per
        )

    def lower(self, linear: Linear, extent: Extent = Extent.STEP) -> Affine:
        """The expression in columns, for use in rows of this extent."""
        if self.hub.shape(extent) == self.hub.shape(Extent.CASE):
            linear = spelt_out(linear, self.hub.atoms)
        parts = [self._symbol(symbol, extent) * value for symbol, value in linear.terms.items()]
        return Affine.sum((Affine((), linear.constant), *parts))

    def _symbol(self, symbol: Symbol, extent: Extent) -> Affine:
        if symbol in self.substitutions:
            return self.lower(self.substitutions[symbol], extent)
        atom = self.hub.atoms.get(symbol)
        is_sum = atom is not None and _is_plain_sum(atom)
        is_inline = is_sum and self.depths[symbol] <= _DEEPEST_INLINE
        if atom and is_inline and self.hub.shape(symbol.extent) == self.hub.shape(extent):
            return self._sum(atom)
        if symbol not in self.known:
            assert atom  # variables get their columns first
            for inner in (*self._deep_inside(atom), atom):
                self.known[inner.symbol] = (
                    self._sum_as_column(inner) if _is_plain_sum(inner) else self.formulate(self, inner)
                )
        return self.known[symbol]

    def _deep_inside(self, atom: Atom) -> list[Atom]:
        """The deeply nested atoms that it needs, innermost first, so that lowering recurses only a little."""

        def is_due(inner: Atom) -> bool:
            return inner.symbol not in self.known and self.depths[inner.symbol] > _DEEPEST_INLINE

        needed = innermost_first(inner_symbols(atom), self.hub.atoms, is_due)
        return [inner for inner in needed if not inner.is_transparent]

    def _sum(self, atom: Atom) -> Affine:
        (x,) = atom.arguments
        if isinstance(atom, StepSum):
            return (self.lower(x) * atom.step_weights(self.hub.horizon)).summed(
                self.hub.shape(Extent.STEP), 1
            )
        by_case = self.lower(x, Extent.CASE)
        return by_case if atom.is_transparent else by_case.summed(self.hub.shape(Extent.CASE), 0)

    def _sum_as_column(self, atom: Atom) -> Affine:
        """Spelt out in every step, a sum would make the program grow with the square of the steps."""
        origin = origin_of(atom).but(seam=Seam.TOTAL if isinstance(atom, StepSum) else Seam.CARRY)
        column = self.columns(origin, self.magnitudes[atom.symbol], lower=-np.inf)
        self.equal_zero(origin, column - self._sum(atom))
        return column

    def one_column(self, origin: Origin, affine: Affine, magnitude: float, lower: float = 0.0) -> Affine:
        """Columns that equal the expression."""
        column = self.columns(origin, magnitude, lower=lower)
        self.equal_zero(origin, column - affine)
        return column


def _is_plain_sum(atom: Atom) -> bool:
    return atom.is_affine and atom.symbol.extent != Extent.STEP


def origin_of(atom: Atom) -> Origin:
    name = atom.symbol.name.replace("#", "_")
    return Origin(name, atom.owner, atom.span, atom.symbol.extent, atom.unit, per=atom.per)
