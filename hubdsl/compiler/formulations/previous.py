"""Earlier values. They are the earlier columns themselves, unless that would make rows long."""

from __future__ import annotations

import numpy as np

from hubdsl.compiler.affine import Affine
from hubdsl.compiler.builder import Builder, origin_of
from hubdsl.model.atoms.previous import Previous
from hubdsl.model.grouping import Grouping
from hubdsl.model.lags import BEFORE, Lag

_MOST_TERMS = 24  # spelt out; each `previous` of a sum of others could double them


def previous(builder: Builder, atom: Previous) -> Affine:
    """y_t = Σ share·x_s over the slots s that t overlaps when moved back, with `first` before the horizon."""
    lag, slots, x = atom.lag, atom.slots(builder.hub.horizon), builder.lower(atom.arguments[0])
    before = builder.lower(atom.first) * slots.repeated(lag.before) if atom.first else Affine()
    share = lag.share * (lag.source != BEFORE)
    if np.bincount(lag.target).max() * len(x.terms) <= _MOST_TERMS:
        return before + _spelt_out(x, lag, share, slots)
    origin = origin_of(atom)
    earlier = builder.columns(origin, builder.magnitudes[atom.symbol], lower=-np.inf)
    pieces, rows = x.at(slots.lasts[lag.source]) * share[None, :], slots.lasts[lag.target]
    opens_a_row = np.append(True, rows[1:] != rows[:-1])[None, :]
    constant = slots.repeated(lag.applied(slots.picked(x.constant), 0.0))
    builder.gathered(origin, Affine(pieces.terms, constant) - earlier.at(rows) * opens_a_row, rows)
    return before + earlier


def _spelt_out(x: Affine, lag: Lag, share: np.ndarray, slots: Grouping) -> Affine:
    """Term k takes each slot's k-th piece, where it has so many."""
    counts = np.bincount(lag.target)[slots.number]
    firsts = np.searchsorted(lag.target, slots.number)
    pieces = ((firsts + np.minimum(k, counts - 1), k < counts) for k in range(counts.max()))
    return Affine.sum(x.at(slots.lasts[lag.source[i]]) * (share[i] * exists)[None, :] for i, exists in pieces)
