"""Tables from files, known by their content and not by their suffix, and from Python objects."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import attrs

from hubdsl.data.cells.table import EXACT, JOINT, Table, cell_span
from hubdsl.data.formats import delimited, epw, green_button, nem12, pvgis_json, unpacking
from hubdsl.data.formats.body import lay_out
from hubdsl.data.formats.layout import Malformed, Row
from hubdsl.data.formats.member_list import find_member_separator, lay_out_members
from hubdsl.data.options import Options
from hubdsl.data.publishers import with_conventions
from hubdsl.data.reshaping import reshaped
from hubdsl.data.statements import with_statements
from hubdsl.decoding import decode
from hubdsl.diagnostics import Diagnostic, Label, ModelError, Severity, Source, Span, error, note
from hubdsl.limits import Limits
from hubdsl.paths import without_detours

_OTHER_FORMATS = {
    b"%PDF": "a PDF document",
    b"\x89HDF": "an HDF5 or NetCDF file",
    b"\xfd7zXZ": "packed with xz",
    **{b"BZh%d1AY" % level: "packed with bzip2" for level in range(1, 10)},
    b"\x28\xb5\x2f\xfd": "packed with zstd",
    b"version https://git-lfs": "a Git LFS pointer in place of the data",
}
_FORMATS_HINT = (
    "hubdsl reads CSV and other text tables, workbooks, Parquet, EPW, NEM12, Green Button XML and "
    "PVGIS's JSON, also inside gzip or zip"
)
_MOST_WARNINGS = 5


@contextmanager
def located(span: Span | None) -> Iterator[None]:
    """Adds the place in the model to the errors raised inside."""
    try:
        yield
    except ModelError as failure:
        if span is None:
            raise
        faults = [d.also(span) if d.severity == "error" else d for d in failure.diagnostics]
        raise ModelError(*faults) from None


def table_from_object(obj: Any, name: str, options: Options, span: Span | None) -> Table:
    from hubdsl.data.formats.frames import from_object

    with located(span):
        return _interpreted(from_object(obj, name, options), Limits())


def read_table(path: Path, options: Options, limits: Limits, span: Span | None) -> Table:
    path = without_detours(path)
    with located(span):
        raw, name = unpacking.read_bytes(path, limits), str(path)
        if raw.startswith(b"\x1f\x8b"):
            raw = unpacking.gunzip(raw, name, limits)
        return _interpreted(_from_bytes(raw, name, options, limits), limits)


def _interpreted(table: Table, limits: Limits) -> Table:
    if table.options.of_members:
        return table
    return reshaped(with_conventions(with_statements(table)), limits)


def _from_bytes(raw: bytes, name: str, options: Options, limits: Limits, inside_zip: bool = False) -> Table:
    if raw.startswith((b"PK\x03\x04", unpacking.XLS_START)):
        from hubdsl.data.formats.workbook import read_sheet, workbook_format

        archive = None if raw.startswith(unpacking.XLS_START) else unpacking.open_zip(raw, name, limits)
        if kind := workbook_format(archive) if archive else "xls":
            sheet, rows, remarks = read_sheet(raw, archive, name, options.sheet, limits)
            return _from_rows(rows, remarks, name=name, options=options, format=kind, sheet=sheet)
        if archive and not inside_zip:
            name, raw = unpacking.table_in_zip(archive, name, options.sheet, limits)
            return _from_bytes(raw, name, attrs.evolve(options, sheet=None), limits, inside_zip=True)
    if options.sheet is not None:
        raise ModelError(
            error(f"{name} has no sheets: it is not a workbook", hint="remove the option `sheet`")
        )
    if raw.startswith(b"PAR1") and (raw.endswith(b"PAR1") or b"\0" in raw[:200]):
        from hubdsl.data.formats.frames import read_parquet

        return read_parquet(raw, name, options, limits)
    for start, what in _OTHER_FORMATS.items():
        if raw.startswith(start):
            raise ModelError(error(f"cannot read {name}: it is {what}", hint=_FORMATS_HINT))
    return _from_text(raw, name, options, limits)


def _from_text(raw: bytes, name: str, options: Options, limits: Limits) -> Table:
    rows = max(raw.count(b"\n"), raw.count(b"\r"))
    unpacking.check_cells(name, rows, 0, max(raw.count(mark) for mark in (b",", b";", b"\t", b"|")), limits)
    try:
        decoded = decode(raw, options.encoding)
    except (UnicodeError, LookupError):
        hint = "without the option `encoding`, the file's own is found"
        raise ModelError(error(f"{name} is not written in {options.encoding}", hint=hint)) from None
    text = decoded.text.rstrip("\x1a\0")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if not text or text.isspace():
        raise ModelError(error(f"{name} is empty"))
    if JOINT in text or EXACT in text:
        raise ModelError(error(f"cannot read {name}: it is not text", hint=_FORMATS_HINT))
    text = text.replace("\ufeff", "")
    if table := _from_structured_text(text, name, options, limits):
        return table
    if re.match(r'\s*(<[?!a-zA-Z][^,;\n]*>|\[?\s*\{\s*")', text[:1000]):
        raise ModelError(error(f"cannot read {name}: it is a web page, XML or JSON", hint=_FORMATS_HINT))

    text = delimited.unwrapped(text)
    epw_line = epw.header_line(text)
    if epw_line:
        options = attrs.evolve(options, header=epw_line, separator=",", decimal=".")
    find_separator = find_member_separator if options.of_members else delimited.find_separator
    separator = find_separator(text) if options.separator is None else options.separator
    if separator:
        unpacking.check_cells(name, rows, *delimited.extent(text, separator, limits.components), limits)
    guess = note(
        f"{name} is not Unicode, and is read as {decoded.encoding}",
        hint='`encoding = "..."` says which it is',
    )
    return _from_rows(
        delimited.split_rows(text, separator, options.header),
        (guess,) if decoded.guessed else (),
        name=name,
        options=options,
        format="EPW" if epw_line else "text",
        source=Source(name, text),
        encoding=decoded.encoding,
        separator=separator,
    )


def _from_structured_text(text: str, name: str, options: Options, limits: Limits) -> Table | None:
    """The formats that are not one table of rows under a header."""
    source = Source(name, text)
    known: dict[str, Any] = {"name": name, "options": options, "source": source}
    try:
        if separator := nem12.separator_of(text):
            return nem12.read_nem12(text, separator, limits, format="NEM12", **known)
        if green_button.is_green_button(text):
            return green_button.read_green_button(text, limits, format="Green Button", **known)
        if pvgis_json.is_pvgis_json(text):
            return pvgis_json.read_pvgis_json(text, limits, format="JSON", name=name, options=options)
    except Malformed as failure:
        raise ModelError(_about(name, source, "error", *failure.args)) from None
    return None


def _from_rows(rows: Iterable[Row], remarks: tuple[Diagnostic, ...], **known: Any) -> Table:
    def warn(line: int, message: str, hint: str | None) -> None:
        if len(warnings) < _MOST_WARNINGS:
            warnings.append(_about(known["name"], known.get("source"), "warning", line, message, hint))

    warnings: list[Diagnostic] = []
    names = epw.NAMES if known["format"] == "EPW" else None
    try:
        if known["options"].of_members:
            fields = lay_out_members(rows, known["options"], warn)
        else:
            fields = lay_out(rows, known["options"], known.get("separator"), warn, names)
    except Malformed as failure:
        raise ModelError(_about(known["name"], known.get("source"), "error", *failure.args)) from None
    return Table(**known, **fields, diagnostics=(*remarks, *warnings))


def _about(
    name: str, source: Source | None, severity: Severity, line: int | None, message: str, hint: str | None
) -> Diagnostic:
    place = name + (f", {'line' if source else 'row'} {line}" if line else "")
    labels = (Label(cell_span(source, line)),) if source and line else ()
    return Diagnostic(severity, f"{message} ({place})", labels, hint)
