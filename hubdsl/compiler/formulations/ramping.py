"""Limits on change between steps. After a rolling seam, the step before has its settled value."""

from __future__ import annotations

import numpy as np

from hubdsl.compiler.affine import Affine
from hubdsl.compiler.assembler import switch_limit
from hubdsl.compiler.builder import Builder, Origin
from hubdsl.compiler.roles import Meaning, Role
from hubdsl.model.analysis.upper_bounds import flow_upper_bounds, highest
from hubdsl.model.linear import Numbers
from hubdsl.model.parts import Component, Ramp

_MEANING = Meaning(Role.CHANGE, "{owner} cannot change faster than this")


def between_steps(hours: Numbers) -> Numbers:
    """From the middle of the step before to the middle of each step."""
    return (hours + np.concatenate((hours[:, :1], hours[:, :-1]), axis=1)) / 2


def emit(builder: Builder, component: Component) -> None:
    """|x_t − x_(t−1)| <= rate·Δt, except at a start or a stop."""
    for ramp in component.ramps:
        if ramp.while_on and component.variables["on"].units != 1:
            continue  # each of the units gets it
        origin = Origin(f"{component.name}.ramp", component.name, ramp.span, unit=ramp.unit, meaning=_MEANING)
        is_first = np.arange(builder.steps)[None, :] == 0
        now = builder.lower(ramp.quantity)
        before = now.earlier(builder.steps)
        if ramp.initial is not None:
            before += builder.lower(ramp.initial) * is_first
        applies = ~is_first | (ramp.initial is not None)
        room = builder.lower(ramp.rate) * between_steps(builder.hub.hours)
        rise, fall = _room_with_commitment(builder, component, ramp, room) if ramp.while_on else (room, room)
        builder.at_most_zero(origin.but("up"), now - before - rise, applies)
        builder.at_most_zero(origin.but("down"), before - now - fall, applies)
        if component.commitment:
            _limits_at_switching(builder, component, ramp, origin, before, applies)


def _extremes(builder: Builder, component: Component, ramp: Ramp) -> tuple[Numbers, Numbers]:
    """The most that the quantity can be, and the most that it can change by."""
    upper_bounds = flow_upper_bounds(builder.hub, component, builder.upper_bounds)
    most = np.max(highest(builder.hub, ramp.quantity, upper_bounds))
    least = -np.max(highest(builder.hub, -ramp.quantity, upper_bounds))
    if ramp.initial is not None:
        most, least = max(most, np.max(ramp.initial.constant)), min(least, np.min(ramp.initial.constant))
    return most, most - least


def _room_with_commitment(
    builder: Builder, component: Component, ramp: Ramp, room: Affine
) -> tuple[Affine, Affine]:
    on, start, stop = (builder.lower(component[name]) for name in ("on", "start", "stop"))
    jump = switch_limit(_extremes(builder, component, ramp)[1], ramp.unit.factor)
    owners = {
        builder.hub.variables[s].owner if s in builder.hub.variables else "" for s in ramp.quantity.terms
    }
    vanishes = owners == {component.name} and all(
        symbol.extent == ramp.quantity.extent for symbol in ramp.quantity.terms
    )
    if not (vanishes and ramp.quantity.is_non_negative and not np.any(ramp.quantity.constant)):
        return room + (start + stop) * jump, room + (start + stop) * jump
    if not room.terms and np.isfinite(jump) and (ramp.initial is None or not np.any(ramp.initial.constant)):
        room = (on - start) * room.constant  # tighter: there is no change while off
    return room + start * jump, room + stop * jump


def _limits_at_switching(
    builder: Builder, component: Component, ramp: Ramp, origin: Origin, before: Affine, applies: Numbers
) -> None:
    """x_t <= at_start + M·(1 − start_t), and x_(t−1) <= at_stop + M·(1 − stop_t)."""
    most = _extremes(builder, component, ramp)[0]
    rules = (
        ("start", ramp.at_start, builder.lower(ramp.quantity), True),
        ("stop", ramp.at_stop, before, applies),
    )
    for event, limit, quantity, where in rules:
        if limit is None:
            continue
        slack = switch_limit(np.maximum(most - limit.constant, 0.0), ramp.unit.factor)
        otherwise = -builder.lower(component[event]) + 1.0
        if not np.isfinite(most) or most > 1e3 * builder.magnitude(ramp.quantity):
            # The solver can shrink a huge M only where it stands on a binary of its own.
            other = builder.binaries(origin.but(f"no_{event}", meaning=None))
            builder.equal_zero(
                Origin(f"{origin.name}.no_{event}", origin.owner, origin.span), other - otherwise
            )
            otherwise = other
        builder.at_most_zero(
            origin.but(f"at_{event}"), quantity - builder.lower(limit) - otherwise * slack, where
        )
