"""Long chains of definitions: each link is visited once, and none takes room on Python's stack."""

import numpy as np
import pytest
from pytest import approx

import hubdsl
from hubdsl.compiler.build import compile_hub
from tests.support import errors_in, model, solved

PLAN = """period only { from = 2030; to = 2031 }
  source plant: power { size r in kW; new(r) >= 1 kW; flow <= 0 * r }\n"""


def lines(pattern, count):
    return "".join(pattern.format(i=i, j=i + 1, k=i + 2) + "\n" for i in range(count))


def effects(count):
    return lines("effect e{i} in EUR", count) + "cost += e0\n"


def ladder(count, last):
    ends = f"e{count} += {last}\ne{count + 1} += {last}\n"
    return effects(count + 2) + lines("e{i} += 0.5 * e{j} + 0.5 * e{k}", count) + ends


def test_effects_that_each_charge_the_next_two(solver):
    body = ladder(60, "1 EUR/kWh * grid.flow") + "constraint cap: max(e0, e1) <= 9 EUR"
    result = solved(solver, body, need=1)
    assert (result.objective, result.effects["e7"]) == approx((4, 2))
    assert len(compile_hub(hubdsl.loads(model(body, need=1))).problem.entry_value) < 20


def test_an_outlay_passes_through_such_effects(solver):
    body = PLAN + ladder(50, "7 EUR/kW * new(plant.r)") + "constraint purse: e0 <= 7 EUR"
    assert solved(solver, body).objective == approx(7)


def test_a_chain_of_effects_longer_than_the_stack():
    body = effects(1101) + lines("e{i} += e{j}", 1100) + "e1100 += 1 EUR/kWh * grid.flow"
    assert solved("highs", body, need=1).objective == approx(4)


@pytest.mark.parametrize(
    "body",
    [
        lines("objective o{i} = o{j} + 1 EUR", 200) + "objective o200 = cost\nminimize o0",
        "source s: power { flow <= 0; cost += p0\n"
        + lines("param p{i} = p{j} + 1 EUR", 200)
        + "param p200 = 0 EUR }",
        lines("site s{i} {{ param p = s{j}.p + 1 EUR }}", 200)
        + "site s200 { param p = 0 EUR }\ncost += s0.p",
    ],
    ids=["objectives", "parameters of a component", "parameters of sites"],
)
def test_a_chain_of_definitions(body):
    assert solved("highs", body, need=1).objective == approx(202)


def test_draws_do_not_depend_on_the_length_of_a_chain():
    def load(count):
        chain = lines("param p{i} = p{j}", count) + f"param p{count} = 0 kW"
        body = f"sample {{ draws = 2 }}\ndemand d: power {{ load = uniform(1 kW, 2 kW) + p0\n{chain} }}"
        return hubdsl.loads(model(body)).components["d"].load.constant

    assert np.array_equal(load(1), load(50))


@pytest.mark.parametrize("time", ["1 steps of 1 h", "2 steps of 0.5 h"])
def test_effects_that_charge_the_next_two_by_time(time):
    body = ladder(50, "1 EUR/kWh * grid.flow").replace("0.5 *", "0.5 / 1 h *")
    assert solved("highs", body, need=1, time=time).objective == approx(2)


def test_functions_that_each_hold_the_next_two(solver):
    chain = lines("param p{i} = max(p{j}, p{k})", 50) + "param p50 = flow\nparam p51 = flow / 2\n"
    body = f"source s: power {{ commit {{}}; flow <= 9 kW; p0 <= 1 kW\n{chain} }}"
    assert solved(solver, body, need=3).objective == approx(4)


@pytest.mark.parametrize(
    ("body", "words"),
    [
        (
            lines("param p{i} = max(p{j}, 0)", 150) + "param p150 = grid.flow\nconstraint c: p0 <= 1 kW",
            "inside each",
        ),
        (effects(201) + lines("e{i} += e{j}", 200) + "e200 += e0", "in a cycle"),
        (lines("objective o{i} = o{j}", 200) + "objective o200 = o0", "in a cycle"),
        (
            lines("template t{j} t{i}: power {{}}", 200) + "template source t200: power {}\nt0 s: power {}",
            "templates inside each other",
        ),
    ],
    ids=["functions", "a cycle of effects", "a cycle of objectives", "templates"],
)
def test_what_is_too_deep_is_refused_at_its_place(body, words):
    found = errors_in(model(body))[0]
    assert words in found.message
    assert found.labels
    assert len(found.message) < 300


def test_an_effect_that_overflows_is_refused():
    body = lines("effect e{i} in EUR", 5) + lines("e{i} += 1e100 * e{j}", 4) + "e4 += 1 EUR/kWh * grid.flow"
    with pytest.raises(hubdsl.ModelError, match="`e0` overflows"):
        solved("highs", body, need=1)


def test_effects_that_each_charge_the_next_two_by_time(solver):
    """Over two hours each is the mean of the next two, so all equal the grid's 2 EUR."""
    ends = "e97 += 1 EUR/kWh * grid.flow\ne98 += 1 EUR/kWh * grid.flow"
    body = effects(99) + lines("e{i} += e{j} / 4 h + e{k} / 4 h", 97) + ends
    assert solved(solver, body, need=1).objective == approx(4)
