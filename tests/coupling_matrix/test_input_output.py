"""The input-output form, against the paper's matrix and matrices worked out by hand."""

import numpy as np
import pytest
import sympy
from numpy.testing import assert_allclose

import hubdsl
from hubdsl.coupling_matrix.elimination import throughputs
from hubdsl.coupling_matrix.input_output import coupling
from tests.coupled_hubs import HYDROGEN_LOOP, PAPER_C, chain_of_sites, hub_text
from tests.random_hubs import random_hub
from tests.support import seeds

GRID = "source grid: a { cost += 1 EUR/kWh * flow }\n"


def numbers(text, solver="highs", **choices):
    hub = hubdsl.loads(text)
    found = coupling(hub, hubdsl.solve(hub, solver=solver), **choices)
    for C, S, P, L, dE in zip(found.C, found.S, found.P, found.L, found.dE, strict=True):
        assert_allclose(C @ P - S @ dE, L, atol=1e-7)
    return found


def test_paper_c_comes_out_of_its_topology():
    found = coupling(hubdsl.loads(PAPER_C), symbols=True)
    ν, T, e, h, F, HE, battery, tank = sympy.symbols("ν η_T η_chp.e η_chp.h η_F η_HE e_battery e_tank")
    assert sympy.Matrix([[T, ν * e, 0], [0, ν * h + (1 - ν) * F, HE]]) == found.C
    assert sympy.diag(1 / battery, 1 / tank) == found.S
    assert (found.inputs, found.outputs) == (["grid", "gas_main", "network"], ["power", "warmth"])
    assert found.storages == ["battery", "tank"]
    assert found.dispatch_factors["gas"] == {"chp": ν, "F": 1 - ν}
    assert set(found.legend) == {symbol.name for symbol in found.C.free_symbols | found.S.free_symbols}


def test_paper_c_in_numbers(solver):
    found = numbers(PAPER_C, solver)
    assert_allclose(found.dispatch_factors["gas"]["chp"][1], 0.5)  # the furnace needs (154 − 45 − 19) / 0.9
    assert_allclose(found.C[1], [[0.98, 0.175, 0], [0, 0.675, 0.95]])
    assert_allclose(found.S[:, 0, 0], [1 / 0.8, 0.9])
    assert_allclose(found.dE[:, 0], [20, -20])


def test_a_loop_is_a_geometric_series(solver):
    formulas = coupling(hubdsl.loads(HYDROGEN_LOOP))
    at = {sympy.Symbol("ν_splitter"): 0.5, sympy.Symbol("ν_cell"): 4 / 7}
    expected = [[0.5 / 0.9], [0.5 * 0.7 * 3 / 7 / 0.9]]  # a tenth comes round again
    assert_allclose(np.array(formulas.C.subs(at), dtype=float), expected)
    assert_allclose(numbers(HYDROGEN_LOOP, solver).C[0], expected)


@pytest.mark.parametrize("seed", seeds(5))
def test_the_elimination_is_the_inverse(seed):
    dice = np.random.default_rng(seed)
    G = dice.random((12, 12)) * (dice.random((12, 12)) < 0.2) / 4
    gains = {str(i): {str(j): G[i, j] for j in np.flatnonzero(G[i])} for i in range(12)}
    found = throughputs(gains, gains, 1.0, lambda gain: 1 / (1 - gain))
    dense = [[found[row].get(column, 0) for column in gains] for row in gains]
    assert_allclose(dense, np.linalg.inv(np.eye(12) - G), atol=1e-12)


@pytest.mark.parametrize("seed", seeds(15))
def test_formulas_conserve_what_lossless_hubs_take_in(seed):
    """With every η at 1 on converters of one input and one output, each column of C adds up to 1."""
    dice = np.random.default_rng(seed)
    pairs = [dice.choice(list("abcd"), 2, replace=False) for _ in range(6)]
    body = [f"converter k{n}: {x} -> {y} {{ {y} = 80% * {x} }}" for n, (x, y) in enumerate(pairs)]
    body += [f"source in_{c}: {c} {{}}; demand out_{c}: {c} {{ load = 1 kW }}" for c in "abcd"]
    found = coupling(hubdsl.loads(hub_text("a, b, c, d", "\n".join(body))), symbols=True)
    at = {
        s: 1 if s.name[0] == "η" else dice.uniform(0.01, 0.15) for s in sorted(found.C.free_symbols, key=str)
    }
    assert_allclose(np.array(found.C.xreplace(at), dtype=float).sum(axis=0), 1)


def test_gains_are_in_declared_units_and_a_second_input_has_none():
    text = hub_text(
        "a",
        """carrier hydrogen in kg/h; carrier water in l/s; carrier heat in MW
        source grid: a { cost += 1 EUR/kWh * flow }; source well: water {}
        converter k: a, water -> hydrogen, heat {
          hydrogen = a / (50 kWh/kg); heat = 20% * a; water = 9 l/kg * hydrogen }
        demand buses: hydrogen { load = 4 kg/h }; sink vent: heat {}""",
    )
    expected = [[0.02, 0], [0.0002, 0]]
    assert_allclose(np.array(coupling(hubdsl.loads(text)).C, dtype=float), expected)
    found = numbers(text)
    assert_allclose(found.C[0], expected)
    assert_allclose(found.P[0], [200, 0.01])
    assert found.units == {"inputs": ["kW", "l/s"], "outputs": ["kg/h", "MW"], "storages": []}


@pytest.mark.parametrize(
    ("body", "legend", "gains"),
    [
        ("b = [0.5, 0.8] * a", "0.5 to 0.8 by step", [0.5, 0.8]),
        ("a = 20 kW + 2 * b; b <= 99 kW; commit {}", "depends on how it runs", [10 / 40, 40 / 100]),
        ("b = curve(a, [0, 50, 100] kW, [0, 20, 60] kW)", "depends on how it runs", [10 / 25, 40 / 75]),
    ],
)
def test_a_gain_that_varies_is_a_symbol(body, legend, gains, solver):
    parts = f"{GRID}converter k: a -> b {{ {body} }}; demand d: b {{ load = [10, 40] kW }}"
    text = hub_text("a, b", parts, "steps [30 min, 3 h]")
    formulas = coupling(hubdsl.loads(text))
    assert formulas.C[0] == sympy.Symbol("η_k")
    assert formulas.legend["η_k"].endswith(legend)
    assert_allclose(numbers(text, solver).C[:, 0, 0], gains)


def test_an_extraction_turbine_splits_as_it_is_run():
    body = """converter k: a -> b, c { b + 0.2 * c = 0.4 * a }
    demand power: b { load = 30 kW }; demand heat: c { load = 50 kW }"""
    assert_allclose(numbers(hub_text("a, b, c", GRID + body)).C[0], [[0.3], [0.5]])


def test_outputs_go_to_the_second_input_while_the_first_is_idle(solver):
    body = """source oil: b { cost += [2, 0.5] EUR/kWh * flow }
    converter k: a, b -> c { c = 90% * a + 80% * b }; demand d: c { load = 72 kW }"""
    found = numbers(hub_text("a, b, c", GRID + body, "2 steps of 1 h"), solver)
    assert_allclose(found.C[:, 0], [[0.9, 0], [0, 0.8]])


def test_a_first_input_that_only_circulates_shares_the_credit(solver):
    body = """converter heater: back, a -> out { out = back + a; back = 3 * a }
    converter radiator: out -> back, heat { back = 75% * out; heat = 25% * out }
    demand d: heat { load = 10 kW }"""
    text = hub_text("a, back, out, heat", GRID + body)
    assert_allclose(numbers(text, solver).C[0], [[1]])


def test_an_idle_carrier_keeps_its_rated_gains():
    body = """converter k: a -> b { b = 90% * a }
    storage s: a { capacity = 5 kWh; final >= 5 kWh; initial = 0 kWh }
    demand d: b { load = 0 kW }"""
    found = numbers(hub_text("a, b", GRID + body))
    assert_allclose([found.C.item(), found.S.item(), found.P.item()], [0.9, 0.9, 5])


def test_a_closed_loop_that_delivers_nothing_is_left_out(solver):
    body = """link there: a -> b { flow >= 7 kW }; link back: b -> a {}
    storage s: a { capacity = 5 kWh; final >= 5 kWh; initial = 0 kWh }; demand d: a { load = 0 kW }"""
    found = numbers(hub_text("a, b", GRID + body), solver)
    assert (found.C.item(), found.P.item()) == (0, 5)


@pytest.mark.parametrize(("discharge", "rate", "e"), [(20, 0, 0.8), (10, 20, 0.8), (25, -10, 2)])
def test_what_a_store_burns_both_ways_is_a_loss(discharge, rate, e, solver):
    body = f"""storage s: a {{ capacity = 99 kWh; initial = 50 kWh; simultaneous = true; charge = 50 kW
    discharge = {discharge} kW; charge_efficiency = 80%; discharge_efficiency = 50% }}
    demand d: a {{ load = 100 kW }}"""
    text = hub_text("a", GRID + body)
    found = numbers(text, solver)
    burnt = 50 - discharge - rate / e
    assert_allclose(found.dE.item(), rate, atol=1e-9)
    assert_allclose(found.dispatch_factors["a"]["s.loss"], burnt / (100 + burnt))
    assert_allclose(found.S.item(), 100 / (100 + burnt) / e)
    assert coupling(hubdsl.loads(text)).C[0] == 1 - sympy.Symbol("ν")


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("converter k: a -> b { b = 20 kW + 0.5 * a }", "`k` gives an output while it takes no input"),
        ("converter k: a -> b { b = 2 * a }; converter j: b -> a { a = b }", "the loop through `k`"),
    ],
)
def test_output_from_no_input_is_refused(body, cause):
    with pytest.raises(hubdsl.HubError, match=f"cannot hold in step 1: {cause}"):
        numbers(hub_text("a, b", f"{GRID}{body}; demand d: b {{ load = 20 kW }}"))


def test_the_loop_that_is_blamed_is_the_one_that_nothing_feeds():
    body = """carrier a, b in kW; source spare: a { flow <= 0 kW }; demand d: b { load = 20 kW }
    converter k: a -> b { b = 2 * a }; converter j: b -> a { a = b }\nminimize"""
    with pytest.raises(hubdsl.HubError, match="the loop through `k`"):
        numbers(HYDROGEN_LOOP.replace("minimize", body))


def test_a_site_sees_its_links_and_foreign_carriers_as_inputs_and_outputs(solver):
    whole, site = numbers(chain_of_sites(2), solver), numbers(chain_of_sites(2), solver, site="s0")
    assert_allclose(whole.C[0, whole.outputs.index("s0.homes"), whole.inputs.index("s1.pv")], 9 / 19)
    assert (site.inputs, site.outputs) == (
        ["s0.pv", "s0.boiler.gas", "cable1"],
        ["s0.homes", "s0.rooms", "cable1"],
    )
    assert_allclose(site.P[0], [0, 25, 9])
    assert_allclose(site.C[0], [[1, 0, 1], [0, 0.8, 0], [0, 0, 0]])


SCENARIOS = hub_text(
    "a, b",
    GRID
    + """param gain = 0.5
    scenario poor { probability = 25% }; scenario good { probability = 75%; gain = 1 }
    converter k: a -> b { b = gain * a }; demand d: b { load = 10 kW }""",
)


def test_scenarios_one_by_one_and_as_expected_flows():
    assert_allclose(numbers(SCENARIOS, scenario="poor").C, 0.5)
    assert_allclose(numbers(SCENARIOS).C, 10 / 12.5)
    hub = hubdsl.loads(SCENARIOS)
    assert float(coupling(hub, scenario="poor").C[0]) == 0.5
    assert "0.5 to 1 by scenario" in coupling(hub).legend["η_k"]


@pytest.mark.parametrize("seed", seeds(6))
def test_every_site_of_a_random_hub_adds_up(seed):
    text = next(text for n in range(100 * seed, 9999) if "site north" in (text := random_hub(n)))
    assert numbers(text, site="north").L.min(initial=0) >= 0


def test_a_hundred_sites_are_refused_as_formulas_but_not_as_numbers():
    with pytest.raises(hubdsl.HubError, match="too large to write as formulas"):
        coupling(hubdsl.loads(chain_of_sites(100)))
    assert numbers(chain_of_sites(100)).C.shape == (1, 200, 101)


def test_deep_brackets_are_refused():
    stages = (
        f"carrier c{n + 1} in kW; converter on{n}: c{n} -> c{n + 1} {{ c{n + 1} = 0.9 * c{n} }}\n"
        f"converter by{n}: a -> c{n + 1} {{ c{n + 1} = 0.8 * a }}; sink off{n}: c{n} {{}}"
        for n in range(60)
    )
    body = GRID + "\n".join(stages) + "\nsource first: c0 {}; demand d: c60 { load = 1 kW }"
    with pytest.raises(hubdsl.HubError, match="too large"):
        coupling(hubdsl.loads(hub_text("a, c0", body)))


def test_wrong_arguments_are_explained():
    hub, other = hubdsl.loads(SCENARIOS), hubdsl.loads(PAPER_C)
    result = hubdsl.solve(hub)
    for arguments, choices, message in [
        ((other, result), {}, "another hub"),
        ((result,), {}, "takes a hub first"),
        ((hub, "north"), {}, "holds no schedule"),
        ((hub,), {"site": "north"}, "this hub has no sites"),
        ((hub,), {"scenario": "god"}, "did you mean `good`"),
        ((hub, result), {"step": 0}, "from 1 to 1"),
    ]:
        with pytest.raises(hubdsl.UsageError, match=message):
            coupling(*arguments, **choices)
