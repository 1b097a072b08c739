from __future__ import annotations

from pathlib import Path
from typing import Annotated, Any

import typer

from hubdsl.checker.declarations.tables import option_value
from hubdsl.checker.declarations.timeline import BUILT_IN
from hubdsl.checker.functions import FUNCTIONS
from hubdsl.cli import options
from hubdsl.cli.shell import reporting
from hubdsl.cli.streams import say
from hubdsl.data.declarations import Vocabulary, declarations
from hubdsl.data.describe import describe, describe_text
from hubdsl.data.options import parse_options
from hubdsl.data.reading import read_table
from hubdsl.diagnostics import ModelError, Source, Span, UsageError, error
from hubdsl.limits import Limits
from hubdsl.model.units import UnknownUnit, parse_unit
from hubdsl.output.documents import to_json
from hubdsl.syntax.parser import parse, parse_expression

_TAKEN = ("and", "or", "not", "in", "true", "false", "cost", "co2")  # words, and the usual effects
File = Annotated[
    Path,
    typer.Argument(
        metavar="FILE", help="A table, a workbook, or a download of meter, market or weather data."
    ),
]
Option = Annotated[
    list[str] | None,
    typer.Option(
        "--option", metavar="NAME=VALUE", help="As in the body of `data`: --option dates=day_first."
    ),
]


def data(file: File, option: Option = None, limit: options.Limit = None, json: options.Json = False) -> None:
    """Show how a data file is read: its columns, range, step and gaps, and the lines that read it in a model.

    Example: hubdsl data prices.csv --option zone=Europe/Berlin
    """
    with reporting(json):
        if file.suffix.lower() == ".hub" and file.exists():
            hint = "give one of its data files; `hubdsl check` reads the model with all of them"
            raise UsageError(error(f"{file} is a model, not a table", None, hint))
        settings = {
            name: _setting(name, text)
            for name, text in options.pairs(option, "--option", "dates=day_first").items()
        }
        limits = options.limits_from(limit)
        table = read_table(file, parse_options(settings), limits, None)
        given = {name: value for name, (value, _) in settings.items()}
        language = Vocabulary(_is_unit, frozenset({*BUILT_IN, *FUNCTIONS, *_TAKEN}))
        description = describe(table) | {"model": declarations(table, file, given, language, limits)}
        say(to_json(description) if json else describe_text(description))


def _is_unit(text: str) -> bool:
    try:
        parse_unit(text)
    except UnknownUnit:
        return False
    return not parse(Source("unit", f"param x in {text} = 1"), Limits())[1]


def _setting(name: str, text: str) -> tuple[Any, Span]:
    """The shell has taken the quotes off a text, so what is no other value is one."""
    whole = Source("--option", f"{name}={text}")
    try:
        value = option_value(parse_expression(Source("--option", text)))
    except ModelError:
        is_list = text.startswith("[") and text.endswith("]")
        value = [item.strip(' "') for item in text[1:-1].split(",")] if is_list else text
    return value, Span(whole, 0, len(whole.text))
