"""Hub B against its paper's equations, in MW, dollars and kg."""

import functools

import pytest

import hubdsl
from tests.papers.literal import EXAMPLES, HOURS, Program, profiles

DAY = profiles("b")
TEXT = (EXAMPLES / "paper_b.hub").read_text(encoding="utf-8")
SCENARIOS, PIECES = 2, 20
# The squares' coefficients times the chords' greatest error, over the day.
CHORD_ERROR = 24 * (2 * (25.5 + 21) * 0.7**2 + (20.5 + 21.5) * 0.65**2) / PIECES**2 / 4
RANDOM = {"speed": "m/s", "sun": "W/m2", "power_load": "MW", "heat_load": "MW", "gas_load": "MW"}


@functools.cache
def draws():
    """The file's random series, read off demands that are added to show them. They are data to both sides."""
    lines = ["carrier shown in MW", "source spare: shown {}", "minimize cost"]
    lines += [f"demand {n}_shown: shown {{ load = {n} / (1 {u}) * 1 MW }}" for n, u in RANDOM.items()]
    hub = hubdsl.loads(
        TEXT.replace("minimize f1, f2, f3", "\n".join(lines)), {"scenarios": SCENARIOS}, files=EXAMPLES
    )
    return [{name: case.series[f"{name}_shown.flow"] for name in RANDOM} for case in hubdsl.solve(hub).cases]


def wind(v):
    return 0 if v < 3 or v >= 20 else 1.2 * min((v - 3) / (15 - 3), 1)


def store(m, rating):
    levels, flows = [m.flow(4 * rating, least=0.1 * 4 * rating) for _ in HOURS], []
    for t in HOURS:
        charge, discharge, charging = m.flow(), m.flow(), m.addBinary()
        m.holds(
            levels[t] == levels[t - 1] + 0.90 * charge - discharge / 0.95,
            charge <= rating * charging,
            discharge <= rating * (1 - charging),
        )
        flows.append((charge, discharge))
    return flows


def shifted(m, load, share):
    """The demand after moves from any hour to any other, and its distances from the daily mean."""
    moves = m.addVariables(24, 24)
    demand = [load[t] - m.qsum(moves[t, :]) + m.qsum(moves[:, t]) for t in HOURS]
    mean, distances = m.flow(), [m.flow() for _ in HOURS]
    m.holds(24 * mean == m.qsum(demand))
    for t in HOURS:
        m.holds(
            m.qsum(moves[t, :]) <= share * load[t],
            distances[t] >= demand[t] - mean,
            distances[t] >= mean - demand[t],
        )
    return demand, m.qsum(distances)


def scenario(m, drawn, responsive, pays_again):
    power, power_swing = shifted(m, drawn["power_load"], 0.7 * responsive)
    heat, heat_swing = shifted(m, drawn["heat_load"], 0.6 * responsive)
    battery, tank, cost, emissions, unserved = store(m, 1), store(m, 0.5), [], [], []
    for t in HOURS:
        (d1, d1_2), (d2, d2_2), (b1, b1_2) = (m.flow_and_square(most, PIECES) for most in (0.7, 0.7, 0.65))
        generator, b2, p1, h1, p2, h2 = (m.flow(most) for most in (0.53, 0.54, 0.55, 0.51, 0.53, 0.51))
        power_grid, heat_grid, gas_grid, no_power, no_heat = (
            m.flow(3),
            m.flow(0.8),
            m.flow(7),
            m.flow(),
            m.flow(),
        )
        turbines, pv = (
            m.flow(5 * wind(drawn["speed"][t])),
            m.flow(5 * min(0.25 * 2000 * drawn["sun"][t] / 1e6, 0.5)),
        )
        (charge, discharge), (heat_in, heat_out) = battery[t], tank[t]
        m.holds(
            power_grid + turbines + pv + d1 + d2 + generator + p1 + p2 + discharge - charge
            == power[t] - no_power,
            heat_grid + b1 + b2 + h1 + h2 + heat_out - heat_in == heat[t] - no_heat,
            gas_grid == generator / 0.38 + b2 / 0.85 + (p1 + p2) / 0.42 + drawn["gas_load"][t],
            h1 / 0.39 == p1 / 0.42,
            h2 / 0.39 == p2 / 0.42,
            no_power <= power[t],
            no_heat <= heat[t],
        )
        cost += [
            25.5 * d1_2 + 140 * d1 + 102,
            25.5 * d2_2 + 141 * d2 + 102,
            20.5 * b1_2 + 95.7 * b1 + 100,
            pays_again * DAY["gas_price"][t] * (generator + b2 + p1 + h1 + p2 + h2),
            DAY["power_price"][t] * power_grid + DAY["heat_price"][t] * heat_grid,
            DAY["gas_price"][t] * gas_grid,
            140 * (charge + discharge) + 120 * (heat_in + heat_out),
        ]
        emissions += [
            21 * d1_2 + 154 * d1 + 108,
            21 * d2_2 + 154 * d2 + 108,
            21.5 * b1_2 + 90 * b1 + 105,
            (475.5 + 3.42 + 1.94) * generator + (490.3 + 3.54 + 1.26) * b2,
            (468.5 + 3.21 + 0.79) * p1 + (469.2 + 3.15 + 0.15) * p2,
            (970.5 + 7.25 + 2.75) * power_grid + (951.4 + 7.31 + 1.69) * heat_grid,
        ]
        unserved.append(no_power + no_heat)
    return m.qsum(cost) + m.qsum(emissions), m.qsum(unserved) / 24, power_swing + heat_swing


@functools.cache
def least_f1(most_f2, most_f3, responsive, pays_again):
    m = Program()
    by_scenario = [scenario(m, drawn, responsive, pays_again) for drawn in draws()]
    f1, f2, f3 = (m.qsum(values) / SCENARIOS for values in zip(*by_scenario, strict=True))
    m.holds(f2 <= most_f2, f3 <= most_f3)
    return m.least(f1)


@pytest.mark.parametrize("values", [(0.15, 100, 0, 1), (0.05, 14, 0.3, 1), (3, 20, 0.3, 0)], ids=str)
def test_the_file_has_the_optimum_of_the_equations(solver, values):
    most_f2, most_f3, responsive, pays_again = values
    caps = f"constraint a: expected(f2) <= {most_f2} MW\nconstraint b: expected(f3) <= {most_f3} MWh"
    params = {"scenarios": SCENARIOS, "responsive": responsive, "units_pay_again": pays_again}
    hub = hubdsl.loads(TEXT.replace("minimize f1, f2, f3", f"{caps}\nminimize f1"), params, files=EXAMPLES)
    found, above = hubdsl.solve(hub, solver=solver, gap=1e-6).objective, least_f1(*values)
    assert above - CHORD_ERROR <= found <= above * (1 + 2e-6)
