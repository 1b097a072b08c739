"""One value a step from a column of a table."""

import attrs
import numpy as np

from hubdsl.data.horizon import Floats, Horizon
from hubdsl.data.table import Table
from hubdsl.diagnostics import Diagnostic, ModelError, Span, did_you_mean, error


@attrs.frozen(eq=False)
class Aligned:
    values: Floats
    unit: str | None
    diagnostics: tuple[Diagnostic, ...]


def column_values(table: Table, header: str, horizon: Horizon, span: Span | None) -> Aligned:
    if header not in table.headers:
        raise ModelError(
            error(f"{table.name} has no column `{header}`", span, did_you_mean(header, table.headers))
        )
    cells = table.columns[table.headers.index(header)]
    if horizon.dated or len(cells) < horizon.steps:
        raise ModelError(error(f"{table.name} does not cover the horizon", span))
    return Aligned(np.array(cells[: horizon.steps], dtype=float), None, ())
