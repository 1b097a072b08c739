"""Names of columns and rows that every reader of LP and MPS files accepts."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence

_LONGEST = 80  # CBC's LP reader stops at 100, and some names get a suffix
_UNSAFE = re.compile(r"[^A-Za-z0-9_.(),]+")
_BRACKETS = str.maketrans("[]", "()")
# What an LP reader would take for a number or a keyword.
_MISREAD = re.compile(
    r"[^a-z_]|$|e[0-9]|inf|nan|(e|s\.?t\.?|subject|such|bounds?|free|end|obj|rhs|sos[12]?|semis?|ranges|name"
    r"|rows|columns|bin|binary|binaries|gen|generals?|integers?|(min|max)(imi[sz]e|imum)?)$",
    re.IGNORECASE,
)


def numbered(names: Sequence[str], count: int, stem: str) -> list[str]:
    """`names`, filled up to `count`."""
    return [*names, *(f"{stem}[{number}]" for number in range(1, count - len(names) + 1))]


def safe_names(names: Sequence[str]) -> list[str]:
    """`boiler.heat[3]` becomes `boiler.heat(3)`; names that end up alike get `_2`, `_3` and so on."""
    taken: dict[str, None] = {}
    repeats: dict[str, int] = {}
    for name in names:
        unique = stem = _safe(name)
        while unique in taken:
            repeats[stem] = repeats.get(stem, 1) + 1
            unique = f"{stem}_{repeats[stem]}"
        taken[unique] = None
    return list(taken)


def _safe(name: str) -> str:
    if not name.isascii():
        name = "".join(c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c))
    name = _UNSAFE.sub("_", name.translate(_BRACKETS))
    if len(name) > _LONGEST:
        name = f"{name[: _LONGEST // 2 - 1]}..{name[1 - _LONGEST // 2 :]}"
    return f"_{name}" if _MISREAD.match(name) else name
