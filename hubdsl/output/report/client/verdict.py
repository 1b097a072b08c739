"""The tiles at the top of a comparison: the best variant, and what the reader must not overlook."""

from __future__ import annotations

import math
from collections.abc import Iterator

from hubdsl.output.numbers import NOISE, duration_text, is_a_year, percent, rounded, years_text
from hubdsl.output.report.client.lineup import Lineup, gain
from hubdsl.output.report.parts import Tile
from hubdsl.studies.comparison import Variant
from hubdsl.text import counted

_DOUBTFUL = 0.02  # of a saving; a smaller doubt is less than that of any price
_MOST_NAMED = 3


def verdict_tiles(lineup: Lineup) -> list[Tile]:
    return [*_best(lineup), *_warnings(lineup)]


def _best(lineup: Lineup) -> Iterator[Tile]:
    comparison, name = lineup.comparison, lineup.favourite
    if name is None or name == comparison.baseline:
        return
    best, result, money = lineup.variants[name], lineup.scenes[name].result, comparison.unit
    if best.npv is None:
        baseline = lineup.variants[comparison.baseline].result
        is_ahead = baseline is None or gain(result) > gain(baseline)
        heading = f"Best by {lineup.label.inside(next(iter(result.objectives)))}"
    else:
        is_ahead, heading = best.npv > 0, "Best by net present value"
    if not is_ahead:
        yield Tile(heading, lineup.title(comparison.baseline), note="no variant improves on it")
        return
    yield Tile(heading, lineup.title(name))
    if best.extra_investment is not None:
        heading = "Investment" if best.extra_investment == best.investment else "Extra investment"
        yield Tile(heading, rounded(best.extra_investment), money, "after grants" * bool(best.grant))
    if best.saving is not None:
        scaled = f"scaled from {duration_text(result._horizon)}" * (not is_a_year(result._horizon))
        note = "; ".join(filter(None, (saving_doubt(best, _DOUBTFUL), scaled)))
        yield Tile("Saving", rounded(best.saving), f"{money} a year", note)
    if best.payback is not None:
        yield Tile("Payback", years_text(best.payback), "years")
    if best.npv is not None:
        note = "" if best.irr is None else f"a return of {percent(best.irr)}"
        yield Tile("Net present value", rounded(best.npv), money, note)


def is_in_doubt(variant: Variant, share: float) -> bool:
    """True if open gaps leave more than this share of the saving uncertain."""
    if variant.saving is None or not variant.saving_range:
        return False
    least, greatest = variant.saving_range
    return greatest - least > max(NOISE, share * abs(variant.saving))


def saving_doubt(variant: Variant, share: float = 0.0) -> str:
    if not (variant.saving_range and is_in_doubt(variant, share)):
        return ""
    least, greatest = variant.saving_range
    if math.isfinite(least) and math.isfinite(greatest):
        return f"between {rounded(least)} and {rounded(greatest)}"
    if math.isfinite(least):
        return f"at least {rounded(least)}"
    return f"at most {rounded(greatest)}" if math.isfinite(greatest) else "not bounded"


def _warnings(lineup: Lineup) -> Iterator[Tile]:
    variants = lineup.variants

    def tile(heading: str, names: list[str], note: str) -> Iterator[Tile]:
        if names:
            words = ", ".join(map(lineup.title, names))
            value = words if len(names) <= _MOST_NAMED else f"{len(names)} variants"
            yield Tile(heading, value, note=note, is_warning=True)

    unsolved = [name for name, variant in variants.items() if variant.result is None]
    yield from tile("Without a solution", unsolved, "the reason is under the comparison")
    doubtful = [n for n, v in variants.items() if v.status == "feasible" or is_in_doubt(v, _DOUBTFUL)]
    yield from tile("Not proven best", doubtful, "the saving is uncertain")
    if warnings := {d.message for r in lineup.results for d in r.diagnostics if d.severity == "warning"}:
        yield Tile("Model", counted(len(warnings), "warning"), note="see under Solver", is_warning=True)
    if not lineup.comparison.complete:
        yield Tile("Study", "unfinished", note="variants are missing, or not proven", is_warning=True)
