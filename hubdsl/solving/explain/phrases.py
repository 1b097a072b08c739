"""Amounts, steps and lists as a sentence has them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np

from hubdsl.arrays import Ints
from hubdsl.data.calendar.horizon import Horizon
from hubdsl.diagnostics import listing
from hubdsl.model.grouping import Grouping
from hubdsl.model.hub import Hub
from hubdsl.model.units import Unit

_MOST_RANGES = 3
_MOST_NAMES = 6


def figure(value: float) -> str:
    """Six digits, with no exponent."""
    return np.format_float_positional(value + 0.0, precision=6, fractional=False, trim="-")


def amount(value: float, unit: Unit) -> str:
    """`value` is in that unit."""
    return f"{figure(value)} {unit.text}".rstrip()


def joined(parts: Sequence[str], last: str = "and") -> str:
    return f" {last} ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))


def names(words: Iterable[str], last: str = "and") -> str:
    distinct = list(dict.fromkeys(filter(None, words)))
    if len(distinct) <= _MOST_NAMES:
        return listing(distinct, last)
    return joined([*(f"`{word}`" for word in distinct[:_MOST_NAMES]), f"{len(distinct) - _MOST_NAMES} more"])


def steps_text(horizon: Horizon, steps: Ints, *, dated: bool = True) -> str:
    """`step 2 to step 4 and step 9`, with their dates; or, without, `steps 2–4 and 9`."""
    steps = np.unique(steps)
    runs = np.split(steps, np.flatnonzero(np.diff(steps) > 1) + 1)
    if dated and len(steps) == 2:
        return joined([horizon.label(step) for step in steps.tolist()])
    ends = [sorted({int(run[0]), int(run[-1])}) for run in runs[:_MOST_RANGES]]
    if dated:
        parts = [" to ".join(map(horizon.label, pair)) for pair in ends]
    else:
        parts = ["–".join(str(step + 1) for step in pair) for pair in ends]
    if rest := sum(map(len, runs[_MOST_RANGES:])):
        parts.append(f"{rest} more steps up to {horizon.label(int(steps[-1])) if dated else steps[-1] + 1}")
    return ("" if dated else "steps " if len(steps) > 1 else "step ") + joined(parts)


def groups_text(groups: Grouping, steps: Ints) -> str:
    """The groups of these steps, such as `January 2025 and February 2025`."""
    labels = [groups.label(step) for step in groups.firsts[np.unique(groups.number[steps])]]
    rest = len(labels) - _MOST_RANGES
    return joined([*labels[:_MOST_RANGES], f"{rest} more"] if rest > 0 else labels)


def case_text(hub: Hub, case: int) -> str:
    """` in scenario `cold``, or nothing."""
    label = hub.cases.label(case) if case >= 0 else ""
    return f" in {label}" if label else ""


def other_cases_text(hub: Hub, cases: Ints, told: int) -> str:
    others = [case for case in np.unique(cases).tolist() if case != told and case >= 0]
    if len(others) > _MOST_RANGES:
        return f"; also in {len(others)} other {'cases' if hub.cases.periods else 'scenarios'}"
    return "; also in " + " and in ".join(map(hub.cases.label, others)) if others else ""
