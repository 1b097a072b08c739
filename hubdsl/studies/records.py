"""What the studies return: plain numbers in the declared units."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import attrs

from hubdsl.diagnostics import Diagnostic
from hubdsl.solving.result import Result
from hubdsl.supplied import Shown

if TYPE_CHECKING:
    import pandas as pd

Cell = float | str | None


@attrs.frozen(eq=False)
class StudyColumn:
    name: str
    unit: str
    values: list[Any]


def frame_of(columns: list[StudyColumn]) -> pd.DataFrame:
    import pandas as pd

    frame = pd.DataFrame({column.name: column.values for column in columns})
    frame.attrs["units"] = {column.name: column.unit for column in columns if column.unit}
    return frame


def distinct(columns: Iterable[StudyColumn]) -> list[StudyColumn]:
    """Makes column names unique with underscores, since a user may call a parameter `status`."""
    named: dict[str, StudyColumn] = {}
    for column in columns:
        name = column.name
        while name in named:
            name += "_"
        named[name] = attrs.evolve(column, name=name)
    return list(named.values())


def columns_of(results: Iterable[Result | None]) -> list[StudyColumn]:
    """The objectives, the other effects, the sizes and the figures, one value a result."""
    listed, columns = list(results), dict[str, StudyColumn]()
    for kind in ("objectives", "effects", "sizes", "figures"):
        units = {
            name: unit for result in listed if result for name, unit in result.units.get(kind, {}).items()
        }
        for name, unit in units.items():
            values = [getattr(result, kind).get(name) if result else None for result in listed]
            columns.setdefault(name, StudyColumn(name, unit, values))
    return list(columns.values())


@attrs.frozen(eq=False, kw_only=True, repr=False)
class Front(Shown):
    """Audited schedules of which none is as good as another in every objective."""

    objectives: list[str]
    units: list[str]
    senses: list[str]  # `minimize` or `maximize`
    front: list[list[float]]  # one row a point, by rising first objective
    chosen: int  # the index of the compromise
    payoff: list[list[float] | None]  # row i has objective i at its best; None if the run was cut short
    statuses: list[str]  # `optimal` within the gap, or `feasible`
    results: list[Result]
    method: str = "epsilon"  # or `weighted`
    compromise: str = "fuzzy"  # or `ideal`
    complete: bool = True  # False after the time limit or Ctrl-C
    counts: dict[str, int] = attrs.field(factory=dict)  # of grid points, by what became of them

    def _columns(self) -> list[StudyColumn]:
        is_chosen = [index == self.chosen for index in range(len(self.front))]
        return distinct(
            [
                *columns_of(self.results),
                StudyColumn("status", "", self.statuses),
                StudyColumn("chosen", "", is_chosen),
            ]
        )

    def to_frame(self) -> pd.DataFrame:
        """One row a point: the objectives, the other effects, the sizes, `status` and `chosen`."""
        return frame_of(self._columns())

    def __repr__(self) -> str:
        state = "" if self.complete else ", unfinished"
        return (
            f"<Front of {', '.join(self.objectives)}: {len(self.front)} points, chosen {self.chosen}{state}>"
        )


@attrs.frozen(eq=False, kw_only=True, repr=False)
class Sweep(Shown):
    """One point for each combination of values; the last parameter changes fastest."""

    parameters: list[str]
    units: list[str]  # of the parameters; empty for plain numbers and texts
    values: list[list[Cell]]  # by point and parameter; the text as given where a value is not one number
    statuses: list[str]  # optimal, feasible, infeasible, unbounded, invalid, failed or stopped
    results: list[Result | None]
    diagnostics: list[tuple[Diagnostic, ...]]  # by point: why it has no result, or its own warnings
    complete: bool = True  # False after the time limit or Ctrl-C
    resumed: int = 0  # points taken from an earlier run
    _seals: dict[int, str] = attrs.field(factory=dict, init=False)  # by point: its checkpoint's checksum

    def _columns(self) -> list[StudyColumn]:
        varied = (
            StudyColumn(name, unit, [row[place] for row in self.values])
            for place, (name, unit) in enumerate(zip(self.parameters, self.units, strict=True))
        )
        gaps = [result.gap if result else None for result in self.results]
        messages = [said[0].message if said else "" for said in self.diagnostics]
        status, more = StudyColumn("status", "", self.statuses), [StudyColumn("gap", "", gaps)]
        return distinct(
            [*varied, status, *columns_of(self.results), *more, StudyColumn("message", "", messages)]
        )

    def to_frame(self) -> pd.DataFrame:
        """One row a point: the parameters, `status`, objectives, effects, sizes, `gap` and `message`."""
        return frame_of(self._columns())

    def __repr__(self) -> str:
        solved = sum(result is not None for result in self.results)
        return f"<Sweep over {', '.join(self.parameters)}: {solved} of {len(self.results)} points solved>"


@attrs.frozen(kw_only=True)
class SizeRange:
    size: str
    period: str | None
    unit: str
    least: float | None  # None if the run was cut short before it
    optimal: float
    greatest: float | None  # inf where nothing limits it
    status: str  # `optimal` if both ends are proven within the gap, else `feasible` or `stopped`


@attrs.frozen(eq=False, kw_only=True, repr=False)
class Ranges(Shown):
    """How far each size can move, the others being free, while the first goal stays near its optimum."""

    objective: str
    unit: str
    optimum: float
    within: float
    limit: float  # the worst value that the objective may take
    sizes: list[SizeRange]
    result: Result  # the optimum
    complete: bool = True

    def _columns(self) -> list[StudyColumn]:
        has_periods = any(row.period for row in self.sizes)
        names = (name for name in attrs.fields_dict(SizeRange) if has_periods or name != "period")
        return [StudyColumn(name, "", [getattr(row, name) for row in self.sizes]) for name in names]

    def to_frame(self) -> pd.DataFrame:
        """One row a size, or a size and investment period."""
        return frame_of(self._columns())

    def __repr__(self) -> str:
        return f"<Ranges of {len(self.sizes)} sizes within {100 * self.within:g} % of {self.objective}>"
