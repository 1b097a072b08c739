import pytest
from pytest import approx

import hubdsl
from tests.support import errors_in, model, solved

PV = "source pv: power { flow <= [0, 3] kW }\n"


@pytest.mark.parametrize(
    ("figure", "value", "unit"),
    [
        ("x in % = total(pv.flow) / total(site.flow)", 50, "%"),
        ("x = cost / total(grid.flow)", 2, "EUR/kWh"),
        ("x in ct/kWh = cost / total(site.flow)", 100, "ct/kWh"),
        ("x = total(grid.flow)", 3, "kWh"),
        ("x in h = total(grid.flow > 1.5 kW)", 1, "h"),
        ("x in kW = sqrt(mean(grid.flow * grid.flow))", 2.5**0.5, "kW"),
        ("x in kW = -peak(-grid.flow) + min(peak(pv.flow), 9 kW)", 4, "kW"),
        ("x = count(where(pv.flow > 0, grid.flow / pv.flow, 0))", 1 / 3, ""),
        ("x = peak(total(grid.flow, per = 1 h) / total(site.flow, per = 1 h))", 1, ""),
        ("x in °C = 20 °C + 2 K * grid.cost / cost", 22, "°C"),
        ("x = 2 * y^3; figure y = peak(grid.flow) / 1 kW", 16, ""),
    ],
)
def test_a_figure_is_any_arithmetic_on_the_result(figure, value, unit):
    result = solved("highs", f"{PV}figure {figure}", price=2, need=[2, 4])
    assert (result.figures["x"], result.units["figures"]["x"]) == (approx(value), unit)


def test_a_figure_without_a_value_has_its_reason(solver, tmp_path):
    body = """figure x = cost / total(grid.flow); figure y = 2 * x
    figure z = ln(cost / 1 EUR); figure w = 1 / need"""
    solved(solver, body).save(tmp_path)
    result = hubdsl.load_result(tmp_path)
    assert result.figures == dict.fromkeys("xyzw")
    assert result.figure_reasons["x"] == "it divides by `total(grid.flow)`, which is zero"
    assert result.figure_reasons["y"] == "`x` has no value"
    assert "which is zero" in str(result) and "which is zero" in (tmp_path / "figures.csv").read_text()


def test_a_figure_is_the_mean_of_its_cases(solver):
    body = f"""{PV}scenario low {{ probability = 25% }}; scenario high {{ probability = 75%; need = 6 kW }}
    figure x = total(pv.flow) / total(site.flow)
    figure y = expected(total(pv.flow)) / expected(total(site.flow))"""
    result = solved(solver, body, need=3)
    assert [case.figures["x"] for case in result.cases] == approx([0.5, 0.25])
    assert result.figures == approx({"x": 0.3125, "y": 3 / 10.5})


def test_in_a_plan_a_figure_is_for_one_horizon_unless_it_is_expected():
    body = """period a { from = 2030; to = 2031 }; period b { from = 2031; to = 2034; need = 5 kW }
    figure x = cost; figure y = expected(cost)"""
    assert solved("highs", body, need=1).figures == approx({"x": 8, "y": 8760 * 16})


def test_figures_are_columns_of_sweeps_and_fronts(tmp_path):
    hub = hubdsl.loads(model(f"{PV}figure x = 1 EUR / cost\nminimize cost, total(pv.flow)", need=1))
    for _ in range(2):  # the second run resumes
        sweep = hubdsl.sweep(hub, {"price": [1, 4]}, workers=1, checkpoint=tmp_path)
        assert list(sweep.to_frame()["x"]) == approx([1, 0.25])
    assert list(hubdsl.pareto(hub, 2, workers=1).to_frame()["x"]) == approx([1, 0.5])


def test_figures_come_with_rolling_and_merging():
    hub = hubdsl.loads(
        model(
            "source s: power { size r in kW; flow <= r; cost += 1 EUR/kW * r }\n"
            "figure x = total(need * s.flow) / s.r^2",
            need=[1, 1, 2, 2],
        )
    )
    assert hubdsl.solve(hub, merge=2).figures["x"] == approx(2.5)
    assert hubdsl.solve(hub.update({"s.r": 2}), roll=2).figures["x"] == approx(2.5)


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("figure x = grid.flow / site.flow", "one number"),
        ("figure x in kW = cost / total(grid.flow)", "must be in kW"),
        ("figure x = cost / total(grid.flow) + cost", "cannot add"),
        ("figure x = cost / total(grid.flw)", "has no `flw`"),
        ("figure x = totl(grid.flow)", "unknown function"),
        ("figure x = y; figure y = x", "cycle"),
        ("figure cost = 1", "declared twice"),
        ("figure x = cost; constraint c: x <= 1 EUR", "unknown name `x`"),
    ],
)
def test_mistakes_are_found_before_the_solve(body, message):
    (found,) = errors_in(model(body))
    assert message in found.message
