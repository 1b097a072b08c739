"""What several kinds of component can have. Each adds its lines to a body and its rows to the program."""

from collections import defaultdict

# Marks a line that can be left out, which only relaxes the hub.
OPTIONAL = "  # optional"


def size(twin, body, name, unit):
    """What stands, by period."""
    program, periods = twin.program, twin.periods
    module, least, existing = twin.pick(0, 0, 2.5), twin.pick(0, 0, 4), twin.pick(0, 0, 1.5)
    life, retires = twin.pick(None, 10, 20) if periods else None, bool(periods and existing and twin.maybe())
    settings = [f"{k} = {v} {unit}" for k, v in (("module", module), ("minimum", least)) if v]
    settings += [f"existing = {existing} {unit}"] * bool(existing) + ["retires = 2035"] * retires
    settings += [f"lifetime = {life} a"] * bool(life)
    fixed, price = (twin.pick(*options) * (3000 if periods else 1) for options in ((0, 3), (0.5, 2)))
    body += [f"size {name} in {unit} {{ {'; '.join(settings)} }}", f"{name} <= 12 {unit}"]
    body.append(f"cost += {price} EUR/{unit} * new({name}) + 876 EUR/{unit}/a * {name}")
    body += [f"cost += {fixed} EUR * built(new({name}))"] * bool(fixed)
    added, standing = [], []
    for p, (first, last) in enumerate(periods or [(0, 0)]):
        new, is_built = program.variable(12), program.binary()
        program.at_most(new, 12 * is_built)
        program.at_most(least * is_built, new)
        if module:
            program.equal(new, module * program.variable(whole=True))
        added.append((new, first + (life or 1000)))
        standing.append(sum(x for x, dies in added if dies >= last) + existing * (not (retires and p)))
        program.at_most(standing[p], 12)
        share = twin.worth(first, first + 1) if periods else 1
        if life:
            share *= twin.worth(first, min(first + life, 2045)) / twin.worth(first, first + life)
        twin.outlays += share * (price * new + fixed * is_built)
    for case in twin.cases:
        twin.cost[case] += 0.1 * twin.duration * standing[case[0]]
    return standing


def commit(twin, body):
    """`on` by case and step, with the state before the horizon at the end of each list."""
    program, begins = twin.program, twin.begins
    up, down, since = twin.pick(0, 1, 2.5), twin.pick(0, 1, 2.5), twin.pick(0.5, 99)
    was_on = int(twin.has("initially on"))
    start_price, stop_price, idling = twin.pick(0, 2, -1), twin.pick(0, 1), twin.pick(0, 1)
    state = "on" if was_on else "off"
    times = f"min_up = {up} h{OPTIONAL}\nmin_down = {down} h{OPTIONAL}"
    body.append(f"commit {{\n{times}\ninitially = {state}; since = {since} h\n}}")
    starts = defaultdict(int)
    body.append(f"cost += {start_price} EUR * start + {stop_price} EUR * stop + {idling} EUR/h * on")
    states = {case: [*(program.binary() for _ in twin.steps), was_on] for case in twin.cases}
    for case, t in twin.places():
        on, both = states[case], program.binary()
        program.at_most(both, on[t])
        program.at_most(both, on[t - 1])
        program.at_most(on[t] + on[t - 1] - 1, both)
        start, stop = on[t] - both, on[t - 1] - both
        starts[case] += start
        twin.cost[case] += start_price * start + stop_price * stop + idling * twin.hours[t] * on[t]
        for later in twin.steps[t:]:
            if begins[later] - begins[t] < up:
                program.at_most(start, on[later])
            if begins[later] - begins[t] < down:
                program.at_most(stop, 1 - on[later])
        if since + begins[t] < (up if was_on else down):
            program.equal(on[t], was_on)
    if twin.has("counted starts", 0.3):
        body.append(f"count(start) <= {(most := twin.pick(0, 1))}{OPTIONAL}")
        for count in starts.values():
            program.at_most(count, most)
    return states


def ramp(twin, body, name, flows, states):
    program, rate = twin.program, twin.pick(0.5, 2)
    initial = twin.pick(None, 3) if not states or states[twin.cases[0]][-1] else None
    at_start, at_stop = (twin.pick(None, 3.5) if states else None for _ in range(2))
    limits = {"initial": initial, "at_start": at_start, "at_stop": at_stop}
    settings = "; ".join(f"{key} = {value} kW" for key, value in limits.items() if value)
    body.append(f"ramp {name} <= {rate} kW/h {{ {settings} }}{OPTIONAL}")
    for case, t in twin.places():
        now, before = flows[case][t], flows[case][t - 1] if t else initial
        is_on, was_on = (states[case][t], states[case][t - 1]) if states else (1, 1)
        if at_start:
            program.at_most(now, at_start, unless=was_on)
        if before is None:
            continue
        room = rate * (twin.hours[t] + twin.hours[max(t - 1, 0)]) / 2
        program.at_most(now - before, room, unless=2 - is_on - was_on)
        program.at_most(before - now, room, unless=2 - is_on - was_on)
        if at_stop:
            program.at_most(before, at_stop, unless=is_on)


def limited(twin, body, name, carrier, flows, others=()):
    """A fixed or chosen rating, perhaps `commit` with a least load, perhaps a ramp. Gives where it is off."""
    is_sized, states = twin.has("sized rating", 0.4), commit(twin, body) if twin.has("commit") else None
    rating = size(twin, body, "rating", "kW") if is_sized else [7, 7]
    least, text = twin.pick(0, 0.4) if states else 0, "rating" if is_sized else f"7 {twin.rate(carrier)}"
    if twin.maybe():
        body.append(f"{least} * {text} <= {name} <= {text}")
    else:
        body += [f"{name} >= {least} * {text}{OPTIONAL}", f"{name} <= {text}"]
    is_off = {(case, t): 1 - states[case][t] if states else 0 for case, t in twin.places()}
    for case, t in twin.places():
        twin.program.at_most(least * rating[case[0]], flows[case][t], unless=is_off[case, t])
        twin.program.at_most(flows[case][t], rating[case[0]])
        for flow in (flows, *others):
            twin.program.at_most(flow[case][t], 0, unless=1 - is_off[case, t])
    if twin.has("ramp", 0.4):
        ramp(twin, body, name, flows, states)
    return is_off


def one_way(twin, first, second):
    switches = {place: twin.program.binary() for place in twin.places()}
    for (case, t), switch in switches.items():
        twin.program.at_most(first[case][t], 0, unless=switch)
        twin.program.at_most(second[case][t], 0, unless=1 - switch)
    return switches
