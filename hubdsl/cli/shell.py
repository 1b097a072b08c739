"""What every command does alike: load the model, show diagnostics, and turn errors into exit statuses."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import typer

from hubdsl import api
from hubdsl.cli.options import limits_from, params_from, tables_from
from hubdsl.cli.streams import remark, remark_in_colour, say
from hubdsl.diagnostics import (
    Diagnostic,
    HubError,
    InfeasibleError,
    NoSolutionError,
    OutOfMemoryError,
    UnboundedError,
    UsageError,
    error,
)
from hubdsl.model.hub import Hub
from hubdsl.output.documents import to_json

_ENDINGS: dict[type[HubError], tuple[int, str]] = {
    UsageError: (2, "error"),
    InfeasibleError: (3, "infeasible"),
    UnboundedError: (3, "unbounded"),
    NoSolutionError: (4, "stopped"),
}
STUDY_EXIT_STATUSES = {"infeasible": 3, "unbounded": 3, "stopped": 4, "failed": 4}
_COLOURS = {"error": 31, "warning": 33, "note": 36}
_SEVERITY_AND_CARETS = r"\A\w+:|(?<= )\^+(?= |$)"
_MOST_SHOWN = 50


def load_hub(
    file: Path,
    settings: list[str] | None,
    data: list[str] | None,
    limits: list[str] | None,
    variant: str | None,
) -> Hub:
    hub = api.load(
        file, params_from(settings), tables_from(data), limits=limits_from(limits), variant=variant
    )
    show(hub.diagnostics)
    return hub


def show(diagnostics: Iterable[Diagnostic]) -> None:
    listed = list(diagnostics)
    if len(listed) > _MOST_SHOWN:
        listed.sort(key=lambda diagnostic: diagnostic.severity != "error")
    for diagnostic in listed[:_MOST_SHOWN]:
        remark_in_colour(f"{diagnostic}\n", _SEVERITY_AND_CARETS, _COLOURS[diagnostic.severity])
    if len(listed) > _MOST_SHOWN:
        remark(f"… and {len(listed) - _MOST_SHOWN} more")


def print_json(document: dict[str, Any], diagnostics: Iterable[Diagnostic] = ()) -> None:
    say(to_json({**document, "diagnostics": [diagnostic.to_dict() for diagnostic in diagnostics]}))


def ending_of(failure: BaseException) -> tuple[int, str]:
    """The exit status, and the `status` in JSON."""
    return next((ending for kind, ending in _ENDINGS.items() if isinstance(failure, kind)), (1, "error"))


@contextmanager
def reporting(as_json: bool = False, empty: Callable[[str], dict[str, Any]] | None = None) -> Iterator[None]:
    """Turns errors into messages and an exit status; with `as_json`, into a document with `empty`'s keys."""
    try:
        with _as_hub_errors(), OutOfMemoryError.guard():
            yield
    except HubError as failure:
        code, status = ending_of(failure)
        show(failure.diagnostics)
        if as_json:
            with reporting():  # standard output may fail in its turn
                print_json(empty(status) if empty else {"status": status}, failure.diagnostics)
        raise typer.Exit(code) from None


@contextmanager
def _as_hub_errors() -> Iterator[None]:
    try:
        yield
    except typer.BadParameter as failure:
        raise UsageError(error(failure.message)) from None
    except (HubError, typer.Exit):
        raise
    except BaseException as failure:
        if _comes_of_ctrl_c(failure):
            raise NoSolutionError(error("interrupted")) from None
        if isinstance(failure, OSError) and failure.filename is not None:
            raise UsageError(error(f"cannot use {failure.filename}: {failure.strerror}")) from None
        raise


def _comes_of_ctrl_c(failure: BaseException | None) -> bool:
    """Whether Ctrl-C caused this error, as when it interrupts a library's import."""
    if failure is None:
        return False
    return isinstance(failure, KeyboardInterrupt) or _comes_of_ctrl_c(
        failure.__cause__ or failure.__context__
    )
