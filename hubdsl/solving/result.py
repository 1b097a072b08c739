"""What `solve` returns: plain numbers in the declared units."""

from __future__ import annotations

import os
from collections import defaultdict
from collections.abc import Callable, Mapping
from datetime import timedelta
from typing import TYPE_CHECKING, Any, Literal, Protocol, overload

import attrs
import numpy as np

from hubdsl import supplied
from hubdsl.arrays import Floats
from hubdsl.checker.figures import figures_of
from hubdsl.data.calendar.billing_months import Months
from hubdsl.data.calendar.horizon import Horizon
from hubdsl.diagnostics import Diagnostic, ModelError, UsageError, error
from hubdsl.model.linear import Extent, Linear, Numbers
from hubdsl.model.parts import Charge, Objective
from hubdsl.model.schedule import Schedule
from hubdsl.model.state import State
from hubdsl.solvers.outcome import relative_gap
from hubdsl.solving.bills import TOP_LEVEL, by_charge_and_month, heading_of
from hubdsl.solving.next_state import state_after
from hubdsl.solving.outline import Outline, outline_of
from hubdsl.solving.remarks import APPROXIMATE_PRICES, diagnostics_of, saved_diagnostics
from hubdsl.solving.run import Answer

if TYPE_CHECKING:
    import pandas as pd
    import plotly.graph_objects as go

QUANTILES = (0.05, 0.25, 0.5, 0.75, 0.95)


@attrs.frozen(eq=False, kw_only=True)
class Case:
    """The operation in one scenario, in one investment period, or in one of each, over one horizon."""

    scenario: str | None
    period: str | None
    probability: float
    effects: dict[str, float]
    objectives: dict[str, float]
    series: dict[str, Floats]
    prices: dict[str, Floats]
    figures: dict[str, float | None] = attrs.field(factory=dict)


class ResultMethods(Protocol):
    """What a result needs of the output. `hubdsl.methods` supplies it."""

    def save(self, result: Result, folder: str | os.PathLike[str], format: str) -> None: ...
    def plot(self, result: Result, name: str | None) -> Any: ...
    def html(self, result: Result) -> str: ...
    def text(self, result: Result) -> str: ...


@attrs.frozen(eq=False, kw_only=True, repr=False)
class Result:
    """An audited solution. With scenarios the figures are expected values, and `cases` holds each one."""

    status: str  # `optimal` within the gap, or `feasible`
    objective: float  # of the first goal
    bound: float | None
    gap: float | None
    objectives: dict[str, float]  # the goals in order, then the other named objectives
    effects: dict[str, float]
    effects_by_component: dict[str, dict[str, float]]
    sizes: dict[str, float]  # in the last investment period
    series: dict[str, Floats]
    prices: dict[str, Floats]
    prices_basis: str | None  # `linear program` or `decisions fixed`; None where there are no prices
    units: dict[str, Any]
    cases: tuple[Case, ...] = ()
    quantiles: dict[str, dict[str, dict[str, Any]]] = attrs.field(factory=dict)  # by `5%`, ..., `95%`
    periods: dict[str, dict[str, Any]] = attrs.field(factory=dict)
    solver: str = ""
    method: str = "whole"
    details: dict[str, Any] = attrs.field(factory=dict)  # what a method such as `rolling` has to add
    figures: dict[str, float | None] = attrs.field(factory=dict)  # the mean of the cases
    figure_reasons: dict[str, str] = attrs.field(factory=dict)  # why a figure is None
    effects_by_charge: dict[str, dict[str, float]] = attrs.field(factory=dict)  # by name, else by component
    effects_by_month: dict[str, dict[str, dict[str, float]]] = attrs.field(factory=dict)  # and by charge
    _horizon: Horizon
    _schedule: Schedule | None = None
    _notes: tuple[Diagnostic, ...] = ()  # on how it was solved
    _outline: Outline | None = None  # takes the schedule's place in a result that was saved

    @property
    def diagnostics(self) -> tuple[Diagnostic, ...]:
        """The model's warnings and notes, then the schedule's. A saved result keeps only their messages."""
        if self._schedule is None:
            return saved_diagnostics(outline(self).remarks)
        return (*diagnostics_of(self._schedule), *self._notes)

    def state(self, after: float | str | timedelta | None = None, scenario: str | None = None) -> State:
        """What `Hub.update` needs to go on after the first step, or after so many hours, such as "30 min"."""
        if self._schedule is None:
            raise UsageError(
                error("a saved result has no state", None, "take it before saving: it is plain JSON")
            )
        return state_after(self._schedule, after, scenario)

    def to_frame(self) -> pd.DataFrame:
        """The series and prices, one row a step, indexed by time or else by the step's number from 1."""
        import pandas as pd

        horizon = self._horizon
        index: pd.Index = pd.RangeIndex(1, horizon.steps + 1, name="step")
        if horizon.edges is not None:
            moments = pd.to_datetime(horizon.edges[:-1], unit="s", utc=True).rename("time")
            index = moments.tz_convert(horizon.zone)
        return pd.DataFrame(
            {**self.series, **{f"price({c})": p for c, p in self.prices.items()}}, index=index
        )

    @property
    def _methods(self) -> ResultMethods:
        return supplied.result_methods

    def save(self, folder: str | os.PathLike[str], format: Literal["csv", "xlsx", "parquet"] = "csv") -> None:
        """Write the tables, and a `result.json` that `hubdsl.load_result` reopens."""
        self._methods.save(self, folder, format)

    @overload
    def plot(self) -> Mapping[str, go.Figure]: ...
    @overload
    def plot(self, name: str) -> go.Figure: ...
    def plot(self, name: str | None = None) -> Any:
        """The report's plotly figures by name, or one of them, such as "sankey" or "balance heat"."""
        return self._methods.plot(self, name)

    def _repr_html_(self) -> str:
        return self._methods.html(self)

    def __str__(self) -> str:
        return self._methods.text(self)

    def __repr__(self) -> str:
        name = next(iter(self.objectives))
        return f"<Result {self.status}: {name} = {self.objective:.10g} {self.units['objective']}>"


def outline(result: Result) -> Outline:
    if result._outline is not None:
        return result._outline
    return Outline() if result._schedule is None else outline_of(result._schedule, result._notes)


def _tidy(values: Numbers) -> Numbers:
    """Twelve digits, beyond which is the noise of converting units; 39.9999999998 is a solver's 40."""
    values = np.asarray(values, dtype=float)
    sizes = np.abs(values)
    with np.errstate(all="ignore"):
        exponents = np.floor(np.log10(sizes))
        scales = (10.0 ** np.clip(digits - 1 - exponents, 0, 22) for digits in (7, 12))
        short, long = (np.round(values * scale) / scale for scale in scales)
        is_round = np.abs(short - values) <= np.minimum(3e-11 * sizes, 1e-4)
    return np.where(sizes > 1e-11, np.where(is_round, short, long), values) + 0.0


def _number(value: Numbers) -> float:
    return float(_tidy(value))


def _figure(value: Numbers) -> float | None:
    return _number(value) if np.isfinite(value) else None


def result_of(answer: Answer) -> Result:
    schedule, hub = answer.schedule, answer.schedule.hub
    named = {goal.objective.name: goal.objective for goal in hub.goals} | dict(hub.objectives)
    objectives, first = _overall(schedule, named), hub.goals[0]
    objective = objectives[first.objective.name]
    bound = (
        None
        if answer.bound is None
        else first.sign * min(first.sign * _number(answer.bound), first.sign * objective)
    )
    gap = None if bound is None else relative_gap(objective, bound)
    series, sizes = _series(schedule), _sizes(schedule)
    units = {
        "objective": first.objective.unit.text,
        "objectives": {name: o.unit.text for name, o in named.items()},
        "effects": {name: effect.unit.text for name, effect in hub.effects.items()},
        "sizes": {name: unit for name, (_, unit) in sizes.items()},
        "series": {name: unit for name, (_, unit) in series.items()},
        "prices": {
            name: first.objective.unit.per(hub.carriers[name].unit.times_hour()).text
            for name in answer.prices
        },
    }
    units["figures"] = {name: figure.unit.text for name, figure in hub.business_case.figures.items()}
    figures, reasons = figures_of(schedule)
    by_case = {name: values for name, (values, _) in series.items()}
    cases = _cases(schedule, named, by_case, answer.prices, figures)
    basis = "decisions fixed" if answer.decisions_fixed else "linear program"
    return Result(
        status="optimal" if answer.is_optimal else "feasible",
        objective=objective,
        bound=bound,
        gap=gap if gap is not None and np.isfinite(gap) else None,
        objectives=objectives,
        effects=_overall(schedule, hub.effects),
        effects_by_component=_parts_of_effects(schedule, lambda charge: charge.owner or TOP_LEVEL),
        effects_by_charge=_parts_of_effects(schedule, heading_of),
        effects_by_month=_by_month(schedule),
        figures={name: _figure(hub.cases.share[:, 0] @ values) for name, values in figures.items()},
        figure_reasons=reasons,
        sizes={name: float(values[-1]) for name, (values, _) in sizes.items()},
        series={name: _tidy(hub.cases.share[:, 0] @ values) for name, values in by_case.items()},
        prices={name: _tidy(hub.cases.share[:, 0] @ values) for name, values in answer.prices.items()},
        prices_basis=basis if answer.prices else None,
        units=units,
        cases=cases,
        quantiles=_quantiles(schedule, named, by_case),
        periods=_periods(schedule),
        solver=answer.solver,
        method=answer.method,
        horizon=hub.horizon,
        schedule=schedule,
        notes=(APPROXIMATE_PRICES,) * answer.approximate_prices,
    )


def _overall(schedule: Schedule, objectives: Mapping[str, Objective]) -> dict[str, float]:
    with np.errstate(over="ignore", invalid="ignore"):
        figures = {name: schedule.number(o.overall) / o.unit.factor for name, o in objectives.items()}
    for name, figure in figures.items():
        if not np.isfinite(figure):
            hint = "look for a wrong unit or exponent"
            raise ModelError(error(f"`{name}` overflows", objectives[name].span, hint))
    return {name: _number(figure) for name, figure in figures.items()}


def _series(schedule: Schedule) -> dict[str, tuple[Numbers, str]]:
    series = {}
    for name, component in schedule.hub.components.items():
        for variable in component.variables.values():
            if variable.symbol.extent == Extent.STEP:
                series[variable.symbol.name] = (
                    schedule[variable.symbol] / variable.unit.factor,
                    variable.unit.text,
                )
        if component.load is not None:
            unit = component.variables["flow"].unit
            series[f"{name}.load"] = schedule.by_step(component.load) / unit.factor, unit.text
    for variable in schedule.hub.vars:
        unit, values = variable.unit, schedule.by_step(Linear.of(variable.symbol))
        shown = (values - unit.offset) / unit.factor
        # Taking the offset away leaves its rounding behind, and 0 °C would read 6e-14.
        series[variable.symbol.name] = np.round(shown, 10) if unit.offset else shown, unit.text
    return series


def _sizes(schedule: Schedule, *, new: bool = False) -> dict[str, tuple[Numbers, str]]:
    """By period."""
    hub, sizes = schedule.hub, {}
    for size in (size for component in hub.components.values() for size in component.sizes):
        unit = hub.variables[size.installed].unit
        values = schedule.by_case(Linear.of(size.new if new else size.installed))[:: len(hub.cases.scenarios)]
        sizes[size.installed.name] = _tidy(values / unit.factor), unit.text
    return sizes


def _by_month(schedule: Schedule) -> dict[str, dict[str, dict[str, float]]]:
    if not (months := Months.of(schedule.horizon)):
        return {}
    return {
        effect: {
            name: dict(zip(months.names, _tidy(part).tolist(), strict=True)) for name, part in parts.items()
        }
        for effect, parts in by_charge_and_month(schedule, months).items()
    }


def _parts_of_effects(schedule: Schedule, heading: Callable[[Charge], str]) -> dict[str, dict[str, float]]:
    hub = schedule.hub
    amounts: dict[str, dict[str, float]] = {name: defaultdict(float) for name in hub.effects}
    for charge in hub.charges:
        unit = hub.effects[charge.effect].unit
        weights = hub.case_weights(unit.dimension)
        amounts[charge.effect][heading(charge)] += (
            schedule.by_case(charge.amount) @ weights[:, 0] / unit.factor
        )
    return {
        effect: {name: _number(part) for name, part in parts.items()} for effect, parts in amounts.items()
    }


def _cases(
    schedule: Schedule,
    named: Mapping[str, Objective],
    series: Mapping[str, Numbers],
    prices: Mapping[str, Numbers],
    figures: Mapping[str, Numbers],
) -> tuple[Case, ...]:
    hub, cases = schedule.hub, schedule.hub.cases
    if cases.scenarios == ("",) and not cases.periods:
        return ()
    effects, objectives = (
        {name: _tidy(schedule.by_case(o.by_case) / o.unit.factor) for name, o in group.items()}
        for group in (hub.effects, named)
    )
    return tuple(
        Case(
            scenario=cases.scenarios[case % len(cases.scenarios)] or None,
            period=cases.periods[case // len(cases.scenarios)].name if cases.periods else None,
            probability=float(cases.probability[case, 0]),
            effects={name: float(values[case]) for name, values in effects.items()},
            objectives={name: float(values[case]) for name, values in objectives.items()},
            series={name: _tidy(values[case]) for name, values in series.items()},
            prices={name: _tidy(values[case]) for name, values in prices.items()},
            figures={name: _figure(values[case]) for name, values in figures.items()},
        )
        for case in range(cases.count)
    )


def _quantiles(
    schedule: Schedule, named: Mapping[str, Objective], series: Mapping[str, Numbers]
) -> dict[str, dict[str, dict[str, Any]]]:
    """Over the scenarios: the least value that is not exceeded with at least that probability."""
    hub, cases = schedule.hub, schedule.hub.cases
    if len(cases.scenarios) == 1:
        return {}

    def of(by_case: Numbers, weights: Numbers) -> Numbers:
        by_scenario = (by_case * weights).reshape(cases.period_count, len(cases.scenarios), -1).sum(axis=0)
        levels = np.array(QUANTILES) - 1e-9  # so that probabilities that add up to a level reach it
        return _tidy(
            np.quantile(by_scenario, levels, axis=0, weights=cases.probabilities, method="inverted_cdf")
        )

    def totals(group: Mapping[str, Objective]) -> dict[str, Any]:
        return {
            name: of(schedule.by_case(o.by_scenario)[:, None] / o.unit.factor, 1.0)[:, 0].tolist()
            for name, o in group.items()
        }

    average = cases.share / cases.probability
    tables = {
        "effects": totals(hub.effects),
        "objectives": totals(named),
        "series": {name: of(values, average) for name, values in series.items()},
    }
    return {
        f"{level:.0%}": {
            kind: {name: rows[number] for name, rows in table.items()} for kind, table in tables.items()
        }
        for number, level in enumerate(QUANTILES)
    }


def _periods(schedule: Schedule) -> dict[str, dict[str, Any]]:
    """`effects` is what each period adds to the plan's totals, money being discounted."""
    hub, sizes, added = schedule.hub, _sizes(schedule), _sizes(schedule, new=True)
    weights = hub.cases.probability[:, 0]
    parts = {
        name: (schedule.by_case(effect.by_scenario) * weights).reshape(hub.cases.period_count, -1).sum(axis=1)
        / effect.unit.factor
        for name, effect in hub.effects.items()
    }
    return {
        period.name: {
            "from": period.start,
            "to": period.end,
            "sizes": {name: float(values[number]) for name, (values, _) in sizes.items()},
            "new": {name: float(values[number]) for name, (values, _) in added.items()},
            "effects": {name: _number(values[number]) for name, values in parts.items()},
        }
        for number, period in enumerate(hub.cases.periods)
    }
