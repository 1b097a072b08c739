"""Tables and pictures as HTML that needs no style sheet, for the report and for notebooks."""

from __future__ import annotations

import base64
import html
from collections.abc import Sequence

from hubdsl.output.key_figures import Listing, Subheading
from hubdsl.solving.outline import Matrix
from hubdsl.text import printable


def escaped(text: str) -> str:
    return html.escape(printable(text))


def listing_html(listing: Listing, most_rows: int) -> str:
    def row(cells: Sequence[str], tag: str = "td") -> str:
        sides = ("left" if column < listing.labels else "right" for column in range(len(cells)))
        marked = (
            f'<{tag} class="{side}" style="text-align:{side}">{escaped(cell)}</{tag}>'
            for cell, side in zip(cells, sides, strict=True)
        )
        kind = ' class="subheading" style="font-weight:600"' * isinstance(cells[0], Subheading)
        return f"<tr{kind}>{''.join(marked)}</tr>"

    hidden = len(listing.rows) - most_rows
    note = "; ".join(filter(None, (f"{hidden:,} more rows are left out" * (hidden > 0), listing.note)))
    return (
        "<table>"
        + (f'<caption style="caption-side:bottom">{escaped(note)}</caption>' if note else "")
        + f"<thead>{row([listing.title, *listing.headings], 'th')}</thead>"
        + f"<tbody>{''.join(map(row, listing.rows[:most_rows]))}</tbody>"
        + (f"<tfoot>{row(listing.total)}</tfoot>" if listing.total else "")
        + "</table>"
    )


def matrix_html(matrix: Matrix) -> str:
    rows = [[name, *cells] for name, cells in zip(matrix.rows, matrix.cells, strict=True)]
    return listing_html(Listing(matrix.title, matrix.columns, rows, note=matrix.note), len(rows))


def picture_html(svg: str, description: str) -> str:
    """As an image, where no script runs: the SVG may come from a saved result that someone sent."""
    source = f"data:image/svg+xml;base64,{base64.b64encode(svg.encode()).decode()}"
    return f'<img alt="{escaped(description)}" src="{source}">'
