"""The rulebook knows some of the compiler's blocks by name, so renaming one must fail here."""

import pytest

import hubdsl
from hubdsl.solving.explain.rules import rulebook
from hubdsl.solving.explain.subproblem import NO_RULE
from tests.support import model

STORE = "storage part: power { capacity = 5 kWh; charge_efficiency = 90% }"
SWITCHED = "storage part: power { capacity = 5 kWh; charge >= 1 kW * charging }"


def kinds_of(body, array):
    book = rulebook(hubdsl.loads(model(body, need=[1, 2, 3])))
    rules = [book.rules[number] for number in getattr(book.whole, array) if number != NO_RULE]
    return [rule.kind for rule in rules if rule.owner == "part"]


@pytest.mark.parametrize(
    ("body", "array", "kind", "count"),
    [
        (STORE, "row_rule", "store", 3),
        (STORE, "row_rule", "capacity", 3),
        (STORE, "pair_rule", "one_way", 3),
        (SWITCHED, "row_rule", "one_way", 3),
        ("source part: power { flow <= 2 kW; commit { min_up = 2 h } }", "integer_rule", "commit", 9),
    ],
)
def test_each_step_has_its_rule(body, array, kind, count):
    assert kinds_of(body, array).count(kind) == count
