"""The power of wind turbines and PV plants, from the weather."""

from __future__ import annotations

import numpy as np

from hubdsl.checker.functions.call import CallSite
from hubdsl.checker.functions.numbers import table_of
from hubdsl.checker.values import Value, fail, multiply

_STANDARD_CELL = 298.15  # K, at 1000 W/m²
_NOCT_AIR, _NOCT_IRRADIANCE = 293.15, 800.0


def wind_power(
    call: CallSite,
    speed: Value,
    rated: Value,
    cut_in: Value,
    rated_speed: Value,
    cut_out: Value,
    polynomial: Value | None = None,
) -> Value:
    """Nothing below `cut_in` and from `cut_out`, `rated` from `rated_speed`, and a straight line between.

    With `polynomial = [c0, c1, c2]` the share between is c0 + c1·w + c2·w², w in m/s, kept within 0 and 1.
    """
    speeds = (speed, cut_in, rated_speed, cut_out)
    shape = call.result(0.0, None, *speeds)
    wind, low, full, high = (np.round(call.data(value, "m/s"), 10) for value in speeds)
    call.context.require(rated_speed, (low < full) & (full <= high), "this must lie between the other speeds")
    rising = (wind - low) / (full - low)
    if polynomial:
        coefficients = call.data(polynomial, "")
        if polynomial.length is None or len(coefficients) > 1:
            fail("this must be a list of coefficients, the constant first", polynomial.span)
        rising = np.polynomial.polynomial.polyval(wind, coefficients[0])
    share = np.where((wind < low) | (wind >= high), 0.0, np.where(wind >= full, 1.0, np.clip(rising, 0, 1)))
    return multiply(call.result(share[()], None, shape), rated, call.span, call.context.known_steps)


def wind_table(call: CallSite, speed: Value, speeds: Value, powers: Value) -> Value:
    """A turbine's power curve from its data sheet: straight lines between the points, nothing beyond."""
    places, heights = table_of(call, speed, speeds, powers)
    return call.result(np.interp(call.data(speed), places, heights, left=0.0, right=0.0), powers, speed)


def pv_power(
    call: CallSite,
    irradiance: Value,
    rated: Value,
    air: Value | None = None,
    coefficient: Value | None = None,
    noct: Value | None = None,
) -> Value:
    """`rated` at 1000 W/m² on the panel, in proportion otherwise.

    With the temperature of the `air`, power changes by `coefficient` (−0.4 %/K) for each kelvin that the
    cells are above 25 °C. They run warmer than the air as their `noct` (45 °C) says.
    """
    shape = call.result(0.0, None, irradiance, air, coefficient, noct)
    light = np.maximum(call.data(irradiance, "W/m2"), 0.0)
    share = light / 1000
    if air:
        nominal = call.data(noct, "K") if noct else 318.15
        cell = call.data(air, "K") + (nominal - _NOCT_AIR) * light / _NOCT_IRRADIANCE
        slope = call.data(coefficient, "1/K") if coefficient else -0.004
        share = share * np.maximum(1 + slope * (cell - _STANDARD_CELL), 0.0)
    elif coefficient or noct:
        fail("`coefficient` and `noct` need the temperature of the `air`", call.span)
    return multiply(call.result(share, None, shape), rated, call.span, call.context.known_steps)
