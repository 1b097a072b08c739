"""Reads the saved form of a comparison, and checks it in full."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from hubdsl.data.calendar.billing_months import is_month
from hubdsl.diagnostics import Diagnostic
from hubdsl.output.saved.schema import (
    among,
    any_magnitude,
    any_number,
    any_text,
    fields,
    list_of,
    of_type,
    optional,
    require,
    table_of,
)
from hubdsl.solving.result import Result
from hubdsl.studies.appraisal.cash_flows import PARTS
from hubdsl.studies.comparison import MEASURES, Comparison, Variant

_STATUSES = ("optimal", "feasible", "infeasible", "unbounded", "invalid", "failed", "stopped")
_TEXTS, _AMOUNTS = table_of(any_text), table_of(any_number)
_VARIANT = {
    "status": among(_STATUSES),
    "objective": optional(any_number),
    "title": any_text,
    **dict.fromkeys(("overrides", "reasons"), _TEXTS),
    **dict.fromkeys((*MEASURES, "grant", "extra_investment"), optional(any_magnitude)),
    **dict.fromkeys(("investments", "running_costs", "effects_saved"), _AMOUNTS),
    "saving_range": optional(list_of(any_number)),
    "bill": table_of(_AMOUNTS),
    "cash_flow": list_of(any_magnitude),
    "cash_flow_parts": table_of(list_of(any_magnitude)),
    "abatement_cost": table_of(optional(any_magnitude)),
    "diagnostics": list_of(
        fields({"severity": among(("error", "warning", "note")), "message": any_text}, Diagnostic)
    ),
}


def comparison_from(document: dict[str, Any], result_at: Callable[[int], Result]) -> Comparison:
    parts = fields(
        {
            **dict.fromkeys(("baseline", "unit", "title"), any_text),
            **dict.fromkeys(("terms", "labels", "parameters"), _TEXTS),
            **dict.fromkeys(("notes", "data_files"), list_of(any_text)),
            "stated": table_of(_TEXTS),
            "complete": of_type(bool),
            "variants": table_of(fields(_VARIANT)),
        }
    )(document)
    saved = parts.pop("variants")
    require(next(iter(saved), None) == parts["baseline"], "baseline")
    require(len({len(row["cash_flow"]) for row in saved.values()} - {0}) < 2, "variants")
    variants = {}
    for index, (name, row) in enumerate(saved.items()):
        result = result_at(index) if row["status"] in _STATUSES[:2] else None
        require(row.pop("objective") == (result and result.objective), "variants", name, "objective")
        require(
            row["saving_range"] is None or len(row["saving_range"]) == 2, "variants", name, "saving_range"
        )
        flows = row["cash_flow_parts"]
        is_whole = all(part in PARTS and len(flows[part]) == len(row["cash_flow"]) for part in flows)
        require(is_whole, "variants", name, "cash_flow_parts")
        require(all(is_month(m) for months in row["bill"].values() for m in months), "variants", name, "bill")
        effects = result.effects.keys() if result else set()
        require(effects >= {*row["effects_saved"], *row["abatement_cost"]}, "variants", name, "effects_saved")
        variants[name] = Variant(**row | {"diagnostics": tuple(row["diagnostics"])}, result=result)
    return Comparison(**parts, variants=variants)
