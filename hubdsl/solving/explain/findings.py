"""Finds what keeps a hub from having a schedule.

Three questions, each with the violations found before it allowed: do declarations contradict each other
whatever the carriers supply? Can the carriers balance? Can the relations on the whole horizon hold as well?
"""

from __future__ import annotations

from collections.abc import Iterator

import attrs
import numpy as np

from hubdsl.arrays import Floats, Mask
from hubdsl.compiler.roles import Role
from hubdsl.solving.explain.conflicts import Conflict, certified_conflict, conflict_in, rows_within, window
from hubdsl.solving.explain.elastic import Prices, Violation, carrier_prices, rule_prices, stretch, with_room
from hubdsl.solving.explain.rules import Rulebook
from hubdsl.solving.explain.subproblem import Subproblem
from hubdsl.solving.explain.trials import Trials, is_discrete

MOST_FINDINGS = 3  # with their conflicts; of any others there is only the symptom
_SHORT = 200  # steps of all cases, up to which integers are searched over the whole horizon at once
_MEDIUM = 1000  # and up to which the shortage that a cap means is worth a solve of its own
_MARGIN = 12  # steps on each side of a miss, and twice that between windows
_WINDOW = 168
_ALIKE = 2e-3  # the prices of the same miss in two steps differ by less
# Never relaxed in the search for declarations that contradict each other.
_RIGID = (Role.BALANCE, Role.CAP, Role.DYNAMICS, Role.DIRECTION, Role.INTEGRALITY, Role.EXCLUSION)


@attrs.frozen(eq=False)
class Symptom:
    """`kind` is short or surplus, of a carrier; or cap or contradiction, of a rule."""

    kind: str
    carrier: str
    misses: Floats  # by row of the whole program, and 0 in those of other symptoms
    certainty: str

    @property
    def worst_row(self) -> int:
        sizes = np.abs(self.misses)
        return int(np.argmax(sizes >= sizes.max() * (1 - 1e-7)))


@attrs.frozen(eq=False)
class Finding:
    symptom: Symptom | None
    conflict: Conflict | None = None
    instead: tuple[Symptom, ...] = ()  # what would go wrong if this were made to hold


@attrs.define(eq=False)
class Inquiry:
    book: Rulebook
    trials: Trials
    subproblem: Subproblem  # the whole program, relaxed by the violations found so far
    count: int = 0
    searches_all: bool = False  # integers over the whole horizon, however long

    @property
    def length(self) -> int:
        return self.book.hub.horizon.steps * self.book.hub.cases.count

    @property
    def is_short(self) -> bool:
        return self.length <= _SHORT

    def findings(self) -> Iterator[Finding]:
        if self.is_short:
            yield from self._of_steps()
            yield from self._of_caps()
        else:
            yield from self._of_long_horizon()
        if not self.count and self.trials.refutes(self.subproblem.problem):
            yield Finding(None, conflict_in(self.book, self.subproblem, self.trials))

    def _of_long_horizon(self) -> Iterator[Finding]:
        """Each question costs about a solve, so the first that has an answer is the last."""
        yield from self._of_caps()
        if not self.count:
            yield from self._of_steps()
        if self.count or not is_discrete(self.subproblem.problem):
            return
        yield from self._of_windows()
        self.searches_all = True
        for question in (self._of_caps, self._of_steps):
            if not self.count:
                yield from question()

    def _uncapped(self) -> Subproblem:
        return self.subproblem.without(self.book.numbers(Role.CAP))

    def _of_steps(self) -> Iterator[Finding]:
        book, prices = self.book, carrier_prices(self.book)
        violation = self._violation(self._uncapped(), prices)
        if violation is None:
            inside = self._uncapped()
            inside = inside.only(~inside.is_balance)
            relaxable = [number for number, rule in enumerate(book.rules) if rule.role not in _RIGID]
            if contradictions := self._violation(inside, rule_prices(book, relaxable)):
                yield from self._explained(inside, contradictions, "contradiction")
                # Dropped, not relaxed: the side chosen to give way might cause a shortage of its own.
                self.subproblem = self.subproblem.without(_missed_rules(book, contradictions))
                violation = self._violation(self._uncapped(), prices) if self.is_short else None
        if violation:
            yield from self._explained(self._uncapped(), violation, "carrier")

    def _of_caps(self) -> Iterator[Finding]:
        book, caps = self.book, self.book.numbers(Role.CAP)
        together = self._violation(self.subproblem, rule_prices(book, caps)) if caps else None
        if not together:
            return
        missed = _missed_rules(book, together)
        for place, number in enumerate(missed[:MOST_FINDINGS]):
            subproblem = self.subproblem.without(missed[place + 1 :])
            alone = together if len(missed) == 1 else self._violation(subproblem, rule_prices(book, [number]))
            if alone:
                yield from self._explained(subproblem, alone, "cap")

    def _of_windows(self) -> Iterator[Finding]:
        """What only integers cause, in a long horizon: the first window that has no solution."""
        book, subproblem, steps = self.book, self._uncapped(), self.book.hub.horizon.steps
        length = max(_WINDOW // book.hub.cases.count, 4 * _MARGIN)
        for first in range(0, steps, length - 2 * _MARGIN):
            near = window(book, subproblem, first, min(first + length, steps))
            if self.trials.refutes(near.problem):
                violation = stretch(book, near, carrier_prices(book), self.trials)
                if violation:
                    yield from self._explained(near, attrs.evolve(violation, certainty="first"), "carrier")
                else:
                    self.count += 1
                    yield Finding(None, conflict_in(book, near, self.trials))
                return

    def _violation(self, subproblem: Subproblem, prices: Prices) -> Violation | None:
        """Exact where that is quick, else a lower bound; with the LP's duals if they tell the same."""
        book = self.book
        if self.searches_all or not is_discrete(subproblem.problem):
            return stretch(book, subproblem, prices, self.trials)
        linear = stretch(book, subproblem, prices, self.trials, relaxed=True)
        if linear is None or not linear.certainty:
            return linear
        near = subproblem if self.is_short else self._near(subproblem, linear)
        whole = None if near is None else stretch(book, near, prices, self.trials)
        if whole is None or whole.certainty:
            return linear if linear or not self.is_short else whole
        is_same = _price(whole, prices) <= _price(linear, prices) * (1 + _ALIKE)
        if near is subproblem:
            return attrs.evolve(whole, duals=linear.duals if is_same else None)
        return attrs.evolve(linear if is_same else whole, certainty="at least")

    def _near(self, subproblem: Subproblem, linear: Violation) -> Subproblem | None:
        """The steps around the LP's misses, if they are few."""
        book, steps = self.book, np.zeros(self.book.hub.horizon.steps, dtype=bool)
        missed = np.unique(book.step[linear.misses != 0])
        if not len(missed) or missed[0] < 0:
            return None
        steps[(missed[:, None] + np.arange(-_MARGIN, _MARGIN + 1)) % len(steps)] = True
        is_few = steps.sum() * book.hub.cases.count <= _SHORT
        return subproblem.only(rows_within(book, subproblem, steps)) if is_few else None

    def _explained(self, subproblem: Subproblem, violation: Violation, question: str) -> Iterator[Finding]:
        book, told = self.book, set[frozenset[int]]()
        for symptom in symptoms(book, violation, question):
            is_proven = violation.certainty != "about"
            if self.count >= MOST_FINDINGS or self.trials.is_over:
                if is_proven:
                    self.count += 1
                    yield Finding(symptom)
                continue
            own = subproblem.loosened(with_room(book, violation.misses - symptom.misses))
            conflict = self._conflict(own, violation, symptom)
            if not (conflict or is_proven):
                continue  # a longer search might have avoided these misses
            rules = frozenset(conflict.rules if conflict else ())
            if question != "contradiction" or rules not in told:
                self.count += 1
                yield Finding(symptom, conflict, self._instead(own, symptom, rules))
            told.add(rules)
        self.subproblem = self.subproblem.loosened(with_room(book, violation.misses))

    def _conflict(self, subproblem: Subproblem, violation: Violation, symptom: Symptom) -> Conflict | None:
        book, seed = self.book, symptom.worst_row
        duals = violation.duals
        if duals is not None and (conflict := certified_conflict(book, subproblem, duals, seed, self.trials)):
            return conflict
        if violation.certainty == "about" and not self.trials.refutes(subproblem.problem):
            return None
        return conflict_in(book, subproblem, self.trials, seed)

    def _instead(
        self, subproblem: Subproblem, symptom: Symptom, rules: frozenset[int]
    ) -> tuple[Symptom, ...]:
        """The other side of the conflict: the shortage that a cap means, the surplus that a demand does."""
        roles = {self.book.rules[number].role for number in rules}
        is_two_sided = {Role.LOAD, Role.BALANCE} <= roles and symptom.kind in ("short", "surplus")
        is_cap = symptom.kind == "cap" and self.length <= _MEDIUM
        if not (is_cap or (is_two_sided and self.is_short)):
            return ()
        prices = carrier_prices(
            self.book, shortage=symptom.kind != "short", surplus=symptom.kind != "surplus"
        )
        if is_two_sided:  # more from nowhere is no way to be rid of a surplus
            prices = attrs.evolve(prices, below=prices.below * ~self.book.whole.is_balance)
        violation = stretch(self.book, subproblem, prices, self.trials, relaxed=not self.is_short)
        return tuple(symptoms(self.book, violation, "carrier")[:2]) if violation else ()


def symptoms(book: Rulebook, violation: Violation, question: str) -> list[Symptom]:
    """The greatest first, measured against the rows' usual size."""
    groups: dict[tuple[str, str, int], Mask] = {}
    for number in _missed_rules(book, violation):
        rows = book.rows_of([number])
        if question != "carrier":
            groups[question, "", number] = rows
            continue
        for kind, side in (("short", violation.misses < 0), ("surplus", violation.misses > 0)):
            key = kind, book.carrier_of(book.rules[number]), 0
            groups[key] = groups.get(key, False) | (rows & side)
    found = [
        Symptom(kind, carrier, violation.misses * rows, violation.certainty)
        for (kind, carrier, _), rows in groups.items()
        if rows.any()
    ]
    return sorted(found, key=lambda symptom: -np.sum(np.abs(symptom.misses) / book.scale))


def _missed_rules(book: Rulebook, violation: Violation) -> list[int]:
    return np.unique(book.whole.row_rule[violation.misses != 0]).tolist()


def _price(violation: Violation, prices: Prices) -> float:
    return float(
        np.maximum(violation.misses, 0) @ prices.above - np.minimum(violation.misses, 0) @ prices.below
    )
