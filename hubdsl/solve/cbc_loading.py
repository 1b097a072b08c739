"""Whether python-mip and its CBC library can be loaded on this machine."""

from __future__ import annotations

import importlib
import logging
from functools import cache

from hubdsl.diagnostics import OutOfMemoryError, UsageError, error


@cache
def cbc_failure() -> str | None:
    """Why CBC does not load, or None if it does."""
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
