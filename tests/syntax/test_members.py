"""The syntax of components from a table."""

import pytest
from pygments.token import Keyword, Name

from hubdsl.syntax import tree
from hubdsl.syntax.characters import member_name
from hubdsl.syntax.formatter.format import format_source
from hubdsl.syntax.highlight import HubLexer
from hubdsl.syntax.parser import parse
from hubdsl.syntax.source import make_source


def parsed(text):
    file, diagnostics = parse(make_source(text, "m.hub"))
    return file.body[0], diagnostics


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("source plants for fleet: power", ("source", "plants", "fleet")),
        ("house homes for list {}", ("house", "homes", "list")),
        ("for for for for: for", ("for", "for", "for")),
        ("source for: power", ("source", "for", None)),
        ("site fort {}", ("site", "fort", None)),
    ],
)
def test_for_is_a_keyword_only_after_two_names(text, words):
    node, diagnostics = parsed(text)
    assert not diagnostics
    assert (node.kind.text, node.name.text, node.table and node.table.text) == words


def test_a_member_is_named_as_in_the_results_or_as_in_its_cell():
    node, _ = parsed('plants.101_CT_1.flow = plants["101 CT-1"].flow')
    assert [side.text for side in node.operands] == ["plants.101_CT_1.flow"] * 2


def test_a_cell_picks_a_column_or_a_member():
    node, _ = parsed("meters[list.meter] = homes[pipes.from].use.flow")
    column, path = node.operands
    assert (column.table.text, column.header.cell.text) == ("meters", "list.meter")
    assert isinstance(path.parts[1], tree.Pick)


@pytest.mark.parametrize(
    ("cell", "name"),
    [("Elm St. 1", "Elm_St_1"), ("Mu\u0308hle", "Mühle"), (' <b>"x"</b> ', "b_x_b"), ("_a", "_a"), ("+", "")],
)
def test_names_of_members(cell, name):
    assert member_name(cell) == name


def test_formatting():
    messy = 'link  l  for  p:n [ p . from ] . heat->n["a b"].heat{flow<=m [ p["x y"] ]+g.1_a.flow}\n'
    tidy = 'link l for p: n[p.from].heat -> n["a b"].heat { flow <= m[p["x y"]] + g.1_a.flow }\n'
    assert format_source(make_source(messy, "m.hub")) == tidy


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("source plants for: power", "name is missing after `for`"),
        ("source plants for row in fleet: power", "only the name of a table"),
        ("source plants for fleet power", "expected `:`"),
        ("source plants: power for fleet {}", "`for` follows the name"),
        ("for row in fleet {}", "`for` follows the name"),
        ("template site house for list {}", "template cannot have `for`"),
        ("link l for p: n[p.a] -> heat", "carrier's name is missing"),
        ("data d = day.csv", "double quotes"),
        ("data d = data/day.csv", "double quotes"),
    ],
)
def test_errors(text, message):
    assert message in parsed(text)[1][0].message


def test_highlighting():
    def kinds(text):
        return {word: kind for kind, word in HubLexer().get_tokens(text)}

    assert kinds("source plants for fleet: power")["for"] is Keyword
    assert kinds("flow <= for")["for"] is Name
    assert kinds("x = plants.101_CT.flow")["plants.101_CT"] is Name
