"""From a hub to its picture: `plan.py` says what is drawn, `layout.py` where, and `svg.py` draws it."""

from hubdsl.output.diagram.svg import diagram_svg

__all__ = ["diagram_svg"]
