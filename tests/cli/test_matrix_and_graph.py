import json

import numpy as np
import pytest
import typer
from typer.testing import CliRunner

from hubdsl.cli.commands.graph import graph
from hubdsl.cli.commands.matrix import matrix
from tests.coupled_hubs import PAPER_C, chain_of_sites, hub_text


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "c.hub").write_text(PAPER_C)
    (tmp_path / "sites.hub").write_text(chain_of_sites(2))
    app = typer.Typer()
    for command in (matrix, graph):
        app.command()(command)
    return lambda line: CliRunner().invoke(app, line.split(), catch_exceptions=False)


def test_the_json_of_a_solved_hub(run, solver):
    document = json.loads(run(f"matrix c.hub --solved --json --solver {solver}").stdout)
    assert (document["inputs"], document["storages"]) == (
        ["grid", "gas_main", "network"],
        ["battery", "tank"],
    )
    assert document["L"] == [[100, 154], [100, 154]]
    for C, S, P, L, dE in zip(*(document[key] for key in ("C", "S", "P", "L", "dE")), strict=True):
        assert np.dot(C, P) - np.dot(S, dE) == pytest.approx(L)
    one = json.loads(run(f"matrix c.hub --solved --json --step 2 --solver {solver}").stdout)
    assert (one["steps"], one["C"]) == ([2], document["C"][1:])


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("c.hub --symbols", "ν·η_chp.h + (1 − ν)·η_F"),
        ("c.hub --symbols --json", '"outputs":["power","warmth"]'),
        ("c.hub --format latex", r"0.9 \cdot \left(1 - \nu\right)"),
        ("c.hub --linear", "chp.gas"),
        ("c.hub --linear --format latex", r"\dot{E}_{\text{battery.charge}}"),
        ("c.hub --solved --step 2", "battery = −20 kW"),
        ("c.hub --solved --step 2 --format latex", r"\nu_{\text{chp}} = 0.5"),
        ("sites.hub --site s0", "P: s0.pv in kW, s0.boiler.gas in kW, cable1 in kW"),
        ("sites.hub --site s0 --linear", "L: s0.power in kW, s0.heat in kW"),
    ],
)
def test_each_form(run, line, expected):
    assert expected in run(f"matrix {line}").stdout


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("matrix c.hub --step 1", "needs `--solved`"),
        ("matrix c.hub --solved --step 3", "from 1 to 2"),
        ("matrix c.hub --solved --linear", "different forms"),
        ("matrix sites.hub --site s9", "there are `s0` and `s1`"),
        ("matrix c.hub --scenario low", "has no scenarios"),
        ("graph c.hub -o c.png", "cannot tell the format"),
        ("graph c.hub --format dot -o c.hub", "name of a model"),
    ],
)
def test_wrong_flags_are_usage_errors(run, line, message):
    done = run(line)
    assert (done.exit_code, done.stdout) == (2, "")
    assert message in done.stderr


def test_a_hub_with_no_outputs_or_no_inputs_has_empty_matrices(run, tmp_path):
    for body in ("source s: a { cost += 1 EUR/kWh * flow }", "sink s: a { cost += 1 EUR/kWh * flow }"):
        (tmp_path / "bare.hub").write_text(hub_text("a", body))
        for flags in ("", "--linear", "--format latex", "--solved", "--solved --json"):
            assert run(f"matrix bare.hub {flags}").exit_code == 0


def test_the_graph_takes_its_format_from_the_suffix(run, tmp_path):
    assert run("graph c.hub").stdout.startswith("digraph")
    for name, start in {
        "a.SVG": "<svg",
        "a.mmd": "flowchart",
        "a.graphml": "<?xml",
        "a.gv": "digraph",
    }.items():
        assert run(f"graph c.hub -o {name}").stdout == ""
        assert (tmp_path / name).read_text().startswith(start)
