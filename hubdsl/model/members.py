"""The rows behind the members that `for` makes. What is said of many of them is said once."""

from __future__ import annotations

import re
from collections.abc import Iterable

import attrs

from hubdsl.diagnostics import Diagnostic, Label, listing

_NAMED_ROWS = 5
_PARTICULARS = re.compile(r"`[^`]*`|-?[0-9][0-9.,e+:-]*")


@attrs.frozen
class RowLabel(Label):
    """Points at the row that a diagnostic arose in."""

    name: str = ""


def plural_name(name: str, members: dict[str, RowLabel]) -> str:
    """`homes.north.pv.rating` without its members' names: `homes.pv.rating`."""
    parts = name.split(".")
    return ".".join(part for n, part in enumerate(parts, 1) if ".".join(parts[:n]) not in members)


def merged_over_rows(diagnostics: Iterable[Diagnostic], members: dict[str, RowLabel]) -> list[Diagnostic]:
    """Diagnostics are the same if they have one place, and differ only in names and numbers."""
    groups: dict[object, list[Diagnostic]] = {}
    within_row: dict[object, dict[str, int]] = {}
    for position, said in enumerate(diagnostics):
        said = _with_row(said, members)
        if not (rows := _rows(said)):
            groups[position] = [said]
            continue
        place = None if isinstance(said.labels[0], RowLabel) else said.labels[0].span
        pattern = said.severity, place, _PARTICULARS.sub("", said.message)
        messages = within_row.setdefault((pattern, *rows), {})  # two in one row are two mistakes
        groups.setdefault((pattern, messages.setdefault(said.message, len(messages))), []).append(said)
    return [_merged(group) for group in groups.values()]


def _rows(said: Diagnostic) -> list[RowLabel]:
    return [label for label in said.labels if isinstance(label, RowLabel)]


def _with_row(said: Diagnostic, members: dict[str, RowLabel]) -> Diagnostic:
    """A check of the whole hub knows no rows, but names the member."""
    if members and not _rows(said):
        for quoted in re.findall(r"`([^`]*\.[^`]*)`", said.message)[:1]:
            parts = quoted.split(".")
            owners = (".".join(parts[:end]) for end in range(len(parts), 1, -1))
            return attrs.evolve(said, labels=(*said.labels, *(members[o] for o in owners if o in members)))
    return said


def _merged(group: list[Diagnostic]) -> Diagnostic:
    first, labels, depth = group[0], list[Label](), 0
    for label in dict.fromkeys(first.labels) if _rows(first) else first.labels:
        if isinstance(label, RowLabel):
            rows = dict.fromkeys(row for said in group for row in _distinct(said)[depth : depth + 1])
            label = Label(label.span, _phrase([row.name for row in rows]))
            depth += 1
        labels.append(label)
    return attrs.evolve(first, labels=tuple(labels))


def _distinct(said: Diagnostic) -> list[RowLabel]:
    return list(dict.fromkeys(_rows(said)))


def _phrase(names: list[str]) -> str:
    own, *others = names
    text = f"in the row `{own}`" if own else "in this row"
    if len(others) > _NAMED_ROWS or not all(others):
        return f"{text}, and in {len(others):,} more"
    return f"{text}, and likewise in {listing(others)}" if others else text
