"""Fronts, sweeps, ranges and comparisons as strict JSON."""

from __future__ import annotations

import math
from typing import Any

import attrs

from hubdsl.solving.result import Result
from hubdsl.studies.comparison import Comparison
from hubdsl.studies.records import Front, Ranges, Sweep

_KINDS = ("objectives", "effects", "sizes", "figures")


def study_document(study: Front | Sweep | Ranges | Comparison) -> dict[str, Any]:
    match study:
        case Front():
            return front_document(study)
        case Sweep():
            return sweep_document(study)
        case Comparison():
            return comparison_document(study)
    return ranges_document(study)


def point_document(status: str, result: Result | None) -> dict[str, Any]:
    tables: dict[str, Any] = {kind: getattr(result, kind) if result else {} for kind in _KINDS}
    numbers = {name: getattr(result, name) if result else None for name in ("objective", "bound", "gap")}
    return {"status": status, **numbers, **tables}


def units_of(results: list[Result] | list[Result | None]) -> dict[str, Any]:
    return {
        kind: {
            name: unit for result in results if result for name, unit in result.units.get(kind, {}).items()
        }
        for kind in _KINDS
    }


def front_document(front: Front) -> dict[str, Any]:
    names = (
        "objectives",
        "senses",
        "front",
        "chosen",
        "payoff",
        "method",
        "compromise",
        "complete",
        "counts",
    )
    return {
        "status": "optimal" if front.complete else "feasible",
        **{name: getattr(front, name) for name in names},
        "units": units_of(front.results),
        "points": [point_document(result.status, result) | result.details for result in front.results],
    }


def status_of(statuses: list[str]) -> str:
    """`optimal` if each point has its verdict and one has an optimum; without any schedule, the reason."""
    if "optimal" in statuses or "feasible" in statuses:
        return "optimal" if {"feasible", "failed", "stopped"}.isdisjoint(statuses) else "feasible"
    return next((word for word in ("stopped", "infeasible", "unbounded") if word in statuses), "failed")


def sweep_status(sweep: Sweep) -> str:
    return status_of(sweep.statuses)


def sweep_document(sweep: Sweep) -> dict[str, Any]:
    points = [
        {
            "values": dict(zip(sweep.parameters, values, strict=True)),
            **point_document(status, result),
            "diagnostics": [diagnostic.to_dict() for diagnostic in said],
        }
        for values, status, result, said in zip(
            sweep.values, sweep.statuses, sweep.results, sweep.diagnostics, strict=True
        )
    ]
    return {
        "status": sweep_status(sweep),
        **{name: getattr(sweep, name) for name in ("parameters", "complete", "resumed")},
        "units": {
            "parameters": dict(zip(sweep.parameters, sweep.units, strict=True)),
            **units_of(sweep.results),
        },
        "points": points,
    }


def ranges_document(ranges: Ranges) -> dict[str, Any]:
    """JSON has no infinity: a size that nothing limits has a null `greatest`, and `unbounded` set."""
    sizes = [
        attrs.asdict(row) | {"unbounded": False} | ({"greatest": None, "unbounded": True} if free else {})
        for row in ranges.sizes
        for free in [row.greatest == math.inf]
    ]
    facts = {name: getattr(ranges, name) for name in ("objective", "unit", "optimum", "within", "limit")}
    return {"status": "optimal" if ranges.complete else "feasible", **facts, "sizes": sizes}


def comparison_document(comparison: Comparison) -> dict[str, Any]:
    def plain(record: Any, *left_out: str) -> dict[str, Any]:
        names = attrs.fields_dict(type(record)).keys() - {"diagnostics", *left_out}
        return attrs.asdict(record, recurse=False, filter=lambda field, _: field.name in names)

    variants = {
        name: point_document(variant.status, variant.result)
        | plain(variant, "result")
        | {"figure_reasons": variant.result.figure_reasons if variant.result else {}}
        | {"diagnostics": [said.to_dict() for said in variant.diagnostics]}
        for name, variant in comparison.variants.items()
    }
    head = {"status": comparison_status(comparison), **plain(comparison, "variants")}
    return head | {"units": units_of(comparison.results), "variants": variants}


def comparison_status(comparison: Comparison) -> str:
    return status_of([variant.status for variant in comparison.variants.values()])
