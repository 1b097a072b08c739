"""The kinds of component. Each fills in a body, adds its rows, and gives its heading with %s for the name."""

import itertools

from tests.random_hubs.features import OPTIONAL, limited, one_way, size
from tests.random_hubs.spelling import port


def market(twin, carrier):
    """Something to buy from and to sell to. A price below zero tempts stores and links to burn it."""
    name, rate, amount, most = (
        port(carrier),
        twin.rate(carrier),
        twin.amount(carrier),
        twin.pick(*twin.recipe.supply),
    )
    bought, sold = (
        twin.flows(carrier, high=most),
        twin.flows(carrier, -1, high=9 * (sells := twin.has("sale", 0.8))),
    )
    price, prices = twin.series(f"EUR/{amount}", -1, 1, 2, 4, 7, 9)
    paid, peak, swing = twin.pick(-2, 0, 1.5), 3 * twin.has("peak", 0.3), 1 * twin.has("abs", 0.3)
    body = [f"flow <= {most} {rate}{OPTIONAL}", f"cost += {price} * flow", f"co2 += 400 g/{amount} * flow"]
    body += [f"cost += {peak} EUR/kW * peak(flow)"] * bool(peak)
    body += [f"cost += {swing} EUR/{amount} * abs(flow - mean(flow))"] * bool(swing)
    if twin.has("least purchase", 0.15):
        body.append(f"flow >= 2 {rate}{OPTIONAL}")
        for case, t in twin.places():
            twin.program.at_most(2, bought[case][t])
    twin.components.append((f"source buy_{name}: {carrier}", body))
    if sells:
        body = [f"flow <= 9 {rate}", f"cost -= {paid} EUR/{amount} * flow"]
        twin.components.append((f"sink sell_{name}: {carrier}", body))
    twin.charge(sold, -paid)
    for case, flows in bought.items():
        mean = twin.energy(flows) * (1 / twin.duration)
        twin.co2[case] += 0.4 * twin.energy(flows)
        twin.cost[case] += twin.energy(p * flow for p, flow in zip(prices[case], flows, strict=True))
        twin.cost[case] += peak * twin.program.greatest(flows)
        twin.cost[case] += swing * twin.energy(twin.program.greatest([x - mean, mean - x]) for x in flows)
    if sells and twin.has("exclusive", 0.3):
        twin.lines.append(f"exclusive buy_{name}.flow, sell_{name}.flow{OPTIONAL}")
        one_way(twin, bought, sold)


def plant(twin, body):
    carrier = twin.pick(*twin.carriers)
    flows = twin.flows(carrier)
    limited(twin, body, "flow", carrier, flows)
    body.append(f"cost += 50 ct/{twin.amount(carrier)} * flow")
    twin.charge(flows, 0.5)
    return f"source %s: {carrier}"


def gain(twin, made, taken, *options):
    """A ratio of two carriers' flows: its name, and its values by case."""
    top, bottom = twin.amount(made), twin.amount(taken)
    return twin.series("" if top == bottom else f"{top}/{bottom}", *options)


def converter(twin, body):
    program, (taken, made) = twin.program, twin.draw.sample(twin.carriers, 2)
    fuel, output = twin.flows(taken, -1), twin.flows(made)
    is_off = limited(twin, body, port(made), made, output, [fuel])
    if not twin.has("curve"):
        name, gains = gain(twin, made, taken, 0.5, 0.9, 3 if twin.has("gain above one", 1) else 0.7)
        can_stop = not isinstance(is_off[twin.cases[0], 0], int)
        no_load = twin.pick(0, 1) if can_stop or twin.has("idle draw", 1) else 0
        body.append(f"{port(made)} = {name} * ({port(taken)} - {no_load} {twin.rate(taken)})")
        for case, t in twin.places():
            program.equal(output[case][t], gains[case][t] * (fuel[case][t] - no_load), is_off[case, t])
        return f"converter %s: {taken} -> {made}"
    sense = twin.pick("=", "<=")
    xs, ys = [twin.pick(0, 1), 3, 5, 8], [twin.pick(0, 0.5), twin.pick(1, 2.5), twin.pick(3, 4.5), 6]
    body.append(f"{port(made)} {sense} curve({port(taken)}, {xs} {twin.rate(taken)}, {ys} {twin.rate(made)})")
    for case, t in twin.places():
        chosen = [program.binary() for _ in xs[1:]]
        program.equal(sum(chosen), 1 - is_off[case, t])
        for n, is_chosen in enumerate(chosen):
            line = ys[n] + (fuel[case][t] - xs[n]) * ((ys[n + 1] - ys[n]) / (xs[n + 1] - xs[n]))
            program.at_most(xs[n], fuel[case][t], unless=1 - is_chosen)
            program.at_most(fuel[case][t], xs[n + 1], unless=1 - is_chosen)
            (program.equal if sense == "=" else program.at_most)(output[case][t], line, 1 - is_chosen)
    return f"converter %s: {taken} -> {made}"


def multiport(twin, body):
    """Up to two inputs and two outputs. Each pair is in a fixed ratio, or one can replace the other."""
    if len(twin.carriers) < 3:
        return converter(twin, body)
    ports = twin.draw.sample(twin.carriers, twin.pick(3, min(4, len(twin.carriers))))
    cut = 2 if len(ports) == 4 else twin.pick(1, 2)
    taken, made = ports[:cut], ports[cut:]
    flows = {carrier: twin.flows(carrier, -1 if carrier in taken else 1) for carrier in ports}
    limited(twin, body, port(taken[0]), taken[0], flows[taken[0]], flows.values())

    def relate(left, right, *options):
        """left[0] + gain · left[1] = Σ gain · right"""
        terms = [(1, c, *gain(twin, left[0], c, 1, 1.3)) for c in left[1:]]
        terms += [(-1, c, *gain(twin, left[0], c, *options)) for c in right]
        products = [f"{name} * {port(c)}" for _, c, name, _ in terms]
        sides = [port(left[0]), *products[: len(left) - 1]], products[len(left) - 1 :]
        body.append(" = ".join(map(" + ".join, sides)))
        for case, t in twin.places():
            rest = sum(sign * values[case][t] * flows[c][case][t] for sign, c, _, values in terms)
            twin.program.equal(flows[left[0]][case][t] + rest, 0)

    fuels = taken if twin.maybe() else taken[:1]
    for carrier in taken[len(fuels) :]:
        relate([carrier], fuels, 0.1, 0.5)
    for outputs in [made] if twin.maybe(0.3) else [[carrier] for carrier in made]:
        relate(outputs, fuels, 0.2, 0.35, 0.48)
    return f"converter %s: {', '.join(taken)} -> {', '.join(made)}"


def link(twin, body):
    pairs = [(a, b) for a, b in itertools.permutations(twin.carriers, 2) if twin.kinds[a] == twin.kinds[b]]
    if not pairs:
        return converter(twin, body)
    (start, end), share = twin.pick(*pairs), twin.pick(1, 0.8)
    forward, backward = twin.flows(start, -1), twin.flows(end, -1)
    is_two_way, sent = twin.maybe(0.7), twin.flows()
    one_way(twin, forward, backward)
    for case, t in twin.places():
        twin.surplus[end, case, t] += share * forward[case][t]
        twin.surplus[start, case, t] += share * backward[case][t]
        twin.program.equal(sent[case][t], forward[case][t] + backward[case][t])
        twin.program.at_most(backward[case][t], 0, unless=is_two_way)
    body.append(f"efficiency = {share}")
    limited(twin, body, "flow", start, sent)
    return f"link %s: {start} {'<->' if is_two_way else '->'} {end}"


def storage(twin, body):
    program, carrier, rate = twin.program, twin.pick(*twin.carriers), twin.pick(4, 100)
    charge, discharge, level = twin.flows(carrier, -1, rate), twin.flows(carrier, 1, rate), twin.flows()
    into, out, standby = twin.pick(1, 0.8), twin.pick(1, 0.7), 0.2 * twin.has("standby", 0.3)
    loss, end_loss, initial = (
        twin.pick(0, 0.1),
        0.2 * twin.has("end_loss", 0.3),
        twin.pick(None, None, 0, 0.5),
    )
    unit, amount = twin.rate(carrier), twin.amount(carrier)
    intos = [twin.pick(into, 0.9) for _ in twin.steps] if twin.maybe(0.3) else None
    body += [
        f"charge_efficiency = {intos or into}",
        f"discharge_efficiency = {out}",
        f"standby = {standby} {unit}",
    ]
    body += [f"loss = {100 * loss} %/h", f"end_loss = {100 * end_loss} %/h"]
    body += [f"charge <= {rate} {unit}{OPTIONAL}", f"discharge <= {rate} {unit}{OPTIONAL}"]
    capacity = (
        size(twin, body, "capacity", amount) if (is_sized := twin.has("sized capacity", 0.4)) else [6, 6]
    )
    if is_sized and not twin.has("initial share of a size", 1):
        initial = None
    body += [f"capacity = 6 {amount}"] * (not is_sized) + [f"initial = {initial} * capacity"] * (
        initial is not None
    )
    if twin.maybe(0.2):
        body.append("simultaneous = true")
    else:
        switches, least = one_way(twin, charge, discharge), 2.5 * twin.has("least charge", 0.3)
        body += [f"charge >= {least} {unit} * charging"] * bool(least)
        for (case, t), is_charging in switches.items():
            program.at_most(least * is_charging, charge[case][t])
    for case, t in twin.places():
        full, hours = capacity[case[0]], twin.hours[t]
        before = level[case][t - 1] if t or initial is None else initial * full
        change = hours * (
            (intos[t] if intos else into) * charge[case][t] - discharge[case][t] * (1 / out) - standby
        )
        program.equal((1 + end_loss) ** hours * level[case][t], (1 - loss) ** hours * before + change)
        program.at_most(level[case][t], full)
    if twin.has("final", 0.3):
        body.append(f"final >= 40% * capacity{OPTIONAL}")
        for case in twin.cases:
            program.at_most(0.4 * capacity[case[0]], level[case][-1])
    return f"storage %s: {carrier}"


def demand(twin, body):
    program, carrier = twin.program, twin.pick(*twin.supplied)
    rate, amount = twin.rate(carrier), twin.amount(carrier)
    (name, loads), form, span = twin.series(rate, 0, 2, 5, 8), twin.pick("period", "delay"), twin.pick(1, 2.5)
    shifts, sheds = twin.has("shift", 0.7), twin.has("shed", 0.4)
    served, up, down = twin.flows(carrier, -1), twin.flows(high=3 * shifts), twin.flows()
    unmet = twin.flows(high=2 * sheds)
    body.append(f"load = {name}")
    body += [f"shift {{ {form} = {span} h; up <= 3 {rate} }}", f"cost += 0.2 EUR/{amount} * up"] * shifts
    body += [f"shed {{ unmet <= 2 {rate}; cost += 5 EUR/{amount} * unmet }}"] * sheds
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


def emission_cap(twin):
    twin.lines += [f"constraint cap: co2 <= {3 * twin.duration} kg{OPTIONAL}"]
    for case in twin.cases:
        twin.program.at_most(twin.co2[case], 3 * twin.duration)


def emission_price(twin):
    twin.lines.append("cost += 500 EUR/t * co2")
    for case in twin.cases:
        twin.cost[case] += 0.5 * twin.co2[case]
