"""Time zones as files name them in words: `UT`, `_ept`, `MEZ`, "Pacific Standard Time"."""

from __future__ import annotations

import re

import attrs

from hubdsl.data.calendar.zones import is_zone


@attrs.frozen
class StatedZone:
    name: str | None  # None: that of the horizon
    standard: bool = False  # without its summer time, unless the rows show otherwise
    loose: bool = False  # publishers use the word both with and without summer time


_US = {"eastern": "New_York", "central": "Chicago", "mountain": "Denver", "pacific": "Los_Angeles"}
# The first word in a text counts, and among those that begin there, the first in this table.
_WORDS = {
    r"(?:gmt|utc) ?/ ?bst|bst|uk time|british summer time": StatedZone("Europe/London"),
    r"mez ?/ ?mesz|mesz|ces?t|central european (?:summer )?time": StatedZone("CET"),
    r"mez|mitteleurop\w+ (?:winter|normal)?zeit": StatedZone("CET", standard=True, loose=True),
    r"central european standard time": StatedZone("CET", standard=True),
    r"ees?t|eastern european (?:summer )?time": StatedZone("EET"),
    r"wet|western european (?:summer )?time": StatedZone("WET"),
    r"aest ?/ ?aedt|aedt": StatedZone("Australia/Sydney"),
    r"aest|nem time|australian eastern standard time": StatedZone("UTC+10"),
    r"awst": StatedZone("Australia/Perth"),
    r"nzst ?/ ?nzdt|nzdt|nzpt": StatedZone("Pacific/Auckland"),
    r"nzst": StatedZone("Pacific/Auckland", standard=True, loose=True),
    r"jst": StatedZone("Asia/Tokyo"),
    **{
        rf"{side[0]}st ?/ ?{side[0]}dt|{side[0]}[pd]t|(?<=\()(?:{side[0]}t|{side})(?=\))|us/{side}"
        rf"|{side} (?:prevailing |daylight )?time": StatedZone(f"America/{city}")
        for side, city in _US.items()
    },
    **{f"{side} standard time": StatedZone(f"America/{city}", standard=True) for side, city in _US.items()},
    # CST is China's too.
    **{f"{side[0]}st": StatedZone(f"America/{_US[side]}", loose=True) for side in _US if side != "central"},
    r"lst|local standard time|winterzeit|normalzeit|ohne sommerzeit": StatedZone(None, standard=True),
}
_UNIVERSAL = (
    r"(?:utc|gmt|ut|zulu|weltzeit|universal time(?: coordinated)?(?: \(utc?\))?|greenwich mean time"
    r"|(?<=\()(?:z|tu)(?=\))|(?:date|time|stamp)+utc|utc(?:date|time|stamp)+)"
    r"(?: ?(?P<sign>[-+]) ?(?P<hours>1[0-4]|0?[0-9])(?::?(?P<minutes>[0-5][0-9]))?)?"
    r"(?! ?offset| ?[-+] ?[0-9]|\.[0-9])"
)
_BETWEEN_WORDS = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{3})(?=[A-Z][a-z]{2})|_")  # as in `GMTIntervalEnd`
_PLACE = re.compile(r"\b[A-Z][a-z]+/[A-Z][\w/]+")


def abbreviation_in(header: str) -> str | None:
    """What looks like a zone's short name, such as `IST`. Many stand for several zones."""
    found = re.search(r"[(\[](?!DST)([A-Z]{2,3}T)[)\]]", header)
    return found and found[1]


def zone_in(text: str) -> StatedZone | None:
    """The first zone that a text about time names."""
    text = text.replace("\N{MINUS SIGN}", "-")
    place = _PLACE.search(text)
    spaced = _BETWEEN_WORDS.sub(" ", text[: place.start()] if place else text).lower()
    found = re.search(rf"(?<![a-z])(?:({')|('.join(_WORDS)})|{_UNIVERSAL})(?![a-z0-9])", spaced)
    if place and is_zone(place[0]):
        return StatedZone(place[0])
    if not found:
        return zone_in(text[place.end() :]) if place else None
    for group, zone in enumerate(_WORDS.values(), 1):
        if found[group]:
            return zone
    minutes = f":{found['minutes']}" if found["minutes"] else ""
    return StatedZone(f"UTC{found['sign']}{found['hours']}{minutes}" if found["sign"] else "UTC")
