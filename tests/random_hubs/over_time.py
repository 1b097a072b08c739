"""Groups, moving windows and earlier values, counted out in quarter hours.

A value is a list with an entry for each slot; a slot is the list of the steps that it stands for.
"""

import itertools

from tests.random_hubs import Recipe
from tests.random_hubs.features import limited
from tests.random_hubs.scalar_program import Sum


def _quarters(twin):
    """The step of each quarter hour."""
    return [t for t in twin.steps for _ in range(round(4 * twin.hours[t]))]


def _groups(twin):
    if twin.maybe():
        hours = twin.pick(1, 2.5, 4)
        text, keys = f"{hours} h", [begin // hours for begin in twin.begins]
    else:
        text = keys = [twin.pick(1, 1, 2) for _ in twin.steps]
    return text, [list(run) for _, run in itertools.groupby(twin.steps, keys.__getitem__)]


def _reduced(twin, function, parts):
    """`parts` are pairs of a value and its hours."""
    if function == "peak":
        return twin.program.greatest([value for value, _ in parts])
    duration = sum(hours for _, hours in parts)
    weight = {"total": lambda hours: hours, "mean": lambda hours: hours / duration, "count": lambda _: 1}
    return sum(value * weight[function](hours) for value, hours in parts)


def _by_group(twin, function, text, values):
    per, slots = _groups(twin)
    found = {
        case: [_reduced(twin, function, [(x[t], twin.hours[t]) for t in steps]) for steps in slots]
        for case, x in values.items()
    }
    return f"{function}({text}, per = {per})", slots, found


def _reach(twin, slots, is_by_group):
    """A distance as text and in ticks, the slot of each tick, and the hours of a tick in each slot."""
    if is_by_group or twin.maybe(0.3):
        count, hours = twin.pick(1, 2, 3, 5), [sum(twin.hours[t] for t in steps) for steps in slots]
        return f"{count}", count, list(range(len(slots))), hours
    count = twin.pick(1, 4, 6, 11, 20)
    return f"{15 * count} min", count, _quarters(twin), [0.25] * len(slots)


def _moving(twin, function, text, slots, values, is_by_group):
    last, count, ticks, hours = _reach(twin, slots, is_by_group)
    is_cyclic = count <= len(ticks) and twin.maybe(0.3)
    found = {case: [] for case in values}
    for (case, x), slot in itertools.product(values.items(), range(len(slots))):
        end = len(ticks) - ticks[::-1].index(slot)
        covered = [(tick < 0, ticks[tick]) for tick in range(end - count, end) if is_cyclic or tick >= 0]
        parts = [(x[s], hours[s] * len(list(run))) for (_, s), run in itertools.groupby(covered)]
        found[case].append(_reduced(twin, function, parts))
    return f"{function}({text}, last = {last}{', cyclic = true' * is_cyclic})", found


def _previous(twin, text, slots, values, is_by_group):
    by, count, ticks, _ = _reach(twin, slots, is_by_group)
    first, found = twin.pick(None, 2), {case: [] for case in values}
    for (case, x), slot in itertools.product(values.items(), range(len(slots))):
        earlier = [tick - count for tick, own in enumerate(ticks) if own == slot]
        parts = [first if first and tick < 0 else x[ticks[tick % len(ticks)]] for tick in earlier]
        found[case].append(sum(parts, Sum({})) * (1 / len(parts)))
    return f"previous({text}, by = {by}{f', first = {first} kW' if first else ''})", found


def _expression(twin, flows):
    """Functions of the flow inside each other, in kW: the text, its slots, and whether those are groups."""
    name, offset = twin.series("kW", 0, 0, 1, 4)
    text, slots, is_by_group = f"flow - {name}", [[t] for t in twin.steps], False
    values = {case: [x - less for x, less in zip(flows[case], offset[case], strict=True)] for case in flows}
    for kind in twin.pick(
        ["per"], ["last"], ["previous"], ["per", "last"], ["per", "previous"], ["previous", "last"]
    ):
        function = twin.pick("total", "mean", "count", "peak", "peak")
        if kind == "previous":
            text, values = _previous(twin, text, slots, values, is_by_group)
            continue
        if kind == "per":
            (text, slots, values), is_by_group = _by_group(twin, function, text, values), True
        else:
            text, values = _moving(twin, function, text, slots, values, is_by_group)
        text += " / 1 h" * (function == "total")
    return text, slots, values, is_by_group


def metered(twin, body):
    """A cheap source whose use is limited, and charged for, by group or by what went before."""
    carrier, program = twin.pick(*twin.carriers), twin.program
    flows = twin.flows(carrier)
    limited(twin, body, "flow", carrier, flows)
    body.append("cost -= 0.5 EUR/kWh * flow")
    twin.charge(flows, -0.5)
    for _ in range(2):
        text, slots, values, is_by_group = _expression(twin, flows)
        limit, use = twin.pick(2, 3, 5), twin.pick("limit", "tier", "charge")
        if use == "limit":
            body.append(f"{text} <= {limit} kW")
        else:
            charged = f"max({text} - {limit} kW, 0)" if use == "tier" else text
            body.append(f"cost += 0.7 EUR/{'kW' if is_by_group else 'kWh'} * {charged}")
        for case, x in values.items():
            for steps, value in zip(slots, x, strict=True):
                if use == "limit":
                    program.at_most(value, limit)
                else:
                    amount = program.greatest([value - limit, 0]) if use == "tier" else value
                    twin.cost[case] += 0.7 * (1 if is_by_group else twin.hours[steps[0]]) * amount
    return f"source %s: {carrier}"


# Enough steps for several groups and blocks, and so few components that the programs stay quick.
OVER_TIME = Recipe(
    steps=(1, 5, 7, 7),
    carriers=(1,),
    components=(metered,),
    count=(1,),
    without=frozenset({"no market", "cap", "ramp", "shift", "initially on"}),
)
