"""Functions that take decisions as well as data. On decisions each leaves an atom for the compiler."""

from __future__ import annotations

import functools

import numpy as np

from hubdsl.checker.functions.call import CallSite
from hubdsl.checker.functions.numbers import table_of
from hubdsl.checker.values import Value, alike, fail
from hubdsl.diagnostics import warning
from hubdsl.model.analysis.switched_terms import is_about_vars
from hubdsl.model.atoms.built import Built
from hubdsl.model.atoms.count import Count
from hubdsl.model.atoms.curve import Curve
from hubdsl.model.atoms.cvar import Cvar, tail_mean
from hubdsl.model.atoms.expected import Expected
from hubdsl.model.atoms.maximum import Maximum
from hubdsl.model.atoms.peak import Peak
from hubdsl.model.atoms.ratio import Ratio
from hubdsl.model.atoms.scenario_mean import ScenarioMean, over_scenarios
from hubdsl.model.atoms.square import Square
from hubdsl.model.atoms.total import Total
from hubdsl.model.linear import Extent, Linear, Numbers
from hubdsl.model.nesting import inner_symbols, innermost_first
from hubdsl.model.parts import built_symbol
from hubdsl.model.units import ONE, TIME


def _extent(*values: Value) -> Extent:
    if any(value.length is not None for value in values):
        return Extent.STEP
    return max(value.linear.extent for value in values)


def _celsius(call: CallSite, like: Value, *arguments: Value) -> float | None:
    """A function of a `var` in °C is a temperature too. Other decisions do not say what scale they are on."""
    if like.celsius is None:
        return None
    symbols = [symbol for value in (like, *arguments) for symbol in value.linear.terms]
    inner = (s for atom in innermost_first(symbols, call.context.atoms) for s in inner_symbols(atom))
    return like.celsius if any(symbol.is_signed for symbol in (*symbols, *inner)) else None


def _by_case(numbers: Numbers) -> Numbers:
    return numbers[0, 0] if np.shape(numbers) == (1, 1) else numbers


def _over_steps(call: CallSite, x: Value, weights: Numbers) -> Numbers:
    return _by_case(np.sum(call.context.fitted(x).linear.constant * weights, axis=1, keepdims=True))


def total(call: CallSite, x: Value) -> Value:
    """The integral over the horizon: kWh from kW."""
    unit = call.unit_of(x).times_hour()
    constant = Linear({}, _over_steps(call, x, call.context.horizon.hours[None, :]))
    if x.is_data:
        return Value(constant, call.span, x.dimension * TIME, unit, is_total=True)
    warn_of_weighed_events(call, x)
    varying = call.atom(Total, [Linear(x.linear.terms)], Extent.CASE, unit)
    return varying.but(linear=varying.linear + constant)


def warn_of_weighed_events(call: CallSite, x: Value) -> None:
    if call.name == "total" and x.linear.terms and all(map(call.context.is_event, x.linear.terms)):
        hint = f"their number is `count({x.span.text})`"
        call.context.say(
            warning("this weighs each event by the length of its step", call.span, hint), call.scope
        )


def mean(call: CallSite, x: Value) -> Value:
    """The time-weighted mean over the horizon."""
    linear = total(call, x).linear * (1 / call.context.horizon.duration)
    return as_ratio(call, x.but(linear=linear, span=call.span, length=None, origin=None))


def as_ratio(call: CallSite, x: Value) -> Value:
    """Marks a total that was divided by the horizon's length or by another total."""
    if not call.context.groups["period"] or x.is_data or x.length is not None:
        return x
    return call.atom(Ratio, [x.linear], Extent.CASE, call.unit_of(x)).but(celsius=_celsius(call, x))


def count(call: CallSite, x: Value) -> Value:
    """The sum over the steps, whatever their length, or over the groups of a value by group."""
    weights = x.per.is_last if x.per else np.ones((1, call.context.horizon.steps))
    constant = Linear({}, _over_steps(call, x, weights))
    if x.is_data:
        return Value(constant, call.span, x.dimension, x.unit, is_total=True)
    varying = call.atom(Count, [Linear(x.linear.terms)], Extent.CASE, call.unit_of(x), over=x.per)
    return varying.but(linear=varying.linear + constant)


def peak(call: CallSite, x: Value) -> Value:
    """The greatest value over the horizon."""
    if call.context.fitted(x).is_data:
        highest = np.max(np.atleast_2d(x.linear.constant), axis=1, keepdims=True)
        return x.but(linear=Linear({}, _by_case(highest)), span=call.span, length=None, origin=None)
    return call.atom(Peak, [x.linear], Extent.CASE, call.unit_of(x), over=x.per).but(
        celsius=_celsius(call, x)
    )


def maximum(call: CallSite, a: Value, b: Value, *more: Value) -> Value:
    """The greatest of its arguments, step by step. Over time, use `peak`."""
    given = (a, b, *more)
    result = call.result(0.0, alike(given, "compare"), *given)
    if all(value.is_data for value in given):
        return result.but(linear=Linear({}, functools.reduce(np.maximum, map(call.data, given))))
    for value in given:
        if not all(np.all(np.isfinite(number)) for number in call.context.fitted(value).linear.numbers):
            fail("this is not a finite number", value.span)
    unit = call.unit_of(next(value for value in given if not value.is_data))
    return (
        call.atom(Maximum, [value.linear for value in given], _extent(*given), unit, per=result.per)
        .as_long_as(result)
        .but(celsius=_celsius(call, result, *given))
    )


def _opposite(x: Value) -> Value:
    return x if x.is_bare_zero else x.but(linear=-x.linear)


def minimum(call: CallSite, a: Value, b: Value, *more: Value) -> Value:
    """The least of its arguments, step by step."""
    return _opposite(maximum(call, *map(_opposite, (a, b, *more))))


def absolute(call: CallSite, x: Value) -> Value:
    """The absolute value."""
    if x.celsius:
        fail("`abs` needs a difference of temperatures", x.span, f"write `{x.span.text} - 0 °C`")
    if x.linear.is_non_negative and x.linear.terms.keys() <= call.context.variables.keys():
        return x.but(span=call.span)
    return maximum(call, x, _opposite(x))


def square(call: CallSite, x: Value) -> Value:
    linear, unit = call.context.fitted(x).linear, call.unit_of(x).squared()
    return call.atom(Square, [linear], _extent(x), unit, per=x.per).as_long_as(x)


def curve(call: CallSite, x: Value, xs: Value, ys: Value) -> Value:
    """Straight lines through data-sheet points, convex or not. x stays between the first and the last."""
    places, heights = table_of(call, x, xs, ys)
    if x.is_data:
        inside = (call.data(x) >= places[0]) & (call.data(x) <= places[-1])
        call.context.require(x, inside, "this must lie between the curve's ends", "`interp` holds the ends")
        return call.result(np.interp(call.data(x), places, heights), ys, x)
    extent, on = _extent(call.context.fitted(x)), call.scope.values.get("on")
    gate = None
    is_untouched = is_about_vars(x.linear, call.context.variables, call.context.atoms)
    if on and on.kind == "variable" and extent == Extent.STEP and not (is_untouched or x.per):
        symbol = next(iter(call.context.value_of(on).linear.terms))
        gate = symbol if call.context.variables[symbol].is_binary else None
    own = (call.context.variables[s] for s in x.linear.terms if s in call.context.variables)
    summed = frozenset(v.symbol for v in own if v.owner == call.scope.owner and v.role not in ("size", "var"))
    points = tuple(map(float, places)), tuple(map(float, heights))
    return call.atom(
        Curve, [x.linear], extent, ys.shown_unit, points=points, gate=gate, summed=summed, per=x.per
    ).as_long_as(x)


def _size_symbol(call: CallSite, size: Value) -> Linear:
    symbols = list(size.linear.terms)
    is_bare = len(symbols) == 1 and all(map(np.array_equal, size.linear.numbers, (1.0, 0.0)))
    if not (is_bare and symbols[0] in call.context.sizes):
        fail(f"`{call.name}` needs the name of a size", size.span, "declare one with `size rating in kW`")
    return size.linear


def built(call: CallSite, size: Value) -> Value:
    """1 where the size is above zero, else 0."""
    (symbol,) = _size_symbol(call, size).terms
    switch = built_symbol(symbol)
    atom = Built(switch, (size.linear,), ONE, call.scope.owner, call.span)
    call.context.atoms.setdefault(switch, atom)
    return Value(Linear.of(switch), call.span, unit=ONE)


def new(call: CallSite, size: Value) -> Value:
    """What is added to a size at the start of a period. A charge on it is paid once, at that time."""
    (symbol,) = _size_symbol(call, size).terms
    return size.but(linear=Linear.of(call.context.size(symbol).new), span=call.span)


def expected(call: CallSite, x: Value) -> Value:
    """The mean over the scenarios, by their probabilities; totals are summed over the periods.

    Of a value by step it is by step, and within each period.
    """
    if x.length is not None:
        return _expected_by_step(call, call.context.fitted(x))
    if x.is_data:
        return x.but(linear=Linear({}, np.sum(x.linear.constant * call.context.cases.share)), span=call.span)
    if x.linear.extent == Extent.ONCE:
        return x
    return call.atom(Expected, [x.linear], Extent.ONCE, call.unit_of(x)).but(celsius=_celsius(call, x))


def _expected_by_step(call: CallSite, x: Value) -> Value:
    cases = call.context.cases
    if x.is_data:
        by_case = np.atleast_2d(x.linear.constant)
        return x.but(
            linear=Linear({}, over_scenarios(by_case, cases) if len(by_case) > 1 else by_case), span=call.span
        )
    mean = call.atom(ScenarioMean, [x.linear], Extent.STEP, call.unit_of(x), per=x.per)
    return mean.as_long_as(x).but(celsius=_celsius(call, x))


def cvar(call: CallSite, x: Value, confidence: Value) -> Value:
    """The mean of x over the worst (highest) 1 − confidence of the scenarios."""
    level = confidence.expect(ONE, "the confidence").number("the confidence")
    call.context.require(confidence, 0 <= level < 1, "the confidence must be at least 0% and below 100%")
    if call.scalar(x).is_data:
        cases = call.context.cases
        by_case = x.linear.constant * cases.share / cases.probability
        return x.but(linear=Linear({}, tail_mean(by_case, cases, level)), span=call.span)
    return call.atom(Cvar, [x.linear], Extent.ONCE, call.unit_of(x), level=level).but(
        celsius=_celsius(call, x)
    )
