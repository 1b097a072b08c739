"""What `compare` returns: plain numbers, with money in the unit of the first goal."""

from __future__ import annotations

from typing import TYPE_CHECKING

import attrs

from hubdsl.diagnostics import Diagnostic
from hubdsl.solving.result import Result
from hubdsl.studies.records import StudyColumn, columns_of, distinct, frame_of
from hubdsl.supplied import Shown

if TYPE_CHECKING:
    import pandas as pd

MEASURES = ("investment", "running_cost", "saving", "payback", "npv", "irr")


@attrs.frozen(eq=False, kw_only=True)
class Variant:
    """One variant against the baseline. A measure that does not exist is None, and `reasons` says why."""

    status: str  # optimal, feasible, infeasible, unbounded, failed or stopped
    result: Result | None = None
    title: str = ""  # for readers
    overrides: dict[str, str] = attrs.field(factory=dict)  # as written
    investment: float | None = None
    grant: float | None = None  # the part of it that others pay
    extra_investment: float | None = None  # over the baseline's, both less their grants
    running_cost: float | None = None  # a year
    saving: float | None = None  # a year
    payback: float | None = None  # years
    npv: float | None = None
    irr: float | None = None  # a fraction
    saving_range: list[float] | None = None  # the least and the greatest that open gaps allow
    investments: dict[str, float] = attrs.field(factory=dict)  # by charge
    running_costs: dict[str, float] = attrs.field(factory=dict)  # a year, by charge
    bill: dict[str, dict[str, float]] = attrs.field(factory=dict)  # over the horizon, by charge and month
    cash_flow: list[float] = attrs.field(factory=list)  # against the baseline, from year 0
    cash_flow_parts: dict[str, list[float]] = attrs.field(factory=dict)  # they add up to it
    effects_saved: dict[str, float] = attrs.field(factory=dict)  # a year, of those that are not money
    abatement_cost: dict[str, float | None] = attrs.field(factory=dict)  # a tonne saved, of those by mass
    reasons: dict[str, str] = attrs.field(factory=dict)  # by measure
    diagnostics: tuple[Diagnostic, ...] = ()


@attrs.frozen(eq=False, kw_only=True, repr=False)
class Comparison(Shown):
    """The variants of a hub side by side, in the model's order."""

    baseline: str
    variants: dict[str, Variant]
    unit: str  # of money
    terms: dict[str, str] = attrs.field(factory=dict)  # the settings of `appraisal`, for readers
    notes: list[str] = attrs.field(factory=list)  # such as that the horizon is scaled to a year
    title: str = ""
    labels: dict[str, str] = attrs.field(factory=dict)
    parameters: dict[str, str] = attrs.field(factory=dict)  # those that are one number, with their units
    stated: dict[str, dict[str, str]] = attrs.field(factory=dict)  # the other numbers, by component
    data_files: list[str] = attrs.field(factory=list)
    complete: bool = True  # False after the time limit or Ctrl-C
    diagnostics: tuple[Diagnostic, ...] = ()  # warnings on yearly amounts; `notes` holds their words too

    @property
    def results(self) -> list[Result | None]:
        return [variant.result for variant in self.variants.values()]

    def _columns(self) -> list[StudyColumn]:
        variants, yearly = self.variants.values(), f"{self.unit}/a"
        units = self.unit, yearly, yearly, "a", self.unit, ""
        measures = (
            StudyColumn(name, unit, [getattr(variant, name) for variant in variants])
            for name, unit in zip(MEASURES, units, strict=True)
        )
        effects: dict[str, str] = next((result.units["effects"] for result in self.results if result), {})
        saved, by_tonne = (
            [
                StudyColumn(f"{name} {words}", unit_of(unit), [getattr(v, field).get(name) for v in variants])
                for name, unit in effects.items()
                if any(name in getattr(variant, field) for variant in variants)
            ]
            for field, words, unit_of in (
                ("effects_saved", "saved", lambda unit: f"{unit}/a"),
                ("abatement_cost", "abatement cost", lambda _: f"{self.unit}/t"),
            )
        )
        return distinct(
            [
                StudyColumn("variant", "", list(self.variants)),
                StudyColumn("status", "", [variant.status for variant in variants]),
                *measures,
                *saved,
                *by_tonne,
                *columns_of(self.results),
            ]
        )

    def to_frame(self) -> pd.DataFrame:
        """One row a variant: `status`, the measures, then objectives, effects, sizes and figures."""
        return frame_of(self._columns())

    def __repr__(self) -> str:
        return f"<Comparison of {len(self.variants)} variants against {self.baseline}>"
