"""What `per` is given: a duration or a series, turned into groups of steps."""

from __future__ import annotations

import attrs
import numpy as np

from hubdsl.arrays import Mask
from hubdsl.checker.context import Context
from hubdsl.checker.scope import Scope
from hubdsl.checker.values import Value, fail
from hubdsl.data.calendar import spans
from hubdsl.data.calendar.horizon import INSTANT
from hubdsl.diagnostics import Span, note, warning
from hubdsl.model.grouping import Grouping
from hubdsl.model.units import TIME

_USAGE = "write `per = day`, `week`, `month` or `year`, a duration such as `per = 6 h`, or a series"
_LONGEST_NAME = 30  # characters of the expression that a message quotes


def grouping_of(context: Context, scope: Scope, per: Value) -> Grouping:
    numbers = np.atleast_2d(context.fitted(per).data("`per`"))
    name = per.span.text if len(per.span.text) <= _LONGEST_NAME else "…"
    if per.length is None:
        if per.dimension != TIME:
            fail("`per` needs a duration or a series", per.span, _USAGE)
        context.require(per, numbers > INSTANT, "a group must last longer than zero")
        return _blocks(context, scope, per, name)
    changes = numbers[:, 1:] != numbers[:, :-1]
    if np.any(changes != changes[0]):
        fail("the groups must be the same in every scenario and period", per.span)
    groups, horizon = Grouping.of_runs(numbers[0], name), context.horizon
    kind = _calendar_name(context, per)
    if kind is None:
        return attrs.evolve(groups, labels=spans.stretch_labels(horizon, groups.firsts))
    _warn_of_straddling(context, scope, spans.straddles(horizon, kind), kind, per.span)
    at_start, at_end = spans.cuts(horizon, kind)
    cut = {*[0] * at_start, *[groups.count - 1] * at_end}
    labels, beyond = spans.labels(horizon, kind, groups.firsts), spans.hours_beyond(horizon, kind)
    return attrs.evolve(groups, labels=labels, cut=tuple(sorted(cut)), hours_beyond=beyond)


def _calendar_name(context: Context, per: Value) -> str | None:
    """The built-in name that it stands for. Its numbers cannot tell: on 3 March, `day` equals `month`."""
    *_, built_in = context.root.outwards()
    known = ((kind, built_in.values[kind].value) for kind in spans.KINDS)
    return next((kind for kind, own in known if own and own.linear.constant is per.linear.constant), None)


def _warn_of_straddling(context: Context, scope: Scope, straddles: Mask, group: str, span: Span) -> None:
    if straddles.any():
        message = f"{context.horizon.label(int(straddles.argmax()))} reaches into the next {group}"
        hint = "a step counts wholly in the group in which it starts; choose steps that end where groups do"
        if all(said.message != message for said in context.diagnostics):  # the horizon's fault, so once
            context.say(warning(message, span, hint), scope)


def _blocks(context: Context, scope: Scope, per: Value, name: str) -> Grouping:
    """A step belongs to the block in which it starts."""
    horizon, length = context.horizon, per.number("the length of a group")
    edges = np.cumsum(np.append(spans.lead(horizon, length), spans.step_lengths(horizon, length)))
    starts_in, ends_in = (edges[:-1] + INSTANT) // length, (edges[1:] - INSTANT) // length
    _warn_of_straddling(context, scope, ends_in > starts_in, f"block of {name}", per.span)
    groups = Grouping.of_runs(starts_in, name)
    beyond = (starts_in[-1] + 1) * length - edges[-1]
    is_cut = beyond > INSTANT
    labels = spans.stretch_labels(horizon, groups.firsts)
    return attrs.evolve(
        groups, labels=labels, cut=(groups.count - 1,) * bool(is_cut), hours_beyond=float(beyond * is_cut)
    )


def note_cut_groups(context: Context, scope: Scope, groups: Grouping, span: Span) -> None:
    """Said once in a model, where its first charge or limit meets them."""
    if not groups.cut or context.inputs.state:
        return
    named = " and of ".join(groups.label(groups.firsts[group]) for group in groups.cut)
    message = f"the horizon holds only a part of {named}, which count{'s' * (len(groups.cut) == 1)} in full"
    if not any(said.message == message for said in context.diagnostics):
        hint = f"a charge or limit with `per = {groups.name}` is not scaled down to the part"
        hint += ", and recurs with each horizon of the plan" * bool(context.groups["period"])
        context.say(note(message, span, hint), scope)
