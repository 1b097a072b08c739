"""From a hub without a solution to the reason, in the model's own terms.

Neither function raises for lack of time: each says what it has found by then, at least the bare fact.
"""

from __future__ import annotations

from hubdsl.compiler.build import compile_hub
from hubdsl.diagnostics import Diagnostic, ModelError, error, note
from hubdsl.model.hub import Hub
from hubdsl.solvers.outcome import Control, Progress
from hubdsl.solving.explain.findings import Inquiry
from hubdsl.solving.explain.infeasible import headline, told
from hubdsl.solving.explain.rules import rulebook
from hubdsl.solving.explain.trials import Trials
from hubdsl.solving.explain.unbounded import trades

_MOST_NOTES = 5


def explain_infeasible(hub: Hub, control: Control) -> list[Diagnostic]:
    bare = error("the hub is infeasible: no schedule meets all of its relations")
    if not control.seconds_left():
        return _closed([], bare, control)
    control.report(Progress("explaining"))
    try:
        book = rulebook(hub)
    except ModelError:  # the literal program is larger, and may pass a limit that the usual one keeps to
        return [bare]
    found: list[Diagnostic] = []
    lesser: list[Diagnostic] = []
    for finding in Inquiry(book, Trials(control), book.whole).findings():
        if found and finding.symptom and not finding.conflict:
            lesser.append(note(f"besides, {headline(book, finding.symptom, [])}"))
        else:
            found += told(book, finding, "besides, " if found else "the hub is infeasible: ")
    if len(lesser) > _MOST_NOTES:
        lesser[_MOST_NOTES - 1 :] = [note(f"there are {len(lesser) - _MOST_NOTES + 1} more such problems")]
    return _closed(found + lesser, bare, control)


def explain_unbounded(hub: Hub, control: Control, goal: int) -> list[Diagnostic]:
    """`goal` is the number of the goal that improves without limit while those before it are held."""
    target = hub.goals[goal]
    bare = error(f"the hub is unbounded: `{target.objective.name}` improves without limit", target.span)
    if not control.seconds_left():
        return _closed([], bare, control)
    control.report(Progress("explaining"))
    try:
        program = compile_hub(hub, literal=True)
    except ModelError:
        return [bare]
    return _closed(list(trades(program, goal, Trials(control))), bare, control)


def _closed(found: list[Diagnostic], bare: Diagnostic, control: Control) -> list[Diagnostic]:
    if control.seconds_left():
        return found or [bare, note("the cause could not be narrowed down; try a shorter horizon")]
    reason = "an interruption" if control.interrupt.is_set() else "the time limit"
    return [*(found or [bare]), note(f"the search for the cause was cut short by {reason}")]
