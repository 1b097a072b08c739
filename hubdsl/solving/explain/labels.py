"""What each rule of a conflict says, in a few words under its text."""

from __future__ import annotations

import attrs
import numpy as np

from hubdsl.arrays import Floats, Ints
from hubdsl.diagnostics import Label
from hubdsl.model.hub import Hub
from hubdsl.model.linear import Extent, Numbers
from hubdsl.model.parts import Component, Relation
from hubdsl.model.units import Unit
from hubdsl.solving.explain.phrases import amount, figure, joined, names, steps_text
from hubdsl.solving.explain.rules import EVERYWHERE, Rule, Rulebook

_MOST_VALUES = 4
_MOST_CHARGES = 3
_WHILE_ON = " while on"
_PLAIN = {
    "balance": "nothing else takes {owner}, and it cannot be thrown away",
    "one_way": "{owner} cannot charge and discharge in one step",
    "commit": "{owner} is either on or off",
    "ramp": "{owner} cannot change faster than this",
    "period": "{owner} must make up for shifted load within this time",
    "delay": "{owner} cannot move its load farther than this",
    "curve": "{owner} stays on this curve, between its ends",
    "size": "{owner} can be built only in these sizes",
    "min_up": "once started, {owner} stays on for this long",
    "min_down": "once stopped, {owner} stays off for this long",
}


def label_of(book: Rulebook, rule: Rule, rows: Ints) -> Label:
    """`rows` are those of the rule that take part."""
    hub, owner = book.hub, f"`{rule.owner}`" if rule.owner else "the hub"
    component = hub.components.get(rule.owner)
    at = _Places(hub, book.case[rows], book.step[rows])
    if rule.kind == "load" and component:
        text = _load(component, rule, at)
    elif rule.relation:
        text = _relation(hub, rule.relation, at)
    elif rule.kind in ("store", "capacity", "initial") and component:
        text = _store(component, rule, at)
    elif rule.kind == "exclusive":
        text = _exclusion(hub, rule)
    else:
        text = _PLAIN.get(rule.kind, "this limits {owner}").format(owner=owner)
    state = component.commitment if component else None
    if state and np.isfinite(state.since) and rule.kind == ("min_up" if state.initially_on else "min_down"):
        text += f"; at the start it has been so for {figure(state.since)} h"
    return Label(rule.span, text)


def charge_labels(hub: Hub, cap: Relation) -> list[Label]:
    """What adds to the effects that a cap holds, if that is little enough to show."""
    effects = {symbol.name.removesuffix("#paid") for symbol in cap.linear.terms}
    labels = [
        Label(charge.span, f"{f'`{charge.owner}`' if charge.owner else 'this'} counts in `{charge.effect}`")
        for charge in hub.charges
        if charge.effect in effects
    ]
    return labels if len(labels) <= _MOST_CHARGES else []


def merged(labels: list[Label]) -> list[Label]:
    """The links of a chain such as `2 kW <= flow <= 5 kW` get one underline."""
    result: list[Label] = []
    for label in labels:
        span = label.span
        for place, earlier in enumerate(result):
            overlaps = earlier.span.start < span.start < earlier.span.end < span.end
            if earlier.span.source is span.source and overlaps:
                result[place] = Label(earlier.span.to(span), _both(earlier.text, label.text))
                break
        else:
            result.append(label)
    return result


def _both(first: str, second: str) -> str:
    subject = first.partition(" is ")[0] + " is "
    if not second.startswith(subject):
        return f"{first}; {second}"
    return f"{first.removesuffix(_WHILE_ON)} and {second.removeprefix(subject)}"


@attrs.frozen(eq=False)
class _Places:
    hub: Hub
    cases: Ints
    steps: Ints

    def values(self, numbers: Numbers) -> Floats:
        table = np.broadcast_to(numbers, self.hub.shape(Extent.STEP))
        return np.asarray(table[np.maximum(self.cases, 0), np.maximum(self.steps, 0)])

    def show(self, numbers: Numbers, unit: Unit, *, always_when: bool = False) -> str:
        """The values here, and their steps if they depend on the step."""
        values = self.values(numbers) / unit.factor
        low, high = values.min(), values.max()
        if figure(low) == figure(high):
            text = amount(high, unit)
        elif len(values) <= _MOST_VALUES and np.ptp(self.cases) == 0:
            text = joined([amount(value, unit) for value in values])
        else:
            text = f"{figure(low)} to {amount(high, unit)}"
        if (always_when or np.ptp(numbers) > 0) and self.steps[0] != EVERYWHERE:
            text += f" in {steps_text(self.hub.horizon, self.steps, dated=False)}"
        return text


def _load(component: Component, rule: Rule, at: _Places) -> str:
    assert component.load is not None
    carrier = component.ports[0].carrier
    if component.load.terms:
        return f"`{rule.owner}` takes this much `{carrier}`"
    shown = at.show(component.load.constant, rule.unit, always_when=True)
    return f"the demand `{rule.owner}` for `{carrier}` is {shown}"


def _relation(hub: Hub, relation: Relation, at: _Places) -> str:
    terms = relation.linear.terms
    component = hub.components.get(relation.owner)
    is_own = component and any(relation is other for other in component.relations)
    prefix = "" if is_own or not relation.owner else f"the constraint `{relation.owner}`"
    if not terms or not all(symbol in hub.variables for symbol in terms):
        is_curve = any(s in hub.atoms and hub.atoms[s].kind == "curve" for s in terms)
        own = _PLAIN["curve"] if is_curve else "{owner} must keep to this"
        return f"{prefix} must hold" if prefix else own.format(owner=f"`{relation.owner}`")
    prefix, suffix = prefix and f"{prefix}: ", _WHILE_ON if relation.while_on else ""
    (first, slope), *others = terms.items()
    slopes = at.values(slope)
    if others or not (np.all(slopes > 0) or np.all(slopes < 0)):
        verb = "ties" if relation.is_equation else "limits"
        rising = [s.name for s, value in terms.items() if np.any(at.values(value) > 0)]
        falling = [s.name for s in terms if s.name not in rising]
        is_floor = all(s.extent != Extent.STEP for s in terms if s.name in rising)
        if rising and falling and is_floor and not relation.is_equation:
            return f"{prefix}sets a least {names(falling)} by {names(rising)}"
        if rising and falling:
            return f"{prefix}{verb} {names(rising)} {'to' if relation.is_equation else 'by'} {names(falling)}"
        return f"{prefix}{verb} {names(rising + falling)}{' together' if others else ''}"
    word = "exactly" if relation.is_equation else "at most" if slopes[0] > 0 else "at least"
    suffix += ", else 0" if suffix and word != "at least" else ""
    limit = -relation.linear.constant / np.where(slope == 0, 1.0, slope)
    return f"{prefix}`{first.name}` is {word} {at.show(limit, hub.variables[first].unit)}{suffix}"


def _store(component: Component, rule: Rule, at: _Places) -> str:
    store = component.storage
    assert store
    if rule.kind == "initial":
        assert store.initial
        level = "this much" if store.initial.terms else at.show(store.initial.constant, rule.unit)
        return f"`{rule.owner}` starts with {level}"
    if rule.kind == "capacity":
        assert store.capacity
        most = "this much" if store.capacity.terms else at.show(store.capacity.constant, rule.unit)
        return f"`{rule.owner}` holds at most {most}"
    is_lossy = np.any(store.loss) or np.any(store.end_loss) or any(map(np.any, store.standby.numbers))
    text = f"`{rule.owner}` gives back what it was charged with{', less its losses' if is_lossy else ''}"
    is_cycle = store.initial is None and len(np.unique(at.steps)) == at.hub.horizon.steps
    return text + (", and without `initial` must end as it began" if is_cycle else "")


def _exclusion(hub: Hub, rule: Rule) -> str:
    exclusion = next(e for e in hub.exclusions if (e.span, e.owner) == (rule.span, rule.owner))
    component = hub.components.get(rule.owner)
    if component and component.kind == "link" and rule.span.end == component.span.end:
        return f"`{rule.owner}` carries only one way in a step"
    return f"{names(s.name for member in exclusion.members for s in member.terms)} exclude each other"
