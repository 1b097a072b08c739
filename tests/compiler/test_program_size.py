"""What a program holds, and counting it."""

from typer.testing import CliRunner

import hubdsl
from hubdsl.cli import app
from hubdsl.compiler.build import compile_hub
from hubdsl.solvers.engine import Engine
from tests.support import model


def test_a_peak_over_a_part_of_the_horizon_has_rows_for_that_part_only(solver):
    hub = hubdsl.loads(model("cost += 3 EUR/kW * peak([0, 1, 1, 0, 0] * grid.flow)", 0, [9, 2, 4, 8, 7]))
    assert compile_hub(hub).problem.rows == 5 + 2
    assert hubdsl.solve(hub, solver=solver).objective == 12


def test_compile_counts_without_solving(tmp_path, monkeypatch):
    body = """source plant: power {
        size rating in kW; flow <= rating; cost += 2 EUR * built(rating) + 1 EUR/kW^2/h * flow^2
    }
    sink sale: power { cost -= 0.5 EUR/kWh * flow }"""
    (tmp_path / "m.hub").write_text(model(body, need=1))
    monkeypatch.delattr(Engine, "solve")
    done = CliRunner().invoke(app, ["compile", str(tmp_path / "m.hub")])
    # Three flows and a square in each of two steps, the size, and `built`.
    assert done.output.startswith("10 variables (1 integer)")
