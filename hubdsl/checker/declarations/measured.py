"""Settings that a state or a measurement gives, and a level that lies a little outside its limits."""

from __future__ import annotations

from collections.abc import Iterator

import attrs
import numpy as np

from hubdsl.checker.declarations.draft import Draft
from hubdsl.checker.given_state import given, is_given, past_hours
from hubdsl.checker.scope import Binding
from hubdsl.checker.values import Value, fail
from hubdsl.diagnostics import Span, warning
from hubdsl.model.linear import Linear, Numbers
from hubdsl.model.parts import Relation, Storage
from hubdsl.model.units import Unit
from hubdsl.syntax import tree

_A_LITTLE = 0.05  # of the capacity: about the error of a battery's estimate of its charge
_ROUNDING = 1e-7  # of the capacity; a plan's own level may be so far outside


def state_name(draft: Draft, setting: str) -> str | None:
    """The entry of a state that takes the place of this setting."""
    if draft.kind == "storage":
        entry = {"initial": "level"}.get(setting)
    else:
        entry = {"initially": "on", "since": "since"}.get(setting)
    return entry and draft.scope.qualify(entry)


def is_in_state(draft: Draft, setting: str) -> bool:
    if name := state_name(draft, setting):
        draft.context.state_names.add(name)
    return bool(name and is_given(draft.context, name))


def from_state(draft: Draft, binding: Binding, setting: str, unit: Unit) -> Value:
    context, name, span = draft.context, state_name(draft, setting), binding.span
    assert name and span
    numbers = given(context, name, unit, span)
    assert numbers is not None
    written = draft.written.get(setting)
    sources = _sources(attrs.evolve(binding, definition=written.value if written else None), set())
    for source in sources:
        source.is_used = True
        if source.name in context.inputs.given_with_state:
            message = f"the state's `{name}` is used here, and not the value given for `{source.name}`"
            context.say(warning(message, span, f'put the measurement into the state, as `"{name}"`'))
    number = np.min(numbers) if setting == "since" else np.ravel(numbers)[-1]  # of the latest unit, or step
    return Value(Linear({}, number), span, unit.dimension, unit)


def owed_load(draft: Draft) -> tuple[tuple[float, float], ...]:
    """Each amount that was shifted and is not made up yet, after the hours since its step began."""
    unit = draft.carrier().unit.times_hour()
    amounts = given(draft.context, draft.scope.qualify("owed"), unit, draft.blocks["shift"])
    if amounts is None or not np.any(amounts):
        return ()
    if np.min(amounts) < 0 < np.max(amounts):
        fail(f"the state's `{draft.scope.path}.owed` has amounts of both signs", draft.blocks["shift"])
    ages = np.cumsum(past_hours(draft.context, amounts.size)[::-1])[::-1]
    return tuple(zip(ages.tolist(), np.ravel(amounts).tolist(), strict=True))


def _sources(binding: Binding, seen: set[Binding]) -> Iterator[Binding]:
    """The binding, and the parameters and tables that its definition draws on."""
    seen.add(binding)
    yield binding
    for node in tree.walk(binding.definition) if binding.scope else ():
        if isinstance(node, tree.Path):
            for scope in binding.scope.outwards():  # type: ignore[union-attr]
                for found in (scope.values.get(node.text), scope.members.get(node.parts[0].text)):
                    if found and found not in seen and found.kind in ("parameter", "table"):
                        yield from _sources(found, seen)


def _is_measured(draft: Draft) -> bool:
    """A level that the model's own text fixes is no measurement, and has to be right."""
    sources = _sources(draft.scope.values["initial"], set())
    is_set = any(source.kind == "table" or source.name in draft.context.inputs.params for source in sources)
    return is_set or is_in_state(draft, "initial")


def _as_held(draft: Draft, linear: Linear) -> Linear:
    """With numbers in place of its held sizes."""
    context, numbers = draft.context, {}
    for symbol in (symbol for symbol in linear.terms if symbol in context.sizes):
        if held := (size := context.size(symbol)).held:
            values = held.installed if symbol == size.installed else held.new
            numbers[symbol] = Linear({}, context.cases.by_period(values) if values[1:] else values[0])
    return linear.substitute(numbers)


def within_capacity(draft: Draft, level: Value) -> Value:
    """A measured level a little below zero or above the capacity, moved there."""
    capacity = draft.scope.values.get("capacity")
    if not (capacity and level.is_data and level.length is None and _is_measured(draft)):
        return level
    if any(isinstance(node, tree.Path) and node.text == "initial" for node in tree.walk(capacity.definition)):
        return level
    full = _as_held(draft, draft["capacity"].linear)
    if full.terms or draft["capacity"].dimension != level.dimension:
        return level
    most = np.atleast_2d(full.constant)[:, :1] if np.ndim(full.constant) else full.constant
    taken = np.clip(level.linear.constant, 0.0, most)
    return level.but(linear=Linear({}, _moved(draft, level.linear.constant, taken, most, level.span)))


def within_limits(draft: Draft, store: Storage, relations: list[Relation]) -> Storage:
    """A measured level that misses the store's own limits by a little, moved to where it has a schedule."""
    if store.initial is None or store.initial.terms or not _is_measured(draft):
        return store
    if (standby := _as_held(draft, store.standby)).terms:
        return store
    capacity = store.capacity and _as_held(draft, store.capacity)
    floor, ceiling = _limits(draft, "level", relations)
    if capacity is not None and not capacity.terms:
        ceiling = np.minimum(ceiling, capacity.constant)
    if not np.isfinite(size := float(np.max(ceiling if capacity is None else capacity.constant))):
        return store
    level, span = store.initial.constant, draft["initial"].span
    usual = np.clip(level, floor.min(axis=1, keepdims=True), ceiling.max(axis=1, keepdims=True))
    least, most = _viable(draft, attrs.evolve(store, standby=standby), relations, floor, ceiling)
    # Where the first step can make up for it, a level that a parameter gives stays as it is.
    is_stuck = (level < least) | (level > most)
    taken = np.clip(np.where(is_stuck | is_in_state(draft, "initial"), usual, level), least, most)
    if np.any(least > most) or np.all(taken == level):
        _moved(draft, level, usual, size, span, "the first step makes up for it")
        return store
    taken = taken if len(taken) > 1 else taken.item()
    return attrs.evolve(store, initial=Linear({}, _moved(draft, level, taken, size, span)))


def _moved(
    draft: Draft, level: Numbers, taken: Numbers, size: Numbers, span: Span, outcome: str = ""
) -> Numbers:
    """`taken`, with a warning; or the level itself if that is more than a little away."""
    level, taken, size = np.broadcast_arrays(level, taken, size)
    distance = np.abs(taken - level)
    if np.any(distance > _A_LITTLE * size):
        return level[()]
    if np.any(distance > _ROUNDING * size):
        unit, worst = draft.carrier().unit.times_hour(), int(np.argmax(distance))
        side = "below" if taken.flat[worst] > level.flat[worst] else "above"
        outcome = outcome or f"the plan starts from {unit.show(taken.flat[worst])}"
        message = (
            f"the level of `{draft.scope.path}` is {unit.show(level.flat[worst])} at the start, "
            f"a little {side} what its limits allow: {outcome}"
        )
        draft.context.say(warning(message, span), draft.scope)
    return taken[()]


def _limits(draft: Draft, name: str, relations: list[Relation]) -> tuple[Numbers, Numbers]:
    """By case and step, from the relations on this variable alone."""
    shape, (symbol,) = (draft.context.cases.count, draft.context.horizon.steps), draft[name].linear.terms
    lower, upper = np.zeros(shape), np.full(shape, np.inf)
    for relation in relations:
        if (linear := _as_held(draft, relation.linear)).terms.keys() != {symbol}:
            continue
        slope = linear.terms[symbol]
        limit = -linear.constant / np.where(slope == 0, 1.0, slope)
        is_both = relation.is_equation & (slope != 0)
        lower = np.where((slope < 0) | is_both, np.maximum(lower, limit), lower)
        upper = np.where((slope > 0) | is_both, np.minimum(upper, limit), upper)
    return lower, upper


def _viable(
    draft: Draft, store: Storage, relations: list[Relation], floor: Numbers, ceiling: Numbers
) -> tuple[Numbers, Numbers]:
    """The least and the greatest level from which the store, at its full power, can keep to its limits."""
    hours = draft.context.horizon.hours[None, :]
    charge, discharge = (_limits(draft, name, relations)[1] for name in ("charge", "discharge"))
    gain = hours * (charge * store.charge_efficiency - store.standby.constant)
    drop = hours * (discharge / store.discharge_efficiency + store.standby.constant)
    kept, grown = np.maximum((1 - store.loss) ** hours, 1e-12), (1 + store.end_loss) ** hours
    # The greatest level is the least of the mirrored problem, so one pass backwards finds both.
    limit, change = np.vstack((floor, -ceiling)), np.vstack((gain, drop))
    kept, grown = (np.tile(np.broadcast_to(each, floor.shape), (2, 1)) for each in (kept, grown))
    need = np.full(len(limit), -np.inf)
    with np.errstate(over="ignore"):
        for step in reversed(range(hours.size)):
            need = (np.maximum(need, limit[:, step]) * grown[:, step] - change[:, step]) / kept[:, step]
    return need[: len(floor), None], -need[len(floor) :, None]
