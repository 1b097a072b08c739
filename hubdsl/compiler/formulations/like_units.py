"""Several like units in one component: `on`, `start` and `stop` count them, and the flows are their sum.

With each constant multiplied by `on`, one unit's linear relations are exact for the sum, and so are the rows
of the minimum and maximum times. A ramp is not, as it depends on how the sum is split: then each unit gets
columns and rows of its own.
"""

from __future__ import annotations

import math

import attrs
import numpy as np

from hubdsl.compiler.affine import Affine
from hubdsl.compiler.builder import Builder, Origin
from hubdsl.compiler.footprint import BYTES_A_COLUMN
from hubdsl.compiler.formulations import commitment, ramping
from hubdsl.limits import check_memory
from hubdsl.model.hub import Hub
from hubdsl.model.linear import Extent, Linear
from hubdsl.model.parts import Component, Variable


def counts(builder: Builder, variable: Variable, origin: Origin) -> Affine:
    """The columns of `on`, `start` or `stop`."""
    is_whole = variable.role == "state" or _may_swap(builder.written.components[variable.owner])
    return builder.columns(origin, 1.0, upper=variable.units, integer=is_whole)


def _may_swap(component: Component) -> bool:
    """Whether it can pay to stop one unit and start another in the same step."""
    assert component.commitment
    return component.tells_units_apart or math.isfinite(component.commitment.max_up)


def emit(builder: Builder, component: Component) -> None:
    if not component.commitment or component.commitment.units == 1:
        return
    written = builder.written.components[component.name]
    if written.tells_units_apart:
        _one_by_one(builder, component, written)
    elif not _may_swap(written):  # one of the two is zero, which makes the other a whole number
        events = (builder.lower(component[name]).terms[0][0].ravel() for name in ("start", "stop"))
        builder.assembler.exclusive.append(np.column_stack(list(events)))


def _one_by_one(builder: Builder, component: Component, written: Component) -> None:
    """Each variable is the sum of those of the units, and each unit has the rows of a single component."""
    assert component.commitment
    count, name = component.commitment.units, component.name
    own = [
        v for v in component.variables.values() if v.role != "size" and v.symbol not in builder.substitutions
    ]
    columns = count * len(own) * math.prod(builder.hub.shape(Extent.STEP))
    check_memory(
        BYTES_A_COLUMN * columns, f"{count:,} units with a ramp each", component.place("commit"), None
    )
    per_unit = {
        atom.symbol for atom in builder.hub.atoms_of.get(name, ()) if atom.symbol.extent == Extent.STEP
    }
    shared = {symbol: affine for symbol, affine in builder.known.items() if symbol not in per_unit}
    hubs = (_with(hub, _single(hub.components[name], 0)) for hub in (builder.hub, builder.written))
    single = builder.for_part(*hubs)
    parts: dict[Variable, list[Affine]] = {variable: [] for variable in own}
    for number in range(count):
        single.known = dict(shared)
        for variable in own:
            origin = _origin(variable).but(f"unit{number + 1}")
            single.known[variable.symbol] = (
                builder.binaries(origin)
                if variable.is_binary
                else builder.columns(origin, builder.magnitudes[variable.symbol])
            )
            parts[variable].append(single.known[variable.symbol])
        _emit_unit(single, _single(component, number), written)
    for variable, each in parts.items():
        builder.equal_zero(_origin(variable).but("sum"), builder.known[variable.symbol] - Affine.sum(each))


def _emit_unit(builder: Builder, unit: Component, written: Component) -> None:
    for relation, as_written in zip(unit.relations, written.relations, strict=True):
        linear = relation.linear.substitute(builder.substitutions)
        if as_written.while_on and any(map(np.any, linear.numbers)):
            origin = Origin(f"{unit.name}.line{relation.span.line}", unit.name, relation.span)
            builder.rows(
                origin.but(unit=relation.unit, is_stated=True), builder.lower(linear), relation.is_equation
            )
    for variable in unit.variables.values():
        definition = builder.substitutions.get(variable.symbol)
        if definition and variable.definition is None and not definition.is_non_negative:
            builder.at_most_zero(_origin(variable).but("non_negative"), -builder.lower(definition))
    commitment.emit(builder, unit)
    commitment.close_open_flows(builder, builder.written.components[unit.name])
    ramping.emit(builder, unit)


def _origin(variable: Variable) -> Origin:
    return Origin(variable.symbol.name, variable.owner, variable.span, unit=variable.unit)


def _single(component: Component, number: int) -> Component:
    """One of the units. Those that run at the start come first, and share a ramp's `initial` equally."""
    assert component.commitment
    running, count = component.commitment.initially_on, component.commitment.units
    share = (number < running) / running if running else 1 / max(count, 1)
    ramps = (
        ramp
        if ramp.initial is None
        else attrs.evolve(ramp, initial=Linear({}, ramp.initial.constant * share))
        for ramp in component.ramps
        if ramp.while_on
    )
    return attrs.evolve(
        component,
        variables={name: attrs.evolve(variable, units=1) for name, variable in component.variables.items()},
        commitment=attrs.evolve(
            component.commitment,
            units=1,
            initially_on=int(number < running),
            ages=component.commitment.ages[number : number + 1],
        ),
        ramps=tuple(ramps),
    )


def _with(hub: Hub, component: Component) -> Hub:
    return attrs.evolve(hub, components={**hub.components, component.name: component})
