import numpy_financial as npf
import pytest
from pytest import approx

import hubdsl
from hubdsl.studies.appraisal.costs import costs_of
from tests.random_hubs.plans import reference_plan
from tests.studies.appraisal.hubs import ANNUITY, compared, solar, solar_variant
from tests.support import model, seeds

PLAN = "period early { from = 2030; to = 2040 }\nperiod late { from = 2040; to = 2050; price = 2 * price }"


@pytest.mark.parametrize(
    ("charge", "more", "investment", "upkeep"),
    [
        ("cost += yearly * rating", "param crf = annuity(4%, 9 a); param yearly = 1 EUR/W * crf", 20_000, 0),
        ("cost += (900 EUR/kW * annuity(0, 9 a) + 10 EUR/kW/a) * rating", "", 18_000, 200),
        ("cost += (500 EUR * built(rating) + 1 EUR/W * rating) * annuity(5%, 9 a)", "", 20_500, 0),
        ("cost += 700 EUR * annuity(5%, 9 a)", "", 700, 0),
        ("cost += curve(rating, [0, 10, 30] kW, [0, 15, 25] kEUR) * annuity(5%, 9 a)", "", 20_000, 0),
        (f"cost += {ANNUITY}; cost -= 20% * {ANNUITY}", "", 16_000, 0),
        ("cost += (annuity(5%, 9 a) + annuity(3%, 4 a) / 10 + 1 %/a) * 1 EUR/W * rating", "", 22_000, 200),
        (f"capital += {ANNUITY}", "effect capital in kEUR; cost += 119% * capital", 23_800, 0),
        (f"capital += {ANNUITY}", "effect capital in EUR; minimize cost + capital", 20_000, 0),
        (f"cost += {ANNUITY}", "objective profit = 100 EUR - cost; maximize profit", 20_000, -100),
        (f"cost += {ANNUITY}", "minimize 50% * expected(cost) + 50% * cvar(cost, 90%)", 20_000, 0),
        ("", "minimize cost + 1 EUR/W * annuity(5%, 9 a) * 1 a * pv.rating", 20_000, 0),
    ],
)
def test_an_investment_is_found_wherever_its_annuity_stands(charge, more, investment, upkeep):
    variant = solar_variant(more, charge)
    assert (variant.investment, variant.running_cost) == approx((investment, 13_140 + upkeep))
    assert sum(variant.investments.values()) == approx(investment)


def test_an_annuity_may_be_a_templates_setting():
    template = """template source panel: c { param price in EUR/kW/a; size rating in kW; flow <= 0 kW
      cost += price * rating as "Panels" }
    panel roof: power { price = 50 EUR/kW * annuity(2%, 5 a); rating >= 2 kW }"""
    assert solar_variant(template).investments == approx({"pv": 20_000, "Panels": 100})


def test_an_annuity_that_is_no_plain_factor_gives_no_figure():
    variant = solar_variant(charge="cost += 1 EUR/W * annuity(5%, 9 a)^2 * 1 a * rating")
    assert (variant.status, variant.investment, variant.npv) == ("optimal", None, None)
    assert "no plain factor" in variant.reasons["npv"]


def test_scenarios_give_expected_values(solver):
    scenarios = """param life = 20 a
    scenario dear { probability = 25%; price = 2 * price; life = 10 a }
    scenario usual { probability = 75% }"""
    text = solar(scenarios, "cost += 1 EUR/W * annuity(5%, life) * rating")
    variant = compared(text, solver).variants["solar"]
    assert (variant.investment, variant.saving) == approx((20_000, 1.25 * 13_140))
    assert variant.cash_flow[10] == approx(1.25 * 13_140 - 5000)


def test_what_cvar_adds_is_a_running_cost_of_its_own():
    more = "scenario a {}; scenario b { price = 2 * price }; minimize cvar(cost, 50%)"
    variant = solar_variant(more, terms="pv.grant = 10%")
    assert variant.running_costs == approx({"grid": 1.5 * 13_140, "Risk premium": 0.5 * 13_140})
    assert (variant.investments, variant.grant) == (approx({"pv": 20_000}), approx(2000))
    assert "year by year" in solar_variant(f"{more}\n{PLAN}", "cost += 1 EUR/W * new(rating)").reasons["npv"]


def test_money_is_that_of_the_first_goal_in_money():
    comparison = compared(solar("effect co2 in t; co2 += 400 g/kWh * grid.flow; minimize co2, cost"))
    variant = comparison.variants["solar"]
    assert (comparison.unit, variant.saving, variant.effects_saved["co2"]) == approx(("EUR", 13_140, 17.52))
    assert variant.abatement_cost["co2"] == approx((npf.pmt(0.05, 20, -20_000) - 13_140) / 17.52)
    assert "money" in solar_variant("minimize total(grid.flow)").reasons["saving"]


def test_a_plan_pays_for_additions_in_their_years(solver):
    charge, size = "cost += 1 EUR/W * new(rating)", "lifetime = 15 a"
    text = solar(f"{PLAN}\nplan {{ discount = 5% }}", charge, "2 steps of 12 h", terms="", size=size)
    variant = compared(text, solver).variants["solar"]
    second = 20_000 * npf.pv(0.05, 10, -1) / npf.pv(0.05, 15, -1)
    assert (variant.investment, variant.saving) == approx((40_000, 1.5 * 13_140))
    assert variant.cash_flow == approx([-20_000, *[13_140] * 9, 13_140 - second, *[26_280] * 10])


def test_a_plan_credits_the_life_that_is_left():
    text = solar(PLAN, "cost += 1 EUR/W * new(rating)", terms="", size="lifetime = 25 a")
    today, variant = compared(text).variants.values()
    assert variant.cash_flow_parts["residual"][-1] == approx(4000)
    assert variant.npv == approx(today.result.objective - variant.result.objective)


@pytest.mark.parametrize("seed", seeds(4))
def test_the_costs_of_a_random_plan_come_to_its_objective(seed):
    hub = hubdsl.loads(reference_plan(seed)[0].replace("cvar(all, 50%)", "expected(all)"))
    try:
        result = hubdsl.solve(hub, solver="highs", gap=0.01)
    except hubdsl.InfeasibleError:
        return
    costs, rate, periods = costs_of(result._schedule, 0), hub.cases.discount, hub.cases.periods
    start, end = periods[0].start, periods[-1].end

    def worth(years):  # of 1 at the start of each, as a plan counts
        return npf.pv(rate, years, -1, when="begin") if rate else years

    total = sum(
        yearly * worth(period.end - period.start) / (1 + rate) ** (period.start - start)
        for cost in costs.running
        for period, yearly in zip(periods, cost.yearly, strict=True)
    )
    for each in costs.purchases:
        left = end - start - each.year
        share = worth(left) / worth(each.lifetime) if left < each.lifetime < 1e9 else 1
        total += each.amount * share / (1 + rate) ** each.year
    assert total == approx(hub.goals[0].sign * result.objective, rel=1e-7)


def yearly(charge, time):
    comparison = compared(model(f"{charge}\nvariant only {{}}", price=0, need=10, time=time))
    return comparison.variants["only"].running_cost, " ".join(d.message for d in comparison.diagnostics)


MONTHLY = "cost += 9 EUR/kW * peak(grid.flow, per = month)"


@pytest.mark.parametrize(
    ("charge", "time", "cost", "warned"),
    [
        (MONTHLY, "from 2025-01-01 to 2026-01-01 step 1 d", 1080, ""),
        (MONTHLY, "from 2024-01-01 to 2025-01-01 step 1 d", 1080, ""),
        (MONTHLY, "from 2025-02-01 to 2025-04-01 step 1 d", 1080, ""),
        (MONTHLY, "from 2025-01-28 to 2025-02-04 step 1 d", 1080, "12 times"),
        (
            "cost += 9 EUR/kW * count(peak(grid.flow, per = month))",
            "from 2025-02-01 to 2025-03-01 step 1 d",
            1080,
            "",
        ),
        ("cost += 9 EUR/kW/a * peak(grid.flow)", "1 step of 24 h", 90, ""),
        ("cost += 9 EUR/kW * peak(grid.flow)", "1 step of 24 h", 90 * 365, "365 times"),
        ("cost += 9 EUR/kW * peak(grid.flow)", "1 step of 8760 h", 90, ""),
        ("cost += 2 EUR", "1 step of 24 h", 730, "365 times"),
        ("cost += 1 ct/kWh * (total(grid.flow) + total(need))", "1 step of 24 h", 1752, ""),
    ],
)
def test_a_horizon_is_scaled_to_a_year_charge_by_charge(charge, time, cost, warned):
    found, warnings = yearly(charge, time)
    assert found == approx(cost)
    assert warned in warnings and bool(warned) == bool(warnings)


def test_a_charge_on_another_effect_is_scaled_as_that_effects_charges_are():
    body = """effect fees in EUR; fees += mean(10 EUR, per = month) + 1 EUR/d
    cost += fees; cost += 20% * fees as "VAT"; variant only {}"""
    variant = compared(model(body, time="from 2025-02-01 to 2025-03-01 step 1 d")).variants["only"]
    assert variant.running_costs == approx({"(top level)": 485, "VAT": 97})


def test_a_plans_one_off_emissions_are_spread_over_its_years():
    more = f"{PLAN}\neffect co2 in t; co2 += 400 g/kWh * grid.flow"
    variant = solar_variant(more, "co2 += 1 t/kW * new(rating)", "2 steps of 12 h")
    assert variant.effects_saved == approx({"co2": 17.52 - 1})


def test_a_price_on_a_size_without_an_annuity_is_pointed_out():
    comparison = compared(solar(charge="cost += 100 EUR/kW * rating"))
    assert comparison.variants["solar"].running_costs["pv"] == approx(2000)
    assert "counts as a running cost" in comparison.notes[-1]


def test_an_effect_that_does_not_grow_with_time_is_not_scaled():
    text = solar("effect land in m2", f"cost += {ANNUITY}; land += 5 m2/kW * rating", "2 steps of 12 h")
    variant = compared(text).variants["solar"]
    assert variant.effects_saved == {} and "no year" in variant.reasons["land saved"]


def test_the_bill_holds_the_running_costs_alone():
    charge = 'cost += (1 EUR/W * annuity(5%, 9 a) + 365 EUR/kW/a) * rating as "Roof"'
    bill = solar_variant(charge=charge, time="from 2025-01-31 to 2025-02-02 step 1 d").bill
    assert bill == {"grid": {"2025-01": 72, "2025-02": 0}, "Roof": approx({"2025-01": 20, "2025-02": 20})}
