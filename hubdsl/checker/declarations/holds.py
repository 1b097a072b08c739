"""Sizes that a variant or the caller holds at a value."""

from __future__ import annotations

import numpy as np

from hubdsl.checker.context import Context
from hubdsl.checker.declarations.params import in_declared_unit, resolve
from hubdsl.checker.scope import Binding
from hubdsl.checker.values import Value, fail
from hubdsl.diagnostics import Label, Span
from hubdsl.model.linear import Numbers
from hubdsl.model.parts import Hold, Size
from hubdsl.model.units import Unit
from hubdsl.syntax import tree

_ROUNDING = 1e-9  # of a size, from converting its unit


def hold_of(context: Context, size: Size, unit: Unit, declared: Span) -> Hold | None:
    """`pv.rating` holds what stands in each period, and `new(pv.rating)` what is added in each."""
    whole, addition = size.installed.name, f"new({size.installed.name})"
    names = [name for name in (whole, addition) if context.is_set(name)]
    if not names:
        return None
    if len(names) > 1:
        fail(f"both `{whole}` and `{addition}` are held", declared, "hold one of them")
    name, word = names[0], tree.Word(declared, names[0])
    value = context.held[name] = resolve(
        context,
        Binding(name, "size", declared, lambda: None, context.sizes[size.installed].scope),
        None,
        lambda given: in_declared_unit(context, given, unit, word, context.root),
    )
    wanted, lives = _by_period(context, value, name), context.cases.lives(size.lifetime)
    new = wanted.copy()
    for period in range(len(new) if name == whole else 0):
        standing = size.existing[period] + new[:period] @ lives[:period, period]
        new[period] -= standing
        if abs(new[period]) <= _ROUNDING * standing:
            new[period] = 0.0
        if new[period] < 0:
            message = (
                f"`{name}` cannot be held at {unit.show(wanted[period])}: {unit.show(standing)} stand already"
            )
            fail(message, value.span, f"to add nothing, hold `{addition}` at 0", Label(declared, "the size"))
    for added in new[new > 0]:
        if fault := _fault(size, float(added), unit):
            message = f"`{name}` cannot be held so: the {unit.show(added)} to be added {fault}"
            fail(message, value.span, None, Label(declared, "the size"))
    installed = np.array(size.existing) + new @ lives
    return Hold(tuple(installed.tolist()), tuple(new.tolist()), value.span)


def _by_period(context: Context, value: Value, name: str) -> Numbers:
    cases, numbers = context.cases, value.data("a held size")
    if value.length is not None:
        fail(f"`{name}` must be held at one number", value.span)
    context.require(value, numbers >= 0, "a size cannot be negative")
    table = np.broadcast_to(numbers, (cases.count, 1)).reshape(cases.period_count, -1)
    if np.any(table != table[:, :1]):
        fail(f"`{name}` must be the same in every scenario", value.span)
    return table[:, 0].astype(float)


def _fault(size: Size, added: float, unit: Unit) -> str | None:
    if added < size.minimum * (1 - _ROUNDING):
        return f"are below its `minimum` of {unit.show(size.minimum)}"
    if size.module and abs(added - size.module * round(added / size.module)) > _ROUNDING * added:
        return f"are no whole number of modules of {unit.show(size.module)}"
    return None
