"""Solve one Problem for one objective after another."""

from __future__ import annotations

from collections.abc import Sequence

import attrs
import numpy as np

from hubdsl.compiler.problem import Floats, Problem
from hubdsl.solve import highs
from hubdsl.solve.edit import relaxed, with_fixed, with_rows
from hubdsl.solve.exclusive import with_switches
from hubdsl.solve.outcome import Control, NoLimitError, Outcome

__all__ = ["Engine", "NoLimitError"]


class Engine:
    def __init__(self, problem: Problem, control: Control) -> None:
        self.problem, self.control = problem, control

    def solve(
        self,
        cost: Floats,
        offset: float = 0,
        *,
        caps: Sequence[tuple[Floats, float]] = (),
        start: Floats | None = None,
        duals: bool = False,
    ) -> Outcome:
        p = attrs.evolve(
            self.problem, cost=cost, offset=offset, entry_value=self.problem.entry_value.clip(-1e6, 1e6)
        )
        for vector, limit in caps:
            p = with_rows(p, np.arange(len(vector))[None], vector[None], limit + 1e-9 * abs(limit))
        p = with_switches(p, p.exclusive, np.minimum(p.col_upper, 1e3 * p.col_typical)[p.exclusive])
        integer = bool(p.integer.any())
        found = highs.run(highs.load(p), self.control, integer=integer)
        if found.x is None:
            return found
        if integer:
            columns = np.flatnonzero(p.integer)
            fixed = highs.run(
                highs.load(relaxed(with_fixed(p, columns, found.x[columns].round()))),
                self.control,
                integer=False,
            )
            found = attrs.evolve(fixed, bound=found.bound, decisions_fixed=True)
        return attrs.evolve(found, x=found.x[: len(cost)], duals=found.duals[: self.problem.rows])
