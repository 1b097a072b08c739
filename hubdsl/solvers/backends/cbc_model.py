"""A python-mip model on CBC, with a cure for each trap that python-mip's public interface leaves open.

Nothing else in hubdsl reaches beneath that interface.
"""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from typing import Any

import cffi
import mip
import mip.cbc

from hubdsl.solvers.backends.c_locale import decimal_point
from hubdsl.solvers.backends.headroom import require_headroom

_LEAST_BYTES = 48 << 20  # mostly a buffer of OpenBLAS
_BYTES_AN_ELEMENT = 500  # a column, row or entry, in the first LP
_DEBUG_DUMP = "bad8.mps"
_PROGRESS_CALLBACK = """
typedef struct {
    int size, kind; double seconds, primal, dual, gap; int nodes, has_incumbent, has_bound;
} Search;
void Cbc_setProgressCallback(void *, int (*)(void *, Search *, void *), void *);
"""


@cache
def _progress_interface() -> tuple[Any, Any]:
    ffi = cffi.FFI()
    ffi.cdef(_PROGRESS_CALLBACK)
    return ffi, ffi.dlopen(mip.cbc.libfile)


@contextmanager
def _without_debug_dump() -> Iterator[None]:
    # Trap: on numerical trouble CBC writes its LP into the working folder, and has no setting against it.
    was_there = os.path.lexists(_DEBUG_DUMP)
    try:
        yield
    finally:
        if not was_there:
            with suppress(OSError):
                os.remove(_DEBUG_DUMP)


class CbcModel(mip.Model):
    """A silent model that works in any locale."""

    def __init__(self) -> None:
        with decimal_point():
            super().__init__(solver_name=mip.CBC)
        self.verbose = 0
        # Trap: bound propagation can take slow progress round a cycle of rows for a proof of infeasibility.
        self._set("boundPropLevel", "off")

    def optimize(self, *arguments: Any, relax: bool = False, **keywords: Any) -> mip.OptimizationStatus:
        # Trap: `bad_alloc` cannot pass through CBC's C interface, and ends the process.
        require_headroom(_LEAST_BYTES + _BYTES_AN_ELEMENT * (self.num_cols + self.num_rows + self.num_nz))
        if relax:
            # Trap: python-mip passes the tolerances on only to a search, which starts without a basis.
            mip.cbc.cbclib.Cbc_setPrimalTolerance(self.solver._model, self.infeas_tol)
            mip.cbc.cbclib.Cbc_setDualTolerance(self.solver._model, self.opt_tol)
            keywords["relax"] = True
        with decimal_point(), _without_debug_dump():
            return super().optimize(*arguments, **keywords)

    def read(self, path: str) -> None:
        with decimal_point():
            super().read(path)

    def write(self, file_path: str) -> None:
        with decimal_point():
            super().write(file_path)

    def hold_search_to(self, feasibility: float) -> None:
        # Trap: the search ignores `infeas_tol`, and keeps to its own 1e-6.
        self._set("primalTolerance", f"{feasibility:g}")

    def follow(self, listener: Callable[[float | None, float | None], bool]) -> None:
        """`listener` is told the search's best objective and bound, and returns True to end it."""
        # Trap: python-mip can neither stop a search nor tell of it while it runs.
        ffi, library = _progress_interface()

        def on_progress(_model: Any, search: Any, _data: Any) -> int:
            objective = search.primal if search.has_incumbent else None
            return listener(objective, search.dual if search.has_bound else None)

        # The model keeps the callback alive for as long as CBC may call it.
        self._on_progress = ffi.callback("int(void *, Search *, void *)", on_progress)
        library.Cbc_setProgressCallback(self.solver._model, self._on_progress, ffi.NULL)
        self._set("progressInterval", "0.1")

    def _set(self, parameter: str, value: str) -> None:
        mip.cbc.cbc_set_parameter(self.solver, parameter, value)


def heed_gains_from(model: mip.Model, least: float) -> None:
    """For any model on CBC."""
    # Trap: whatever the gap, the search skips a solution that gains less than 1e-5.
    # With no decimal point, the number reads the same in every locale.
    mip.cbc.cbc_set_parameter(model.solver, "increment", f"{least:.0e}")


def heed_prices_from(model: mip.Model, least: float) -> None:
    """For any model on CBC."""
    # Trap: the search ignores `opt_tol`.
    mip.cbc.cbc_set_parameter(model.solver, "dualTolerance", f"{least:.0e}")
