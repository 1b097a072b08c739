"""The compromise on a front."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Literal

import numpy as np

from hubdsl.arrays import Floats
from hubdsl.diagnostics import OutOfMemoryError, UsageError, did_you_mean, error, listing
from hubdsl.studies.records import Front

RULES = ("fuzzy", "ideal")
_SIGNS = {"minimize": 1.0, "maximize": -1.0}
_TIE = 1e-9


def require_one_of(word: Any, known: Sequence[str], what: str) -> None:
    if not (isinstance(word, str) and word in known):
        hint = did_you_mean(str(word), known) or f"choose {listing(known, 'or')}"
        raise UsageError(error(f"unknown {what} `{word}`", None, hint))


@OutOfMemoryError.guard()
def choose(
    front: Front | Sequence[Sequence[float]],
    rule: Literal["fuzzy", "ideal"] = "fuzzy",
    *,
    senses: Sequence[str] | None = None,
) -> int:
    """The index of the compromise among rows of objective values.

    Each objective is graded from 0 at its worst on the front to 1 at its best. `fuzzy` takes the point whose
    lowest grade is highest, `ideal` the one nearest to grade 1 in all. Plain rows are minimised, unless
    `senses` has "minimize" or "maximize" for each objective.
    """
    require_one_of(rule, RULES, "compromise")
    if isinstance(front, Front):
        senses, front = senses or front.senses, front.front
    rows = _table(front)
    values = rows * _signs(senses, rows.shape[1])
    best, spans = values.min(axis=0), np.ptp(values, axis=0)
    varies = spans > 1e-11 * np.abs(values).max(axis=0)
    regrets = np.where(varies, (values - best) / np.where(varies, spans, 1.0), 0.0)
    worst, distance = regrets.max(axis=1), np.linalg.norm(regrets, axis=1)
    # Each rule settles the other's ties, so a dominated row is never chosen.
    is_left = np.ones(len(rows), dtype=bool)
    for score in (worst, distance) if rule == "fuzzy" else (distance, worst):
        is_left &= score <= score[is_left].min() + _TIE
    return int(np.argmax(is_left))


def _table(front: Any) -> Floats:
    try:
        rows = np.array(front, dtype=float)
    except (TypeError, ValueError, OverflowError):
        rows = np.empty(0)
    if rows.ndim != 2 or not rows.size or not np.isfinite(rows).all():
        hint = "give one row of finite numbers a point, such as [[2, 4], [4, 2], [6, 0]]"
        raise UsageError(error("this is not a front", None, hint))
    return rows


def _signs(senses: Sequence[str] | None, count: int) -> Floats:
    if senses is None:
        return np.ones(count)
    if not isinstance(senses, list | tuple) or len(senses) != count:
        raise UsageError(error(f"`senses` needs one word for each of the {count} objectives"))
    for sense in senses:
        require_one_of(sense, tuple(_SIGNS), "sense")
    return np.array([_SIGNS[sense] for sense in senses])
