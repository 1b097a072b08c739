"""Functions of data."""

from __future__ import annotations

from fractions import Fraction

import numpy as np

from hubdsl.checker.functions.call import CallSite
from hubdsl.checker.values import Value, alike, fail
from hubdsl.model.business_case import Annuity
from hubdsl.model.cases import HOURS_A_YEAR
from hubdsl.model.linear import Linear, Numbers
from hubdsl.model.units import DEGREE, TIME, parse_unit


def annuity(call: CallSite, interest: Value, lifetime: Value) -> Value:
    """The rate per time that pays off an investment of 1, in equal payments at the end of each year."""
    rate, years = call.data(interest, ""), call.data(lifetime, "a")
    call.context.require(interest, (rate > -1) & (rate < 1), "interest must lie between −100% and 100%")
    call.context.require(lifetime, years > 0, "a lifetime must be above zero")
    yearly = np.where(rate == 0, 1 / years, rate / -np.expm1(-years * np.log1p(rate)))[()]
    by_case = np.broadcast_arrays(np.atleast_2d(rate), np.atleast_2d(years))
    is_steady = all(np.all(numbers == numbers[:, :1]) for numbers in by_case)
    terms = Annuity(*(tuple(numbers[:, 0].tolist()) if is_steady else () for numbers in by_case))
    call.context.annuities[terms] = None
    yearly = yearly * call.context.inputs.annuity_factors.get(terms, 1.0)
    result = call.result(yearly / HOURS_A_YEAR, None, interest, lifetime)
    return result.but(dimension=TIME**-1, unit=parse_unit("1/a"))


def clip(call: CallSite, x: Value, low: Value, high: Value) -> Value:
    """x, raised to `low` and lowered to `high`."""
    result = call.result(0.0, alike((x, low, high), "clip"), x, low, high)
    call.context.require(low, call.data(low) <= call.data(high), "`low` must not be above `high`")
    return result.but(linear=Linear({}, np.clip(call.data(x), call.data(low), call.data(high))))


def where(call: CallSite, condition: Value, then: Value, otherwise: Value) -> Value:
    """`then` in the steps where the condition holds, `otherwise` in the rest. The condition is data."""
    holds = call.data(condition, "")
    call.context.require(condition, np.isfinite(holds), "a condition must be a finite number")
    result = call.result(0.0, alike((then, otherwise), "choose between"), condition, then, otherwise)
    chosen = then.linear.map(lambda number: np.where(holds != 0, number, 0.0)[()])
    return result.but(linear=chosen + otherwise.linear.map(lambda n: np.where(holds != 0, 0.0, n)[()]))


def table_of(call: CallSite, x: Value, xs: Value, ys: Value) -> tuple[Numbers, Numbers]:
    """The points of a data sheet, checked."""
    alike((x, xs), "compare")
    for points in (xs, ys):
        if (points.length or 0) < 2 or len(call.data(points)) > 1:
            fail("this must be a list of two or more points, the same in every scenario", points.span)
    if xs.length != ys.length:
        fail(f"there are {xs.length} places but {ys.length} values", ys.span)
    places, heights = call.data(xs)[0], call.data(ys)[0]
    if np.any(np.diff(places) <= 0):
        fail("these places must rise from each to the next", xs.span)
    return places, heights


def interp(call: CallSite, x: Value, xs: Value, ys: Value) -> Value:
    """Straight lines through the points (xs, ys), and the nearest point's value beyond them."""
    if not x.is_data:
        fail("`interp` works on data", x.span, "for a decision use `curve`, with the same arguments")
    return call.result(np.interp(call.data(x), *table_of(call, x, xs, ys)), ys, x)


def sqrt(call: CallSite, x: Value) -> Value:
    """The square root."""
    return call.result(np.sqrt(call.data(x)), x, x).but(dimension=x.dimension ** Fraction(1, 2), celsius=None)


def exp(call: CallSite, x: Value) -> Value:
    """e to the power of x."""
    return call.result(np.exp(call.data(x, "")), None, x)


def ln(call: CallSite, x: Value) -> Value:
    """The natural logarithm."""
    return call.result(np.log(call.data(x, "")), None, x)


def _radians(call: CallSite, x: Value) -> Numbers:
    return np.radians(call.data(x)) if x.dimension == DEGREE.dimension else call.data(x, "")


def sin(call: CallSite, x: Value) -> Value:
    """The sine of an angle in `°`, or of a plain number in radians."""
    return call.result(np.sin(_radians(call, x)), None, x)


def cos(call: CallSite, x: Value) -> Value:
    """The cosine of an angle in `°`, or of a plain number in radians."""
    return call.result(np.cos(_radians(call, x)), None, x)


def floor(call: CallSite, x: Value) -> Value:
    """The greatest whole number that is not above x."""
    return call.result(np.floor(np.round(call.data(x, ""), 9)), None, x)


def negate(call: CallSite, condition: Value) -> Value:
    """1 where the condition does not hold, 0 where it does."""
    return call.result((call.data(condition, "") == 0) * 1.0, None, condition)
