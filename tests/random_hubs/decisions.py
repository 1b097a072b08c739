"""Like units, longest runs, delayed links, each kind of `var`, and decisions taken before the scenario.

Like units are written out one by one, and a delay is counted out in quarter hours.
"""

import itertools

from tests.random_hubs import Recipe
from tests.random_hubs.features import OPTIONAL, limited, one_way, size
from tests.random_hubs.spelling import port


def _unit(twin, was_on, since, times):
    """One unit's `on`, `start` and `stop` by step."""
    program, begins, (up, down, longest) = twin.program, twin.begins, times
    on, start, stop = [*(program.binary() for _ in twin.steps), was_on], [], []
    for t in twin.steps:
        both = program.binary()
        program.at_most(both, on[t])
        program.at_most(both, on[t - 1])
        program.at_most(on[t] + on[t - 1] - 1, both)
        start.append(on[t] - both)
        stop.append(on[t - 1] - both)
        if since + begins[t] < (up if was_on else down):
            program.equal(on[t], was_on)
        if longest and was_on and since + begins[t] + twin.hours[t] > longest:
            program.at_most(sum(on[: t + 1]), t)
        for later in twin.steps[t:]:
            if begins[later] - begins[t] < up:
                program.at_most(start[t], on[later])
            if begins[later] - begins[t] < down:
                program.at_most(stop[t], 1 - on[later])
            if longest and sum(twin.hours[t : later + 1]) > longest:
                program.at_most(sum(on[t : later + 1]), later - t)
    return on, start, stop


def fleet(twin, body):
    program, (taken, made), count = twin.program, twin.draw.sample(twin.carriers, 2), twin.pick(1, 2, 2, 3)
    times = twin.pick(0, 0, 1, 2.5), twin.pick(0, 0, 1, 2.5), twin.pick(None, 2.5, 4)
    running, since = twin.draw.randint(0, count) * twin.has("initially on"), twin.pick(0.5, 2)
    settings = [
        f"{k} = {v} h{OPTIONAL}" for k, v in zip(("min_up", "min_down", "max_up"), times, strict=True) if v
    ]
    body.append(
        "\n".join([f"commit {{ units = {count}; initially = {running}; since = {since} h", *settings, "}"])
    )
    is_sized = twin.has("sized rating", 0.25)
    rating, text = (size(twin, body, "rating", "kW"), "rating") if is_sized else ([3, 3], "3 kW")
    least, derating, price = twin.pick(0.3, 0.8), twin.pick(0, 0, 0, 1), twin.pick(0, 0.5)
    rate, at_start = twin.pick(0.3, 1) * twin.has("ramp", 0.3), twin.pick(None, 2.5)
    body += [f"{least} * {text} <= {port(made)} <= {text}" + f" - {derating} kW * start" * bool(derating)]
    body += [f"{port(taken)} = 0.2 kW + 0.5 * {port(made)}", f"cost += {price} EUR * (start + stop)"]
    body += [f"ramp {port(made)} <= {rate} kW/h {{ {f'at_start = {at_start} kW' * bool(at_start)} }}"] * bool(
        rate
    )
    for number in range(count):
        fuel, output = twin.flows(taken, -1), twin.flows(made)
        for case in twin.cases:
            on, start, stop = _unit(twin, int(number < running), since, times)
            twin.cost[case] += price * (sum(start) + sum(stop))
            for t, x in enumerate(output[case]):
                program.equal(fuel[case][t], 0.2 * on[t] + 0.5 * x)
                program.at_most(x, 0, unless=on[t])
                program.at_most(least * rating[case[0]], x, unless=1 - on[t])
                program.at_most(x, rating[case[0]] - derating * start[t], unless=1 - on[t])
                if rate and at_start:
                    program.at_most(x, at_start, unless=on[t - 1])
                for sign in (1, -1) if rate and t else ():
                    room = rate * (twin.hours[t] + twin.hours[t - 1]) / 2
                    program.at_most(sign * (x - output[case][t - 1]), room, unless=2 - on[t] - on[t - 1])
    return f"converter %s: {taken} -> {made}"


def pipe(twin, body):
    (start, end), quarters, is_two_way = (
        twin.draw.sample(twin.carriers, 2),
        twin.pick(1, 4, 6, 13),
        twin.maybe(),
    )
    initial = twin.pick(None, None, 0, 1, -1 * is_two_way)
    name, shares = twin.series("", 1, 0.8)
    forward, backward, sent = twin.flows(start, -1), twin.flows(end, -1), twin.flows()
    one_way(twin, forward, backward)
    body += [f"efficiency = {name}", f"delay = {15 * quarters} min"]
    body += [f"initial = {initial} kW"] * (initial is not None)
    ticks = [t for t in twin.steps for _ in range(round(4 * twin.hours[t]))]
    for case, (tick, t) in itertools.product(twin.cases, enumerate(ticks)):
        left = ticks[(tick - quarters) % len(ticks)]
        for carrier, flows, sign in ((end, forward, 1), (start, backward, -1)):
            flow = shares[case][left] * flows[case][left]
            if tick < quarters and initial is not None:
                flow = shares[case][t] * max(sign * initial, 0)
            twin.surplus[carrier, case, t] += flow * (0.25 / twin.hours[t])
    for case, t in twin.places():
        twin.program.equal(sent[case][t], forward[case][t] + backward[case][t])
        twin.program.at_most(backward[case][t], 0, unless=is_two_way)
    limited(twin, body, "flow", start, sent)
    return f"link %s: {start} {'<->' if is_two_way else '->'} {end}"


def steered(twin, body):
    """A source whose limit follows a `var` of either sign, which has a price whether it is on or off."""
    program, carrier, is_whole = twin.program, twin.pick(*twin.carriers), twin.maybe()
    unit, zero = twin.pick(("kW", "1 * x"), ("°C", "1 kW/K * (x - 0 °C)"))
    keys = [twin.pick(1, 1, 2) for _ in twin.steps] if twin.maybe() else list(twin.steps)
    slots = [list(run) for _, run in itertools.groupby(twin.steps, keys.__getitem__)]
    settings = ["whole = true"] * is_whole + [f"per = {keys}"] * (len(slots) < len(keys))
    sense, (price, swing) = twin.pick("=", "<=", ">="), (twin.pick(-1, 0.5, 2), twin.pick(0, 0.7))
    body += [f"var x in {unit} {{ {'; '.join(settings)} }}", f"-2.5 {unit} <= x <= 3.5 {unit}"]
    body += [
        f"flow {sense} 2 kW + {zero}",
        f"cost += {price} EUR/kWh * {zero} + {swing} EUR/kWh * abs({zero})",
    ]
    flows = twin.flows(carrier)
    is_off = limited(twin, body, "flow", carrier, flows)
    for case, steps in itertools.product(twin.cases, slots):
        x = program.variable(3 if is_whole else 3.5, -2 if is_whole else -2.5, is_whole)
        for t in steps:
            twin.cost[case] += twin.hours[t] * (price * x + swing * program.greatest([x, -1 * x]))
            if sense != ">=":
                program.at_most(flows[case][t], 2 + x, unless=is_off[case, t])
            if sense != "<=":
                program.at_most(2 + x, flows[case][t], unless=is_off[case, t])
    return f"source %s: {carrier}"


def bidder(twin, body):
    """A source that must stay within a band round its mean over the scenarios."""
    carrier, band = twin.pick(*twin.carriers), twin.pick(0, 0, 1)
    flows = twin.flows(carrier)
    limited(twin, body, "flow", carrier, flows)
    body += [f"-{band} kW <= flow - expected(flow) <= {band} kW", "cost += 1.5 EUR/kWh * flow"]
    twin.charge(flows, 1.5)
    for (period, scenario), t in twin.places():
        mean = sum(chance * flows[period, s][t] for s, chance in enumerate(twin.chances))
        for sign in (1, -1):
            twin.program.at_most(sign * (flows[period, scenario][t] - mean), band)
    return f"source %s: {carrier}"


DECISIONS = Recipe(
    carriers=(2,),
    components=(fleet, fleet, pipe, steered, bidder),
    count=(1, 1, 2),
    without=frozenset({"no market", "cap", "shift", "abs", "exclusive", "least purchase"}),
)
