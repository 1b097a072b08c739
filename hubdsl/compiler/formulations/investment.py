"""Sizes: whole modules, a least size, and what stands in each investment period."""

from __future__ import annotations

from hubdsl.compiler.affine import Affine
from hubdsl.compiler.builder import Builder, Origin, origin_of
from hubdsl.compiler.roles import Meaning, Role
from hubdsl.model.atoms.atom import Atom
from hubdsl.model.held_sizes import held_values
from hubdsl.model.linear import Extent, Linear, Symbol
from hubdsl.model.parts import Component, Size, built_symbol
from hubdsl.model.units import ONE
from hubdsl.solvers.problem import NO_LIMIT

_SIZES = Meaning(Role.SIZES, "{owner} can be built only in these sizes")
_HELD = Meaning(Role.SIZES, "{owner} is held at this size")


def emit(builder: Builder, component: Component) -> None:
    """new = module·n; new = 0 or new >= minimum; size = existing + Σ what was added and still lives."""
    for size in component.sizes:
        variable = builder.hub.variables[size.installed]
        origin = Origin(
            size.installed.name, component.name, variable.span, Extent.PERIOD, variable.unit, meaning=_SIZES
        )
        new = builder.lower(Linear.of(size.new))
        if size.held:  # only a literal program has columns for it
            held = origin.but("held", span=size.held.span, meaning=_HELD)
            builder.equal_zero(held, new - builder.lower(Linear({}, held_values(builder.hub)[size.new])))
        if size.module:
            count = builder.columns(origin.but("modules", unit=ONE), 1.0, integer=True)
            builder.equal_zero(origin.but("modules"), new - count * size.module)
        if size.minimum > (size.module or 0.0):
            if built_symbol(size.new) in builder.hub.atoms:
                builder.lower(Linear.of(built_symbol(size.new)))
            else:
                _switch(builder, origin.but("built"), size.new, size.minimum)
        if size.new != size.installed:
            standing = _standing(builder, size, new)
            builder.equal_zero(
                origin.but("standing", meaning=None), builder.lower(Linear.of(size.installed)) - standing
            )


def _standing(builder: Builder, size: Size, new: Affine) -> Affine:
    """An addition counts in the periods that it outlasts in full."""
    cases = builder.hub.cases
    if cases.period_count == 1:
        return new + size.existing[0]
    ((columns, factor),) = new.terms
    terms = []
    for number, lives in enumerate(cases.lives(size.lifetime)):
        terms.append((columns[number * len(cases.scenarios)][None, :], factor * cases.by_period(lives)))
    return Affine(tuple(terms), cases.by_period(size.existing))


def built(builder: Builder, atom: Atom) -> Affine:
    (symbol,) = atom.arguments[0].terms
    variable = builder.hub.variables[symbol]
    size = next(s for s in builder.hub.components[variable.owner].sizes if symbol in (s.new, s.installed))
    least = max(size.minimum, size.module or 0.0)
    if symbol != size.new:
        least = min([least, *filter(None, size.existing)])
    return _switch(builder, origin_of(atom).but(unit=variable.unit), symbol, least)


def _switch(builder: Builder, origin: Origin, symbol: Symbol, least: float) -> Affine:
    """least·built <= size <= M·built. The solver derives M, so that a huge limit does no harm."""
    size, switch = builder.lower(Linear.of(symbol)), builder.binaries(origin)
    builder.at_most_zero(origin.but(meaning=None), size - switch * (NO_LIMIT * origin.unit.factor))
    if least:
        variable = builder.hub.variables[symbol]
        meaning = _SIZES if origin.owner == variable.owner else Meaning(Role.LIMIT)
        builder.at_most_zero(origin.but("least", span=variable.span, meaning=meaning), switch * least - size)
    return switch
