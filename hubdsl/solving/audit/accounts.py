"""A plan's books, kept year by year from the charges as written."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from hubdsl.model.atoms.effect import EffectSum
from hubdsl.model.cases import HOURS_A_YEAR, Cases, Lifetime
from hubdsl.model.linear import Linear, Numbers, Symbol
from hubdsl.model.parts import part_symbol
from hubdsl.solving.audit.rule import Auditor, AuditRule


def effects(auditor: Auditor) -> Iterator[AuditRule]:
    """An outlay counts once, and only money is discounted and credited. A budget sees it in full."""
    schedule, hub = auditor.schedule, auditor.schedule.hub
    if not hub.cases.periods:
        return
    charges = defaultdict(list)
    for charge in hub.charges:
        for account in charge.accounts:
            charges[account].append(charge)
    books: dict[Symbol, Numbers] = {}  # by case: what recurs, what is paid once, and what that is worth
    for symbol, atom in hub.atoms.items():
        if not isinstance(atom, EffectSum) or symbol.name not in charges:
            continue
        book, scale = np.zeros((3, hub.cases.count)), 0.0
        for charge in charges[symbol.name]:
            others = {s: value for s, value in charge.rest.terms.items() if s not in books}
            book[0] += schedule.by_case(Linear(others, charge.rest.constant))
            for effect in (s for s in charge.rest.terms if s in books):
                book += np.ravel(charge.rest.terms[effect]) * books[effect]
            for outlay in charge.outlays:
                paid = schedule.by_case(outlay.amount)
                book[1:] += paid, paid * _charged_share(hub.cases, outlay.lifetime)
            scale = np.maximum(scale, auditor.scale(charge.amount))
        books[symbol] = book
        is_money = atom.unit.dimension.is_money
        years = _years(hub.cases, hub.cases.discount if is_money else 0.0)
        horizons = years * HOURS_A_YEAR / hub.horizon.duration
        excess = schedule[symbol] - (book[0] + book[2 if is_money else 1] / horizons)[:, None]
        yield AuditRule(f"the sum of `{symbol.name}`", atom.span, np.abs(excess), scale, atom.unit)
        if (budget := part_symbol(symbol, "paid")) in hub.atoms:
            excess, scale = schedule[budget] - book[1][:, None], auditor.scale(*hub.atoms[budget].arguments)
            yield AuditRule(f"what is paid of `{symbol.name}`", atom.span, np.abs(excess), scale, atom.unit)


def _yearly(rate: float, years: float) -> float:
    """What 1 at the start of each of so many years is worth at the first."""
    factor = 1 / (1 + rate)
    return years if rate < 1e-9 else (1 - factor**years) / (1 - factor)


def _years(cases: Cases, rate: float) -> Numbers:
    """Each period's years, as seen from the plan's start."""
    first = cases.periods[0].start
    years = [_yearly(rate, p.end - p.start) / (1 + rate) ** (p.start - first) for p in cases.periods]
    return np.repeat(years, len(cases.scenarios))


def _charged_share(cases: Cases, lifetimes: Lifetime) -> Numbers:
    """An outlay, less the annuities that fall after the plan's end."""
    rate, first, last = cases.discount, cases.periods[0].start, cases.periods[-1].end
    shares = []
    for period, lifetime in zip(cases.periods, lifetimes, strict=True):
        share, beyond = (1 + rate) ** (first - period.start), period.start + lifetime - last
        if 0 < beyond < math.inf:
            share -= (1 + rate) ** (first - last) * _yearly(rate, beyond) / _yearly(rate, lifetime)
        shares.append(share)
    return np.repeat(shares, len(cases.scenarios))
