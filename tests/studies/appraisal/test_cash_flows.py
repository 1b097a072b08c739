import random

import numpy as np
import numpy_financial as npf
import pytest
from pytest import approx

from hubdsl.studies.appraisal.cash_flows import net_present_value, rates_of_return
from tests.studies.appraisal.hubs import ANNUITY, compared, solar, solar_variant
from tests.support import seeds

SAVING = 13_140


def lasting(years):
    return f"cost += 1000 EUR/kW * annuity(5%, {years} a) * rating"


def test_the_measures_by_hand(solver):
    today, variant = compared(solar(), solver).variants.values()
    assert (today.investment, today.running_cost, today.saving, today.npv) == approx((0, 26_280, 0, 0))
    assert (today.payback, today.irr, today.reasons["irr"]) == (None, None, "it is the baseline")
    assert variant.cash_flow == approx([-20_000] + [SAVING] * 20)
    assert variant.payback == approx(20_000 / SAVING)
    assert variant.npv == approx(SAVING * 12.46221034 - 20_000)
    assert variant.irr == approx(npf.irr(variant.cash_flow))


def test_npv_and_irr_agree_with_numpy_financial():
    for seed in seeds(60):
        draw = random.Random(seed)
        flows = np.array(
            [-draw.uniform(1e3, 1e6), *(draw.uniform(0, 9e4) for _ in range(draw.randint(1, 40)))]
        )
        rate = draw.uniform(-0.05, 0.2)
        assert net_present_value(flows, rate) == approx(npf.npv(rate, flows))
        assert rates_of_return(flows) == approx([npf.irr(flows)], abs=1e-9)


def test_all_rates_of_return_are_found():
    assert rates_of_return(np.array([-100.0, 230, -132])) == approx([0.1, 0.2])
    assert rates_of_return(np.array([-100.0, 100, -100])) == []


def test_the_last_replacement_is_charged_the_share_of_its_annuity_that_is_used():
    variant = solar_variant(charge=lasting(8))
    last = 20_000 * npf.pv(0.05, 4, -1) / npf.pv(0.05, 8, -1)
    assert variant.cash_flow_parts["replacements"] == approx(
        [0] * 8 + [-20_000] + [0] * 7 + [-last] + [0] * 4
    )
    assert variant.npv == approx(npf.pv(0.05, 20, -(SAVING - npf.pmt(0.05, 8, -20_000))))


def test_a_lifetime_that_ends_within_a_year_is_booked_at_that_years_end():
    variant = solar_variant(charge=lasting(2.5), terms="years = 5; discount = 0")
    assert variant.cash_flow_parts["replacements"] == approx([0, 0, 0, -20_000, 0, 0])


def test_life_beyond_the_last_year_is_credited_on_request():
    plain = compared(solar(charge=lasting(25)))
    assert plain.variants["solar"].cash_flow == approx([-20_000] + [SAVING] * 20)
    assert any("not credited" in note for note in plain.notes)
    credited = solar_variant(charge=lasting(25), terms="years = 20; discount = 5%; residual = true")
    assert credited.npv == approx(npf.pv(0.05, 20, -(SAVING - npf.pmt(0.05, 25, -20_000))))


def test_escalation_goes_by_name_then_by_component_then_overall():
    charge = f'cost += {ANNUITY}; cost += 10 EUR/kW/a * rating as "Upkeep"; cost += 5 EUR/kW/a * rating'
    terms = 'years = 3; discount = 0; escalation = 10 %/a; pv.escalation = 0; escalation["Upkeep"] = 50%'
    flows = [SAVING * 1.1**year - 200 * 1.5**year - 100 for year in range(3)]
    assert solar_variant(charge=charge, terms=terms).cash_flow == approx([-20_000, *flows])


def test_replacements_have_an_escalation_of_their_own():
    variant = solar_variant(charge=lasting(2), terms="years = 4; discount = 0; plant_escalation = -10 %/a")
    assert variant.cash_flow == approx([-20_000, SAVING, SAVING - 16_200, SAVING, SAVING])


@pytest.mark.parametrize(
    ("grant", "amount"),
    [
        ("grant = 25%", 5000),
        ("grant = 25%; pv.grant = 10%", 2000),
        ("pv.grant = min(200 EUR/kW * pv.rating, 3 kEUR)", 3000),
        ("pv.grant = 50000 EUR", 20_000),
    ],
)
def test_a_grant_lowers_the_first_investment_alone(grant, amount):
    today, variant = compared(solar(charge=lasting(10), terms=f"years = 20; {grant}")).variants.values()
    assert (today.grant, variant.grant, variant.investment) == approx((0, amount, 20_000))
    assert (variant.cash_flow[0], variant.cash_flow[10]) == approx((amount - 20_000, SAVING - 20_000))
    assert variant.payback == (approx((20_000 - amount) / SAVING) if amount < 20_000 else None)


def test_tax_is_on_the_saving_less_depreciation():
    variant = solar_variant(terms="years = 20; discount = 5%; tax = 30%; depreciation = 4 a; grant = 20%")
    flows = [-16_000] + [0.7 * SAVING + 0.3 * 4000] * 4 + [0.7 * SAVING] * 16
    assert variant.cash_flow == approx(flows)
    assert np.sum(list(variant.cash_flow_parts.values()), axis=0) == approx(flows)
    assert (variant.npv, variant.irr) == approx((npf.npv(0.05, flows), npf.irr(flows)))


def test_what_is_not_written_off_by_the_last_year_is_written_off_then():
    taxes = solar_variant(terms="years = 2; tax = 50%").cash_flow_parts["tax"]
    assert taxes == approx([0, (1000 - SAVING) / 2, (19_000 - SAVING) / 2])


@pytest.mark.parametrize(
    ("charge", "terms", "lacking"),
    [
        ("", "years = 5; discount = 5%", {"payback": "no extra investment", "irr": "no extra investment"}),
        (f"cost += {ANNUITY} + 1000 EUR/kW/a * rating", "", {"payback": "saves nothing", "irr": "nothing"}),
        (f"cost += {ANNUITY} + 300 EUR/kW/a * rating", "years = 12; pv.escalation = 10%", {"irr": "several"}),
        ("", "", {"payback": "no extra", "irr": "no extra", "npv": "`years`"}),
    ],
)
def test_a_measure_that_does_not_exist_has_its_reason(charge, terms, lacking):
    variant = solar_variant(charge=charge, terms=terms)
    assert variant.reasons.keys() == lacking.keys()
    for measure, words in lacking.items():
        assert getattr(variant, measure) is None and words in variant.reasons[measure]


def test_the_years_and_the_discount_come_from_the_annuities_if_not_given():
    comparison = compared(solar(terms=""))
    assert comparison.variants["solar"].npv == approx(npf.pv(0.05, 20, -SAVING) - 20_000)
    assert comparison.terms == {"years": "20, the longest lifetime", "discount": "5%, as in the annuities"}
