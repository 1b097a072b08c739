"""Tables whose cells are typed already: Parquet files, pandas objects and mappings."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from hubdsl.data.calendar import zones
from hubdsl.data.cells.headers import unit_of_header
from hubdsl.data.cells.table import JOINT, Column, Table
from hubdsl.data.formats.unpacking import check_cells, damaged_as
from hubdsl.data.formats.workbook import cell_text
from hubdsl.data.options import Options
from hubdsl.diagnostics import ModelError, error
from hubdsl.limits import Limits


def read_parquet(raw: bytes, name: str, options: Options, limits: Limits) -> Table:
    import pyarrow as pa
    import pyarrow.parquet as pq

    with damaged_as(name, "Parquet"):
        file = pq.ParquetFile(pa.BufferReader(raw))
        groups = [file.metadata.row_group(index) for index in range(file.num_row_groups)]
        chunks = [group.column(index) for group in groups for index in range(group.num_columns)]
        rows = max(file.metadata.num_rows, sum(group.num_rows for group in groups))
        check_cells(name, rows, file.metadata.num_columns, sum(chunk.num_values for chunk in chunks), limits)
        size = sum(chunk.total_uncompressed_size for chunk in chunks)
        limits.check("unpacked_size", size, f"unpacked bytes of {name}")
        kept = [field.name for field in file.schema_arrow if not _is_opaque(field.type)]
        # As dictionaries, since one long text that is used in every row unpacks to far more than is stated.
        table = pq.ParquetFile(pa.BufferReader(raw), read_dictionary=kept).read(kept, use_threads=False)
        size += sum(_text_size(chunk) for column in table.columns for chunk in column.chunks)
        limits.check("unpacked_size", size, f"unpacked bytes of {name}")
        columns = [(header, _from_arrow(table.column(n))) for n, header in enumerate(table.column_names)]
    index = [pair for pair in columns if pair[0].startswith("__index_level_")]
    columns = [("index", column) for _, column in index] + [
        c for c in columns if not c[0].startswith("__index_level_")
    ]
    return _table(name, "Parquet", columns, table.num_rows, options)


def _is_opaque(kind: Any) -> bool:
    import pyarrow as pa

    return bool(pa.types.is_nested(kind) or pa.types.is_fixed_size_binary(kind))


def _text_size(chunk: Any) -> int:
    import pyarrow as pa

    if not pa.types.is_dictionary(chunk.type):
        return 0
    sizes = np.array([len(cell_text(value)) for value in chunk.dictionary.to_pylist()] or [0])
    return int(sizes[chunk.indices.fill_null(0).to_numpy()].sum())


def _from_arrow(column: Any) -> Column:
    import pyarrow as pa

    kind = column.type
    if pa.types.is_floating(kind) or pa.types.is_integer(kind) or pa.types.is_decimal(kind):
        return _floats(column.to_numpy())
    if not pa.types.is_timestamp(kind):
        return JOINT.join(map(cell_text, column.to_pylist()))
    instants = column.cast(pa.timestamp(kind.unit)).to_numpy()
    if kind.tz is None:
        return _stamps(instants, None)
    zones.check_zone(kind.tz, None)
    ahead = zones.offsets(instants.astype("datetime64[s]").astype(np.int64).clip(-(10**11), 10**11), kind.tz)
    return _stamps(instants + ahead.astype("timedelta64[s]"), ahead)


def _floats(values: Any) -> Column:
    if values.dtype == np.float32:  # 0.1 stays 0.1, and -999.9 stays a marker
        values = values.astype(str)
    return np.array(values, dtype=np.float64)


def _stamps(walls: Any, ahead: Any) -> Column:
    fine = walls.astype("datetime64[ms]")
    whole = fine.astype("datetime64[s]")
    texts = np.datetime_as_string(fine if (fine > whole).any() else whole).tolist()
    if ahead is None:
        return JOINT.join(texts)
    ahead = np.where(np.isnat(walls), 0, ahead).tolist()
    suffixes = {offset: zones.offset_text(offset) for offset in set(ahead)}
    return JOINT.join(text + suffixes[offset] for text, offset in zip(texts, ahead, strict=True))


def from_object(given: Any, name: str, options: Options) -> Table:
    if hasattr(given, "to_frame") and hasattr(given, "iloc") and given.ndim == 1:
        given = given.to_frame(name if given.name is None else given.name)
    if hasattr(given, "iloc"):
        pairs = [(header, given.iloc[:, n]) for n, header in enumerate(given.columns)]
        return _from_pairs(name, "pandas", _index_columns(given.index, list(given.columns)) + pairs, options)
    if not isinstance(given, Mapping):
        message = f"data `{name}` must be a pandas DataFrame or Series, or a mapping of columns"
        raise ModelError(error(f"{message}, not {type(given).__name__}"))
    indexes = [column.index for column in given.values() if hasattr(column, "iloc")]
    if not all(index.equals(indexes[0]) for index in indexes):
        raise ModelError(
            error(f"the series in data `{name}` differ in their index", hint="join them in a DataFrame")
        )
    pairs = _index_columns(indexes[0], list(given)) if indexes else []
    return _from_pairs(name, "mapping", pairs + list(given.items()), options)


def _index_columns(index: Any, taken: list[Any]) -> list[tuple[Any, Any]]:
    levels = [index.get_level_values(level) for level in range(index.nlevels)]
    named = [level for level in levels if level.name is not None or level.dtype.kind not in "iuf"]
    return [(level.name if level.name not in (None, *taken) else "index", level) for level in named]


def _from_pairs(name: str, format_name: str, pairs: list[tuple[Any, Any]], options: Options) -> Table:
    for header, values in pairs:
        flat = getattr(values, "ndim", 1) == 1 and not isinstance(
            values, str | bytes | Mapping | set | frozenset
        )
        if not flat or not hasattr(values, "__len__"):
            raise ModelError(
                error(f"column `{header}` of data `{name}` must be a sequence with one value a row")
            )
        if len(values) != len(pairs[0][1]):
            lengths = f"`{pairs[0][0]}` has {len(pairs[0][1])} rows and `{header}` has {len(values)}"
            raise ModelError(error(f"the columns of data `{name}` differ in length: {lengths}"))
    columns = [
        (" ".join(map(str, header)) if isinstance(header, tuple) else str(header), _from_sequence(values))
        for header, values in pairs
    ]
    return _table(f"data `{name}`", format_name, columns, len(pairs[0][1]) if pairs else 0, options)


def _from_sequence(values: Any) -> Column:
    dtype = getattr(values, "dtype", None)
    if str(dtype).startswith("period"):
        return _from_sequence(getattr(values, "dt", values).start_time)
    if getattr(dtype, "tz", None) is not None:
        stamps = getattr(values, "dt", values)
        walls, instants = np.asarray(stamps.tz_localize(None)), np.asarray(stamps.tz_convert(None))
        return _stamps(walls, (walls - instants).astype("timedelta64[s]").astype(np.int64))
    if isinstance(dtype, np.dtype) and not np.ma.isMaskedArray(values):
        if dtype.kind == "M":
            return _stamps(np.asarray(values), None)
        if dtype.kind in "biuf":
            return _floats(np.asarray(values))
    cells = values.tolist() if hasattr(values, "tolist") else values
    return JOINT.join(map(cell_text, cells))


def _table(
    name: str, format_name: str, columns: list[tuple[str, Column]], rows: int, options: Options
) -> Table:
    if not rows or not columns:
        raise ModelError(error(f"{name} has no rows"))
    headers = tuple(header.strip() for header, _ in columns)
    return Table(
        name=name,
        headers=headers,
        units=tuple(map(unit_of_header, headers)),
        columns=tuple(column for _, column in columns),
        rows=rows,
        options=options,
        format=format_name,
    )
