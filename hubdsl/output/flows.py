"""A result's flows by carrier, and their sums over sites."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator

import attrs
import numpy as np

from hubdsl.arrays import Floats
from hubdsl.output.numbers import NOISE
from hubdsl.solving.outline import Bus, Outline
from hubdsl.solving.result import Result

MANY_SITES = 4  # from here on, overviews add up the sites' parts of the same name
MANY_MEMBERS = 13  # and from here on, the components that are made from one table


@attrs.frozen(eq=False)
class Flow:
    component: str
    kind: str
    carrier: str
    bus: Bus
    is_input: bool  # takes from the carrier
    by_case: Floats  # of shape (cases, steps), in the carrier's unit
    mean: Floats  # over the cases
    total: float  # of `mean` over the horizon
    is_loss: bool = False  # all that shows of links between sites that are added up


def by_case(result: Result, name: str, table: str = "series") -> Floats:
    """A series or a price, with one row a case."""
    return np.array([getattr(case, table)[name] for case in result.cases or (result,)])


def site_count(shape: Outline) -> int:
    return len({bus.site for bus in shape.carriers.values()} - {""})


def without_site(name: str, site: str) -> str:
    return name.removeprefix(f"{site}.") if site else name


def large_plurals(shape: Outline) -> dict[str, str]:
    """For each of very many components from one table, their common name: `plants` for `plants.peaker`."""
    plurals = {}
    for name, plant in shape.components.items():
        _, dot, member = without_site(name, plant.site).partition(".")
        if dot and plant.kind != "link":
            plurals[name] = name.removesuffix(dot + member)
    counts = Counter(plurals.values())
    return {name: plural for name, plural in plurals.items() if counts[plural] >= MANY_MEMBERS}


def overview_names(shape: Outline) -> tuple[dict[str, str], dict[str, str]]:
    """What the carriers and the components are called once many sites or members are added up."""
    plurals = large_plurals(shape)
    if site_count(shape) < MANY_SITES:
        return {name: name for name in shape.carriers}, {n: plurals.get(n, n) for n in shape.components}
    units = defaultdict(set)
    for name, bus in shape.carriers.items():
        units[without_site(name, bus.site)].add(bus.unit)
    carriers = {}
    for name, bus in shape.carriers.items():
        short = without_site(name, bus.site)
        carriers[name] = short if len(units[short]) == 1 else f"{short} in {bus.unit}"
    ends = defaultdict(list)
    for port in shape.connections:
        ends[port.component].append(carriers[port.carrier])
    components = {
        name: _link_name(ends[name])
        if plant.kind == "link"
        else without_site(plurals.get(name, name), plant.site)
        for name, plant in shape.components.items()
    }
    # Namesakes of different kinds stay apart.
    kinds = defaultdict(set)
    for name, short in components.items():
        kinds[short].add(shape.components[name].kind)
    return carriers, {
        name: short if len(kinds[short]) == 1 else f"{short} ({shape.components[name].kind})"
        for name, short in components.items()
    }


def overview_sizes(result: Result, shape: Outline) -> dict[str, tuple[str, str, list[str]]]:
    """The unit, the component and the sizes behind each name, with many sites added up."""
    names, members = overview_names(shape)[1], defaultdict(list)
    for size, unit in result.units["sizes"].items():
        owner, _, own = size.rpartition(".")
        members[names.get(owner, owner), own, unit].append(size)
    groups = {}
    for (owner, own, unit), sizes in members.items():
        name = f"{owner}.{own}"
        groups[f"{name} in {unit}" if name in groups else name] = unit, owner, sizes
    return groups


def _link_name(carriers: list[str]) -> str:
    return f"{'-'.join(dict.fromkeys(carriers))} links"


def flows_of(result: Result, shape: Outline, *, overview: bool = False) -> list[Flow]:
    """A flow for each carrier, component and direction, in the model's order."""
    carriers, components = overview_names(shape) if overview else ({}, {})
    summed: dict[tuple[str, str, str, bool], Floats] = {}
    buses = {carriers.get(name, name): bus for name, bus in shape.carriers.items()}
    for port in shape.connections:
        key = (
            components.get(port.component, port.component),
            shape.components[port.component].kind,
            carriers.get(port.carrier, port.carrier),
            port.is_input,
        )
        summed[key] = summed.get(key, 0.0) + by_case(result, port.series) * port.gain
    inner_links = _inner_links(shape, carriers, components)
    for link, carrier in inner_links.items():
        lost = summed[link, "link", carrier, True] - summed[link, "link", carrier, False]
        summed[link, "link", carrier, True] = np.maximum(lost, 0.0)
        summed[link, "link", carrier, False] = np.maximum(-lost, 0.0)
    flows = []
    for (component, kind, carrier, is_input), values in summed.items():
        mean = values[0] if len(values) == 1 else np.array(shape.shares) @ values
        total, is_loss = float(mean @ result._horizon.hours), is_input and component in inner_links
        flows.append(Flow(component, kind, carrier, buses[carrier], is_input, values, mean, total, is_loss))
    return flows


def _inner_links(shape: Outline, carriers: dict[str, str], components: dict[str, str]) -> dict[str, str]:
    """The links that lead from a carrier to itself once sites are added up, each with that carrier.

    What passes them was counted where it was made, so only their loss is a flow. With a delay, what
    is sent and what arrives differ in each step by more than that.
    """
    ends, delayed = defaultdict(set), {components.get(name) for name in shape.delayed_links}
    for port in shape.connections:
        if shape.components[port.component].kind == "link" and port.component in components:
            ends[components[port.component]].add((carriers[port.carrier], port.is_input))
    return {
        link: carrier
        for link, ports in ends.items()
        for carrier, _ in ports
        if ports == {(carrier, True), (carrier, False)} and link not in delayed
    }


def _in_use(flows: list[Flow]) -> list[Flow]:
    """The flows of one carrier that are above the solver's numerical noise."""
    peaks = [float(flow.by_case.max()) for flow in flows]
    return [flow for flow, peak in zip(flows, peaks, strict=True) if peak >= max(NOISE, NOISE * max(peaks))]


def by_carrier(flows: list[Flow]) -> Iterator[tuple[str, list[Flow]]]:
    """The flows in use, by carrier, with inflows before outflows."""
    groups = defaultdict(list)
    for flow in flows:
        groups[flow.carrier].append(flow)
    return ((name, sorted(_in_use(group), key=lambda flow: flow.is_input)) for name, group in groups.items())
