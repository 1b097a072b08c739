import subprocess
import sys

import holidays
import pvlib
from demandlib import bdew
from pygls.workspace import PositionCodec
from pytest import approx

import hubdsl
from hubdsl.lsp.completion import completions
from hubdsl.lsp.describe import hover_text
from hubdsl.lsp.document import Document
from hubdsl.syntax.formatter.format import format_source
from hubdsl.syntax.source import make_source
from tests.checker.site_data.probe import dated, probed, text
from tests.support import ROOT, errors_in, model

DAY = dated("2025-01-06", "2025-01-07")
ALL = text(
    f'power_profile("farm", bill) + heat_profile("shop", {[1] * 12} MWh, 4 °C) + holiday() * 1 kW'
    " + 1 m2 * plane_irradiance(0, 20°, 180°)",
    DAY,
    'location { latitude = 47°; longitude = 15°; country = "AT" }\nparam bill = 1 MWh',
)


def test_the_libraries_load_only_when_used_and_need_no_network():
    script = f"""
import sys
def refuse(event, _):
    if event.startswith("socket."):
        raise OSError(event)
import hubdsl
hubdsl.loads({model("", time=DAY)!r})
libraries = {{"pvlib", "demandlib", "holidays"}}
assert not libraries & set(sys.modules)
sys.addaudithook(refuse)
hubdsl.loads({ALL!r})
assert libraries <= set(sys.modules)
"""
    ran = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, cwd=ROOT, timeout=100
    )
    assert ran.returncode == 0, ran.stderr


def test_an_update_does_not_ask_the_libraries_again(monkeypatch):
    hub = hubdsl.loads(ALL)
    for module, name in [
        (pvlib.solarposition, "get_solarposition"),
        (pvlib.irradiance, "get_total_irradiance"),
        (bdew, "L25"),
        (bdew, "HeatBuilding"),
        (holidays, "country_holidays"),
    ]:
        monkeypatch.delattr(module, name)
    more = hub.update(params={"bill": "2 MWh"})
    assert (more.components["probe"].load.constant > hub.components["probe"].load.constant).all()


def test_a_models_own_names_win():
    names = """param holiday = 2; param location = 3; param deg = 5; param power_profile = 7
    constraint location: grid.flow <= 1 MW"""
    assert probed("holiday * location * deg * power_profile * 1 kW", DAY, names)[0] == approx(210)


def test_a_site_has_its_own_location():
    site = "site {} {{ {}\ndemand d: power {{ load = holiday() * 1 kW }} }}"
    sites = [site.format("munich", 'location { country = "DE-BY" }'), site.format("other", "")]
    hub = hubdsl.loads(model("\n".join(['location { country = "DE" }', *sites]), time=DAY))
    assert [hub.components[f"{name}.d"].load.constant.max() for name in ("munich", "other")] == [1, 0]


def test_a_location_is_checked_even_if_unused():
    assert "not a known country" in errors_in(model('location { country = "XY" }'))[0].message
    assert "twice" in errors_in(model("location {}\nlocation {}"))[0].message


def test_the_formatter_keeps_degrees_at_their_number():
    assert format_source(make_source("param a = 30 ° + 5deg\n", "a.hub")) == "param a = 30° + 5 deg\n"


def test_angles():
    assert probed("(sin(30°) + cos(pi) + cos(90 deg - 30°) + 1) * 1 kW", DAY)[0] == approx(1)


def test_the_editor_knows_them():
    document = Document.of("untitled:a", ALL, PositionCodec(), None)

    def offered(before):
        return {item.label for item in completions(document, ALL.index(before) + len(before))}

    assert {"plane_irradiance", "power_profile", "heat_profile", "holiday"} <= offered("load = (")
    assert offered("location { ") == {"latitude", "longitude", "country", "region"}
    assert "laundry" in offered('heat_profile("') - offered('power_profile("')
    assert "180° south" in hover_text(document, ALL.index("plane_irradiance"))
    assert "West is negative" in hover_text(document, ALL.index("longitude"))
    assert "public holidays" in hover_text(document, ALL.index("location"))
