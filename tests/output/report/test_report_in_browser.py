import json
import shutil
from pathlib import Path

import pytest

import hubdsl
from tests.output.hubs import EVERYTHING, SHOP, TRADE_OFF, street
from tests.support import model

BROWSER = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
pytestmark = pytest.mark.skipif(BROWSER is None, reason="there is no Chromium on PATH")
HOSTILE = "</script><img src=x onerror=alert(1)><a href='x'>%{x}\"&amp;<!--"
# One view of each kind stands for the rest.
DRAW_EACH_KIND = """async () => {
  const seen = new Set();
  for (const chart of charts.filter((chart) => !chart.hidden)) {
    const views = JSON.parse(chart.querySelector("script").textContent);
    for (const [number, view] of views.entries()) {
      const hasSlider = !!view.layout.xaxis?.rangeslider;
      const kind = [chart.dataset.name.slice(0, 4), view.data[0].type, hasSlider].join();
      if (!seen.has(kind)) await draw(chart, String(number));
      seen.add(kind);
    }
  }
  return [...seen];
}"""


@pytest.fixture(scope="module")
def browser():
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=BROWSER, args=["--enable-unsafe-swiftshader"])


@pytest.fixture
def show(browser, tmp_path):
    """Opens a report. An error in the console, a dialog or any request fails the test."""
    context, faults, path = browser.new_context(offline=True), [], tmp_path / "report <1> & 'é'.html"
    page = context.new_page()
    page.set_default_timeout(120_000)
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("pageerror", faults.append)
    page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
    page.on(
        "request", lambda r: r.is_navigation_request() or r.url.startswith("data:") or faults.append(r.url)
    )

    def opened(subject):
        hubdsl.write_report(subject, path)
        page.goto(path.as_uri())
        return page

    yield opened
    context.close()
    assert faults == []


def test_charts_are_drawn_when_they_come_into_view(show):
    long = EVERYTHING.replace("2025-10-29", "2025-11-24").replace("; commit { min_up = 2 h }", "")
    page = show(hubdsl.solve(hubdsl.loads(long), solver="highs", windows=False))
    tank = page.locator("[data-name='level tank']")
    assert tank.locator("svg").count() == 0
    tank.get_by_role("button", name="Duration").click()
    tank.locator("text", has_text="time at or above [h]").wait_for()
    assert {"sank,sankey,false", "bala,scatter,true", "bala,heatmap,false"} <= set(
        page.evaluate(DRAW_EACH_KIND)
    )


def test_hostile_text_stays_text(show, tmp_path):
    """The language allows no such names or units, but a saved result is a file that anyone can edit."""
    text = (Path(__file__).parents[1] / "saved" / "version_1.json").read_text()
    for word in ("battery", "town", "early", "low", "cost", "EUR", "kW"):
        for edge in ('"', "."):
            text = text.replace(f'{edge}{word}"', f"{edge}{json.dumps(word + HOSTILE)[1:]}")
        text = text.replace(f".{word}.", f".{json.dumps(word + HOSTILE)[1:-1]}.")
    document = json.loads(text)
    svg = '<svg xmlns="http://www.w3.org/2000/svg" onload="alert(2)"><script>alert(3)</script></svg>'
    document["hub"] |= {"name": HOSTILE, "remarks": [HOSTILE], "diagram": svg}
    (tmp_path / "result.json").write_text(json.dumps(document))
    page = show(hubdsl.load_result(tmp_path))
    page.evaluate(DRAW_EACH_KIND)
    assert page.title() == page.inner_text("h1") == HOSTILE
    assert page.locator("main a").count() == 0
    assert page.locator("img").count() == 1
    assert page.text_content("[data-name='effects'] .xtitle") == f"Cost{HOSTILE} [EUR{HOSTILE}]"
    assert f"town{HOSTILE}" in page.text_content("[data-name='sankey'] .plot")


def test_choosing_a_site(show):
    page = show(hubdsl.solve(hubdsl.loads(street(6)), solver="highs"))
    page.select_option("#site", label="h5")
    chart = page.locator("[data-name='balance h5.power']")
    chart.scroll_into_view_if_needed()
    chart.locator("text", has_text="H5 roof").wait_for()
    assert page.locator("[data-name^='balance']:visible").count() == 1


def test_a_front_in_three_objectives(show):
    hub = hubdsl.loads(TRADE_OFF + "minimize cost, co2, land")
    page = show(hubdsl.pareto(hub, 3, solver="highs", workers=1))
    assert "fron,scatter3d,false" in page.evaluate(DRAW_EACH_KIND)


def test_a_sweep(show):
    hub = hubdsl.loads(TRADE_OFF + "minimize cost")
    page = show(hubdsl.sweep(hub, {"need": [5, 99], "coal_price": [5, 25]}, solver="highs", workers=1))
    assert "swee,heatmap,false" in page.evaluate(DRAW_EACH_KIND)
    assert page.get_by_role("cell", name="infeasible", exact=True).count() == 2


def test_the_amounts_of_negative_and_long_bars_are_whole(show):
    sale = "sink sale: power { flow = 1 kW; cost -= 382.8 EUR/kWh * flow }"
    page = show(hubdsl.solve(hubdsl.loads(model(sale, price=61_728_394.5)), solver="highs"))
    page.set_viewport_size({"width": 420, "height": 800})
    chart = page.locator("[data-name='effects'] .plot")
    chart.scroll_into_view_if_needed()
    for amount in ("-766", "123,456,789"):
        label, frame = chart.locator(".ytick text", has_text=amount).bounding_box(), chart.bounding_box()
        assert frame["x"] <= label["x"] < label["x"] + label["width"] <= frame["x"] + frame["width"]


def test_a_comparison_on_a_phone_and_on_paper(show):
    page = show(hubdsl.compare(hubdsl.loads(SHOP.replace("30 ct", "3000 EUR")), solver="highs", workers=1))
    page.set_viewport_size({"width": 340, "height": 700})
    page.evaluate("fitTables()")
    assert page.evaluate("document.documentElement.scrollWidth") == 340
    cut = (
        "(boxes) => boxes.filter((box) => box.scrollWidth > box.clientWidth + 1).map((box) => box.innerText)"
    )
    assert page.locator(".scroll, .tile, td").evaluate_all(cut) == []
    sankey = page.locator("[data-name='sankey']")
    sankey.scroll_into_view_if_needed()
    label = sankey.locator(".node-label").first
    label.wait_for(timeout=30_000)
    assert label.bounding_box()["height"] >= 22  # two lines of type that can be read
    assert page.evaluate("document.documentElement.scrollWidth") == 340
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert page.locator("button:visible, select:visible, nav:visible, .modebar:visible").count() == 0
    page.locator("[data-name='bill after'] text", has_text="Demand charge").wait_for()
