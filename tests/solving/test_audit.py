"""The audit is given right answers that were then spoilt."""

import attrs
import numpy as np
import pytest

import hubdsl
from hubdsl.compiler.build import compile_hub
from hubdsl.model.schedule import Schedule
from hubdsl.solvers.engine import Engine
from hubdsl.solvers.outcome import Control
from hubdsl.solving.audit import audit
from hubdsl.solving.run import solve_program
from tests.support import model

STORE = "storage s: power { capacity = 4 kWh; charge_efficiency = 50% }"
UNIT = "source u: power { flow <= 9 kW; commit { min_up = 2 h }; ramp flow <= 1 kW/h }"
RUNNING = {"u.on": [1, 1, 1], "u.start": [1, 0, 0]}
FLEET = "source u: power { flow <= 9 kW; commit { units = 2 }; ramp flow <= 1 kW/h { at_start = 2 kW } }"
JOINED = {"u.on": [1, 2, 2], "u.start": [1, 1, 0]}
SHIFT = "demand d: power {{ load = 1 kW; shift {{ {} }} }}"
MOVED = {"d.down": [1, 0, 0], "d.up": [0, 0, 1], "d.flow": [0, 1, 2], "grid.flow": [0, 1, 2]}
PAIR = "sink a: power {}; sink b: power {}\n"


@pytest.mark.parametrize(
    ("body", "values", "words"),
    [
        ("", {"grid.flow": [0, 1e-3, 0]}, "balance of `power` in step 2"),
        ("", {"grid.flow": [0, float("nan"), 0]}, "step 2"),
        (PAIR, {"a.flow": [1, 0, 0], "b.flow": [-1, 0, 0]}, "at least zero"),
        (PAIR + "exclusive a.flow, b.flow", {"a.flow": 1, "b.flow": 1, "grid.flow": 2}, "`exclusive`"),
        (PAIR + "constraint c: total(a.flow) <= 2 kWh", {"a.flow": 1, "grid.flow": 1}, "this relation"),
        (STORE, {"s.level": [1, 0, 0]}, "level of `s`"),
        (STORE, {"s.level": 5}, "capacity"),
        (STORE, {"s.charge": 2, "s.discharge": 1, "grid.flow": 1}, "one direction"),
        (UNIT, {"u.on": 0.5}, "0 or 1"),
        (UNIT, {"u.on": 1}, "`start`"),
        (UNIT, {"u.on": [1, 0, 0], "u.start": [1, 0, 0], "u.stop": [0, 1, 0]}, "`min_up`"),
        (PAIR + UNIT, {"u.flow": 1, "a.flow": 1}, "while off"),
        (PAIR + UNIT, {**RUNNING, "u.flow": [5, 7, 7], "a.flow": [5, 7, 7]}, "ramp"),
        (PAIR + FLEET, {**JOINED, "u.flow": [2, 5.5, 5], "a.flow": [2, 5.5, 5]}, "ramp in step 2"),
        (PAIR + FLEET, {**JOINED, "u.flow": [2, 0.5, 1], "a.flow": [2, 0.5, 1]}, "ramp in step 2"),
        (PAIR + FLEET, {**JOINED, "u.flow": [2, 5, 7.5], "a.flow": [2, 5, 7.5]}, "ramp in step 3"),
        (SHIFT.format("period = 2 h"), MOVED, "shifted load"),
        (SHIFT.format("delay = 1 h"), MOVED, "shifted load"),
        ("source p: power { size r in kW { module = 2 kW } }", {"p.r": 3}, "size"),
    ],
)
def test_a_broken_rule_is_found(body, values, words):
    hub = hubdsl.loads(model(body, need=[0, 0, 0]))
    numbers = {s: np.zeros(hub.shape(s.extent)) + values.get(s.name, 0) for s in hub.variables}
    with pytest.raises(hubdsl.AuditError, match=words):
        audit(Schedule(hub, numbers), compile_hub(hub).magnitudes)


def test_a_wrong_program_gives_an_error_and_no_result(solver):
    program = compile_hub(hubdsl.loads(model("", need=3)))
    wrong = attrs.evolve(program.problem, entry_value=program.problem.entry_value * 1.01)
    with pytest.raises(hubdsl.AuditError, match="balance"):
        solve_program(attrs.evolve(program, problem=wrong), Control(solver=solver))


@pytest.mark.parametrize("factor", [0.99, 1.01])
def test_a_wrong_objective_gives_an_error_and_no_result(factor):
    program = compile_hub(hubdsl.loads(model("", need=3)))
    assert Engine(program.problem, Control()).solve(*program.goals[0]).objective == pytest.approx(6)
    with pytest.raises(hubdsl.AuditError, match="from the flows"):
        solve_program(attrs.evolve(program, goals=((program.goals[0][0] * factor, 0.0),)), Control())
