"""Random hubs as text. Each is feasible and bounded, and no loop in it makes energy.

`seed` decides the hub. `units` and `order` are further seeds that change only how it is written.
"""

import itertools
import random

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


def random_hub(seed, units=None, order=None):
    return _Writer(seed, units, order).text()


def in_euros(result):
    return result.objective * AMOUNTS["money"][result.units["objective"]]


class _Writer:
    def __init__(self, seed, units, order):
        self.dice = random.Random(seed)
        self.units = None if units is None else random.Random(f"units {seed} {units}")
        self.order = None if order is None else random.Random(f"order {seed} {order}")
        self.steps, self.numbers = self.dice.randint(2, 6), itertools.count()
        kinds = self.dice.choices(list(RATES), [6, 1, 1], k=self.dice.randint(2, 5))
        self.sites = ["", "north.", "south."][: 3 if self.chance(0.3) else 1]
        self.kinds = {f"{self.dice.choice(self.sites)}c{n}": kind for n, kind in enumerate(kinds)}

    def chance(self, probability):
        return self.dice.random() < probability

    def unit(self, table):
        return self.units.choice(list(table.items())) if self.units else next(iter(table.items()))

    def figure(self, low, high, unit, factor, may_vary=False):
        count = self.steps if may_vary and self.chance(0.5) else 1
        values = [repr(round(self.dice.uniform(low, high), 3) / factor) for _ in range(count)]
        return f"{values[0]} {unit}" if count == 1 else f"[{', '.join(values)}] {unit}"

    def rate(self, carrier, low, high, may_vary=False):
        return self.figure(low, high, *self.unit(RATES[self.kinds[carrier]]), may_vary)

    def amount(self, kind, low, high):
        return self.figure(low, high, *self.unit(AMOUNTS[kind]))

    def ratio(self, above, below, low, high, may_vary=False):
        (top, top_size), (bottom, bottom_size) = self.unit(AMOUNTS[above]), self.unit(AMOUNTS[below])
        if top == bottom:
            return self.figure(low, high, "%", 0.01, may_vary)
        return self.figure(low, high, f"{top}/{bottom}", top_size / bottom_size, may_vary)

    def price(self, carrier, low, high):
        return self.ratio("money", self.kinds[carrier], low, high, may_vary=True)

    def duration(self, hours):
        unit, size = self.unit(AMOUNTS["time"])
        return f"{hours / size!r} {unit}"

    def shuffled(self, lines):
        lines = [line for line in lines if line]
        return self.order.sample(lines, len(lines)) if self.order else lines

    def component(self, kind, ports, *body):
        return f"{kind} {kind}{next(self.numbers)}: {ports} {{ {'; '.join(self.shuffled(body))} }}"

    def text(self):
        lengths = (
            self.dice.choices([0.25, 0.5, 1, 2, 3], k=self.steps) if self.chance(0.6) else [1] * self.steps
        )
        lines = [
            f"time steps [{', '.join(map(self.duration, lengths))}]",
            f"effect cost in {self.unit(AMOUNTS['money'])[0]}",
            f"effect co2 in {self.unit(AMOUNTS['mass'])[0]}",
            f"cost += {self.ratio('money', 'mass', 0.01, 0.1)} * co2",
            "minimize cost",
            *self.carriers(),
        ]
        for number, carrier in enumerate(self.kinds):
            lines += self.ends(carrier, has_demand=number == 0 or self.chance(0.5))
            lines += [self.store(carrier) for _ in range(2) if self.chance(0.3)]
        lines += [self.converter() for _ in range(self.dice.randint(1, 6))]
        pairs = itertools.permutations(self.kinds, 2)
        lines += [self.link(a, b) for a, b in pairs if self.kinds[a] == self.kinds[b] and self.chance(0.12)]
        return "\n".join(self.shuffled(lines)) + "\n"

    def carriers(self):
        for site in self.sites:
            lines = [
                f"carrier {name.removeprefix(site)} in {self.unit(RATES[kind])[0]}"
                for name, kind in self.kinds.items()
                if name.rpartition(".")[0] == site[:-1]
            ]
            if site and lines:
                lines = [f"site {site[:-1]} {{ {'; '.join(self.shuffled(lines))} }}"]
            yield from lines

    def ends(self, carrier, has_demand):
        if has_demand:
            dirt = self.ratio("mass", self.kinds[carrier], 0.1, 0.9)
            backup = f"cost += {self.price(carrier, 1, 3)} * flow", f"co2 += {dirt} * flow"
            yield self.component("source", carrier, *backup, f"flow <= {self.rate(carrier, 400, 900)}")
            yield self.demand(carrier)
        if self.chance(0.6):  # now and then at a price below zero, which tempts stores and links to burn it
            limit, price = self.rate(carrier, 0, 200, may_vary=True), self.price(carrier, -0.1, 0.4)
            yield self.component("source", carrier, f"flow <= {limit}", f"cost += {price} * flow")
        if self.chance(0.3):
            limit, price = self.rate(carrier, 5, 60), self.price(carrier, 0, 0.3)
            yield self.component("sink", carrier, f"flow <= {limit}", f"cost -= {price} * flow")

    def demand(self, carrier):
        body = [f"load = {self.rate(carrier, 0, 100, may_vary=True)}"]
        if self.chance(0.25):
            span = f"{self.dice.choice(['period', 'delay'])} = {self.duration(self.dice.choice([1, 2, 3]))}"
            body += [f"shift {{ {span}; up <= 30% * load }}", f"cost += {self.price(carrier, 0, 0.05)} * up"]
        if self.chance(0.15):
            body += ["shed {}", f"cost += {self.price(carrier, 0.5, 2)} * unmet"]
        return self.component("demand", carrier, *body)

    def store(self, carrier):
        kind = self.kinds[carrier]
        capacity = [f"capacity = {self.amount(kind, 50, 300)}"]
        if self.chance(0.25):
            unit, price = self.unit(AMOUNTS[kind])[0], self.ratio("money", kind, 0.01, 0.2)
            limit = self.amount(kind, 50, 300)
            capacity = [f"size capacity in {unit}", f"capacity <= {limit}", f"cost += {price} * capacity"]
        elif self.chance(0.4):
            capacity.append(f"initial = {self.amount(kind, 0, 50)}")
        choices = [
            f"charge_efficiency = {self.figure(0.7, 1, '%', 0.01, may_vary=True)}",
            f"discharge_efficiency = {self.figure(0.7, 1, '%', 0.01)}",
            f"loss = {self.figure(0, 0.1, '%/h', 0.01)}",
        ]
        chosen = [choice for choice in choices if self.chance(0.6)] + ["simultaneous = true"] * self.chance(
            0.25
        )
        limits = (f"{name} <= {self.rate(carrier, 20, 120)}" for name in ("charge", "discharge"))
        return self.component("storage", carrier, *capacity, *chosen, *limits)

    def converter(self):
        ports = self.dice.sample(list(self.kinds), self.dice.randint(2, min(4, len(self.kinds))))
        cut = self.dice.randint(max(1, len(ports) - 2), min(2, len(ports) - 1))
        taken, made, name = ports[:cut], ports[cut:], {port: port.rpartition(".")[2] for port in ports}

        def part(output, port, low, high):
            return (
                f"{self.ratio(self.kinds[output], self.kinds[port], low, high, may_vary=True)} * {name[port]}"
            )

        first, most = taken[0], 0.98 / len(made)
        body = [f"{name[port]} <= {self.rate(port, 60, 200)}" for port in taken]
        gains = {output: part(output, first, 0.2, most) for output in made}
        if len(taken) == 2 and self.chance(0.5):  # either input will do
            gains = {
                output: f"{gain} + {part(output, taken[1], 0.2, most)}" for output, gain in gains.items()
            }
        elif len(taken) == 2:
            body.append(f"{name[taken[1]]} = {part(taken[1], first, 0.05, 0.5)}")
        if self.chance(0.3):
            body += self.commitment(first, name[first])
            gains[made[0]] += f" - {self.rate(made[0], 0, 3)}"
        if len(made) == 2 and self.chance(0.3):  # an extraction turbine
            body.append(f"{name[made[0]]} + {part(made[0], made[1], 1, 1.3)} = {gains[made[0]]}")
        else:
            body += [f"{name[output]} = {gain}" for output, gain in gains.items()]
        return self.component("converter", f"{', '.join(taken)} -> {', '.join(made)}", *body)

    def commitment(self, carrier, port):
        times = "; ".join(
            f"{n} = {self.duration(self.dice.choice([1, 2, 3]))}" for n in ("min_up", "min_down")
        )
        start = f"cost += {self.amount('money', 0, 10)} * start"
        return [f"commit {{ {times} }}", f"{port} >= {self.rate(carrier, 15, 40)}", start]

    def link(self, start, end):
        loss = f"efficiency = {self.figure(0.8, 1, '%', 0.01)}"
        ports = f"{start} {self.dice.choice(['->', '<->'])} {end}"
        return self.component("link", ports, loss * self.chance(0.7), f"flow <= {self.rate(start, 20, 150)}")
