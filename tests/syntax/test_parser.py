import math
import operator
import random

import pytest

from hubdsl.diagnostics import ModelError
from hubdsl.limits import Limits
from hubdsl.syntax import tree
from tests.support import seeds
from tests.syntax.generator import KEYWORDS, Generator
from tests.syntax.support import expression, parsed, statements

ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}


def test_a_component_with_its_places():
    (chp,) = statements("# head\nconverter chp: gas -> power, north.heat {\n  power = 40% * (gas + 1)\n}\n")
    assert (chp.kind.text, chp.name.text, chp.arrow.text) == ("converter", "chp", "->")
    assert [path.text for path in chp.inputs + chp.outputs] == ["gas", "power", "north.heat"]
    assert (chp.span.line, chp.span.text[-1]) == (2, "}")
    share, total = chp.body[0].operands[1].operands
    assert (share.value, share.unit.text) == (40, "%")
    assert (total.span.text, total.span.line, total.span.column) == ("(gas + 1)", 3, 17)


def test_the_three_horizons():
    even, uneven, dated = statements(
        "time 24 steps of 1 h; time steps [30 min, 3 h];"
        'time from 2024-01-01 to 2024-01-02 06:00 step 1 h zone "UTC"'
    )
    assert (even.count.value, even.step.unit.text) == (24, "h")
    assert [step.value for step in uneven.steps.items] == [30, 3]
    assert (dated.start.text, dated.end.text, dated.zone.text) == ("2024-01-01", "2024-01-02 06:00", "UTC")


def value(node):
    match node:
        case tree.Number():
            return node.value
        case tree.Negation():
            return -value(node.operand)
        case tree.Power():
            return value(node.base) ** value(node.exponent)
    result = value(node.operands[0])
    for sign, operand in zip(node.operators, node.operands[1:], strict=True):
        result = ARITHMETIC[sign](result, value(operand))
    return result


def test_precedence_is_that_of_python():
    pick = random.Random(1).choice
    for _ in range(200):
        text = pick(["", "-"]) + "2"
        for _ in range(4):
            text += pick("+-*/^") + pick(["", "", "-"]) + pick(["1.1", "0.7", "(3-1.5)"])
        assert math.isclose(value(expression(text)), eval(text.replace("^", "**"))), text


@pytest.mark.parametrize(
    ("text", "unit"),
    [
        ("6 ct/kWh", "ct/kWh"),
        ("85%", "%"),
        ("0.5 %/h", "%/h"),
        ("25.5 USD/MW^2/h", "USD/MW^2/h"),
        ("2 gas", "gas"),
    ]
    + [(f"1 {unit}", unit) for unit in ["€/MWh", "m³/h", "W/m²", "°C", "℃", "µg", "1/h", "k€", "kW/°C"]],
)
def test_units(text, unit):
    assert expression(text).unit.text == unit


def test_a_space_ends_a_unit():
    assert expression("100 kW / n").operators == ("/",)
    assert isinstance(expression("2 m ^ 2"), tree.Power)
    assert expression("1 and 2 or 3").operators == ("or",)


@pytest.mark.parametrize("word", KEYWORDS)
def test_keywords_serve_as_names(word):
    text = """carrier X, X in kW; effect X in EUR; param X in kW = X * 2 + X.X; param X = X; data X = "f"
        converter X: X -> X, X { X = 2 * X; X <= X; X += X; X -= 1; size X in kW; ramp X <= 1; X.X >= 0 }
        scenario X { X { } }; constraint X: X <= f(X, X = X)
        exclusive X, X; objective X = X; minimize X, X"""
    renamed = repr(statements(text.replace("X", "Q"))).replace("'Q'", f"'{word}'")
    assert repr(statements(text.replace("X", word))) == renamed


@pytest.mark.parametrize(
    ("pasted", "plain"),
    [
        ("x ≤ −2 × y · z ÷ 1e−3", "x <= -2 * y * z / 1e-3"),
        ("x ≥ a – b; cost –= (a ≠ b)", "x >= a - b; cost -= (a != b)"),
        ("converter c: a → b; link d: a ↔ b", "converter c: a -> b; link d: a <-> b"),
        ("data d = “a.csv”; data e = „b.csv“", 'data d = "a.csv"; data e = "b.csv"'),
        ("x\u00a0=\u20095\u202fkW\u200b\f\n\x1a", "x = 5 kW"),
        ("\ufeffx = 1\r\ny = 2\rz = 3", "x = 1\ny = 2\nz = 3"),
        ("wa\u0308rme = 1", "wärme = 1"),
        ("time from 2024–01–01 to 2024‑01‑02 step 1 h", "time from 2024-01-01 to 2024-01-02 step 1 h"),
        ("source a: b # why\n{\n}", "source a: b {}"),
        ("x = [ # first\n 1,\n (2\n + 3),\n]", "x = [1, (2 + 3)]"),
    ],
)
def test_other_spellings_give_the_same_tree(pasted, plain):
    assert statements(pasted) == statements(plain)


def test_texts_and_names_stay_as_written():
    (relation,) = statements('बिजली = co₂["a − b\u00a0“c” # { // ×"] # “')
    assert relation.operands[0].text == "बिजली"
    assert relation.operands[1].header.text == "a − b\u00a0“c” # { // ×"


def test_every_error_comes_once_and_the_rest_is_kept():
    body, diagnostics = parsed(
        "carier heat in kW\n"
        "source grid: power {\n  flow <= (1 MW\n  cost += 0,3 * flow\n  co2 += flow\n}\n"
        "demand homes power { load = ** }\n"
        "param p = 1 +\n  2\n"
        "param q = [1, 2,\n  3, 4\n"
        "minimize cost\n"
    )
    assert [diagnostic.labels[0].span.line for diagnostic in diagnostics] == [1, 3, 4, 7, 7, 8, 10]
    assert body[0].words == ("carier", "heat", "in", "kW")
    assert [type(statement) for statement in body[1].body] == [tree.Broken, tree.Broken, tree.ChargeStatement]
    assert {"homes", "power", "load"} <= set(body[2].words)
    assert isinstance(body[-1], tree.GoalStatement)


@pytest.mark.parametrize(
    ("text", "line"),
    [
        ("source a: b {\n  x = 1\nsink c: d {\n  x = 1\n}", 1),
        ("source a: b {\nx = 1\nsink c: d {\nx = 1\n}", 1),
        ("source a: b { x = 1\nsink c: d { x = 1 }", 1),
        ("source a: b {\n  commit { y = 2\n  x = 1\n}\nsink c: d {}", 2),
        ("source a: b {\n  commit {\n    y = 2\n}\nsink c: d {}", 2),
        ("source a: b {}\nsink c: d {\n  x = 1", 2),
        ("source a: b\n  x = 1\n}\nsink c: d {}", 1),
        ("source a: b {\n  x = 1\n}\n}\nsink c: d {}", 4),
    ],
)
def test_a_lost_brace_is_reported_at_its_place(text, line):
    body, (diagnostic,) = parsed(text)
    assert diagnostic.labels[0].span.line == line
    assert [component.name.text for component in body] == ["a", "c"]


@pytest.mark.parametrize(
    "text",
    [
        "x = " + "(" * 3000 + "1" + ")" * 3000,
        "x = " + "[" * 3000 + "]" * 3000,
        "x = " + "- " * 3000 + "y",
        "x = " + "2^" * 3000 + "2",
        "a {" * 3000 + "}" * 3000,
    ],
    ids=["parentheses", "lists", "signs", "powers", "bodies"],
)
def test_deep_nesting_is_refused(text):
    (diagnostic,) = parsed(text)[1]
    assert "nesting" in diagnostic.hint
    (diagnostic,) = parsed(text, Limits(nesting=10**6))[1]
    assert "too deeply" in diagnostic.message


def test_nesting_up_to_the_limit_and_long_chains_are_fine():
    assert statements("x = " + "(1 + 2 * " * 60 + "1" + ")" * 60)
    assert len(expression("1" + " + 1" * 3000).operands) == 3001


def test_errors_are_capped():
    body, diagnostics = parsed("?\n" * 500)
    assert (len(body), len(diagnostics)) == (500, 101)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "missing"),
        ("(1", "never closed"),
        ("7,5 ct", "decimal comma"),
        ("[0,5, 1]", "decimal comma"),
        ("1; x = 2", "`;`"),
    ],
)
def test_a_bad_expression_raises(text, message):
    with pytest.raises(ModelError, match=message):
        expression(text)


def test_any_text_gives_a_tree_or_diagnostics():
    for seed in seeds(400):
        generator = Generator(seed)
        text = generator.damage(generator.model())
        body, diagnostics = parsed(text)
        if "Broken" in repr(body):
            assert any(diagnostic.severity == "error" for diagnostic in diagnostics), text
        for diagnostic in diagnostics:
            span = diagnostic.labels[0].span
            assert 0 <= span.start < span.end <= len(text), text
            assert str(diagnostic).replace("\n", "").isprintable(), text
