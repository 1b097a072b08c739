"""From an assembled hub to diagnostics about it as a whole, one check a file."""

from __future__ import annotations

from collections.abc import Iterator

from hubdsl.checker.checks import commitment, conversion, convexity, like_units, loops, plans, reachability
from hubdsl.diagnostics import Diagnostic
from hubdsl.model.hub import Hub


def check_hub(hub: Hub, is_whole: bool) -> Iterator[tuple[str, Diagnostic]]:
    """Each finding with the component that it is about. A hub with errors lacks its faulty components."""
    yield from conversion.check(hub)
    yield from convexity.check(hub, is_whole)
    if is_whole:
        yield from commitment.check(hub)
        yield from like_units.check(hub)
        yield from reachability.check(hub)
        yield from loops.check(hub)
        yield from plans.check(hub)
