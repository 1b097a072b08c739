"""Hubs that the tests of the coupling matrix and of the diagrams share."""


def hub_text(carriers, body, time="1 steps of 1 h"):
    return f"time {time}\ncarrier {carriers} in kW\neffect cost in EUR\n{body}\nminimize cost\n"


# The battery fills in step 1 and empties in step 2, when the CHP unit and the exchanger are at their limits.
PAPER_C = hub_text(
    "mains, gas, district, e, h",
    """source grid: mains { cost += [10, 30] ct/kWh * flow }
source gas_main: gas { cost += 6 ct/kWh * flow }
source network: district { flow <= 20 kW; cost += 5 ct/kWh * flow }
converter T: mains -> e { e = 98% * mains }
converter chp: gas -> e, h { e = 35% * gas; h = 45% * gas; gas <= 100 kW }
converter F: gas -> h { h = 90% * gas }
converter HE: district -> h { h = 95% * district }
storage battery: e { capacity = 20 kWh; charge_efficiency = 80%; discharge_efficiency = 90% }
storage tank: h { capacity = 0 kWh }
demand power: e { load = 100 kW }
demand warmth: h { load = 154 kW }""",
    "2 steps of 1 h",
)

HYDROGEN_LOOP = hub_text(
    "power, hydrogen",
    """source grid: power { cost += 1 EUR/kWh * flow }
converter splitter: power -> hydrogen { hydrogen = 70% * power }
converter cell: hydrogen -> power { power = 50% * hydrogen; hydrogen >= 40 kW }
demand homes: power { load = 100 kW }
demand buses: hydrogen { load = 30 kW }""",
)


def chain_of_sites(count):
    """Each site burns the common gas, and a cable joins it to the one before."""
    sites = (
        f"""site s{n} {{
  carrier power, heat in kW
  source pv: power {{ flow <= {30 * (n % 2)} kW }}
  converter boiler: gas -> heat {{ heat = 80% * gas }}
  storage tank: heat {{ capacity = 10 kWh; loss = 1 %/h }}
  demand homes: power {{ load = 9 kW }}
  demand rooms: heat {{ load = 20 kW }}
}}"""
        for n in range(count)
    )
    cables = (f"link cable{n}: s{n - 1}.power <-> s{n}.power {{ efficiency = 90% }}" for n in range(1, count))
    main = "source main: gas { cost += 5 ct/kWh * flow }"
    return hub_text("gas", "\n".join([main, *sites, *cables]))
