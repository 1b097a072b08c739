"""Random hubs, each written twice: as a model's text, and as a program of single variables.

The programs follow the language reference in the plainest way, mostly with other formulations than the
compiler's: a big M for `commit`, a variable for each move of a load, a binary for each segment of a curve,
money year by year.
"""

import itertools
import random
from collections import defaultdict
from typing import NamedTuple

from tests.compiler.scalar_program import BIG, ScalarProgram, Sum

CARRIERS = ("power", "heat", "far")


class Reference(NamedTuple):
    text: str
    program: ScalarProgram
    objective: Sum


class Twin:
    def __init__(self, seed):
        self.draw = draw = random.Random(seed)
        self.program, self.lines = ScalarProgram(), []
        self.chances = draw.choice([[1], [1], [1], [0.25, 0.75], [0.5, 0.3, 0.2]])
        self.periods = draw.choice([[(2030, 2035), (2035, 2045)], [], [], []])
        longest = max(2, 6 - len(self.chances) - len(self.periods))  # a big M is slow to solve
        self.hours = [draw.choice([0.25, 0.5, 1, 1, 2, 3]) for _ in range(draw.choice([1, *[longest] * 5]))]
        self.steps, self.duration = range(len(self.hours)), sum(self.hours)
        self.begins = [sum(self.hours[:t]) for t in self.steps]
        self.discount = draw.choice([0, 0.06])
        self.cases = list(itertools.product(range(len(self.periods) or 1), range(len(self.chances))))
        self.in_scenario, self.in_period = defaultdict(list), defaultdict(list)
        self.surplus = defaultdict(int)  # by carrier, case and step
        self.cost, self.co2 = defaultdict(int), defaultdict(int)  # by case, over one horizon
        self.outlays = 0

    def maybe(self, chance=0.5):
        return self.draw.random() < chance

    def pick(self, *options):
        return self.draw.choice(options)

    def series(self, unit, *options):
        """A parameter's name and its values by case. It may differ by scenario or by period."""
        name, groups = f"p{len(self.lines)}", self.pick(self.in_scenario, self.in_period, None)
        rows = [[self.pick(*options) for _ in self.steps] for _ in range(3)]
        self.lines.append(f"param {name}{f' in {unit}' if unit else ''} = {rows[0]}")
        if groups is None:
            return name, dict.fromkeys(self.cases, rows[0])
        for number in (1, 2):
            groups[number].append(f"{name} = {rows[number]}")
        return name, {case: rows[case[groups is self.in_scenario]] for case in self.cases}

    def flows(self, carrier=None, sign=1, high=BIG):
        flows = {case: [self.program.variable(high) for _ in self.steps] for case in self.cases}
        for case, t in self.places() if carrier else ():
            self.surplus[carrier, case, t] += sign * flows[case][t]
        return flows

    def places(self):
        return itertools.product(self.cases, self.steps)

    def energy(self, values):
        return sum(value * hours for value, hours in zip(values, self.hours, strict=True))

    def charge(self, flows, price):
        for case in self.cases:
            self.cost[case] += price * self.energy(flows[case])

    def worth(self, first, last):
        """Of 1 EUR in each of these years."""
        return sum((1 + self.discount) ** (2030 - year) for year in range(first, last))

    def finish(self):
        for balance in self.surplus.values():
            self.program.equal(balance, 0)
        repeats = [self.worth(*years) * 8760 / self.duration for years in self.periods] or [1]
        totals = [
            sum(self.cost[p, s] * times for p, times in enumerate(repeats)) + self.outlays
            for s in range(len(self.chances))
        ]
        objective, goal = sum(p * total for p, total in zip(self.chances, totals, strict=True)), "cost"
        if len(self.chances) > 1 and self.maybe():
            level = self.pick(0.1, 0.6, 0.9)
            objective, goal = objective + 2 * self.tail(totals, level), f"cost + 2 * cvar(cost, {level})"
        head = [f"time steps {self.hours} h", "effect cost in EUR", "effect co2 in kg", f"minimize {goal}"]
        head += [f"carrier {name} in {self.pick('kW', 'kW', 'MW', 'W', 'GJ/h')}" for name in CARRIERS]
        for s, chance in enumerate(self.chances if len(self.chances) > 1 else ()):
            head.append(f"scenario s{s} {{ probability = {chance}; {'; '.join(self.in_scenario[s])} }}")
        for p, (first, last) in enumerate(self.periods):
            head.append(f"period y{p} {{ from = {first}; to = {last}; {'; '.join(self.in_period[p])} }}")
        head += [f"plan {{ discount = {self.discount} }}"] * bool(self.periods)
        return Reference("\n".join(head + self.lines), self.program, objective)

    def tail(self, totals, level):
        """The worst way to fill 1 − level with scenarios."""
        means = []
        for order in itertools.permutations(range(len(totals))):
            left, mean = 1 - level, 0
            for s in order:
                taken = min(left, self.chances[s])
                left, mean = left - taken, mean + totals[s] * (taken / (1 - level))
            means.append(mean)
        return self.program.greatest(means)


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
    up, down, was_on, since = twin.pick(0, 1, 2.5), twin.pick(0, 1, 2.5), twin.pick(0, 1), twin.pick(0.5, 99)
    start_price, stop_price, idling = twin.pick(0, 2, -1), twin.pick(0, 1), twin.pick(0, 1)
    state = "on" if was_on else "off"
    body.append(f"commit {{ min_up = {up} h; min_down = {down} h; initially = {state}; since = {since} h }}")
    body.append(f"cost += {start_price} EUR * start + {stop_price} EUR * stop + {idling} EUR/h * on")
    states = {case: [*(program.binary() for _ in twin.steps), was_on] for case in twin.cases}
    for case, t in twin.places():
        on, both = states[case], program.binary()
        program.at_most(both, on[t])
        program.at_most(both, on[t - 1])
        program.at_most(on[t] + on[t - 1] - 1, both)
        start, stop = on[t] - both, on[t - 1] - both
        twin.cost[case] += start_price * start + stop_price * stop + idling * twin.hours[t] * on[t]
        for later in twin.steps[t:]:
            if begins[later] - begins[t] < up:
                program.at_most(start, on[later])
            if begins[later] - begins[t] < down:
                program.at_most(stop, 1 - on[later])
        if since + begins[t] < (up if was_on else down):
            program.equal(on[t], was_on)
    return states


def ramp(twin, body, name, flows, states):
    program, rate = twin.program, twin.pick(0.5, 2)
    initial = twin.pick(None, 3) if not states or states[twin.cases[0]][-1] else None
    at_start, at_stop = (twin.pick(None, 3.5) if states else None for _ in range(2))
    limits = {"initial": initial, "at_start": at_start, "at_stop": at_stop}
    settings = "; ".join(f"{key} = {value} kW" for key, value in limits.items() if value)
    body.append(f"ramp {name} <= {rate} kW/h {{ {settings} }}")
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


def limited(twin, body, name, flows, others=()):
    """A fixed or chosen rating, perhaps `commit` with a least load, perhaps a ramp. Gives where it is off."""
    is_sized, states = twin.maybe(0.4), commit(twin, body) if twin.maybe() else None
    rating = size(twin, body, "rating", "kW") if is_sized else [7, 7]
    least, text = twin.pick(0, 0.4) if states else 0, "rating" if is_sized else "7 kW"
    body.append(f"{least} * {text} <= {name} <= {text}")
    is_off = {(case, t): 1 - states[case][t] if states else 0 for case, t in twin.places()}
    for case, t in twin.places():
        twin.program.at_most(least * rating[case[0]], flows[case][t], unless=is_off[case, t])
        twin.program.at_most(flows[case][t], rating[case[0]])
        for flow in (flows, *others):
            twin.program.at_most(flow[case][t], 0, unless=1 - is_off[case, t])
    if twin.maybe(0.4):
        ramp(twin, body, name, flows, states)
    return is_off


def market(twin, carrier):
    """Something to buy from and to sell to, so that most hubs have a schedule."""
    bought, sold = twin.flows(carrier, high=30), twin.flows(carrier, -1, high=9)
    price, prices = twin.series("EUR/kWh", -1, 1, 2, 4, 7, 9)
    paid, peak, swing = twin.pick(-2, 0, 1.5), twin.pick(0, 0, 3), twin.pick(0, 0, 1)
    charges = f"{price} * flow + {peak} EUR/kW * peak(flow) + {swing} EUR/kWh * abs(flow - mean(flow))"
    twin.lines += [
        f"source buy_{carrier}: {carrier} {{ flow <= 30 kW; cost += {charges}; co2 += 400 g/kWh * flow }}",
        f"sink sell_{carrier}: {carrier} {{ flow <= 9 kW; cost -= {paid} EUR/kWh * flow }}",
    ]
    twin.charge(sold, -paid)
    for case, flows in bought.items():
        mean = twin.energy(flows) * (1 / twin.duration)
        twin.co2[case] += 0.4 * twin.energy(flows)
        twin.cost[case] += twin.energy(p * flow for p, flow in zip(prices[case], flows, strict=True))
        twin.cost[case] += peak * twin.program.greatest(flows)
        twin.cost[case] += swing * twin.energy(twin.program.greatest([x - mean, mean - x]) for x in flows)
    if twin.maybe(0.3):
        twin.lines.append(f"exclusive buy_{carrier}.flow, sell_{carrier}.flow")
        one_way(twin, bought, sold)


def one_way(twin, first, second):
    switches = {place: twin.program.binary() for place in twin.places()}
    for (case, t), switch in switches.items():
        twin.program.at_most(first[case][t], 0, unless=switch)
        twin.program.at_most(second[case][t], 0, unless=1 - switch)
    return switches


def plant(twin, body):
    carrier = twin.pick(*CARRIERS)
    flows = twin.flows(carrier)
    limited(twin, body, "flow", flows)
    body.append("cost += 50 ct/kWh * flow")
    twin.charge(flows, 0.5)
    return f"source %s: {carrier}"


def converter(twin, body):
    program, (taken, made) = twin.program, twin.draw.sample(CARRIERS, 2)
    fuel, output = twin.flows(taken, -1), twin.flows(made)
    is_off = limited(twin, body, made, output, [fuel])
    if twin.maybe():
        (name, gains), no_load = twin.series("", 0.5, 0.9, 3), twin.pick(0, 1)
        body.append(f"{made} = {name} * ({taken} - {no_load} kW)")
        for case, t in twin.places():
            program.equal(output[case][t], gains[case][t] * (fuel[case][t] - no_load), is_off[case, t])
        return f"converter %s: {taken} -> {made}"
    xs, ys = [twin.pick(0, 1), 3, 5, 8], [twin.pick(0, 0.5), twin.pick(1, 2.5), twin.pick(3, 4.5), 6]
    body.append(f"{made} {(sense := twin.pick('=', '<='))} curve({taken}, {xs} kW, {ys} kW)")
    for case, t in twin.places():
        chosen = [program.binary() for _ in xs[1:]]
        program.equal(sum(chosen), 1 - is_off[case, t])
        for n, is_chosen in enumerate(chosen):
            line = ys[n] + (fuel[case][t] - xs[n]) * ((ys[n + 1] - ys[n]) / (xs[n + 1] - xs[n]))
            program.at_most(xs[n], fuel[case][t], unless=1 - is_chosen)
            program.at_most(fuel[case][t], xs[n + 1], unless=1 - is_chosen)
            (program.equal if sense == "=" else program.at_most)(output[case][t], line, 1 - is_chosen)
    return f"converter %s: {taken} -> {made}"


def link(twin, body):
    (start, end), share = twin.draw.sample(CARRIERS, 2), twin.pick(1, 0.8)
    forward, backward = twin.flows(start, -1), twin.flows(end, -1)
    is_two_way, sent = twin.maybe(0.7), twin.flows()
    one_way(twin, forward, backward)
    for case, t in twin.places():
        twin.surplus[end, case, t] += share * forward[case][t]
        twin.surplus[start, case, t] += share * backward[case][t]
        twin.program.equal(sent[case][t], forward[case][t] + backward[case][t])
        twin.program.at_most(backward[case][t], 0, unless=is_two_way)
    body.append(f"efficiency = {share}")
    limited(twin, body, "flow", sent)
    return f"link %s: {start} {'<->' if is_two_way else '->'} {end}"


def storage(twin, body):
    program, carrier, rate = twin.program, twin.pick(*CARRIERS), twin.pick(4, 100)
    charge, discharge, level = twin.flows(carrier, -1, rate), twin.flows(carrier, 1, rate), twin.flows()
    into, out, standby = twin.pick(1, 0.8), twin.pick(1, 0.7), twin.pick(0, 0, 0.2)
    loss, end_loss, initial = twin.pick(0, 0.1), twin.pick(0, 0, 0.2), twin.pick(None, None, 0, 0.5)
    body += [f"charge_efficiency = {into}", f"discharge_efficiency = {out}", f"standby = {standby} kW"]
    body += [f"loss = {100 * loss} %/h", f"end_loss = {100 * end_loss} %/h"]
    body += [f"charge <= {rate} kW", f"discharge <= {rate} kW"]
    capacity = size(twin, body, "capacity", "kWh") if (is_sized := twin.maybe(0.4)) else [6, 6]
    body += ["capacity = 6 kWh"] * (not is_sized) + [f"initial = {initial} * capacity"] * (
        initial is not None
    )
    if twin.maybe(0.2):
        body.append("simultaneous = true")
    else:
        switches, least = one_way(twin, charge, discharge), twin.pick(0, 0, 2.5)
        body += [f"charge >= {least} kW * charging"] * bool(least)
        for (case, t), is_charging in switches.items():
            program.at_most(least * is_charging, charge[case][t])
    for case, t in twin.places():
        full, hours = capacity[case[0]], twin.hours[t]
        before = level[case][t - 1] if t or initial is None else initial * full
        change = hours * (into * charge[case][t] - discharge[case][t] * (1 / out) - standby)
        program.equal((1 + end_loss) ** hours * level[case][t], (1 - loss) ** hours * before + change)
        program.at_most(level[case][t], full)
    if twin.maybe(0.3):
        body.append("final >= 40% * capacity")
        for case in twin.cases:
            program.at_most(0.4 * capacity[case[0]], level[case][-1])
    return f"storage %s: {carrier}"


def demand(twin, body):
    program, carrier = twin.program, twin.pick(*CARRIERS)
    (name, loads), form, span = twin.series("kW", 0, 2, 5, 8), twin.pick("period", "delay"), twin.pick(1, 2.5)
    served, up, down = twin.flows(carrier, -1), twin.flows(high=3), twin.flows()
    unmet = twin.flows(high=2 * (sheds := twin.maybe(0.4)))
    body += [f"load = {name}", f"shift {{ {form} = {span} h; up <= 3 kW }}", "cost += 0.2 EUR/kWh * up"]
    body += ["shed { unmet <= 2 kW; cost += 5 EUR/kWh * unmet }"] * sheds
    twin.charge(up, 0.2)
    twin.charge(unmet, 5)
    begins = twin.begins
    for case in twin.cases:
        moves = {
            (a, b): program.variable()
            for a, b in itertools.product(twin.steps, repeat=2)
            if (begins[a] // span == begins[b] // span, abs(begins[a] - begins[b]) <= span)[form == "delay"]
        }
        for t, hours in enumerate(twin.hours):
            program.equal(hours * down[case][t], sum(move for (a, _), move in moves.items() if a == t))
            program.equal(hours * up[case][t], sum(move for (_, b), move in moves.items() if b == t))
            program.at_most(down[case][t], loads[case][t])
            program.equal(served[case][t], loads[case][t] + up[case][t] - down[case][t] - unmet[case][t])
    return f"demand %s: {carrier}"


def reference_hub(seed):
    twin = Twin(seed)
    for carrier in CARRIERS:
        market(twin, carrier)
    kinds = twin.draw.choices(
        [plant, converter, converter, link, storage, storage, demand], k=twin.pick(2, 3)
    )
    for number, kind in enumerate([demand, *kinds]):
        body = []
        head = kind(twin, body) % f"{kind.__name__}{number}"
        twin.draw.shuffle(body)
        twin.lines.append("\n  ".join([f"{head} {{", *body]) + "\n}")
    if twin.maybe(0.3):
        twin.lines += [f"constraint cap: co2 <= {3 * twin.duration} kg", "cost += 500 EUR/t * co2"]
        for case in twin.cases:
            twin.program.at_most(twin.co2[case], 3 * twin.duration)
            twin.cost[case] += 0.5 * twin.co2[case]
    twin.draw.shuffle(twin.lines)
    return twin.finish()
