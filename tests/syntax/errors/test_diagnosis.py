import pytest

from tests.syntax.support import parsed, statements

DATED = "time from 2024-01-01 to 2025-01-01 step 1 h"

# The text, what is underlined, and a part of the message or hint.
MISTAKES = [
    ("carier a in kW", "carier", "did you mean `carrier`"),
    ("minimise cost", "minimise", "did you mean `minimize`"),
    ("tme 24 steps of 1 h", "tme", "did you mean `time`"),
    ("constrant a: x <= 3", "constrant", "did you mean `constraint`"),
    ('include "a.hub"', "include", "did you mean `import`"),
    ("param sun = weather.G(i)", "(", 'day["G(i)"]'),
    ("foo bar = 3", "foo", "unknown keyword"),
    ("source grid power { flow <= 1 kW }", "grid", "`:` is missing"),
    ("constraint cap x <= 3", "cap", "`:` is missing"),
    ("source: power {}", "source", "name is missing"),
    ("carrier in kW", "carrier", "name is missing"),
    ("source my grid: power {}", "grid", "cannot hold a space"),
    ("source heat-pump: power {}", "-", "`_`"),
    ("period 2030 {}", "2030", "cannot start with a digit"),
    ("converter c: a => b {}", "=>", "write `->`"),
    ("source grid: power flow <= 3 kW", "flow", "`{` and `}`"),
    ("source grid: power x <= 3; y = 1 }", "x", "`{` and `}`"),
    ("carrier a", "a", "`in` and a unit"),
    ("carrier a in kW*h", "*", "a unit holds no"),
    ("param x in EUR / kWh = 1", "/", "a unit holds no"),
    ("x = 5 EUR per kWh", "per", "a unit holds no"),
    ("x = 0.3 EUR/kWh flow", "flow", "write `*`"),
    ("param x = 3 in kW", "in kW", "before the `=`"),
    ("x = $5", "$", "follows its number"),
    ("x = 0,85 * y", "0,85", "write `0.85`"),
    ("x = (3-0,85)", "0,85", "write `0.85`"),
    ("minimize 0,5 * cost", "0,5", "write `0.5`"),
    ("x = 1,500 kW", "1,500", "`1500`, or `1.500`"),
    ("x = 1.000,5 kW", "1.000,5", "write `1000.5`"),
    ("x = 1\u202f000\u202f000", "1\u202f000\u202f000", "write `1000000`"),
    ("x = 1_000", "1_000", "write `1000`"),
    ("x = [0,5; 1,5]", ";", "decimal points"),
    ("x = [1 2]", "2", "`,` is missing"),
    ("x = f([1, 2)", "[", "never closed"),
    ("x = 1)", ")", "closes nothing"),
    ("x = y**2", "**", "`^`"),
    ("x =< 3", "=<", "write `<=`"),
    ("cost + = 3", "+ =", "write `+=`"),
    ("x = 3 // it's {so}", "//", "`#`"),
    ("/* a {\n b */", "/*", "`#`"),
    ("data d = 'day.csv'", "'", "double quotes"),
    ("data d = ‘day.csv’", "‘", "U+2018"),
    ("import plants.hub", ".", "double quotes"),
    ('data d = "day.csv', '"', "never closed"),
    ("capacity: 10 kWh", ":", "expected `=`"),
    ("capacity 10 kWh", "10", "`=` is missing"),
    ("a { x = 1, y = 2 }", ",", "`;` or a line end"),
    ("a { flow <= 1 MW cost += 3 }", "cost", "`;` or a line end"),
    ("a {} b {}", "b", "cannot follow `}`"),
    ("x = {1, 2}", "=", "`[1, 2]`"),
    ("x = y[0]", "0", "no index"),
    ("x = f(a = 1, 2)", "2", "no name"),
    ("x = 3 +\n  4", "+", "inside `( )`"),
    ("converter c: a ->\n  b, d", "->", "a name"),
    ("commit", "commit", "write `commit {}`"),
    ("x = flow²", "²", "`flow^2`"),
    ("x = 10 kW–20 kW", "–", "en dash"),
    ("x = 2·5", "·", "middle dot"),
    ("x = 1\u200b0", "\u200b", "zero width space"),
    ("x = 1 -\u0301", "\u0301", "combining acute"),
    ("x ＝ 3", "＝", "write `=`"),
    ("x = \x1b", "\x1b", "U+001B"),
    ("time 24 h", "h", "expected `steps`"),
    ("time from 01.01.2024 to 2025-01-01 step 1 h", "01.01.2024", "`2024-01-31`"),
    ("time from 2024-01-01 00:00:00 to 2025-01-01 step 1 h", ":00", "no seconds"),
    (f"{DATED} zone UTC", "UTC", "double quotes"),
    (f'{DATED} "UTC"', '"UTC"', "`zone` is missing"),
]


@pytest.mark.parametrize(("text", "underlined", "says"), MISTAKES)
def test_a_mistake_gets_one_plain_error(text, underlined, says):
    (diagnostic,) = parsed(f"a = 1\n{text}\nb = 2\n")[1]
    assert diagnostic.severity == "error"
    assert diagnostic.labels[0].span.text == underlined
    assert says in f"{diagnostic.message} {diagnostic.hint}"


@pytest.mark.parametrize(
    ("text", "underlined"),
    [
        ("x = [0,5, 1,5]", "0,5"),
        ("x = [1,000]", "1,000"),
        ("x = max(y, 2,5 * z)", "2,5"),
        ("cost =+ x", "=+"),
    ],
)
def test_ambiguous_text_gets_a_warning(text, underlined):
    (diagnostic,) = parsed(text)[1]
    assert (diagnostic.severity, diagnostic.labels[0].span.text) == ("warning", underlined)


@pytest.mark.parametrize(
    "text", ["[1,5]", "clip(x,1,5)", "[1,2,3, 4,5,6]", "[1.5,2, 3]", "f(x1,5, 2)", "[1,5,\n]"]
)
def test_tight_commas_are_plain_lists(text):
    assert statements(f"x = {text}") == statements(f"x = {text.replace(',', ', ')}")
