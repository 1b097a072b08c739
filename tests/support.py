"""Small models with the usual beginning, and what they come to."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

import hubdsl

ROOT = Path(__file__).parent.parent
SEED_FACTOR = int(os.environ.get("HUBDSL_TEST_SEEDS", "1"))


def seeds(count):
    """The seeds of a property test: `count` of them, times HUBDSL_TEST_SEEDS."""
    return range(count * SEED_FACTOR)


def model(body, price=1, need=0, time=None):
    """A grid at `price` EUR/kWh, a demand of `need` kW, and the cost to minimise, round `body`."""
    steps = max((len(series) for series in (price, need) if isinstance(series, list)), default=2)
    goal = "" if "minimize" in body or "maximize" in body else "minimize cost"
    return f"""time {time or f"{steps} steps of 1 h"}
carrier power in kW
effect cost in EUR
param price in EUR/kWh = {price}
param need in kW = {need}
source grid: power {{ cost += price * flow }}
demand site: power {{ load = need }}
{body}
{goal}
"""


def solved(solver, body, **frame):
    return hubdsl.solve(hubdsl.loads(model(body, **frame)), solver=solver, gap=1e-8)


def errors_in(text, **arguments):
    with pytest.raises(hubdsl.ModelError) as caught:
        hubdsl.loads(text, **arguments)
    return [diagnostic for diagnostic in caught.value.diagnostics if diagnostic.severity == "error"]


def run(*arguments, cwd=None):
    command = [sys.executable, "-m", "hubdsl", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, cwd=cwd, timeout=200)
