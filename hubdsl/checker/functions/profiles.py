"""Loads from the amounts on a bill, and public holidays."""

from __future__ import annotations

import re
from contextlib import suppress

import numpy as np

from hubdsl.checker.functions.call import CallSite, Function, Unevaluated
from hubdsl.checker.paths import text_of
from hubdsl.checker.site_data import standard_profiles as standard
from hubdsl.checker.site_data.billing import Billing, billing_of
from hubdsl.checker.site_data.location import Jurisdiction, location_of
from hubdsl.checker.site_data.public_holidays import days_off, jurisdiction_named
from hubdsl.checker.site_data.series import means_over
from hubdsl.checker.site_data.sources import columns_behind
from hubdsl.checker.values import Value, fail
from hubdsl.data.calendar.horizon import Floats, Horizon
from hubdsl.data.calendar.zones import DAY, HOUR, to_wall
from hubdsl.data.time.align import column_values
from hubdsl.data.time.time_columns import has_stamps
from hubdsl.diagnostics import ModelError, did_you_mean, listing, note, warning
from hubdsl.model.units import POWER, parse_unit
from hubdsl.syntax import tree

_FREEZING = 273.15  # K
_COLDEST_AIR, _HOTTEST_AIR = -90.0, 60.0  # °C
_NAME_A_COUNTRY = 'write `location { country = "DE"; region = "BY" }`'


def holiday(call: CallSite, country: Unevaluated | None = None, region: Unevaluated | None = None) -> Value:
    """1 in the steps that start on a public holiday of the `location`, or of this `country` and `region`."""
    days = to_wall(call.dated_edges()[:-1], call.context.horizon.zone) // DAY
    if country:
        jurisdiction = jurisdiction_named(
            _text(call, country, "DE"), _text(call, region, "BY") if region else None
        )
    elif region or not (stated := location_of(call.context, call.scope).jurisdiction):
        fail("`holiday` needs a country", call.span, f'{_NAME_A_COUNTRY}, or `holiday("DE", "BY")`')
    else:
        jurisdiction = stated
    is_holiday = np.isin(days, _holidays(call, jurisdiction, int(days[0]), int(days[-1])))
    return Value.of(is_holiday[None, :] * 1.0, call.span, None, len(days))


def power_profile(call: CallSite, kind: Unevaluated, amount: Value) -> Value:
    """The standard electrical load of a `kind` of building, such as "household", "office" or "hotel".

    `amount` is the energy of a year, or a list of twelve from January to December.
    """
    code = _code(call, kind, standard.POWER_KINDS, standard.POWER_CODES)
    billing, amounts = _bill(call, amount)
    shape = standard.power_shape(code, billing.first_day, billing.days, _holidays_of(call, billing))
    place = location_of(call.context, call.scope).coordinates
    if place and place.latitude < 0 and amount.length is None:
        message = "the standard profiles have their winter in January"
        call.context.say(warning(message, call.span, "give twelve monthly amounts"), call.scope)
    return _load(call, billing, shape[None, :], amounts)


def heat_profile(
    call: CallSite, kind: Unevaluated, amount: Value, air: Unevaluated, hot_water: Value | None = None
) -> Value:
    """The standard heat load of a `kind` of building, such as "house" or "hotel", at the outdoor `air`.

    `amount` is the heat of a year, or a list of twelve from January to December. It includes hot water,
    unless `hot_water = false`.
    """
    code = _code(call, kind, standard.HEAT_KINDS, standard.HEAT_CODES)
    billing, amounts = _bill(call, amount)
    with_water = 1.0
    if hot_water:
        with_water = hot_water.expect(parse_unit("%"), "`hot_water`").number("`hot_water`")
        call.context.require(hot_water, with_water in (0, 1), "`hot_water` must be `true` or `false`")
    holidays = _holidays_of(call, billing)
    shapes = [
        standard.heat_shape(code, billing.first_day, daily, holidays, bool(with_water))
        for daily in _daily_temperatures(call, billing, air, is_monthly=amount.length is not None)
    ]
    return _load(call, billing, np.array(shapes), amounts)


def _text(call: CallSite, argument: Unevaluated, example: str) -> tree.String:
    return text_of(
        call.context, call.scope, argument.node, f'this must be a text in quotes, such as `"{example}"`'
    )


def _code(call: CallSite, kind: Unevaluated, kinds: dict[str, str], codes: tuple[str, ...]) -> str:
    text = _text(call, kind, "hotel").text.strip()
    if (code := kinds.get(text.lower(), text.upper())) not in codes:
        choices = f"the kinds are {listing(kinds)}"
        similar = did_you_mean(text[:60], kinds)
        fail(f"unknown kind of building `{text[:60]}`", kind.node.span, similar or choices)
    return code


def _bill(call: CallSite, amount: Value) -> tuple[Billing, Floats]:
    """The amounts are in kWh, with a row for each case."""
    edges = call.dated_edges()
    if amount.length not in (None, 12):
        message = f"this must be one amount for a year or twelve for its months, but it has {amount.length}"
        fail(message, amount.span)
    is_yearly_rate = amount.dimension == POWER and re.search(r"/(a|yr|year)$", amount.shown_unit.text)
    amounts = call.data(amount, "kWh/a" if is_yearly_rate and amount.length is None else "kWh")
    call.context.require(amount, amounts >= 0, "an amount cannot be negative")
    billing = billing_of(int(edges[0]), int(edges[-1]), call.context.horizon.zone, amount.length is not None)
    return billing, np.atleast_2d(amounts)


def _load(call: CallSite, billing: Billing, shapes: Floats, amounts: Floats) -> Value:
    cases, steps = range(max(len(shapes), len(amounts))), call.dated_edges()
    rows = [billing.rates(shapes[case % len(shapes)], amounts[case % len(amounts)], steps) for case in cases]
    return Value.of(np.array(rows), call.span, parse_unit("kW"), len(steps) - 1)


def _holidays_of(call: CallSite, billing: Billing) -> tuple[int, ...]:
    if jurisdiction := location_of(call.context, call.scope).jurisdiction:
        return _holidays(call, jurisdiction, billing.first_day, billing.first_day + billing.days - 1)
    call.context.say(note("this profile has no public holidays", call.span, _NAME_A_COUNTRY), call.scope)
    return ()


def _holidays(call: CallSite, jurisdiction: Jurisdiction, first_day: int, last_day: int) -> tuple[int, ...]:
    years = np.array([first_day, last_day], dtype="datetime64[D]").astype("datetime64[Y]").astype(int) + 1970
    found = days_off(jurisdiction, *years.tolist())
    for doubt in found.doubts:
        message = f"public holidays of {jurisdiction.country} may be missing: {doubt}"
        call.context.say(warning(message, call.span), call.scope)
    return found.days


def _daily_temperatures(call: CallSite, billing: Billing, air: Unevaluated, is_monthly: bool) -> Floats:
    """In °C, by case and day. The horizon's share of a bill depends on the days outside it."""
    context, steps = call.context, call.dated_edges()
    value = context.fitted(air.value())
    celsius = np.atleast_2d(call.data(value, "K") - _FREEZING)
    is_weather = (celsius > _COLDEST_AIR) & (celsius < _HOTTEST_AIR)
    context.require(value, is_weather, "this must be the temperature of the outdoor air")
    celsius = np.broadcast_to(celsius, (len(celsius), len(steps) - 1))
    if (whole := _from_own_table(call, billing, air, celsius)) is not None:
        return whole
    within = billing.midnights.clip(steps[0], steps[-1])
    is_known = np.diff(within) > 0
    known = np.array([means_over(np.unique(within), steps, row) for row in celsius])
    if is_known.all():
        return known
    if is_monthly:
        guess = "the mean of the horizon's nearest week"
        before, after = known[:, :7].mean(1, keepdims=True), known[:, -7:].mean(1, keepdims=True)
        daily = np.where(np.arange(billing.days) < np.argmax(is_known), before, after)
    else:
        guess = "a typical year in Potsdam, Germany"
        dates = (billing.first_day + np.arange(billing.days)).astype("datetime64[D]")
        day_of_year = (dates - dates.astype("datetime64[Y]")).astype(int).clip(max=364)
        daily = np.tile(standard.reference_temperatures()[day_of_year], (len(known), 1))
    daily[:, is_known] = known
    period = "month" if is_monthly else "year"
    message = (
        f"the horizon's share of a {period}'s heat depends on {np.sum(~is_known)} days outside it, "
        f"whose temperature is taken from {guess}"
    )
    hint = f"read the temperature from a table that covers the whole {period}"
    context.say(warning(message, value.span, hint), call.scope)
    return daily


def _from_own_table(call: CallSite, billing: Billing, air: Unevaluated, celsius: Floats) -> Floats | None:
    """The daily means of the column that `air` is, in any unit and with any offset, if it has them all."""
    horizon = call.context.horizon
    if np.isin(billing.midnights, call.dated_edges()).all():
        return None  # the steps tell each day's mean themselves
    days = Horizon(np.diff(billing.midnights) / HOUR, billing.midnights, horizon.zone)
    for table, header in columns_behind(call.context, call.scope, air.node):
        if table.options.time == () or not has_stamps(table):
            continue
        with suppress(ModelError):
            inside, daily = (column_values(table, header, over, None).values for over in (horizon, days))
            for scale in (1.0, 5 / 9, 0.1):  # °C or K, °F, tenths
                offsets = celsius - scale * inside
                if np.allclose(offsets, offsets[:, :1] if np.ptp(inside) else 0, atol=1e-6):
                    return scale * daily + offsets[:, :1]
    return None


FUNCTIONS = {
    "holiday": Function(holiday, unevaluated=("country", "region")),
    "power_profile": Function(power_profile, unevaluated=("kind",)),
    "heat_profile": Function(heat_profile, unevaluated=("kind", "air")),
}
