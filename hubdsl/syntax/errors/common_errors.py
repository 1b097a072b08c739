"""How each declaration is written, and the common slips that have a message of their own."""

import attrs

KINDS = ("source", "sink", "converter", "storage", "demand", "link")
GOALS = ("minimize", "maximize")
FORMS = {
    "time": "time 24 steps of 1 h",
    "carrier": "carrier power, heat in kW",
    "effect": "effect cost in EUR",
    "data": 'data day = "day.csv"',
    "param": "param price in EUR/kWh = 0.3",
    "import": 'import "plants.hub"',
    "template": "template converter boiler: gas -> heat { … }",
    "source": "source grid: power { … }",
    "sink": "sink export: power { … }",
    "converter": "converter boiler: gas -> heat { … }",
    "storage": "storage tank: heat { … }",
    "demand": "demand homes: power { … }",
    "link": "link pipe: north.heat -> south.heat { … }",
    "scenario": "scenario low { probability = 50% }",
    "site": "site north { … }",
    "period": "period early { … }",
    "size": "size rating in kW",
    "ramp": "ramp flow <= 2 kW/h",
    "constraint": "constraint cap: co2 <= 5 t",
    "exclusive": "exclusive grid.flow, export.flow",
    "objective": "objective top = peak(grid.flow)",
    "minimize": "minimize cost",
    "maximize": "maximize profit",
}
UNIT_HINT = "write it in one piece, such as `kWh`, `EUR/kW/a` or `USD/MW^2/h`"

_NAME = r"[^\W\d]\w*"
_UNIT = r"[0-9\]] *(?:[^\W\d]|[%€$£°])[^ *+()]* *"
_NEW_STATEMENT = rf"(?:{_NAME} *(?:[-+<>]?=|\{{)|(?:size|ramp|param) +\w)"


@attrs.frozen
class Slip:
    before: str  # matches the end of what the parser took
    after: str  # matches the start of what it refused
    message: str  # `{}` stands for the underlined text
    hint: str | None
    inside: str | None = None  # the bracket that must be open; "" for none, in a statement


def _operator(before: str, after: str, meant: str) -> Slip:
    return Slip(f"(?P<mark>{before})", after, "{} is not an operator", f"write `{meant}`")


_LATE_IN = ("`in` belongs before the `=`", "write `param load in kW = 5`, or `5 kW`")
_ZONE_HINT = 'write `zone "Europe/Berlin"`'

# In each table the first that matches is used.
TIME_SLIPS = (
    Slip(" zone *", '[^"]', "the zone's name needs double quotes", _ZONE_HINT),
    Slip(" step .*", '"', "`zone` is missing before {}", _ZONE_HINT),
    Slip(" step .*", r"(?:tz|time_?zone|in)\b", "expected `zone`, but found {}", _ZONE_HINT),
    Slip(" of .*", r"zone\b", "only a horizon with dates has a zone", "write `time from … to … step …`"),
)
SLIPS = (
    Slip(r"(?P<mark>\*)", r"\*", "{} is not an operator", "write a power with `^`, as in `flow^2`"),
    Slip(
        r"(?P<mark>\.\w+ *[-+])", "=", "only an effect can be charged", "write its bare name: `cost += …`", ""
    ),
    Slip("^m..imize *", ":", "`minimize` and `maximize` take no `:`", "write `minimize cost`", ""),
    Slip(r"^m..imize\(.*", "$", "a space is missing before the `(`", "write `minimize cost`", ""),
    Slip(r"^(?:scenario|site|period) +\w+ *: *", r"\{", "this declaration takes no `:`", "remove it", ""),
    Slip("^exclusive .*", "$", "`exclusive` needs two flows or more", f"write `{FORMS['exclusive']}`", ""),
    Slip(
        "^size .* in .*",
        "[<>=]",
        "a size's limit is a statement of its own",
        "write `size rating in kW; rating <= 5 kW`",
        "",
    ),
    _operator("=", "<", "<="),
    _operator("< +", "=", "<="),
    _operator("=", ">", ">="),
    _operator("> +", "=", ">="),
    _operator(r"\+ +", "=", "+="),
    _operator("- +", "=", "-="),
    _operator("<", ">", "!="),
    Slip("(?P<mark>[*/])", "=", "{} is not an operator", "a charge adds with `+=` or takes away with `-=`"),
    Slip("", "&", "{} is not an operator", "write `and`"),
    Slip("", r"\|", "{} is not an operator", "write `or`, or `abs(x)` for an absolute value"),
    Slip("", r"\\", "a backslash does not continue a line", "put the whole expression in `( )`"),
    Slip("^ *", "%|--|!", "a statement cannot start with {}", "a comment starts with `#`", ""),
    Slip(rf"^(?:param +)?{_NAME} *", ":=?", "expected `=`, but found {}", "write `name = value`", ""),
    Slip(rf"^{_NAME} +", r'[0-9"]', "an `=` is missing before {}", "write `name = value`", ""),
    Slip(rf"^param +{_NAME} *", r"[\[(] *[^\W\d]", "a unit follows `in`", "write `param load in kW = …`", ""),
    Slip(rf"^param +{_NAME}(?: +in +\S+)? +", r"[-0-9\[]", "an `=` is missing before {}", None, ""),
    Slip(
        r'^(?:data +\w+ *= *|import(?: [^"]*)?)',
        '[^"]|$',
        "this text needs double quotes",
        'write it as `"…"`',
    ),
    Slip(r"[-+*/=(,\[] *|^", "[€$£¥] *[0-9]", "a unit follows its number", "write `5 EUR`, not `€5`"),
    Slip(r"[-+*/=(,\[] *", "[€$£¥%°]", "a unit needs a number just before it", UNIT_HINT),
    Slip(r"\^-?[0-9]+", r"\.[0-9]", "a unit takes only a whole power", None),
    Slip(
        r"\[ *",
        r"[\w:-]",
        "only a column's header in double quotes can stand here",
        'write `day["price"]`; a value stands for all steps, so it takes no index',
        "[",
    ),
    Slip(
        r"\w\. *", '["0-9]', "a column with such a header is written in brackets", 'write `day["any header"]`'
    ),
    Slip(r"\w\.\w+", r"\(", "a column with such a header is written in brackets", 'write `day["G(i)"]`'),
    Slip(
        "= *", r"\{", "a value cannot start with `{`", "a list is written `[1, 2]`, and a block takes no `=`"
    ),
    Slip("", ";", "values are separated by `,`, not by `;`", "write `[0.5, 1.5]`, with decimal points", "["),
    Slip(
        "", ";", "arguments are separated by `,`, not by `;`", "write `min(0.5, x)`, with decimal points", "("
    ),
    Slip(r"[\[(,] *", ",", "a value is missing before this `,`", None),
    Slip("", rf", *{_NEW_STATEMENT}", "statements are separated by `;` or a line end, not by `,`", None, ""),
    Slip(r"=.*[\w%)\]\"] +", _NEW_STATEMENT, "a `;` or a line end is missing before {}", None, ""),
    Slip(r"[\w%)\]\"] +", "[0-9.]", "a `,` is missing before {}", None, "["),
    Slip(
        r"[\w%)\]] *", "=(?!=)", "`=` cannot stand inside an expression", "compare two values with `==`", "("
    ),
    Slip("^m..imize .*", r"and\b", "objectives are separated by `,`", "write `minimize cost, co2`", ""),
    Slip(
        "",
        r"(?:and|or)\b",
        "{} cannot join relations",
        "write two statements, or a chain: `low <= x <= high`",
        "",
    ),
    Slip(
        r"^(?:minimize|maximize|exclusive) +[\w.]+ +",
        _NAME,
        "a `,` or an operator is missing before {}",
        None,
        "",
    ),
    Slip("=.* (?P<mark>in) +", _NAME, *_LATE_IN),
    Slip("=.* ", r"in\b", *_LATE_IN),
    Slip(_UNIT, r"per\b", "a unit holds no spaces", "write `/` for `per`, as in `EUR/kWh`"),
    Slip(
        _UNIT,
        _NAME,
        "an operator is missing before {}",
        "write `*` to multiply; a unit holds no spaces (`kWh`, not `kW h`)",
    ),
    Slip(
        r"[-+*/=(,].*[\w)] *",
        f"{_NAME}|[%€]",
        "an operator is missing before {}",
        "write `*` to multiply; a unit can only follow a number, as in `x * 1 kW`",
    ),
    Slip(r"(?:[0-9%)]|\w ) *", r"\(", "an operator is missing before {}", "write `*` to multiply"),
)
