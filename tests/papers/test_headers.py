"""Runs the commands at the head of each file on smaller grids, and checks the findings of docs/papers.md."""

import contextlib
import functools
import json
import re
import shlex

import numpy as np
import pytest
from typer.testing import CliRunner

import hubdsl
from hubdsl.cli import app
from tests.papers.literal import EXAMPLES, profiles

SMALLER = {"a": "--points 3 --gap 0.001", "b": "--points 2 --set scenarios=1 --gap 0.001", "c": ""}
COARSER = {"step 0.1": "step 0.25", "step 0.25": "step 1"}


def invoke(*arguments):
    with contextlib.chdir(EXAMPLES):
        outcome = CliRunner().invoke(app, arguments, catch_exceptions=False)
    assert outcome.exit_code == 0, outcome.output
    return outcome.stdout


@functools.cache
def outputs(paper):
    """A study's JSON document or another command's text, in the header's order."""
    text, found = (EXAMPLES / f"paper_{paper}.hub").read_text(encoding="utf-8"), []
    for command in re.findall(r"^#   hubdsl (.*)", text, re.MULTILINE):
        if command.startswith(("pareto", "sweep")):
            command = re.sub(r"step [\d.]+", lambda step: COARSER[step[0]], command)
            found.append(json.loads(invoke(*shlex.split(f"{command} {SMALLER[paper]} --workers 1 --json"))))
            assert found[-1]["complete"]
        else:
            found.append(invoke(*shlex.split(command)))
    return found


def figures(point):
    return point["objectives"] | point["effects"]


def chosen(front):
    return figures(front["points"][front["chosen"]])


def fullest_service(front):
    return min(map(figures, front["points"]), key=lambda point: (round(point["f2"], 5), point["f1"]))


def by_stores(sweep, name):
    """One row without the stores and one with them."""
    return np.reshape([figures(point)[name] for point in sweep["points"]], (2, -1))


@pytest.mark.parametrize("paper", "abc")
def test_the_files_are_formatted_and_free_of_warnings(paper):
    invoke("fmt", "--check", f"paper_{paper}.hub")
    assert hubdsl.load(EXAMPLES / f"paper_{paper}.hub").diagnostics == ()


def test_a_shifting_lowers_cost_and_emissions():
    fixed, shifting, _ = map(chosen, outputs("a"))
    assert shifting["cost"] < fixed["cost"]
    assert shifting["emissions"] < fixed["emissions"]


def test_a_weights_find_the_ends_that_caps_find():
    _, capped, weighted = (np.array(front["front"]) for front in outputs("a"))
    assert weighted[[0, -1]] == pytest.approx(capped[[0, -1]], rel=0.002)


def test_b_shifting_lowers_cost_and_emissions_at_the_fullest_service():
    fixed, shifting = map(fullest_service, outputs("b")[:2])
    assert shifting["f2"] <= fixed["f2"] + 1e-6
    assert all(shifting[name] < fixed[name] for name in ("cost", "emissions", "f3"))


def test_b_the_gas_price_moves_f1_most():
    base, *varied = (fullest_service(front)["f1"] for front in outputs("b")[1:])
    power, heat, gas, participation = np.subtract(varied, base)
    assert gas > max(abs(power), abs(heat), abs(participation))


def test_c_the_matrix_is_printed():
    rows = [" ".join(line.split()) for line in outputs("c")[0].splitlines()]
    assert "appliances η_T ν·η_chp.power 0" in rows
    assert "rooms 0 ν·η_chp.heat + (1 − ν)·η_F η_HE" in rows


def test_c_storage_lowers_the_total():
    for sweep in outputs("c")[1:]:
        without, stored = by_stores(sweep, "total_cost")
        assert (stored < without).all()


def test_c_weight_moves_cost_from_generation_to_pollution():
    weights = outputs("c")[1]
    assert (np.diff(by_stores(weights, "generation")) < 0).all()
    assert (np.diff(by_stores(weights, "pollution")) > 0).all()


def test_c_dearer_gas_lowers_pollution_to_the_floor_that_heat_sets():
    pollution = by_stores(outputs("c")[2], "pollution")
    # The heat exchanger is full all day, and the furnace makes the rest.
    gas, fuel = (profiles("c")["heat"] - 250) / 0.85, 250 / 0.90
    floor = (0.5 + 0.01 * gas + 5e-6 * gas**2 + 0.3 + 0.006 * fuel + 8e-6 * fuel**2).sum()
    assert (np.diff(pollution) < 0).all()
    assert pollution[0, -1] == pytest.approx(floor, rel=1e-3)
