"""Small hubs without a solution, and what hubdsl says about them."""

import pytest

import hubdsl
from hubdsl.diagnostics import InfeasibleError, UnboundedError

HEAD = "carrier power, heat, gas in kW\neffect cost in EUR\neffect co2 in kg\n"
GRID = "source grid: power { flow <= 10 kW; cost += 1 EUR/kWh * flow }\n"
GAS = "source main: gas { cost += 1 EUR/kWh * flow; co2 += 0.2 kg/kWh * flow }\n"
OPEN_GRID = "source grid: power { cost += 1 EUR/kWh * flow }\n"
EXPORT = "sink export: power { cost -= 2 EUR/kWh * flow }\n"


def model(body, time="3 steps of 1 h", goal="minimize cost"):
    return f"time {time}\n{HEAD}{body}\n{goal}\n"


def site(load, carrier="power"):
    return f"demand site: {carrier} {{ load = {load} kW }}\n"


def failure(text, solver="highs"):
    with pytest.raises((InfeasibleError, UnboundedError)) as caught:
        hubdsl.solve(hubdsl.loads(text), solver=solver)
    return caught.value


def underlined(diagnostic):
    return {label.span.text for label in diagnostic.labels}


INFEASIBLE = {
    "shortage": model(GRID + site([3, 12, 3])),
    "dated": model(
        GRID + site([3, 12, 14, 11, 3, 13]),
        'from 2025-03-01 to 2025-03-01 03:00 step 30 min zone "Europe/Berlin"',
    ),
    "surplus": model("source pv: power { flow = [3, 8, 3] kW }\n" + site(3)),
    "upstream": model(
        GRID
        + "converter pump: power -> heat { heat = 3 * power; heat <= 100 kW }\n"
        + site([3, 36, 3], "heat")
    ),
    "units": model(
        "carrier water in m3/h\nsource well: water { flow <= 2 m3/h }\ncarrier steam in MW\n"
        "converter kettle: water -> steam { steam = 500 kWh/m3 * water }\n"
        "demand mill: steam { load = [0.5, 1.25, 1] MW }"
    ),
    "store runs empty": model(
        GRID + site([12, 12, 12]) + "storage battery: power { capacity = 20 kWh; initial = 5 kWh }"
    ),
    "store too small": model(GRID + site([0, 14, 0]) + "storage battery: power { capacity = 3 kWh }"),
    "no refill": model(GRID + site([9, 14, 9]) + "storage battery: power { capacity = 30 kWh }"),
    "final": model(
        GRID + site(8) + "storage battery: power { capacity = 20 kWh; initial = 1 kWh; final >= 10 kWh }"
    ),
    "cap": model(
        GAS
        + "converter boiler: gas -> heat { heat = 80% * gas; heat <= 50 kW }\n"
        + site(20, "heat")
        + "constraint climate: co2 <= 10 kg"
    ),
    "two caps": model(
        GAS
        + "source green: gas { cost += 2 EUR/kWh * flow }\n"
        + site(10, "gas")
        + "constraint climate: co2 <= 2 kg\nconstraint budget: cost <= 40 EUR"
    ),
    "inside": model("source grid: power { flow >= 5 kW; flow <= 3 kW }\nsink rest: power {}"),
    "minimum load": model("source engine: power { 5 kW <= flow <= 10 kW; commit {} }\n" + site([6, 1, 6])),
    "min_up": model(
        "source engine: power { 5 kW <= flow <= 10 kW; commit { min_up = 3 h } }\n" + site([0, 8, 0, 0, 0]),
        "5 steps of 1 h",
    ),
    "starts": model(
        "source engine: power { 5 kW <= flow <= 10 kW; commit {}; count(start) <= 1 }\n" + site([6, 0, 7])
    ),
    "ramp": model("source engine: power { flow <= 20 kW; ramp flow <= 2 kW/h }\n" + site([3, 3, 9])),
    "shift": model(GRID + "demand site: power { load = [22, 9, 1] kW; shift { delay = 1 h } }"),
    "exclusive": model(
        GRID + "source engine: power { flow <= 4 kW }\nexclusive grid.flow, engine.flow\n" + site([3, 12, 3])
    ),
    "one way": model(
        "source pv: power { flow = 5 kW }\n"
        + site(4)
        + "storage battery: power { capacity = 1 kWh; initial = 0 kWh; charge_efficiency = 50% }"
    ),
    "size": model(
        "source pv: power { size rating in kW; rating <= 20 kW; flow <= [1, 0.5, 1] * rating }\n" + site(12)
    ),
    "modules": model(
        "source pv: power { size rating in kW { module = 8 kW }; rating <= 15 kW; flow <= rating }\n"
        + site([3, 12, 3])
    ),
    "square": model("source grid: power { flow^2 <= 100 kW^2 }\n" + site([3, 12, 3])),
    "curve": model(
        GAS
        + "converter boiler: gas -> heat { heat = curve(gas, [0, 10, 20] kW, [0, 9, 16] kW) }\n"
        + site([3, 18, 3], "heat")
    ),
    "link": model(
        "site north { carrier el in kW; source wind: el { flow <= 50 kW } }\n"
        "site south { carrier el in kW; demand town: el { load = [3, 12, 3] kW } }\n"
        "link cable: north.el <-> south.el { efficiency = 90%; flow <= 10 kW }"
    ),
    "scenario": model(
        GRID + "param need = 3 kW\ndemand site: power { load = need * [1, 2, 1] }\n"
        "scenario mild { probability = 90% }\nscenario cold { probability = 10%; need = 6 kW }"
    ),
    "period": model(
        GRID + "param need = 3 kW\ndemand site: power { load = need * [1, 2, 1] }\n"
        "period early { from = 2030; to = 2040 }\nperiod late { from = 2040; to = 2050; need = 6 kW }"
    ),
    "by-product": model(
        GAS + "converter chp: gas -> power, heat { power = 40% * gas; heat = 50% * gas }\n"
        "demand rooms: heat { load = [5, 10, 5] kW }\n" + site(4)
    ),
    "several": model(
        GRID
        + site([3, 12, 3])
        + "source sun: heat { flow = [0, 0, 7] kW }\ndemand rooms: heat { load = 0 kW }\n"
        "source main: gas { flow >= 5 kW; flow <= 3 kW }\nsink flare: gas {}"
    ),
    "no demand": model(GRID + "sink contract: power { flow >= [0, 12, 0] kW }"),
    "negative": model(GRID + site(1) + "constraint odd: grid.flow <= -1 kW"),
}

UNBOUNDED = {
    "resale": model("source grid: power { cost += [3, 1, 1.5] EUR/kWh * flow }\n" + EXPORT),
    "conversion": model(
        "source main: gas { cost += 0.5 EUR/kWh * flow }\n"
        "converter engine: gas -> power { power = 40% * gas }\n" + EXPORT + GRID
    ),
    "size": model(
        "source pv: power { size rating in kW; flow <= [0, 1, 0.5] * rating; cost += 1 EUR/kW * rating }\n"
        + EXPORT
    ),
    "store": model(
        "source grid: power { cost += [1, 5, 5] EUR/kWh * flow }\n"
        "sink export: power { cost -= [0, 0, 4] EUR/kWh * flow }\n"
        "storage battery: power { size capacity in kWh; charge_efficiency = 50%; "
        "cost += 1 EUR/kWh * capacity }"
    ),
    "loop": model(
        "converter pump: power -> heat { heat = 3 * power }\n"
        "converter engine: heat -> power { power = 50% * heat }\n" + EXPORT + GRID
    ),
    "negative price": model("source grid: power { cost += [1, -1, 1] EUR/kWh * flow }\nsink dump: power {}"),
    "integers": model(
        OPEN_GRID + EXPORT + "source engine: power { 5 kW <= flow <= 10 kW; commit {} }\n" + site(3)
    ),
    "exclusive": model(
        OPEN_GRID
        + EXPORT
        + "source dear: power { cost += 1.5 EUR/kWh * flow }\nexclusive grid.flow, export.flow"
    ),
    "maximize": model(OPEN_GRID + "sink export: power {}", goal="maximize total(export.flow)"),
    "second goal": model(
        GRID + "source air: gas { co2 -= 1 kg/kWh * flow }\nsink pit: gas {}\n" + site(3),
        goal="minimize cost, co2",
    ),
    "two": model(OPEN_GRID + EXPORT + GAS + "sink resale: gas { cost -= [0, 0, 5] EUR/kWh * flow }"),
    "square": model(
        "source grid: power { cost += 1 EUR/kW^2/h * flow^2 }\n"
        + EXPORT
        + GAS
        + "sink resale: gas { cost -= 5 EUR/kWh * flow }"
    ),
    "scenario": model(
        "param price = 3 EUR/kWh\nsource grid: power { cost += price * flow }\n"
        + EXPORT
        + "scenario dear { probability = 50% }\nscenario cheap { probability = 50%; price = 1 EUR/kWh }"
    ),
}
