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
        before = -commitment.since if commitment.initially_on else -np.inf
        starts = np.where(schedule.by_step(component["start"]) > 0.5, hub.step_starts[:-1], before)
        hours = hub.step_starts[-1] - starts.max(axis=1)
        cut = np.flatnonzero(hours < commitment.min_up - INSTANT)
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
            latest += hub.horizon.lead or 0.0
            rounded_up = math.ceil((latest - INSTANT) * 1e4) / 1e4  # so that the last whole run stays allowed
            most = "" if commitment.units == 1 else f"{commitment.units} * "
            hint += f"; to forbid so late a start, add `start <= {most}(elapsed <= {rounded_up:.12g} h)`"
        yield note(message, component.place("min_up"), hint)
