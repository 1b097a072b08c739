"""How each declaration is written, and the common errors that have a message of their own."""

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
    "var": "var air in °C",
    "ramp": "ramp flow <= 2 kW/h",
    "constraint": "constraint cap: co2 <= 5 t",
    "exclusive": "exclusive grid.flow, export.flow",
    "objective": "objective top = peak(grid.flow)",
    "figure": "figure share in % = total(pv.flow) / total(site.flow)",
    "variant": "variant today { pv.rating = 0 }",
    "title": 'title "Solar roof"',
    "minimize": "minimize cost",
    "maximize": "maximize profit",
}
UNIT_HINT = "write it in one piece, such as `kWh`, `EUR/kW/a` or `USD/MW^2/h`"

_NAME = r"[^\W\d]\w*"
_UNIT = r"[0-9\]] *(?:[^\W\d]|[%€$£°])[^ *+()]* *"
_NEW_STATEMENT = rf"(?:{_NAME} *(?:[-+<>]?=|\{{)|(?:size|ramp|param) +\w)"


@attrs.frozen
class CommonError:
    before: str  # matches the end of what the parser took
    after: str  # matches the start of what it refused
    message: str  # `{}` stands for the underlined text
    hint: str | None
    inside: str | None = None  # the bracket that must be open; "" for none, in a statement


def _operator(before: str, after: str, meant: str) -> CommonError:
    return CommonError(f"(?P<mark>{before})", after, "{} is not an operator", f"write `{meant}`")


_LATE_IN = ("`in` belongs before the `=`", "write `param load in kW = 5`, or `5 kW`")
_FOR_HINT = "write `source plants for fleet: power { … }` or `site homes for list { … }`"
_ZONE_HINT = 'write `zone "Europe/Berlin"`'

# In each table the first that matches is used.
COMMON_TIME_ERRORS = (
    CommonError(" zone *", '[^"]', "the zone's name needs double quotes", _ZONE_HINT),
    CommonError(" step .*", '"', "`zone` is missing before {}", _ZONE_HINT),
    CommonError(" step .*", r"(?:tz|time_?zone|in)\b", "expected `zone`, but found {}", _ZONE_HINT),
    CommonError(
        " of .*", r"zone\b", "only a horizon with dates has a zone", "write `time from … to … step …`"
    ),
)
COMMON_ERRORS = (
    CommonError("[-+]=.*", r"as\b", "a charge's name needs double quotes", 'write `as "Demand charge"`', ""),
    CommonError(r"^\w+ +\w+ +for *", "", "a table's name is missing after `for`", _FOR_HINT, ""),
    CommonError(r"^\w+ +\w+ +for +\w+ *", r"\.|in\b", "`for` takes only the name of a table", _FOR_HINT, ""),
    CommonError(r"^\w+ +\w+ +for +\w+ *", "", "expected `:` or `{` after the table", _FOR_HINT, ""),
    CommonError(r"^\w+ +\w+ *:[^=]* ", r"for\b", "`for` follows the name", _FOR_HINT, ""),
    CommonError(r"^for +\w+ *", "", "`for` follows the name of a site or component", _FOR_HINT, ""),
    CommonError(r"(?P<mark>\*)", r"\*", "{} is not an operator", "write a power with `^`, as in `flow^2`"),
    CommonError(
        r"(?P<mark>\.\w+ *[-+])", "=", "only an effect can be charged", "write its bare name: `cost += …`", ""
    ),
    CommonError("^m..imize *", ":", "`minimize` and `maximize` take no `:`", "write `minimize cost`", ""),
    CommonError(r"^m..imize\(.*", "$", "a space is missing before the `(`", "write `minimize cost`", ""),
    CommonError(
        r"^(?:scenario|site|period) +\w+ *: *", r"\{", "this declaration takes no `:`", "remove it", ""
    ),
    CommonError(
        "^exclusive .*", "$", "`exclusive` needs two flows or more", f"write `{FORMS['exclusive']}`", ""
    ),
    CommonError(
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
    CommonError(
        "(?P<mark>[*/])", "=", "{} is not an operator", "a charge adds with `+=` or takes away with `-=`"
    ),
    CommonError("", "&", "{} is not an operator", "write `and`"),
    CommonError("", r"\|", "{} is not an operator", "write `or`, or `abs(x)` for an absolute value"),
    CommonError("", r"\\", "a backslash does not continue a line", "put the whole expression in `( )`"),
    CommonError("^ *", "%|--|!", "a statement cannot start with {}", "a comment starts with `#`", ""),
    CommonError(rf"^(?:param +)?{_NAME} *", ":=?", "expected `=`, but found {}", "write `name = value`", ""),
    CommonError(rf"^{_NAME} +", r'[0-9"]', "an `=` is missing before {}", "write `name = value`", ""),
    CommonError(
        rf"^param +{_NAME} *", r"[\[(] *[^\W\d]", "a unit follows `in`", "write `param load in kW = …`", ""
    ),
    CommonError(rf"^param +{_NAME}(?: +in +\S+)? +", r"[-0-9\[]", "an `=` is missing before {}", None, ""),
    CommonError(
        r'^(?:data +\w+ *= *(?:[\w.]+ *)?|import(?: [^"]*)?)',
        '[^"]|$',
        "this text needs double quotes",
        'write it as `"…"`',
    ),
    CommonError(r"[-+*/=(,\[] *|^", "[€$£¥] *[0-9]", "a unit follows its number", "write `5 EUR`, not `€5`"),
    CommonError(r"[-+*/=(,\[] *", "[€$£¥%°]", "a unit needs a number just before it", UNIT_HINT),
    CommonError(r"\^-?[0-9]+", r"\.[0-9]", "a unit takes only a whole power", None),
    CommonError(
        r"\[ *",
        r"[\w:-]",
        "only a column's header in double quotes, or a table's cell, can stand here",
        'write `day["price"]`; a value stands for all steps, so it takes no index',
        "[",
    ),
    CommonError(
        r"\w\. *", '["0-9]', "a column with such a header is written in brackets", 'write `day["any header"]`'
    ),
    CommonError(
        r"\w\.\w+", r"\(", "a column with such a header is written in brackets", 'write `day["G(i)"]`'
    ),
    CommonError(
        "= *", r"\{", "a value cannot start with `{`", "a list is written `[1, 2]`, and a block takes no `=`"
    ),
    CommonError(
        "", ";", "values are separated by `,`, not by `;`", "write `[0.5, 1.5]`, with decimal points", "["
    ),
    CommonError(
        "", ";", "arguments are separated by `,`, not by `;`", "write `min(0.5, x)`, with decimal points", "("
    ),
    CommonError(r"[\[(,] *", ",", "a value is missing before this `,`", None),
    CommonError(
        "", rf", *{_NEW_STATEMENT}", "statements are separated by `;` or a line end, not by `,`", None, ""
    ),
    CommonError(r"=.*[\w%)\]\"] +", _NEW_STATEMENT, "a `;` or a line end is missing before {}", None, ""),
    CommonError(r"[\w%)\]\"] +", "[0-9.]", "a `,` is missing before {}", None, "["),
    CommonError(
        r"[\w%)\]] *", "=(?!=)", "`=` cannot stand inside an expression", "compare two values with `==`", "("
    ),
    CommonError(
        "^m..imize .*", r"and\b", "objectives are separated by `,`", "write `minimize cost, co2`", ""
    ),
    CommonError(
        "",
        r"(?:and|or)\b",
        "{} cannot join relations",
        "write two statements, or a chain: `low <= x <= high`",
        "",
    ),
    CommonError(
        r"^(?:minimize|maximize|exclusive) +[\w.]+ +",
        _NAME,
        "a `,` or an operator is missing before {}",
        None,
        "",
    ),
    CommonError("=.* (?P<mark>in) +", _NAME, *_LATE_IN),
    CommonError("=.* ", r"in\b", *_LATE_IN),
    CommonError(_UNIT, r"per\b", "a unit holds no spaces", "write `/` for `per`, as in `EUR/kWh`"),
    CommonError(
        _UNIT,
        _NAME,
        "an operator is missing before {}",
        "write `*` to multiply; a unit holds no spaces (`kWh`, not `kW h`)",
    ),
    CommonError(
        r"[-+*/=(,].*[\w)] *",
        f"{_NAME}|[%€]",
        "an operator is missing before {}",
        "write `*` to multiply; a unit can only follow a number, as in `x * 1 kW`",
    ),
    CommonError(r"(?:[0-9%)]|\w ) *", r"\(", "an operator is missing before {}", "write `*` to multiply"),
)
