"""The gains are worked out by hand from the hubs in hubs.py."""

import pytest

import hubdsl
from hubdsl.solvers.outcome import Control
from hubdsl.solving.explain import explain_unbounded
from tests.solving.explain.hubs import UNBOUNDED, failure, underlined

EXPECTED = {
    "resale": ("step 2 and step 3; each further kWh of `export.flow` in step 2 gains 1 EUR", "grid export"),
    "conversion": ("gains 0.75 EUR", "main engine export"),
    "size": ("each further kW of `pv.rating` gains 2 EUR", "pv export"),
    "store": ("each further kWh of `battery.capacity` gains 1 EUR", "grid battery export"),
    "loop": ("the loop through `pump` and `engine`", "pump engine export"),
    "negative price": ("`grid.flow` in step 2 gains 1 EUR", "grid dump"),
    "integers": ("gains 1 EUR", "grid export"),
    "exclusive": ("gains 0.5 EUR", "dear export"),
    "maximize": ("`total(export.flow)` rises without limit", "grid export"),
    "second goal": ("`co2` falls without limit", "air pit"),
    "two": ("in step 3 gains 4 EUR", "main resale"),
    "square": ("gains 4 EUR", "main resale"),
    "scenario": ("in scenario `cheap` gains 0.5 EUR", "grid export"),
}


@pytest.mark.parametrize("name", EXPECTED)
def test_the_trade_is_named_and_the_proposed_limits_stop_it(name):
    words, components = EXPECTED[name]
    found = failure(UNBOUNDED[name]).diagnostics
    assert found[0].message.startswith("the hub is unbounded: ")
    assert words in found[0].message
    assert {text.split()[1] for text in underlined(found[0])} == set(components.split())
    limits = "".join(diagnostic.hint.split("`")[-2] + "\n" for diagnostic in found)
    assert hubdsl.solve(hubdsl.loads(UNBOUNDED[name] + limits), solver="highs").status == "optimal"


@pytest.mark.parametrize("name", ["resale", "integers", "second goal"])
def test_both_solvers_tell_the_same(name):
    assert str(failure(UNBOUNDED[name], "cbc")) == str(failure(UNBOUNDED[name], "highs"))


def test_without_time_the_bare_fact_remains():
    fact, reason = explain_unbounded(hubdsl.loads(UNBOUNDED["resale"]), Control(deadline=0.0), 0)
    assert "unbounded" in fact.message
    assert "time limit" in reason.message
