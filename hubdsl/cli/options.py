"""The arguments and flags that several commands share."""

from __future__ import annotations

import enum
from pathlib import Path
from typing import Annotated

import attrs
import typer

from hubdsl.cli.amounts import seconds, share
from hubdsl.diagnostics import UsageError, did_you_mean, error, listing
from hubdsl.limits import Limits
from hubdsl.paths import as_path


class SolverName(enum.StrEnum):
    auto = "auto"
    cbc = "cbc"
    highs = "highs"


class TableFormat(enum.StrEnum):
    csv = "csv"
    xlsx = "xlsx"
    parquet = "parquet"


File = Annotated[Path, typer.Argument(metavar="FILE", help="The .hub file.", show_default=False)]
Set = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="NAME=VALUE",
        help="Override a parameter, or hold a size: --set 'price=7 ct/kWh'. May be repeated.",
    ),
]
Data = Annotated[
    list[str] | None,
    typer.Option("--data", metavar="NAME=FILE", help="Read a table from another file. May be repeated."),
]
Variant = Annotated[str | None, typer.Option(metavar="NAME", help="Take this variant of the model.")]
Limit = Annotated[
    list[str] | None,
    typer.Option("--limit", metavar="NAME=N", help="Raise a limit on the input: --limit steps=5000000."),
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON document.")]
Solver = Annotated[SolverName, typer.Option(help="auto takes CBC for small on/off models, else HiGHS.")]
Gap = Annotated[
    float, typer.Option(metavar="SHARE", parser=share, help="Stop this close to the optimum: 0.001 or 0.1%.")
]
TimeLimit = Annotated[
    float | None,
    typer.Option(
        metavar="SECONDS", parser=seconds, help="Then return the best schedule so far, with its gap."
    ),
]
NoWindows = Annotated[
    bool, typer.Option("--no-windows", help="Give a long horizon to the solver in one piece.")
]
Out = Annotated[
    Path | None,
    typer.Option("--out", metavar="DIR", parser=as_path, help="Write the results into this folder."),
]
Format = Annotated[TableFormat, typer.Option(help="Of the tables that --out writes.")]
Report = Annotated[
    Path | None, typer.Option("--report", metavar="FILE", parser=as_path, help="Also write an HTML report.")
]
Workers = Annotated[
    int | None,
    typer.Option(min=1, metavar="N", help="Use so many cores.  [default: all]", show_default=False),
]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Run on the dask cluster whose scheduler is there.")
]
StudyTimeLimit = Annotated[
    float | None,
    typer.Option(metavar="SECONDS", parser=seconds, help="For the whole study; finished points are kept."),
]
StudyOut = Annotated[
    Path | None,
    typer.Option(
        "--out",
        metavar="DIR",
        parser=as_path,
        help="Write the table and every schedule here, and resume from here.",
    ),
]


def pairs(texts: list[str] | None, flag: str, example: str) -> dict[str, str]:
    """`NAME=VALUE` arguments."""
    found: dict[str, str] = {}
    for text in texts or ():
        name, _, value = (part.strip() for part in text.partition("="))
        if not (name and value):
            raise UsageError(
                error(f"`{flag} {text}` is not of the form NAME=VALUE", None, f"write {flag} {example}")
            )
        if name in found:
            raise UsageError(error(f"`{flag}` gives `{name}` twice"))
        found[name] = value
    return found


def limits_from(texts: list[str] | None) -> Limits:
    known, raised = attrs.fields_dict(Limits), {}
    for name, value in pairs(texts, "--limit", "steps=5000000").items():
        if name not in known:
            raise UsageError(
                error(
                    f"there is no limit `{name}`",
                    None,
                    did_you_mean(name, known) or f"there are {listing(known)}",
                )
            )
        try:
            raised[name] = int(float(value))
        except (ValueError, OverflowError):
            raise UsageError(error(f"the limit `{name}` must be a number, not `{value}`")) from None
    return Limits(**raised)


def tables_from(texts: list[str] | None) -> dict[str, Path]:
    return {name: as_path(file) for name, file in pairs(texts, "--data", "list=houses.csv").items()}


def params_from(texts: list[str] | None) -> dict[str, str]:
    return pairs(texts, "--set", "'price=7 ct/kWh'")
