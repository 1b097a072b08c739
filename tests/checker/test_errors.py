"""Each row: a mistake, the text that is underlined, and words that the message must hold."""

import pytest

import hubdsl
from tests.support import errors_in, model

HEAT = "carrier heat in kW\n"
BOILER = HEAT + "converter b: power -> heat {{ {} }}"
STORE = "storage s: power {{ capacity = 5 kWh; {} }}"
SOURCE = "source p: power {{ {} }}"
TEMPLATE = "template source plant: c { param rating in kW; flow <= rating }\n"

MISTAKES = [
    # names
    (SOURCE.format("flow <= ned"), "ned", "did you mean `need`"),
    ("source p: powr {}", "powr", "did you mean `power`"),
    ("sorce p: power {}", "sorce", "did you mean `source`"),
    ("source p { }", "source", "source p: CARRIER"),
    (SOURCE.format("cots += 1 EUR"), "cots", "did you mean `cost`"),
    (SOURCE.format("need += 1 kW"), "need", "only an effect"),
    (SOURCE.format("power <= 1 kW"), "power", "is a carrier"),
    (SOURCE.format("cost += 1 EUR * start"), "start", "`commit { }`"),
    (SOURCE.format("min_up = 2 h"), "min_up", "`commit { }`"),
    (SOURCE.format("commit {}; min_up = 2 h; flow <= 1 kW"), "min_up", "inside"),
    (SOURCE.format("commit { minup = 2 h }; flow <= 1 kW"), "minup", "did you mean `min_up`"),
    ("param efficiency = 90%\n" + STORE.format("efficiency = efficiency"), "efficiency", "no setting"),
    ("param load = 1 kW; sink s: power { load = 1 kW }", "load", "no setting"),
    (STORE.format("standing_loss = 0.01"), "standing_loss", "`loss = "),
    (BOILER.format("efficiency = 90%"), "efficiency", "`heat = 90% * power`"),
    ("generator p: power {}", "generator", "write `source`"),
    (STORE.format("loss = 3%"), "3%", "`3%/h`"),
    ("cost += 5 EUR/month", "EUR/month", "differ in length"),
    (SOURCE.format("comit {}"), "comit", "did you mean `commit`"),
    (SOURCE.format("shed {}"), "shed", "`demand`"),
    (SOURCE.format("flow <= clp(need, 0, 1 kW)"), "clp", "did you mean `clip`"),
    (SOURCE.format("flow <= clip(need, 0)"), "clip(need, 0)", "`high`"),
    (SOURCE.format("flow <= 1 kW * cost / (1 EUR)"), "cost", "whole hub"),
    ("constraint c: grid.flw <= 1 kW", "flw", "did you mean `flow`"),
    ("source grid: power {}", "grid", "declared twice"),
    ("param cost = 1", "cost", "as an effect"),
    ("param flow = 1 kW", "flow", "ambiguous"),
    (STORE.format("capacity = 6 kWh"), "capacity", "set twice"),
    ("x = 3", "x", "param x ="),
    ("grid.flow <= 3 kW", "grid.flow <= 3 kW", "constraint NAME"),
    ("size r in kW", "size", "inside a component"),
    ("time 3 steps of 1 h", "time 3 steps of 1 h", "one `time`"),
    # units
    (SOURCE.format("flow <= 5"), "5", "`5 kW`"),
    (SOURCE.format("flow <= 5 kWh"), "5 kWh", "kW and kWh"),
    (SOURCE.format("flow <= 5 KW"), "KW", "did you mean `kW`"),
    (SOURCE.format("flow <= 5 mW"), "mW", "`MW`"),
    (SOURCE.format("flow <= 2 need"), "need", "2 * need"),
    (SOURCE.format("flow <= 5 kW/need"), "kW/need", "spaces"),
    (SOURCE.format("cost += 5 EUR / kWh * flow"), "kWh", "no spaces"),
    (SOURCE.format("cost += 5 USD/kWh * flow"), "5 USD/kWh * flow", "EUR"),
    (SOURCE.format("cost += 5 EUR/kW * flow"), "5 EUR/kW * flow", "step length"),
    (SOURCE.format("cost += [1, 2] EUR"), "[1, 2] EUR", "step length"),
    (SOURCE.format("commit {}; flow <= 1 kW; cost += 5 EUR * on"), "5 EUR * on", "EUR/h"),
    ("param zero = 0\n" + SOURCE.format("flow <= zero"), "zero", "needs a unit"),
    ("param x in kW = 50%", "50%", "kW"),
    ("param x in kW = 3 kWh", "3 kWh", "must be in kW"),
    ("carrier heat in kWh", "kWh", "is a rate"),
    (STORE.format("loss = 2%"), "2%", "%/h"),
    ("param t = 20 °C + 5 °C", "20 °C + 5 °C", "5 K"),
    ("param t = 1.1 * 20 °C", "1.1 * 20 °C", "scaled"),
    ("param t = 2 kW/K * 20 °C", "20 °C", "difference"),
    ("param t = max(20 °C, 0)", "0", "0 °C"),
    ("param t = 30 °C - 5 °C > 10 °C", "30 °C - 5 °C", "in K"),
    # numbers
    ("param x = 1 / 0", "1 / 0", "not a finite"),
    ("param x = 1e999", "1e999", "not a finite"),
    ("param x = sqrt([1, -1])", "sqrt([1, -1])", "step 2"),
    ("param x = clip(0 / 0, 0, 1)", "clip(0 / 0, 0, 1)", "not a finite"),
    ("param x = [1, 2, 3] + [1, 2]", "[1, 2, 3]", "3 values"),
    (SOURCE.format("flow <= [1] kW"), "[1] kW", "1 value,"),
    ("param a = b; param b = 2 * a", None, "cycle"),
    ("effect co2 in kg; co2 += 1 kg/EUR * cost; cost += 1 EUR/kg * co2", None, "cycle"),
    (STORE.format("charge_efficiency = 95"), "95", "9500 %"),
    (STORE.format("discharge_efficiency = 0%"), "0%", "above 0%"),
    (STORE.format("loss = -1 %/h"), "-1 %/h", "between"),
    (STORE.format("initial = 6 kWh"), "6 kWh", "capacity"),
    (STORE.format("simultaneous = 2"), "2", "`true`"),
    ("storage s: power {}", "s", "no `capacity`"),
    ("demand d: power {}", "d", "no `load`"),
    ("demand d: power { load = [1, -1] kW }", "[1, -1] kW", "step 2"),
    ("demand d: power { load = 1 kW; shift {} }", "shift {}", "`period`"),
    (SOURCE.format("price >= 3 EUR/kWh"), "price >= 3 EUR/kWh", "does not hold"),
    (BOILER.format("heat = -0.9 * power"), "heat = -0.9 * power", "negative"),
    # what a linear program cannot hold
    (SOURCE.format("flow * flow <= 4 kW^2"), "flow * flow", "flow^2"),
    (SOURCE.format("1 kW^2 / flow <= 4 kW"), "flow", "not linear"),
    (SOURCE.format("flow^3 <= 4 kW^3"), "flow^3", "`curve`"),
    (SOURCE.format("flow < 4 kW"), "flow < 4 kW", "`<=`"),
    (SOURCE.format("flow^2 >= 4 kW^2"), "flow^2", "not convex"),
    (SOURCE.format("cost -= 1 EUR/kW * peak(flow)"), "peak(flow)", "not convex"),
    (SOURCE.format("cost += [1, -1] EUR/kWh * abs(flow - 1 kW)"), "abs(flow - 1 kW)", "not convex"),
    (SOURCE.format("flow <= where(flow > 1 kW, 2 kW, 0)"), "flow", "decision"),
    (SOURCE.format("(peak(flow) - 1 kW)^2 <= 4 kW^2"), "peak(flow)", "not convex"),
    ("param t = [5, 9] * 1 °C", "1 °C", "no scale"),
    ("param t in °C = 9; param x = t / 1 °C", "1 °C", "no scale"),
    ("param t in °C = 9; param x = 2 kW * (t - 5 °C) / 10 °C", "10 °C", "no scale"),
    (SOURCE.format("cost += 1 EUR * built(flow)"), "flow", "size"),
    (SOURCE.format("commit {}"), "commit {}", "upper limit"),
    (SOURCE.format("commit {}; size r in kW; flow <= r"), "commit {}", "r <= "),
    ("minimize grid.flow", "grid.flow", "one number"),
    ("exclusive grid.flow, 1 kW", "1 kW", "variables"),
    # topology
    (BOILER.format("heat >= 0.9 * power"), "heat", "nothing ties"),
    (BOILER.format("power = [1, 0] * heat"), "heat", "nothing ties"),
    (BOILER.format("heat + power <= 9 kW"), "heat", "nothing ties"),
    (BOILER.format("heat = 9 kW; power <= 10 kW; commit {}"), "heat", "nothing ties"),
    (BOILER.format("heat >= 9 kW; power = 10 kW"), "heat", "nothing ties"),
    (BOILER.format("total(heat) <= 9 kWh"), "heat", "nothing ties"),
    (HEAT + "carrier c in kW; converter b: power -> heat, c { heat = 2 * c }", None, "nothing ties"),
    (HEAT + "demand rooms: heat { load = 1 kW }", "demand rooms", "no source can reach"),
    ("converter b: power -> power {}", "power", "twice"),
    ("converter b: power {}", "power", "`->`"),
    ("carrier gas in m3/h; link l: power -> gas {}", "gas", "converter"),
    # scenarios, periods and templates
    ("scenario a { probability = 30% }; scenario b { probability = 30% }", "30%", "60%"),
    ("scenario a { ned = 1 kW }", "ned", "did you mean `need`"),
    ("scenario a { need = 1 kWh }", "1 kWh", "must be in kW"),
    ("param x = normal(1, 1)", "normal(1, 1)", "sample"),
    ("sample { draws = 2.5 }", "2.5", "whole number"),
    ("period a { from = 1; to = 2 }; period b { from = 3; to = 4 }", "b", "ends in 2"),
    (TEMPLATE + "plant p: power {}", "rating", "no value"),
    (TEMPLATE + "plant p: power { rating = 5 }", "5", "needs a unit"),
    (TEMPLATE + "plant p: power { rating = 5 kW; ratng = 5 kW }", "ratng", "did you mean `rating`"),
    ("template loop loop: c {}\nloop p: power {}", None, "uses itself"),
    ("template site nest { nest inner {} }\nnest n {}", None, "uses itself"),
    ('import "librry"', None, "library"),
]


@pytest.mark.parametrize(("body", "underlined", "words"), MISTAKES)
def test_a_mistake_is_told_at_its_place(body, underlined, words):
    first = errors_in(model(body))[0]
    assert words in str(first)
    assert underlined in (None, first.labels[0].span.text)


def test_all_of_a_files_errors_come_in_one_run_without_echoes():
    body = """param x = 1 +
      source a: power { flow <= x; cost += nope * also }
      storage b: power { capacity = 1 kW }
      carrier heat in kW
      converter c: power -> heat { heat <= 1 kW }
      constraint d: b.level <= b.capacity"""
    assert [error.labels[0].span.line - 7 for error in errors_in(model(body))] == [1, 2, 2, 3, 5]


def test_the_whole_message():
    (error,) = errors_in("time 1 steps of 1 h\ncarrier heat in kW\nsink a: heat { flow <= 5 }")
    assert str(error).splitlines() == [
        "error: this needs a unit such as kW",
        " --> <text>:3:24",
        "3 | sink a: heat { flow <= 5 }",
        "  |                        ^",
        "  |                ^^^^ in kW",
        "  = hint: write `5 kW`, if that is what you mean",
    ]


def test_an_error_in_a_template_shows_the_place_of_use():
    (error,) = errors_in(model("template source t: c { param x; flow <= x }\nt p: power { x = 1 kWh }"))
    assert error.labels[-1].span.text == "t p"


def test_cents_need_one_currency():
    assert "several currencies" in str(errors_in(model("effect dollars in USD\nparam x = 3 ct"))[0])


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ("param spare = 1", "`spare` is never used"),
        (HEAT, "`heat` is never used"),
        ("effect co2 in kg", "nothing adds"),
        ("demand d: power { load = 1 kW; shed {} }", "costs nothing"),
        (HEAT + "converter orc: heat -> power { power = heat / 9 }", "nothing supplies `heat`"),
        (
            HEAT + "carrier c in kW; sink s: c {}; converter b: power -> heat, c { heat + c = power }",
            "nothing takes",
        ),
        (SOURCE.format("size r in kW"), "`r` is never used"),
        (BOILER.format("heat = 85 * power"), "`%`"),
        (
            BOILER.format("heat = 3 * power") + "\nconverter orc: heat -> power { power = 40% * heat }",
            "from nothing",
        ),
        (
            HEAT + "carrier c in kW; converter a: power -> heat, c { heat = 0.7 * power; c = 0.7 * power }\n"
            "converter x: heat -> power { power = 0.9 * heat }; converter y: c -> power { power = 0.9 * c }",
            "from nothing",
        ),
        (
            HEAT + "carrier c in kW; source s: c {}; converter b: power, c -> heat { heat = power }",
            "none of its relations",
        ),
    ],
)
def test_warnings(body, words):
    (warning,) = hubdsl.loads(model(body)).diagnostics
    assert warning.severity == "warning"
    assert words in str(warning)


@pytest.mark.parametrize(
    "body",
    [
        BOILER.format("heat = 3 * power") + "\nconverter orc: heat -> power { power = 30% * heat }",
        HEAT + "carrier c in kW; converter k: power -> heat, c { heat = c / 2 + power / 9; c = heat / 2 }\n"
        "sink a: heat {}; sink b: c {}",
        BOILER.format("power >= heat^2 / (100 kW)"),
        BOILER.format("heat <= 2 kW + power / 2; power <= 2 kW + heat / 2; commit {}"),
        "param capacity = 5 kWh\nstorage s: power { capacity = capacity; level >= 10% * capacity }",
        "carrier size, data in kW; converter time: power -> size, data { size = power / 2; data = size }\n"
        "sink to: size {}; sink in: data {}",
        "param x = where(need > 0, 1 kW / need, 0)\n" + SOURCE.format("flow <= x * 1 kW"),
    ],
)
def test_what_looks_odd_but_is_right(body):
    assert hubdsl.loads(model(body)).diagnostics == ()


@pytest.mark.parametrize(("a", "c"), [("kW", "kW"), ("W", "MW"), ("kW", "GW"), ("GJ/h", "W")])
def test_energy_from_nothing_is_found_in_any_units(a, c):
    body = f"""carrier a in {a}; carrier b in m3/h; carrier c in {c}
      converter k: a -> b, c {{ b = 2 m3/kWh * a; c = 0.6 * a }}
      converter j: b -> a {{ a = 0.7 kWh/m3 * b }}
      link l: c -> a {{}}"""
    assert any("energy from nothing" in d.message for d in hubdsl.loads(model(body)).diagnostics)


@pytest.mark.parametrize(
    "body",
    [
        "demand d: power { load = 1e20 kW }",
        SOURCE.format("1e20 kW <= flow <= 10 kW; commit {}"),
        SOURCE.format("flow >= 1e30 kW"),
        SOURCE.format("size r in kW { module = 1e300 kW }; flow <= r"),
        SOURCE.format("cost += 1e300 EUR/kWh * flow"),
    ],
)
def test_what_a_solver_would_read_as_infinite_is_refused(body):
    with pytest.raises(hubdsl.ModelError, match="overflow"):
        hubdsl.solve(hubdsl.loads(model(body)))


def test_the_total_of_starts_is_not_their_number():
    hub = hubdsl.loads(model(SOURCE.format("flow <= 1 kW; commit {}; total(start) <= 1 h")))
    assert [d.hint for d in hub.diagnostics] == ["their number is `count(start)`"]
