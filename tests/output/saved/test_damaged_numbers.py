"""A saved file with an absurd number is refused, or else shown without a failure or a warning."""

import json
import math
import random
import shutil

import pytest

import hubdsl
from hubdsl.output.documents import document_of, to_json
from hubdsl.output.report import report_of
from hubdsl.output.saved.studies import read_study
from tests.cli.test_commands import invoke
from tests.released.test_saved_files import SAVED

ABSURD = (1e308, -1e308, 10**400, math.nan, math.inf, "1", [[1]])
EXTREME = (9e299, 9e29, -9e29, 5e-324, 0, -1)


def numbers_in(holder):
    """Each as its holder and key."""
    for key, value in holder.items() if isinstance(holder, dict) else enumerate(holder):
        if isinstance(value, dict | list):
            yield from numbers_in(value)
        elif type(value) in (int, float):
            yield holder, key


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("name", ["house/result", "plan/result", "front/front", "sweep/sweep"])
def test_any_number_may_be_damaged(name, tmp_path):
    file = shutil.copytree(SAVED, tmp_path / "saved") / f"{name}.json"
    document, chance, refused = json.loads(file.read_text()), random.Random(1), 0
    for holder, key in chance.choices(list(numbers_in(document)), k=40):
        sound, holder[key] = holder[key], chance.choice(ABSURD + EXTREME)
        file.write_text(json.dumps(document))
        holder[key] = sound
        try:
            subject = (hubdsl.load_result if "result" in name else read_study)(file)
        except hubdsl.ModelError:
            refused += 1
        else:
            assert str(subject)
            assert report_of(subject).sections
            assert to_json(document_of(subject))
    assert 0 < refused < 40


@pytest.mark.parametrize("key", ["series", "prices", "details"])
@pytest.mark.parametrize("number", [1e308, math.nan, 10**400], ids=["1e308", "nan", "10**400"])
def test_the_report_names_the_damaged_place(key, number, tmp_path):
    document = json.loads((SAVED / "house/result.json").read_text())
    name = next(iter(document[key]), "caps")
    document[key][name] = [number, number]
    (tmp_path / "result.json").write_text(json.dumps(document))
    outcome = invoke("report", tmp_path, "-o", tmp_path / "report.html")
    assert outcome.exit_code == 1
    assert f"is damaged: `{key}/{name}" in outcome.stderr


def test_a_sweep_with_the_point_of_another_run_is_refused(tmp_path):
    folder = shutil.copytree(SAVED / "sweep", tmp_path / "sweep")
    shutil.copy(SAVED / "house/result.json", folder / "points/2")
    with pytest.raises(hubdsl.ModelError, match="`points` is missing or wrong"):
        read_study(folder)
