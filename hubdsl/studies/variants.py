"""One solve for each variant, and their comparison."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import attrs

from hubdsl.checker.check import check
from hubdsl.diagnostics import Diagnostic, ModelError, UsageError, error, listing, note
from hubdsl.model.business_case import AppraisalTerms
from hubdsl.model.hub import Hub
from hubdsl.model.schedule import Schedule
from hubdsl.solvers.outcome import Control, Progress
from hubdsl.solving.executors.workers import Workers
from hubdsl.solving.result import Result, result_of
from hubdsl.solving.run import require_goals
from hubdsl.solving.time_shares import Share
from hubdsl.studies.appraisal.assumptions import stated_numbers
from hubdsl.studies.appraisal.measures import Appraised, appraised, measures_against, money_goal, own_measures
from hubdsl.studies.appraisal.terms import check_terms, idle_settings, notes_on, shared_terms
from hubdsl.studies.attempts import CUT_SHORT, SolveAttempt, attempt_at
from hubdsl.studies.comparison import MEASURES, Comparison, Variant

_WITHOUT_SCHEDULE = {
    "infeasible": "is infeasible",
    "unbounded": "is unbounded",
    "stopped": "was stopped before it had a schedule",
}


def compare_variants(hub: Hub, names: Sequence[str] | None, workers: Workers) -> Comparison:
    require_goals(hub)
    hubs = checked_variants(hub, _chosen(hub, names))
    check_terms(hubs)
    attempts = _solve_all(hubs, workers)
    books: dict[str, Appraised] = {}
    for name, attempt in attempts.items():
        if attempt.answer:
            workers.control.report(Progress("appraising", done=len(books), total=len(hubs)))
            answer = attrs.evolve(
                attempt.answer, schedule=Schedule(hubs[name], attempt.answer.schedule.values)
            )
            books[name] = appraised(answer.schedule, result_of(answer))
    baseline, first = next(iter(hubs.items()))
    costs = [each.costs for each in books.values() if each.costs]
    purchases = [purchase for own in costs for purchase in own.purchases]
    terms, case = shared_terms(first, purchases), hub.business_case
    doubts = dict.fromkeys(doubt for own in costs for doubt in own.doubts)
    return Comparison(
        baseline=baseline,
        variants={name: _variant(hub, name, attempts, books, baseline, terms) for name in hubs},
        unit=first.goals[money_goal(first) or 0].objective.unit.text,
        terms=dict(terms.written),
        notes=[
            *notes_on(first, terms, purchases),
            *idle_settings(terms, costs),
            *map(_as_note, doubts),
            *_on_hidden_values(hubs),
        ],
        title=case.title,
        labels=dict(case.labels),
        parameters=dict(first.business_case.parameters),
        stated=stated_numbers(hub),
        data_files=list(dict.fromkeys(file for _, file, _ in first.inputs.tables)),
        complete=not any(attempt.status in CUT_SHORT for attempt in attempts.values()),
        diagnostics=tuple(doubts),
    )


def _chosen(hub: Hub, names: Sequence[str] | None) -> list[str]:
    if not hub.business_case.variants:
        hint = "declare the baseline first, as in `variant today { pv.rating = 0 }`, then `variant solar {}`"
        raise ModelError(error("the model has no variants to compare", None, hint))
    if names is None:
        return list(hub.business_case.variants)
    if not (isinstance(names, list | tuple) and names and all(isinstance(name, str) for name in names)):
        raise UsageError(error("`variants` must be a list of names"))
    return list(dict.fromkeys(names))


def checked_variants(hub: Hub, names: Sequence[str]) -> dict[str, Hub]:
    return {name: _variant_of(hub, name) for name in names}


def _variant_of(hub: Hub, name: str) -> Hub:
    """What the caller has set changes the model, and the variants depart from that."""
    try:
        return check(attrs.evolve(hub.inputs, variant=name, variant_goes_first=True))
    except ModelError as failure:
        errors = (said for said in failure.diagnostics if said.severity == "error")
        where = note(f"this is in the variant `{name}`", hub.business_case.variants[name].span)
        raise ModelError(*errors, where) from None


def _on_hidden_values(hubs: dict[str, Hub]) -> Iterator[str]:
    for name, variant in hubs.items():
        if hidden := variant.business_case.hidden_params:
            shown = listing(hidden[:4]) + " and others" * (len(hidden) > 4)
            yield f"The variant {name} keeps its own value for {shown}."


def _as_note(doubt: Diagnostic) -> str:
    span = doubt.labels[0].span
    return f"`{' '.join(span.text.split())}`: {doubt.message}."


def _solve_all(hubs: dict[str, Hub], workers: Workers) -> dict[str, SolveAttempt]:
    attempts, control = dict[str, SolveAttempt](), workers.control

    def take(found: tuple[str, SolveAttempt]) -> None:
        name, attempt = found
        attempts[name] = min(attempt, attempts.get(name, attempt), key=SolveAttempt.rank)
        control.report(Progress("variants", done=len(attempts), total=len(hubs)))

    control.report(Progress("variants", done=0, total=len(hubs)))
    left, seconds = list(hubs), 0.0
    while left and seconds < control.seconds_left():  # what some leave of their share goes to the rest
        shares = workers.shares(len(left), seconds)
        seconds = shares[0].seconds(control)
        workers.run(_solve, None, [(n, hubs[n], share) for n, share in zip(left, shares, strict=True)], take)
        left = [name for name in left if name in attempts and attempts[name].status in CUT_SHORT]
    return {name: attempts.get(name, SolveAttempt("stopped")) for name in hubs}


def _solve(_: None, item: tuple[str, Hub, Share], control: Control) -> Iterator[tuple[str, SolveAttempt]]:
    name, hub, share = item
    yield name, attempt_at(hub, share, control)


def _variant(
    hub: Hub,
    name: str,
    attempts: dict[str, SolveAttempt],
    books: dict[str, Appraised],
    baseline: str,
    terms: AppraisalTerms,
) -> Variant:
    declared, attempt, own, base = (
        hub.business_case.variants[name],
        attempts[name],
        books.get(name),
        books.get(baseline),
    )
    found, reasons = measures_against(own, base, terms) if own and base else ({}, {})
    found |= own_measures(own) if own else {}
    at_fault = name if not (own and own.costs) else baseline
    if at_fault in books:
        reason = books[at_fault].reason
    else:
        fate = _WITHOUT_SCHEDULE.get(attempts[at_fault].status, "could not be solved")
        reason = f"{'it' if at_fault == name else 'the baseline'} {fate}"
    result: Result | None = own.result if own else None
    said = result.diagnostics if result else attempt.diagnostics
    return Variant(
        status=attempt.status,
        result=result,
        title=declared.title,
        overrides=dict(declared.overrides),
        reasons={measure: reason for measure in MEASURES if measure not in found} | reasons,
        diagnostics=tuple(each for each in said if each not in hub.diagnostics),
        **found,
    )
