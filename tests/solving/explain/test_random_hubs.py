"""What is named in a conflict is infeasible on its own: judged on the model's text with the rest left out."""

import random

import pytest

import hubdsl
from hubdsl.compiler.build import compile_hub
from hubdsl.solvers.engine import Engine
from hubdsl.solvers.outcome import Control
from hubdsl.solving.explain import infeasible
from hubdsl.solving.explain.findings import Inquiry
from hubdsl.solving.explain.rules import rulebook
from hubdsl.solving.explain.trials import Trials
from tests.solving.explain.hubs import model

OPTIONAL = "  # optional"


def random_hub(seed):
    """Lines marked optional can be left out, which only relaxes the hub."""
    rng = random.Random(seed)

    def series(low, high):
        return f"{[rng.randint(low, high) for _ in range(4)]} kW"

    def some(*lines):
        return "".join(f"{line}{OPTIONAL}\n" for line in lines if rng.random() < 0.6)

    grid = some(
        f"flow <= {series(2, 9)}", f"ramp flow <= {rng.randint(1, 6)} kW/h", f"flow >= {series(0, 3)}"
    )
    pump = some(f"power <= {rng.randint(1, 4)} kW", f"heat <= {series(3, 9)}")
    engine = some(f"power >= {rng.randint(1, 4)} kW", f"count(start) <= {rng.randint(0, 1)}")
    store = some(
        f"discharge <= {rng.randint(1, 3)} kW", "charge <= 2 kW", f"final >= {rng.randint(0, 5)} kWh"
    )
    rest = some(f"constraint cap: co2 <= {rng.randint(2, 30)} kg", "exclusive grid.flow, engine.power")
    return model(
        f"source grid: power {{\ncost += 1 EUR/kWh * flow\n{grid}}}\n"
        "source main: gas { co2 += 0.2 kg/kWh * flow }\n"
        f"converter pump: power -> heat {{\nheat = 3 * power\n{pump}}}\n"
        "converter engine: gas -> power, heat {\npower = 0.4 * gas; heat = 0.5 * gas; gas <= 15 kW\n"
        f"commit {{\n{some('min_up = 2 h', 'min_down = 2 h')}}}\n{engine}}}\n"
        f"storage tank: {rng.choice(['power', 'heat'])} {{\n"
        f"capacity = 4 kWh; charge_efficiency = 80%\n{store}}}\n"
        f"demand site: power {{ load = {series(0, 9)} }}\n"
        f"demand rooms: heat {{ load = {series(0, 12)} }}\n{rest}",
        "4 steps of 1 h",
    )


def is_infeasible(text):
    problem = compile_hub(hubdsl.loads(text)).problem
    return Engine(problem, Control(solver="highs")).solve(0 * problem.cost).status == "infeasible"


def only(text, lines):
    numbered = enumerate(text.split("\n"), 1)
    return "\n".join(line for number, line in numbered if number in lines or not line.endswith(OPTIONAL))


@pytest.mark.parametrize("seed", range(15))
def test_named_declarations_are_infeasible_on_their_own(seed):
    text = random_hub(seed)
    book = rulebook(hubdsl.loads(text))
    findings = list(Inquiry(book, Trials(Control()), book.whole).findings())
    assert bool(findings) == is_infeasible(text)
    assert not findings or findings[0].conflict
    for finding in findings:
        assert infeasible.told(book, finding, "")[0].labels
        if finding.conflict:
            assert is_infeasible(only(text, {book.rules[n].span.line for n in finding.conflict.rules}))
