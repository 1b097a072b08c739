"""Reads the state that a controller gives, and notes what the next state must hold."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

import attrs
import numpy as np

from hubdsl.arrays import Floats
from hubdsl.checker.context import Context
from hubdsl.checker.scope import Scope
from hubdsl.checker.values import Value, fail
from hubdsl.data.cells.table import Table
from hubdsl.data.time.time_columns import has_stamps
from hubdsl.diagnostics import Diagnostic, Span, did_you_mean, error, listing, warning
from hubdsl.model.state import STEPS, TIME, Recall, own_steps, steps_covering
from hubdsl.model.units import Unit

_MOST_LISTED = 8


def is_given(context: Context, name: str) -> bool:
    return name in (context.inputs.state or {})


def given(context: Context, name: str, unit: Unit | None, span: Span | None) -> Floats | None:
    """The state's numbers of this name in base units, oldest first. One number has no axis."""
    context.state_names.add(name)
    if not is_given(context, name):
        return None
    numbers = _numbers((context.inputs.state or {})[name])
    if numbers is None:
        fail(f"the state's `{name}` must be a finite number, or a list of them", span)
    return numbers * unit.factor + unit.offset if unit else numbers


def _numbers(value: Any) -> Floats | None:
    if isinstance(value, str) or hasattr(value, "units"):  # another library's quantity would lose its unit
        return None
    try:
        numbers = np.array(value, dtype=float)
    except (TypeError, ValueError, OverflowError):
        return None
    return numbers if numbers.size and numbers.ndim < 2 and np.isfinite(numbers).all() else None


def past_hours(context: Context, count: int, name: str | None = None) -> Floats:
    """The lengths of so many steps before the horizon. Any that the state does not tell is as the first."""
    entry = own_steps(name) if name and is_given(context, own_steps(name)) else STEPS
    stated = given(context, entry, None, None)
    known = np.empty(0) if stated is None else np.atleast_1d(stated)
    if np.any(known <= 0):
        fail(f"the state's `{entry}` are lengths in hours, and must be above zero", None)
    return np.append(np.full(max(count - len(known), 0), context.horizon.hours[0]), known[-count:])


def recalled(context: Context, recall: Recall, span: Span) -> Floats | None:
    """What the state holds of it. One number for several steps means the same in each."""
    before = given(context, recall.name, recall.unit, span)
    if before is not None and before.ndim == 0:
        count = math.ceil(recall.reach / context.horizon.hours.min() if recall.by_time else recall.reach)
        context.inputs.limits.check("steps", count, "steps before the horizon", span)
        if recall.by_time:
            count = steps_covering(past_hours(context, max(count, 1), recall.name), recall.reach)
        before = np.full(max(count, 1), before)
    if before is not None:
        hours = past_hours(context, len(before), recall.name) if recall.by_time else None
        recall = attrs.evolve(recall, before=before, hours_before=hours)
    context.recalls.append(recall)
    return before


def latest(context: Context, scope: Scope, x: Value) -> float | None:
    """Its value in the step before the horizon, if the state has that."""
    name, unit = name_and_unit(context, scope, x)
    before = recalled(context, Recall(name, x.linear, unit), x.span)
    return None if before is None else float(before[-1])


def name_and_unit(context: Context, scope: Scope, x: Value) -> tuple[str, Unit]:
    """What the state calls an expression: a variable by its name, and any other by its place and text."""
    terms, constant = x.linear.terms, x.linear.constant
    if len(terms) == 1 and not np.any(constant):
        ((symbol, factor),) = terms.items()
        if symbol in context.variables and np.ndim(factor) == 0 and factor == 1:
            return symbol.name, context.variables[symbol].unit
    unit = x.shown_unit if x.is_data else context.unit_of(x.linear, x.dimension, x.unit)
    if x.is_data and np.ndim(constant) == 0 and constant == 1 and x.unit is None:
        return "1", unit
    name = f"{scope.path}({' '.join(x.span.text.split())})" + "".join(f" for {row}" for row in scope.term)
    places = context.recalled_texts.setdefault(name, [])  # the same text means another thing in a template
    number = next((n for n, (at, span) in enumerate(places) if at is scope or span == x.span), len(places))
    places[number : number + 1] = [(scope, x.span)]
    return name + f" {number + 1}" * (number > 0), unit


def unknown_names(context: Context) -> Iterator[Diagnostic]:
    known = sorted(context.state_names - {STEPS})
    allowed = {*known, *map(own_steps, known), TIME, STEPS}
    for name in context.inputs.state or ():
        if name not in allowed:
            hint = did_you_mean(str(name), known) or (
                f"it has {listing(known[:_MOST_LISTED])}" if known else None
            )
            yield error(f"the state has `{name}`, which is no part of this model's state", None, hint)


def unmoved_tables(context: Context) -> Iterator[Diagnostic]:
    """A file without stamps gives the same rows wherever the horizon starts."""
    for binding in context.bindings if context.horizon.lead else ():
        table = binding.value
        is_from_file = isinstance(table, Table) and any(
            table is read for read in context.inputs.tables.values()
        )
        if is_from_file and not (context.horizon.dated and table.options.time != () and has_stamps(table)):
            message = f"the horizon has moved, but {table.name} is still read from its first row"
            yield warning(
                message, binding.span, "match its rows by stamps, or pass them as `data` in each cycle"
            )
