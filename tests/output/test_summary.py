import subprocess
import sys

import attrs
import pytest

import hubdsl
from hubdsl.output.summary import summary_text
from tests.output.hubs import BOILER, PLAN, street
from tests.support import model, solved


def lines_of(result):
    return [" ".join(line.split()) for line in summary_text(result).splitlines()]


@pytest.fixture(scope="module")
def boiler():
    return hubdsl.solve(hubdsl.loads(BOILER), solver="highs")


def test_a_whole_summary(boiler):
    assert str(boiler).splitlines() == [
        "optimal: cost = 11.5 EUR",
        "2 steps of 1 h; solved by HiGHS",
        "",
        "Effects      cost [EUR]   co2 [kg]",
        "  gas_main          7.5         30",
        "  grid              4.0",
        "  total            11.5         30",
        "",
        "Flows                       total     peak",
        "  power   from grid        20 kWh    10 kW",
        "          to lights        20 kWh    10 kW",
        "  gas     from gas_main   150 kWh   100 kW",
        "          to boiler       150 kWh   100 kW",
        "  heat    from boiler     120 kWh    80 kW",
        "          to rooms        120 kWh    80 kW",
        "",
        "Marginal prices     lowest     mean   highest",
        "  power [EUR/kWh]      0.1      0.2       0.3",
        "  heat [EUR/kWh]    0.0625   0.0625    0.0625",
        "  gas [EUR/kWh]       0.05     0.05      0.05",
    ]


def test_totals_and_means_weigh_uneven_steps():
    lines = lines_of(solved("highs", "", price=[1, 5], need=[4, 2], time="steps [3 h, 1 h]"))
    assert "power from grid 14 kWh 4 kW" in lines
    assert "power [EUR/kWh] 1 2 5" in lines


def test_starts_and_the_basis_of_prices():
    unit = "source unit: power { 2 kW <= flow <= 6 kW; commit {}; cost += 1 EUR/kWh * flow }"
    lines = lines_of(solved("highs", unit, price=9, need=[4, 0, 4, 4]))
    assert "unit 2 3" in lines
    assert "decisions fixed" in lines[-1]


def test_unserved_load_is_named():
    body = "demand extra: power { load = 3 kW; shed {}; cost += 2 EUR/kWh * unmet }"
    lines = lines_of(solved("highs", body, price=[1, 5]))
    assert lines[lines.index("Unserved load total peak") + 1] == "extra 3 kWh 3 kW"


def test_a_gap_or_the_lack_of_a_bound_is_in_the_first_line(boiler):
    early = attrs.evolve(boiler, status="feasible", bound=9.2, gap=0.2)
    assert lines_of(early)[0] == "feasible: cost = 11.5 EUR (bound 9.2 EUR, gap 20%)"
    assert "no bound" in lines_of(attrs.evolve(early, bound=None, gap=None))[0]


def test_peaks_span_the_scenarios_and_totals_are_expected():
    body = "scenario a { probability = 75%; need = 4 kW }\nscenario b { probability = 25%; need = 8 kW }"
    lines = lines_of(solved("highs", body))
    assert "power from grid 10 kWh 8 kW" in lines
    assert {"a 75% 8", "b 25% 16"} <= set(lines)


def test_a_link_delivers_in_the_unit_of_its_far_end():
    # The town takes 4 kW × 1.25 for ten years and twice that for five: 20 kWh in three hours, at most 16 kW.
    lines = lines_of(hubdsl.solve(hubdsl.loads(PLAN), solver="highs"))
    assert "south.power from cable 0.02 MWh 0.016 MW" in lines
    assert "to cable 25.00 kWh 20.00 kW" in lines
    assert any(line.startswith("late 2040 to 2045") for line in lines)


def test_a_hundred_sites_are_added_up():
    lines = lines_of(hubdsl.solve(hubdsl.loads(street(100)), solver="highs"))
    assert "to home 15,150 kWh 5,050 kW" in lines
    assert "roof 75.75" in lines
    assert len(lines) < 25


def test_long_tables_say_what_they_leave_out():
    body = "\n".join(f"demand d{k}: power {{ load = 1 kW; cost += {k} EUR }}" for k in range(1, 31))
    lines = lines_of(solved("highs", body))
    assert lines[lines.index("... and 19 more") + 1] == "total 525"


def test_details_of_a_method(boiler):
    details = {"merging": {"steps": 100, "merged_objective": 11.0, "difference_in_percent": None}}
    lines = lines_of(attrs.evolve(boiler, details=details))
    assert lines[-3:] == ["Merging", "steps 100", "merged objective 11 EUR"]


def test_control_characters_do_not_reach_the_terminal(boiler):
    assert "\x1b" not in summary_text(attrs.evolve(boiler, solver="\x1b[2J", details={"\x1b": "\x1b"}))


def test_a_summary_and_a_csv_folder_need_no_heavy_library(tmp_path):
    table = tmp_path / "day.csv"
    table.write_text("spot\n" + "80\n" * hubdsl.loads(model("", need=1)).horizon.steps)
    text = model(f'data day = "{table.as_posix()}"\nparam spot in EUR/MWh = day.spot', need=1)
    script = (
        f"import hubdsl, sys; r = hubdsl.solve(hubdsl.loads({text!r}), solver='highs'); str(r);"
        f"r.save({str(tmp_path / 'out')!r});"
        "print({'pandas', 'plotly', 'sympy', 'pyarrow', 'pint'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"
