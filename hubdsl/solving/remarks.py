"""The warnings and notes that go with a result."""

from __future__ import annotations

from collections.abc import Iterable

from hubdsl.diagnostics import Diagnostic, note, warning
from hubdsl.model.members import merged_over_rows
from hubdsl.model.schedule import Schedule
from hubdsl.solving.cut_runs import cut_runs

APPROXIMATE_PRICES = note(
    "the marginal prices are approximate, as the search stopped at the gap",
    None,
    "they are the ones that prove the bound; without `--gap` they are exact",
)


def diagnostics_of(schedule: Schedule) -> tuple[Diagnostic, ...]:
    """The model's diagnostics, and then those that only the schedule shows."""
    return (*schedule.hub.diagnostics, *merged_over_rows(cut_runs(schedule), schedule.hub.members))


def saved_diagnostics(remarks: Iterable[str]) -> tuple[Diagnostic, ...]:
    """From an outline's remarks, which keep no places and no hints."""
    makers = {"warning": warning, "note": note}
    parts = (remark.partition(": ") for remark in remarks)
    return tuple(makers[severity](message) for severity, _, message in parts if severity in makers)
