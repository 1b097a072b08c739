"""`var`, and `expected` by step. Unless a test says otherwise there are two steps of an hour."""

import pytest
from pygments.token import Keyword, Name
from pytest import approx

import hubdsl
from hubdsl.compiler.build import compile_hub
from hubdsl.solvers.backends.cbc_model import CbcModel
from hubdsl.solvers.explicit import explicit
from hubdsl.solving.export import write_program
from hubdsl.syntax.formatter.format import format_source
from hubdsl.syntax.highlight import HubLexer
from hubdsl.syntax.source import make_source
from tests.support import errors_in, model, solved

PAY = "cost += 1 EUR/h * "
ROOM = """sink room: power {
  var air in °C
  1 kWh/K * (air - previous(air, first = 0 °C)) = (flow - 2 kW) * step_length
  -3 °C <= air <= 5 °C
}"""
SPREAD = "scenario low { probability = 75% }\nscenario high { probability = 25%; need = 3 * need }\n"


@pytest.mark.parametrize(
    ("body", "cost"),
    [
        (f"var x\nconstraint c: x >= [-2, -3]\n{PAY}x", -5),
        (f"var x\nconstraint c: x <= [-2, -3]\n{PAY}abs(x)", 5),
        (f"var x\nconstraint c: x <= -2\n{PAY}x^2", 8),
        ("var x\nconstraint c: x >= [-2, -3]\ncost += 1 EUR * peak(x)", -2),
        (f"var x\nconstraint c: x >= -4\n{PAY}max(x, 2 * x + 1)", -8),
        (f"var x\n{PAY}curve(x, [-3, -1, 2], [1, -4, 0])", -8),
        (f"var x {{ whole = true }}\nconstraint c: x >= [-2.5, 0.5]\n{PAY}x", -1),
        ("var x in MW { whole = true }\nconstraint c: x >= 1 kW\ncost += 1 EUR/MWh * x", 2),
        (f"var x {{ per = 2 h }}\nconstraint c: x >= [-2, -3]\n{PAY}x", -4),
        ("var x { per = 2 h; whole = true }\nconstraint c: x >= [1.5, 0]\ncost += 3 EUR * x", 6),
        (
            "demand d: power { var x in kW; x >= -5 kW; load = mean(x); cost += 1 EUR/kWh * x }",
            0,
        ),
        (
            "storage s: power { var x in kWh; level <= 5 kWh; initial = mean(x); cost += x * 9 EUR/kWh/h }",
            0,
        ),
        (f"site a {{ var x; constraint c: x >= -1 }}\n{PAY}a.x", -2),
        (f"template sink t: c {{ var x; x >= -1 }}\nt s: power {{ {PAY}x }}", -2),
    ],
)
def test_it_has_either_sign(solver, body, cost):
    assert solved(solver, body).objective == approx(cost, abs=1e-5)


def test_a_temperature_is_shown_on_its_own_scale(solver):
    result = solved(solver, f"{ROOM}\nobjective mild in °C = mean(room.air)", price=[1, 2, 3])
    assert result.series["room.air"] == approx([1, -1, -3])
    assert (result.units["series"]["room.air"], result.objectives["mild"]) == ("°C", approx(-1))


def test_whole_degrees_count_on_their_own_scale(solver):
    body = "var t in °F { whole = true }\nconstraint c: t >= 20.1 °C\ncost += 1 EUR/K/h * (t - 0 °C)"
    assert solved(solver, body).series["t"].tolist() == [69, 69]


def test_a_saved_result_and_a_mip_model_have_it_in_its_unit(tmp_path):
    hub = hubdsl.loads(model(ROOM, price=[1, 2, 3]))
    emitted = hubdsl.to_mip(hub)
    emitted.model.verbose = 0
    emitted.model.add_constr(emitted["room.air"][2] >= 0)
    emitted.model.optimize()
    emitted.result().save(tmp_path)
    assert hubdsl.load_result(tmp_path).series["room.air"] == approx([4, 2, 0])


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
def test_an_export_keeps_free_and_whole_columns(tmp_path, suffix):
    limits = "constraint c: n + x >= -2.5\nconstraint d: x >= 7; constraint e: x <= 7.25"
    program = compile_hub(hubdsl.loads(model(f"var x\nvar n {{ whole = true }}\n{limits}\n{PAY}(2 * n + x)")))
    path, read = tmp_path / f"m{suffix}", CbcModel()
    write_program(explicit(program.problem), path, program.column_names(), program.row_names())
    read.read(str(path))
    read.optimize()
    assert read.objective_value == approx(2 * (2 * -9 + 7))


def test_switching_off_does_not_touch_it(solver):
    body = """source s: power {
      commit {}; var x in kW; 2 kW <= x <= 4 kW; flow = x; ramp x <= 1 kW/h
      cost += 0.1 EUR/kWh * x + curve(x, [1, 5] kW, [0, 0] EUR/h)
    }"""
    result = solved(solver, body, need=[4, 0, 0])
    assert (result.series["s.on"].tolist(), result.series["s.x"]) == ([1, 0, 0], approx([4, 3, 2]))


def test_it_can_tie_a_converter_s_ports(solver):
    body = """carrier heat in kW
    converter k: power -> heat {
      var a in kW; var b in kW; a >= 0; b >= 0; a <= 1 kW; power = a + b; heat = 3 * a + b
    }
    demand d: heat { load = 5 kW }"""
    assert solved(solver, body).objective == approx(2 * 3)
    (found,) = errors_in(model(body.replace("b >= 0;", "")))
    assert "nothing ties the output `heat`" in found.message


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("source s: power { commit {}; var x in kW; flow <= 5 kW; flow <= x }", "needs limits on `x`"),
        ("var x in kW\nexclusive x, grid.flow", "`exclusive` cannot take a `var`"),
        ("var x { low = 0 }", "a `var` has no setting `low`"),
        ("var x { whole = 2 }", "`true` or `false`"),
        ("var step", "have a column `step`"),
        ("demand d: power { load = 1 kW; var up in kW }", "`up` has a meaning already"),
        ("var t in °C\ncost += 1 EUR/K * peak(t)", "needs a difference of temperatures"),
        ("var x\ncost -= 1 EUR/h * abs(x)", "not convex"),
    ],
)
def test_errors(body, message):
    assert message in errors_in(model(body))[0].message


@pytest.mark.parametrize(
    "body",
    [
        "param var = 2\ncost += var * 1 EUR",
        "cost += 1 EUR/K * peak(2 °C - curve(grid.flow, [0, 1] kW, [0, 1] °C))",
        "source var: power { cost += 2 EUR }",
        "template sink var: c { cost += 2 EUR }\nvar s: power {}",
        "template site var { param fee = 1 EUR; cost += fee }\nvar north { fee = 2 EUR }",
        "sink s: power { var on { whole = true }; on >= 0.5; cost += 1 EUR/h * on }",
    ],
)
def test_a_model_keeps_its_own_names(body):
    assert solved("highs", body).objective == approx(2)


def test_explanations_speak_of_it_in_its_unit():
    with pytest.raises(hubdsl.InfeasibleError) as caught:
        solved("highs", ROOM.replace("-3 °C <=", "flow <= 0.25 kW; -3 °C <="))
    assert "`room.air` is at least -3 °C" in str(caught.value)
    with pytest.raises(hubdsl.UnboundedError) as caught:
        solved("highs", f"var x\n{PAY}x")
    assert "each fall of `x` by 1" in str(caught.value)
    assert "constraint x_limit: x >= 0" in str(caught.value)


@pytest.mark.parametrize("options", [{}, {"roll": "1 h", "keep": "1 h"}])
def test_a_bid_is_the_same_in_every_scenario(solver, options):
    """Up to the low need a bid saves 1; beyond it, it saves 1 with a chance of 25%."""
    body = "source ahead: power { cost += [0.5, 0.2] EUR/kWh * flow; flow = expected(flow) }"
    hub = hubdsl.loads(model(f"{SPREAD}{body}\nsink spill: power {{}}", need=[2, 2]))
    result = hubdsl.solve(hub, solver=solver, **options)
    assert [case.series["ahead.flow"] for case in result.cases] == [approx([2, 6])] * 2


def test_the_mean_by_step_is_within_each_period(solver):
    periods = "period a { from = 2030; to = 2031 }\nperiod b { from = 2031; to = 2032; need = [4, 8] kW }\n"
    body = "var x in kW\nvar y in kW\nconstraint c: x = expected(grid.flow)\nconstraint d: y = expected(need)"
    cases = solved(solver, SPREAD + periods + body, need=[2, 0]).cases
    for name in "xy":
        assert [case.series[name] for case in cases] == [approx([3, 0])] * 2 + [approx([6, 12])] * 2


def test_the_formatter_and_the_highlighter_know_it():
    assert (
        format_source(make_source("var  a\nvar b in °C{whole=true}", "m"))
        == "var a\nvar b in °C { whole = true }\n"
    )
    assert [kind for kind, word in HubLexer().get_tokens("var a\nvar += 1") if word == "var"] == [
        Keyword.Declaration,
        Name,
    ]
