"""The report of a comparison, against hand calculation."""

import re

import attrs
import pytest

import hubdsl
from hubdsl.output.key_figures import Listing
from hubdsl.output.report import report_of
from hubdsl.output.report.page import page_html
from hubdsl.output.report.parts import Remarks
from tests.output.hubs import SHOP
from tests.output.report.test_report import charts_of, result_of, traces
from tests.output.report.test_workbook import parts_of, rows_of
from tests.output.test_notebook import pictures_in, texts_in


def compared(text):
    return hubdsl.compare(hubdsl.loads(text), solver="highs", workers=1)


@pytest.fixture(scope="module")
def shop():
    return compared(SHOP)


def blocks_of(subject, title, kind):
    (section,) = (section for section in report_of(subject).sections if section.title == title)
    return [block for block in section.blocks if isinstance(block, kind)]


def table_of(subject, title, number=0):
    listing = blocks_of(subject, title, Listing)[number]
    return {row[0]: row[1:] for row in [*listing.rows, *filter(None, [listing.total])]}


def tiles_of(subject):
    return {tile.label: f"{tile.value} {tile.unit}".strip() for tile in report_of(subject).tiles}


def test_the_business_case_comes_first_and_the_solver_last(shop):
    titles = [section.title for section in report_of(shop).sections]
    assert titles[:5] == ["Comparison", "Cash flow", "The bill", "Winter and summer", "Assumptions"]
    assert titles[-2:] == ["Solver", "Coupling matrix"]
    page = re.sub(r"<script>.*?</script>", "", page_html(report_of(shop)), flags=re.DOTALL)
    assert "<h1>Corner shop</h1>" in page
    assert not re.search(r"pv\.rating|top level|own_share|HiGHS", page.partition("<h2>Solver")[0])


def test_the_variants_stand_side_by_side(shop):
    table = table_of(shop, "Comparison")
    assert table["Investment [EUR]"] == ["0", "20,000", "400,000", "–"]
    assert table["Running cost [EUR a year]"] == ["27,480", "13,740", "0", "–"]
    assert table["Saving [EUR a year]"] == ["–", "13,740", "27,480", "–"]
    assert table["Payback [years]"] == ["–", "1.5", "14.6", "–"]
    assert table["Net present value [EUR]"] == ["–", "151,231", "-57,538", "–"]  # 12.46221 times the saving
    assert table["CO₂ saved [t a year]"] == ["–", "21.9", "43.8", "–"]
    assert table["PV rating [kW]"] == ["0", "20", "400", "–"]
    assert table["Own share [%]"] == ["0", "50", "100", "–"]


def test_the_top_names_the_best_variant_and_the_impossible_one(shop):
    tiles = tiles_of(shop)
    assert (tiles["Best by net present value"], tiles["Saving"]) == ("Half the roof", "13,740 EUR a year")
    assert tiles["Without a solution"] == "Island"
    (reasons,) = blocks_of(shop, "Comparison", Remarks)
    assert any(line.startswith("“Island”") and "infeasible" in line for line in reasons.lines)


def test_no_variant_is_called_best_if_none_pays():
    dear = compared(SHOP.replace("30 ct/kWh", "-30 ct/kWh"))
    assert tiles_of(dear)["Best by net present value"] == "Today"
    assert "Payback [years]" not in table_of(dear, "Comparison")
    assert any("payback" in line for line in blocks_of(dear, "Comparison", Remarks)[0].lines)


def test_an_open_gap_shows_as_a_range_of_the_saving(shop):
    unsure = attrs.evolve(shop.variants["half"], saving_range=[12_000.0, 15_000.0])
    comparison = attrs.evolve(shop, variants=shop.variants | {"half": unsure}, complete=False)
    table, tiles = table_of(comparison, "Comparison"), tiles_of(comparison)
    assert [table[f"Saving, at {end} [EUR a year]"][1] for end in ("least", "most")] == ["12,000", "15,000"]
    assert (tiles["Not proven best"], tiles["Study"]) == ("Half the roof", "unfinished")
    assert "Saving, at least [EUR a year]" not in table_of(shop, "Comparison")


def test_the_cash_flow_is_cumulative(shop):
    line = traces(charts_of(shop)["cash flow"])["half the roof"]
    assert line["y"] == pytest.approx([13_740 * year - 20_000 for year in range(21)])
    assert table_of(shop, "Cash flow by year")["Total"][-1] == "254,800"


def test_the_bill_before_and_after_is_by_charge_on_one_scale(shop):
    charts = charts_of(shop)
    before, after = traces(charts["bill before"]), traces(charts["bill after"])
    assert before["energy"]["x"][:2] == ["Jan", "Feb"]
    assert before["energy"]["y"][:2] == pytest.approx([31 * 72, 28 * 72])
    assert after["demand charge"]["y"] == pytest.approx([50] * 12)
    assert after["total"]["y"][0] == pytest.approx(31 * 36 + 50)
    assert before["energy"]["marker"] == after["energy"]["marker"] != after["demand charge"]["marker"]
    assert before["energy"]["marker"]["color"] == traces(charts["winter week power"])["grid"]["fillcolor"]
    views = [*charts["bill before"].views.values(), *charts["bill after"].views.values()]
    assert len({tuple(view["layout"]["yaxis"]["range"]) for view in views}) == 1
    assert table_of(shop, "The bill")["Demand charge"] == ["1,200", "600", "0", "–"]


def test_one_result_shows_its_figures_and_its_bill():
    result = result_of(SHOP.replace("size rating in kW", "size rating in kW; rating = 20 kW"))
    assert traces(charts_of(result)["bill"])["energy"]["y"][0] == pytest.approx(31 * 36)
    assert table_of(result, "The bill")["Energy"] == ["13,140", ""]
    assert "Own share" in page_html(report_of(result))


def test_figures_with_one_label_keep_their_rows():
    twins = compared(SHOP + 'figure a = 1\nfigure b = 2\nlabels { a = "Same"; b = "Same" }')
    rows = blocks_of(twins, "Comparison", Listing)[0].rows
    assert [row[1] for row in rows if row[0] == "Same"] == ["1", "2"]


def test_many_variants_take_several_tables():
    more = "".join(f"variant v{k} {{ pv.rating = {k} }}\n" for k in range(1, 7))
    tables = blocks_of(compared(SHOP + more), "Comparison", Listing)
    assert [table.headings for table in tables][1:] == [["V2", "V3", "V4", "V5", "V6"]]


def test_a_comparison_of_which_nothing_is_solved_still_has_a_report(shop, tmp_path):
    nothing = attrs.evolve(shop, variants=dict.fromkeys(shop.variants, shop.variants["island"]))
    for name in ("r.html", "r.xlsx"):
        hubdsl.write_report(nothing, tmp_path / name)
    assert table_of(nothing, "Comparison") == {"Solution": ["not possible"] * 4}


def test_in_a_workbook_measures_are_numbers_and_titles_are_never_formulas(shop, tmp_path):
    formula = '=HYPERLINK("x","y")'
    variants = {name: attrs.evolve(variant, title=formula) for name, variant in shop.variants.items()}
    labels = dict.fromkeys(("Energy", "pv", "power", "own_share"), formula)
    hubdsl.write_report(
        attrs.evolve(shop, title=formula, variants=variants, labels=labels), tmp_path / "r.xlsx"
    )
    rows = rows_of(tmp_path / "r.xlsx", "Comparison")
    assert rows["Variant"] == [formula] * 4
    assert rows["Payback [years]"][1] == pytest.approx(20_000 / 13_740)
    assert rows["Internal rate of return"][1] == pytest.approx(0.687, abs=1e-3)
    assert not any("<f>" in sheet for sheet in parts_of(tmp_path / "r.xlsx", "worksheets/"))
    references = re.findall("<c:f>(.*?)</c:f>", "".join(parts_of(tmp_path / "r.xlsx", "charts/")))
    assert {reference.partition("!")[0] for reference in references} == {"'Chart data'"}


def test_a_comparison_shows_itself_in_a_notebook(shop):
    (picture,) = pictures_in(html := shop._repr_html_())
    assert "Half the roof" in texts_in(picture)
    assert "151,231" in html
    assert {"Demand charge", "Total"} <= set(texts_in(shop.plot("bill after: half").svg()))


DAIRY = """import "library"
time 2 steps of 4380 h
carrier power in kW
effect cost in EUR
labels { roof = "Hall" }
data meter = "private/meter.csv"
param price in ct/kWh = [20,  # our margin is 40%
  30]
source grid: power { flow <= 40 kW; cost += price * flow + 90 EUR/a as "Bill" }
sink export: power { cost -= 5 ct/kWh * flow }
pv roof: power {
  size rating in kW; irradiance = 100 W/m2; system_efficiency = 80%
  cost += 900 EUR/kW * annuity(5%, 20 a) * rating
}
demand site: power { load = meter.need * 1 kW }
variant today { roof.rating = 0 }
variant small { roof.rating = 10 }
variant large { roof.rating = 20 kW }
appraisal { roof.grant = 10% }
minimize cost"""


@pytest.fixture(scope="module")
def dairy(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dairy")
    (folder / "private").mkdir()
    (folder / "private" / "meter.csv").write_text("need\n10\n10\n10\n")
    (folder / "m.hub").write_text(DAIRY)
    return hubdsl.compare(hubdsl.load(folder / "m.hub", {"roof.system_efficiency": "70%"}), workers=1)


def test_the_assumptions_have_the_numbers_inside_components(dairy):
    assert dairy.stated == {
        "": {"price": "[20, 30], in ct/kWh"},
        "grid": {"Bill": "price * flow + 90 EUR/a", "relations": "flow <= 40 kW"},
        "export": {"cost": "credit of 5 ct/kWh * flow"},
        "roof": {
            "irradiance": "100 W/m2",
            "system_efficiency": "70 %",
            "cost": "900 EUR/kW * annuity(5%, 20 a) * rating",
        },
        "site": {"load": "meter.need * 1 kW"},
    }
    terms, stated, changes = blocks_of(dairy, "Assumptions", Listing)
    assert ["Grant of Hall", "10%"] in terms.rows
    assert ["Export", "Cost", "credit of 5 ct/kWh * flow"] in stated.rows
    assert [words for _, words in changes.rows] == [f"Hall rating: {size} kW" for size in (0, 10, 20)]


def test_a_client_reads_of_data_files_but_not_of_their_folders(dairy):
    for subject in (dairy, dairy.variants["small"].result):
        page = re.sub(r"<script>.*?</script>", "", page_html(report_of(subject)), flags=re.DOTALL)
        assert re.search(r"note: [^<]*meter\.csv", page) and "private" not in page


def test_a_proven_saving_is_its_own_range(dairy):
    savings = {"small": (100, None), "large": (200, [190, 230])}
    changed = {n: attrs.evolve(dairy.variants[n], saving=s, saving_range=r) for n, (s, r) in savings.items()}
    table = table_of(attrs.evolve(dairy, variants=dairy.variants | changed), "Comparison")
    assert table["Saving, at least [EUR a year]"] == ["–", "100", "190"]
    assert table["Saving, at most [EUR a year]"] == ["–", "100", "230"]
