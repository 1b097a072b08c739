"""Why a hub has no solution, in the model's own terms."""

from __future__ import annotations

from hubdsl.diagnostics import Diagnostic, error
from hubdsl.model.hub import Hub
from hubdsl.solve.outcome import Control


def explain_infeasible(hub: Hub, control: Control) -> list[Diagnostic]:
    return [error("the hub is infeasible: no schedule meets all of its relations")]


def explain_unbounded(hub: Hub, control: Control, goal: int) -> list[Diagnostic]:
    target = hub.goals[goal]
    return [error(f"the hub is unbounded: `{target.objective.name}` improves without limit", target.span)]
