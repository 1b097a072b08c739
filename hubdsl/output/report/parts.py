"""What a report is made of. Its text is plain, except in figures, where `style.text` made it safe."""

from __future__ import annotations

from typing import Any

import attrs

from hubdsl.output.key_figures import Label, Listing
from hubdsl.solving.outline import Matrix

Figure = dict[str, Any]  # plotly's `data` and `layout`, with numpy arrays


@attrs.frozen
class Lens:
    """Which part of a result a chart shows. The page shows the charts of one lens at a time."""

    site: str | None = None  # None: the whole hub
    case: int | None = None  # None: the mean of the cases


@attrs.frozen(eq=False)
class Chart:
    name: str  # in `result.plot()`
    title: str
    views: dict[str, Figure]  # by label; the first is shown at first
    colour: str = ""
    note: str = ""
    lens: Lens | None = None  # None: shown through every lens
    is_wide: bool = False
    label: Label = str  # for views that go by a name in the model
    is_by_variant: bool = False  # so that a workbook, which has no tabs, draws every view

    def title_of(self, view: str) -> str:
        """For a view that stands alone."""
        is_named = len(self.views) > 1 or self.is_by_variant
        return f"{self.title} ({self.label(view)})" if is_named else self.title


@attrs.frozen
class Picture:
    title: str
    svg: str


@attrs.frozen
class Remarks:
    title: str
    lines: list[str]


@attrs.frozen
class Tile:
    label: str
    value: str
    unit: str = ""
    note: str = ""
    is_warning: bool = False


Block = Tile | Chart | Listing | Matrix | Picture | Remarks


@attrs.frozen(eq=False)
class Section:
    title: str
    blocks: list[Block]
    note: str = ""
    is_technical: bool = False  # for the modeller; these come last


@attrs.frozen(eq=False)
class Report:
    title: str
    subtitle: str
    tiles: list[Tile]
    sections: list[Section]
    sites: list[str] = attrs.field(factory=list)  # to choose from, besides the whole hub
    cases: list[str] = attrs.field(factory=list)  # and besides their mean
    opening: int = 1  # the number of sections that a notebook shows
    is_plotted_whole: bool = True  # False: `plot()` has only the charts of the opening
