"""One-off amounts in a plan. The horizon is a day, so that an amount that recurs is off by thousands."""

import attrs
import pytest
from pytest import approx

import hubdsl
from hubdsl.model.cases import Cases
from tests.support import errors_in, model, solved

DAY = "1 steps of 24 h"
DECADE = "period only { from = 2030; to = 2040 }\n"
TWO = "period early { from = 2030; to = 2031 }\nperiod late { from = 2031; to = 2033; need = 5 kW }\n"
RATE = "plan { discount = 25% }\n"
EFFECTS = "effect capex in EUR\neffect co2 in kg\n"
CAPEX = "capex += 100 EUR/kW * new(r)"


def plant(body="", settings=""):
    return f"source plant: power {{ size r in kW {{ {settings} }}; flow <= r; {body} }}\n"


def plan(solver, body, need=2):
    """The grid is so dear that the plant serves all that it may."""
    return solved(solver, EFFECTS + body, need=need, time=DAY)


def added(result):
    return [period["new"]["plant.r"] for period in result.periods.values()]


def said(body, severity="warning", **frame):
    hub = hubdsl.loads(model(body, **{"need": 2, "time": DAY, **frame}))
    return [f"{d.message}; {d.hint}" for d in hub.diagnostics if d.severity == severity]


# 2 kW are added in 2030 and 3 kW in 2031, when money counts 80%.
@pytest.mark.parametrize(
    ("lines", "value"),
    [
        ("minimize cost + 100 EUR/kW * new(plant.r)", 200 + 240),
        ("minimize expected(cost + 100 EUR/kW * new(plant.r))", 440),
        ("minimize cost + expected(capex)", 440),
        ("cost += capex", 440),
        ("minimize (cost + 100 EUR/kW * (new(plant.r) - 1 kW)) / 10 EUR", 26),
        ("cost += expected(capex)", 440),
        ("cost += 10% * cvar(capex, 90%)", 44),
        ("cost += 100 EUR/kW * (new(plant.r) - 1 kW)", 100 + 160),
        ("minimize cost + 100 EUR/kW * (new(plant.r) - 1 kW)", 260),
        ("param fee = 100 EUR/kW * (new(plant.r) - 1 kW)\nminimize 2 * (cost + fee)", 520),
        ("param fee = 100 EUR/kW * new(plant.r) + 50 EUR\ncost += fee", 440 + 90),
        ("cost += 0.5 * (capex - 100 EUR)", 130),
        ("cost += 0.5 * plant.capex", 220),
        ("cost += capex\nminimize cost + 50 EUR * built(new(plant.r))", 530),
        ("cost += capex + max(capex - 300 EUR, 0) - min(10% * capex, 10 EUR)", 440 - 18),
        ("cost += curve(capex, [0, 300, 900] EUR, [0, 300, 1500] EUR)", 440),
        ("co2 += 50 kg/kW * new(plant.r)\ncost += 2 EUR/kg * co2", 440),
        ("co2 += 50 kg/kW * new(plant.r)\nminimize cost + 2 EUR/kg * co2", 440),
        # 1 kg a day is 365 · (1 + 0.8 + 0.64) discounted.
        ("co2 += 50 kg/kW * new(plant.r) + 1 kg/d\ncost += 2 EUR/kg * co2", 440 + 730 * 2.44),
        ("co2 += 50 kg/kW * new(plant.r) + 1 kg/d\nminimize cost + 2 EUR/kg * co2", 440 + 730 * 2.44),
        ("minimize cost + capex + 1 EUR", 440 + 365 * 2.44),
    ],
)
def test_an_outlay_is_paid_once_wherever_it_stands(solver, lines, value):
    assert plan(solver, TWO + RATE + plant(CAPEX) + lines).objective == approx(value)


@pytest.mark.parametrize("divisor", ["1 a", "total(need)"])
def test_a_ratio_is_the_same_with_an_outlay_as_with_its_effect(solver, divisor):
    direct, charged = (
        plan(solver, TWO + RATE + plant(CAPEX) + f"minimize (cost + {outlay}) / {divisor}").objective
        for outlay in ("100 EUR/kW * new(plant.r)", "capex")
    )
    assert direct == approx(charged)


def test_a_square_of_additions_is_paid_once(solver):
    # a² + 0.8 b² with a + b = 5 is least at a = 20/9.
    result = plan(solver, TWO + RATE + plant() + "minimize cost + 9 EUR * (new(plant.r) / 1 kW)^2")
    assert result.objective == approx(100, rel=1e-4)


def test_additions_are_summed_over_the_plan(solver):
    result = plan(solver, TWO + plant() + "constraint all: expected(new(plant.r)) <= 4 kW")
    assert result.objective == approx(2 * 8760)


@pytest.mark.parametrize(
    ("limit", "new"),
    [
        ("capex <= 220 EUR", [2.2, 2.2]),
        ("plant.capex <= 220 EUR", [2.2, 2.2]),
        ("owed <= 440 EUR", [2.2, 2.2]),
        ("capex + 100 EUR/kW * new(plant.r) <= 440 EUR", [2.2, 2.2]),
        ("max(capex, 50 EUR) <= 220 EUR", [2.2, 2.2]),
        ("expected(capex) <= 400 EUR", [2, 2]),
        ("spent <= 400 EUR", [2, 2]),
        ("expected(capex - 200 EUR) <= 0", [2, 2]),
        ("cvar(capex, 90%) <= 400 EUR", [2, 2]),
    ],
)
def test_a_budget_limits_what_is_paid_in_full(solver, limit, new):
    body = TWO + RATE + plant(CAPEX + "; cost += 1 EUR/kW/a * r", "lifetime = 30 a")
    body += f"effect owed in EUR\nowed += 2 * capex\nparam spent = expected(capex)\nconstraint purse: {limit}"
    assert added(plan(solver, body)) == approx(new)


def test_a_budget_holds_for_a_site_and_in_each_scenario(solver):
    body = """param dear = 100 EUR/kW
      scenario usual {}
      scenario tight { dear = 200 EUR/kW }
      site north { source plant: power { size r in kW; flow <= r; capex += dear * new(r) } }
      constraint purse: north.capex <= 300 EUR"""
    result = plan(solver, DECADE + body)
    assert (result.sizes["north.plant.r"], result.effects["capex"]) == approx((1.5, 225))
    assert [result.quantiles[level]["effects"]["capex"] for level in ("5%", "95%")] == approx([150, 300])


def test_the_risk_of_an_outlay(solver):
    body = "param dear = 100 EUR/kW\nscenario usual {}\nscenario tight { dear = 200 EUR/kW }\n"
    body += "minimize cvar(cost + dear * new(plant.r), 50%)"
    assert plan(solver, TWO + RATE + plant() + body).objective == approx(880)


def test_only_money_is_credited_and_discounted(solver):
    # Without discount half of the life is left: 2 kW count 100 EUR, and so do their 100 kg at 2 EUR.
    body = plant(CAPEX + "; co2 += 50 kg/kW * new(r)", "lifetime = 20 a") + "cost += capex + 2 EUR/kg * co2\n"
    body += "effect jobs in h\njobs += 1 h/EUR * capex"
    result = plan(solver, DECADE + body)
    assert result.effects == approx({"cost": 200, "capex": 100, "co2": 100, "jobs": 200})
    result = plan(solver, TWO + RATE + body)
    assert [period["effects"]["co2"] for period in result.periods.values()] == approx([100, 150])
    assert result.effects_by_component["co2"] == approx({"plant": 250})
    assert result.effects["jobs"] == approx(500)


def test_a_constant_is_credited_with_its_term(solver):
    body = plant("cost += 100 EUR/kW * (new(r) - 2 kW)", "lifetime = 20 a")
    assert plan(solver, DECADE + body, need=10).objective == approx(400)


@pytest.mark.parametrize("amount", ["cost", "cost + capex", "cost + 100 EUR/kW * new(plant.r)"])
def test_a_mixed_limit_spreads_outlays_and_says_so(solver, amount):
    # A kW costs 100 EUR over 3650 days, and 1 EUR a day to keep.
    own = "cost += 100 EUR/kW * new(r)" if amount == "cost" else CAPEX
    body = DECADE + plant(f"{own}; cost += 1 EUR/kW/d * r")
    body += f"constraint daily: {amount} <= 3.75 EUR / 3.65\nmaximize plant.r"
    assert solved(solver, EFFECTS + body, price=0, time=DAY).objective == approx(1)
    (note,) = said(EFFECTS + body, "note")
    assert "spread over its period" in note


def test_a_note_comes_only_with_a_mixed_limit():
    body = EFFECTS + DECADE + plant(CAPEX) + "cost += capex\n"
    assert not said(body + "constraint a: capex <= 9 EUR\nconstraint b: expected(capex) <= 9 EUR", "note")
    assert not said(body + "constraint a: total(plant.flow) <= 20 h * new(plant.r)", "note")
    assert "counts once" in said(body + "constraint a: expected(cost) <= 9 EUR", "note")[0]


def test_a_peak_recurs_though_an_addition_lowers_it(solver):
    body = plant("cost += 1 EUR/kW * peak(flow - new(r) / 2); new(r) <= 2 kW")
    assert plan(solver, DECADE + body).objective == approx(3650)


@pytest.mark.parametrize("charge", ["1 EUR/a * built(new(plant.r))", "5 EUR/kW/a * new(plant.r)"])
def test_an_outlay_cannot_be_charged_by_time(charge):
    (found,) = errors_in(model(EFFECTS + DECADE + plant(CAPEX) + f"cost += {charge}"))
    assert "cannot be charged by time" in found.message
    assert found.labels[0].span.text == charge


def test_a_front_counts_outlays_once(solver):
    body = plant(CAPEX + "; co2 += 50 kg/kW * new(r)", "lifetime = 20 a") + "minimize cost + capex, co2"
    front = hubdsl.pareto(
        hubdsl.loads(model(EFFECTS + DECADE + body, need=2, time=DAY)), points=3, solver=solver
    )
    assert front.front == [approx(pair, abs=1e-2) for pair in ((100, 100), (87650, 50), (175200, 0))]


def test_a_budget_that_is_too_small_is_explained_with_its_charges(solver):
    body = DECADE + plant(CAPEX) + "constraint island: grid.flow <= 0\nconstraint purse: capex <= 150 EUR"
    with pytest.raises(hubdsl.InfeasibleError, match="counts in `capex`"):
        plan(solver, body)


def test_the_audit_keeps_its_own_books(monkeypatch):
    monkeypatch.setattr(Cases, "outlay_share", lambda cases, lifetime: 1.0)
    with pytest.raises(hubdsl.AuditError, match="the sum of `capex`"):
        plan("highs", DECADE + plant(CAPEX, "lifetime = 20 a") + "cost += capex")


def test_the_audit_sees_a_budget_that_is_credited():
    hub = hubdsl.loads(model(EFFECTS + DECADE + plant(CAPEX, "lifetime = 20 a"), need=2, time=DAY))
    paid, worth = (
        next(a for s, a in hub.atoms.items() if s.name == n) for n in ("capex#paid", "capex#worth")
    )
    wrong = attrs.evolve(hub, atoms={**hub.atoms, paid.symbol: attrs.evolve(paid, arguments=worth.arguments)})
    with pytest.raises(hubdsl.AuditError, match="what is paid of `capex`"):
        hubdsl.solve(wrong)


def store(body):
    return f"storage tank: power {{ capacity = 9 kWh; {body} }}\n"


@pytest.mark.parametrize(
    ("body", "words"),
    [
        (DECADE + plant("cost += 20 EUR * built(r)"), "write `built(new(r))`"),
        (DECADE + plant("cost += 20 EUR/kW * r"), "write `new(r)`"),
        (DECADE + plant("cost += curve(r, [0, 9] kW, [0, 5] EUR)"), "3,650 times"),
        (DECADE + plant("cost += 9 EUR/kW * new(r) + 20 EUR"), "multiply it by `built(new(r))`"),
        (DECADE + plant() + "cost += 20 EUR * built(plant.r)", "built(new(plant.r))"),
        (DECADE + store("initial = 5 kWh"), "refilled to `initial`"),
        (DECADE + store("initial = 5 kWh; final >= 4 kWh"), "refilled"),
        (DECADE + store("initial = 5 kWh; final <= 6 kWh"), "refilled"),
        (TWO + plant("", "existing = 1 kW; lifetime = 2 a"), "`retires = 2032`"),
        (TWO + "scenario a { need = 3 kW }\nscenario b {}", "hides what the periods set `need`"),
        ("period p { from = 2030; to = 2040; need = 4 kW }\nscenario a { need = 3 kW }", "hides"),
    ],
)
def test_a_plan_warns_of_what_nobody_means(body, words):
    (warning,) = said(body)
    assert words in warning


@pytest.mark.parametrize(
    "body",
    [
        plant("cost += 20 EUR * built(r) + 3 EUR") + store("initial = 5 kWh"),
        DECADE + plant("cost += 20 EUR/a * built(r) + 9 EUR/kW * (new(r) - 1 kW) + 3 EUR/d"),
        DECADE + plant("cost += 2 EUR/kW * peak(flow) + 2 EUR/kW * peak(need) + 1 EUR/kWh * total(need)"),
        DECADE + plant("land += 5 m2/kW * r") + "effect land in m2\nconstraint plot: land <= 9 m2",
        DECADE + store("initial = 0 kWh"),
        DECADE + store("initial = 5 kWh; final >= initial"),
        DECADE + store("initial = 5 kWh; final = 5 kWh"),
        DECADE + store("initial = 5 kWh; level >= 5 kWh"),
        DECADE + store("initial = 5 kWh; cost += 1 EUR/kWh * (initial - final)"),
        DECADE + "storage s: power { size capacity in kWh; initial = capacity / 2; final >= initial }",
        TWO + plant("", "existing = 1 kW; lifetime = 2 a; retires = 2031"),
        TWO + plant("", "existing = 1 kW"),
        TWO + plant("", "existing = need; lifetime = 2 a"),
        TWO + "scenario a { need = 2 * need; price = 3 EUR/kWh }\nscenario b {}",
    ],
)
def test_a_plan_that_is_meant_has_no_warning(body):
    assert not said(body)


@pytest.mark.parametrize(
    ("settings", "limits", "unserved"),
    [
        ("", "new(r) <= most; r <= room", 0),
        ("", "new(r) <= most", 0),
        ("lifetime = 2 a", "new(r) <= most; r <= room", 4),
        ("existing = 1 kW; retires = 2031", "new(r) <= most; r <= room", 1),
        ("module = 2 kW", "new(r) <= most; r <= room", 1),
        ("minimum = 2 kW", "new(r) <= most; r <= room", 1),
    ],
)
def test_a_ceiling_adds_up_the_additions_that_stand_together(solver, settings, limits, unserved):
    periods = TWO.replace("need = 5 kW", "need = 5 kW; most = 1 kW; room = 9 kW")
    body = "param most = 4 kW\nparam room = 4 kW\n" + periods + plant(f"commit {{}}; {limits}", settings)
    assert plan(solver, body).objective == approx(unserved * 2 * 8760, abs=1e-6)


def test_a_budget_is_ceiling_enough_for_commitment(solver):
    body = TWO + plant(CAPEX + "; commit {}; flow >= 10% * r", "lifetime = 9 a")
    assert plan(solver, body + "constraint purse: capex <= 220 EUR").objective == approx(0.6 * 2 * 8760)


def test_a_curve_that_nothing_uses_is_no_ceiling(solver):
    body = plant("commit {}; r <= 9 kW") + "param unused = curve(plant.r, [0, 1] kW, [0, 1] EUR)"
    assert plan(solver, DECADE + body).objective == approx(0, abs=1e-6)


@pytest.mark.parametrize("effect", ["capex", "plant.capex"])
def test_an_effect_of_outlays_that_is_charged_by_time_counts_for_one_horizon(solver, effect):
    body = DECADE + plant(CAPEX) + f"cost += 2%/a * {effect}"
    (warning,) = said(EFFECTS.replace("effect co2 in kg", "") + body)
    assert "for the length of one horizon" in warning and "charge the size itself" in warning
    assert plan(solver, body).objective == approx(0.02 * 200 / 365)


def test_a_budget_for_the_whole_plan_bounds_a_committed_size(solver):
    """It buys 1.5 kW, which leaves 0.5 kW to the grid for one year and 3.5 kW for two."""
    body = TWO + plant(CAPEX + "; commit {}; flow >= 10% * r", "lifetime = 9 a")
    result = plan(solver, body + "constraint purse: expected(capex) <= 150 EUR")
    assert (result.status, result.objective) == ("optimal", approx((0.5 + 2 * 3.5) * 8760))
