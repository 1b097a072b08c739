"""Random plans, each as a text and as a program that is written from the manual, year by year."""

import itertools
import random

from tests.random_hubs.scalar_program import ScalarProgram, Sum

NOTHING = Sum({})


class Plan:
    def __init__(self, seed):
        self.rng = rng = random.Random(seed)
        self.program, self.lines = ScalarProgram(), []
        self.hours = rng.choice([[24], [10, 14], [2000, 6760], [4, 8, 12]])
        edges = list(itertools.accumulate([2030] + [rng.randint(1, 4) for _ in range(rng.randint(1, 3))]))
        self.years = [range(start, end) for start, end in itertools.pairwise(edges)]
        self.first, self.end, self.rate = edges[0], edges[-1], rng.choice([0, 0.04, 0.15])
        self.chances = rng.choice([[1], [1], [0.75, 0.25]])
        self.periods = range(len(self.years))
        self.cases = list(itertools.product(self.periods, range(len(self.chances))))
        self.overrides = [[] for _ in self.periods]
        self.supply = {(case, t): NOTHING for case in self.cases for t in range(len(self.hours))}
        self.running = {name: dict.fromkeys(self.cases, NOTHING) for name in ("cost", "co2")}  # a year
        self.outlays = {"cost": [], "capex": [], "co2": []}  # each a period, an amount and a lifetime

    def by_period(self, name, unit, choices):
        values = [self.rng.choice(choices) for _ in self.periods]
        self.lines.append(f"param {name} = {values[0]} {unit}")
        for period in self.periods[1:]:
            self.overrides[period].append(f"{name} = {values[period]} {unit}")
        return values

    def per_year(self, step):
        return self.hours[step] * 8760 / sum(self.hours)

    def discounted(self, years):
        return sum((1 + self.rate) ** (self.first - year) for year in years)

    def worth(self, period, amount, lifetime):
        """Its annuity in each year of its life that lies in the plan."""
        start = self.years[period][0]
        if lifetime is None:
            return amount * self.discounted([start])
        annuity = 1 / self.discounted(range(self.first, self.first + lifetime))
        return amount * (annuity * self.discounted(range(start, min(start + lifetime, self.end))))

    def total(self, effect, scenario, as_money):
        once = (self.worth(*outlay) if as_money else outlay[1] for outlay in self.outlays[effect])
        total = sum(once, NOTHING)
        for period, years in enumerate(self.years if effect in self.running else ()):
            total += self.running[effect][period, scenario] * (
                self.discounted(years) if as_money else len(years)
            )
        return total

    def paid(self, effect, period):
        return sum((amount for at, amount, _ in self.outlays[effect] if at == period), NOTHING)

    def expected(self, by_scenario):
        return sum(figure * chance for figure, chance in zip(by_scenario, self.chances, strict=True))


def add_size(plan, name, unit, body, *, is_limited=False):
    """What stands in each period."""
    rng, program, settings = plan.rng, plan.program, []

    def setting(word, unit, choices):
        if value := rng.choice(choices):
            settings.append(f"{word} = {value} {unit}")
        return value

    longest = max(map(len, plan.years))
    if rng.random() < 0.5:
        lives = plan.by_period(f"{name}_life", "a", [longest, longest + 2, 15])
        settings.append(f"lifetime = {name}_life")
    else:
        lives = [setting("lifetime", "a", [None, longest, longest + 2, 15])] * len(plan.years)
    existing = setting("existing", unit, [0, 0, 2, 5])
    retires = existing and setting("retires", "", [None, plan.first + 2, plan.years[-1][0]])
    module, minimum = setting("module", unit, [0, 0, 0, 3]), setting("minimum", unit, [0, 0, 4])
    body.append(f"size r in {unit} {{ {'; '.join(settings)} }}")
    new, is_added = [program.variable() for _ in plan.periods], [program.binary() for _ in plan.periods]
    for amount, switch in zip(new, is_added, strict=True):
        program.at_most(amount, 0, unless=switch)
        program.at_most(switch * minimum, amount)
        if module:
            program.equal(amount, program.variable(60, whole=True) * module)
    standing = []
    for period, years in enumerate(plan.years):
        alive = [p for p in range(period + 1) if lives[p] is None or years[-1] < plan.years[p][0] + lives[p]]
        standing.append(
            sum((new[p] for p in alive), NOTHING) + existing * (not retires or years[-1] < retires)
        )
    limits = rng.choice([["new"], ["room"], ["new", "room"], *[[]] * (2 * (not is_limited))])
    for limit in limits:
        amounts, text, choices = (
            (new, "new(r)", [0, 3, 6, 12]) if limit == "new" else (standing, "r", [5, 9, 20])
        )
        body.append(f"{text} <= {name}_{limit}")
        for amount, most in zip(amounts, plan.by_period(f"{name}_{limit}", unit, choices), strict=True):
            program.at_most(amount, most)

    def charge(effect, text, amounts):
        body.append(f"{effect} += {text}")
        plan.outlays[effect] += [(period, amount, lives[period]) for period, amount in enumerate(amounts)]

    prices, free = plan.by_period(f"{name}_price", f"EUR/{unit}", [200, 900, 2500]), rng.choice([0, 0, 1])
    amounts = [(amount - free) * price for amount, price in zip(new, prices, strict=True)]
    charge(rng.choice(["cost", "capex", "capex"]), f"{name}_price * (new(r) - {free} {unit})", amounts)
    if rng.random() < 0.4:
        charge("capex", "1500 EUR * built(new(r))", [switch * 1500 for switch in is_added])
    if rng.random() < 0.3:
        beyond = [program.greatest([amount - 3, NOTHING]) * 400 for amount in new]
        charge("cost", f"400 EUR/{unit} * max(new(r) - 3 {unit}, 0)", beyond)
    if rng.random() < 0.5:
        charge("co2", f"700 kg/{unit} * new(r)", [amount * 700 for amount in new])
    if rng.random() < 0.5:
        body.append(f"cost += 40 EUR/{unit}/a * r")
        for case in plan.cases:
            plan.running["cost"][case] += standing[case[0]] * 40
    return standing


def add_plant(plan, name):
    rng, program = plan.rng, plan.program
    least, price = rng.choice([None, None, 0, 0.5]), rng.choice([0, 0.03, 0.08])
    shares = [rng.choice([1, 1, 0.5]) for _ in plan.hours]
    body = [f"flow <= {shares} * r", f"cost += {price} EUR/kWh * flow"]
    standing = add_size(plan, name, "kW", body, is_limited=least is not None)
    ramp = None
    if least is not None:
        body += ["commit {}", f"flow >= {least} * r"]
        if ramp := rng.choice([None, 2]):
            body.append(f"ramp flow <= {ramp / sum(plan.hours)!r} kW/h")
    for case in plan.cases:
        size, before = standing[case[0]], None
        for step, share in enumerate(shares):
            flow, on = program.variable(), 1 if least is None else program.binary()
            program.at_most(flow, size * share)
            if least is not None:
                program.at_most(flow, 0, unless=on)
                program.at_most(size * least, flow, unless=1 - on)
            if ramp and before:
                room = ramp * (plan.hours[step - 1] + plan.hours[step]) / 2 / sum(plan.hours)
                for change in (flow - before[0], before[0] - flow):
                    program.at_most(change, room, unless=2 - on - before[1])
            before = flow, on
            plan.supply[case, step] += flow
            plan.running["cost"][case] += flow * (price * plan.per_year(step))
    plan.lines.append(f"source {name}: power {{ {'; '.join(body)} }}")


def add_store(plan):
    program, hours = plan.program, sum(plan.hours) / 4
    body = [f"capacity = {hours} h * r"]
    standing = add_size(plan, "store", "kW", body)
    for case in plan.cases:
        levels = [program.variable() for _ in plan.hours]
        for step, level in enumerate(levels):
            program.at_most(level, standing[case[0]] * hours)
            plan.supply[case, step] += (levels[step - 1] - level) * (1 / plan.hours[step])
    plan.lines.append(f"storage store: power {{ {'; '.join(body)} }}")


def add_grid_and_demand(plan):
    rng, program = plan.rng, plan.program
    needs, shape = plan.by_period("need", "kW", [0, 4, 7, 11]), [rng.choice([0.4, 1]) for _ in plan.hours]
    prices, most = [rng.choice([0.05, 0.2, 0.4]) for _ in plan.hours], rng.choice([50, 50, 6])
    plan.lines.append(f"demand town: power {{ load = {shape} * need }}")
    charges = f"cost += {prices} EUR/kWh * flow; co2 += 0.1 kg/kWh * flow"
    plan.lines.append(f"source grid: power {{ flow <= {most} kW; {charges} }}")
    for (case, step), supply in plan.supply.items():
        flow = program.variable(most)
        program.equal(supply + flow, needs[case[0]] * shape[step] * (1 + case[1] / 2))
        plan.running["cost"][case] += flow * (prices[step] * plan.per_year(step))
        plan.running["co2"][case] += flow * (0.1 * plan.per_year(step))


def add_limits(plan):
    rng, program, scenarios = plan.rng, plan.program, range(len(plan.chances))
    if rng.random() < 0.4:
        plan.lines.append("constraint purse: capex <= budget")
        for period, budget in enumerate(plan.by_period("budget", "EUR", [2000, 5000, 12000])):
            program.at_most(plan.paid("capex", period), budget)
    if rng.random() < 0.3:
        plan.lines.append("constraint loan: expected(capex) <= 9000 EUR")
        program.at_most(sum(plan.paid("capex", period) for period in plan.periods), 9000)
    if rng.random() < 0.3:
        cap = 3500 * (plan.end - plan.first)
        plan.lines.append(f"constraint carbon: expected(co2) <= {cap} kg")
        program.at_most(plan.expected(plan.total("co2", s, False) for s in scenarios), cap)
    if rng.random() < 0.2:
        plan.lines.append(f"constraint yearly: co2 <= {5000 * sum(plan.hours) / 8760!r} kg")
        for period, scenario in plan.cases:
            spread = plan.paid("co2", period) * (1 / len(plan.years[period]))
            program.at_most(plan.running["co2"][period, scenario] + spread, 5000)


def add_goal(plan):
    rng, scenarios = plan.rng, range(len(plan.chances))
    tax = rng.choice([0, 0.3])
    totals = [
        plan.total("cost", s, True) + plan.total("capex", s, True) + plan.total("co2", s, True) * tax
        for s in scenarios
    ]
    rest = f"capex + {tax} EUR/kg * co2"
    plan.lines += rng.choice(
        [[f"cost += {rest}", "objective all = cost"], [f"objective all = cost + {rest}"]]
    )
    if len(totals) == 1 or rng.random() < 0.5:
        plan.lines.append(rng.choice(["minimize all", "minimize expected(all)"]))
        return plan.expected(totals)
    plan.lines.append("minimize cvar(all, 50%)")
    threshold = plan.program.variable(low=-1e9)
    return threshold + plan.expected(plan.program.greatest([t - threshold, NOTHING]) for t in totals) * 2


def reference_plan(seed):
    plan = Plan(seed)
    for number in range(plan.rng.randint(1, 2)):
        add_plant(plan, f"plant{number}")
    if len(plan.hours) > 1 and plan.rng.random() < 0.3:
        add_store(plan)
    add_grid_and_demand(plan)
    add_limits(plan)
    objective = add_goal(plan)
    head = [
        f"time steps {plan.hours} h",
        "carrier power in kW",
        "effect cost, capex in EUR",
        "effect co2 in kg",
    ]
    for number, (years, overrides) in enumerate(zip(plan.years, plan.overrides, strict=True)):
        head.append(f"period p{number} {{ from = {years.start}; to = {years.stop}; {'; '.join(overrides)} }}")
    head.append(f"plan {{ discount = {plan.rate} }}")
    if len(plan.chances) > 1:
        head += [
            "scenario usual { probability = 75% }",
            "scenario high { probability = 25%; need = 1.5 * need }",
        ]
    return "\n".join(head + plan.lines), plan.program, objective
