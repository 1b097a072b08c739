"""What `hubdsl solve` prints."""

from __future__ import annotations

import textwrap

from hubdsl.output import key_figures
from hubdsl.output.key_figures import Listing
from hubdsl.solving.result import Result, outline
from hubdsl.text import printable, width

_MOST_ROWS = {"flows": 40}
_USUAL_MOST_ROWS = 12
_FEW_SCENARIOS = 4  # quantiles of so few say nothing that the scenarios' own rows do not


def summary_text(result: Result) -> str:
    shape, proof = outline(result), key_figures.proof(result)
    opening = [
        f"{result.status}: {key_figures.headline(result)}" + (f"  ({proof})" if proof else ""),
        key_figures.scope(result, shape),
        *textwrap.wrap(key_figures.meaning(result), 100),
    ]
    listings = key_figures.listings(result, shape)
    if len(result.cases) <= _FEW_SCENARIOS:
        listings.pop("quantiles", None)
    tables = (
        listing_text(listing, _MOST_ROWS.get(name, _USUAL_MOST_ROWS)) for name, listing in listings.items()
    )
    return "\n\n".join(["\n".join(map(printable, opening)), *tables])


def listing_text(listing: Listing, most_rows: int | None = None) -> str:
    """Aligned columns under the title."""
    shown = (
        listing.rows if most_rows is None or len(listing.rows) <= most_rows + 1 else listing.rows[:most_rows]
    )
    body = [[f"  {row[0]}", *row[1:]] for row in [*shown, *filter(None, [listing.total])]]
    rows = [[printable(cell) for cell in row] for row in [[listing.title, *listing.headings], *body]]
    widths = [max(map(width, column)) for column in zip(*rows, strict=True)]

    def padded(cell: str, column: int) -> str:
        padding = " " * (widths[column] - width(cell))
        return cell + padding if column < listing.labels else padding + cell

    lines = ["   ".join(map(padded, row, range(len(row)))).rstrip() for row in rows]
    if hidden := len(listing.rows) - len(shown):
        lines.insert(len(shown) + 1, f"  ... and {hidden:,} more")
    return "\n".join(lines + [f"  ({listing.note})"] * bool(listing.note))
