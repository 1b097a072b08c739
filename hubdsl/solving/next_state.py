"""From a schedule to the state that it leaves after its first steps."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

import attrs
import numpy as np

from hubdsl.arrays import Floats
from hubdsl.data.calendar.horizon import INSTANT
from hubdsl.diagnostics import UsageError, did_you_mean, error, listing
from hubdsl.model.grouping import Grouping
from hubdsl.model.hub import Hub
from hubdsl.model.parts import Component
from hubdsl.model.schedule import Schedule
from hubdsl.model.state import STEPS, TIME, Recall, State, in_unit, own_steps, steps_covering
from hubdsl.model.units import HOUR
from hubdsl.solving.settings import hours_in

_DIGITS = 12  # beyond them is the noise of converting units
_NOISE = 1e-9  # of the load that was moved
Entry = float | list[float]


def state_after(schedule: Schedule, after: Any, scenario: str | None) -> State:
    hub = schedule.hub
    if hub.cases.periods:
        raise UsageError(error("a plan over investment periods has no one state to go on from"))
    steps, names = _steps_in(hub, after), list(hub.cases.scenarios)
    if scenario is not None and scenario not in names:
        hint = did_you_mean(str(scenario), names) or (f"it has {listing(names[:8])}" if names[1:] else None)
        raise UsageError(error(f"the model has no scenario `{scenario}`", None, hint))
    cases = range(len(names)) if scenario is None else [names.index(scenario)]
    first, *others = (_Executed(schedule, case, steps).entries() for case in cases)
    for other in others:
        for name in (name for name in first | other if not _is_same(first.get(name), other.get(name))):
            hint = f'say which came true, as in `scenario="{names[0]}"`'
            raise UsageError(error(f"`{name}` differs between the scenarios", None, hint))
    return {TIME: _time(hub, steps), **first}


def _steps_in(hub: Hub, after: Any) -> int:
    if after is None:
        return 1
    hours, ends = hours_in(after, "after"), hub.step_starts[1:]
    nearest = int(np.argmin(np.abs(ends - hours)))
    if abs(ends[nearest] - hours) > 10 * INSTANT:
        hint = f"the nearest ends after {HOUR.show(ends[nearest])}"
        raise UsageError(error(f"no step of the horizon ends after {HOUR.show(hours)}", None, hint))
    return nearest + 1


def _time(hub: Hub, steps: int) -> str | float:
    horizon = hub.horizon
    if horizon.edges is None:
        return round(float((horizon.lead or 0.0) + hub.step_starts[steps]), 9)
    return (attrs.evolve(horizon, edges=horizon.edges[[steps, steps]]).stamps() or [])[0]


def _is_same(one: Entry | None, other: Entry | None) -> bool:
    if one is None or other is None or np.shape(one) != np.shape(other):
        return False
    return bool(np.allclose(one, other, rtol=1e-7, atol=1e-9))


def _plain(numbers: Floats, *, is_list: bool) -> Entry:
    short = [float(f"{number:.{_DIGITS}g}") + 0.0 for number in np.ravel(numbers)]
    return short if is_list else short[-1]


@attrs.frozen(eq=False)
class _Executed:
    """One scenario's schedule, up to the end of so many steps."""

    schedule: Schedule
    case: int
    steps: int

    def entries(self) -> dict[str, Entry]:
        hub, found = self.schedule.hub, dict[str, Entry]()
        lengths = dict[str, Floats]()
        for recall in hub.recalls:
            entry = self._values(recall) if recall.kind == "values" else self._so_far(recall)
            # Of one expression's past, the longest that any function needs is kept.
            if entry is not None and (
                recall.name not in found or _length(entry) > _length(found[recall.name])
            ):
                found[recall.name] = entry
                lengths.pop(recall.name, None)
            if entry is not None and recall.by_time and np.size(entry) == np.size(found[recall.name]):
                lengths[recall.name] = self._hours_of(recall, int(np.size(entry)))
        for component in (component for component in hub.components.values() if component.shift):
            found[f"{component.name}.owed"] = self._owed(component)
        if longest := max(map(_length, found.values()), default=0):
            found[STEPS] = self._hours(longest).tolist()
        for name, hours in lengths.items():
            if isinstance(found[name], list) and not np.allclose(hours, self._hours(len(hours)), 0, INSTANT):
                found[own_steps(name)] = _plain(hours, is_list=True)
        for component in (component for component in hub.components.values() if component.commitment):
            found.update((f"{component.name}.{name}", entry) for name, entry in self._commitment(component))
        return found

    def _hours_of(self, recall: Recall, count: int) -> Floats:
        is_own_past = recall.before is None and recall.is_ring
        return self._hours(count, self.schedule.horizon.hours if is_own_past else recall.hours_before)

    def _hours(self, count: int, before: Floats | None = None) -> Floats:
        """Of so many steps up to the cut."""
        hub = self.schedule.hub
        if before is None:
            before = np.ravel((hub.inputs.state or {}).get(STEPS, hub.horizon.hours[0]))
        known = np.append(before, hub.horizon.hours[: self.steps])
        return np.append(np.full(max(count - len(known), 0), known[0]), known[-count:])

    def _closed_groups(self, groups: Grouping) -> int:
        if self.steps < groups.steps:
            return int(groups.number[self.steps])
        return groups.count - bool(groups.hours_beyond)

    def _open_since(self, groups: Grouping) -> int:
        """The first step that no closed group holds."""
        return int(np.append(groups.firsts, groups.steps)[self._closed_groups(groups)])

    def _values(self, recall: Recall) -> Entry | None:
        own, count = self.schedule.by_step(recall.linear)[self.case], self.steps
        if recall.per:
            own, count = own[recall.per.lasts], self._closed_groups(recall.per)
        before = recall.before if recall.before is not None else own if recall.is_ring else np.empty(0)
        before = before[min(self.case, len(before) - 1)] if before.ndim == 2 else before
        values = np.append(before, own[:count])
        if not len(values):
            return None
        needed = recall.reach
        if recall.by_time:
            needed = steps_covering(self._hours_of(recall, len(values)), recall.reach)
        latest = values[-max(math.ceil(needed), 1) :]
        return _plain(in_unit(latest, recall.unit), is_list=needed > 1)

    def _so_far(self, recall: Recall) -> Entry | None:
        assert recall.per
        first = self._open_since(recall.per)
        end = self._open_since(recall.over) if recall.over else self.steps
        values = self.schedule.by_step(recall.linear)[self.case, first:end]
        if first == 0 and recall.before is not None:
            values = np.append(recall.before[-1], values)
        if first == self.steps or not len(values):
            return None
        number = {"sum": values.sum(), "peak": values.max(), "decision": values[-1]}[recall.kind]
        return _plain(in_unit(number, recall.unit), is_list=False)

    def _own(self, component: Component, name: str) -> Floats:
        return self.schedule.by_step(component[name])[self.case, : self.steps]

    def _commitment(self, component: Component) -> Iterator[tuple[str, Entry]]:
        """The unit that has been on or off longest is the next to switch. No `since` is just long enough."""
        assert component.commitment
        commitment, edges = component.commitment, self.schedule.hub.step_starts
        starts, stops = (np.rint(self._own(component, name)).astype(int) for name in ("start", "stop"))
        ages = []
        for is_on, begun, ended, enough in (
            (True, starts, stops, commitment.min_up),
            (False, stops, starts, commitment.min_down),
        ):
            before = np.nan_to_num(commitment.initial_ages(is_on=is_on), posinf=enough)
            ages.append(
                edges[self.steps] - np.append(-before, np.repeat(edges[: self.steps], begun))[ended.sum() :]
            )
        yield "on", float(len(ages[0]))
        if commitment.units:
            yield "since", _plain(np.concatenate(ages), is_list=commitment.units > 1)

    def _owed(self, component: Component) -> Entry:
        """With a `delay` it is listed by the step that it stems from: the oldest is made up for first."""
        assert component.shift
        shift, hours = component.shift, self.schedule.hub.horizon.hours[: self.steps]
        carried, unit = (
            np.array([amount for _, amount in shift.owed]),
            component.variables["up"].unit.times_hour(),
        )
        down, up = (
            np.append(np.maximum(carried * sign, 0.0), self._own(component, name) * hours)
            for name, sign in (("down", 1), ("up", -1))
        )
        owed = down.sum() - up.sum()
        if abs(owed) <= _NOISE * (down.sum() + up.sum()):
            return 0.0
        if shift.period:
            return _plain(owed / unit.factor, is_list=False)
        newest_first = np.minimum(np.cumsum((down if owed > 0 else up)[::-1]), abs(owed))
        count = int(np.searchsorted(newest_first, abs(owed) * (1 - _NOISE))) + 1
        amounts = np.diff(newest_first[:count], prepend=0.0)[::-1]
        return _plain(np.sign(owed) * amounts / unit.factor, is_list=True)


def _length(entry: Entry) -> int:
    return len(entry) if isinstance(entry, list) else 0
