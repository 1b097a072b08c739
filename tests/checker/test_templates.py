from pytest import approx

from tests.support import solved

HEATER = """carrier warmth in kW
  demand rooms: warmth { load = 6 kW }
  template converter heater: fuel -> heat {
    param rating in kW
    param efficiency = 50%
    heat = efficiency * fuel
    heat <= rating
  }
"""


def test_ports_are_named_after_the_carriers_in_use(solver):
    result = solved(
        solver, HEATER + "heater h: power -> warmth { rating = 0.01 MW; cost += 1 EUR/kWh * warmth }"
    )
    assert result.series["h.power"] == approx([12, 12])
    assert result.objective == approx(24 + 12)


def test_a_parameter_can_become_a_size(solver):
    body = HEATER + "heater h: power -> warmth { size rating in kW; cost += 1 EUR/kW * rating }"
    assert solved(solver, body).sizes == approx({"h.rating": 6})


def test_a_template_builds_on_another_and_its_user_has_the_last_word(solver):
    body = HEATER + "template heater good: a -> b { efficiency = 75%; rating = 3 kW }\n"
    body += "good one: power -> warmth {}\ngood two: power -> warmth { efficiency = 100% }"
    assert solved(solver, body).objective == approx(2 * (4 + 3))


def test_the_models_names_do_not_leak_into_a_templates_own(solver):
    body = HEATER + "param heat = 1 kg; param efficiency = 60%; param rating = 9 kW\n"
    assert solved(solver, body + "heater h: power -> warmth { rating = rating }").objective == approx(24)


def test_sites_from_a_template(solver):
    body = """template site house {
        param people = 1
        carrier local in kW
        demand use: local { load = people * 1 kW }
        link meter: power -> local { efficiency = 50% }
      }
      house a {}
      house b { people = 3; source pv: local { flow <= 1 kW } }
      scenario party { a.people = 5 }; scenario quiet {}
      constraint cap: b.meter.flow <= 9 kW"""
    result = solved(solver, body)
    assert result.series["b.meter.flow"] == approx([4, 4])
    assert [case.effects["cost"] for case in result.cases] == approx([2 * (10 + 4), 2 * (2 + 4)])


def test_a_site_or_component_has_its_own_share_of_an_effect(solver):
    body = """effect co2 in kg
      site a { source coal: power { co2 += 1 kg/kWh * flow }; constraint cap: a.co2 <= 3 kg }
      site ab { source coal: power { co2 += 2 kg/kWh * flow; ab.coal.co2 <= 4 kg } }"""
    result = solved(solver, body, need=5)
    assert result.effects == approx({"cost": 10 - 3 - 2, "co2": 7})
