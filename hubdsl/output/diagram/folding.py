"""Draws the many members that are made from one table as one, with their number."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Mapping

import attrs

from hubdsl.model.hub import Hub
from hubdsl.model.parts import Carrier, Component
from hubdsl.output.flows import MANY_MEMBERS

Looks = Mapping[str, tuple[str, str]]  # a label and a colour, by name


def folded(hub: Hub, looks: Looks) -> tuple[Hub, Looks]:
    """A hub that is fit only for drawing. Components that are wired differently stay apart."""
    sites = {member for member in hub.members if member not in hub.components}
    counts = Counter(member.rpartition(".")[0] for member in hub.members)
    large = {family for family, count in counts.items() if count >= MANY_MEMBERS}
    if not large:
        return hub, looks

    def renamed(name: str) -> str:
        parts, kept = name.split("."), list[str]()
        for at, part in enumerate(parts):
            family = ".".join(parts[:at])
            if family in large and f"{family}.{part}" in sites:
                kept[-1] += f" ×{counts[family]}"
            else:
                kept.append(part)
        return ".".join(kept)

    carriers: dict[str, Carrier] = {}
    for carrier in hub.carriers.values():
        name = renamed(carrier.name)
        carriers[name] = attrs.evolve(carrier, name=name, site=renamed(carrier.site))
    alike = defaultdict[object, list[Component]](list)
    for component in hub.components.values():
        family = component.name.rpartition(".")[0]
        is_member = family in large and component.name in hub.members
        wiring = tuple(renamed(port.carrier) for port in component.ports)
        alike[renamed(family if is_member else component.name), wiring].append(component)
    components: dict[str, Component] = {}
    new_looks = {renamed(name): look for name, look in looks.items()}
    for first, *others in alike.values():
        name, family = renamed(first.name), first.name.rpartition(".")[0]
        while name in components:
            name += "′"
        if others and family in large and first.name in hub.members:
            label = f"{family.rpartition('.')[2]} ×{len(others) + 1}"
            new_looks[name] = label, looks.get(first.name, ("", ""))[1]
        ports = tuple(attrs.evolve(port, carrier=renamed(port.carrier)) for port in first.ports)
        components[name] = attrs.evolve(first, name=name, site=renamed(first.site), ports=ports)
    return attrs.evolve(hub, carriers=carriers, components=components), new_looks
