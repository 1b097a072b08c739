"""The parts of a report that only the model can give: its diagram and its coupling matrix."""

from __future__ import annotations

from hubdsl.solve.outline import Outline
from hubdsl.solve.result import Result, outline


def pictured_outline(result: Result) -> Outline:
    return outline(result)
