"""Slots through which hubs, results and studies reach `methods.py` without importing later stages."""

from typing import Any

hub_methods: Any = None
result_methods: Any = None
display_methods: Any = None


class Shown:
    """A record that shows itself in a notebook."""

    __slots__ = ()

    def plot(self, name: str | None = None) -> Any:
        """Its plotly figures by name, or one of them. A figure's `save` writes SVG, PDF or PNG."""
        return display_methods.plot(self, name)

    def _repr_html_(self) -> str:
        return str(display_methods.html(self))
