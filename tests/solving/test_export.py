"""Explicit programs, in files and in python-mip models, have the optimum of the original."""

import highspy
import mip
import numpy as np
import pytest

from hubdsl.diagnostics import UsageError
from hubdsl.solvers.backends.cbc_model import CbcModel
from hubdsl.solvers.backends.mip_emitter import add_to_mip
from hubdsl.solvers.backends.names import safe_names
from hubdsl.solvers.explicit import explicit
from hubdsl.solving.export import write_program
from tests.solvers.programs import INF, Sketch, brute_force, in_other_units, random_hub
from tests.support import seeds

AWKWARD = ["wärme.fluß[1]", "warme.flu_[1]", "e1", "free", "2nd: a<b", "x" * 600, "inflow[3]", "熱", "", "st"]


def read_with_highs(path):
    highs = highspy.Highs()
    highs.silent()
    assert highs.readModel(str(path)) == highspy.HighsStatus.kOk
    highs.setOptionValue("mip_rel_gap", 0)
    highs.run()
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getObjectiveValue()


def every_kind_of_row():
    """The least cost is 1·(−2) − 1·5 + 1·1 − 3·3 = −15, plus the offset."""
    sketch = Sketch()
    free, ranged, other = sketch.column(1, lower=-INF), sketch.column(-1), sketch.column(1)
    whole = sketch.column(-3, integer=True)
    sketch.row({free: 1}, lower=-2)
    sketch.row({ranged: 1}, 2, 5), sketch.row({other: 1}, 1, 9)
    sketch.row({whole: 2}, upper=7), sketch.row({whole: 1}), sketch.row({}, upper=1)
    sketch.row({sketch.binary(-1): 2}, upper=1)
    for _ in range(5):
        sketch.equal({sketch.column(): 1}, 1)
    return sketch.problem(offset=100)


@pytest.mark.parametrize("suffix", [".lp", ".mps", ".LP"])
@pytest.mark.parametrize("maximize", [False, True])
def test_files_keep_constant_and_sense(tmp_path, suffix, maximize):
    path = tmp_path / "new folder" / f"hub{suffix}"
    write_program(every_kind_of_row(), path, AWKWARD, AWKWARD, maximize)
    assert list(path.parent.iterdir()) == [path]
    assert read_with_highs(path.rename(path.with_suffix(suffix.lower()))) == (
        -85 if maximize and suffix != ".mps" else 85
    )


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
def test_cbc_reads_the_files(tmp_path, suffix):
    write_program(every_kind_of_row(), tmp_path / f"hub{suffix}", AWKWARD, AWKWARD)
    model = CbcModel()
    model.read(str(tmp_path / f"hub{suffix}"))
    model.optimize()
    assert model.objective_value == pytest.approx(85)
    assert model.var_by_name("warme.flu_(1)").x == pytest.approx(-2)


def test_an_unknown_format_is_refused(tmp_path):
    with pytest.raises(UsageError, match="cannot tell the format"):
        write_program(every_kind_of_row(), tmp_path / "hub.txt", [], [])


def test_names_stay_readable_and_apart():
    assert safe_names(["boiler.heat[3]", "a b", "a_b", "a_b_2"]) == [
        "boiler.heat(3)",
        "a_b",
        "a_b_2",
        "a_b_2_2",
    ]


@pytest.mark.parametrize("seed", seeds(16))
def test_random_hubs_read_back(tmp_path, seed):
    problem = random_hub(seed)
    plain = explicit(in_other_units(problem, 1000, 1))
    assert not len(plain.exclusive)
    write_program(plain, tmp_path / "hub.mps", [], [])
    assert read_with_highs(tmp_path / "hub.mps") == pytest.approx(brute_force(problem), rel=1e-6)


def test_squares_become_tangents(tmp_path):
    """x² − 7·x is least at 3.5."""
    sketch = Sketch()
    sketch.square(sketch.column(-7, typical=100), 1)
    write_program(explicit(sketch.problem()), tmp_path / "hub.lp", ["x", "y"], [])
    assert read_with_highs(tmp_path / "hub.lp") == pytest.approx(-12.25, rel=1e-6)


def test_a_model_that_the_caller_owns():
    problem, model = every_kind_of_row(), CbcModel()
    own = model.add_var("own", lb=7)
    model.add_constr(own <= 8)
    variables, constraints = add_to_mip(problem, model, ["a.flow[1]"], ["balance"])
    assert (variables[0].name, constraints[0][0].name, len(constraints)) == (
        "a.flow[1]",
        "balance",
        problem.rows,
    )
    model.objective = own + mip.xsum(np.multiply(problem.cost, variables))
    model.optimize()
    assert model.objective_value == pytest.approx(7 - 15)
