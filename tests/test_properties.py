"""What must hold of any hub, tried on random ones."""

import json

import numpy as np
import pytest

import hubdsl
from hubdsl.coupling_matrix.input_output import coupling
from hubdsl.output.documents import to_json
from hubdsl.output.matrix import solved_document
from tests.random_hubs import NETWORK, draw_hub, random_hub
from tests.random_hubs.spelling import RATES, in_euros
from tests.support import seeds

SEEDS = seeds(12)
SIZES = {unit: size for table in RATES.values() for unit, size in table.items()}


def solve(text, solver):
    hub = hubdsl.loads(text)
    return hub, hubdsl.solve(hub, solver=solver, gap=1e-9)


def same_cost(result):
    return pytest.approx(in_euros(result), rel=1e-6, abs=1e-5)


def check_identity(hub, result):
    """From the JSON's numbers alone, each output in kW, m3/h or kg/h whatever its declared unit."""
    document = json.loads(to_json(solved_document(coupling(hub, result))))
    sizes = np.array([SIZES[unit] for unit in document["units"]["outputs"]])
    for step in range(hub.horizon.steps):
        C, S, P, L, dE = (np.array(document[key][step]) for key in ("C", "S", "P", "L", "dE"))
        assert (C @ P - S @ dE) * sizes == pytest.approx(L * sizes, rel=0, abs=1e-6)
        assert C.min() >= 0
    for key, names in (("P", "inputs"), ("L", "outputs")):
        flows = [result.series[f"{name}.flow"] for name in document[names]]
        np.testing.assert_allclose(np.transpose(document[key]), flows, rtol=1e-9, atol=1e-15)
    for column, name in enumerate(document["storages"]):
        check_level_change(hub, result, name, np.array(document["dE"])[:, column])


def check_level_change(hub, result, name, rate):
    store, hours = hub.components[name].storage, hub.horizon.hours
    size = SIZES[result.units["series"][f"{name}.charge"]]
    level = result.series[f"{name}.level"] * size
    before = np.roll(level, 1)
    if store.initial is not None:
        before[0] = store.initial.constant / hub.components[name].variables["charge"].unit.factor * size
    assert rate * size == pytest.approx((level - (1 - store.loss) ** hours * before) / hours, abs=1e-5)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_identity_holds_in_every_step(seed, solver):
    check_identity(*solve(random_hub(seed, units=0), solver))


@pytest.mark.parametrize("seed", SEEDS)
def test_neither_solver_nor_units_nor_order_change_the_cost(seed):
    text, program, objective = draw_hub(seed, NETWORK)
    _, plain = solve(text, "highs")
    assert program.least(objective) == pytest.approx(plain.objective, rel=1e-5, abs=1e-5)
    assert in_euros(solve(random_hub(seed), "cbc")[1]) == same_cost(plain)
    solver = ("cbc", "highs")[seed % 2]
    assert in_euros(solve(random_hub(seed, units=1), solver)[1]) == same_cost(plain)
    assert in_euros(solve(random_hub(seed, order=1), solver)[1]) == same_cost(plain)


def test_the_hubs_have_what_they_are_meant_to_try():
    texts = [random_hub(seed, units=0) for seed in SEEDS]
    for feature in (
        "commit",
        "shift",
        "shed",
        "<->",
        "site ",
        "simultaneous",
        "size ",
        " GW",
        "MEUR",
        " min",
    ):
        assert sum(feature in text for text in texts) >= 2, feature
    assert random_hub(3, order=1) != random_hub(3) != random_hub(3, units=1)
    assert len(random_hub(3, order=1)) == len(random_hub(3))
