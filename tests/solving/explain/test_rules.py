"""Blocks say what they are, so that explanations and rolling need know no feature."""

import re
from pathlib import Path

import pytest

import hubdsl
from hubdsl.compiler.roles import Role
from hubdsl.solving.explain.rules import rulebook
from hubdsl.solving.explain.subproblem import NO_RULE
from tests.support import model

STORE = "storage part: power { capacity = 5 kWh; charge_efficiency = 90% }"
SWITCHED = "storage part: power { capacity = 5 kWh; charge >= 1 kW * charging }"


def roles_of(body, array):
    book = rulebook(hubdsl.loads(model(body, need=[1, 2, 3])))
    rules = [book.rules[number] for number in getattr(book.whole, array) if number != NO_RULE]
    return [rule.role for rule in rules if rule.owner == "part"]


@pytest.mark.parametrize(
    ("body", "array", "role", "count"),
    [
        (STORE, "row_rule", Role.DYNAMICS, 3),
        (STORE, "row_rule", Role.LIMIT, 3),
        (STORE, "pair_rule", Role.DIRECTION, 3),
        (SWITCHED, "row_rule", Role.DIRECTION, 3),
        ("source part: power { flow <= 2 kW; commit { min_up = 2 h } }", "integer_rule", Role.INTEGRALITY, 9),
    ],
)
def test_each_step_has_its_rule(body, array, role, count):
    assert roles_of(body, array).count(role) == count


def test_explanations_and_rolling_know_no_feature_and_no_name_of_a_block():
    solving = Path(hubdsl.__file__).parent / "solving"
    files = [*solving.glob("explain/*.py"), *solving.glob("rolling/*.py")]
    known = re.compile(r"ramp|shift|standby|min_up|min_down|cycles|\.storage|\.commitment|block\.name")
    assert len(files) > 2
    assert [(file.name, word) for file in files for word in known.findall(file.read_text("utf-8"))] == []
