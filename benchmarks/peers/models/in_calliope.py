"""A benchmark hub in Calliope, on its own HiGHS backend; calliope_math.py adds what its base lacks."""

import math
from typing import Any

import calliope
import numpy as np
import pandas as pd

from benchmarks.peers.models import job
from benchmarks.peers.models.calliope_math import custom_math
from benchmarks.peers.models.parts import STEPS_A_DAY, Converter, Exchange, Hub, Sized, Store, Values

Tech = dict[str, Any]


def _per(dimension: str, values: dict[str, Values]) -> dict[str, Any]:
    return {"data": list(values.values()), "index": list(values), "dims": dimension}


def _flow_capacity(capacity: float | Sized, carrier: str) -> Tech:
    if isinstance(capacity, Sized):
        cost = {"data": capacity.yearly_cost, "index": [["money", carrier]], "dims": ["costs", "carriers"]}
        return {"cost_flow_cap": cost, "cost_depreciation_rate": _per("costs", {"money": 1})}
    return {} if capacity == math.inf else {"flow_cap_max": _per("carriers", {carrier: capacity})}


def _exchange(part: Exchange, is_source: bool) -> Tech:
    base, side, end = ("supply", "out", "source") if is_source else ("demand", "in", "sink")
    tech: Tech = {"base_tech": base, f"carrier_{side}": part.carrier}
    if isinstance(part.capacity, Sized):
        tech |= _flow_capacity(part.capacity, part.carrier)
        tech |= {f"{end}_unit": "per_cap", f"{end}_use_max": part.share}
    elif isinstance(part.share, np.ndarray):
        tech[f"{end}_use_max"] = part.capacity * part.share
    else:
        tech |= _flow_capacity(part.capacity * part.share, part.carrier)
    if np.any(part.price):
        tech[f"cost_flow_{side}"] = (
            part.price if np.ndim(part.price) else _per("costs", {"money": part.price})
        )
    if np.any(part.co2):
        tech["co2_factor"] = part.co2
    return tech


def _converter(part: Converter) -> Tech:
    tech: Tech = {"base_tech": "conversion", "carrier_in": part.carrier, "carrier_out": list(part.gains)}
    tech |= _flow_capacity(part.capacity, part.carrier)
    if len(part.gains) == 1:
        (tech["flow_out_eff"],) = part.gains.values()
    return tech


def _store(part: Store) -> Tech:
    tech: Tech = {
        "base_tech": "storage",
        "carrier_in": part.carrier,
        "carrier_out": part.carrier,
        "flow_in_eff": part.charge_efficiency,
        "flow_out_eff": part.discharge_efficiency,
        "storage_loss": part.loss,
    }
    if isinstance(part.capacity, Sized):
        return tech | {
            "cost_storage_cap": _per("costs", {"money": part.capacity.yearly_cost}),
            "cost_depreciation_rate": _per("costs", {"money": 1}),
            "flow_cap_per_storage_cap_max": part.discharge_rate,
        }
    return tech | {"storage_cap_max": part.capacity, "flow_cap_max": part.most_out}


def _techs(hub: Hub) -> dict[str, Tech]:
    techs = {
        f"{carrier}_load": {"base_tech": "demand", "carrier_in": carrier, "sink_use_equals": load}
        for carrier, load in hub.loads.items()
    }
    techs |= {name: _exchange(part, is_source=True) for name, part in hub.sources.items()}
    techs |= {name: _exchange(part, is_source=False) for name, part in hub.sinks.items()}
    techs |= {name: _converter(part) for name, part in hub.converters.items()}
    return techs | {name: _store(part) for name, part in hub.stores.items()}


def _take_series(techs: dict[str, Tech], steps: int) -> dict[str, pd.DataFrame]:
    """Moves the series out of `techs` into one table a parameter, as Calliope wants them."""
    columns: dict[str, dict[str, np.ndarray]] = {}
    for name, tech in techs.items():
        for parameter in [key for key, value in tech.items() if isinstance(value, np.ndarray)]:
            columns.setdefault(parameter, {})[name] = tech.pop(parameter)
    hours = pd.date_range("2019-01-01", periods=steps, freq="h")
    return {parameter: pd.DataFrame(table, index=hours) for parameter, table in columns.items()}


def _table_definition(parameter: str) -> dict[str, Any]:
    dimensions = {"inputs": parameter} | ({"costs": "money"} if parameter.startswith("cost_") else {})
    rows = "date" if parameter == "daily_surplus" else "timesteps"
    return {"table": parameter, "rows": rows, "columns": "techs", "add_dims": dimensions}


def build(hub: Hub) -> calliope.Model:
    techs = _techs(hub)
    tables = _take_series(techs, hub.steps)
    if hub.shifts:
        # Calliope has no dimension of dates, and so no daily constraint, until some input is given by date.
        days = tables["sink_use_max"].index[::STEPS_A_DAY].strftime("%Y-%m-%d")
        tables["daily_surplus"] = pd.DataFrame({up: 0.0 for up, _ in hub.shifts}, index=days)
    definition = {
        "config": {"init": {"extra_math": ["custom"]}},
        "techs": techs,
        "nodes": {"site": {"techs": dict.fromkeys(techs)}},
        "data_tables": {parameter: _table_definition(parameter) for parameter in tables},
    }
    return calliope.read_dict(definition, math_dict={"custom": custom_math(hub)}, data_table_dfs=tables)


def solve(hub: Hub, options: dict[str, Any]) -> Any:
    model = build(hub)
    model.build(backend="highs")
    model.solve(solver_options=options, postprocessing_active=False)
    # Calliope says nothing of the bound, nor of the schedule at a time limit.
    return model.backend._instance


if __name__ == "__main__":
    job.run(solve)
