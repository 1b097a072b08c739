"""Where a model or a site is."""

from __future__ import annotations

import math

import attrs

from hubdsl.checker.context import Context
from hubdsl.checker.scope import Scope

LABEL = "location { }"  # its key among a scope's labels, which no name in a model can equal
DOC = "Where the model or site is, for the sun and the public holidays."
SETTINGS = {
    "latitude": "Degrees north of the equator, such as `48.1°`. South is negative.",
    "longitude": "Degrees east of Greenwich, such as `11.6°`. West is negative.",
    "country": 'The ISO code of the country whose public holidays count, such as `"DE"`.',
    "region": 'The code or name of its state or province, such as `"BY"`.',
}
_EARTH_RADIUS = 6371.0  # km


@attrs.frozen
class Coordinates:
    latitude: float
    longitude: float

    def __str__(self) -> str:
        north, east = "NS"[self.latitude < 0], "EW"[self.longitude < 0]
        return f"{abs(self.latitude):g}° {north}, {abs(self.longitude):g}° {east}"

    def kilometres_to(self, other: Coordinates) -> float:
        here, there, turn = map(
            math.radians, (self.latitude, other.latitude, self.longitude - other.longitude)
        )
        cosine = math.sin(here) * math.sin(there) + math.cos(here) * math.cos(there) * math.cos(turn)
        return _EARTH_RADIUS * math.acos(min(max(cosine, -1.0), 1.0))


@attrs.frozen
class Jurisdiction:
    """Codes as the holidays package knows them."""

    country: str
    region: str | None = None


@attrs.frozen
class Location:
    coordinates: Coordinates | None = None
    jurisdiction: Jurisdiction | None = None


def location_of(context: Context, scope: Scope) -> Location:
    """What a site's block leaves out comes from the blocks around it."""
    blocks = [context.value_of(outer.labels[LABEL]) for outer in scope.outwards() if LABEL in outer.labels]
    return Location(
        next((block.coordinates for block in blocks if block.coordinates), None),
        next((block.jurisdiction for block in blocks if block.jurisdiction), None),
    )
