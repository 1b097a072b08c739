"""Editors, inside a call."""

import pytest
from pygls.workspace import PositionCodec

from hubdsl.lsp.completion import completions
from hubdsl.lsp.describe import hover_text
from hubdsl.lsp.document import Document

START = "time 4 steps of 12 h\ncarrier power in kW\nsource grid: power {}\n"


def at(line):
    text = START + line
    return Document.of("file:///m.hub", text.replace("|", ""), PositionCodec(), None), text.index("|")


@pytest.mark.parametrize(
    ("line", "named"),
    [
        ("param x = peak(max(grid.flow, [1, 2] kW), p|", {"per", "last", "cyclic"}),
        ("param x = peak(previous(grid.flow, |", {"by", "first", "cyclic"}),
        ("param x = peak(|", set()),
    ],
)
def test_arguments_are_offered_by_name(line, named):
    assert {item.label for item in completions(*at(line)) if item.insert_text} == named


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("param x = peak(grid.flow, p|er = day)", "One number for each `day`"),
        ("param |x = peak(grid.flow, per = day)", "in kW, one for each `day`"),
        ("param |x = peak(hour + day, per = day)", "13 to 14, 2 values, one for each `day`"),
    ],
)
def test_hovering(line, words):
    assert words in hover_text(*at(line))
