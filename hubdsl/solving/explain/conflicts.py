"""From a row that cannot be met to the few rules, in the few steps, that keep it from being met."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

import attrs
import numpy as np

from hubdsl.arrays import Floats, Mask
from hubdsl.solving.explain.rules import EVERYWHERE, Rulebook
from hubdsl.solving.explain.subproblem import NO_RULE, Piece
from hubdsl.solving.explain.trials import Trials

_RADII = (0, 1, 2, 4, 8, 24, 72)
_TRIMMED = 17  # steps, up to which a window is cut down one by one
# What the filter may spend, in matrix entries: a trial costs those of its piece and a fixed part.
_WORK = 500_000
_WORK_WITHOUT_DUALS = 1_000_000  # more, as nothing else then ranks the rules
_WORK_A_TRIAL = 2000
# The filter tries to do without these first, so that plain limits remain where they are enough.
_DOUBTED = ("cap", "ramp", "min_up", "min_down", "one_way", "exclusive", "commit", "size", "balance")


@attrs.frozen(eq=False)
class Conflict:
    """The piece has no solution. `rules` are those worth naming, the weightiest first."""

    piece: Piece
    rules: tuple[int, ...]
    is_whole: bool = True  # False if others take part that could not be singled out


def conflict_in(book: Rulebook, piece: Piece, trials: Trials, seed: int | None = None) -> Conflict:
    """`piece` has no solution; the search starts near the row `seed`."""
    near = None if seed is None else _narrowed(book, piece, seed, trials)
    return _filtered(book, near or piece, trials)


def certified_conflict(
    book: Rulebook, piece: Piece, duals: Floats, seed: int, trials: Trials
) -> Conflict | None:
    """The rows with a dual in the elastic LP have no solution by themselves (Farkas's lemma)."""
    if not duals[seed]:
        return None
    weights = np.abs(duals) * book.scale
    linear = piece.continuous()
    proof = linear.only(weights[linear.rows] > 1e-9 * weights[seed]).around(seed)
    near = _narrowed(book, proof, seed, trials)
    if near is None and _is_affordable(proof) and not trials.refutes(proof.problem):
        return None
    proof = near or proof
    if _is_affordable(proof):
        proof = _filtered(book, proof, trials).piece
    return Conflict(proof, _by_weight(book, proof, duals))


def _by_weight(book: Rulebook, proof: Piece, duals: Floats) -> tuple[int, ...]:
    """By their part in the proof's sum. A balance whose dual only asks for supply has none."""
    own = duals[proof.rows]
    binds = (proof.row_rule != NO_RULE) & ~(proof.is_balance & (own > 0))
    sides = np.abs(book.whole.problem.row_upper[proof.rows]) + 1e-3 * book.scale[proof.rows]
    weights = np.bincount(proof.row_rule[binds], (np.abs(own) * sides)[binds], len(book.rules))
    return tuple(number for number in np.argsort(-weights, kind="stable").tolist() if weights[number] > 0)


def _is_affordable(piece: Piece) -> bool:
    return len(piece.rules()) * (piece.size + _WORK_A_TRIAL) <= _WORK


def window(book: Rulebook, piece: Piece, first: int, stop: int) -> Piece:
    """The steps from `first` to before `stop`, round the horizon's end as a cyclic store goes."""
    steps = np.zeros(book.hub.horizon.steps, dtype=bool)
    steps[np.arange(first, stop) % len(steps)] = True
    return piece.only(rows_within(book, piece, steps))


def rows_within(book: Rulebook, piece: Piece, steps: Mask) -> Mask:
    return np.asarray(piece.within(steps) & np.append(steps, True)[book.step[piece.rows]])


def _narrowed(book: Rulebook, piece: Piece, seed: int, trials: Trials) -> Piece | None:
    """The seed's case, and as few steps around its own as have no solution."""
    step, steps, own = int(book.step[seed]), book.hub.horizon.steps, piece
    if book.hub.cases.count > 1 and book.case[seed] != EVERYWHERE:
        own = piece.only(np.isin(book.case[piece.rows], (book.case[seed], EVERYWHERE)))
    for radius in _RADII if step != EVERYWHERE else ():
        first = step - min(radius, steps // 2)
        stop = min(step + radius + 1, first + steps)
        near = window(book, own, first, stop)
        if trials.refutes(near.problem):
            return _trimmed(book, near, first, step, stop, trials) if stop - first <= _TRIMMED else near
        if stop - first == steps or len(near.rows) == len(own.rows):
            return None
    return own if own is not piece and _is_affordable(own) and trials.refutes(own.problem) else None


def _trimmed(book: Rulebook, piece: Piece, first: int, step: int, stop: int, trials: Trials) -> Piece:
    for later, earlier in ((1, 0), (0, 1)):
        while first + later <= step < stop - earlier:
            shorter = window(book, piece, first + later, stop - earlier)
            if not trials.refutes(shorter.problem):
                break
            piece, first, stop = shorter, first + later, stop - earlier
    return piece


def _filtered(book: Rulebook, piece: Piece, trials: Trials) -> Conflict:
    """A deletion filter: leave out whatever the rest has no solution without."""
    work, needed = _WORK_WITHOUT_DUALS, list[int]()
    for group in _groups(book, piece):
        if not set(group) & set(piece.rules()):
            continue
        if work <= 0 or trials.is_over:
            loads = [n for n in piece.rules() if book.rules[n].kind == "load" and n not in needed]
            return Conflict(piece, (*needed, *loads), is_whole=False)
        work -= piece.size + _WORK_A_TRIAL
        smaller = piece.without(group)
        if trials.refutes(smaller.problem):
            piece = smaller
        elif len(group) == 1:
            needed += group
    return Conflict(piece, tuple(piece.rules()))


def _groups(book: Rulebook, piece: Piece) -> Iterator[list[int]]:
    """Where there are many rules, first runs of components and whole components; then each rule alone."""
    rules, by_owner = piece.rules(), defaultdict(list)
    for number in rules:
        by_owner[book.rules[number].owner].append(number)
    yield from ([number] for number in rules if book.rules[number].kind == "cap")
    owned = list(by_owner.values())
    length = len(owned) // 4
    while length >= 4:
        for first in range(0, len(owned), length):
            yield [number for group in owned[first : first + length] for number in group]
        length //= 4
    if len(rules) > 12:
        yield from (group for group in owned if len(group) > 1)
    rank = {kind: place for place, kind in enumerate(_DOUBTED)}
    in_order = sorted(rules, key=lambda number: rank.get(book.rules[number].kind, len(rank)))
    yield from ([number] for number in in_order if book.rules[number].kind != "cap")
