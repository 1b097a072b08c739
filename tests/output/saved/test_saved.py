import json
import random
from pathlib import Path

import pytest

import hubdsl
from hubdsl.output.documents import to_json
from hubdsl.output.report import report_of
from hubdsl.output.report.page import page_html
from hubdsl.output.saved.result import result_from, saved_document
from tests.output.hubs import PLAN

# PLAN as format version 1 saved it. Never write this file anew: every later release must open it.
VERSION_1 = Path(__file__).parent / "version_1.json"


def test_a_saved_result_reopens_whole(tmp_path):
    result = hubdsl.solve(hubdsl.loads(PLAN), solver="highs")
    result.save(tmp_path)
    reopened = hubdsl.load_result(tmp_path)
    assert to_json(saved_document(reopened)) == to_json(saved_document(result))
    assert str(reopened) == str(result)
    assert page_html(report_of(reopened)) == page_html(report_of(result))
    assert reopened.to_frame().equals(result.to_frame())


def test_version_1_still_opens():
    result = hubdsl.load_result(VERSION_1)
    assert [case.series["south.town.flow"][0] for case in result.cases] == [0.004, 0.008, 0.008, 0.016]
    assert result.periods["late"]["from"] == 2040
    assert result.to_frame().index[1].isoformat() == "2030-03-31T03:00:00+02:00"
    titles = {section.title for section in report_of(result).sections}
    assert {
        "The system",
        "Energy flows",
        "Balances",
        "Stores",
        "Scenarios",
        "Periods",
        "Coupling matrix",
    } <= titles


def changed(**keys):
    return json.dumps(json.loads(VERSION_1.read_text()) | keys)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (VERSION_1.read_text()[:900], "is damaged"),
        ("[" * 100_000, "is damaged"),
        ('{"status": "optimal"}', "not a saved result"),
        (changed(version=2), "format version 2"),
        (changed(version="1"), "no format version"),
        (changed(format="hubdsl front"), "holds a hubdsl front"),
        (changed(objective=float("nan")), "`objective` is missing or wrong"),
        (changed(prices={"north.power": [1, 2]}), "`prices/south.power` is missing or wrong"),
        (changed(prices={"north.power": [1, 2], "south.power": [1, 2]}), "`prices/north.power`"),
    ],
    ids=range(9),
)
def test_a_damaged_or_newer_file_is_explained(tmp_path, text, message):
    (tmp_path / "result.json").write_text(text)
    with pytest.raises(hubdsl.ModelError, match=message):
        hubdsl.load_result(tmp_path)


def test_a_missing_file(tmp_path):
    with pytest.raises(hubdsl.ModelError, match="cannot read"):
        hubdsl.load_result(tmp_path)


def test_any_damage_gives_a_report_or_a_diagnostic():
    text, chance, refused = VERSION_1.read_text(), random.Random(1), 0
    for _ in range(250):
        document = inner = json.loads(text)
        while True:
            holder, key = inner, chance.choice(list(inner) if isinstance(inner, dict) else range(len(inner)))
            inner = holder[key]
            if not (inner and isinstance(inner, dict | list)) or chance.random() < 0.2:
                break
        if chance.random() < 0.3:
            del holder[key]
        else:
            holder[key] = chance.choice([None, "", "x", 0, -1, 1e15, True, [], {}, [[1]], {"a": 1}])
        try:
            result = result_from(document, "file")
        except hubdsl.ModelError:
            refused += 1
        else:
            assert str(result)
            assert report_of(result).sections
    assert 100 < refused < 250
