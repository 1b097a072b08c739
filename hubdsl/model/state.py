"""A controller's state: what one horizon hands to the next, as plain numbers by name."""

from __future__ import annotations

from typing import Literal

import attrs
import numpy as np

from hubdsl.arrays import Floats
from hubdsl.data.calendar.horizon import INSTANT
from hubdsl.model.grouping import Grouping
from hubdsl.model.linear import Linear, Numbers
from hubdsl.model.units import Unit

# No name in a model begins with `@`.
TIME = "@time"  # when the next horizon starts; without dates, in hours
STEPS = "@steps"  # the hours of the steps that the lists are about

State = dict[str, float | str | list[float]]


@attrs.frozen(eq=False)
class Recall:
    """An expression whose past the model needs: its latest values, or what it comes to in the open group."""

    name: str
    linear: Linear
    unit: Unit
    kind: Literal["values", "sum", "peak", "decision"] = "values"
    per: Grouping | None = None
    reach: float = 1.0  # of the values: so many steps or groups, or hours
    by_time: bool = False
    is_ring: bool = False  # without a state, the horizon's end stands for its past
    before: Floats | None = None  # what this horizon was given, oldest first; perhaps by case
    hours_before: Floats | None = None  # the lengths of those, where they are not the state's steps
    over: Grouping | None = None  # the groups inside `per` that it has a number for; only closed ones count


def own_steps(name: str) -> str:
    """The entry with the lengths for one list, where they differ from `STEPS`."""
    return f"{name} {STEPS}"


def steps_covering(hours: Floats, reach: float) -> int:
    """How many of the last of these steps it takes to reach so far back; one more than all if they do not."""
    return int(np.searchsorted(np.cumsum(hours[::-1]), reach - INSTANT)) + 1


def in_unit(numbers: Numbers, unit: Unit) -> Numbers:
    return (numbers - unit.offset) / unit.factor
