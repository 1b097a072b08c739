"""Binaries on demand: an exclusive pair gets one only after a solution has broken it.

Most pairs hold by themselves, as charging and discharging at once wastes energy. A program with only
some of the binaries is a relaxation, so its bound is valid.
"""

from __future__ import annotations

import attrs
import numpy as np

from hubdsl.arrays import Floats, Ints, Mask
from hubdsl.solvers.problem import Problem
from hubdsl.solvers.reformulations import exclusive


@attrs.define(eq=False)
class LazyBinaries:
    pairs: Ints
    enforced: Mask  # the pairs that have a binary

    def added_to(
        self, problem: Problem, start: Floats | None, limits: Floats | None = None
    ) -> tuple[Problem, Floats | None]:
        """The problem and its start, with the binaries as last columns. `limits` are the Ms of all pairs."""
        if not self.enforced.any():
            return problem, start
        pairs = self.pairs[self.enforced]
        program = exclusive.with_switches(problem, pairs, None if limits is None else limits[self.enforced])
        return program, None if start is None else np.append(start, exclusive.switch_positions(pairs, start))

    def enforce_broken(self, x: Floats) -> Mask:
        """Give a binary to each pair that x breaks, and return those that had none."""
        new = exclusive.broken(self.pairs, x) & ~self.enforced
        self.enforce(new)
        return new

    def enforce(self, more: Mask | bool = True) -> None:
        """Give a binary to these pairs, by default to all."""
        self.enforced = self.enforced | more

    def among(self, chosen: Mask) -> LazyBinaries:
        return LazyBinaries(self.pairs, self.enforced & chosen)
