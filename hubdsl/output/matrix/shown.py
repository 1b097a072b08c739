"""A `Coupling` as tables and as heat maps, for notebooks."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from hubdsl.coupling_matrix.input_output import Coupling
from hubdsl.solving.outline import Matrix


def coupling_tables(coupling: Coupling) -> Iterator[tuple[Matrix, np.ndarray]]:
    """C and S in writing, each with the strength of its cells. Numbers are means over the steps."""
    rows = _headings(coupling, "outputs")
    for letter, key in (("C", "inputs"), ("S", "storages")):
        matrix, columns = getattr(coupling, letter), _headings(coupling, key)
        if not (rows and columns):
            continue
        if coupling.P is None:
            note, strengths = "", np.array([[float(cell != 0) for cell in row] for row in matrix.tolist()])
            cells = [[_formula(cell) for cell in row] for row in matrix.tolist()]
        else:
            note, strengths = f"mean of {len(matrix):,} steps" * (len(matrix) > 1), np.mean(matrix, axis=0)
            cells = [[f"{value + 0.0:.3g}" for value in row] for row in strengths]
        yield Matrix(letter, note, rows, columns, cells), np.abs(strengths)


def _headings(coupling: Coupling, key: str) -> list[str]:
    return [
        f"{name} ({unit})" for name, unit in zip(getattr(coupling, key), coupling.units[key], strict=True)
    ]


def _formula(cell: Any) -> str:
    import sympy

    numbers = {number: sympy.Float(number, 4) for number in cell.atoms(sympy.Number) if not number.is_Integer}
    return str(sympy.sstr(cell.xreplace(numbers), full_prec=False)).replace("**", "^").replace("*", "·")
