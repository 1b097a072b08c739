"""Whether python-mip and its CBC library can be loaded on this machine."""

from __future__ import annotations

import importlib
import logging
import sys
from functools import cache

from hubdsl.diagnostics import OutOfMemoryError, UsageError, error
from hubdsl.solvers.backends.headroom import require_headroom
from hubdsl.solvers.outcome import cores

# CBC's OpenBLAS takes a buffer for each core as it loads, and ends the process if it gets none.
_LIBRARY_BYTES = 128 << 20
_BYTES_A_CORE = 48 << 20


def cbc_failure() -> str | None:
    """Why CBC does not load, or None if it does."""
    if "mip.cbc" not in sys.modules:
        try:
            require_headroom(_LIBRARY_BYTES + _BYTES_A_CORE * min(cores(), 64))
        except MemoryError:
            return "MemoryError"
    return _import_failure()


@cache
def _import_failure() -> str | None:
    reasons: list[str] = []

    def note_down(record: logging.LogRecord) -> bool:
        reasons.append(record.getMessage().split("\t")[-1])
        return False

    # python-mip logs a library that fails to load, and carries on without it.
    logger = logging.getLogger("mip.cbc")
    logger.addFilter(note_down)
    try:
        if importlib.import_module("mip.cbc").has_cbc:
            return None
    except Exception as failure:  # a broken installation may raise anything
        reasons.append(str(failure) or type(failure).__name__)
    finally:
        logger.removeFilter(note_down)
    return " ".join(reasons[0].split()) if reasons else "python-mip did not find its library"


def require_cbc(instead: str = "use `--solver highs`") -> None:
    """`instead` tells the user what works without CBC."""
    if reason := cbc_failure():
        if OutOfMemoryError.is_told_by(reason):
            raise OutOfMemoryError(error("there is not enough memory to load CBC", None, instead))
        hint = f"reinstall the packages `mip` and `cbcbox`, or {instead}"
        raise UsageError(error(f"CBC cannot be loaded: {reason}", None, hint))
