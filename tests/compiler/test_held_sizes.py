import pytest
from pytest import approx

import hubdsl
from hubdsl.compiler.build import compile_hub
from hubdsl.model.linear import Extent
from tests.random_hubs.plans import reference_plan
from tests.support import errors_in, model, seeds

PERIODS = "period a { from = 2030; to = 2040 }\nperiod b { from = 2040; to = 2050 }"


def plant(size="", more="", charge="cost += 3 EUR/kW * rating"):
    body = f"source pv: power {{ size rating in kW {{ {size} }}; flow <= rating; {charge} }}\n{more}"
    return model(body, need=[4, 4, 4, 4])


def held(text, value, name="pv.rating", **arguments):
    return hubdsl.solve(hubdsl.loads(text, {name: value}), **arguments)


@pytest.mark.parametrize(
    ("size", "charge", "value", "cost"),
    [
        ("", "cost += 3 EUR/kW * rating", "1000 W", 15),
        ("module = 2 kW; minimum = 4 kW", "cost += 7 EUR * built(rating)", 6, 7),
        ("minimum = 4 kW", "cost += 7 EUR * built(rating)", 0, 16),
        ("existing = 1 kW", "cost += 3 EUR/kW * new(rating)", 3, 10),
        ("", "cost += curve(rating, [0, 1, 5] kW, [0, 4, 6] EUR) + 1 EUR/kW^2 * rating^2", 3, 18),
        ("", "commit {}; flow >= 90% * rating", 5, 16),
    ],
)
def test_a_held_size_is_charged_and_reported_and_can_be_rolled(solver, size, charge, value, cost):
    hub = hubdsl.loads(plant(size, charge=f"rating <= 9 kW; {charge}")).update({"pv.rating": value})
    assert not any(block.extent == Extent.PERIOD for block in compile_hub(hub).column_blocks)
    for result in (hubdsl.solve(hub, solver=solver), hubdsl.solve(hub, solver=solver, roll=2)):
        assert (result.objective, result.sizes["pv.rating"]) == approx(
            (cost, 1 if value == "1000 W" else value)
        )


def test_in_a_plan_a_held_size_is_replaced_as_it_ends():
    text = plant(
        "existing = 1 kW; retires = 2040; lifetime = 20 a", PERIODS, "cost += 1 EUR/kW * new(rating)"
    )
    assert [period["new"]["pv.rating"] for period in held(text, 3).periods.values()] == approx([2, 1])
    periods = held(text, 0, "new(pv.rating)").periods.values()
    assert [period["sizes"]["pv.rating"] for period in periods] == approx([1, 0])


@pytest.mark.parametrize(
    ("size", "value", "message"),
    [
        ("module = 2 kW", 3, "no whole number of modules"),
        ("minimum = 4 kW", 3, "below its `minimum`"),
        ("existing = 4 kW", 3, "4 kW stand already"),
        ("", -1, "cannot be negative"),
        ("", "2 kWh", "must be in kW"),
        ("", [1, 2, 3, 4], "one number"),
        ("", "peak(grid.flow)", "cannot depend on a decision"),
    ],
)
def test_a_size_cannot_be_held_at_a_value_that_it_cannot_have(size, value, message):
    (found,) = errors_in(plant(size), params={"pv.rating": value})
    assert message in found.message


@pytest.mark.parametrize("limit", ["rating <= 2 kW", "cost += curve(rating, [0, 2] kW, [0, 1] EUR)"])
def test_a_conflict_with_a_limit_names_the_hold(solver, limit):
    with pytest.raises(hubdsl.InfeasibleError, match="held at this size"):
        held(plant(charge=limit), 3, solver=solver)


def test_a_held_size_excludes_another(solver):
    text = plant(more="source b: power { size r in kW; flow <= r }\nexclusive pv.rating, b.r")
    assert [held(text, value, solver=solver).objective for value in (0, 1)] == approx([0, 15])
    with pytest.raises(hubdsl.InfeasibleError):
        hubdsl.solve(hubdsl.loads(text, {"pv.rating": 1, "b.r": 1}), solver=solver)


def test_held_sizes_in_studies_and_in_a_mip_model():
    hub = hubdsl.loads(plant("module = 1 kW"))
    sweep = hubdsl.sweep(hub, {"pv.rating": "0, 500, 2000 W"}, workers=1)
    assert (sweep.statuses, sweep.values, sweep.units) == (
        ["optimal", "invalid", "optimal"],
        [[0], [0.5], [2]],
        ["kW"],
    )
    assert sweep.results[2].objective == approx(14)
    (found,) = hubdsl.ranges(hub := hub.update({"pv.rating": 2}), workers=1).sizes
    assert (found.least, found.greatest) == approx((2, 2))
    emitted = hubdsl.to_mip(hub)
    emitted.model.optimize()
    assert (emitted.result().objective, emitted.result().sizes["pv.rating"]) == approx((14, 2))


@pytest.mark.parametrize("seed", seeds(6))
def test_holding_the_best_sizes_of_a_random_plan_changes_nothing(seed):
    text, solver = reference_plan(seed)[0], ("highs", "cbc")[seed % 2]
    try:
        free = hubdsl.solve(hubdsl.loads(text), solver=solver, gap=1e-7)
    except hubdsl.InfeasibleError:
        return
    names = {name: f"held_{number}" for number, name in enumerate(free.sizes)}
    for period, values in free.periods.items():
        settings = "".join(f"{names[name]} = {max(new, 0)!r}; " for name, new in values["new"].items())
        text = text.replace(f"period {period} {{", f"period {period} {{ {settings}")
    text += "".join(f"\nparam {name} = 0" for name in names.values())
    hub = hubdsl.loads(text, {f"new({size})": name for size, name in names.items()})
    assert hubdsl.solve(hub, solver=solver, gap=1e-7).objective == approx(free.objective, rel=1e-5)
