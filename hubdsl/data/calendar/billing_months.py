"""The months of the local calendar that a dated horizon touches."""

from __future__ import annotations

import re

import attrs
import numpy as np

from hubdsl.arrays import Floats
from hubdsl.data.calendar import zones
from hubdsl.data.calendar.horizon import Horizon


@attrs.frozen(eq=False)
class Months:
    names: list[str]  # such as `2025-01`
    shares: Floats  # of the horizon's time
    _edges: Floats  # in steps from the horizon's start

    @classmethod
    def of(cls, horizon: Horizon) -> Months | None:
        if (edges := horizon.edges) is None:
            return None
        walls = zones.to_wall(np.array([edges[0], edges[-1] - 1]), horizon.zone)
        first, last = walls.astype("datetime64[s]").astype("datetime64[M]")
        months = np.arange(first, last + 1)
        inner = months[1:].astype("datetime64[s]").astype(np.int64)
        starts = zones.to_instants(inner, horizon.zone)[0] if len(inner) else inner
        instants = np.concatenate((edges[:1], starts, edges[-1:]))
        shares = np.diff(instants) / (edges[-1] - edges[0])
        return cls(list(map(str, months)), shares, np.interp(instants, edges, np.arange(len(edges))))

    def sums(self, by_step: Floats, *, is_by_group: bool = False) -> Floats:
        """Amounts of shape (cases, steps) by month. A step that spans months is shared by time.

        What falls due once a group stands in its last step, and counts wholly where that step starts.
        """
        edges = np.ceil(self._edges) if is_by_group else self._edges
        whole = np.minimum(edges.astype(int), by_step.shape[1] - 1)
        before = np.cumsum(by_step, axis=1)[:, whole] - by_step[:, whole] * (1 - (edges - whole))
        return np.diff(before, axis=1)


def is_month(name: str) -> bool:
    return bool(re.fullmatch(r"[0-9]{4}-(0[1-9]|1[0-2])", name))
