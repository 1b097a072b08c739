"""A meter's channels, each with intervals of its own, as the columns of one table."""

from __future__ import annotations

import re
from typing import Any

import attrs
import numpy as np

from hubdsl.data.calendar.horizon import Floats
from hubdsl.data.calendar.zones import Seconds, distinct, wall_text
from hubdsl.data.cells.table import JOINT, Table, shown
from hubdsl.data.formats.unpacking import check_cells
from hubdsl.diagnostics import Diagnostic, ModelError, error, note, warning
from hubdsl.limits import Limits

_RATE = re.compile(r"[kM]?(W|VA|var|V|A)|pf", re.I)


@attrs.frozen(eq=False)
class Channel:
    name: str
    unit: str | None
    starts: Seconds
    ends: Seconds
    values: Floats
    lines: Seconds


def channel_table(channels: list[Channel], suffix: str, limits: Limits, **known: Any) -> Table:
    """A row for each stretch between two bounds of any channel. `suffix` follows each stamp."""
    name, remarks = known["name"], list(known.pop("diagnostics", ()))
    if not channels:
        raise ModelError(error(f"{name} holds no readings"))
    cuts = distinct(np.concatenate([bounds for each in channels for bounds in (each.starts, each.ends)]))
    check_cells(name, len(cuts), len(channels), len(cuts) * (len(channels) + 2), limits)
    lines = np.zeros(len(cuts) - 1, dtype=np.int64)
    columns = []
    for channel in channels:
        values, own_lines = _on_cuts(_in_order(channel, name, remarks), cuts, name, remarks)
        columns.append(values)
        lines = np.where(lines > 0, lines, own_lines)
    rows = np.flatnonzero(lines)
    stamps = [np.datetime_as_string(cuts[at].astype("datetime64[s]")).tolist() for at in (rows, rows + 1)]
    return Table(
        headers=("start", "end", *(channel.name for channel in channels)),
        units=(None, None, *(channel.unit for channel in channels)),
        columns=(*((suffix + JOINT).join(texts) + suffix for texts in stamps), *(c[rows] for c in columns)),
        rows=len(rows),
        lines=lines[rows],
        diagnostics=tuple(remarks),
        **known,
    )


def _in_order(channel: Channel, name: str, remarks: list[Diagnostic]) -> Channel:
    """Readings may repeat each other. Those that contradict each other are gaps."""
    order = np.lexsort((channel.ends, channel.starts))
    starts, ends, values = channel.starts[order], channel.ends[order], channel.values[order]
    alike = (values[1:] == values[:-1]) | (np.isnan(values[1:]) & np.isnan(values[:-1]))
    kept = np.append(True, ~(alike & (starts[1:] == starts[:-1]) & (ends[1:] == ends[:-1])))
    starts, ends, values = starts[kept], ends[kept], values[kept]
    clashes = np.flatnonzero(starts[1:] < np.maximum.accumulate(ends)[:-1])
    if len(clashes):
        values[clashes] = values[clashes + 1] = np.nan
        message = f"`{shown(channel.name)}` of {name} has two different readings for "
        remarks.append(warning(f"{message}{wall_text(starts[clashes[0] + 1])}; such times are gaps"))
    return attrs.evolve(channel, starts=starts, ends=ends, values=values, lines=channel.lines[order][kept])


def _on_cuts(channel: Channel, cuts: Seconds, name: str, remarks: list[Diagnostic]) -> tuple[Floats, Seconds]:
    owner = np.searchsorted(channel.starts, cuts[:-1], side="right") - 1
    covered = (owner >= 0) & (cuts[:-1] < channel.ends[owner])
    shares = np.diff(cuts) / (channel.ends - channel.starts)[owner]
    values = channel.values[owner]
    if (shares[covered] < 1).any() and not _RATE.fullmatch(channel.unit or ""):
        values = values * shares
        message = f"the amounts of `{shown(channel.name)}` in {name} are shared evenly among shorter rows"
        remarks.append(note(f"{message}, which another channel has"))
    return np.where(covered, values, np.nan), np.where(covered, channel.lines[owner], 0)
