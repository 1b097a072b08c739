"""From a schedule to the rules of the hub that it breaks. It shares no code with the program's rows."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import numpy as np

from hubdsl.diagnostics import AuditError, Diagnostic, Span, error
from hubdsl.model.linear import Extent, Symbol
from hubdsl.model.schedule import Schedule
from hubdsl.solving.audit import accounts, commitment, earlier, features, statements
from hubdsl.solving.audit.rule import Auditor, AuditRule

TOLERANCE = 2e-6  # of the largest term

OF_THE_HUB = (
    statements.variables,
    statements.balances,
    statements.relations,
    statements.curves,
    earlier.values,
    accounts.effects,
)
OF_A_COMPONENT = (
    features.storage,
    commitment.on_and_off,
    commitment.ramps,
    features.shift,
    features.delay,
    features.sizes,
)


def audit(schedule: Schedule, magnitudes: Mapping[Symbol, float]) -> None:
    """Raise an AuditError unless the schedule keeps every rule of its hub."""
    breaches = (_breach(schedule, rule) for rule in _rules(Auditor(schedule, magnitudes)))
    if found := [breach for breach in breaches if breach]:
        raise AuditError(*found[:5])


def _rules(auditor: Auditor) -> Iterator[AuditRule]:
    for rules in OF_THE_HUB:
        yield from rules(auditor)
    for component in auditor.schedule.hub.components.values():
        for rules_of in OF_A_COMPONENT:
            yield from rules_of(auditor, component)


def _breach(schedule: Schedule, rule: AuditRule) -> Diagnostic | None:
    hub, excess = schedule.hub, np.atleast_2d(rule.excess)
    is_broken = ~(excess <= TOLERANCE * rule.scale)  # true of a NaN too
    if not is_broken.any():
        return None
    case, step = map(int, np.argwhere(is_broken)[0])
    by_step = is_broken.shape[1] == hub.shape(Extent.STEP)[1]
    places = [hub.horizon.label(step) if by_step else "", hub.cases.label(case) if len(is_broken) > 1 else ""]
    where = " in " + ", ".join(filter(None, places)) if any(places) else ""
    amount = rule.unit.show(np.broadcast_to(excess, is_broken.shape)[case, step])
    return failed_audit(f"it breaks {rule.what}{where}, by {amount}", rule.span)


def failed_audit(finding: str, span: Span | None) -> Diagnostic:
    hint = "numbers far apart in size can cause this: lower huge limits and prices, or try another `--solver`"
    return error(f"the solver's answer failed its audit and is withheld: {finding}", span, hint)
