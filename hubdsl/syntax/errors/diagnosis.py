"""Says in plain words why the parser stopped, by looking at the text on both sides of that place."""

from __future__ import annotations

import re
import unicodedata

import attrs

from hubdsl.diagnostics import Diagnostic, Span, did_you_mean, error
from hubdsl.syntax.characters import describe
from hubdsl.syntax.errors.common_errors import (
    COMMON_ERRORS,
    COMMON_TIME_ERRORS,
    FORMS,
    GOALS,
    KINDS,
    UNIT_HINT,
)
from hubdsl.syntax.errors.stop import FIRST_WORDS, Stop

_TERMINALS = {
    "NAME": "a name",
    "UNIT": "a unit",
    "NUMBER": "a number",
    "DATE": "a date",
    "STRING": "a text in double quotes",
    "_IN": "`in` and a unit",
    "_STEPS": "`steps`",
    "_STEP": "`step`",
    "_OF": "`of`",
    "_FROM": "`from`",
    "_TO": "`to`",
    "COLON": "`:`",
    "EQUALS": "`=`",
    "LSQB": "`[`",
    "RSQB": "`]`",
    "RPAR": "`)`",
    "LBRACE": "`{`",
}
_OTHER_WORDS = {
    "bus": "carrier",
    "const": "param",
    "constant": "param",
    "horizon": "time",
    "include": "import",
    "let": "param",
    "max": "maximize",
    "min": "minimize",
    "parameter": "param",
    "var": "param",
}


def explain(stop: Stop) -> Diagnostic:
    if re.match(r"for +\w+ +in\b|\w+ +\w+(?: *:[^={]*)? +for\b", stop.text) and (said := _common_error(stop)):
        return said
    for check in (
        _character,
        _bracket,
        _keyword,
        _number,
        _time,
        _header,
        _ports,
        _unit,
        _common_error,
        _unfinished,
    ):
        if diagnostic := check(stop):
            return diagnostic
    return _unexpected(stop)


def _character(stop: Stop) -> Diagnostic | None:
    character, place = stop.after[:1], stop.span(stop.at, stop.at + 1)
    if character in '"“”„«»' and character and not re.match('" *"', stop.after):
        return error("this text is never closed", place, 'end it with `"` on the same line')
    if character and character in "'`‘’‚´" and not re.match(r"\d.\d{3}", stop.text[max(0, stop.at - 1) :]):
        message = f"a text needs double quotes, not {describe(character)}"
        return error(message, place, 'write it as `"day.csv"`')
    if stop.after.startswith(("//", "/*")) or re.match(r"/[/*]", stop.text[max(0, stop.at - 1) :]):
        start = stop.at if stop.after.startswith(("//", "/*")) else stop.at - 1
        place = stop.span(start, start + 2)
        return error(f"`{place.text}` does not start a comment", place, "a comment starts with `#`")
    if not character or character.isalpha() or character in "≤≥≠→↔€£¥°℃’" or " " <= character <= "~":
        return None
    plain = unicodedata.normalize("NFKC", character)
    hint: str | None
    if character in "–—":
        hint = "for a minus sign write ` - `; for a range write `low <= x <= high`"
    elif character == "·":
        hint = "for a product write `*`, and for a decimal point `.`"
    elif character in "²³":
        hint = f"write `^{plain}`"
    elif plain.isascii() and plain.isprintable():
        hint = f"write `{plain}`"
    elif character == "\ufffd":
        hint = "a character was lost when the file was saved; type it again and save as UTF-8"
    else:
        hint = None if character.isprintable() else "it may not show in an editor; type this part again"
    return error(f"the character {describe(character)} cannot stand here", place, hint)


def _bracket(stop: Stop) -> Diagnostic | None:
    at = stop.opener if stop.bracket + stop.after[:1] in ("(]", "[)") else stop.unclosed
    if at is not None and at < stop.at:
        opener, place = stop.text[at], stop.span(at, at + 1)
        closer = ")" if opener == "(" else "]"
        problem = error(f"this `{opener}` is never closed", place, f"add the missing `{closer}`")
        return problem.also(stop.found, f"not `{closer}`") if stop.after.startswith((")", "]")) else problem
    if stop.after.startswith((")", "]")) and not stop.bracket:
        return error(f"this `{stop.after[0]}` closes nothing", stop.found, "remove it, or add its opening")
    return None


def _keyword(stop: Stop) -> Diagnostic | None:
    """A first word that is close to a keyword, where a name follows it as in a declaration."""
    match = FIRST_WORDS.match(stop.text)
    if not stop.is_statement or not match or not match[2] or match[1] in FORMS:
        return None
    word = match[1]
    if word in _OTHER_WORDS:
        hint: str | None = f"did you mean `{_OTHER_WORDS[word]}`?"
    else:
        hint = did_you_mean(word, (keyword for keyword in FORMS if _may_follow(keyword, stop.text)))
    return error(f"unknown keyword `{word}`", stop.span(*match.span(1)), hint) if hint else None


def _may_follow(keyword: str, text: str) -> bool:
    """`rating 5 kW` lacks its `=`: only a few keywords come before a number."""
    if re.match(r"\w+\s+[0-9(]", text):
        return keyword in GOALS or (keyword == "time" and "step" in text)
    return ":" not in text or keyword in (*KINDS, "constraint", "template", "time", "data", "import")


def _number(stop: Stop) -> Diagnostic | None:
    """A number that is written as on paper: `0,85`, `1,000`, `1 000`, `1.000.000`."""
    digits = re.search(r"(?<![\w.^])([0-9][0-9.]*)$", stop.before[-60:])
    if digits is None or re.search(r"(-\d\d-|\d:)\d\d$", stop.before[-6:]):
        return None
    start = len(stop.before) - len(digits[1])
    grouped = r"[0-9]{1,3}([ ,.'’_][0-9]{3})+([.,][0-9]+)?(?![0-9])"
    match = re.compile(rf"{grouped}|[0-9]+,[0-9]+|[0-9]+(_[0-9]+)+").match(stop.text, start)
    if match is None or match.end() <= stop.at:
        return None
    written, place = match[0], stop.span(*match.span())
    if re.fullmatch(r"[1-9][0-9]{0,2},[0-9]{3}", written):
        hint = f"write `{written.replace(',', '')}`, or `{written.replace(',', '.')}` if the comma is decimal"
        return error("a number takes neither a thousands separator nor a decimal comma", place, hint)
    if re.fullmatch("[0-9]+,[0-9]+", written):
        return error(
            "a number takes a decimal point, not a decimal comma",
            place,
            f"write `{written.replace(',', '.')}`",
        )
    marks = re.findall("[^0-9]", written)
    whole, _, fraction = written.rpartition(marks[-1]) if marks[-1] != marks[0] else (written, "", "")
    plain = re.sub("[^0-9]", "", whole) + (f".{fraction}" if fraction else "")
    hint = f"write `{plain}`" + (", or put `,` between two values" if stop.bracket else "")
    return error("a number takes no thousands separator", place, hint)


def _time(stop: Stop) -> Diagnostic | None:
    if stop.keyword != "time":
        return None
    rest = stop.span(stop.at, stop.at + len(next(iter(stop.after.split()), "")))
    if "DATE" in stop.expected and stop.after:
        return error(
            "this is not a date", rest, "write year, month and day: `2024-01-31` or `2024-01-31 06:00`"
        )
    if re.search(r":\d\d$", stop.text[: stop.at]) and stop.after.startswith((":", "Z", "+", "-")):
        hint = 'write `HH:MM`, and name the zone at the end of the line: `zone "Europe/Berlin"`'
        return error("a time of day takes no seconds and no offset", rest, hint)
    return None


def _header(stop: Stop) -> Diagnostic | None:
    """The part of a declaration up to its `:` or `=`."""
    keyword = stop.keyword
    if (
        not stop.is_statement
        or keyword in ("time", "import", "ramp", "exclusive", *GOALS)
        or "=" in stop.before
    ):
        return None
    form = FORMS.get(keyword, FORMS["source"])
    hint = f"write it like `{form}`"
    two_words = re.fullmatch(r"(template\s+)?[^\W\d]\w*\s+\w+", stop.before)
    if keyword in FORMS and stop.after[:1].isdigit() and re.fullmatch(r"\w+|[^(]*[,:>]", stop.before):
        return error("a name cannot start with a digit", stop.found, "start it with a letter, as in `unit_2`")
    if re.search(r"\w$", stop.text[: stop.at][-1:]) and re.match(r"[-.][^\W\d]|-\d", stop.after) and keyword:
        return error(f"a name cannot hold `{stop.after[0]}`", stop.found, "join its words with `_`")
    if two_words and re.match(r"\w+\s*(:|in\b)" if keyword != "constraint" else r"\w+\s*:", stop.after):
        several = ", or put `,` between two names" if keyword in ("carrier", "effect") else ""
        return error("a name cannot hold a space", stop.found, f"join its words with `_`{several}")
    nameless = keyword in FORMS and re.search(rf"(^{keyword}|,)\s+in$", stop.before[-40:])
    if nameless or (keyword in KINDS and stop.before == keyword):
        return error(f"a name is missing in this `{keyword}` statement", stop.span(0, len(keyword)), hint)
    takes_colon = keyword in (*KINDS, "constraint") or re.fullmatch(r"[\w\s,.<>-]+\{\}", stop.after)
    if two_words and "COLON" in stop.expected and takes_colon:
        name = stop.span(stop.before.rindex(stop.before.split()[-1]), len(stop.before))
        return error(f"a `:` is missing after `{name.text}`", name, hint)
    return None


def _ports(stop: Stop) -> Diagnostic | None:
    """The carriers of a component."""
    if not stop.is_statement or not re.fullmatch(r"(template\s+)?\w+\s+\w+\s*:[^=]*", stop.before):
        return None
    if "ARROW" in stop.expected and (arrow := re.match(r"=+>|-+\s*>|>+|to\b|<-", stop.after)):
        return error(
            f"`{arrow[0]}` is not the arrow", stop.span(stop.at, stop.at + arrow.end()), "write `->`"
        )
    if stop.keyword in KINDS and "NAME" not in stop.expected:
        hint = f"write it like `{FORMS[stop.keyword]}`"
        if re.match(r"\w+\s*[-+<>]?=", stop.after):
            return error("a component's body stands in `{` and `}`", stop.found, hint)
        return error(f"expected `,`, `->` or `{{` after a carrier, {_instead(stop)}", stop.found, hint)
    return None


def _unit(stop: Stop) -> Diagnostic | None:
    """The unit after `in`."""
    in_unit = re.search(r"\sin(\s+\S+)?$", stop.before[-80:]) and "=" not in stop.before
    if (
        in_unit
        and stop.keyword in FORMS
        and re.match(r"[*/(\[^]|[^\W\d]", stop.after)
        and " in " not in stop.after
    ):
        return error("a unit holds no spaces, brackets or `*`", stop.found, UNIT_HINT)
    return None


def _common_error(stop: Stop) -> Diagnostic | None:
    before = stop.text[: stop.at][-120:]
    bracket = stop.bracket
    for common in COMMON_TIME_ERRORS if stop.keyword == "time" else COMMON_ERRORS:
        left, right = re.search(f"(?:{common.before})$", before), re.match(common.after, stop.after)
        if left and right and common.inside in (None, bracket) and (stop.is_statement or common.inside != ""):
            # A group called `mark` is underlined along with the word that the parser stopped at.
            start = stop.at - len(before) + left.start("mark") if "mark" in left.groupdict() else stop.at
            place = attrs.evolve(stop.found, start=min(stop.head.start + start, stop.found.start))
            return error(common.message.replace("{}", f"`{_short(place)}`"), place, common.hint)
    return None


def _unfinished(stop: Stop) -> Diagnostic | None:
    if stop.after or (stop.keyword in FORMS and not stop.before.endswith(tuple("+-*/^,"))):
        return None
    if not stop.before:
        return error("a value is missing", stop.head, "write a number with its unit, such as `7 ct/kWh`")
    if last := re.search(r"[-+<>=!]?=$|[-+*/^,<>≤≥]$|\b(and|or)$", stop.before[-4:]):
        place = stop.span(len(stop.before) - len(last[0]), len(stop.before))
        what = "a value" if "LPAR" in stop.expected else "a name"
        hint = "a line end ends a statement, except inside `( )` or `[ ]`" if stop.is_statement else None
        return error(f"{what} is missing after `{place.text}`", place, hint)
    if stop.is_statement and "COMPARE" in stop.expected:
        hint = (
            "a statement is a declaration, a relation (`flow <= 5 kW`), a setting or a charge (`cost += …`)"
        )
        if stop.before in ("commit", "shift", "shed", "sample"):
            hint = f"write `{stop.before} {{}}`"
        elif stop.before.startswith(("+", "-")):
            hint = "to go on from the line before, put the whole expression in `( )`"
        return error("this is not a whole statement: it has no `=`, `<=` or `>=`", stop.head, hint)
    return None


def _unexpected(stop: Stop) -> Diagnostic:
    expected, form = stop.expected, FORMS.get(stop.keyword)
    hint = f"write it like `{form}`" if form else None
    if stop.keyword == "time":
        hint = f"{hint}, `time steps [30 min, 3 h]` or `time from 2024-01-01 to 2025-01-01 step 1 h`"
    if not stop.before and stop.is_statement:
        return error(f"a statement cannot start with `{stop.after[0]}`", stop.found)
    if form and stop.before == stop.keyword:
        return error(f"this `{stop.keyword}` statement is not complete", stop.span(0, len(stop.before)), hint)
    if "LPAR" in expected and "NUMBER" in expected:
        wanted = "a value"
    elif "PLUS" in expected and stop.after:
        wanted = "an operator"
    elif "_END" in expected:
        wanted = "the end of the statement"
    elif "COMPARE" in expected:
        wanted = "`=`, `<=` or `>=`"
    else:
        names = [name for terminal, name in _TERMINALS.items() if terminal in expected]
        wanted = " or ".join(names) or "an operator"
    if "COLON" in expected and not form and stop.keyword:
        hint = "a statement that starts with two names declares something; a relation needs an operator there"
        return error(f"unknown keyword `{stop.keyword}`", stop.span(0, len(stop.keyword)), hint)
    return error(f"expected {wanted}, {_instead(stop)}", stop.found, hint)


def _instead(stop: Stop) -> str:
    if not stop.after:
        return "but the statement ends here"
    return "but found `{`" if stop.after == "{}" else f"but found `{_short(stop.found)}`"


def _short(span: Span) -> str:
    text = "".join(c if c.isprintable() else " " for c in span.text[:41])
    return text if len(text) <= 40 else text[:40] + "…"
