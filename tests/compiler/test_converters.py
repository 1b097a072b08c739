import pytest
from pytest import approx

import hubdsl
from hubdsl.compiler.build import compile_hub
from hubdsl.coupling_matrix.linear_form import linear_form
from tests.support import model, solved

PLANT = """carrier gas, heat in kW
  source main: gas { cost += 1 EUR/kWh * flow }
  demand rooms: heat { load = 10 kW }
"""
CHP = PLANT + "converter chp: gas -> power, heat { power = 40% * gas; heat = 1.25 * power }\n"


def test_the_linear_form_has_a_column_for_each_independent_flow():
    form = linear_form(hubdsl.loads(model(CHP)))
    rows = {carrier: {s.name: c for s, c in row.terms.items()} for carrier, row in form.conversion.items()}
    assert rows == {
        "power": {"grid.flow": 1, "chp.gas": approx(0.4)},
        "gas": {"main.flow": 1, "chp.gas": -1},
        "heat": {"chp.gas": approx(0.5)},
    }


def test_the_balances_of_the_program_are_the_linear_form():
    program = compile_hub(hubdsl.loads(model(CHP)))
    problem, names, row = program.problem, program.column_names(), program.balances["heat"].index[0, 1]
    entries = slice(problem.row_start[row], problem.row_start[row + 1])
    assert [names[column] for column in problem.entry_col[entries]] == ["chp.gas[1]"]
    assert (*problem.entry_value[entries], problem.row_upper[row]) == approx((0.5, 10))
    assert problem.rows == 3 * 2


def test_an_extraction_turbine(solver):
    body = PLANT + "converter st: gas -> power, heat { power + 0.2 * heat = 40% * gas; power >= 0.5 * heat }"
    result = solved(solver, body, price=[9, 1], need=8)
    assert result.series["st.gas"] == approx([25, 17.5])


def test_an_eliminated_port_never_goes_negative(solver):
    # Were oil allowed below zero, the boiler would sell it.
    body = (
        PLANT
        + """carrier oil in kW
      source tanker: oil { cost += 3 EUR/kWh * flow }
      sink resale: oil { cost -= 2 EUR/kWh * flow }
      converter boiler: gas, oil -> heat { 0.5 * gas + oil = heat }"""
    )
    assert solved(solver, body).objective == approx(2 * 20)


def test_an_efficiency_that_is_zero_in_some_steps(solver):
    body = (
        PLANT
        + """converter pump: power -> heat { heat = [4, 0] * power }
      converter boiler: gas -> heat { heat = 50% * gas }"""
    )
    assert solved(solver, body).objective == approx(2.5 + 20)


def test_a_loop_between_carriers(solver):
    body = """carrier hydrogen in kg/h
      converter electrolyser: power -> hydrogen { power = 50 kWh/kg * hydrogen }
      converter cell: hydrogen -> power { power = 20 kWh/kg * hydrogen }
      storage tank: hydrogen { capacity = 1 kg }"""
    result = solved(solver, body, price=[1, 10], need=[0, 30])
    assert result.objective == approx(50 + 100)
    assert result.prices["hydrogen"] == approx([50, 200])
    assert result.units["prices"]["hydrogen"] == "EUR/kg"


def test_effects_are_split_by_component_and_chain(solver):
    body = """effect co2 in t
      source plant: power { flow = 2 kW; co2 += 500 g/kWh * flow; cost += 20 EUR + 876 EUR/a }
      cost += 1000 EUR/t * co2"""
    result = solved(solver, body, need=3)
    assert result.effects_by_component["cost"] == approx({"grid": 2, "plant": 20.2, "(top level)": 2})
    assert result.effects["co2"] == approx(0.002)


SITES = """site north {{ carrier local in MW; demand town: local {{ load = 9 kW }}
    source wind: local {{ flow <= [0, 30] kW }} }}
  link cable: power {} north.local {{ efficiency = 90%; flow <= 20 kW }}"""


def test_a_one_way_link_loses_a_share(solver):
    assert solved(solver, SITES.format("->"), need=5).objective == approx(15 + 5)


def test_a_two_way_link_sends_back(solver):
    result = solved(solver, SITES.format("<->"), need=19)
    assert result.series["cable.forward"] == approx([10, 0])
    assert result.series["cable.backward"] == approx([0, 20])
    assert result.objective == approx(29 + 1)


def test_a_two_way_link_burns_nothing(solver):
    assert solved(solver, SITES.format("<->"), price=-1).objective == approx(-20)


@pytest.mark.parametrize(
    "tie",
    [
        "{ heat = 10 kW; gas = 12.5 kW; commit {} }",
        "{ heat = 10 kW * on; gas = 12.5 kW; commit {} }",
        "{ size r in kW; heat = 80% * r; gas = r }",
        "{ total(heat) = 80% * total(gas) }",
        "{}; constraint tie: boiler.heat = 80% * boiler.gas",
    ],
)
def test_ways_to_tie_an_output_to_an_input(solver, tie):
    assert solved(solver, f"{PLANT}converter boiler: gas -> heat {tie}").objective == approx(2 * 12.5)


@pytest.mark.parametrize(
    "limit", ["; heat <= 20 kW }", "}; constraint most: boiler.heat <= 20 kW"], ids=["body", "constraint"]
)
def test_a_limit_on_one_flow_lets_commit_switch_all(solver, limit):
    """Without its 5 EUR/h the boiler would be a free place to dump the gas that pays in the second step."""
    body = f"""{PLANT.replace("10 kW", "[10, 0] kW")}
      source surplus: gas {{ flow <= [0, 3] kW; cost -= 1 EUR/kWh * flow }}
      converter boiler: gas -> heat {{ heat <= 80% * gas; commit {{}}; cost += 5 EUR/h * on {limit}"""
    assert solved(solver, body).objective == approx(12.5 + 5)
