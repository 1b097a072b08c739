"""Writes a report as HTML. Users' text is escaped here, and a policy in the page forbids any request."""

from __future__ import annotations

import base64
import hashlib
import json
import re
from importlib import metadata, resources
from typing import Any

import attrs
import numpy as np

from hubdsl.output.key_figures import Listing
from hubdsl.output.markup import escaped, listing_html, matrix_html, picture_html
from hubdsl.output.report.parts import Block, Chart, Picture, Remarks, Report, Section, Tile
from hubdsl.output.report.style import TEMPLATE
from hubdsl.output.report.views import HEAT_MAP
from hubdsl.solving.outline import Matrix

_MOST_TABS = 5
_MOST_ROWS = 2000
_NARROW_COLUMNS, _NARROW_PICTURE = 4, 820
_USUAL_HEIGHT = 320
_ROWS_KEPT_TOGETHER = 14  # in print; a longer table would leave too much of the page before it empty
_ROWS_UNROLLED = 40  # on a screen; a longer table scrolls within its card


@attrs.define
class _Arrays:
    """Every distinct array once, as the bytes that plotly reads; figures refer to them by number."""

    numbers: dict[tuple[str, tuple[int, ...], bytes], int] = attrs.field(factory=dict)

    def reference(self, array: np.ndarray) -> dict[str, int]:
        kind = "f4" if array.dtype == np.float32 else "f8"
        key = kind, array.shape, array.astype(f"<{kind}").tobytes()
        return {"array": self.numbers.setdefault(key, len(self.numbers))}

    def listed(self) -> list[dict[str, str]]:
        return [
            {"dtype": kind, "shape": ",".join(map(str, shape)), "bdata": base64.b64encode(data).decode()}
            for kind, shape, data in self.numbers
        ]


def page_html(report: Report) -> str:
    arrays, own = _Arrays(), resources.files(__package__)
    scripts = [
        (resources.files("plotly") / "package_data" / "plotly.min.js").read_text(encoding="utf-8"),
        (own / "page.js").read_text(encoding="utf-8"),
    ]
    digests = (base64.b64encode(hashlib.sha256(script.encode()).digest()).decode() for script in scripts)
    allowed = " ".join(f"'sha256-{digest}'" for digest in digests)
    policy = f"default-src 'none'; script-src {allowed}; style-src 'unsafe-inline'; img-src data: blob:"
    sections = [_section(number, section, report, arrays) for number, section in enumerate(report.sections)]
    return "\n".join(
        [
            '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
            f'<meta http-equiv="Content-Security-Policy" content="{policy}">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            '<meta name="generator" content="hubdsl">\n<link rel="icon" href="data:,">',
            f"<title>{escaped(report.title)}</title>",
            f"<style>\n{(own / 'page.css').read_text(encoding='utf-8')}</style>\n</head>\n<body>",
            f"<header><h1>{escaped(report.title)}</h1><p>{escaped(report.subtitle)}</p></header>",
            f'<div class="tiles">{"".join(map(_tile, report.tiles))}</div>',
            _navigation(report),
            "<main>\n<noscript><p>The charts need JavaScript.</p></noscript>",
            *sections,
            f"</main>\n<footer>Made with hubdsl {metadata.version('hubdsl')}</footer>",
            _data({"template": TEMPLATE, "arrays": arrays.listed()}, arrays, ' id="shared"'),
            *(f"<script>{script}</script>" for script in scripts),
            "</body>\n</html>\n",
        ]
    )


def _data(value: Any, arrays: _Arrays, attributes: str = "") -> str:
    text = json.dumps(value, default=arrays.reference, separators=(",", ":"), allow_nan=False)
    inert = text.replace("<", "\\u003c")
    return f'<script type="application/json"{attributes}>{inert}</script>'


def _tile(tile: Tile) -> str:
    return (
        f'<div class="tile{" warning" * tile.is_warning}"><span>{escaped(tile.label)}</span>'
        f"<p><b>{escaped(tile.value)}</b> {escaped(tile.unit)}</p><small>{escaped(tile.note)}</small></div>"
    )


def _navigation(report: Report) -> str:
    links = (
        f'<a href="#section-{number}">{escaped(section.title)}</a>'
        for number, section in enumerate(report.sections)
        if section.title
    )
    sites = _choice("site", "All sites", [site or "Outside the sites" for site in report.sites])
    cases = _choice("case", "Mean of all cases", report.cases)
    return f"<nav><div>{''.join(links)}</div><div>{sites}{cases}</div></nav>"


def _choice(name: str, whole: str, labels: list[str]) -> str:
    options = "".join(
        f'<option value="{number}">{escaped(label)}</option>' for number, label in enumerate(labels)
    )
    opening = f'<select id="{name}" aria-label="{name}" autocomplete="off">'
    return f'{opening}<option value="">{whole}</option>{options}</select>' if labels else ""


def _section(number: int, section: Section, report: Report, arrays: _Arrays) -> str:
    heading = f"<h2>{escaped(section.title)}</h2>" if section.title else ""
    note = f'<p class="note">{escaped(section.note)}</p>' if section.note else ""
    cards = "\n".join(_card(block, report, arrays) for block in section.blocks)
    kind = ' class="technical"' * section.is_technical
    return (
        f'<section id="section-{number}"{kind}>{heading}{note}<div class="cards">\n{cards}\n</div></section>'
    )


def _card(block: Block, report: Report, arrays: _Arrays) -> str:
    match block:
        case Tile():
            return _tile(block)
        case Chart():
            return _chart(block, report, arrays)
        case Listing():
            is_wide = len(block.headings) > _NARROW_COLUMNS if block.is_wide is None else block.is_wide
            content = listing_html(block, _MOST_ROWS)
        case Matrix():
            is_wide, content = len(block.columns) > _NARROW_COLUMNS, matrix_html(block)
        case Picture():
            width = re.search(r' width="(\d{1,9})"', block.svg)
            kind = "card picture" + " wide" * (not width or int(width[1]) > _NARROW_PICTURE)
            return f'<div class="{kind}" tabindex="0">{picture_html(block.svg, block.title)}</div>'
        case Remarks():
            items = "".join(f"<li>{escaped(line)}</li>" for line in block.lines)
            is_wide, content = False, f"<h3>{escaped(block.title)}</h3><ul>{items}</ul>"
    rows = len(block.rows) if isinstance(block, Listing | Matrix) else 0
    kind = (
        "card"
        + " wide" * is_wide
        + " long" * (rows > _ROWS_KEPT_TOGETHER)
        + " endless" * (rows > _ROWS_UNROLLED)
    )
    return f'<div class="{kind}"><div class="scroll" tabindex="0">{content}</div></div>'


def _chart(chart: Chart, report: Report, arrays: _Arrays) -> str:
    lens = ""
    if chart.lens:
        site = "" if chart.lens.site is None else report.sites.index(chart.lens.site)
        case = "" if chart.lens.case is None else chart.lens.case
        lens = f' data-site="{site}" data-case="{case}"' + " hidden" * (site != "" or case != "")
    labels = [chart.label(name) for name in chart.views]
    kind = "view" if len(labels) > 1 else "only"  # the tabs name a view, except in print
    printed = f'<small class="{kind}">{escaped(labels[0]) * (len(labels) > 1 or chart.is_by_variant)}</small>'
    dot = f'<i style="background:{chart.colour}"></i>' if chart.colour else ""
    figures = [
        {**view, "layout": {"height": _USUAL_HEIGHT, **view["layout"]}} for view in chart.views.values()
    ]
    return (
        f'<div class="card chart{" wide" * chart.is_wide}" data-name="{escaped(chart.name)}"{lens}>'
        f'<div class="bar"><h3>{dot}{escaped(chart.title)} <small>{escaped(chart.note)}</small>'
        f'<small class="lens"></small>{printed}</h3>{_switches(labels)}</div>'
        f'<div class="plot" style="min-height:{figures[0]["layout"]["height"]}px"></div>'
        f"{_data(figures, arrays)}</div>"
    )


def _switches(labels: list[str]) -> str:
    """Tabs for a few views, and a menu for many, or for the heat maps of several series."""
    if len(labels) == 1:
        return ""
    tabs = {n: label for n, label in enumerate(labels) if not label.startswith(f"{HEAT_MAP}: ")}
    tabs = tabs if len(tabs) <= _MOST_TABS else {}
    buttons = "".join(
        f'<button value="{n}" aria-pressed="{"false" if n else "true"}">{escaped(label)}</button>'
        for n, label in tabs.items()
    )
    options = "".join(
        f'<option value="{n}">{escaped(label)}</option>' for n, label in enumerate(labels) if n not in tabs
    )
    prompt = f'<option value="" hidden>{HEAT_MAP}</option>' if tabs else ""
    kind = "maps" if tabs else "chosen"
    menu = (
        f'<select class="{kind}" aria-label="view" autocomplete="off">{prompt}{options}</select>'
        if options
        else ""
    )
    return f'<div class="views">{buttons}{menu}</div>'
