"""Warns of prefixed units that a trade reads otherwise than the SI does, such as `Mm3` and `mBtu`."""

from __future__ import annotations

import functools
import unicodedata
from collections.abc import Iterator

from hubdsl.diagnostics import Diagnostic, Span, warning
from hubdsl.model.units import (
    EVERYDAY,
    PLAIN,
    Unit,
    UnknownUnit,
    parse_unit,
    prefix_and_stem,
    refused_spelling,
    split_exponent,
)

_SYMBOLS = {
    "metre": "m",
    "foot": "ft",
    "pound": "lb",
    "british_thermal_unit": "Btu",
    "therm": "therm",
    "normal_cubic_metre": "Nm3",
    "toe": "toe",
    "tonne": "t",
    "hectare": "ha",
    "joule": "J",
    "calorie": "cal",
    "watt": "W",
    "watt_hour": "Wh",
    "pascal": "Pa",
}
_WITH_ROMAN_THOUSAND = ("ft", "lb", "Btu", "therm", "Nm3")  # M is a thousand to some, a million to others
_READ_ONE_WAY = {"km2", "hm2", "dm2", "cm2", "mm2", "µm2", "nm2", "dm3", "cm3", "µm3"}
_PREFIXES = {
    "nano": ("n", "1e-9"),
    "micro": ("µ", "1e-6"),
    "milli": ("m", "1e6"),  # as a trade counts it
    "centi": ("c", "100"),
    "deci": ("d", "10"),
    "hecto": ("h", "100"),
    "kilo": ("k", "1000"),
    "mega": ("M", "1e6"),
    "giga": ("G", "1e9"),
    "tera": ("T", "1e12"),
    "peta": ("P", "1e15"),
    "exa": ("E", "1e18"),
}
_ABBREVIATIONS = {"nm3": "`Nm3` for a normal cubic metre", "cft": "`ft3` for a cubic foot"}
# Unlike `1e6 m3`, these can stand after `in` and `/`.
_EQUIVALENTS = {"1000 m3": "Ml", "1e6 m3": "Gl", "1e9 m3": "Tl", "1e6 m2": "km2", "1e6 Btu": "MMBtu"}


def lint_unit(text: str, span: Span) -> Iterator[Diagnostic]:
    for part in _parts(text):
        if ambiguity := _ambiguity(part):
            reading, advice = ambiguity
            yield warning(f"`{part}` is read in strict SI, as {reading}", span, advice)


def lint_header(header_unit: str | None, unit: Unit, span: Span) -> Diagnostic | None:
    """A header's unit converts nothing, and one of these cannot be compared with the `unit` after `in`."""
    for part in _parts(header_unit or ""):
        ambiguity = _ambiguity(part)
        if part not in _parts(unit.text) and (
            advice := ambiguity[1] if ambiguity else refused_spelling(part)
        ):
            message = (
                f"the column's header says {header_unit}, and `{part}` is read in several ways; "
                f"its numbers are read as {unit.text}"
            )
            return warning(message, span, f"instead of `in`, multiply the column by what is meant: {advice}")
    return None


def _parts(text: str) -> list[str]:
    return [part for part in unicodedata.normalize("NFKC", text).replace(" ", "").split("/") if part]


@functools.lru_cache(maxsize=4096)
def _ambiguity(part: str) -> tuple[str, str] | None:
    """For an ambiguous unit: how it is read, and what to write instead."""
    name, exponent = split_exponent(part)
    try:
        if name in EVERYDAY or (unit := parse_unit(name)).dimension.is_money or unit.dimension == PLAIN:
            return None
        prefix, stem = prefix_and_stem(name)
    except UnknownUnit:
        return None
    if not prefix or stem not in _SYMBOLS:
        return None
    (letter, count), symbol, power = _PREFIXES[prefix], _SYMBOLS[stem], abs(exponent)
    is_power = symbol in ("m", "ft") and power in (2, 3)
    base = f"{symbol}{power}" if is_power else symbol
    is_roman = letter in "Mm" and symbol in _WITH_ROMAN_THOUSAND
    is_ambiguous = (
        (is_power and letter + base not in _READ_ONE_WAY)
        or is_roman
        or (letter == "m" and symbol != "m")
        or letter + base in ("cft", "dtherm")
    )
    if not is_ambiguous:
        return None
    size = (unit.factor / parse_unit(symbol).factor) ** (power if is_power else 1)
    reading = f"{size:g}".replace("e+0", "e").replace("e+", "e").replace("e-0", "e-") + f" {base}"
    if letter + base in _ABBREVIATIONS:
        return reading, f"write {_ABBREVIATIONS[letter + base]}"
    counts = ["1000", "1e6"] if is_roman or letter + base == "Mm3" else [count]
    meant = dict.fromkeys([*(f"{count} {base}" for count in counts), reading])
    choices = (
        f"`{amount}`" + (f" (`{same}`)" if (same := _EQUIVALENTS.get(amount)) else "") for amount in meant
    )
    return reading, f"the trade may mean another amount, so write {' or '.join(choices)}"
