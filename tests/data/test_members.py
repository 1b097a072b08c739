"""Tables of members, as people save them."""

import pandas as pd
import pytest

import hubdsl
from hubdsl.data import members
from hubdsl.data.options import Options
from hubdsl.data.reading import read_table
from hubdsl.limits import Limits
from tests.data.formats.test_downloads import ods


def read(path, **options):
    return read_table(path, Options(of_members=True, **options), Limits(), None)


@pytest.fixture
def table(tmp_path):
    def written(text, **options):
        (tmp_path / "t.csv").write_text(text, encoding="utf-8")
        return read(tmp_path / "t.csv", **options)

    return written


def names(table):
    return members.texts(table, members.name_column(table))


@pytest.mark.parametrize(
    "text",
    [
        "name,kind,roof\nElm St 1,hotel,2.5\n007,shop,4\n",
        "name;kind;roof\nElm St 1;hotel, old;2,5\n007;shop, new;4\n",
        "sep=;\nname;kind;roof\nElm St 1;hotel;2,5\n007;shop;4\n",
        "Houses of the street\nas of,2024\n\nname,kind,roof\n\nElm St 1,hotel,2.5\n\n007,shop,4\n,,\n",
        "# name,kind,roof\nElm St 1,hotel,2.5\n# gone,shop,9\n007,shop,4\n",
        "name\tkind\troof\n-\t-\tkW\nElm St 1\thotel\t2.5\n007\t\t4\n",
        ",kind,roof\nElm St 1,hotel,2.5\n007,shop,4\n",
        ",name,kind,roof\n,Elm St 1,hotel,2.5\n,007,shop,4\n",
        "name,kind,roof,note\nElm St 1,hotel,2.5\n007,shop,4,sold\n",
        "name,,roof\nElm St 1,hotel,2.5\n007,shop,4\n",
    ],
)
def test_layouts(table, text):
    found = table(text)
    roof = found.headers.index("roof")
    assert names(found) == ["Elm St 1", "007"]
    assert [members.number(found, row, roof) for row in (0, 1)] == [2.5, 4]
    assert not found.diagnostics


@pytest.mark.parametrize(
    "text",
    ["name\nElm St 1\nElm St 2\n", "name,to\nElm St 1,a\nElm St 2,b\n", "name,x\nElm St 1,1\nElm St 2,\n"],
)
def test_a_row_needs_no_number(table, text):
    assert names(table(text)) == ["Elm St 1", "Elm St 2"]


@pytest.mark.parametrize(
    ("end", "more", "said"),
    [
        ("Total,3", [], "is left out"),
        ("Total,7", ["Total"], "is read as a row"),
        ("\nSource: our survey", [], "not read as rows"),
        ("#3,5", [], "is a comment"),
    ],
)
def test_no_line_is_left_out_without_a_warning(table, end, more, said):
    found = table(f"name,roof\na,1\nb,2\n{end}\n")
    assert names(found) == ["a", "b", *more]
    assert [said in warning.message for warning in found.diagnostics] == [True]


@pytest.mark.parametrize(
    ("text", "said"), [("name,roof\na,1,5\nb,2\n", "3 cells, not 2.*line 2"), ("name,roof\n", "no rows")]
)
def test_refusals(table, text, said):
    with pytest.raises(hubdsl.ModelError, match=said):
        table(text)


def test_an_ods_workbook(tmp_path):
    (tmp_path / "t.ods").write_bytes(ods())
    found = read(tmp_path / "t.ods")
    assert [members.number(found, row, 1) for row in range(found.rows)] == [1.234, 2.234]


@pytest.mark.parametrize("suffix", ["xlsx", "parquet", "csv.gz"])
def test_other_formats(tmp_path, suffix):
    frame, path = pd.DataFrame({"id": [101, 102], "roof [kW]": [2.5, 4]}), tmp_path / f"t.{suffix}"
    {"xlsx": frame.to_excel, "parquet": frame.to_parquet, "csv.gz": frame.to_csv}[suffix](path, index=False)
    found = read(path)
    assert (names(found), found.units[1], members.number(found, 0, 1)) == (["101", "102"], "kW", 2.5)
    assert members.row_span(found, 1).line == (2 if suffix == "parquet" else 3)
