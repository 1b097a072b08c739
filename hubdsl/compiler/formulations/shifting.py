"""Demands: load that moves in time, or is shed.

Each rolling window plans to make up within itself for what it moves; what is open at the seam is carried.
"""

from __future__ import annotations

import numpy as np

from hubdsl.compiler.affine import Affine
from hubdsl.compiler.builder import Builder, Origin
from hubdsl.compiler.formulations.allowances import allowance
from hubdsl.compiler.formulations.recent import recent_sum
from hubdsl.compiler.roles import Meaning, Role, Seam
from hubdsl.data.calendar.spans import hours_to_next
from hubdsl.model.analysis.signs import is_never_negative
from hubdsl.model.hub import INSTANT
from hubdsl.model.parts import Component

_SPELT_OUT = 100  # steps; beyond a day of quarter hours, running sums solve as fast in far less memory
_MEANINGS = {
    "period": Meaning(Role.LIMIT, "{owner} must make up for shifted load within this time"),
    "delay": Meaning(Role.LIMIT, "{owner} cannot move its load farther than this"),
}


def period_numbers(begins: np.ndarray, period: float) -> np.ndarray:
    return np.floor((begins + INSTANT) / period).astype(np.int64)


def emit(builder: Builder, component: Component) -> None:
    """down <= load, and flow = load + up − down − unmet >= 0."""
    if component.load is None:
        return
    origin = Origin(component.name, component.name, component.span, unit=component.variables["flow"].unit)
    load = builder.lower(component.load)
    if "unmet" in component.variables or not is_never_negative(component.load, builder.hub.atoms):
        builder.at_most_zero(origin.but("served"), -builder.lower(component["flow"]))
    if shift := component.shift:
        builder.at_most_zero(
            origin.but("movable", span=component.place("shift")), builder.lower(component["down"]) - load
        )
        builder.describe(component.variables["up"], is_free_detour=True)
        name = "period" if shift.period else "delay"
        stated = origin.but(
            name, span=component.place(name), unit=origin.unit.times_hour(), meaning=_MEANINGS[name]
        )
        if shift.period:
            _by_period(builder, component, stated, shift.period)
        else:
            _by_delay(builder, component, stated, shift.delay or 0.0)


def _by_period(builder: Builder, component: Component, origin: Origin, period: float) -> None:
    """Σ Δt·(up − down) = 0 over each period; in the first, what is owed at the start."""
    lead = builder.hub.horizon.lead
    numbers = period_numbers(builder.hub.step_starts[:-1] + (lead or 0.0), period)
    moved = builder.lower(component["up"] - component["down"]) * builder.hub.hours
    last = np.searchsorted(numbers, numbers, side="right") - 1
    moved -= sum(amount for _, amount in _owed(component)) * (last == last[0])[None, :]
    if lead is not None and hours_to_next(lead + builder.hub.horizon.duration, period):
        moved += _left_open(builder, component, origin)
    builder.gathered(origin.but(seam=Seam.IN_EVERY_WINDOW), moved, last)


def _owed(component: Component) -> tuple[tuple[float, float], ...]:
    return component.shift.owed if component.shift else ()


def _left_open(builder: Builder, component: Component, origin: Origin) -> Affine:
    """What a controller leaves owed at its horizon's end, where it cannot make up for it before."""
    magnitude = builder.magnitude(component["up"]) * float(builder.hub.hours.mean())
    owed, ahead = (allowance(builder, origin.but(way), magnitude) for way in ("owed", "ahead"))
    return owed - ahead


def _by_delay(builder: Builder, component: Component, origin: Origin, delay: float) -> None:
    """owed_t = owed_(t−1) + Δt·(down − up), ending at 0; −Σ recent Δt·up <= owed_t <= Σ recent Δt·down.

    What is owed must stem from steps that the next step is still within reach of. By Hall's theorem that is
    exactly when each unit can be matched with one move of at most the delay, so moves cannot chain.
    """
    hub, steps = builder.hub, builder.steps
    up, down = (builder.lower(component[name]) * hub.hours for name in ("up", "down"))
    is_open = np.arange(steps)[None, :] < steps - 1
    free = np.where(is_open, np.inf, 0.0)
    magnitude = builder.magnitude(component["up"]) * float(hub.hours.mean())
    account = origin.but("owed", meaning=None)
    owed = builder.columns(account.but(seam=Seam.ZERO_AT_END), magnitude, lower=-free, upper=free)
    ages, amounts = np.reshape(_owed(component), (-1, 2)).T
    before = owed.earlier(steps) + amounts.sum() * (np.arange(steps)[None, :] == 0)
    if is_moving := hub.horizon.lead is not None:
        owed += _left_open(builder, component, account)
    builder.equal_zero(account.but(span=component.place("shift")), owed - before - down + up)
    first = np.searchsorted(hub.step_starts[:-1], hub.step_starts[1:] - delay - INSTANT)
    if not (first[:-1].any() or is_moving):  # every step is within reach of every other
        return
    may_wait = hub.step_starts[1:, None] + ages <= delay + INSTANT
    for name, sign, moved in (("later", 1.0, down), ("earlier", -1.0, up)):
        way = origin.but(name)
        recent = recent_sum(builder, way, moved, first, magnitude, _SPELT_OUT)
        recent += (may_wait @ np.maximum(amounts * sign, 0.0))[None, :]
        builder.at_most_zero(way, owed * sign - recent, is_open | is_moving)
