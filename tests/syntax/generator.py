"""Random text that the grammar accepts, laid out untidily, and ways to damage it."""

import random

KEYWORDS = [
    *["time", "steps", "step", "of", "from", "to", "zone", "in", "and", "or", "carrier", "effect", "data"],
    *["param", "import", "template", "size", "ramp", "constraint", "exclusive", "objective", "minimize"],
    *["maximize", "source", "scenario", "commit", "site"],
]
NAMES = ["a", "flow", "heat_load", "wärme", "wa\u0308rme", "電力", "e3", "a_rather_long_name_for_a_value"]
UNITS = ["kW", "%", "%/h", "EUR/MW^2/h", "m³/h", "€/kWh", "°C", "1/h", "m^-1"]
NUMBERS = ["0", "1", "05", "2.5", ".5", "3.", "1e-3", "2E+4", "1234567"]
STRINGS = ['"day.csv"', '"a # b { ( ; \u00a0− "', "“pasted”", '""', '"("']
NOISE = [
    *"{}[]()\"';,.:#\n\t\\=<>-+*/^%€²−–·“\u200b\u00a0\u0301\x00\x1a\u2028\ud800😀",
    "//",
    "/*",
    "->",
    "0,5",
]


class Generator:
    def __init__(self, seed):
        self.random = random.Random(seed)
        self.comments = 0

    def pick(self, options):
        return self.random.choice(options)

    def some(self, make, least, most):
        return [make() for _ in range(self.random.randint(least, most))]

    def comment(self):
        self.comments += 1
        return f"#{self.pick(['', ' ', '# '])}note {self.comments} {self.pick(['', '}', '(', '×', chr(34)])}"

    def line_end(self):
        return self.pick(["", "", " ", self.comment()]) + "\n" + self.pick(["", "  ", "\t", "\n\n"])

    def gap(self, in_brackets):
        if in_brackets and self.random.random() < 0.04:
            return "".join(self.some(self.line_end, 1, 2))
        return self.pick(["", " ", " ", "  ", "\u00a0"])

    def name(self):
        return self.pick(NAMES if self.random.random() < 0.8 else KEYWORDS)

    def path(self):
        return ".".join(self.some(self.name, 1, 2))

    def items(self, make, most):
        items = self.some(lambda: self.gap(True) + make() + self.gap(True), 0, most)
        return ",".join(items) + (self.pick(["", ","]) if items else "") + self.gap(True)

    def atom(self, depth, inside):
        def inner():
            return self.expression(depth - 1, True)

        def unit():
            return self.pick(["", " " + self.pick(UNITS)])

        makers = [lambda: self.pick(NUMBERS) + unit(), self.path] * 2
        if depth > 0:
            makers += [
                lambda: f"({self.gap(True)}{inner()}{self.gap(True)})",
                lambda: f"[{self.items(inner, 3)}]{unit()}",
                lambda: f"[{self.items(lambda: self.pick(NUMBERS), 50)}]",
                lambda: f"{self.name()}({self.items(inner, 3)})",
                lambda: f"{self.name()}({inner()}, {self.name()} = {self.pick(STRINGS)})",
                lambda: f"{self.path()}[{self.gap(True)}{self.pick(STRINGS)}]",
                lambda: self.pick("-+−") + self.gap(inside) + self.atom(depth - 1, inside),
            ]
        return self.pick(makers)()

    def expression(self, depth=2, inside=False):
        operators = [*"+-*/^×", *(["<", "≥", "==", "and", "or"] if inside else [])]
        text = self.atom(depth, inside)
        for _ in range(self.pick([0, 0, 1, 3])):
            text += f" {self.gap(inside)}{self.pick(operators)} {self.atom(depth, inside)}"
        return text

    def relation(self):
        return f"{self.pick(NAMES)} {self.pick(['=', '<=', '>=', '≤'])} {self.expression()}"

    def body(self, depth):
        statements = self.some(lambda: self.statement(depth - 1), 0, 3 if depth else 0)
        before = self.pick(["", " ", " ", self.line_end()])
        if self.random.random() < 0.4:
            return before + "{" + self.pick([";", " ; "]).join(statements) + "}"
        return before + "{" + self.line_end() + "".join(text + self.line_end() for text in statements) + "}"

    def statement(self, depth=2):
        name, unit = self.name(), self.pick(UNITS)

        def paths():
            return self.pick([",", " , "]).join(self.some(self.path, 1, 3))

        makers = [
            lambda: f"time 24 steps of {self.pick(['1', '.25'])}h",
            lambda: "time steps[30 min,3 h]",
            lambda: 'time from 2024-01-01  06:00 to 2024-02-01T00:00 step 1 h zone"UTC"',
            lambda: f"{self.pick(['carrier', 'effect'])}  {name},{self.name()} in {unit}",
            lambda: f"data {name}={self.pick(STRINGS)}{self.body(depth)}",
            lambda: f"param {name} in {unit} = {self.expression()}",
            lambda: f"param {name}",
            lambda: f"import {self.pick(STRINGS)}",
            lambda: f"source {name} :{paths()}{self.body(depth)}",
            lambda: (
                f"template link {name}:{paths()}{self.pick(['->', '<->', '→'])}{paths()}{self.body(depth)}"
            ),
            lambda: f"scenario {name}{self.body(depth)}",
            lambda: f"commit{self.body(depth)}",
            lambda: f"size {name} in {unit}{self.body(depth)}",
            lambda: f"ramp {self.relation()}{self.body(depth)}",
            lambda: f"{name} {self.pick(['+=', '-='])}{self.expression()}",
            lambda: f"constraint {name}:{self.relation()}",
            lambda: f"exclusive {self.path()},{self.path()}",
            lambda: f"objective {name} = {self.expression()}",
            lambda: f"figure {name} in {unit} = {self.expression()}",
            lambda: f'{name} += {self.expression()} as "a # b"',
            lambda: 'title "a; b"',
            lambda: f"minimize {paths()}",
            self.relation,
        ]
        return self.pick(makers)()

    def model(self):
        return "".join(self.some(lambda: self.statement() + self.pick([";", self.line_end()]), 0, 4))

    def damage(self, text):
        for _ in range(self.random.randint(1, 4)):
            at = self.random.randint(0, len(text))
            new = self.pick(["", self.pick(NOISE), f" {self.pick(KEYWORDS)} "])
            text = text[:at] + new + text[at + self.pick([0, 0, 1, 5]) :]
        return text
