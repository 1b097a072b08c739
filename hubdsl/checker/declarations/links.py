"""The ports of a link: what is sent each way, and what arrives of it and when."""

from __future__ import annotations

import attrs
import numpy as np

from hubdsl.checker.declarations.draft import Draft
from hubdsl.checker.functions.call import CallSite
from hubdsl.checker.functions.history import Past, Recalled
from hubdsl.checker.values import Value, fail
from hubdsl.model.atoms.delayed import Delayed
from hubdsl.model.lags import Lag
from hubdsl.model.linear import Extent, Linear, Numbers, Symbol
from hubdsl.model.parts import Carrier, Exclusion, Port, Variable
from hubdsl.model.units import ONE


def link_ports(draft: Draft) -> tuple[Port, ...]:
    start, end = draft.carrier(), draft.carrier(draft.node.outputs[0])
    if start is end:
        fail("a link joins two different carriers", draft.node.outputs[0].span)
    if start.unit.dimension != end.unit.dimension:
        message = f"a link cannot turn {start.unit.text} into {end.unit.text}"
        fail(message, draft.node.outputs[0].span, "use a `converter`")
    before = _flow_before(draft)
    if not draft.is_two_way:
        flow = draft["flow"].linear
        return Port("flow", start.name, True, flow), _arrival(draft, "", flow, end, before)
    forward, backward = draft["forward"].linear, draft["backward"].linear
    draft.register("flow", attrs.evolve(draft.variables["flow"], definition=forward + backward))
    exclusion = Exclusion(
        (forward, backward), (start.unit, start.unit), draft.scope.path, draft.node.name.span
    )
    draft.context.exclusions.append(exclusion)
    return (
        Port("forward", start.name, True, forward, "forward"),
        _arrival(draft, "forward", forward, end, before),
        Port("backward", end.name, True, backward, "backward"),
        _arrival(draft, "backward", backward, start, None if before is None else -before),
    )


def _flow_before(draft: Draft) -> Numbers | None:
    """The setting `initial`; None where the horizon is a ring."""
    initial = draft.unreserved_value("initial")
    if initial is None or np.all(np.isinf(numbers := initial.linear.constant)):
        return None
    if np.any(np.isinf(numbers)):
        fail("`initial` must be given in every scenario and period, or in none", initial.span)
    if not (draft.is_two_way or np.all(numbers >= 0)):
        draft.context.require(initial, numbers >= 0, "`initial` cannot be negative on a one-way link")
    if not _delay(draft) and "delay" not in draft.written:
        fail("`initial` is the flow before the horizon, which needs a `delay`", initial.span)
    return numbers


def _delay(draft: Draft) -> float:
    value = draft.unreserved_value("delay")
    return value.number("`delay`") if value else 0.0


def _under_way(draft: Draft, name: str, delay: float, initial: Numbers | None) -> Numbers | None:
    """What arrives of the flow sent before the horizon, by the step of arrival: a state's, or `initial`."""
    hours, efficiency = draft.context.horizon.hours, draft["efficiency"]
    early, share = Lag.by_time(hours, delay, is_ring=False).before, efficiency.linear.constant
    call = CallSite(draft.context, draft.scope, draft.node.name.span, "delay")

    def past_of(subject: Recalled, x: Value, by_arrival: Numbers | None) -> Past | None:
        if initial is None or by_arrival is None:
            return subject.past(x, hours, delay, True, True)
        table = np.atleast_2d(by_arrival)
        stated = np.broadcast_to(table, (len(table), len(hours)))[:, early > 0]
        return subject.past(x, hours, delay, True, False, (stated, (early * hours)[early > 0]))

    past, shares = past_of(Recalled.of(call, draft[name]), draft[name], initial), None
    if efficiency.length is not None:  # that of the step in which it was sent counts
        subject = Recalled(call, draft.scope.qualify("efficiency"), ONE)
        shares = past_of(subject, efficiency.but(per=None), share)
    if past is None:
        return None if initial is None else initial * share
    arriving = past.times(shares).earlier(None) if shares else past.earlier(None) * share
    return np.maximum(arriving, 0.0) / np.where(early > 0, early, 1.0)


def _arrival(draft: Draft, way: str, flow: Linear, receiver: Carrier, before: Numbers | None) -> Port:
    context, share, name = draft.context, draft["efficiency"].linear.constant, f"{way} arriving".lstrip()
    if not (delay := _delay(draft)):
        return Port(name, receiver.name, False, flow * share, way)
    span = draft.node.name.span
    before = _under_way(draft, way or "flow", delay, None if before is None else np.maximum(before, 0.0))
    arguments = [flow * share, *([] if before is None else [Linear({}, before)])]
    lag = Lag.by_time(context.horizon.hours, delay, is_ring=before is None)
    delayed = context.atom(Delayed, arguments, Extent.STEP, receiver.unit, draft.scope, span, lag=lag)
    own = name.replace(" ", "_")
    if (taken := draft.scope.values.get(own)) and taken.kind in ("size", "var"):
        fail(f"in a link with a `delay`, `{own}` has a meaning already", taken.span, "choose another name")
    symbol = Symbol(draft.scope.qualify(own), Extent.STEP)
    variable = Variable(symbol, receiver.unit, draft.scope.path, span, "flow", receiver.name, delayed)
    return Port(
        name,
        receiver.name,
        False,
        draft.register(own, variable).linear,
        way,
        sent=flow * share,
        under_way=before,
    )
