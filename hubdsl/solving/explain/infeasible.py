"""Puts the findings about an infeasible hub into words."""

from __future__ import annotations

import numpy as np

from hubdsl.arrays import Ints
from hubdsl.compiler.roles import Role
from hubdsl.diagnostics import Diagnostic, Label
from hubdsl.model.hub import Hub
from hubdsl.model.parts import Relation
from hubdsl.solving.explain.findings import Finding, Symptom
from hubdsl.solving.explain.labels import charge_labels, delay_labels, label_of, merged
from hubdsl.solving.explain.phrases import (
    amount,
    case_text,
    groups_text,
    joined,
    names,
    other_cases_text,
    steps_text,
)
from hubdsl.solving.explain.rules import EVERYWHERE, Rule, Rulebook

_MOST_LABELS = 8
_LISTED_STEPS = 3


def told(book: Rulebook, finding: Finding, lead: str) -> list[Diagnostic]:
    """An error that begins with `lead`, and notes on the rest of its conflict."""
    symptom, named = finding.symptom, _named(book, finding)
    shown = _shown(book, named)
    rules = [book.rules[number] for number in named]
    message = lead + (headline(book, symptom, rules) if symptom else _contradiction(rules))
    hint = _hint(book, symptom, rules) if finding.conflict else None
    delays = delay_labels(book.hub, symptom.carrier) if symptom else []
    result = [Diagnostic("error", message, (*_labels(book, shown), *delays), hint)]
    if owners := names(book.rules[number].owner for number in named if number not in shown):
        result.append(Diagnostic("note", f"more declarations take part, in {owners}"))
    if finding.conflict and not finding.conflict.is_whole:
        result.append(
            Diagnostic("note", "other declarations take part too; singling them out would take long")
        )
    if finding.instead and symptom:
        held = {"cap": "that holds", "short": "that demand is met"}.get(symptom.kind, "that is avoided")
        others = ", and ".join(_imbalance(book, other) for other in finding.instead)
        choice = (
            " (other steps may do as well)" if symptom.kind == "cap" and book.hub.horizon.steps > 1 else ""
        )
        result.append(Diagnostic("note", f"if {held}, {others}{choice}"))
    return result


def _named(book: Rulebook, finding: Finding) -> dict[int, Ints]:
    """The rules to name and their rows: first those that are missed, and all demands that are short."""
    named: dict[int, Ints] = {}
    symptom, conflict, row_rule = finding.symptom, finding.conflict, book.whole.row_rule
    if symptom:
        worst = symptom.worst_row
        here = np.flatnonzero((book.step == book.step[worst]) & (book.case == book.case[worst]))
        for number in book.numbers(Role.LOAD) if symptom.kind == "short" else ():
            rows = here[row_rule[here] == number]
            is_asking = book.whole.problem.row_upper[rows].any() or symptom.misses[rows].any()
            if book.carrier_of(book.rules[number]) == symptom.carrier and is_asking:
                named[number] = rows
        if symptom.kind in ("cap", "contradiction"):
            named[int(row_rule[worst])] = np.array([worst])
    if conflict:
        extra = [number for number in named if number not in conflict.rules]
        for number in extra[2:]:
            del named[number]
        named = dict(sorted(named.items(), key=lambda item: item[0] in extra)[: _MOST_LABELS // 2])
        subproblem = conflict.subproblem
        named |= {number: subproblem.rows[subproblem.row_rule == number] for number in conflict.rules}
    rules = {number: book.rules[number] for number in named}
    implied = {(rule.meaning.implies, rule.owner) for rule in rules.values()}
    return {n: rows for n, rows in named.items() if (rules[n].role, rules[n].owner) not in implied}


def _shown(book: Rulebook, named: dict[int, Ints]) -> dict[int, Ints]:
    """The rules to underline. If there are too many, conversions are left out first."""
    numbers = list(named)
    if len(numbers) > _MOST_LABELS:
        numbers[1:] = [number for number in numbers[1:] if not _is_conversion(book.rules[number])]
    return {number: named[number] for number in numbers[:_MOST_LABELS]}


def _is_conversion(rule: Rule) -> bool:
    relation = rule.relation
    return bool(
        rule.role is Role.LIMIT and relation and relation.is_equation and len(relation.linear.terms) > 1
    )


def _labels(book: Rulebook, named: dict[int, Ints]) -> tuple[Label, ...]:
    """The label of the main rule, then the others in the order of the source."""
    labels = [label_of(book, book.rules[number], rows) for number, rows in named.items()]
    if not labels:
        return ()
    main, first = labels[0].span, book.rules[next(iter(named))]
    if first.role is Role.CAP and first.relation:
        labels += charge_labels(book.hub, first.relation)
    in_order = merged(sorted(labels, key=lambda label: (label.span.source.name, label.span.start)))
    return tuple(
        sorted(in_order, key=lambda at: (at.span.source.name, at.span.line) != (main.source.name, main.line))
    )


def headline(book: Rulebook, symptom: Symptom, rules: list[Rule]) -> str:
    if symptom.kind in ("short", "surplus"):
        return _imbalance(book, symptom)
    hub, worst, rows = book.hub, symptom.worst_row, np.flatnonzero(symptom.misses)
    rule, case = book.rules[book.whole.row_rule[worst]], int(book.case[worst])
    miss = _hedge(symptom) + amount(abs(symptom.misses[worst]), rule.unit)
    elsewhere = other_cases_text(hub, book.case[rows], case)
    groups, rows = rule.relation.per if rule.relation else None, rows[book.case[rows] == case]
    if symptom.kind == "cap" and groups:
        others = book.step[rows[rows != worst]]
        also = f"; also in {groups_text(groups, others)}" if len(others) else ""
        when = groups.label(book.step[worst])
        return f"{_title(hub, rule)} is missed by {miss} in {when}{case_text(hub, case)}{also}{elsewhere}"
    if symptom.kind == "cap":
        reach = (
            _reach(hub, rule.relation, case, float(symptom.misses[worst]), symptom.certainty)
            if rule.relation
            else ""
        )
        return f"{_title(hub, rule)} is missed by {miss}{case_text(hub, case)}{reach}{elsewhere}"
    when = ""
    if groups:
        when = f" in {groups_text(groups, book.step[rows])}"
    elif book.step[worst] != EVERYWHERE:
        when = f" in {steps_text(hub.horizon, book.step[rows])}"
    most = "up to " if np.ptp(symptom.misses[rows]) > 1e-6 * abs(symptom.misses[worst]) else ""
    gap = f": `{_text(rule)}` is missed by {most}{miss}" if rule.relation or rule.unit.text else ""
    return f"{_contradiction(rules or [rule])}{when}{case_text(hub, case)}{gap}{elsewhere}"


def _contradiction(rules: list[Rule]) -> str:
    owners = names(rule.owner for rule in rules)
    if len(rules) == 1:
        return f"a declaration{owners and ' in '}{owners} cannot hold"
    return f"declarations{owners and ' in '}{owners} contradict each other"


def _hedge(symptom: Symptom) -> str:
    return {"at least": "at least ", "first": "at least ", "about": "about "}.get(symptom.certainty, "")


def _imbalance(book: Rulebook, symptom: Symptom) -> str:
    """A shortage or surplus in words, for the case where it is worst."""
    hub, rows, case = book.hub, np.flatnonzero(symptom.misses), int(book.case[symptom.worst_row])
    own, horizon, unit = rows[book.case[rows] == case], hub.horizon, hub.carriers[symptom.carrier].unit
    by_step = np.bincount(book.step[own], np.abs(symptom.misses[own]), horizon.steps)
    steps, hedge = np.flatnonzero(by_step), _hedge(symptom)
    total = amount(float(by_step @ horizon.hours), unit.times_hour())
    subject = f"`{symptom.carrier}` " + ("is short" if symptom.kind == "short" else "has nowhere to go")
    subject += case_text(hub, case)
    by = " by " if symptom.kind == "short" else ": a surplus of "
    if len(steps) <= _LISTED_STEPS:
        each = joined([f"{amount(by_step[step], unit)} in {horizon.label(step)}" for step in steps.tolist()])
        text = f"{subject}{by}{hedge}{each}, {total} in all"
    else:
        worst = int(np.argmax(by_step >= by_step.max() * (1 - 1e-7)))
        text = f"{subject}{by}{hedge}{total} over {len(steps)} steps, in {steps_text(horizon, steps)}"
        text += f"; the most is {amount(by_step[worst], unit)}, in {horizon.label(worst)}"
    later = "; later steps were not searched" if symptom.certainty == "first" else ""
    return text + other_cases_text(hub, book.case[rows], case) + later


def _text(rule: Rule) -> str:
    text = " ".join("".join(c if c.isprintable() else " " for c in rule.span.text).split())
    return text if len(text) <= 60 else text[:59] + "…"


def _title(hub: Hub, rule: Rule) -> str:
    if any(rule.relation is relation for relation in hub.constraints):
        return f"the constraint `{rule.owner}`"
    return f"`{_text(rule)}` of `{rule.owner}`"


def _reach(hub: Hub, relation: Relation, case: int, miss: float, certainty: str) -> str:
    """How near one side can come, where that side is a name or a call and the other a number."""
    if len(relation.linear.terms) != 1:
        return ""
    (slope,) = relation.linear.terms.values()
    sign = 1.0 if np.all(slope > 0) else -1.0
    side = relation.side_names[sign < 0]
    if not side or side in hub.objectives:
        return ""
    constant = np.broadcast_to(relation.linear.constant, (hub.cases.count, 1))[max(case, 0), 0]
    value = amount(sign * (miss - constant / relation.unit.factor), relation.unit)
    is_above = sign * miss > 0
    if certainty == "about":
        return f": the nearest that was found for `{side}` is {value}"
    if certainty:
        return f": `{side}` cannot be {'less' if is_above else 'more'} than {value}"
    return f": the {'least' if is_above else 'most'} that `{side}` can be is {value}"


def _hint(book: Rulebook, symptom: Symptom | None, rules: list[Rule]) -> str:
    hub = book.hub
    if symptom is None or symptom.kind == "contradiction":
        return "all variables are at least 0" if len(rules) == 1 else "change or remove one of them"
    if symptom.kind == "cap":
        others = names((rule.owner for rule in rules[1:] if _is_limit(rule)), "or")
        return "ease it by that much" + (f", or ease the limits of {others}" if others else "")
    spilt = [rule.owner for rule in rules if rule.role is Role.BALANCE]
    if symptom.kind == "surplus":
        spilt.insert(0, symptom.carrier)
    ways = [f"let the surplus go with `sink {_unused(hub, 'spill')}: {spilt[0]} {{}}`"] if spilt else []
    if limiting := names((rule.owner for rule in rules if _is_limit(rule)), "or"):
        ways.append(f"ease the limits of {limiting}")
    if symptom.kind == "short":
        ways.append(f"add a source of `{symptom.carrier}`")
        demands = [r.owner for r in rules if r.role is Role.LOAD and book.carrier_of(r) == symptom.carrier]
        if firm := [name for name in demands if "unmet" not in hub.components[name].variables]:
            ways.append(f"let `{firm[0]}` go short with `shed {{}}` and a cost on `unmet`")
    return ", or ".join(filter(None, [", ".join(ways[:-1]), ways[-1]]))


def _is_limit(rule: Rule) -> bool:
    """Whether a user can ease it, which is not so for physics."""
    return not _is_conversion(rule) and rule.role not in (
        Role.LOAD,
        Role.BALANCE,
        Role.DYNAMICS,
        Role.DIRECTION,
    )


def _unused(hub: Hub, name: str) -> str:
    while name in hub.components or name in hub.carriers:
        name += "_more"
    return name
