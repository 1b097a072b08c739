"""Short ways to read a table onto a horizon. All data in these tests is synthetic."""

import re

import pytest

from hubdsl.checker.declarations.tables import option_value
from hubdsl.data.calendar.horizon import Horizon, dated_horizon
from hubdsl.data.options import parse_options
from hubdsl.data.reading import read_table
from hubdsl.data.time.align import column_values
from hubdsl.diagnostics import ModelError, Source, Span
from hubdsl.limits import Limits
from hubdsl.syntax.parser import parse_expression

BERLIN = "Europe/Berlin"
SPAN = Span(Source("site.hub", "param p = d.price"), 10, 17)


def dated(start, end, step=1, zone=None):
    return dated_horizon(start, end, step, zone, Limits(), SPAN)


def undated(steps, hours=1):
    return Horizon([hours] * steps)


def options(**settings):
    return parse_options({name: (value, SPAN) for name, value in settings.items()})


def table(folder, content, limits=None, **settings):
    path = folder / "d.csv"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return read_table(path, options(**settings), limits or Limits(), SPAN)


def read(folder, content, horizon, column="price", **settings):
    return column_values(table(folder, content, **settings), column, horizon, SPAN)


def values(folder, content, horizon, column="price", **settings):
    return read(folder, content, horizon, column, **settings).values.tolist()


def refusal(folder, content, horizon, column="price", **settings):
    with pytest.raises(ModelError) as caught:
        read(folder, content, horizon, column, **settings)
    assert caught.value.diagnostics[0].labels[-1].span == SPAN
    return str(caught.value)


def said(aligned):
    return "\n".join(map(str, aligned.diagnostics))


def stamped(*rows, day="2025-06-13", header="time,price"):
    """A file of one day from pairs of clock and cell."""
    return "\n".join([header, *(f"{day} {clock},{cell}" for clock, cell in rows)]) + "\n"


def lines(header, *rows):
    return (
        "\n".join([header, *(row if isinstance(row, str) else ",".join(map(str, row)) for row in rows)])
        + "\n"
    )


def hinted(text, option):
    """The first value that a message proposes for an option, as settings."""
    written = re.search(rf"`{option} = ([^`]+)`", text)[1]
    return {option: option_value(parse_expression(Source("hint", written)))}
