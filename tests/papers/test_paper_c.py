"""Hub C against its paper's equations, in kW and dollars."""

import functools

import numpy as np
import pytest
import sympy

import hubdsl
from tests.papers.literal import EXAMPLES, HOURS, Program, profiles

DAY = profiles("c")
ETA_T, ETA_CHP_E, ETA_CHP_H, ETA_F, ETA_HE = 0.98, 0.35, 0.45, 0.85, 0.90
E_IN = E_OUT = 0.95
# The squares' coefficients times the chords' greatest error, over the day.
CHORD_ERROR = 24 * (3 * 1.02 * 10e-6 * 10**2 + 8e-6 * 10**2) / 4


def store(m, rating):
    """S·Ė in each hour, with Ė = E_t − E_(t−1) + standby split by its sign, as e depends on it."""
    levels, exchanged = [m.flow(4 * rating) for _ in HOURS], []
    for t in HOURS:
        rise, fall, rising = m.flow(), m.flow(), m.addBinary()
        m.holds(
            rise - fall == levels[t] - levels[t - 1] + 0.001 * 4 * rating,
            rise / E_IN <= rating * rising,
            fall * E_OUT <= rating * (1 - rising),
        )
        exchanged.append(rise / E_IN - fall * E_OUT)
    return exchanged


@functools.cache
def least_weighted(w, gas_factor, stores):
    m = Program()
    battery, tank, generation, pollution = store(m, 100 * stores), store(m, 150 * stores), [], []
    for t in HOURS:
        electricity = m.flow()
        (gas, gas_2), (fuel, fuel_2) = m.flow_and_square(1500, 150), m.flow_and_square(300, 30)
        nu_gas = m.flow()  # ν·gas, which makes C·P linear
        m.holds(
            nu_gas <= gas,
            ETA_T * electricity + ETA_CHP_E * nu_gas - battery[t] == DAY["power"][t],
            ETA_CHP_H * nu_gas + ETA_F * (gas - nu_gas) + ETA_HE * fuel - tank[t] == DAY["heat"][t],
            ETA_T * electricity <= 600,
            ETA_CHP_E * nu_gas <= 300,
            ETA_F * (gas - nu_gas) <= 500,
            ETA_HE * fuel <= 250,
        )
        k = gas_factor * np.interp(DAY["air"][t], [-10, 15, 40], [0.97, 1, 1.08])
        generation += [k * (1 + 0.03 * gas + 10e-6 * gas_2), DAY["price"][t] / 100 * electricity, 0.06 * fuel]
        pollution += [0.5 + 0.01 * gas + 5e-6 * gas_2, 0.3 + 0.006 * fuel + 8e-6 * fuel_2]
    return m.least(w * m.qsum(generation) + (1 - w) * m.qsum(pollution))


@pytest.fixture(scope="module")
def hub():
    return hubdsl.load(EXAMPLES / "paper_c.hub")


@pytest.mark.parametrize("values", [(0, 1, 1), (0.6, 1, 0), (0.6, 2, 1), (1, 1, 1)], ids=str)
def test_the_file_has_the_optimum_of_the_equations(hub, solver, values):
    params = dict(zip(("W", "gas_factor", "stores"), values, strict=True))
    found, above = (
        hubdsl.solve(hub.update(params), solver=solver, gap=1e-6).objective,
        least_weighted(*values),
    )
    assert above - CHORD_ERROR <= found <= above * (1 + 2e-6)


def test_the_topology_gives_the_papers_matrices(hub):
    derived = hubdsl.coupling(hub, symbols=True)
    names = "ν η_T η_chp.power η_chp.heat η_F η_HE e_battery e_tank"
    known = {str(symbol): symbol for symbol in derived.C.free_symbols | derived.S.free_symbols}
    nu, t, chp_e, chp_h, f, he, e_battery, e_tank = (known[name] for name in names.split())
    printed = sympy.Matrix([[t, nu * chp_e, 0], [0, nu * chp_h + (1 - nu) * f, he]])
    assert sympy.expand(derived.C - printed) == sympy.zeros(2, 3)
    assert sympy.diag(1 / e_battery, 1 / e_tank) == derived.S
