"""The library's `tariff`, against bills worked out by hand."""

import pytest
from pytest import approx

import hubdsl
from hubdsl.compiler.build import compile_hub

TWO_MONTHS = "from 2025-01-30 to 2025-02-03 step 1 d"
SOLAR = """source pv: power { flow = [0, 200, 0, 0] kW }
sink export: power {}
exclusive grid.flow, export.flow"""


def site(settings, more="", time=TWO_MONTHS, load="[60, 100, 40, 20] kW", currency="EUR"):
    """January takes 3840 kWh with a peak of 100 kW, and February 1440 kWh with 40 kW."""
    return hubdsl.loads(f"""import "library"
time {time}
carrier power in kW
effect cost in {currency}
tariff grid: power {{ {settings} }}
demand site: power {{ load = {load} }}
{more}
minimize cost""")


@pytest.mark.parametrize(
    ("settings", "more", "bill"),
    [
        ("price = where(weekday <= 5, 20, 10) * 1 ct/kWh", "", 768 + 144),
        ("standing_charge = 15 EUR", "", 528 + 30),
        ("demand_charge = where(month == 1, 10, 20) * 1 EUR/kW", "", 528 + 1000 + 800),
        ("peak_hours = [1, 0, 0, 1]; peak_hours_charge = 2 EUR/kW", "", 528 + 120 + 40),
        ("demand_charge = 10 EUR/kW; ratchet = 75%", "", 528 + 1000 + 750),
        (
            "demand_charge = 10 EUR/kW; ratchet = 50%; ratchet_bills = 1; earlier_peak = 300 kW",
            "",
            528 + 1500 + 500,
        ),
        (
            "second_tier = 1 MWh; second_surcharge = 5 ct/kWh;"
            "third_tier = 3 MWh; third_surcharge = 20 ct/kWh",
            "",
            528 + 0.05 * (2840 + 440) + 0.2 * 840,
        ),
        # With the sun, January buys 1440 kWh and exports 2400.
        ("exported = export.flow; feed_in = 4 ct/kWh", SOLAR, 288 - 96),
        ("exported = export.flow; feed_in = 4 ct/kWh; net_metering = true", SOLAR, -0.04 * 960 + 144),
        ("exported = export.flow; net_metering = true; netting = year", SOLAR, 48),
    ],
)
def test_a_bill(settings, more, bill, solver):
    hub = site(settings if settings.startswith("price") else f"price = 10 ct/kWh; {settings}", more)
    assert [d.message for d in hub.diagnostics if d.severity != "note"] == []
    assert hubdsl.solve(hub, solver=solver).objective == approx(bill)


@pytest.mark.parametrize(("wraps", "months_at_75"), [("true", 6), ("false", 2)])
def test_a_ratchet_on_octobers_peak_lasts_six_months(wraps, months_at_75):
    settings = f"price = 0 USD/kWh; demand_charge = 1 USD/kW; ratchet = 75%; ratchet_wraps = {wraps}"
    year, load = "from 2025-01-01 to 2026-01-01 step 1 d", "where(month == 10 and day == 3, 100, 10) * 1 kW"
    hub = site(settings, time=year, load=load, currency="USD")
    assert hubdsl.solve(hub).objective == approx(100 + 75 * months_at_75 + 10 * (11 - months_at_75))
    assert hub.diagnostics == ()


def test_what_is_not_set_adds_nothing_to_the_program():
    hub = site("price = 10 ct/kWh")
    assert (compile_hub(hub).problem.columns, hub.diagnostics) == (4, ())


def test_a_models_own_tariff_and_month_keep_their_meaning():
    own = "template source tariff: power { param price; cost += 2 * price * flow }"
    assert hubdsl.solve(site("price = 10 ct/kWh", own)).objective == approx(2 * 528)
    hub = site("price = month * 1 ct/kWh; standing_charge = 1 EUR", "param month = 10")
    assert hubdsl.solve(hub).objective == approx(528 + 2)
    assert "January 2025" in hub.diagnostics[0].message


def test_an_undated_horizon_names_its_own_bills():
    hub = site("price = 0 ct/kWh; demand_charge = 1 EUR/kW; billing = 2 d", time="4 steps of 1 d")
    assert hubdsl.solve(hub).objective == approx(140)
