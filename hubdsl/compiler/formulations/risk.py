"""Functions that span the scenarios: the conditional value at risk, and the mean in each step."""

from __future__ import annotations

import numpy as np

from hubdsl.compiler.affine import Affine
from hubdsl.compiler.builder import Builder, origin_of
from hubdsl.model.atoms.atom import Atom
from hubdsl.model.atoms.cvar import Cvar
from hubdsl.model.linear import Extent, Numbers


def cvar(builder: Builder, atom: Cvar) -> Affine:
    """cvar = threshold + Σ p_s·excess_s / (1 − level), with excess_s >= x_s − threshold and >= 0.

    After Rockafellar and Uryasev (2000). A scenario's rows and excess stand in the case of its first period.
    """
    cases, origin, magnitude = builder.hub.cases, origin_of(atom), builder.magnitudes[atom.symbol]
    by_case, is_first = origin.but(extent=Extent.CASE), np.arange(cases.count)[:, None] < len(cases.scenarios)
    threshold = builder.columns(origin.but("threshold"), magnitude, lower=-np.inf)
    excess = builder.columns(by_case.but("excess"), magnitude, upper=np.where(is_first, np.inf, 0.0))
    x = builder.lower(atom.arguments[0], Extent.CASE)
    over_periods = Affine.sum(
        _later(x, period * len(cases.scenarios)) for period in range(cases.period_count)
    )
    builder.at_most_zero(by_case.but("excess"), over_periods - threshold - excess, is_first)
    tail = (excess * (cases.probability / (1 - atom.level))).summed((cases.count, 1), 0)
    return builder.one_column(origin, threshold + tail, magnitude, lower=-np.inf)


def scenario_mean(builder: Builder, atom: Atom) -> Affine:
    """y_t = Σ p_s·x_(s,t), with one column for all the scenarios of a period. Its row stands in the first."""
    cases, origin, x = builder.hub.cases, origin_of(atom), builder.lower(atom.arguments[0])
    mean = builder.columns(origin, builder.magnitudes[atom.symbol], lower=-np.inf, is_shared=True)
    weighted = Affine.sum(_later(x, number) * p for number, p in enumerate(cases.probabilities))
    builder.equal_zero(origin, mean - weighted, np.arange(cases.count)[:, None] % len(cases.scenarios) == 0)
    return mean


def _later(affine: Affine, cases: int) -> Affine:
    def rolled(array: Numbers) -> Numbers:
        return np.roll(array, -cases, axis=0) if np.ndim(array) else array

    return Affine(tuple((rolled(c), rolled(v)) for c, v in affine.terms), rolled(affine.constant))
