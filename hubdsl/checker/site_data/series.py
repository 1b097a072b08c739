"""Series over intervals of time, and a cache for work on them."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Any, TypeVar

import attrs
import numpy as np

from hubdsl.data.calendar.horizon import Floats
from hubdsl.data.calendar.zones import Seconds, distinct

QUARTER = 900  # s
_Result = TypeVar("_Result")
_REMEMBERED = 32  # results of each function; one for a year of quarter hours holds about 1 MB


def quarter_hours(start: int, end: int) -> Seconds:
    """The edges of those that cover the stretch."""
    return np.arange(start // QUARTER, -(-end // QUARTER) + 1, dtype=np.int64) * QUARTER


def means_over(edges: Seconds, own_edges: Seconds, values: Floats) -> Floats:
    """The time-weighted means between `edges`, which must lie within the values' own."""
    cuts = distinct(np.concatenate([edges, own_edges.clip(edges[0], edges[-1])]))
    pieces = values[np.searchsorted(own_edges, cuts[:-1], side="right") - 1] * np.diff(cuts)
    return np.add.reduceat(pieces, np.searchsorted(cuts, edges[:-1])) / np.diff(edges)


@attrs.frozen
class _ArrayKey:
    content: bytes
    dtype: str


def cached_by_content(work: Callable[..., _Result]) -> Callable[..., _Result]:
    """`lru_cache` for a function that also takes flat arrays. Callers must not change what it returns."""

    @functools.lru_cache(maxsize=_REMEMBERED)
    def by_keys(*keys: Any) -> _Result:
        return work(*(np.frombuffer(k.content, k.dtype) if isinstance(k, _ArrayKey) else k for k in keys))

    @functools.wraps(work)
    def cached(*given: Any) -> _Result:
        return by_keys(
            *(_ArrayKey(x.tobytes(), x.dtype.str) if isinstance(x, np.ndarray) else x for x in given)
        )

    return cached
