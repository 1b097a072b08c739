"""A hub in the making, as lines of text and as a program of single variables."""

import itertools
import random
from collections import defaultdict

from tests.random_hubs.scalar_program import BIG, ScalarProgram
from tests.random_hubs.spelling import AMOUNTS, RATES


class Twin:
    def __init__(self, seed, recipe):
        self.draw = draw = random.Random(seed)
        self.recipe, self.program = recipe, ScalarProgram()
        self.lines, self.components = [], []  # a component is its heading and the lines of its body
        self.chances = draw.choice([[0.25, 0.75], [0.5, 0.3, 0.2]]) if self.has("scenarios", 0.4) else [1]
        self.periods = [(2030, 2035), (2035, 2045)] if self.has("periods", 0.25) else []
        longest = max(2, 6 - len(self.chances) - len(self.periods))  # a big M is slow to solve
        steps = draw.choice(recipe.steps or [1, *[longest] * 5])
        lengths = [0.25, 0.5, 1, 1, 2, 3] if self.has("uneven steps", 0.8) else [1]
        self.hours = draw.choices(lengths, k=steps)
        sites = ["", "north.", "south."] if self.has("sites", 0.3) else [""]
        self.kinds = {
            f"{draw.choice(sites)}c{n}": draw.choice(recipe.kinds)
            for n in range(draw.choice(recipe.carriers))
        }
        self.carriers = list(self.kinds)
        self.supplied = self.carriers[:1] + [c for c in self.carriers[1:] if not self.has("no market", 0.25)]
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

    def has(self, feature, chance=0.5):
        """Whether to use a feature here. A recipe can rule it out by this name."""
        return self.maybe(chance) and feature not in self.recipe.without

    def amount(self, carrier):
        return next(iter(AMOUNTS[self.kinds[carrier]]))

    def rate(self, carrier):
        return next(iter(RATES[self.kinds[carrier]]))

    def pick(self, *options):
        return self.draw.choice(options)

    def series(self, unit, *options):
        """A parameter's name and its values by case. It may differ by scenario or by period."""
        name, groups = f"p{len(self.lines)}", self.pick(self.in_scenario, self.in_period, None)
        rows = [[self.pick(*options) for _ in self.steps] for _ in range(3)]
        self.lines.append(f"param {name} = {rows[0]} {unit}")
        if groups is None:
            return name, dict.fromkeys(self.cases, rows[0])
        for number in (1, 2):
            groups[number].append(f"{name} = {rows[number]} {unit}")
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
        """States the balances, time, cases and goal, and gives the program's objective."""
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
        for s, chance in enumerate(self.chances if len(self.chances) > 1 else ()):
            head.append(f"scenario s{s} {{ probability = {chance}; {'; '.join(self.in_scenario[s])} }}")
        for p, (first, last) in enumerate(self.periods):
            head.append(f"period y{p} {{ from = {first}; to = {last}; {'; '.join(self.in_period[p])} }}")
        head += [f"plan {{ discount = {self.discount} }}"] * bool(self.periods)
        self.lines += head
        return objective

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
