"""Text to rows of cells, and which separator it has."""

from __future__ import annotations

import csv
import io
import itertools
import re
from collections.abc import Iterable, Iterator

from hubdsl.data.cells.headers import is_unit
from hubdsl.data.cells.kinds import VALUES, Kind, kind
from hubdsl.data.cells.numbers import GAP_TEXTS, is_number
from hubdsl.data.formats.layout import Malformed, Row, is_comment

_DECLARED = re.compile(r'"?sep=(.)"?.?\n', re.I)
_WORD = re.compile(r'"[^"]*"|[^\s"]+(?:[ ]+(?:\[[^\]]{0,40}\]|\([^)]{0,40}\)))?', re.ASCII)
_STAMP_WORD = re.compile(
    r"[0-9]{1,4}[-./][0-9]{1,2}[-./][0-9]{2,4} [0-9]{1,2}:[0-9]\S*(?: [AaPp][Mm]\b)?|" + _WORD.pattern,
    re.ASCII,
)
_COMMENT_LINE = re.compile(r"^(?:# |#[^\n]*\{|//)[^\n]*", re.M)
_QUOTED_LINE = re.compile(r'"(?:[^"]|"")*"')
_DEBRIS = {  # what is left of a line that is cut at the wrong mark
    ",": re.compile(r"[;\t|] ?[-+]?[0-9]|[0-9] ?[;\t]|^[-+]?[0-9]+ +[-+]?[0-9.]+$"),
    " ": re.compile(r"[,;|][-+]?[0-9]|[0-9][,;|]"),
}
_SAMPLE_LINES, _SAMPLE_RUN = 2000, 40
_CHUNK = 1 << 14


def lines_of(text: str) -> Iterator[str]:
    """Lazily, so that a long file is not held twice."""

    def chunks() -> Iterator[io.StringIO]:
        start = 0
        while start < len(text):
            stop = text.find("\n", start + _CHUNK) + 1 or len(text)
            yield io.StringIO(text[start:stop], newline="\n")
            start = stop

    return itertools.chain.from_iterable(chunks())


def extent(text: str, separator: str, harmless: int) -> tuple[int, int]:
    """At most how many cells a line has (if it may be more than `harmless`), and the whole text."""
    if separator == " ":  # a run of blanks is one separator
        text = re.sub("  +", " ", text.replace("\t", " "))
    widest, start = 0, 0
    while start + harmless < len(text):
        stop = text.rfind("\n", start, start + harmless) + 1
        if not stop:
            stop = text.find("\n", start) + 1 or len(text)
            widest = max(widest, text.count(separator, start, stop) + 1)
        start = stop
    return widest, text.count(separator)


def split_rows(text: str, separator: str, header: int | None = None) -> Iterator[Row]:
    """Quotes mean nothing in comments, or above a header whose line is given."""
    if '"' in text and ("#" in text or "//" in text):
        text = _COMMENT_LINE.sub(lambda found: found[0].replace('"', "'"), text)
    lines = lines_of(text)
    titles = [line.replace('"', "") for line in itertools.islice(lines, max((header or 0) - 1, 0))]
    if separator == " ":
        word = _STAMP_WORD if _stamps_are_one_cell(text) else _WORD
        for number, line in enumerate(itertools.chain(titles, lines), 1):
            yield number, [cell.strip('"') for cell in word.findall(line)]
        return
    if not separator:  # so that only `""` is an empty cell, and a line of spaces is an empty line
        lines = (line.lstrip() for line in lines)
    reader = csv.reader(itertools.chain(titles, lines), delimiter=separator or "\x1f", skipinitialspace=True)
    number = 1
    try:
        if '"' not in text:
            yield from enumerate(reader, 1)
        for cells in reader:
            if reader.line_num > number and _swallows_rows(cells, separator):
                raise csv.Error
            yield number, cells
            number = reader.line_num + 1
    except csv.Error:
        hint = "close or remove it; above the header, `header = N` passes over it"
        number = number if '"' in text else reader.line_num
        raise Malformed(number, "a quotation mark is not closed, or a cell is far too long", hint) from None


def _swallows_rows(cells: list[str], separator: str) -> bool:
    """A note may run over lines, but a cell that holds lines with values has a stray quote."""
    inner = [line for cell in cells for line in cell.split("\n")[1:]]
    return any(kind(part.strip('"')) in VALUES for line in inner for part in line.split(separator or "\x1f"))


def _sample(text: str) -> list[str]:
    lines: list[str] = []
    run = 0
    for line in itertools.islice(lines_of(text), _SAMPLE_LINES):
        if line.strip() and not is_comment([re.split("[,;\t]", line, maxsplit=1)[0]]):
            lines.append(line.rstrip("\n")[:5000])
            run = run + 1 if line.lstrip(' "-')[:1].isdigit() else 0
            if run >= _SAMPLE_RUN:
                break
    return lines[-10 * _SAMPLE_RUN :]


def _stamps_are_one_cell(text: str) -> bool:
    """`2025-01-01 00:00 5` has two cells under `time price`, and three under `date time price`."""
    lines = _sample(text)
    first = next((n for n, line in enumerate(lines) if _STAMP_WORD.findall(line) != _WORD.findall(line)), 0)
    return first > 0 and len(_WORD.findall(lines[first - 1])) != len(_WORD.findall(lines[first]))


def _cut(line: str, separator: str) -> list[str]:
    if separator == " ":
        return [cell.strip('"') for cell in _WORD.findall(line)]
    return next(csv.reader([line], delimiter=separator, skipinitialspace=True)) if separator in line else []


def _score(lines: Iterable[str], separator: str) -> tuple[int, int]:
    """The values that the separator sets free, and their lines; a line cut through a value has none."""
    values = rows = 0
    for line in lines:
        cells = _cut(line, separator)
        kinds = [kind(cell) for cell in cells]
        texts = [cell for cell, k in zip(cells, kinds, strict=True) if k is Kind.TEXT]
        debris = separator in _DEBRIS and any(map(_DEBRIS[separator].search, texts))
        count = sum(k in VALUES for k in kinds)
        if len(cells) > 1 and count and not debris:
            values, rows = values + count, rows + 1
    return values, rows


def find_separator(text: str) -> str:
    """One of tab, semicolon, bar, comma and space, or nothing for a single column."""
    if declared := _DECLARED.match(text):
        return declared[1] if declared[1] not in '"' else ","
    lines = _sample(text)
    if _is_single_column(lines):
        return ""
    scores = {separator: _score(lines, separator) for separator in "\t;|,"}
    best = max(scores, key=lambda separator: scores[separator][0])
    if len(lines) > 1 and best not in lines[0] and not re.search("[0-9]", lines[0]):
        # A header that cuts like every row outweighs marks inside the cells.
        for mark in "\t;,":
            if mark in lines[0] and len({len(_cut(line, mark)) for line in lines}) == 1:
                return mark
    rows = scores[best][1]
    # Commas that no line of words has may be decimal marks between spaces.
    words = [line for line in lines if not any(_score([line], mark)[0] for mark in (best, " "))]
    doubtful = best == "," and bool(words) and not any("," in line for line in words)
    if doubtful or 2 * rows < len(lines):
        spaced_rows = _score(lines, " ")[1]
        if spaced_rows > 2 * rows or (doubtful and spaced_rows >= rows > 0):
            return " "
    return best if rows else next((mark for mark in "\t;," if lines and mark in lines[0]), "")


def _is_single_column(lines: list[str]) -> bool:
    """`1,5` under a lone name is one number; under `a,b` it is two."""
    cells = [line.strip().strip('"') for line in lines]
    alone = [is_number(cell) or cell.casefold() in GAP_TEXTS for cell in cells]
    if not any(alone):
        return False
    first = alone.index(True)
    name, rows = lines[first - 1] if first else "", lines[first:]
    parted = len(_cut(name, ",")) > 1 and any("," in line for line in rows)
    title, _, unit = name.rpartition(", ")  # `Load, kW` is one name if the rows have no such space
    parted &= not (is_unit(unit) and title != "" and "," not in title)
    spaced = len(_cut(name, " ")) > 1 and all(" " in line.strip() for line in rows)
    others = [line for line, single in zip(lines, alone, strict=True) if not single]
    cut_rows = max(_score(others[first:], " ")[1], *(_score(others, mark)[1] for mark in "\t;|,"))
    return not parted and not spaced and (sum(alone) > cut_rows or sum(alone) == len(rows) > 1)


def unwrapped(text: str) -> str:
    """A spreadsheet that opened a CSV file as one column saves each line inside quotes."""
    if '="' in text:  # and writes `="001"` to keep a text from becoming a number
        text = re.sub(r'(?<![^\n,;\t])=(?="[^"\n]{0,100}")', "", text)
    lines = _sample(text) if text.startswith('"') or '\n"' in text[:5000] else []
    if (
        len(lines) < 2
        or not all(_QUOTED_LINE.fullmatch(line) for line in lines)
        or is_number(lines[-1][1:-1])
    ):
        return text
    return re.sub(r'^"(.*)"$', lambda found: found[1].replace('""', '"'), text, flags=re.M)
