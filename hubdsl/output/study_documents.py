"""Fronts, sweeps and ranges as strict JSON."""

from __future__ import annotations

import math
from typing import Any

import attrs

from hubdsl.solving.result import Result
from hubdsl.studies.records import Front, Ranges, Sweep


def study_document(study: Front | Sweep | Ranges) -> dict[str, Any]:
    match study:
        case Front():
            return front_document(study)
        case Sweep():
            return sweep_document(study)
    return ranges_document(study)


def _figures(status: str, result: Result | None) -> dict[str, Any]:
    tables: dict[str, Any] = {
        kind: getattr(result, kind) if result else {} for kind in ("objectives", "effects", "sizes")
    }
    numbers = {name: getattr(result, name) if result else None for name in ("objective", "bound", "gap")}
    return {"status": status, **numbers, **tables}


def _units(results: list[Result] | list[Result | None]) -> dict[str, Any]:
    return {
        kind: {name: unit for result in results if result for name, unit in result.units[kind].items()}
        for kind in ("objectives", "effects", "sizes")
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
        "units": _units(front.results),
        "points": [_figures(result.status, result) | result.details for result in front.results],
    }


def sweep_status(sweep: Sweep) -> str:
    """`optimal` if each point has its verdict and one has an optimum; without any schedule, the reason."""
    if any(sweep.results):
        return "optimal" if {"feasible", "failed", "stopped"}.isdisjoint(sweep.statuses) else "feasible"
    return next(word for word in ("stopped", "infeasible", "unbounded", "failed") if word in sweep.statuses)


def sweep_document(sweep: Sweep) -> dict[str, Any]:
    points = [
        {
            "values": dict(zip(sweep.parameters, values, strict=True)),
            **_figures(status, result),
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
            **_units(sweep.results),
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
