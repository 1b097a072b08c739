"""The model that `to_mip` makes: its objective has a declared unit, and CBC searches in a unit near 1."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import mip
import numpy as np

from hubdsl.solvers.backends.cbc_model import CbcModel
from hubdsl.solvers.reformulations.scaling import cost_unit

_DUAL_TOLERANCE = 1e-7  # as in HiGHS
_RELAX = 5  # the position of that argument of `optimize`
_NO_CUTOFF = 1e50  # CBC takes any greater cutoff for none


class EmbeddedModel(CbcModel):
    """CBC's cuts and pruning have fixed tolerances, under which costs in MEUR or Mt give wrong optima."""

    _unit = 1.0  # of the objective in the last search
    _constant = 0.0
    cutoff: float
    max_mip_gap_abs: float
    opt_tol: float

    def optimize(self, *arguments: Any, relax: bool = False, **keywords: Any) -> mip.OptimizationStatus:
        self._unit, self._constant = 1.0, self.objective_const
        is_linear = relax or any(arguments[_RELAX : _RELAX + 1]) or not self.num_int
        if is_linear:  # `opt_tol` is enough there, and duals keep their unit
            return super().optimize(*arguments, relax=relax, **keywords)
        with self._objective_rescaled():
            return super().optimize(*arguments, **keywords)

    @contextmanager
    def _objective_rescaled(self) -> Iterator[None]:
        costs = [(variable, cost) for variable in self.vars if (cost := variable.obj)]
        self._unit = min(1.0, cost_unit(np.array([cost for _, cost in costs])))
        cutoff, gap, tolerance = self.cutoff, self.max_mip_gap_abs, self.opt_tol

        def restate(unit: float) -> None:
            for variable, cost in costs:
                variable.obj = cost / unit
            if abs(cutoff) < _NO_CUTOFF:
                self.cutoff = cutoff / unit
            self.max_mip_gap_abs = gap / unit
            self.opt_tol = min(tolerance / unit, max(tolerance, _DUAL_TOLERANCE))

        restate(self._unit)
        try:
            yield
        finally:
            restate(1.0)

    def _declared(self, value: float | None) -> float | None:
        return None if value is None else (value - self._constant) * self._unit + self._constant

    @property
    def objective_value(self) -> float | None:
        return self._declared(super().objective_value)

    @property
    def objective_bound(self) -> float | None:
        return self._declared(super().objective_bound)

    @property
    def objective_values(self) -> list[float | None]:
        return [self._declared(value) for value in super().objective_values]
