"""Column names: the units in them, and which column a model means."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable

from hubdsl.data.cells.day_columns import has_row_a_day
from hubdsl.data.cells.table import Table, shown
from hubdsl.diagnostics import Diagnostic, ModelError, did_you_mean, error, listing

_MONEY = "EUR|Eur|eur|Euro|USD|GBP|CHF|DKK|SEK|NOK|PLN|CZK|HUF|AUD|CAD|JPY|CNY|INR|[Cc]t|[Cc]ent|[€$£¥]"
_ENERGY = "[kKMGT]?(?:W|W[hH][rR]?|Wp|J|VA|var)(?:_?(?:el|th|e))?|[kmg]wh?|(?:MM|k)?Btu|therm"
_OTHER = r"[kM]?t|k?g|[kcm]?m|Nm|[hk]?Pa|m?bar|s|min|h|d|a|[lL]|lx|lux|cd|[KVAp%]|Hz"
_OTHER += r"|[°º] ?[CF]?|[℃CF]|deg(?:rees?)?"
_ATOM = rf"(?:{_MONEY}|{_ENERGY}|{_OTHER})(?:\^?(?:-1|-?[23])|[²³])?(?:_?CO2e?)?"
_UNIT = re.compile(rf"{_ATOM}(?: ?[/*· ] ?{_ATOM}){{0,4}}")
_BRACKETS = re.compile(r"\[([^\[\]]{0,40})\]|\(([^()]{0,40})\)")
_SUFFIX = re.compile(
    rf"(?:^|[_ ,/]+(?:in )?)((?:(?:{_MONEY}|k?g|t)(?:_per_|_|/| per ))?"
    rf"(?:{_ENERGY})(?:(?:_per_|_|/)(?:m[2²]|kWp?|h))?)$"
)
# Gas and steam are traded in multiples whose prefixes are read in several ways; a model must be told of them.
_BULK = r"(?:(?:MM|mm|[hkMG])(?:N?m|ft)(?:\^?3|³)|(?i:(?:k|mm?|b)s?c[fm]|mm?(?:lbs?|btu|therms?|gal)))"
_BULK_UNIT = re.compile(rf"(?:^|[_ ,(]+)((?:{_ATOM}(?:_per_|/))?{_BULK}(?:(?:_per_|/){_ATOM})?)\)?$")
_WORDY_UNIT = re.compile(rf"\((?:[\w ]* )?(?:in|en|em) (?:({_UNIT.pattern})|kilowatt[- ]?hours)\)")
_CELSIUS = re.compile(r"(?:deg(?:rees?)?\.? ?|[°º] ?)?(?:C|Celsius)|℃")
# What a symbol depends on is no unit: `G(h)`, `P (t)`, `load(t)`. `CO2(t)` is in tonnes.
_ARGUMENT = re.compile(r"(?<![^\W_])(?:[A-Za-z]{1,2}\([adhlmps]\)|[A-Za-z] \(t\))|(?<=[^\W\d])\(t\)")
_AMOUNT = re.compile(
    r"(?i:[kMG]?(?:Wh|J|varh|VAh))(?:_?(?:el|th))?(?:/m\^?[2²])?"
    r"|N?m\^?[3³]|ft\^?3|therm|(?:MM|k)?Btu"
)
VALUE_NAME = re.compile(r"value|valeur|valore?|wert|waarde|volume|quantity", re.I)
END_PHRASE = re.compile(
    r"end[ _]of[ _](?:the |each )?(?:\w+[ -]){0,2}(?:period|interval|hour|time ?step)"
    r"|(?:period|interval|hour)[ _-]?end(?:ing)?\b|(?:intervall|perioden)-?ende"
    r"|ende (?:des|der) \w*(?:intervall|periode|viertelstunde)"
    r"|fin d[eu] (?:l.)? ?(?:pas|p[eé]riode|intervalle)"
    r"|fi(?:m|nal) d[eo]l? (?:intervalo|per[ií]odo)",
    re.I,
)


def is_amount(unit: str | None) -> bool:
    """Whether the unit is one of energy or volume, which a meter counts."""
    return bool(_AMOUNT.fullmatch(unit or ""))


def is_unit(text: str) -> bool:
    return len(text) < 40 and bool(_UNIT.fullmatch(text) or _CELSIUS.fullmatch(text))


def unit_of_cell(text: str) -> str | None:
    """The unit in a cell that holds nothing else, with or without brackets."""
    text = text.strip()
    bare = text[1:-1].strip() if _BRACKETS.fullmatch(text) else text
    if _CELSIUS.fullmatch(bare):
        return "°C"
    return (
        shown(bare) if is_unit(bare) or (text.startswith("[") and bare.strip("-") and bare != text) else None
    )


def _plain_brackets(header: str) -> str:
    """`(en kW)` and `(Real energy in kilowatt-hours)` as `(kW)` and `(kWh)`."""
    return _WORDY_UNIT.sub(lambda found: f"({found[1] or 'kWh'})", header)


def unit_of_header(header: str) -> str | None:
    header = _ARGUMENT.sub("", _plain_brackets(header[-200:]))
    bracketed = [unit for found in _BRACKETS.finditer(header) if (unit := unit_of_cell(found[0]))]
    if bracketed:
        return next((unit for unit in reversed(bracketed) if is_unit(unit)), bracketed[-1])
    if suffix := _BULK_UNIT.search(header) or _SUFFIX.search(header):
        return re.sub(r"_per_| per |_(?!el|th|e$)", "/", suffix[1])
    _, found_in, rest = header.rpartition(" in ")
    return unit_of_cell(rest) if found_in and len(rest) > 1 else None


def folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).replace("\u200b", "").casefold().split())


def _squeezed(name: str) -> str:
    return re.sub(r"[\s_]+", "", folded(name))


def _without_unit(name: str) -> str:
    name = _plain_brackets(name)
    return _squeezed(_BRACKETS.sub(lambda found: "" if unit_of_cell(found[0]) else found[0], name))


def _before_unit(name: str) -> str:
    starts = [found.start() for found in _BRACKETS.finditer(name) if unit_of_cell(found[0])]
    return _squeezed(name[: min(starts, default=len(name))])


def _as_identifier(name: str) -> str:
    return re.sub(r"(?<=\w)-(?=\w)", "", _before_unit(name))


# Ever looser. Only the header loses its unit: `price [ct/kWh]` never finds `price [EUR/MWh]`.
_LIKENESSES: tuple[tuple[Callable[[str], str], Callable[[str], str]], ...] = (
    (str, str),
    (str.strip, str),
    (folded, folded),
    (_squeezed, _squeezed),
    (_squeezed, _without_unit),
    (_squeezed, _before_unit),
    (_squeezed, _as_identifier),
)


def find_column(table: Table, wanted: str, *, suggests: bool = True) -> int:
    """By its header, else by another line of its header, else as `column_6` by its place in the file."""
    for by_alias in (False, True):
        for level, (of_wanted, _) in enumerate(_LIKENESSES):
            matches = _index(table, level, by_alias).get(of_wanted(wanted), [])
            if len(matches) == 1:
                return matches[0]
            if matches:
                raise ModelError(_several(table, wanted, matches))
    places = list(table.across.kept if table.across else range(len(table.headers)))
    if (found := re.fullmatch(r"column([0-9]{1,9})", _squeezed(wanted))) and int(found[1]) - 1 in places:
        return places.index(int(found[1]) - 1)
    hint = _suggestion(table, wanted) if suggests else None
    raise ModelError(
        error(f"{table.name} has no column `{shown(wanted, 100)}`", hint=hint), *table.diagnostics
    )


def name_for(table: Table, column: int) -> str:
    """What a model writes between quotes to get this column."""
    header = table.headers[column]
    is_writable = header.isprintable() and '"' not in header and 0 < len(header) <= 200
    is_own = _index(table, 0, False)[header] == [column]
    return header if is_writable and is_own else f"column_{table.file_column(0, column) + 1}"


def _index(table: Table, level: int, by_alias: bool) -> dict[str, list[int]]:
    def build() -> dict[str, list[int]]:
        index: dict[str, list[int]] = {}
        for column, names in enumerate(table.aliases if by_alias else zip(table.headers)):
            for key in set(map(_LIKENESSES[level][1], names)):
                index.setdefault(key, []).append(column)
        return index

    return table.remembered(("headers", level, by_alias), build)


def _several(table: Table, wanted: str, matches: list[int]) -> Diagnostic:
    names = [name_for(table, column) for column in matches[:8]]
    how = "write the header in full" if names[0] == table.headers[matches[0]] else "name it by its place"
    message = f"{len(matches)} columns of {table.name} answer to `{shown(wanted)}`"
    return Diagnostic(
        "error", message, table.line_labels(table.header_line), f"{how}: {listing(names, 'or')}"
    )


def _suggestion(table: Table, wanted: str) -> str:
    names = [shown(header, 100) for header in table.headers[:2000]]
    begun = [name for name in names if wanted.strip() and _squeezed(name).startswith(_squeezed(wanted))]
    hint = f"did you mean {listing(begun[:4], 'or')}?" if begun else did_you_mean(wanted[:100], names)
    hint = hint or f"it has {listing(names[:12])}" + (
        f", and {len(table.headers) - 12} more" if names[12:] else ""
    )
    above = [line for line, cells in table.titles if folded(wanted) in map(folded, cells)]
    if has_row_a_day(table):
        hint = f'it has a row a day; `across = "{shown(wanted, 100)}"` reads its intervals as one series'
    elif above:
        hint += f"; if {table.line_name(above[-1])} names the columns, say `header = {above[-1]}`"
    elif table.header_line is None and table.headers[0] == "column 1":
        hint += "; no header was found, so name its line with `header = N`"
    elif table.encoding and not table.encoding.startswith("utf") and not wanted.isascii():
        hint += f'; the file was read as {table.encoding}, which `encoding = "..."` changes'
    return hint
