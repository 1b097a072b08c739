import pytest
from pytest import approx

import hubdsl
from tests.support import errors_in, model

GAS = "carrier gas in m3/h\nsource well: gas { cost += tariff * flow }\ndemand works: gas { load = use }\n"
PLAIN_GAS = GAS + "param tariff = 1 EUR/m3; param use = 1 m3/h"


def said(text, **arguments):
    return [f"{d.message}: {d.hint}" for d in hubdsl.loads(text, **arguments).diagnostics]


@pytest.mark.parametrize(
    ("unit", "base", "size", "advice"),
    [
        ("Mm3", "m3", "1e18", "`1e6 m3`"),
        ("Mm³", "m3", "1e18", "`1e6 m3`"),
        ("Gm^3", "m3", "1e27", "`1e9 m3`"),
        ("km3", "m3", "1e9", "`1000 m3`"),
        ("hm3", "m3", "1e6", "`Gl`"),
        ("nm3", "m3", "1e-27", "`Nm3`"),
        ("Mm2", "m2", "1e12", "`km2`"),
        ("kft3", "ft3", "1e9", "`1000 ft3`"),
        ("kft2", "ft2", "1e6", "`1000 ft2`"),
        ("Mlb", "lb", "1e6", "`1000 lb`"),
        ("Mlbs", "lb", "1e6", "`1000 lb`"),
        ("mBtu", "Btu", "0.001", "`MMBtu`"),
        ("Mtherm", "therm", "1e6", "`1000 therm`"),
        ("dtherm", "therm", "0.1", "`10 therm`"),
        ("MNm3", "Nm3", "1e6", "`1e6 Nm3`"),
        ("mtoe", "toe", "0.001", "`1e6 toe`"),
    ],
)
def test_it_is_read_in_si_with_a_warning(unit, base, size, advice):
    text = model(f"cost += 1 EUR * (1 {unit} / {size} {base})")
    (message,) = said(text)
    assert f"is read in strict SI, as {size} {base}" in message and advice in message
    assert hubdsl.solve(hubdsl.loads(text)).objective == approx(1)


@pytest.mark.parametrize(
    "unit",
    [
        "km2",
        "cm3",
        "mm2",
        "dm3",
        "m3",
        "ft3",
        "klb",
        "kBtu",
        "MMBtu",
        "kNm3",
        "Ml",
        "ml",
        "mm",
        "mbar",
        "Mt",
        "Mtoe",
        "MJ",
        "kEUR",
    ],
)
def test_what_is_read_one_way_gets_none(unit):
    assert not said(model(f"cost += 1 EUR * (1 {unit} / 1 {unit})"))


@pytest.mark.parametrize(
    "unit", ["MMm3", "MMNm3", "bcm", "mcf", "MMscf", "Mgal", "mmBtu", "MBtu", "MMlb", "Dth"]
)
def test_a_trades_own_spelling_is_refused_with_what_to_write(unit):
    (error,) = errors_in(model(f"param x = 1 EUR/{unit}"))
    assert f"`{unit}`" in error.message and error.hint.startswith("write ")


@pytest.mark.parametrize(
    ("old", "new"),
    [("in m3/h", "in km3/h"), ("tariff = 1 EUR/m3", "tariff in EUR/km3 = 1"), ("1 m3/h", "[1, 2] km3/h")],
)
def test_after_in_and_after_a_list(old, new):
    (message,) = said(model(PLAIN_GAS.replace(old, new)))
    assert "`km3`" in message


def test_in_a_value_from_the_caller():
    (message,) = said(model(PLAIN_GAS), params={"tariff": "300000 EUR/Mm3"})
    assert "`Mm3`" in message


@pytest.mark.parametrize(
    ("header", "unit", "named"),
    [
        ("gas [Mm3/d]", "m3/d", "Mm3"),
        ("gas [Mm3/d]", "Mm3/d", "Mm3"),
        ("gas (Mm³/d)", "m3/d", "Mm3"),
        ("gas_kft3_per_h", "ft3/h", "kft3"),
        ("gas (MMcf/d)", "ft3/d", "MMcf"),
    ],
)
def test_in_a_header(tmp_path, header, unit, named):
    (tmp_path / "d.csv").write_text(f"{header}\n1\n2\n", encoding="utf-8")
    body = GAS + f'data d = "d.csv"\nparam tariff = 1 EUR/m3\nparam use in {unit} = d["{header}"]'
    (tmp_path / "m.hub").write_text(model(body), encoding="utf-8")
    (warning,) = hubdsl.load(tmp_path / "m.hub").diagnostics
    assert f"`{named}`" in warning.message
