import lark
import pytest

from hubdsl.syntax import grammar

MODEL = "source a: b { flow <= 2 kW }\nminimize cost\n"


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    return tmp_path / "hubdsl"


def fresh_tree():
    return grammar.lark_parser.__wrapped__().parse(MODEL, start="start")


def test_saved_tables_are_used(cache, monkeypatch):
    built = fresh_tree()
    assert [statement.data for statement in built.find_data("goal")] == ["goal"]
    monkeypatch.setattr(lark.Lark, "__init__", None)
    assert fresh_tree() == built


def test_a_damaged_cache_is_replaced(cache):
    built = fresh_tree()
    (path,) = cache.iterdir()
    damaged = path.read_bytes()[:-500]
    path.write_bytes(damaged)
    assert fresh_tree() == built
    assert path.read_bytes() != damaged


def test_no_cache_is_needed(cache):
    cache.write_text("a file where the folder should be")
    assert fresh_tree().data == "start"
