"""Refuses a convex function, such as `abs` or `peak`, unless it is minimised or limited from above."""

from __future__ import annotations

from collections.abc import Iterator

from hubdsl.diagnostics import Diagnostic, error
from hubdsl.model.analysis.monotonicity import UP, built_without_minimum, monotonicity
from hubdsl.model.atoms.atom import Curvature
from hubdsl.model.hub import Hub

_CONVEX = (
    "`abs`, `max`, `peak`, `cvar` and squares may be minimised or limited from above, "
    "`min` the other way round; `curve` takes any shape"
)


def check(hub: Hub, is_whole: bool) -> Iterator[tuple[str, Diagnostic]]:
    found = monotonicity(hub)
    for symbol, ways in found.items():
        atom = hub.atoms[symbol]
        if UP in ways and atom.curvature is Curvature.CONVEX:
            finding = error("this is not convex here, so no linear program can hold it", atom.span, _CONVEX)
            yield atom.owner, finding.also(ways[UP].span, ways[UP].text)
    if is_whole:
        yield from ((atom.owner, finding) for atom, finding in built_without_minimum(hub, found))
