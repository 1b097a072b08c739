"""Stores. The level passes a rolling seam in its dynamics; a cyclic store's first window is a cycle."""

from __future__ import annotations

import attrs
import numpy as np

from hubdsl.compiler.affine import Affine
from hubdsl.compiler.builder import Builder, Origin
from hubdsl.compiler.roles import Meaning, Occurrence, Role
from hubdsl.diagnostics import ModelError, error
from hubdsl.model.analysis.signs import is_never_negative
from hubdsl.model.linear import Extent, Linear
from hubdsl.model.parts import Component, Storage
from hubdsl.solvers.problem import NO_LIMIT

_ONE_WAY = Meaning(Role.DIRECTION, "{owner} cannot charge and discharge in one step", Role.DYNAMICS)
_CYCLES = Meaning(Role.CAP, "{owner} gives no more over the horizon than its `cycles` allow")
_LOSSLESS = 0.999  # of a round trip; below this, losses alone keep an explanation from using the store idly


def emit(builder: Builder, component: Component) -> None:
    """(1 + end_loss)^Δt·level_t = (1 − loss)^Δt·level_(t−1) + Δt·(η_c·charge − discharge/η_d − standby)"""
    if not (store := component.storage):
        return
    hours, steps = builder.hub.hours, builder.steps
    charge, discharge, level = (builder.lower(component[name]) for name in ("charge", "discharge", "level"))
    origin = Origin(component.name, component.name, component.span, unit=component.variables["level"].unit)
    before = level.earlier(steps, cyclic=store.initial is None)
    if store.initial is not None:
        before += _initial_level(builder, component, store, origin) * (np.arange(steps)[None, :] == 0)
    inflow = charge * store.charge_efficiency - discharge * (1 / store.discharge_efficiency)
    change = (inflow - builder.lower(store.standby)) * hours
    kept, grown = (1 - store.loss) ** hours, (1 + store.end_loss) ** hours
    dynamics = origin.but("dynamics", meaning=Meaning(Role.DYNAMICS, _dynamics_phrase))
    builder.equal_zero(dynamics, level * grown - before * kept - change)
    if store.capacity is not None:
        meaning = Meaning(Role.LIMIT, _capacity_phrase, Role.DYNAMICS)
        stated = origin.but("capacity", span=component.place("capacity"), meaning=meaning)
        builder.at_most_zero(stated, level - builder.lower(store.capacity))
    _limit_cycles(builder, component, store, origin)
    _directions(builder, component, store, origin.but(unit=component.variables["charge"].unit))
    _describe_variables(builder, component, store)


def _limit_cycles(builder: Builder, component: Component, store: Storage, origin: Origin) -> None:
    """Σ Δt·discharge/η_d <= cycles·(mean capacity). Each rolling window gets what is left of it."""
    cycles, hub = component.settings.get("cycles", np.inf), builder.hub
    is_limited, span = np.isfinite(cycles), component.place("cycles")
    if not np.any(is_limited):
        return
    if store.capacity is None:
        raise ModelError(
            error("`cycles` needs a `capacity`", span, "write the highest level as `capacity = …`")
        )
    drawn = builder.lower(component["discharge"]) * (1 / store.discharge_efficiency)
    allowed = builder.lower(store.capacity) * (np.where(is_limited, cycles, 0.0) / hub.hours.sum())
    excess = ((drawn - allowed) * hub.hours).summed(hub.shape(Extent.STEP), axis=1)
    stated = origin.but("cycles", span=span, extent=Extent.CASE, meaning=_CYCLES)
    builder.at_most_zero(stated, excess, is_limited)


def _describe_variables(builder: Builder, component: Component, store: Storage) -> None:
    variables = component.variables
    for name in () if store.simultaneous else ("charge", "discharge"):
        builder.describe(variables[name], meaning=attrs.evolve(_ONE_WAY, span=component.span))
    kept = store.charge_efficiency * store.discharge_efficiency * (1 - store.loss) / (1 + store.end_loss)
    builder.describe(variables["charge"], is_free_detour=bool(np.max(kept) > _LOSSLESS))


def _initial_level(builder: Builder, component: Component, store: Storage, origin: Origin) -> Affine:
    assert store.initial is not None
    initial = builder.lower(store.initial)
    meaning = Meaning(Role.LIMIT, _initial_phrase, Role.DYNAMICS)
    stated = origin.but("initial", span=component.place("initial"), meaning=meaning)
    is_first = np.arange(builder.steps)[None, :] == 0
    if not is_never_negative(store.initial, builder.hub.atoms):
        builder.at_most_zero(stated, -initial, is_first)
    if store.capacity is not None and (store.initial.terms or store.capacity.terms):
        builder.at_most_zero(stated, initial - builder.lower(store.capacity), is_first)
    if builder.is_literal:  # as a row of its own it can be named in a conflict
        column = builder.columns(
            stated.but(extent=Extent.CASE), builder.magnitudes[component.variables["level"].symbol]
        )
        builder.equal_zero(stated, column - initial, is_first)
        return column
    return initial


def _directions(builder: Builder, component: Component, store: Storage, origin: Origin) -> None:
    """charge <= M·charging, discharge <= M·discharging, charging + discharging <= 1.

    Where the model names neither binary, the solver adds them only in the steps that need them.
    """
    flows = {
        "charging": builder.lower(component["charge"]),
        "discharging": builder.lower(component["discharge"]),
    }
    if not store.simultaneous and not builder.is_literal:
        _limit_by_capacity(builder, store, origin, *flows.values())
    named = {name: builder.lower(component[name]) for name in flows if name in component.variables}
    if not named:
        if not store.simultaneous:
            builder.assembler.exclusive.append(
                np.column_stack([flow.terms[0][0].ravel() for flow in flows.values()])
            )
        return
    if len(named) == 1 and not store.simultaneous:
        (other,) = flows.keys() - named.keys()
        named[other] = builder.binaries(origin.but(other))
    for name, switch in named.items():
        builder.at_most_zero(origin.but(name), flows[name] - switch * (NO_LIMIT * origin.unit.factor))
    if not store.simultaneous:
        builder.at_most_zero(
            Origin(f"{origin.name}.one_way", origin.owner, origin.span, meaning=_ONE_WAY),
            Affine.sum(named.values()) - 1.0,
        )


def _limit_by_capacity(
    builder: Builder, store: Storage, origin: Origin, charge: Affine, discharge: Affine
) -> None:
    """One way at a time, a step can at most fill or empty the store. This keeps the relaxation bounded."""
    if store.capacity is None or store.capacity.terms or store.standby.terms:
        return
    hours, most = builder.hub.hours, np.max(store.capacity.constant)
    filling = most * (1 + store.end_loss) ** hours / hours + store.standby.constant
    # Twice what is possible, so that the limit never binds and takes no part in the marginal prices.
    builder.at_most_zero(origin.but("fill"), charge - 2 * filling / store.charge_efficiency)
    builder.at_most_zero(origin.but("empty"), discharge - 2 * most / hours)


def _dynamics_phrase(at: Occurrence) -> str:
    store = at.component.storage
    assert store
    is_lossy = np.any(store.loss) or np.any(store.end_loss) or any(map(np.any, store.standby.numbers))
    text = f"`{at.owner}` gives back what it was charged with{', less its losses' if is_lossy else ''}"
    is_cycle = store.initial is None and len(np.unique(at.steps)) == at.hub.horizon.steps
    return text + (", and without `initial` must end as it began" if is_cycle else "")


def _capacity_phrase(at: Occurrence) -> str:
    store = at.component.storage
    assert store and store.capacity
    return f"`{at.owner}` holds at most {_amount(at, store.capacity)}"


def _initial_phrase(at: Occurrence) -> str:
    store = at.component.storage
    assert store and store.initial
    return f"`{at.owner}` starts with {_amount(at, store.initial)}"


def _amount(at: Occurrence, level: Linear) -> str:
    return "this much" if level.terms else at.show(level.constant)
