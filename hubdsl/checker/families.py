"""The records of `for`: a table's rows, and the family of sites or components that has a member for each."""

from __future__ import annotations

from collections.abc import Sequence

import attrs

from hubdsl.checker.scope import Binding, Scope
from hubdsl.data.cells.table import Table
from hubdsl.model.members import RowLabel


@attrs.frozen(eq=False)
class Row:
    index: int  # in the table
    label: RowLabel

    @property
    def name(self) -> str:
        return self.label.name


@attrs.frozen(eq=False)
class Roster:
    """The value of a table that `for` names."""

    table: Table
    rows: tuple[Row, ...]
    # Where a cell selects the rows, those that other members are expected to take.
    shared: Sequence[int] = ()

    @property
    def headers(self) -> tuple[str, ...]:
        return self.table.headers


@attrs.define(eq=False, kw_only=True)
class Family(Scope):
    """Its `members` have the names of the rows."""

    table: Binding

    @property
    def each(self) -> Scope:
        """The first member's names, which all members have."""
        return next((member.compute() for member in self.members.values()), Scope(None))
