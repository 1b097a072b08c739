"""Hub A against its paper's equations, in kW, cents and kg."""

import functools

import numpy as np
import pytest

import hubdsl
from tests.papers.literal import EXAMPLES, HOURS, Program, profiles

DAY = profiles("a")
GAP = 2e-5
ETA_T, ETA_CONV = 0.98, 0.95
GAS_FACTOR, GRID_FACTOR = 0.37 + 0.000003 + 0.00009, 0.368 + 0.0002 + 0.0008

PRINTED_WITHOUT = """2669.77 2670.66 2671.72 2672.80 2673.88 2674.95 2676.03 2677.11 2678.19 2679.26
2680.34 2681.49 2682.74 2684.00 2685.33 2686.77 2688.22 2689.67 2691.12 2693.56"""
PRINTED_WITH = """2654.47 2655.05 2655.84 2656.62 2657.41 2658.35 2659.30 2660.25 2661.19 2662.14
2663.08 2664.03 2664.98 2665.92 2666.89 2668.00 2669.22 2670.49 2671.76 2673.62"""


def wind(w):
    if w < 4 or w >= 22:
        return 0
    return 400 if w >= 10 else min(400 * (0.03 - 0.01 * w + 0.07 * w**2), 400)


def store(m, c):
    eta, before, flows = 0.9, 0.05 * c, []
    for _ in HOURS:
        charge, discharge, level = m.flow(), m.flow(), m.flow(0.9 * c, least=0.05 * c)
        charging, discharging = m.addBinary(), m.addBinary()
        m.holds(
            level == before + eta * charge - discharge / eta - 0.2 * level,
            charge >= 0.05 * c / eta * charging,
            charge <= 0.9 * c / eta * charging,
            discharge >= 0.05 * c * eta * discharging,
            discharge <= 0.9 * c * eta * discharging,
            charging + discharging <= 1,
        )
        before = level
        flows.append((charge, discharge))
    return flows


@functools.cache
def least_cost(share, cap, pays_again):
    m = Program(GAP)
    battery, tank, costs, emissions, moved = store(m, 300), store(m, 200), [], [], []
    for t in HOURS:
        load, price = DAY["power"][t], DAY["price"][t]
        grid, gas, water = m.flow(1000), m.flow(1800), m.flow(1000)
        g_chp, g_boiler, up, down = (m.flow() for _ in range(4))
        is_up, is_down = m.addBinary(), m.addBinary()
        (charge, discharge), (heat_in, heat_out) = battery[t], tank[t]
        supply = 0.99 * ETA_T * grid + 0.96 * ETA_CONV * wind(DAY["wind"][t]) + 0.96 * 0.40 * g_chp
        m.holds(
            up - down + load == supply + discharge - charge,
            0.85 * g_boiler + 0.96 * 0.35 * g_chp + heat_out - heat_in == DAY["heat"][t],
            gas == g_chp + g_boiler + DAY["gas"][t],
            water == DAY["water"][t],
            ETA_T * grid <= 800,
            0.40 * g_chp <= 800,
            0.85 * g_boiler <= 800,
            up <= share * load * is_up,
            down <= share * load * is_down,
            is_up + is_down <= 1,
        )
        costs += [price * grid, 6 * (g_chp + g_boiler), 4 * water, 2 * (up + down)]
        costs += [2 * (charge + discharge + heat_in + heat_out), pays_again * price * (charge - discharge)]
        emissions += [GAS_FACTOR * (g_chp + g_boiler + DAY["gas"][t]), GRID_FACTOR * grid]
        moved.append(up - down)
    m.holds(m.qsum(moved) == 0, m.qsum(emissions) <= cap)
    return m.least(m.qsum(costs)) / 100


def capped(cap, **params):
    text = (EXAMPLES / "paper_a.hub").read_text(encoding="utf-8")
    goal = f"constraint cap: emissions <= {cap} kg\nminimize cost"
    return hubdsl.loads(text.replace("minimize cost, emissions", goal), params, files=EXAMPLES)


@pytest.mark.parametrize(("share", "cap", "pays_again"), [(0, 20000, 0), (0.2, 13800, 1)])
def test_the_file_has_the_optimum_of_the_equations(solver, share, cap, pays_again):
    hub = capped(cap, shiftable=share, battery_pays_again=pays_again)
    result = hubdsl.solve(hub, solver=solver, gap=GAP)
    assert result.objective == pytest.approx(least_cost(share, cap, pays_again), rel=GAP)


@pytest.mark.parametrize(
    ("costs", "most", "least"), [(PRINTED_WITHOUT, 10688.50, 10159.45), (PRINTED_WITH, 10553.53, 10088.89)]
)
def test_point_11_is_chosen_on_the_printed_fronts(costs, most, least):
    front = list(zip(map(float, costs.split()), np.linspace(most, least, 20), strict=True))
    assert hubdsl.choose(front) == 10
