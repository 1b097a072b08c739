"""How figures look, and how users' text gets into them."""

from __future__ import annotations

import html
from collections.abc import Iterable
from typing import Any

from hubdsl.output.report.parts import Figure

INK, FAINT, GRID, SLATE, ACCENT = "#1f2933", "#66727f", "#e8ecf0", "#7b8a99", "#2563a8"
CHOSEN = "#d1453b"
COLOURWAY = [ACCENT, "#e69f00", "#009e73", CHOSEN, "#7b61a8", "#56b4e9", "#8c613c", SLATE]
NUMBER = ",.5~r"
_PATTERNS = ("", "/", ".", "x", "-")
_AXIS = {
    "automargin": True,
    "gridcolor": GRID,
    "zerolinecolor": SLATE,
    "exponentformat": "none",
    "separatethousands": True,
    "title": {"standoff": 8, "font": {"size": 12, "color": FAINT}},
}
TEMPLATE = {
    "layout": {
        "font": {"family": "system-ui, 'Segoe UI', Helvetica, Arial, sans-serif", "size": 12, "color": INK},
        "paper_bgcolor": "#fff",
        "plot_bgcolor": "#fff",
        "colorway": COLOURWAY,
        "margin": {"l": 10, "r": 14, "t": 12, "b": 10},
        "legend": {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom", "traceorder": "normal"},
        "hoverlabel": {"namelength": -1},
        "xaxis": _AXIS | {"ticklabelstandoff": 3},
        "yaxis": _AXIS | {"ticklabelstandoff": 5},
    }
}


def text(plain: str) -> str:
    """plotly reads tags in any text, `%{…}` in templates, and in a notebook `$…$` as mathematics."""
    return html.escape(plain, quote=False).replace("{", "&#123;").replace("$", "&#36;")


def axis(title: str, **more: Any) -> dict[str, Any]:
    return {"title": {"text": text(title)}, **more}


def figure(traces: Iterable[dict[str, Any]], x: dict[str, Any], y: dict[str, Any], **more: Any) -> Figure:
    return {"data": list(traces), "layout": {"xaxis": x, "yaxis": y, **more}}


def hover(unit: str, value: str = "y") -> str:
    return f"%{{{value}:{NUMBER}}} {text(unit)}"


def _channels(colour: str) -> list[int]:
    return list(bytes.fromhex(colour[1:]))


def shade(colour: str, amount: float) -> str:
    """Towards white by an amount up to 1, or towards black by a negative one."""
    goal = 255 if amount > 0 else 0
    return "#" + bytes(round(c + (goal - c) * abs(amount)) for c in _channels(colour)).hex()


def is_light(colour: str) -> bool:
    return sum(_channels(colour)) > 3 * 170  # a paler shade would fade into the white ground


def faded(colour: str, opacity: float) -> str:
    return "rgba({},{},{},{})".format(*_channels(colour), opacity)


def hatching(number: int) -> str:
    """Tells things of one colour apart; the first has none."""
    return _PATTERNS[number % len(_PATTERNS)]


def scale(colour: str) -> list[list[Any]]:
    return [[0, shade(colour, 0.96)], [0.6, colour], [1, shade(colour, -0.55)]]
