"""Writes a drawn hub as text, in any units and any order."""

import re

# How many of the first unit of its kind each unit is, worked out by hand.
AMOUNTS = {
    "energy": {"kWh": 1, "Wh": 1e-3, "MWh": 1e3, "GWh": 1e6, "MJ": 1 / 3.6},
    "volume": {"m3": 1, "l": 1e-3},
    "mass": {"kg": 1, "g": 1e-3, "t": 1e3},
    "money": {"EUR": 1, "ct": 0.01, "kEUR": 1e3, "MEUR": 1e6},
    "time": {"h": 1, "min": 1 / 60, "s": 1 / 3600, "d": 24},
}
RATES = {
    "energy": {"kW": 1, "W": 1e-3, "MW": 1e3, "GW": 1e6, "GJ/h": 1e3 / 3.6},
    "volume": {"m3/h": 1, "l/s": 3.6, "l/min": 0.06},
    "mass": {"kg/h": 1, "g/s": 3.6, "t/d": 1e3 / 24},
}


SIZES = {
    unit: (table, size) for table in (*AMOUNTS.values(), *RATES.values()) for unit, size in table.items()
}
_UNIT = "|".join(sorted(SIZES, key=len, reverse=True))
_QUANTITY = re.compile(rf"(?<![\w.])([\d.]+|\[[^]]*\]) ({_UNIT})(?:/({_UNIT}))?(?![\w/])")
_DECLARED = re.compile(rf"(?<= in )({_UNIT})(?![\w/])")


def port(carrier):
    return carrier.rpartition(".")[2]


def in_euros(result):
    return result.objective * AMOUNTS["money"][result.units["objective"]]


def in_other_units(text, draw):
    """The same quantities, with each unit drawn anew."""

    def other(unit):
        table, size = SIZES[unit]
        new = draw.choice(list(table))
        return new, size / table[new]

    def converted(match):
        numbers, top, bottom = match.groups()
        unit, factor = other(top)
        if bottom:
            below, divisor = other(bottom)
            unit, factor = f"{unit}/{below}", factor / divisor
        return re.sub(r"[\d.]+", lambda number: repr(float(number[0]) * factor), numbers) + f" {unit}"

    return _DECLARED.sub(lambda match: other(match[0])[0], _QUANTITY.sub(converted, text))


def written(twin, order):
    """The text, with declarations and the lines of each body shuffled by `order`."""

    def shuffled(lines):
        return "\n".join(order.sample(lines, len(lines)))

    sites = {}
    for carrier, kind in twin.kinds.items():
        unit = twin.pick(*RATES[kind]) if twin.has("other units") else twin.rate(carrier)
        sites.setdefault(carrier.rpartition(".")[0], []).append(f"carrier {port(carrier)} in {unit}")
    lines = twin.lines + sites.pop("", [])
    blocks = twin.components + [(f"site {name}", body) for name, body in sites.items()]
    return shuffled(lines + [f"{heading} {{\n{shuffled(body)}\n}}" for heading, body in blocks]) + "\n"
