"""The sun's position, the parts of its light, and the light on a plane, from pvlib."""

from __future__ import annotations

import attrs
import numpy as np

from hubdsl.checker.site_data.location import Coordinates
from hubdsl.checker.site_data.series import cached_by_content, means_over
from hubdsl.data.calendar.horizon import Floats
from hubdsl.data.calendar.zones import DAY, HOUR, Seconds

_LOWEST_COSINE = 0.065  # pvlib's floor for the cosine of the zenith angle, where it divides by it
_TWILIGHT = 10.0  # W/m² that may be measured with the sun below the horizon


@attrs.frozen(eq=False)
class SunPath:
    """By piece of an interval, of an hour at most. The position is at the middle of its sunlit part."""

    edges: Seconds
    interval: np.ndarray  # the one that the piece belongs to
    lit: Floats  # the share of the piece with the sun above the horizon
    zenith: Floats  # degrees, with refraction
    azimuth: Floats
    day_of_year: np.ndarray
    extraterrestrial: Floats  # W/m², normal to the sun

    @property
    def cosine(self) -> Floats:
        return np.maximum(np.cos(np.radians(self.zenith)), 0.0)

    @property
    def top_of_atmosphere(self) -> Floats:
        """The mean irradiance on the horizontal, were there no air."""
        return self.extraterrestrial * self.cosine * self.lit


@attrs.frozen(eq=False)
class Sky:
    """Mean irradiances in W/m² by piece of the path."""

    path: SunPath
    ghi: Floats
    dni: Floats
    dhi: Floats
    impossible: float  # the share of the light that exceeds what the sun can give at its time
    clearness: float  # the light, over that at the top of the atmosphere
    parts: float  # the direct and diffuse light on the horizontal, over the global
    hours_late: float  # how far the light's daily centre lies after the sun's


@cached_by_content
def sun_path(place: Coordinates, intervals: Seconds) -> SunPath:
    import pandas as pd
    import pvlib

    def position(instants: np.ndarray) -> tuple[Floats, Floats]:
        times = pd.DatetimeIndex(np.rint(instants).astype(np.int64).astype("datetime64[s]"), tz="UTC")
        sun = pvlib.solarposition.get_solarposition(times, place.latitude, place.longitude, altitude=0)
        return sun["apparent_zenith"].to_numpy(), sun["azimuth"].to_numpy()

    lengths = np.diff(intervals)
    counts = -(-lengths // HOUR)
    interval = np.repeat(np.arange(len(counts)), counts)
    within = np.arange(len(interval)) - (np.cumsum(counts) - counts)[interval]
    edges = np.append(intervals[interval] + within * lengths[interval] // counts[interval], intervals[-1])

    elevation = 90 - position(edges)[0]
    before, after = elevation[:-1], elevation[1:]
    above = np.maximum(before, 0) + np.maximum(after, 0)
    lit = above / np.maximum(np.abs(before) + np.abs(after), 1e-12)
    middle = np.where(lit == 0, 0.5, np.where(before > 0, lit / 2, 1 - lit / 2))
    instants = edges[:-1] + middle * np.diff(edges)
    days = (instants // DAY).astype(np.int64).astype("datetime64[D]")
    day_of_year = (days - days.astype("datetime64[Y]")).astype(np.int64) + 1
    outside = pvlib.irradiance.get_extra_radiation(day_of_year)
    return SunPath(edges, interval, lit, *position(instants), day_of_year, outside)


@cached_by_content
def sky_of(place: Coordinates, edges: Seconds, ghi: Floats, dni: Floats | None, dhi: Floats | None) -> Sky:
    """Completes the three irradiances, which are means between `edges`."""
    import pvlib

    firsts = _rows_behind(edges, np.array([series for series in (ghi, dni, dhi) if series is not None]))
    intervals = np.append(edges[firsts], edges[-1])
    path = sun_path(place, intervals)
    top, lit = path.top_of_atmosphere, np.where(path.lit > 0, path.lit, 1.0)
    mean_top = means_over(intervals, path.edges, top)
    # Within a long interval the sky is taken to be equally clear throughout.
    weight = np.divide(top, mean_top[path.interval], out=np.ones_like(top), where=mean_top[path.interval] > 0)
    rows = firsts[path.interval]
    total, cosine = ghi[rows] * weight, path.cosine
    if dni is not None:
        mean_lit = means_over(intervals, path.edges, path.lit)[path.interval]
        direct = dni[rows] * path.lit / np.where(mean_lit > 0, mean_lit, 1.0)
    elif dhi is not None:
        direct = np.maximum(total - dhi[rows] * weight, 0) / np.maximum(cosine, _LOWEST_COSINE)
    else:
        direct = pvlib.irradiance.erbs(total / lit, path.zenith, path.day_of_year)["dni"] * lit
    direct = np.minimum(direct, path.extraterrestrial * path.lit)
    diffuse = np.maximum(total - direct * cosine, 0) if dni is None or dhi is None else dhi[rows] * weight

    seconds = np.diff(path.edges)
    light = max(float(total @ seconds), 1e-9)
    impossible = np.maximum(total - top - _TWILIGHT, 0) @ seconds / light
    phase = np.exp(2j * np.pi * (path.edges[:-1] + seconds / 2) / DAY) * seconds
    late = np.angle((total @ phase) * np.conj(top @ phase)) * 12 / np.pi
    clearness = light / max(float(top @ seconds), 1e-9)
    parts = (direct * cosine + diffuse) @ seconds / light
    return Sky(path, total, direct, diffuse, impossible, clearness, parts, float(late))


def _rows_behind(edges: Seconds, series: Floats) -> np.ndarray:
    """The first step of each run that holds the same values for up to an hour.

    Hourly rows on shorter steps would else put light where the sun has not yet risen.
    """
    starts = edges[:-1]
    changes = np.append(True, np.any(series[:, 1:] != series[:, :-1], axis=0))
    since = np.maximum.accumulate(np.where(changes, starts, starts[0]))
    hour = (edges[1:] - since - 1) // HOUR  # of the run, in which the step ends
    is_long = np.diff(edges) >= HOUR
    return np.flatnonzero(changes | is_long | np.append(True, (hour[1:] != hour[:-1]) | is_long[:-1]))


@cached_by_content
def on_plane(sky: Sky, steps: Seconds, tilt: Floats, azimuth: Floats, albedo: Floats) -> Floats:
    """The mean irradiance in each step, by Perez's sky. The last three have one value a step."""
    import pvlib

    path = sky.path
    cuts = np.union1d(path.edges, steps)
    piece, step = (np.searchsorted(edges, cuts[:-1], side="right") - 1 for edges in (path.edges, steps))
    lit = np.where(path.lit > 0, path.lit, 1.0)[piece]
    ghi, dni, dhi = (series[piece] / lit for series in (sky.ghi, sky.dni, sky.dhi))
    arguments = (tilt[step], azimuth[step], path.zenith[piece], path.azimuth[piece], dni, ghi, dhi)
    perez, even = (
        pvlib.irradiance.get_total_irradiance(
            *arguments, dni_extra=path.extraterrestrial[piece], albedo=albedo[step], model=model
        )["poa_global"]
        for model in ("perez", "isotropic")
    )
    # Perez's model has no value in twilight or without diffuse light, and runs away on too much of it.
    has_value = (dhi > 0) & (dhi < (path.extraterrestrial * path.cosine)[piece])
    return means_over(steps, cuts, np.where(has_value, perez, even) * lit)
