"""The irradiance on a tilted, turned plane."""

from __future__ import annotations

import re

import numpy as np

from hubdsl.checker.functions.call import CallSite, Function, Unevaluated
from hubdsl.checker.site_data import weather_file
from hubdsl.checker.site_data.location import Coordinates, location_of
from hubdsl.checker.site_data.series import quarter_hours
from hubdsl.checker.site_data.sources import columns_behind, table_named
from hubdsl.checker.site_data.sun import Sky, on_plane, sky_of
from hubdsl.checker.values import Value, fail
from hubdsl.data.calendar.horizon import Floats, Horizon
from hubdsl.data.calendar.zones import HOUR, Seconds, distinct
from hubdsl.data.cells.table import Table
from hubdsl.data.time.align import column_values
from hubdsl.data.time.time_columns import has_stamps
from hubdsl.diagnostics import ModelError, Span, note, warning
from hubdsl.model.linear import Numbers
from hubdsl.model.units import UnknownUnit, parse_unit

Light = tuple[Numbers, Numbers | None, Numbers | None]  # global, direct and diffuse, in W/m²

_GRASS = 0.2  # albedo
_FAR = 100.0  # km; nearer stations are commonly taken for a site
_BRIGHTEST = 1600.0  # W/m², with the glare from clouds
# On real files, an error of an hour gives over 0.5 % of impossible light, and the right time under 0.1 %.
_MOST_IMPOSSIBLE = 0.005
_MOST_LATE, _HOURS_TO_TELL = 0.7, 60 * 24  # hours; over two months, clouds move the centre less
_DAYLIGHT = 100.0  # W/m²
_DARKEST = 0.005  # of the light at the top of the atmosphere
_PARTS_AGREE = 0.1  # of the global irradiance; sensors differ by a few percent
_TROPIC, _POLEWARD = 23.5, 45.0  # degrees


def plane_irradiance(
    call: CallSite,
    weather: Unevaluated,
    tilt: Value,
    azimuth: Value,
    direct: Value | None = None,
    diffuse: Value | None = None,
    albedo: Value | None = None,
) -> Value:
    """The irradiance on a plane at `tilt` from the horizontal, which faces `azimuth`: 90° east, 180° south.

    `weather` is a table, or the global irradiance on the horizontal. With the latter go `direct` (normal to
    the sun) and `diffuse` (on the horizontal), where they are known. The ground reflects `albedo` (20%).
    """
    context, steps = call.context, call.dated_edges()
    if context.horizon.zone is None:
        hint = 'end the `time` line with one, such as `zone "Europe/Berlin"` or `zone "UTC-05:00"`'
        fail(f"`{call.name}` needs the horizon's time zone to find the sun", call.span, hint)
    plane = _plane(call, tilt, azimuth, albedo)
    if table := table_named(context, call.scope, weather.node):
        if given := direct or diffuse:
            hint = "to choose the columns, pass the global irradiance in place of the table"
            fail("a table brings its own direct and diffuse irradiance", given.span, hint)
        tables, (edges, light) = [table], _from_table(call, table, weather.node.span)
    else:
        parts = [_watts(call, part) if part else None for part in (direct, diffuse)]
        edges, light = steps, (_watts(call, weather.value()), parts[0], parts[1])
        columns = columns_behind(context, call.scope, weather.node)
        for source, header in columns:
            _refuse_tilted(source, header, weather.node.span)
        tables = [source for source, _ in columns]
    if np.diff(edges).max() > 3 * HOUR:
        hint = "pass a table of hourly rows as `weather`"
        message = "within each long step the sky is taken to be equally clear, which is rough"
        context.say(note(message, weather.node.span, hint), call.scope)
    place = _place(call, tables)
    _warn_if_poleward(call, place, plane[0], plane[1], azimuth.span)

    shift = weather_file.seconds_from_mid_row(tables[0]) if tables else 0
    edges, steps = edges + shift, steps + shift
    cases = max(len(np.atleast_2d(numbers)) for numbers in (*light, *plane) if numbers is not None)

    def of_case(numbers: Numbers | None, case: int, bounds: Seconds) -> Floats | None:
        return None if numbers is None else np.broadcast_to(numbers, (cases, len(bounds) - 1))[case]

    skies = [sky_of(place, edges, *(of_case(x, case, edges) for x in light)) for case in range(cases)]
    _warn_if_sun_disagrees(call, place, skies[0], weather.node.span)
    rows = [on_plane(sky, steps, *(of_case(x, case, steps) for x in plane)) for case, sky in enumerate(skies)]
    return Value.of(np.array(rows), call.span, parse_unit("W/m2"), context.horizon.steps)


def _plane(call: CallSite, tilt: Value, azimuth: Value, albedo: Value | None) -> tuple[Numbers, ...]:
    context = call.context
    slope, facing = (call.data(context.fitted(angle), "°") for angle in (tilt, azimuth))
    context.require(tilt, (slope >= 0) & (slope <= 90), "`tilt` must lie between 0° (flat) and 90° (a wall)")
    hint = "it counts clockwise from north: 90° is east, 180° south and 270° west"
    context.require(azimuth, (facing >= 0) & (facing <= 360), "`azimuth` must lie between 0° and 360°", hint)
    if albedo is None:
        return slope, facing, _GRASS
    reflected = call.data(context.fitted(albedo), "")
    context.require(albedo, (reflected >= 0) & (reflected <= 1), "`albedo` must lie between 0 and 100%")
    return slope, facing, reflected


def _watts(call: CallSite, value: Value) -> Numbers:
    watts = call.data(call.context.fitted(value), "W/m2")
    call.context.require(value, watts <= _BRIGHTEST, f"sunlight stays below {_BRIGHTEST:g} W/m2")
    return np.maximum(watts, 0.0)


def _from_table(call: CallSite, table: Table, span: Span) -> tuple[Seconds, Light]:
    """Steps of over an hour are cut up, so that finer rows each meet their own sun."""
    horizon, steps, headers = call.context.horizon, call.dated_edges(), weather_file.irradiance_columns(table)
    if "global" not in headers and not {"beam", "diffuse"} <= set(headers):
        hint = "name the column `ghi`, or pass it in place of the table: `param ghi in W/m2 = …`"
        fail(f"{table.name} has no column that is known as global irradiance", span, hint)
    for header in headers.values():
        _refuse_tilted(table, header, span)
    edges, found = steps, {}
    for name, header in headers.items():
        try:
            found[name] = _column(call, table, header, horizon, span)
        except ModelError as failure:
            if "global" not in found:
                raise
            message = f"the column `{header}` of {table.name} cannot be used, so its values are estimated"
            call.context.say(warning(message, span, failure.diagnostics[0].message), call.scope)
    if horizon.hours.max() > 1 and table.options.time != () and has_stamps(table):
        cuts = distinct(np.concatenate([steps, quarter_hours(steps[0], steps[-1]).clip(steps[0], steps[-1])]))
        fine = Horizon(np.diff(cuts) / HOUR, cuts, horizon.zone)
        finer = {
            name: _column(call, table, header, fine, span)
            for name, header in headers.items()
            if name in found
        }
        step = np.searchsorted(steps, cuts[:-1], side="right") - 1
        if not all(np.allclose(finer[name], found[name][step]) for name in found):
            edges, found = cuts, finer
    total = found["global"] if "global" in found else found["beam"] + found["diffuse"]
    diffuse = np.maximum(total - found["beam"], 0) if "beam" in found else None
    return edges, (total, found.get("direct"), found.get("diffuse", diffuse))


def _column(call: CallSite, table: Table, header: str, horizon: Horizon, span: Span) -> Floats:
    aligned = column_values(table, header, horizon, span)
    if horizon is call.context.horizon:
        for diagnostic in aligned.diagnostics:
            call.context.say(diagnostic, call.scope)
    wanted, stated = parse_unit("W/m2"), aligned.unit or "W/m2"
    if hours := weather_file.dwd_row_hours(header):
        energy = table.options.energy
        is_hourly = energy is True or (energy and header.lower() in (name.lower() for name in energy))
        stated, factor = "J/cm2/h", 1.0 if is_hourly else 1 / hours
    else:
        stated, factor = re.sub(r"[ ·*]?m\^?(-2|⁻²)", "/m2", stated).replace(" ", ""), 1.0
    try:
        unit = parse_unit(stated)
    except UnknownUnit:
        unit = None
    if unit is None or unit.dimension != wanted.dimension:
        hint = f'for amounts per row, give the table the option `energy = ["{header}"]`'
        fail(f"the column `{header}` of {table.name} is in {stated}, which is no irradiance", span, hint)
    watts = np.maximum(aligned.values * factor * (unit.factor / wanted.factor), 0.0)
    if watts.max() > _BRIGHTEST:
        message = (
            f"the column `{header}` of {table.name} reaches {watts.max():g} W/m2, more than sunlight does"
        )
        fail(message, span, "state its unit in the header, or its marker for a gap with `missing`")
    return watts


def _refuse_tilted(table: Table, header: str, span: Span) -> None:
    if (slope := weather_file.stated_slope(table, header)) != 0:
        plane = "a tilted plane" if slope is None else f"a plane tilted by {slope:g}°"
        hint = "give it to `pv_power` as it is, or download the series for a slope of 0"
        fail(f"the column `{header}` of {table.name} is already on {plane}", span, hint)


def _place(call: CallSite, tables: list[Table]) -> Coordinates:
    own = location_of(call.context, call.scope).coordinates
    stated = [(table, place) for table in tables if (place := weather_file.stated_coordinates(table))]
    if own is None and not stated:
        hint = "write `location { latitude = 48.1°; longitude = 11.6° }`; south and west are negative"
        fail(f"`{call.name}` needs the site's coordinates, and no weather file states them", call.span, hint)
    own = own or stated[0][1]
    for table, place in stated:
        if (distance := own.kilometres_to(place)) > _FAR:
            message = f"the site is at {own}, but {table.name} is for {place}, {distance:,.0f} km away"
            call.context.say(warning(message, call.span, "south and west are negative"), call.scope)
    return own


def _warn_if_poleward(
    call: CallSite, place: Coordinates, tilt: Numbers, azimuth: Numbers, span: Span
) -> None:
    """Many tools count the azimuth from south."""
    pole, name = (0, "north") if place.latitude > 0 else (180, "south")
    is_poleward = (np.abs((azimuth - pole + 180) % 360 - 180) <= _POLEWARD) & (tilt > 0)
    if abs(place.latitude) > _TROPIC and np.all(is_poleward):
        hint = f"the azimuth counts clockwise from north, so {180 - pole}° faces the equator"
        call.context.say(warning(f"this plane faces {name}, away from the sun", span, hint), call.scope)


def _warn_if_sun_disagrees(call: CallSite, place: Coordinates, sky: Sky, span: Span) -> None:
    is_shifted = abs(sky.hours_late) > _MOST_LATE and call.context.horizon.duration >= _HOURS_TO_TELL
    hint = "check the signs of the coordinates, and the table's `zone` and `stamps`"
    if is_shifted:
        fault = f"it comes about {abs(sky.hours_late):.1f} h too {'late' if sky.hours_late > 0 else 'early'}"
    elif sky.impossible > _MOST_IMPOSSIBLE:
        fault = f"{sky.impossible:.1%} of it comes when the sun is down or too low"
    elif 0 < sky.clearness < _DARKEST and sky.ghi.any():
        fault, hint = f"it is at most {sky.ghi.max():.3g} W/m2", "check its unit"
    elif abs(sky.parts - 1) > _PARTS_AGREE and sky.ghi.max() > _DAYLIGHT:
        fault = f"its direct and diffuse parts add up to {sky.parts:.0%} of the global"
        hint = "the direct irradiance is that normal to the sun, and the diffuse that on the horizontal"
    else:
        return
    call.context.say(
        warning(f"the irradiance does not fit the sun at {place}: {fault}", span, hint), call.scope
    )


FUNCTIONS = {"plane_irradiance": Function(plane_irradiance, unevaluated=("weather",))}
