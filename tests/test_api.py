"""Wrong arguments, and the names and encodings of files."""

import pytest

import hubdsl
from tests.support import errors_in, model

TEXT = model("", need=2)


@pytest.mark.parametrize(
    ("call", "said"),
    [
        (lambda hub: hubdsl.load(None), "a path is"),
        (lambda hub: hubdsl.load(TEXT), "use `loads`"),
        (lambda hub: hubdsl.loads("my models/site.hub"), "use `load`"),
        (lambda hub: hubdsl.loads(TEXT, limits={"steps": 3}), "`Limits`"),
        (lambda hub: hubdsl.loads(TEXT, limits=hubdsl.Limits(steps="3")), "of numbers"),
        (lambda hub: hubdsl.solve("site.hub"), "takes a hub"),
        (lambda hub: hubdsl.to_mip("site.hub"), "takes a hub"),
        (lambda hub: hubdsl.solve(hub, progress=True), "a function"),
        (lambda hub: hubdsl.solve(hub, merge="40"), "not '40'"),
        (lambda hub: hubdsl.load_result(hub), "not a `Hub`"),
        (lambda hub: hubdsl.solve(hub).save(None), "a path is"),
        (lambda hub: hubdsl.solve(hub).save("a\0b"), "zero byte"),
        (lambda hub: hubdsl.write_report(hubdsl.solve(hub), 1), "a path is"),
    ],
)
def test_a_wrong_argument_is_a_usage_error(call, said):
    with pytest.raises(hubdsl.UsageError) as caught:
        call(hubdsl.loads(TEXT))
    assert said in str(caught.value)


@pytest.mark.parametrize(("encoding", "noted"), [("cp1252", ["m.hub", "parts.hub"]), ("utf-16", [])])
def test_a_guessed_code_page_is_noted_for_each_file(tmp_path, monkeypatch, encoding, noted):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "m.hub").write_text(model('import "parts.hub"  # Wärme'), encoding=encoding)
    (tmp_path / "parts.hub").write_text("demand küche: power { load = 1 kW }", encoding=encoding)
    notes = [said for said in hubdsl.load("m.hub").diagnostics if "is read as cp1252" in said.message]
    assert sorted(said.labels[0].span.source.name for said in notes) == noted
    assert all(said.labels[0].span.text in "äü" for said in notes)


@pytest.mark.parametrize("line", ['data d = "../x.csv"\nparam p = d.a', 'import "../x.hub"'])
def test_messages_name_a_file_without_detours(tmp_path, monkeypatch, line):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "models").mkdir()
    (tmp_path / "models/m.hub").write_text(model(line))
    with pytest.raises(hubdsl.ModelError, match=r"cannot read x\.(csv|hub):"):
        hubdsl.load("models/m.hub")


def test_a_detour_through_a_link_is_kept(tmp_path):
    (tmp_path / "real/models").mkdir(parents=True)
    (tmp_path / "link").symlink_to(tmp_path / "real/models")
    (tmp_path / "real/d.csv").write_text("price\n1\n2\n")
    (tmp_path / "d.csv").write_text("price\n10\n20\n")
    (tmp_path / "link/m.hub").write_text(model('data d = "../d.csv"', price="d.price", need=1))
    assert hubdsl.solve(hubdsl.load(tmp_path / "link/m.hub")).objective == 3


def test_an_exception_opens_with_its_error():
    text = model('data d = "d.csv"\nparam late in kW = 1 kWh', price="d.price")
    with pytest.raises(hubdsl.ModelError) as caught:
        hubdsl.loads(text, data={"d": {"price": [1, 2, 3]}})
    assert str(caught.value).startswith("error:")
    assert "note:" in str(caught.value)


@pytest.mark.parametrize(
    ("line", "hint"),
    [
        ("Generator g: power {}", "`source`"),
        ("source g: power { p_nom = 5 kW }", "`flow <="),
        ("storage s: power { capacity = 1 kWh; standing_loss = 0.01 }", "`loss ="),
    ],
)
def test_the_words_of_other_tools_have_a_hint(line, hint):
    (mistake,) = errors_in(model(line))
    assert hint in mistake.hint
