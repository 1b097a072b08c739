import importlib.resources

import numpy as np
import pandas as pd
import pvlib
import pytest
from pytest import approx

import hubdsl
from tests.checker.site_data.probe import dated, probed, refusal, warnings_of
from tests.support import model

MUNICH, SYDNEY = (48.1, 11.6), (-33.9, 151.2)
ROOF = "plane_irradiance(w, 30°, 200°)"
SPRING = dated("2025-03-29", "2025-04-01")  # the clocks go forward

pytestmark = pytest.mark.filterwarnings("ignore:::pvlib")


def at(place):
    return f"location {{ latitude = {place[0]}°; longitude = {place[1]} deg }}\n"


def sky(place=MUNICH, start="2025-03-28", days=5, minute=30):
    """Hourly rows in UTC of a hazy sky, and the sun at `minute` past."""
    times = pd.date_range(start, periods=24 * days, freq="h", tz="UTC")
    sun = pvlib.solarposition.get_solarposition(times + pd.Timedelta(minutes=minute), *place, altitude=0)
    sun = sun.set_axis(times)
    cosine = np.cos(np.radians(sun.apparent_zenith)).clip(lower=0)
    dni, dhi = 800 * cosine**0.5, 150 * cosine
    return pd.DataFrame({"ghi": dni * cosine + dhi, "dni": dni, "dhi": dhi}), sun


def by_pvlib(light, sun, tilt=30, azimuth=200):
    outside = pvlib.irradiance.get_extra_radiation(light.index)
    return pvlib.irradiance.get_total_irradiance(
        tilt, azimuth, sun.apparent_zenith, sun.azimuth, light.dni, light.ghi, light.dhi, outside,
        albedo=0.2, model="perez",
    ).poa_global.fillna(0)  # fmt: skip


def on_roof(light, expression=ROOF, time=SPRING, extra=None):
    body = (at(MUNICH) if extra is None else extra) + 'data w = "w.csv"'
    return probed(expression, time, body, "W/m2", data={"w": light})


def agrees(found, expected, sun, first=23):
    """Exactly in the hours of full daylight, and nearly in all."""
    expected, high = (x.to_numpy()[first : first + len(found)] for x in (expected, sun.apparent_zenith < 80))
    assert high.any() and found[high] == approx(expected[high], rel=1e-3)
    assert found.sum() == approx(expected.sum(), rel=0.01)


@pytest.mark.parametrize(
    ("place", "azimuth", "zone", "first"),
    [(MUNICH, 200, "Europe/Berlin", 23), (SYDNEY, 20, "Australia/Sydney", 13)],
)
def test_a_table_gives_what_pvlib_does_at_mid_step(place, azimuth, zone, first):
    light, sun = sky(place)
    time = dated("2025-03-29", "2025-04-01", zone=zone)
    found, hub = on_roof(light, f"plane_irradiance(w, 30°, {azimuth}°)", time, at(place))
    agrees(found, by_pvlib(light, sun, 30, azimuth), sun, first)
    assert warnings_of(hub) == ""


def test_global_alone_is_split_as_pvlib_does():
    light, sun = sky()
    split = pvlib.irradiance.erbs(light.ghi, sun.apparent_zenith, light.index).assign(ghi=light.ghi)
    agrees(on_roof(light[["ghi"]])[0], by_pvlib(split, sun), sun)


@pytest.mark.parametrize("parts", ["direct = w.dni * 1 W/m2", "diffuse = w.dhi * 1 W/m2"])
def test_one_part_gives_the_other(parts):
    light, sun = sky()
    agrees(
        on_roof(light, f"plane_irradiance(w.ghi * 1 W/m2, 30°, 200°, {parts})")[0], by_pvlib(light, sun), sun
    )


def test_the_published_position_of_the_sun():
    """Reda and Andreas (2008), table A5.1: incidence 25.187° on a plane of 30°, 10° east of south."""
    light = "plane_irradiance(641 W/m2, 30°, 170°, direct = 1000 W/m2, diffuse = 0, albedo = 0)"
    time = dated("2003-10-17 12:30", "2003-10-17 12:31", "1 min", "UTC-07:00")
    found, _ = probed(light, time, at((39.742476, -105.1786)), "W/m2")
    assert found == approx(1000 * np.cos(np.radians(25.187)), abs=0.05)


@pytest.mark.parametrize("columns", [["ghi"], ["ghi", "dni", "dhi"]])
@pytest.mark.parametrize("step", ["10 min", "1 d"])
def test_the_step_length_does_not_change_the_energy(step, columns):
    light = sky()[0][columns]
    found, hub = on_roof(light, time=dated("2025-03-29", "2025-04-01", step))
    assert found @ hub.horizon.hours == approx(on_roof(light)[0].sum())
    assert warnings_of(hub) == ""


def test_daily_means_are_spread_over_the_suns_path():
    light, wall = sky()[0][["dhi"]].set_axis(["ghi"], axis=1) * 6, "30°, 90°"  # equally clear all day
    daily = dated("2025-03-29", "2025-04-01", "1 d")
    found, hub = on_roof(light, f"plane_irradiance(w.ghi * 1 W/m2, {wall})", daily)
    hourly = on_roof(light[["ghi"]], f"plane_irradiance(w, {wall})")[0]
    assert found @ hub.horizon.hours == approx(hourly.sum(), rel=0.01)


def test_an_east_wall_gets_the_sun_that_rises_after_mid_step():
    time = dated("2025-03-20 05:30", "2025-03-20 06:30")  # it rises at about 06:18
    light = "plane_irradiance(1 W/m2, 90°, 90°, direct = 20 W/m2, diffuse = 0, albedo = 0)"
    assert probed(light, time, at(MUNICH), "W/m2")[0] == approx(20, rel=0.01)


def test_a_real_typical_year_brings_its_own_coordinates():
    path = importlib.resources.files("pvlib") / "data" / "723170TYA.CSV"
    light, station = pvlib.iotools.read_tmy3(path, coerce_year=2025, map_variables=True)
    middles = light.index - pd.Timedelta(minutes=30)
    sun = pvlib.solarposition.get_solarposition(middles, station["latitude"], station["longitude"])
    expected = by_pvlib(light.set_axis(middles), sun).sum()
    time = dated("2025-01-01", "2026-01-01", zone="America/New_York")
    found, hub = probed(ROOF, time, f'data w = "{path}"', "W/m2")
    assert found.sum() == approx(expected, rel=0.003)
    assert warnings_of(hub) == ""


def epw(light):
    head = ["LOCATION,Town,-,DEU,synthetic,0,48.1,11.6,0.0,500", "DATA PERIODS,1,1,Data,Sunday,1/1,12/31"]
    return head + [
        f"1999,{t.month},{t.day},{t.hour + 1},60,A,5,1,70,99000,0,0,300,{r.ghi},{r.dni},{r.dhi}" + ",0" * 19
        for t, r in light.iterrows()
    ]


PVGIS = ["Latitude (decimal degrees):\t48.100", "Longitude (decimal degrees):\t11.600"]


def pvgis_typical(light):
    head = [*PVGIS, "Irradiance Time Offset (h): 0.1667", "time(UTC),T2m,G(h),Gb(n),Gd(h)"]
    return head + [f"2011{t:%m%d:%H}00,5.0,{r.ghi},{r.dni},{r.dhi}" for t, r in light.iterrows()]


def pvgis_hourly(light, slope=0):
    head = [*PVGIS, f"Slope: {slope} deg. ", "time,Gb(i),Gd(i),Gr(i),H_sun"]
    return head + [f"{t:%Y%m%d:%H}10,{r.ghi - r.dhi},{r.dhi},0.0,0.0" for t, r in light.iterrows()]


def dwd(light):
    by_end = light.shift(freq="1h")  # the stamps of its solar data mark ends
    rows = (f"1;{t:%Y%m%d%H};1;{r.dhi * 0.36:.4f};{r.ghi * 0.36:.4f};eor" for t, r in by_end.iterrows())
    return ["STATIONS_ID;MESS_DATUM;QN_592;FD_LBERG;FG_LBERG;eor", *rows]


def in_kilowatts(light):
    rows = (f"{t.isoformat()},{r.ghi / 1e3:.6f},{r.dhi / 1e3:.6f}" for t, r in light.iterrows())
    return ["# lat=48.1 lon=11.6", "time,GHI [kW/m²],DHI [kW/m²]", *rows]


@pytest.mark.parametrize(
    ("lines", "minute"), [(epw, 30), (pvgis_typical, 10), (pvgis_hourly, 10), (dwd, 30), (in_kilowatts, 30)]
)
def test_each_kind_of_weather_file(tmp_path, lines, minute):
    light, sun = sky(minute=minute)
    (tmp_path / "w.csv").write_text("\n".join(lines(light.round(4))), encoding="utf-8")
    body = f'data w = "{tmp_path}/w.csv"\n' + at(MUNICH) * (lines is dwd)
    found, hub = probed(ROOF, SPRING, body, "W/m2")
    agrees(found, by_pvlib(light, sun), sun)
    assert "sun" not in warnings_of(hub)


def test_what_a_file_states_holds_for_a_series_from_it(tmp_path):
    body = f'data w = "{tmp_path}/w.csv"\nparam light in W/m2 = w["Gb(i)"] + w["Gd(i)"]\n'
    roof = "plane_irradiance(light, 30°, 200°)"
    (tmp_path / "w.csv").write_text("\n".join(pvgis_hourly(sky(minute=10)[0].round(2))))
    assert warnings_of(probed(roof, SPRING, body, "W/m2")[1]) == ""
    assert "km away" in warnings_of(probed(roof, SPRING, body + at((52.5, 13.4)), "W/m2")[1])
    (tmp_path / "w.csv").write_text("\n".join(pvgis_hourly(sky()[0].round(2), slope=35)))
    assert "already on a plane tilted by 35°" in refusal(roof, SPRING, body, "W/m2")


@pytest.mark.parametrize(
    ("change", "place", "words"),
    [
        (lambda light: light, (48.1, -11.6), "when the sun is down"),
        (lambda light: light.shift(1, freq="h").shift(-2, fill_value=0), MUNICH, "when the sun is down"),
        (lambda light: light / 1000, MUNICH, "it is at most"),
        (lambda light: light.assign(dni=0), MUNICH, "parts add up to"),
        (lambda light: light.assign(dni=light.dni.where(light.dni < 500)), MUNICH, "are estimated"),
    ],
)
def test_light_that_does_not_fit_gets_a_warning(change, place, words):
    assert words in warnings_of(on_roof(change(sky()[0]), extra=at(place))[1])


def test_an_azimuth_counted_from_south_gets_a_warning():
    assert "faces north" in warnings_of(on_roof(sky()[0], "plane_irradiance(w, 30°, 0°)")[1])


@pytest.mark.parametrize(
    ("angles", "time", "extra", "words"),
    [
        ("30°, 180°", "24 steps of 1 h", at(MUNICH), "needs a dated horizon"),
        ("30°, 180°", "from 2025-01-01 to 2025-01-02 step 1 h", at(MUNICH), "time zone"),
        ("30°, 180°", SPRING, "", "needs the site's coordinates"),
        ("30, 180°", SPRING, at(MUNICH), "needs a unit such as °"),
        ("30°, -20°", SPRING, at(MUNICH), "clockwise from north"),
        ("100°, 180°", SPRING, at(MUNICH), "between 0° (flat) and 90°"),
        ("30°, 180°", SPRING, at((151.2, -33.9)), "between -90° and 90°"),
        ("30°, 180°", SPRING, "location { latitude = 48° }", "needs a `longitude`"),
        ("30°, 180°", SPRING, "location { latitude = 48°N; longitude = 1° }", "south and west are negative"),
        ("30°, 180°", SPRING, "location { lattitude = 48° }", "did you mean `latitude`"),
    ],
)
def test_mistakes(angles, time, extra, words):
    assert words in refusal(f"plane_irradiance(0, {angles})", time, extra, "W/m2")


def test_the_librarys_pv_by_scenario(solver):
    light, sun = sky()
    body = f"""import "library"\n{at(MUNICH)}data w = "w.csv"\nparam tilt in ° = 30
    scenario low {{ probability = 50%; tilt = 10° }}\nscenario high {{ probability = 50% }}
    pv roof: power {{ rating = 1 kW; irradiance = plane_irradiance(w, tilt, 200°) }}"""
    hub = hubdsl.loads(
        model(body, need=1, time=dated("2025-03-29 12:00", "2025-03-29 13:00")), data={"w": light}
    )
    watts = np.array([by_pvlib(light, sun, tilt)["2025-03-29 11:00Z"] for tilt in (10, 30)])
    power = 0.9 * watts / 1000 * (1 - 0.004 * (20 + 25 * watts / 800 - 25))
    assert hubdsl.solve(hub, solver=solver).objective == approx(1 - power.mean(), rel=1e-3)
