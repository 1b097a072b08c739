"""Notes the runs that the horizon's end cuts below their `min_up`."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from hubdsl.diagnostics import Diagnostic, note
from hubdsl.model.hub import INSTANT
from hubdsl.model.schedule import Schedule
from hubdsl.model.units import HOUR


def cut_runs(schedule: Schedule) -> Iterator[Diagnostic]:
    """One note a component, about its shortest last run in any scenario and period."""
    hub = schedule.hub
    for component in hub.components.values():
        if not (commitment := component.commitment) or not commitment.min_up:
            continue
        is_on = schedule.by_step(component["on"]) > 0.5
        steps_on = np.logical_and.accumulate(is_on[:, ::-1], axis=1).sum(axis=1)
        hours = hub.step_starts[-1] - hub.step_starts[hub.horizon.steps - steps_on]
        if commitment.initially_on:
            hours = np.where(steps_on == hub.horizon.steps, hours + commitment.since, hours)
        cut = np.flatnonzero((steps_on > 0) & (hours < commitment.min_up - INSTANT))
        if not len(cut):
            continue
        case = int(cut[np.argmin(hours[cut])])
        message = (
            f"the horizon's end cuts the last run of `{component.name}` to {HOUR.show(hours[case])}, "
            f"below its `min_up` of {HOUR.show(commitment.min_up)}"
        )
        if hub.cases.count > 1:
            message += f", in {hub.cases.label(case)}"
            message += f" (it is cut in {len(cut)} of {hub.cases.count} cases)" * (len(cut) > 1)
        hint = "the rest of the run is not counted"
        if (latest := hub.step_starts[-1] - commitment.min_up) >= 0:
            rounded_up = math.ceil((latest - INSTANT) * 1e4) / 1e4  # so that the last whole run stays allowed
            hint += f"; to forbid so late a start, add `start <= (elapsed <= {rounded_up:.12g} h)`"
        yield note(message, component.place("min_up"), hint)
