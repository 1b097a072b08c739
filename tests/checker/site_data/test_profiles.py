import datetime as dt
import warnings

import holidays
import numpy as np
import pandas as pd
import pytest
from demandlib import bdew
from pytest import approx

from hubdsl.checker.site_data.standard_profiles import HEAT_CODES, POWER_CODES
from tests.checker.site_data.probe import BAVARIA, BERLIN, YEAR, dated, probed, refusal, warnings_of

DAYS_OFF = list(holidays.country_holidays("DE", subdiv="BY", years=2025))
QUARTERS = dated("2025-01-01", "2026-01-01", "15 min", "UTC")
MONTHS = np.arange(1, 13) * 100.0
HOURS = pd.date_range("2024-12-30", "2026-01-03", freq="h", tz="UTC")
WEATHER = pd.DataFrame(
    {"t": 9 - 12 * np.cos(HOURS.day_of_year / 58.1) + 4 * np.sin(np.arange(len(HOURS)) / 31)}, HOURS
)
AIR = f'{BAVARIA}\ndata w = "w.csv"\nparam air in °C = w.t'
BOTH = ['power_profile("hotel", {})', 'heat_profile("house", {}, 5 °C + 5 K * sin(elapsed / 500 h))']

pytestmark = pytest.mark.filterwarnings("ignore:::demandlib")


def energy(expression, time):
    found, hub = probed(expression, time, BAVARIA)
    starts = pd.to_datetime(hub.horizon.edges[:-1], unit="s", utc=True).tz_convert(hub.horizon.zone)
    return pd.Series(found * hub.horizon.hours, starts)


def test_the_profiles_of_1999_are_demandlibs(monkeypatch):
    monkeypatch.setattr(
        warnings, "simplefilter", lambda *_, **__: None
    )  # it makes errors of pandas' warnings
    expected = bdew.ElecSlp(2025, holidays=DAYS_OFF).get_profiles()
    for code in (code for code in POWER_CODES if not code.endswith("25")):
        shape = expected["h0_dyn" if code == "H0" else code.lower()].to_numpy()
        found, _ = probed(f'power_profile("{code}", 1 MWh)', QUARTERS, BAVARIA)
        # demandlib's seasonal factor changes within the day, where BDEW's is one a day.
        assert np.allclose(found, 4000 * shape / shape.sum(), rtol=6e-3 if code == "H0" else 1e-9, atol=0)


def test_a_profile_of_2025_is_demandlibs():
    shape = np.array(bdew.H25(pd.date_range("2025", periods=35040, freq="15min"), holidays=DAYS_OFF))
    found, _ = probed('power_profile("household", 1 MWh/a)', QUARTERS, BAVARIA)
    assert np.allclose(found, 4000 * shape / shape.sum())


def test_the_published_peak_of_the_general_trade():
    """BDEW's G0 peaks at 240.4 W for 1000 kWh a year; the calendar moves that by a percent or so."""
    assert probed('power_profile("G0", 1000 kWh)', QUARTERS, BAVARIA)[0].max() == approx(0.2404, rel=0.015)


@pytest.mark.parametrize(("kind", "code", "building_class"), [("hotel", "GBH", 0), ("apartments", "MFH", 11)])
def test_heat_is_demandlibs(kind, code, building_class):
    air = WEATHER.t["2025":"2025"].tz_localize(None)
    expected = bdew.HeatBuilding(
        air.index, holidays=DAYS_OFF, temperature=air, shlp_type=code, building_class=building_class,
        wind_class=0, annual_heat_demand=9e5,
    ).get_bdew_profile().to_numpy()  # fmt: skip
    time = dated("2025-01-01", "2026-01-01", zone="UTC")
    found, _ = probed(f'heat_profile("{kind}", 900 MWh, air)', time, AIR, data={"w": WEATHER})
    assert np.allclose(found, expected * 9e5 / expected.sum())


def test_heat_follows_the_sigmoid_by_hand():
    def sigmoid(t):  # BDEW's for apartments, without the constant for hot water
        return 2.3877618 / (1 + (-34.7213605 / (t - 40)) ** 5.8164304)

    air = "where(month <= 6, -5 °C, 10 °C)"
    days = energy(f'heat_profile("apartments", 1 MWh, {air}, hot_water = false)', YEAR).resample("D").sum()
    assert days["2025-02-12"] / days["2025-09-10"] == approx(sigmoid(-5) / sigmoid(10), rel=2e-3)


def test_every_heat_profile_bears_a_siberian_winter():
    for code in HEAT_CODES:
        profile = f'heat_profile("{code}", {MONTHS.tolist()} kWh, -45 °C)'
        assert energy(profile, dated("2025-02-01", "2025-03-01", "1 d")).sum() == approx(200)


@pytest.mark.parametrize("profile", BOTH)
@pytest.mark.parametrize(
    ("step", "zone"), [("30 min", BERLIN), ("1 d", "America/Santiago"), ("1 h", "Asia/Kathmandu")]
)
def test_each_year_and_month_gets_its_amount(profile, step, zone):
    time = dated("2023-07-01", "2025-07-01", step, zone)  # with a leap day
    yearly = energy(profile.format("5 MWh"), time)
    assert [yearly[:"2024-06"].sum(), yearly["2024-07":].sum()] == approx([5000, 5000], rel=1e-10)
    monthly = energy(profile.format(f"{MONTHS.tolist()} kWh"), time)
    sums = monthly.groupby([monthly.index.year, monthly.index.month]).sum()
    assert sums.tolist() == approx(np.tile(np.roll(MONTHS, 6), 2).tolist(), rel=1e-10)


@pytest.mark.parametrize(
    "profile", ['power_profile("shop", 9 MWh) + 0 kW/K * (air - 0 °C)', 'heat_profile("shop", 9 MWh, air)']
)
def test_a_part_of_the_year_is_that_part_of_the_whole(profile):
    whole, _ = probed(profile, YEAR, AIR, data={"w": WEATHER})
    part, hub = probed(profile, dated("2025-01-11 06:00", "2025-01-14", "2 h"), AIR, data={"w": WEATHER})
    assert part == approx(whole[246:312].reshape(-1, 2).mean(axis=1))
    assert warnings_of(hub) == ""


def test_weather_that_is_assumed_gets_a_warning():
    _, hub = probed('heat_profile("shop", 9 MWh, 3 °C)', dated("2025-01-01", "2025-01-08"), BAVARIA)
    assert "358 days outside it" in warnings_of(hub)


def test_a_yearly_amount_south_of_the_equator_gets_a_warning():
    sydney = "location { latitude = -34°; longitude = 151° }"
    _, hub = probed('power_profile("shop", 1 MWh)', dated("2025-01-01", "2025-01-02"), sydney)
    assert "winter in January" in warnings_of(hub)


def test_a_profile_follows_the_clock_and_the_holidays():
    load = energy('power_profile("office", 1 MWh)', YEAR)
    assert load["2025-03-31"].tolist() == approx(load["2025-03-24"].tolist())  # Mondays round the change
    assert load["2025-01-06"].tolist() == approx(load["2025-01-05"].tolist())  # Epiphany and a Sunday


def test_holidays_are_those_of_the_package():
    days = energy("holiday() * 1 kW", YEAR)
    assert sorted(set(days.index[days > 0].date)) == sorted(DAYS_OFF)
    assert days["2025-04-18"].sum() == 24 and dt.date(2025, 4, 18) in DAYS_OFF  # Good Friday


@pytest.mark.parametrize(
    ("place", "expected"),
    [('"DE"', 0), ('"de-by"', 1), ('"Germany", "Bayern"', 1), ('"DE", region = "BE"', 0)],
)
def test_epiphany_depends_on_the_region(place, expected):
    assert probed(f"holiday({place}) * 1 kW", dated("2025-01-06", "2025-01-07", "1 d"))[0] == expected


def test_a_year_without_known_holidays_gets_a_warning():
    assert "none are known for 1800" in warnings_of(
        probed('holiday("DE") * 1 kW', dated("1800-01-01", "1800-01-02", zone="UTC"))[1]
    )


@pytest.mark.parametrize(
    ("expression", "words"),
    [
        ('power_profile("hotle", 1 MWh)', "did you mean `hotel`"),
        ('heat_profile("zoo", 1 MWh, 5 °C)', "the kinds are `household`"),
        ("power_profile(hotel, 1 MWh)", "a text in quotes"),
        ('power_profile("hotel", 1 MW)', "must be in kWh"),
        ('power_profile("hotel", [1, 2] MWh)', "but it has 2"),
        ('power_profile("hotel", -1 MWh)', "cannot be negative"),
        ('heat_profile("hotel", 1 MWh, 5 K)', "outdoor air"),
        ("holiday() * 1 kW", "needs a country"),
        ('holiday("Germny") * 1 kW', "did you mean `Germany`"),
        ('holiday("DE", "XX") * 1 kW', "it has `BB`"),
    ],
)
def test_mistakes(expression, words):
    assert words in refusal(expression, dated("2025-01-01", "2025-01-02"))


@pytest.mark.parametrize("expression", [*(each.format("1 MWh") for each in BOTH), 'holiday("DE") * 1 kW'])
def test_an_undated_horizon_is_refused(expression):
    assert "needs a dated horizon" in refusal(expression, "24 steps of 1 h")
