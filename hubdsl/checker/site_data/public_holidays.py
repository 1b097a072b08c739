"""Public holidays, from the holidays package."""

from __future__ import annotations

import functools
import re
import warnings

import attrs
import numpy as np

from hubdsl.checker.site_data.location import Jurisdiction
from hubdsl.checker.values import fail
from hubdsl.diagnostics import Span, did_you_mean, listing
from hubdsl.syntax import tree


@attrs.frozen
class DaysOff:
    days: tuple[int, ...] = ()  # since 1970
    doubts: tuple[str, ...] = ()  # why some may be missing


def jurisdiction_named(country: tree.String, region: tree.String | None) -> Jurisdiction:
    """By code or English name, in any letter case. `"DE-BY"` names both."""
    import holidays
    from holidays.registry import COUNTRIES

    name, part = country.text, region.text if region else None
    if not region and (both := re.fullmatch(r"(\w{2})-(\w+)", name)):
        name, part = both[1], both[2]
    codes = {alias: entry[1] for entry in COUNTRIES.values() for alias in entry}
    code = _code(name, codes, "country", country.span, 'write its ISO code, such as `"DE"` or `"US"`')
    if part is None:
        return Jurisdiction(code)
    calendar = holidays.country_holidays(code)
    regions = {own: own for own in calendar.subdivisions}
    choices = f"it has {listing(regions)}" if regions else "its holidays are the same everywhere"
    regions |= calendar.subdivisions_aliases
    part = part.removeprefix(f"{code}-")
    return Jurisdiction(code, _code(part, regions, f"region of {code}", (region or country).span, choices))


def _code(name: str, codes: dict[str, str], noun: str, span: Span, hint: str) -> str:
    for alias, code in codes.items():
        if alias.replace(" ", "").casefold() == name.replace(" ", "").casefold():
            return code
    # Among codes of two letters, a near one is another place and no correction.
    similar = did_you_mean(name[:60], codes) if len(name) > 3 else None
    fail(f"`{name[:60]}` is not a known {noun}", span, similar or hint)


@functools.lru_cache(maxsize=64)
def days_off(jurisdiction: Jurisdiction, first_year: int, last_year: int) -> DaysOff:
    import holidays

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        calendar = holidays.country_holidays(
            jurisdiction.country, subdiv=jurisdiction.region, years=range(first_year, last_year + 1)
        )
    doubts = [str(each.message) for each in caught if issubclass(each.category, UserWarning)]
    if unknown := set(range(first_year, last_year + 1)) - {day.year for day in calendar}:
        doubts.append(f"none are known for {min(unknown)}")
    days = np.array(sorted(calendar), dtype="datetime64[D]").astype(np.int64)
    return DaysOff(tuple(days.tolist()), tuple(dict.fromkeys(doubts)))
