"""Small hubs, each with features that the outputs have to show. All data is synthetic."""

# By hand: the boiler gives 80 + 40 kW from 100 + 50 kW of gas at 5 ct, the lights take 10 kW at 30 and 10 ct.
BOILER = """
time 2 steps of 1 h
carrier power, heat, gas in kW
effect cost in EUR
effect co2 in kg
param gas_price = 5 ct/kWh
source grid: power { cost += [30, 10] ct/kWh * flow }
source gas_main: gas { cost += gas_price * flow; co2 += 0.2 kg/kWh * flow }
converter boiler: gas -> heat { heat = 80% * gas }
demand rooms: heat { load = [80, 40] kW }
demand lights: power { load = 10 kW }
minimize cost
"""

# Loops, a store of each kind, carriers in three units, commitment, shifting, shedding and a size.
EVERYTHING = """
time from 2025-10-20 to 2025-10-29 step 1 h zone "Europe/Berlin"
carrier power, heat, hydrogen in kW
carrier gas in m3/h
effect cost in EUR
effect co2 in kg
effect water in l
param sun = max(0, 1 - ((hour - 13) / 6)^2) * (0.4 + weekday / 10)
param price = where(hour >= 17 and hour < 21, 60 ct/kWh, 22 ct/kWh)
param carbon = 0 EUR/t
source pv: power { flow <= 700 kW * sun }
source grid: power { flow <= 300 kW; cost += price * flow; co2 += 380 g/kWh * flow }
source gas_main: gas { cost += 60 ct/m3 * flow; co2 += 2 kg/m3 * flow }
converter boiler: gas -> heat { heat = 9 kWh/m3 * gas; 40 kW <= heat <= 300 kW; commit { min_up = 2 h } }
converter heat_pump: power -> heat { size rating in kW; heat = 3 * power; heat <= rating
  cost += 150 EUR/kW/a * rating }
converter electrolyser: power -> hydrogen { hydrogen = 70% * power; power <= 200 kW
  water += 0.3 l/kWh * power }
converter fuel_cell: hydrogen -> power, heat { power = 50% * hydrogen; heat = 30% * hydrogen; power <= 60 kW }
storage tank: heat { capacity = 400 kWh; loss = 1 %/h }
storage cylinder: hydrogen { capacity = 1500 kWh }
demand homes: power {
  load = where(hour >= 7 and hour < 22, 160 kW, 70 kW)
  shift { period = 24 h; up <= 20% * load; down <= 20% * load }
  cost += 1 ct/kWh * up
}
demand rooms: heat { load = where(hour >= 6 and hour < 10, 320 kW, 150 kW)
  shed {}; cost += 2 EUR/kWh * unmet }
cost += carbon * co2
minimize cost
"""

# Two scenarios in two periods, at two sites whose carriers have different units.
PLAN = """
time from 2030-03-31 01:00 to 2030-03-31 05:00 step 1 h zone "Europe/Berlin"
effect cost in EUR
param need = 4 kW
param factor = 1
period early { from = 2030; to = 2040 }
period late { from = 2040; to = 2045; need = 8 kW }
plan { discount = 5% }
scenario low { probability = 75%; factor = 1 }
scenario high { probability = 25%; factor = 2 }
site north {
  carrier power in kW
  source plant: power { size rating in kW; flow <= rating
    cost += [1, 2, 9] ct/kWh * flow + 80 EUR/kW * new(rating) }
  storage battery: power { capacity = 3 kWh; initial = 1 kWh; charge_efficiency = 90% }
}
site south {
  carrier power in MW
  demand town: power { load = need * factor }
}
link cable: north.power <-> south.power { efficiency = 80%; flow <= 100 kW }
minimize cost
"""

TRADE_OFF = """
time 2 steps of 1 h
carrier power in kW
effect cost in EUR
effect co2 in kg
effect land in m2
param need in kW = 10
param coal_price in ct/kWh = 5
source coal: power { flow <= 10 kW; cost += coal_price * flow; co2 += 0.9 kg/kWh * flow }
source gas: power { flow <= 6 kW; cost += 9 ct/kWh * flow; co2 += 0.4 kg/kWh * flow
  land += 0.1 m2/kWh * flow }
source wood: power { flow <= 7 kW; cost += 20 ct/kWh * flow; land += 2 m2/kWh * flow }
demand town: power { load = need }
"""

# By hand: 10 kW cost 72 EUR a day and 100 EUR a month, or 27,480 EUR a year. 20 kW of PV give 5 kW of them.
SHOP = """
title "Corner shop"
time from 2025-01-01 to 2026-01-01 step 24 h zone "America/Phoenix"
carrier power in kW
effect cost in EUR
effect co2 in t
param line = 100 kW
source grid: power {
  flow <= line
  cost += 30 ct/kWh * flow as "Energy"
  cost += 10 EUR/kW * peak(flow, per = month) as "Demand charge"
  co2 += 500 g/kWh * flow
}
source pv: power { size rating in kW; flow <= 25% * rating; cost += 1000 EUR/kW * annuity(5%, 20 a) * rating }
demand shop: power { load = 10 kW }
figure own_share in % = total(pv.flow) / total(shop.flow)
appraisal { years = 20; discount = 5% }
minimize cost
variant today { pv.rating = 0 }
variant half { title "Half the roof"; pv.rating = 20 }
variant lavish { pv.rating = 400 }
variant island { pv.rating = 0; line = 0 kW }
"""


def street(sites, time="time 3 steps of 1 h"):
    """House k needs k kW and has half of that from its own roof; the rest comes through a feeder."""
    lines = [
        time,
        "effect cost in EUR",
        "carrier mains in kW",
        "source grid: mains { cost += 10 ct/kWh * flow }",
        "template site house { param n = 1; carrier power in kW",
        "  source roof: power { flow <= n * 0.5 kW; cost += 1 ct/kWh * flow }",
        "  demand home: power { load = n * 1 kW } }",
        "minimize cost",
    ]
    for k in range(1, sites + 1):
        lines += [f"house h{k} {{ n = {k} }}", f"link feeder{k}: mains -> h{k}.power {{ efficiency = 80% }}"]
    return "\n".join(lines)
