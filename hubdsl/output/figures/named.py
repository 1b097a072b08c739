"""What `plot()` returns."""

from __future__ import annotations

import importlib.util
import json
import os
import re
import sys
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import plotly.graph_objects as go

from hubdsl.diagnostics import UsageError, did_you_mean, error, listing
from hubdsl.files import replacing
from hubdsl.output.report import style
from hubdsl.output.report.parts import Chart, Figure

_SUFFIXES = (".svg", ".pdf", ".png")
_PLOTLY_JSON = "application/vnd.plotly.v1+json"


class SavableFigure(go.Figure):
    """A plotly figure that is saved without a browser, and keeps a picture of itself in a notebook."""

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write it as SVG, PDF or PNG, by the file's suffix."""
        if (suffix := Path(path).suffix.lower()) not in _SUFFIXES:
            raise UsageError(error(f"cannot save a figure as {path}", None, "name it .svg, .pdf or .png"))
        content = self._picture(suffix[1:])
        with replacing(path) as scratch:
            scratch.write_bytes(content)

    def write_image(self, *args: Any, **options: Any) -> None:
        if len(args) == 1 and not options and not importlib.util.find_spec("kaleido"):
            self.save(*args)
        else:
            super().write_image(*args, **options)

    def show(self, *args: Any, **options: Any) -> None:
        if args or options or not _is_in_notebook():
            super().show(*args, **options)
        else:
            sys.modules["IPython.display"].display(self._repr_mimebundle_(), raw=True)

    def svg(self) -> str:
        return self._picture("svg").decode()

    def _picture(self, kind: str) -> bytes:
        from hubdsl.output.figures.static import picture

        data = [trace.to_plotly_json() for trace in self.data]
        return picture({"data": data, "layout": self.layout.to_plotly_json()}, kind)

    def _repr_mimebundle_(self, *_: Any, **__: Any) -> dict[str, Any]:
        """A live notebook takes the interactive figure, and an export the picture."""

        bundle = {_PLOTLY_JSON: json.loads(self.to_json())}
        try:
            return bundle | {"image/svg+xml": self.svg()}
        except UsageError:  # the user added a trace of another kind
            return bundle

    def _ipython_display_(self) -> None:
        self.show()


def _is_in_notebook() -> bool:
    return "IPython" in sys.modules and hasattr(sys.modules["IPython"].get_ipython(), "kernel")


class Figures(Mapping[str, SavableFigure]):
    """The report's charts by name, each made into a plotly figure when it is asked for.

    `balance heat` is a chart's first view, and `balance heat: duration` another.
    """

    def __init__(self, charts: Iterable[Chart]) -> None:
        self._views: dict[str, tuple[str, Figure]] = {}
        self._main: list[str] = []
        for chart in charts:
            if chart.lens is None or chart.lens.case is None:
                self._add(chart)

    def _add(self, chart: Chart) -> None:
        name, site = chart.name, chart.lens and chart.lens.site
        if site is None:
            self._main.append(name)
        elif name in self._views:
            name = f"{name} {site or 'outside the sites'}"
        for label, view in chart.views.items():
            title = chart.title_of(label)
            if label == next(iter(chart.views)):
                self._views[name] = title, view
            if len(chart.views) > 1 or chart.is_by_variant:
                self._views[f"{name}: {_lower(label)}"] = title, view

    def __getitem__(self, name: str) -> SavableFigure:
        words, view = self._views[name]
        figure = SavableFigure(view, skip_invalid=True)  # an older plotly cannot sort a Sankey
        title = {"text": style.text(words), "x": 0, "xref": "paper", "y": 0.97, "yref": "container"}
        return figure.update_layout(template=style.TEMPLATE, title=title, margin={"t": 80})

    def named(self, name: str) -> SavableFigure:
        if name not in self._views:
            hint = did_you_mean(str(name), self._views) or f"there are {listing(self._main)}"
            raise UsageError(error(f"there is no figure `{name}`", None, hint))
        return self[name]

    def save(self, folder: str | os.PathLike[str], format: str = "svg") -> list[Path]:
        """Write each chart's first view into the folder, and return the files."""
        paths: dict[str, Path] = {}
        for name in self._main:
            stem = re.sub(r"\W+", "-", name)
            while stem.casefold() in paths:
                stem += "_"
            paths[stem.casefold()] = Path(folder) / f"{stem}.{format}"
            self[name].save(paths[stem.casefold()])
        return list(paths.values())

    def __iter__(self) -> Iterator[str]:
        return iter(self._views)

    def __len__(self) -> int:
        return len(self._views)

    def __repr__(self) -> str:
        return f"<Figures: {', '.join(self._main)}>"

    def _ipython_display_(self) -> None:
        for name in self._main:
            self[name].show()


def _lower(label: str) -> str:
    """A label of ours with a small first letter. Users' names keep their case."""
    is_ours = " " in label or label in ("Duration", "Energy")
    return label[0].lower() + label[1:] if is_ours and not label[:2].isupper() else label
