"""The parts of a report that only the model can give: its diagram and its coupling matrix."""

from __future__ import annotations

import attrs

from hubdsl.model.hub import Hub
from hubdsl.solve.outline import Matrix, Outline
from hubdsl.solve.result import Result, outline


def pictured_outline(result: Result) -> Outline:
    shape = outline(result)
    if shape.diagram or result._schedule is None:
        return shape
    from hubdsl.output.diagram import diagram_svg

    hub = result._schedule.hub
    return attrs.evolve(shape, diagram=diagram_svg(hub), matrices=_matrices(hub))


def _matrices(hub: Hub) -> list[Matrix]:
    from hubdsl.output.matrix import matrix_summary

    found = matrix_summary(hub)
    if not found["C"]:
        return [Matrix(title="C and S", note=found["note"], rows=[], columns=[], cells=[])] * bool(
            found["note"]
        )
    legend = found["legend"]
    matrices = [
        Matrix(
            title="C",
            note=found["note"] or "",
            rows=found["outputs"],
            columns=found["inputs"],
            cells=found["C"],
        ),
        Matrix(title="S", note="", rows=found["outputs"], columns=found["storages"], cells=found["S"]),
        Matrix(
            title="Symbols",
            note="",
            rows=[s for s, _ in legend],
            columns=[""],
            cells=[[m] for _, m in legend],
        ),
    ]
    return [matrix for matrix in matrices if matrix.rows and matrix.columns]
