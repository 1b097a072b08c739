"""Overrides, tables, imports, confinement and limits."""

import pickle
import random
import re

import pandas as pd
import pytest
from pytest import approx

import hubdsl
from tests.checker.test_errors import MISTAKES
from tests.random_hubs import EVERYTHING, random_hub
from tests.support import ROOT, errors_in, model, seeds

FROM_TABLE = 'data day = "day.csv"\nparam extra in kW = day.load\ndemand more: power { load = extra }'


def cost(text, **arguments):
    return hubdsl.solve(hubdsl.loads(text, **arguments)).objective


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ("7 ct/kWh", 0.14),
        ("3", 6),
        (3, 6),
        ([1, 4], 5),
        ("[1, 4]", 5),
        ("price / 2", 2),
        (pd.Series([2, 5]), 7),
    ],
)
def test_a_parameter_is_overridden(given, expected):
    assert cost(model("", price=2, need=1), params={"price": given}) == approx(expected)


@pytest.mark.parametrize(
    ("params", "words"),
    [
        ({"prize": 1}, "did you mean `price`"),
        ({"price": "3 kW"}, "must be in EUR/kWh"),
        ({"price": "3 +"}, "<value of price>"),
        ({"price": [1, 2, 3]}, "3 values"),
        ({"price": float("nan")}, "finite"),
        ({"price": object()}, "cannot use"),
        ({"price": None}, "cannot use"),
        ({"price": "__import__('os')"}, "<value of price>"),
    ],
)
def test_a_wrong_override_is_refused(params, words):
    assert words in str(errors_in(model(""), params=params)[0])


def test_an_override_that_every_scenario_hides_is_pointed_out():
    hub = hubdsl.loads(model("scenario only { need = 1 kW }"), {"need": 5})
    assert "has no effect" in str(hub.diagnostics[0])


def test_a_frame_takes_the_place_of_a_file():
    assert cost(model(FROM_TABLE), data={"day": pd.DataFrame({"load": [1, 2]})}, files=False) == approx(3)


def test_a_dated_series_is_matched_by_its_stamps():
    series = pd.Series([5, 1], pd.to_datetime(["2025-01-01 01:00", "2025-01-01 00:00"]))
    text = model("", need=[4, 1], time="from 2025-01-01 00:00 to 2025-01-01 02:00 step 1 h")
    assert cost(text, params={"price": series}) == approx(9)


def test_data_for_an_unknown_table_is_refused():
    assert "no such table" in str(errors_in(model(""), data={"day": {"a": [1, 2]}})[0])


def test_a_header_in_another_unit_gets_a_warning():
    hub = hubdsl.loads(model(FROM_TABLE), data={"day": {"load [MW]": [1, 2]}})
    assert "header says MW" in hub.diagnostics[0].message


def test_a_hub_is_updated_without_its_files(tmp_path):
    (tmp_path / "day.csv").write_text("load\n1\n2\n")
    (tmp_path / "part.hub").write_text(FROM_TABLE)
    (tmp_path / "main.hub").write_text(model('import "part.hub"; import "part.hub"; import "main.hub"'))
    sent = pickle.dumps(hubdsl.load(tmp_path / "main.hub"))
    for file in list(tmp_path.iterdir()):
        file.unlink()
    assert hubdsl.solve(pickle.loads(sent).update(params={"price": 2})).objective == approx(6)


def test_file_access_can_be_confined_or_forbidden(tmp_path):
    inside = tmp_path / "models"
    inside.mkdir()
    for folder in (tmp_path, inside):
        (folder / "day.csv").write_text("load\n1\n2\n")
    (inside / "link.csv").symlink_to(tmp_path / "day.csv")
    assert cost(model(FROM_TABLE), files=inside) == approx(3)
    for name in ("../day.csv", "link.csv", str(tmp_path / "day.csv"), "../absent.csv"):
        assert (
            "outside the folder"
            in errors_in(model(FROM_TABLE.replace("day.csv", name)), files=inside)[0].message
        )
    assert "outside the folder" in errors_in(model('import "../other.hub"'), files=inside)[0].message
    assert "may not read" in errors_in(model(FROM_TABLE), files=False)[0].message


def mutated(seed):
    """A model of the tests or examples with a few words swapped for others."""
    draw = random.Random(seed)
    texts = [model(body) for body, *_ in MISTAKES] + [
        p.read_text() for p in sorted(ROOT.glob("examples/*.hub"))
    ]
    words = [re.findall(r"[\w.%/°]+|\s+|.", re.sub("#.*", "", draw.choice(texts))) for _ in range(3)]
    target = words[0]
    for _ in range(draw.randint(1, 3)):
        place, donor = draw.randrange(len(target)), draw.choice(words)
        start = draw.randrange(len(donor))
        target[place : place + draw.randint(0, 2)] = donor[start : start + draw.choice([0, 1, 1, 3, 12])]
    return "".join(target)


@pytest.mark.parametrize("batch", seeds(2))
def test_any_text_gives_a_hub_or_a_diagnostic(batch):
    for seed in range(100 * batch, 100 * batch + 100):
        try:
            outcome = hubdsl.loads(mutated(seed), files=ROOT / "examples").graph
        except hubdsl.ModelError as failure:
            outcome = [d for d in failure.diagnostics if d.severity == "error"] or None
        assert outcome is not None, seed


WRAPPERS = ["abs(@)", "peak(@)", "mean(@)", "max(@, 0)", "(0 * @)", "(-@)", "expected(mean(@))", "(@ - @)"]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", seeds(20))
def test_a_hub_with_odd_numbers_and_functions_is_solved_or_refused(seed):
    draw, text = random.Random(seed), random_hub(seed, EVERYTHING)
    for pattern, swaps in (
        (r"(?<= )[\d.]+(?= kW| EUR)", ["0", "-1", "1e-3", "1e7", "1e300"]),
        (r"(?<=\* )(flow|up|on|rating|capacity)\b", WRAPPERS),
    ):
        found = draw.choice(list(re.finditer(pattern, text)))
        text = text[: found.start()] + draw.choice(swaps).replace("@", found[0]) + text[found.end() :]
    try:
        outcome = hubdsl.solve(hubdsl.loads(text), solver="highs").status
    except (hubdsl.ModelError, hubdsl.InfeasibleError, hubdsl.UnboundedError) as failure:
        outcome = failure.diagnostics[-1].severity
    assert outcome in ("optimal", "error", "note")
