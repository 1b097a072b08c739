"""A front or a sweep as JSON, and as a folder: its table, its JSON, and `points/N/` for each schedule."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any

from hubdsl.diagnostics import Diagnostic, ModelError, error
from hubdsl.output import saved
from hubdsl.output.documents import to_json
from hubdsl.output.folder import RESULT_FILE, read_result, result_files
from hubdsl.output.ledger import check_folder, write_folder
from hubdsl.output.numbers import with_unit
from hubdsl.output.tables import Table, table_files
from hubdsl.solve.result import Result
from hubdsl.studies.compromise import RULES
from hubdsl.studies.records import Front, Ranges, Sweep

_KINDS = ("front", "sweep")
_STATUSES = ("optimal", "feasible", "infeasible", "unbounded", "invalid", "failed", "stopped")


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


def study_table(study: Front | Sweep | Ranges) -> Table:
    table = {with_unit(column.name, column.unit): column.values for column in study._columns()}
    if isinstance(study, Ranges):
        return table
    return {"point_" if "point" in table else "point": list(range(1, len(study.results) + 1)), **table}


def check_study_folder(folder: str | os.PathLike[str], kind: str, format: str) -> None:
    """For before the study: raise if `write_study` would refuse the folder."""
    tables: dict[str, Table] = {kind: {}, **({"payoff": {}} if kind == "front" else {})}
    check_folder(folder, [f"{kind}.json", *table_files(tables, format, kind)])


def write_study(study: Front | Sweep, folder: str | os.PathLike[str], format: str = "csv") -> None:
    tables: dict[str, Table]
    if isinstance(study, Front):
        kind, document = "front", front_document(study)
        columns = ([row[place] if row else None for row in study.payoff] for place in range(len(study.units)))
        headings = map(with_unit, study.objectives, study.units)
        tables = {"payoff": {"at its best": study.objectives, **dict(zip(headings, columns, strict=True))}}
    else:
        kind, document, tables = "sweep", sweep_document(study), {}
    text = to_json({"format": f"hubdsl {kind}", "version": saved.VERSION, **document})
    files = table_files({kind: study_table(study), **tables}, format, kind)
    files[f"{kind}.json"] = lambda path: path.write_text(text, encoding="ascii")
    for number, result in enumerate(study.results, 1):
        if result:
            files |= {
                f"points/{number}/{name}": write for name, write in result_files(result, format).items()
            }
    write_folder(folder, files)


def read_study(path: str | os.PathLike[str]) -> Front | Sweep:
    """Reopen what `write_study` wrote, from the folder or its JSON file."""
    file = Path(path)
    if file.is_dir():
        found = [file / f"{kind}.json" for kind in _KINDS if (file / f"{kind}.json").exists()]
        if not found:
            raise ModelError(error(f"{path} holds no saved result", None, "save one with `--out DIR`"))
        file = found[0]
    document = saved.read_document(file)
    if document["format"] not in ("hubdsl front", "hubdsl sweep"):
        raise ModelError(error(f"{file} holds neither a front nor a sweep"))
    try:
        return (_front if document["format"] == "hubdsl front" else _sweep)(document, file.parent)
    except saved.Damage as damage:
        message = f"{file} is damaged: `{'/'.join(map(str, damage.args))}` is missing or wrong"
        raise ModelError(error(message, None, "run the study again")) from None


def _point(folder: Path, index: int) -> Result:
    return read_result(folder / "points" / str(index + 1) / RESULT_FILE)


def _front(document: dict[str, Any], folder: Path) -> Front:
    row = saved._list(saved._number)
    parts = saved._fields(
        {
            "objectives": saved._list(saved._text),
            "senses": saved._list(saved._among(("minimize", "maximize"))),
            "front": saved._list(row),
            "chosen": saved._of_type(int),
            "payoff": saved._list(saved._optional(row)),
            "method": saved._text,
            "compromise": saved._among(RULES),
            "complete": saved._of_type(bool),
            "counts": saved._table(saved._of_type(int)),
        }
    )(document)
    names, rows = parts["objectives"], parts["front"]
    saved._require(0 <= parts["chosen"] < len(rows), "chosen")
    lists = [parts["senses"], parts["payoff"], *rows, *filter(None, parts["payoff"])]
    saved._require(len(names) > 1 and all(len(listed) == len(names) for listed in lists), "objectives")
    results = [_point(folder, index) for index in range(len(rows))]
    saved._require([[result.objectives.get(name) for name in names] for result in results] == rows, "front")
    units = [results[0].units["objectives"][name] for name in names]
    return Front(**parts, units=units, statuses=[result.status for result in results], results=results)


def _sweep(document: dict[str, Any], folder: Path) -> Sweep:
    def cell(value: Any) -> Any:
        return saved._text(value) if isinstance(value, str) else saved._number(value)

    head = {
        "parameters": saved._list(saved._text),
        "complete": saved._of_type(bool),
        "resumed": saved._of_type(int),
    }
    parts = saved._fields(head)(document)
    names = parts["parameters"]
    said = saved._fields({"severity": saved._among(("error", "warning")), "message": saved._text}, Diagnostic)
    point = {
        "values": saved._fields(dict.fromkeys(names, cell)),
        "status": saved._among(_STATUSES),
        "diagnostics": saved._list(said),
    }
    units = saved._fields({"parameters": saved._fields(dict.fromkeys(names, saved._text))})
    body = saved._fields({"units": units, "points": saved._list(saved._fields(point))})(document)
    statuses = [point["status"] for point in body["points"]]
    saved._require(statuses and names and len(set(names)) == len(names), "points")
    return Sweep(
        **parts,
        units=list(body["units"]["parameters"].values()),
        values=[list(point["values"].values()) for point in body["points"]],
        statuses=statuses,
        results=[_point(folder, index) if s in _STATUSES[:2] else None for index, s in enumerate(statuses)],
        diagnostics=[tuple(point["diagnostics"]) for point in body["points"]],
    )
