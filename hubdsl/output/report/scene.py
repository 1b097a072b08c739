"""The part of a result that belongs to one site and case, and which such parts fit into a report."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

import attrs
import numpy as np

from hubdsl.arrays import Floats
from hubdsl.output.colours import carrier_colours
from hubdsl.output.flows import MANY_SITES, Flow, flows_of, overview_names, site_count
from hubdsl.output.labels import Labels, labels_of
from hubdsl.output.pictures import colours_of_components
from hubdsl.output.report.parts import Lens
from hubdsl.output.report.style import SLATE
from hubdsl.output.report.time_axis import SHORT, TimeAxis
from hubdsl.output.report.views import Canvas
from hubdsl.solving.outline import Connection, Outline
from hubdsl.solving.result import Case, Result

# Numbers of points, each of which adds about ten bytes to the file.
_DETAILED_POINTS, _ALL_POINTS = 1_000_000, 2_000_000
_POINTS_IN_SMALL_VIEWS = 500
_MOST_CASES = 30


@attrs.frozen(eq=False)
class Scene:
    result: Result
    shape: Outline
    clock: TimeAxis
    colours: dict[str, str]  # by carrier
    component_colours: dict[str, str]
    label: Labels
    lens: Lens
    flows: list[Flow]  # on the carriers in view
    ports: dict[str, list[Flow]]  # by component, also on carriers out of view
    connections: list[Connection]  # on the carriers in view, and never added up
    is_detailed: bool

    @property
    def is_summed(self) -> bool:
        """True where names are those of the overview."""
        return self.lens.site is None

    @property
    def source(self) -> Result | Case:
        return self.result if self.lens.case is None else self.result.cases[self.lens.case]

    def values(self, flow: Flow) -> Floats:
        return flow.mean if self.lens.case is None else flow.by_case[self.lens.case]

    def total(self, flow: Flow) -> float:
        return float(self.values(flow) @ self.clock.horizon.hours)

    def colour_of(self, component: str) -> str:
        return self.component_colours.get(component, SLATE)

    def canvas(self, quantity: str, unit: str, colour: str) -> Canvas:
        return Canvas(self.clock, quantity, unit, colour, self.is_detailed)

    def groups(self, kind: str) -> Iterator[tuple[str, str, list[str]]]:
        """The components of a kind that are in view: a name, its carrier, and those that it adds up."""
        carriers, components = overview_names(self.shape) if self.is_summed else ({}, {})
        members: dict[tuple[str, str], dict[str, None]] = defaultdict(dict)
        for port in self.connections:
            if self.shape.components[port.component].kind == kind:
                key = components.get(port.component, port.component), carriers.get(port.carrier, port.carrier)
                members[key][port.component] = None
        return ((name, carrier, list(found)) for (name, carrier), found in members.items())

    def members(self, kind: str, name: str, carrier: str) -> list[str]:
        return next((found for *key, found in self.groups(kind) if key == [name, carrier]), [])

    def rise(self, stores: list[str]) -> float:
        """The rise of the stores' levels over the horizon."""
        return sum(self._in_view(self.shape.components[store].level_changes) for store in stores)

    def standby(self, stores: list[str]) -> float | None:
        """The stores' standby draw over the horizon; None if a saved result does not tell."""
        draws = [self.shape.components[store].standby for store in stores]
        return None if None in draws else sum(self._in_view(by_case) for by_case in draws if by_case)

    def _in_view(self, by_case: list[float]) -> float:
        case = self.lens.case
        return float(np.dot(by_case, self.shape.shares) if case is None else by_case[case])

    def summed(self, components: list[str], variable: str) -> Floats:
        series, nothing = self.source.series, np.zeros(self.clock.horizon.steps)
        return sum((series.get(f"{name}.{variable}", nothing) for name in components), nothing)


def scenes_of(result: Result, shape: Outline) -> list[Scene]:
    """The whole hub first, then each of many sites, then both again for each case if there is room."""
    clock, colours = TimeAxis(result._horizon), carrier_colours(list(shape.carriers or result.prices))
    colours |= {
        short: colours[name] for name, short in overview_names(shape)[0].items() if short not in colours
    }
    whole = flows_of(result, shape, overview=True)
    by_site: dict[str | None, list[Flow]] = {None: whole}
    single = flows_of(result, shape) if site_count(shape) >= MANY_SITES else []
    for flow in single:
        by_site.setdefault(flow.bus.site, []).append(flow)
    steps, lines = result._horizon.steps, len(whole) + len(single) + len(result.prices)
    small = lines * (max(steps, 100) if steps <= SHORT else _POINTS_IN_SMALL_VIEWS)
    has_room = 1 < len(result.cases) <= _MOST_CASES and small * len(result.cases) <= _ALL_POINTS
    cases = [None, *range(len(result.cases))] if has_room else [None]
    all_detailed = lines * steps * len(cases) <= _DETAILED_POINTS
    first_detailed = all_detailed or len(whole) * steps <= _DETAILED_POINTS
    connections = defaultdict(list)
    for port in shape.connections:
        connections[shape.carriers[port.carrier].site].append(port)
    whole_ports, single_ports = _by_component(whole), _by_component(single)
    plant_colours = colours_of_components(shape)
    return [
        Scene(
            result,
            shape,
            clock,
            colours,
            plant_colours,
            labels_of(shape),
            Lens(site, case),
            flows,
            whole_ports if site is None else single_ports,
            shape.connections if site is None else connections[site],
            first_detailed if site is None and case is None else all_detailed,
        )
        for case in cases
        for site, flows in by_site.items()
    ]


def _by_component(flows: list[Flow]) -> dict[str, list[Flow]]:
    ports = defaultdict(list)
    for flow in flows:
        ports[flow.component].append(flow)
    return ports
