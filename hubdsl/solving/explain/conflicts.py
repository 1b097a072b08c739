"""From a row that cannot be met to the few rules, in the few steps, that keep it from being met."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

import attrs
import numpy as np

from hubdsl.arrays import Floats, Mask
from hubdsl.compiler.roles import Role
from hubdsl.solving.explain.rules import EVERYWHERE, Rulebook
from hubdsl.solving.explain.subproblem import NO_RULE, Subproblem
from hubdsl.solving.explain.trials import Trials

_RADII = (0, 1, 2, 4, 8, 24, 72)
_TRIMMED = 17  # steps, up to which a window is cut down one by one
# What the filter may spend, in matrix entries: a trial costs those of its subproblem and a fixed part.
_WORK = 500_000
_WORK_WITHOUT_DUALS = 1_000_000  # more, as nothing else then ranks the rules
_WORK_A_TRIAL = 2000
# The filter tries to do without these first, so that plain limits remain where they are enough.
_DROPPED_FIRST = (
    Role.CAP,
    Role.CHANGE,
    Role.TIME_ON,
    Role.TIME_OFF,
    Role.DIRECTION,
    Role.EXCLUSION,
    Role.INTEGRALITY,
    Role.SIZES,
    Role.BALANCE,
)


@attrs.frozen(eq=False)
class Conflict:
    """The subproblem has no solution. `rules` are those worth naming, the most important first."""

    subproblem: Subproblem
    rules: tuple[int, ...]
    is_whole: bool = True  # False if others take part that could not be singled out


def conflict_in(book: Rulebook, subproblem: Subproblem, trials: Trials, seed: int | None = None) -> Conflict:
    """`subproblem` has no solution; the search starts near the row `seed`."""
    near = None if seed is None else _narrowed(book, subproblem, seed, trials)
    return _filtered(book, near or subproblem, trials)


def certified_conflict(
    book: Rulebook, subproblem: Subproblem, duals: Floats, seed: int, trials: Trials
) -> Conflict | None:
    """The rows with a dual in the elastic LP have no solution by themselves (Farkas's lemma)."""
    if not duals[seed]:
        return None
    weights = np.abs(duals) * book.scale
    linear = subproblem.continuous()
    proof = linear.only(weights[linear.rows] > 1e-9 * weights[seed]).around(seed)
    near = _narrowed(book, proof, seed, trials)
    if near is None and _is_affordable(proof) and not trials.refutes(proof.problem):
        return None
    proof = near or proof
    if _is_affordable(proof):
        proof = _filtered(book, proof, trials).subproblem
    return Conflict(proof, _by_weight(book, proof, duals))


def _by_weight(book: Rulebook, proof: Subproblem, duals: Floats) -> tuple[int, ...]:
    """The rules, ranked by their share in the Farkas certificate. A balance counts only against a surplus."""
    own = duals[proof.rows]
    binds = (proof.row_rule != NO_RULE) & ~(proof.is_balance & (own > 0))
    sides = np.abs(book.whole.problem.row_upper[proof.rows]) + 1e-3 * book.scale[proof.rows]
    weights = np.bincount(proof.row_rule[binds], (np.abs(own) * sides)[binds], len(book.rules))
    return tuple(number for number in np.argsort(-weights, kind="stable").tolist() if weights[number] > 0)


def _is_affordable(subproblem: Subproblem) -> bool:
    return len(subproblem.rules()) * (subproblem.size + _WORK_A_TRIAL) <= _WORK


def window(book: Rulebook, subproblem: Subproblem, first: int, stop: int) -> Subproblem:
    """The steps from `first` to before `stop`, round the horizon's end as a cyclic store goes."""
    steps = np.zeros(book.hub.horizon.steps, dtype=bool)
    steps[np.arange(first, stop) % len(steps)] = True
    return subproblem.only(rows_within(book, subproblem, steps))


def rows_within(book: Rulebook, subproblem: Subproblem, steps: Mask) -> Mask:
    return np.asarray(subproblem.within(steps) & np.append(steps, True)[book.step[subproblem.rows]])


def _narrowed(book: Rulebook, subproblem: Subproblem, seed: int, trials: Trials) -> Subproblem | None:
    """The seed's case, and as few steps around its own as have no solution."""
    step, steps, own = int(book.step[seed]), book.hub.horizon.steps, subproblem
    if book.hub.cases.count > 1 and book.case[seed] != EVERYWHERE:
        own = subproblem.only(np.isin(book.case[subproblem.rows], (book.case[seed], EVERYWHERE)))
    for radius in _RADII if step != EVERYWHERE else ():
        first = step - min(radius, steps // 2)
        stop = min(step + radius + 1, first + steps)
        near = window(book, own, first, stop)
        if trials.refutes(near.problem):
            return _trimmed(book, near, first, step, stop, trials) if stop - first <= _TRIMMED else near
        if stop - first == steps or len(near.rows) == len(own.rows):
            return None
    return own if own is not subproblem and _is_affordable(own) and trials.refutes(own.problem) else None


def _trimmed(
    book: Rulebook, subproblem: Subproblem, first: int, step: int, stop: int, trials: Trials
) -> Subproblem:
    for later, earlier in ((1, 0), (0, 1)):
        while first + later <= step < stop - earlier:
            shorter = window(book, subproblem, first + later, stop - earlier)
            if not trials.refutes(shorter.problem):
                break
            subproblem, first, stop = shorter, first + later, stop - earlier
    return subproblem


def _filtered(book: Rulebook, subproblem: Subproblem, trials: Trials) -> Conflict:
    """A deletion filter: leave out whatever the rest has no solution without."""
    work, needed = _WORK_WITHOUT_DUALS, list[int]()
    for group in _groups(book, subproblem):
        if not set(group) & set(subproblem.rules()):
            continue
        if work <= 0 or trials.is_over:
            loads = [n for n in subproblem.rules() if book.rules[n].role is Role.LOAD and n not in needed]
            return Conflict(subproblem, (*needed, *loads), is_whole=False)
        work -= subproblem.size + _WORK_A_TRIAL
        smaller = subproblem.without(group)
        if trials.refutes(smaller.problem):
            subproblem = smaller
        elif len(group) == 1:
            needed += group
    return Conflict(subproblem, tuple(subproblem.rules()))


def _groups(book: Rulebook, subproblem: Subproblem) -> Iterator[list[int]]:
    """Where there are many rules, first runs of components and whole components; then each rule alone."""
    rules, by_owner = subproblem.rules(), defaultdict(list)
    for number in rules:
        by_owner[book.rules[number].owner].append(number)
    yield from ([number] for number in rules if book.rules[number].role is Role.CAP)
    owned = list(by_owner.values())
    length = len(owned) // 4
    while length >= 4:
        for first in range(0, len(owned), length):
            yield [number for group in owned[first : first + length] for number in group]
        length //= 4
    if len(rules) > 12:
        yield from (group for group in owned if len(group) > 1)
    rank = {role: place for place, role in enumerate(_DROPPED_FIRST)}
    in_order = sorted(rules, key=lambda number: rank.get(book.rules[number].role, len(rank)))
    yield from ([number] for number in in_order if book.rules[number].role is not Role.CAP)
