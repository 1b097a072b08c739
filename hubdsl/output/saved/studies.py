"""A study as a folder: its table, its JSON, and `points/N/` for each schedule."""

from __future__ import annotations

import functools
import math
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import attrs

from hubdsl.diagnostics import Diagnostic, ModelError, error
from hubdsl.output.documents import document_of, to_json
from hubdsl.output.numbers import with_unit
from hubdsl.output.saved.comparison import comparison_from
from hubdsl.output.saved.folder import RESULT_FILE, read_result, result_files
from hubdsl.output.saved.manifest import check_folder, write_folder
from hubdsl.output.saved.points import point_files
from hubdsl.output.saved.result import VERSION, read_document
from hubdsl.output.saved.schema import (
    Damage,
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
from hubdsl.output.tables import Table, Writer, csv_text, table_files
from hubdsl.paths import as_path
from hubdsl.solving.result import Result
from hubdsl.studies.comparison import Comparison
from hubdsl.studies.compromise import RULES
from hubdsl.studies.records import Front, Ranges, SizeRange, Sweep

KINDS = ("front", "sweep", "ranges", "comparison")
Study = Front | Sweep | Ranges | Comparison
_MORE_TABLES = {"front": ("payoff",), "comparison": ("cash_flows", "bills")}
_STATUSES = ("optimal", "feasible", "infeasible", "unbounded", "invalid", "failed", "stopped")


def study_table(study: Study) -> Table:
    table = {with_unit(column.name, column.unit): column.values for column in study._columns()}
    if isinstance(study, Ranges | Comparison):
        return table
    return {"point_" if "point" in table else "point": list(range(1, len(study.results) + 1)), **table}


def study_csv(study: Study) -> str:
    return csv_text(study_table(study))


def check_study_folder(folder: str | os.PathLike[str], kind: str, format: str) -> None:
    """For before the study: raise if `write_study` would refuse the folder."""
    tables: dict[str, Table] = {name: {} for name in (kind, *_MORE_TABLES.get(kind, ()))}
    check_folder(folder, [f"{kind}.json", *table_files(tables, format, kind)])


def write_study(study: Study, folder: str | os.PathLike[str], format: str = "csv") -> None:
    write_folder(folder, study_files(study, format, as_path(folder)))


def study_files(study: Study, format: str | None, folder: Path | None = None) -> dict[str, Writer]:
    """Without a format there are no tables. Ranges have one schedule, the optimum."""
    kind, files = type(study).__name__.lower(), dict[str, Writer]()
    if isinstance(study, Sweep):
        files = point_files(study, format, folder)
    else:
        for number, result in enumerate([study.result] if isinstance(study, Ranges) else study.results, 1):
            writers = result_files(result, format) if result else {}
            files |= {f"points/{number}/{name}": write for name, write in writers.items()}
    if format:
        more = {"payoff": _payoff_table(study)} if isinstance(study, Front) else {}
        more |= _comparison_tables(study) if isinstance(study, Comparison) else {}
        files |= table_files({kind: study_table(study), **more}, format, kind)
    text = to_json({"format": f"hubdsl {kind}", "version": VERSION, **document_of(study)})
    return files | {f"{kind}.json": lambda path: path.write_text(text, encoding="ascii")}


def _payoff_table(front: Front) -> Table:
    columns = ([row[place] if row else None for row in front.payoff] for place in range(len(front.units)))
    headings = map(with_unit, front.objectives, front.units)
    return {"at its best": front.objectives, **dict(zip(headings, columns, strict=True))}


def _comparison_tables(comparison: Comparison) -> dict[str, Table]:
    variants, amount = comparison.variants.items(), with_unit("amount", comparison.unit)
    rows = {
        "cash_flows": [
            {"variant": name, "year": year, "part": part, amount: flow}
            for name, variant in variants
            for part, flows in variant.cash_flow_parts.items()
            for year, flow in enumerate(flows)
        ],
        "bills": [
            {"variant": name, "charge": charge, "month": month, amount: due}
            for name, variant in variants
            for charge, months in variant.bill.items()
            for month, due in months.items()
        ],
    }
    return {
        name: {key: [row[key] for row in table] for key in table[0]} for name, table in rows.items() if table
    }


def read_study(path: str | os.PathLike[str]) -> Study:
    """Reopen what `write_study` wrote, from the folder or its JSON file."""
    file = Path(path)
    if file.is_dir():
        found = [file / f"{kind}.json" for kind in KINDS if (file / f"{kind}.json").exists()]
        if not found:
            raise ModelError(error(f"{path} holds no saved result", None, "save one with `--out DIR`"))
        file = found[0]
    document = read_document(file)
    readers: dict[str, Callable[..., Study]] = {
        "hubdsl front": _front,
        "hubdsl sweep": _sweep,
        "hubdsl ranges": _ranges,
        "hubdsl comparison": lambda saved, folder: comparison_from(saved, functools.partial(_point, folder)),
    }
    if document["format"] not in readers:
        raise ModelError(error(f"{file} holds neither a front nor a sweep"))
    try:
        return readers[document["format"]](document, file.parent)
    except Damage as damage:
        message = f"{file} is damaged: `{'/'.join(map(str, damage.args))}` is missing or wrong"
        raise ModelError(error(message, None, "run the study again")) from None


def _point(folder: Path, index: int) -> Result:
    return read_result(folder / "points" / str(index + 1) / RESULT_FILE)


def _front(document: dict[str, Any], folder: Path) -> Front:
    row = list_of(any_number)
    parts = fields(
        {
            "objectives": list_of(any_text),
            "senses": list_of(among(("minimize", "maximize"))),
            "front": list_of(row),
            "chosen": of_type(int),
            "payoff": list_of(optional(row)),
            "method": any_text,
            "compromise": among(RULES),
            "complete": of_type(bool),
            "counts": table_of(of_type(int)),
        }
    )(document)
    names, rows = parts["objectives"], parts["front"]
    require(0 <= parts["chosen"] < len(rows), "chosen")
    lists = [parts["senses"], parts["payoff"], *rows, *filter(None, parts["payoff"])]
    require(len(names) > 1 and all(len(listed) == len(names) for listed in lists), "objectives")
    results = [_point(folder, index) for index in range(len(rows))]
    require([[result.objectives.get(name) for name in names] for result in results] == rows, "front")
    units = [results[0].units["objectives"][name] for name in names]
    return Front(**parts, units=units, statuses=[result.status for result in results], results=results)


def _sweep(document: dict[str, Any], folder: Path) -> Sweep:
    def cell(value: Any) -> Any:
        return any_text(value) if isinstance(value, str) else any_magnitude(value)

    head = {
        "parameters": list_of(any_text),
        "complete": of_type(bool),
        "resumed": of_type(int),
    }
    parts = fields(head)(document)
    names = parts["parameters"]
    said = fields({"severity": among(("error", "warning", "note")), "message": any_text}, Diagnostic)
    point = {
        "values": fields(dict.fromkeys(names, cell)),
        "status": among(_STATUSES),
        "objective": optional(any_number),
        "diagnostics": list_of(said),
    }
    units = fields({"parameters": fields(dict.fromkeys(names, any_text))})
    body = fields({"units": units, "points": list_of(fields(point))})(document)
    statuses = [point["status"] for point in body["points"]]
    require(statuses and names and len(set(names)) == len(names), "points")
    results = [_point(folder, index) if s in _STATUSES[:2] else None for index, s in enumerate(statuses)]
    objectives = [result.objective if result else None for result in results]
    require(objectives == [point["objective"] for point in body["points"]], "points")
    return Sweep(
        **parts,
        units=list(body["units"]["parameters"].values()),
        values=[list(point["values"].values()) for point in body["points"]],
        statuses=statuses,
        results=results,
        diagnostics=[tuple(point["diagnostics"]) for point in body["points"]],
    )


def _ranges(document: dict[str, Any], folder: Path) -> Ranges:
    def size_range(unbounded: bool, **row: Any) -> SizeRange:
        found = SizeRange(**row)
        return attrs.evolve(found, greatest=math.inf) if unbounded else found

    row = {
        **dict.fromkeys(("size", "unit"), any_text),
        **dict.fromkeys(("least", "greatest"), optional(any_magnitude)),
        "period": optional(any_text),
        "optimal": any_number,
        "status": among(_STATUSES),
        "unbounded": of_type(bool),
    }
    parts = fields(
        {
            **dict.fromkeys(("objective", "unit"), any_text),
            **dict.fromkeys(("optimum", "within", "limit"), any_number),
            "status": among(_STATUSES[:2]),
            "sizes": list_of(fields(row, size_range)),
        }
    )(document)
    is_complete = parts.pop("status") == "optimal"
    return Ranges(**parts, complete=is_complete, result=_point(folder, 0))
