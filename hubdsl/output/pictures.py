"""The parts of a report that only the model can give: its diagram and its coupling matrix."""

from __future__ import annotations

import attrs

from hubdsl.solving.outline import Outline
from hubdsl.solving.result import Result, outline


def pictured_outline(result: Result) -> Outline:
    shape, schedule = outline(result), result._schedule
    if shape.diagram or schedule is None:
        return shape
    from hubdsl.output.diagram import diagram_svg
    from hubdsl.output.matrix.means import matrices_to_show

    return attrs.evolve(shape, diagram=diagram_svg(schedule.hub), matrices=matrices_to_show(schedule))
