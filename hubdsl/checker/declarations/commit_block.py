"""The settings of `commit { }`."""

from __future__ import annotations

import math

import attrs

from hubdsl.checker.declarations.draft import Draft
from hubdsl.checker.declarations.durations import hours_of
from hubdsl.checker.given_state import given
from hubdsl.checker.values import fail
from hubdsl.diagnostics import note
from hubdsl.model.parts import Commitment
from hubdsl.model.settings import BLOCKS
from hubdsl.model.units import HOUR
from hubdsl.syntax import tree

_MOST_UNITS = 10_000  # beyond this, a solver's tolerances no longer tell one unit more from rounding


def commitment_of(draft: Draft) -> Commitment:
    units = _units(draft)
    for name in BLOCKS["commit"].variables:
        draft.register(name, attrs.evolve(draft.variables[name], units=units))
    min_up, min_down, since = (hours_of(draft, n, draft.get(n)) for n in ("min_up", "min_down", "since"))
    commitment = Commitment(
        min_up or 0.0,
        min_down or 0.0,
        _initially_on(draft, units),
        math.inf if since is None else since,
        units,
        hours_of(draft, "max_up", draft.unreserved_value("max_up")) or math.inf,
        _ages(draft, units),
    )
    if (longest := draft.unreserved_value("max_up")) and math.isfinite(commitment.max_up):
        if commitment.max_up < commitment.min_up:
            fail("`max_up` is shorter than `min_up`, so no run could keep to both", longest.span)
        if commitment.initially_on and since is None:
            message = (
                f"`max_up` takes `{draft.scope.path}` to have run for {HOUR.show(commitment.run_so_far)}"
            )
            hint = "say how long it has been on at the start, as in `since = 2 h`"
            draft.context.say(note(message, longest.span, hint), draft.scope)
    return commitment


def _ages(draft: Draft, units: int) -> tuple[float, ...]:
    """A state may list `since` unit by unit."""
    name, span = draft.scope.qualify("since"), draft.blocks["commit"]
    ages = given(draft.context, name, HOUR, span)
    if ages is None or ages.ndim == 0:
        return ()
    if len(ages) != units:
        fail(f"the state's `{name}` must be one number, or one for each of the {units} units", span)
    return tuple(ages.tolist())


def _units(draft: Draft) -> int:
    if (value := draft.unreserved_value("units")) is None:
        return 1
    number = value.number("`units`")
    is_fit = number == round(number) and number <= _MOST_UNITS
    draft.context.require(value, is_fit, f"`units` must be a whole number, up to {_MOST_UNITS:,}")
    return round(number)


def _initially_on(draft: Draft, units: int) -> int:
    value, binding = draft["initially"], draft.scope.values["initially"]
    is_word = isinstance(binding.definition, tree.Path) and binding.definition.text == "on"
    if is_word and binding.name not in draft.context.inputs.params:
        return units
    number = value.number("`initially`")
    choices = "`on` or `off`" if units == 1 else f"`on`, `off` or a number of units up to {units}"
    draft.context.require(value, number in range(units + 1), f"`initially` must be {choices}")
    return round(number)
