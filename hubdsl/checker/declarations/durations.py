"""Settings that are times, and what happens to one that is no whole number of steps."""

from __future__ import annotations

import numpy as np

from hubdsl.checker.declarations.draft import Draft
from hubdsl.checker.declarations.timeline import SHORTEST
from hubdsl.checker.values import Value
from hubdsl.diagnostics import note

_ROUNDING = {
    "min_up": "it is rounded up to whole steps",
    "min_down": "it is rounded up to whole steps",
    "max_up": "it is rounded down to whole steps",
    "delay": "load moves by whole steps, and no farther than this",
    "period": "each step counts in the period in which it starts",
}


def hours_of(draft: Draft, name: str, value: Value | None) -> float | None:
    if value is None or np.isinf(hours := value.number(f"`{name}`")):
        return None
    steps = np.unique(draft.context.horizon.hours)
    if name in _ROUNDING and np.any(np.abs(hours / steps - np.round(hours / steps)) > 1e-9):
        message = f"`{name}` of `{draft.scope.path}` is not a whole number of steps: {_ROUNDING[name]}"
        draft.context.say(note(message, value.span), draft.scope)
    return hours and max(hours, SHORTEST)
