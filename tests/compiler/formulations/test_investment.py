import pytest
from pytest import approx

import hubdsl
from tests.support import solved

PLANT = "source plant: power {{ size rating in kW {}; flow <= rating; {} }}"
YEAR = "1 steps of 1 a"


def plant(solver, settings, body, **frame):
    return solved(solver, PLANT.format(settings, body), **frame)


def test_a_yearly_cost_is_scaled_to_the_horizon(solver):
    # 5% over 20 years is 8.0243% a year.
    result = plant(solver, "", "cost += 876 EUR/kW * annuity(5%, 20 a) * rating", need=10)
    assert result.objective == approx(10 * 876 * 0.0802425872 * 2 / 8760)


@pytest.mark.parametrize("limit", ["rating <= 9 kW", "rating <= 1e7 kW", "rating <= 1e15 kW", ""])
@pytest.mark.parametrize(("fixed", "cost"), [(20, 25), (90, 80)])
def test_a_fixed_cost_with_any_limit(solver, limit, fixed, cost):
    body = f"cost += {fixed} EUR * built(rating) + 1 EUR/kW * rating; {limit}"
    assert plant(solver, "", body, price=10, need=[5, 3]).objective == approx(cost)


@pytest.mark.parametrize(("price", "size"), [(10, 8), (1, 0)])
def test_a_minimum_size_is_built_or_not(solver, price, size):
    result = plant(solver, "{ minimum = 8 kW }", "cost += 1 EUR/kW * rating", price=price, need=3)
    assert result.sizes["plant.rating"] == approx(size)


def test_whole_modules(solver):
    result = plant(solver, "{ module = 4 kW }", "cost += 1 EUR/kW * rating", price=1, need=[9, 9])
    assert (result.sizes["plant.rating"], result.objective) == approx((8, 10))


def test_economies_of_scale(solver):
    # Per kW the first 5 cost 6 and the rest 1: only the full 20 kW beat the grid's 2·1.5.
    body = "cost += curve(rating, [0, 5, 30] kW, [0, 30, 55] EUR)"
    assert plant(solver, "", body, price=1.5, need=20).objective == approx(45)
    assert plant(solver, "", body, price=1.5, need=8).objective == approx(24)


def test_one_of_two_must_be_built(solver):
    body = """source a: power { size r in kW { minimum = 2 kW }; flow <= r; cost += 9 EUR/kW * r }
      source b: power { size r in kW; r >= 3 kW * built(r); flow <= r; cost += 5 EUR/kW * r }
      constraint choice: built(a.r) + built(b.r) = 1"""
    assert solved(solver, body, need=1).sizes == approx({"a.r": 0, "b.r": 3})


def test_exclusive_sizes(solver):
    body = """source a: power { size r in kW; flow <= [1, 0] * r; cost += 1 EUR/kW * r }
      source b: power { size r in kW; flow <= [0, 1] * r; cost += 2 EUR/kW * r }
      exclusive a.r, b.r"""
    assert solved(solver, body, price=5, need=1).objective == approx(1 + 5)


def test_only_what_is_added_to_existing_plant_is_paid(solver):
    result = plant(solver, "{ existing = 3 kW }", "cost += 1 EUR/kW * new(rating)", need=5)
    assert (result.objective, result.sizes["plant.rating"]) == approx((2, 5))


PERIODS = """period late { from = 2032; to = 2034; need = 5 kW }
  period early { from = 2030; to = 2032 }
  plan { discount = 10% }
"""


def test_operation_is_discounted_year_by_year_and_emissions_are_not(solver):
    body = PERIODS + "effect co2 in kg\nco2 += 1 kg/kWh * grid.flow"
    result = solved(solver, body, need=2, time="1 steps of 1 h")
    assert result.objective == approx(8760 * (2 + 2 / 1.1 + 5 / 1.1**2 + 5 / 1.1**3))
    assert result.effects["co2"] == approx(8760 * 14)
    assert [case.prices["power"][0] for case in result.cases] == approx([1, 1])


@pytest.mark.parametrize(
    ("settings", "new", "cost"),
    [
        ("", [2, 3], 200 + 300 / 1.21),
        ("{ lifetime = 2 a }", [2, 5], 200 + 500 / 1.21),
        # Of the second plant's four years two fall within the plan.
        (
            "{ lifetime = 4 a }",
            [2, 3],
            200 + 300 / 1.21 * (1 + 1 / 1.1) / (1 + 1 / 1.1 + 1 / 1.21 + 1 / 1.331),
        ),
        ("{ existing = 2 kW; retires = 2032 }", [0, 5], 500 / 1.21),
        ("{ module = 3 kW }", [3, 3], 300 + 300 / 1.21),
    ],
)
def test_a_two_period_plan(solver, settings, new, cost):
    result = solved(
        solver, PERIODS + PLANT.format(settings, "cost += 100 EUR/kW * new(rating)"), need=2, time=YEAR
    )
    assert [period["new"]["plant.rating"] for period in result.periods.values()] == approx(new)
    assert result.objective == approx(cost)
    assert sum(period["effects"]["cost"] for period in result.periods.values()) == approx(cost)


def test_a_fixed_cost_for_each_addition_favours_building_once(solver):
    body = PLANT.format("", "cost += 100 EUR/kW * new(rating) + 900 EUR * built(new(rating))")
    assert solved(solver, PERIODS + body, need=2, time=YEAR).objective == approx(500 + 900)


def test_one_period_of_a_year_is_the_plain_model(solver):
    body = PLANT.format("", "cost += 100 EUR/kW * new(rating) + 10 EUR/kW/a * rating + 1 ct/kWh * flow")
    period = "\nperiod only { from = 2030; to = 2031 }; plan { discount = 7% }"
    for text in (body, body + period):
        assert solved(solver, text, need=2, time=YEAR).objective == approx(200 + 20 + 175.2)


def test_periods_with_scenarios_share_each_periods_sizes(solver):
    body = PERIODS + PLANT.format("", "cost += 100 EUR/kW * new(rating)")
    body += "\nscenario low { need = need / 2 }\nscenario high {}"
    result = solved(solver, body, need=2, time=YEAR)
    assert result.objective == approx(200 + 300 / 1.21)
    assert [case.series["plant.flow"][0] for case in result.cases] == approx([1, 2, 2.5, 5])


def test_sizing_over_two_sites(solver):
    # A kW delivered takes 1.25 kW of cable and of wind, at 6.25 against the grid's 8. So the first hour's
    # 4 kW call for 5 kW of each, and in the second hour that much wind covers the farm too.
    body = """site north {
        carrier local in kW
        source wind: local { size rating in kW; flow <= [1, 0.5] * rating; cost += 3 EUR/kW * rating }
        demand farm: local { load = [0, 2] kW }
      }
      link cable: north.local <-> power {
        size rating in kW; efficiency = 80%; flow <= rating; cost += 2 EUR/kW * rating }"""
    result = solved(solver, body, price=8, need=[4, 0])
    assert result.sizes == approx({"north.wind.rating": 5, "cable.rating": 5})
    assert result.objective == approx(15 + 10)


def test_one_of_two_is_built_without_a_least_size(solver):
    other = "source other: power { size rating in kW; flow <= rating; cost += 2 EUR/kW * rating }"
    choice = "constraint one: built(plant.rating) + built(other.rating) = 1"
    body = "\n".join([PLANT.format("", "cost += 1 EUR/kW * rating"), other, choice])
    assert solved(solver, body, price=10, need=[5, 3]).sizes == approx({"plant.rating": 5, "other.rating": 0})


@pytest.mark.parametrize(
    "gain",
    [
        "cost -= 5 EUR * built(plant.rating)",
        "constraint must: built(plant.rating) >= 1",
        "storage s: power { capacity = 9 kWh * built(plant.rating) }",
    ],
)
def test_a_size_of_zero_never_counts_as_built(solver, gain):
    with pytest.raises(hubdsl.ModelError, match="the tiniest size"):
        solved(solver, PLANT.format("", "cost += 9 EUR/kW * rating") + f"\n{gain}", price=[1, 2], need=3)


def test_a_size_that_limits_things_far_apart(solver):
    store = """storage s: power {
      size rating in kW; capacity = 1e9 h * rating; discharge <= rating; site.load <= rating
      cost += 1 EUR/h * charging + 1 EUR/kW * rating }"""
    assert solved(solver, store, price=[5, 1], need=1).objective == approx(2 + 1 + 1)


@pytest.mark.parametrize(
    ("figure", "value"),
    [
        ("total(grid.flow)", 8760 * (2 * 1 + 3 * 3)),
        ("mean(grid.flow) / 1 kW", (2 * 1 + 3 * 3) / 5),
        ("total(grid.flow) / total(site.load)", (2 * 1 / 2 + 3 * 3 / 4) / 5),
        ("cost / (2 * total(need))", (2 * 1 / 4 + 3 * 3 / 8) / 5),
    ],
)
def test_totals_add_up_over_the_years_and_ratios_do_not(solver, figure, value):
    body = f"""period early {{ from = 2030; to = 2032 }}
      period late {{ from = 2032; to = 2035; need = 4 kW }}
      source free: power {{ flow <= 1 kW }}
      minimize {figure}"""
    assert solved(solver, body, need=2).objective == approx(value)
