"""What each rule of a conflict says, in a few words under its text."""

from __future__ import annotations

import attrs
import numpy as np

from hubdsl.arrays import Floats, Ints
from hubdsl.compiler.formulations.curves import ON_THE_CURVE
from hubdsl.compiler.roles import Role
from hubdsl.diagnostics import Label, Span
from hubdsl.model.hub import Hub
from hubdsl.model.linear import Extent, Numbers, Symbol
from hubdsl.model.parts import Component, Relation, part_symbol
from hubdsl.model.units import Unit
from hubdsl.solving.explain.phrases import amount, figure, groups_text, joined, names, steps_text
from hubdsl.solving.explain.rules import EVERYWHERE, Rule, Rulebook

_MOST_VALUES = 4
_MOST_CHARGES = 3
_WHILE_ON = " while on"


def label_of(book: Rulebook, rule: Rule, rows: Ints) -> Label:
    """`rows` are those of the rule that take part."""
    at = _Places(book.hub, rule.owner, rule.span, rule.unit, book.case[rows], book.step[rows])
    phrase = rule.meaning.phrase
    if rule.role is Role.LOAD:
        text = _load(at.component, rule, at)
    elif rule.relation:
        text = _relation(book.hub, rule.relation, at)
        text += f" in {groups_text(rule.relation.per, at.steps)}" if rule.relation.per else ""
    elif callable(phrase):
        text = phrase(at)
    else:
        text = phrase.format(owner=f"`{rule.owner}`" if rule.owner else "the hub")
    return Label(rule.span, text)


def charge_labels(hub: Hub, cap: Relation) -> list[Label]:
    """What adds to the effects that a cap holds, if that is little enough to show."""
    held = {symbol.name for symbol in cap.linear.terms}
    paid = {name: part_symbol(Symbol(name, Extent.CASE), "paid").name for name in hub.effects}
    labels = [
        Label(charge.span, f"{f'`{charge.owner}`' if charge.owner else 'this'} counts in `{charge.effect}`")
        for charge in hub.charges
        if charge.effect in held or paid.get(charge.effect) in held
    ]
    return labels if len(labels) <= _MOST_CHARGES else []


def delay_labels(hub: Hub, carrier: str) -> list[Label]:
    """The links that bring a carrier late, if they are few. A delay has no row of its own to be named by."""
    labels = [
        Label(link.place("delay"), f"what `{link.name}` brings to `{carrier}` was sent this much earlier")
        for link in hub.components.values()
        if any(port.sent and port.carrier == carrier for port in link.ports)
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
    """The `Occurrence` that a formulation's phrase is given."""

    hub: Hub
    owner: str
    span: Span
    unit: Unit
    cases: Ints
    steps: Ints

    @property
    def component(self) -> Component:
        return self.hub.components[self.owner]

    def names(self, words: list[str]) -> str:
        return names(words)

    def values(self, numbers: Numbers) -> Floats:
        table = np.broadcast_to(numbers, self.hub.shape(Extent.STEP))
        return np.asarray(table[np.maximum(self.cases, 0), np.maximum(self.steps, 0)])

    def show(self, numbers: Numbers, unit: Unit | None = None, *, always_when: bool = False) -> str:
        """The values here, and their steps if they depend on the step."""
        unit = unit or self.unit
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
        is_curve = any(s in hub.atoms and hub.atoms[s].domain_end is not None for s in terms)
        own = ON_THE_CURVE if is_curve else "{owner} must keep to this"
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
    unit = hub.variables[first].unit
    limit = -relation.linear.constant / np.where(slope == 0, 1.0, slope) - unit.offset
    each = " a unit" if relation.while_on and component and component.variables["on"].units > 1 else ""
    return f"{prefix}`{first.name}` is {word} {at.show(limit, unit)}{each}{suffix}"
