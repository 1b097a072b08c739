"""Editors, in a model with `for`."""

import pytest
from pygls.workspace import PositionCodec

from hubdsl.lsp.completion import completions
from hubdsl.lsp.describe import hover_text
from hubdsl.lsp.document import Document
from hubdsl.lsp.outline import outline

TEXT = """time 1 steps of 1 h
data list = "list.csv"
site homes for list { carrier power in kW; source pv: power { flow <= list.roof * 1 kW } }
"""


@pytest.fixture
def at(tmp_path):
    """The document with one more line, and the offset of its `|`."""
    (tmp_path / "list.csv").write_text("name,roof\nnorth,3\n2 b,4\n")

    def document(line):
        text = TEXT + line
        uri = (tmp_path / "m.hub").as_uri()
        return Document.of(uri, text.replace("|", ""), PositionCodec(), None), text.index("|")

    return document


@pytest.mark.parametrize(
    ("line", "offered"),
    [
        ("source s |", {"for"}),
        ("source s for |", {"list"}),
        ("source s for list: |", {"homes", "list"}),
        ("source s for list: homes[list.|", {"name", "roof"}),
        ("source s for list: homes[list.name].|", {"power", "pv"}),
        ("constraint c: sum(homes.|", {"north", "2_b", "pv"}),
        ("constraint c: sum(homes.pv.|", {"flow"}),
        ("constraint c: homes.2_b.pv.|", {"flow"}),
    ],
)
def test_completion(at, line, offered):
    assert offered <= {item.label for item in completions(*at(line))}


def test_hover_outline_and_definition(at):
    document, offset = at("constraint c: hom|es.north.pv.flow <= sum(homes.pv.flow)")
    assert hover_text(document, offset) == "family homes: one for each row of list: north, 2_b"
    assert ("homes", "site for list") in [(s.name, s.detail) for s in outline(document, document.file.body)]
    assert document.definition(offset).range.start.line == 2
    row = document.definition(offset + 5)
    assert (row.uri.rpartition("/")[2], row.range.start.line) == ("list.csv", 1)


def test_a_rows_mistake_is_shown_in_the_model_and_links_to_the_row(at):
    document, _ = at("|demand d for list: homes.north.power { load = (3.5 - list.roof) * 1 kW }")
    (said,) = [d for d in document.diagnostics() if "negative" in d.message]
    assert said.range.start.line == 3
    assert [(r.location.range.start.line, r.message) for r in said.related_information] == [
        (2, "in the row `2_b`")
    ]
