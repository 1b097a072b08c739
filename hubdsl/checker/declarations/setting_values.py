"""Evaluates a setting as its row in the table of settings asks."""

from __future__ import annotations

import attrs
import numpy as np

from hubdsl.checker.context import Context
from hubdsl.checker.declarations.params import Conform, resolve
from hubdsl.checker.declarations.template_layers import Written
from hubdsl.checker.scope import Binding, Scope
from hubdsl.checker.values import Value, fail
from hubdsl.model.linear import Extent
from hubdsl.model.settings import Setting
from hubdsl.model.units import HOUR, ONE, Unit, parse_unit
from hubdsl.syntax import tree


def unit_of(setting: Setting, own: Unit) -> Unit:
    """`own` is the unit of the carrier, size or ramp that the setting belongs to."""
    if setting.measure in ("rate", "own"):
        return own
    if setting.measure == "amount":
        return own.times_hour()
    if setting.measure == "share per hour":
        return parse_unit("%/h")
    return HOUR if setting.measure == "duration" else ONE


def checked(context: Context, value: Value, name: str, setting: Setting, own: Unit) -> Value:
    what = f"`{name}`"
    value = context.fitted(value).expect(unit_of(setting, own), what)
    if not value.is_data and setting.takes_decisions:
        if any(symbol.extent == Extent.STEP for symbol in value.linear.terms):
            fail(f"{what} may depend on sizes, but not on a variable of each step", value.span)
        return value
    numbers = value.data(what)
    if setting.measure == "count" and value.length is not None:
        fail(f"{what} must be one number for the whole horizon", value.span)
    if setting.measure == "share":
        percent = value.but(unit=parse_unit("%"))
        hint = "write a share as `90%` or `0.9`" if np.any(numbers > 1) else None
        context.require(
            percent, (numbers > 0) & (numbers <= 1), f"{what} must be above 0% and at most 100%", hint
        )
    elif setting.measure == "share per hour":
        context.require(value, (numbers >= 0) & (numbers <= 1), f"{what} must lie between 0 and 100 %/h")
    elif setting.measure == "switch":
        context.require(value, value.number(what) in (0, 1), f"{what} must be `true` or `false`")
    elif setting.measure == "state":  # its range depends on the number of units
        value.number(what)
    elif setting.above_zero:
        context.require(value, numbers > 0, f"{what} must be above zero")
    elif not setting.is_signed:
        hint = (
            "what is fed in is a `source`; for noise in the data use `max(…, 0)`" if name == "load" else None
        )
        context.require(value, numbers >= 0, f"{what} cannot be negative", hint)
    return value


def setting_value(
    context: Context,
    binding: Binding,
    setting: Setting,
    written: Written | None,
    own: Unit,
    adjusted: Conform = lambda value: value,
) -> Value:
    name, span = binding.name.rpartition(".")[2], binding.span
    assert span
    given: Written | Value | None = written
    if written is None:
        assert setting.default is not None
        given = Value.of(np.float64(setting.default), span, unit_of(setting, own))
    elif setting.measure == "state":
        given = attrs.evolve(written, scope=_with_states(written.scope, written.name))
    return resolve(
        context, binding, given, lambda value: checked(context, adjusted(value), name, setting, own)
    )


def _with_states(scope: Scope, name: tree.Word) -> Scope:
    def state(word: str, number: float) -> Binding:
        value = Value.of(np.float64(number), name.span)
        return Binding(word, "state", None, lambda: value, shadows=True)

    return attrs.evolve(scope, values={**scope.values, "on": state("on", 1), "off": state("off", 0)})
