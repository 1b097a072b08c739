import codecs
import re

import pytest

from hubdsl.diagnostics import ModelError
from hubdsl.syntax.formatter.format import format_file, format_source
from hubdsl.syntax.source import make_source
from tests.support import seeds
from tests.syntax.generator import Generator
from tests.syntax.support import parsed


def formatted(text):
    return format_source(make_source(text, "test.hub"))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("", ""),
        ("\n\nx=1;y =2\n\n\n\nz= - a ^ - 2\n\n", "x = 1\ny = 2\n\nz = -a^-2\n"),
        ("x=85 %*f( a , b=2kW, )+d [ “h” ]", 'x = 85% * f(a, b = 2 kW) + d["h"]\n'),
        ("x ≤ 2 m  ^2×y", "x <= 2 m ^ 2 * y\n"),
        ("converter c :a,b→d{x=1;commit{};}", "converter c: a, b -> d { x = 1; commit {} }\n"),
        ("source a:b\n{\n\n\tx=1;y=2\n\n}", "source a: b {\n  x = 1\n  y = 2\n}\n"),
        ("shed {\n\n}", "shed {}\n"),
        (
            "a { #1\n#2\nx=1 #3\nlong=2#4\n #5\n} #6",
            "a {  #1\n  #2\n  x = 1     #3\n  long = 2  #4\n  #5\n}  #6\n",
        ),
        ("x = [1,2, # day\n# night\n3 , 4] kW", "x = [\n  1,2,  # day\n  # night\n  3, 4,\n] kW\n"),
        ("x = (a\n+ b)", "x = (\n  a\n  + b\n)\n"),
        ("x = [1,5]; y = [0,5, 1,5]", "x = [1, 5]\ny = [0,5, 1,5]\n"),
    ],
)
def test_the_style(text, expected):
    assert formatted(text) == expected


def test_long_lines_are_wrapped():
    row = "  " + "1000, " * 15 + "1000,\n"
    assert formatted(f"x = [{'1000,' * 32}] kW") == f"x = [\n{row}{row}] kW\n"
    assert (
        formatted(f"a {{ {'b' * 50} = 1; {'c' * 50} = 2 }}")
        == f"a {{\n  {'b' * 50} = 1\n  {'c' * 50} = 2\n}}\n"
    )


def comments(text):
    return [comment.strip() for comment in re.findall(r"#[# ]*note \d+.*", text)]


def test_formatting_is_stable_and_keeps_tree_and_comments():
    for seed in seeds(150):
        text = Generator(seed).model()
        once = formatted(text)
        assert formatted(once) == once, text
        assert parsed(once)[0] == parsed(text)[0], text
        assert comments(once) == comments(text), text


@pytest.mark.parametrize(
    ("mark", "encoding"),
    [
        (b"", "utf-8"),
        (codecs.BOM_UTF8, "utf-8"),
        (codecs.BOM_UTF16_BE, "utf-16-be"),
        (b"", "utf-16-le"),
        (b"", "cp1252"),
    ],
)
def test_a_file_keeps_its_encoding_and_line_ends(tmp_path, mark, encoding):
    path, before = tmp_path / "a.hub", mark + "# Wärme\r\nx=5€\r\n".encode(encoding)
    path.write_bytes(before)
    assert format_file(path, check=True)
    assert path.read_bytes() == before
    assert format_file(path, check=False)
    assert path.read_bytes() == mark + "# Wärme\r\nx = 5 €\r\n".encode(encoding)
    assert not format_file(path, check=False)


@pytest.mark.parametrize(
    "content", [b"x=1\ny = (", "x=1 # €".encode() + b"\xe4", "x=1 # ".encode("utf-16") + b"\x00\xd8"]
)
def test_a_faulty_file_is_left_untouched(tmp_path, content):
    path = tmp_path / "a.hub"
    path.write_bytes(content)
    with pytest.raises(ModelError):
        format_file(path, check=False)
    assert path.read_bytes() == content
