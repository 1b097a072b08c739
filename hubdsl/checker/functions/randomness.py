"""Random series. Each is a function of standard normal draws, so all can be correlated in time alike."""

from __future__ import annotations

import hashlib

import numpy as np

from hubdsl.checker.functions.call import CallSite
from hubdsl.checker.values import Value, alike, check_reading, fail
from hubdsl.limits import check_memory
from hubdsl.model.linear import Numbers

_BYTES_A_DRAW = 24  # the standard normal value, the value made of it, and one in between


def _standard_normal(call: CallSite, correlation: Value | None) -> tuple[str, Numbers]:
    """One draw for each case and step, from a stream that depends on the seed and the name alone."""
    context = call.context
    if not context.evaluating or context.evaluating[-1].kind not in ("parameter", "setting"):
        fail(
            f"`{call.name}` belongs in a parameter", call.span, "write `param NAME = …` and use the name here"
        )
    if context.sample is None:
        hint = "add `sample { draws = 10 }` at the top level"
        fail("a random parameter needs to know how many scenarios to draw", call.span, hint)
    draws, hours, name = (
        context.value_of(context.sample, call.span),
        context.horizon.hours,
        context.evaluating[-1].name,
    )
    stream = f"{name}#{sum(known.startswith(name + '#') for known in context.drawn)}"
    key = int.from_bytes(hashlib.sha256(stream.encode()).digest()[:16])
    generator = np.random.Generator(np.random.PCG64([draws.seed, key]))
    needed = _BYTES_A_DRAW * context.cases.count * len(hours) + sum(s.nbytes for s in context.drawn.values())
    what = f"{context.cases.count:,} random series of {len(hours):,} steps"
    check_memory(needed, what, call.span, "use fewer `draws` or steps")
    normals = _kept_rows(generator, draws.kept, len(hours))
    if correlation:
        call.data(correlation, "")
        hourly = correlation.number("a correlation")
        context.require(correlation, 0 <= hourly <= 1, "a correlation must lie between 0% and 100%")
        for step, memory in enumerate(hourly ** ((hours[:-1] + hours[1:]) / 2), start=1):
            normals[:, step] = memory * normals[:, step - 1] + np.sqrt(1 - memory**2) * normals[:, step]
    return stream, np.tile(normals, (context.cases.count // len(normals), 1))


def _kept_rows(generator: np.random.Generator, kept: Numbers, steps: int) -> Numbers:
    """The rows with these rising numbers. The others are drawn too, to keep the stream, but never held."""
    rows = np.empty((len(kept), steps))
    for row, drawn in zip(rows, np.diff(kept, prepend=-1), strict=True):
        for _ in range(drawn):
            generator.standard_normal(out=row)
    return rows


def _series(call: CallSite, stream: str, numbers: Numbers, like: Value) -> Value:
    call.context.drawn[stream] = numbers
    return call.result(numbers, like, like).but(length=call.context.horizon.steps, origin=None)


def _numbers(call: CallSite, *values: Value) -> list[Numbers]:
    return [call.data(call.context.fitted(value)) for value in values]


def _check_deviation(call: CallSite, mean: Value, deviation: Value) -> None:
    alike((mean, deviation), "combine", as_readings=False)
    check_reading(deviation)
    if deviation.celsius:
        fail("a deviation is a difference of temperatures", deviation.span, "write it in K")
    call.context.require(deviation, call.data(deviation) >= 0, "a standard deviation cannot be negative")


def normal(call: CallSite, mean: Value, deviation: Value, correlation: Value | None = None) -> Value:
    """Normal around a forecast, with a standard deviation. `correlation` is that of values an hour apart."""
    centre, spread = _numbers(call, mean, deviation)
    _check_deviation(call, mean, deviation)
    stream, normals = _standard_normal(call, correlation)
    return _series(call, stream, centre + spread * normals, deviation if mean.is_bare_zero else mean)


def uniform(call: CallSite, low: Value, high: Value, correlation: Value | None = None) -> Value:
    """Equally likely anywhere between `low` and `high`."""
    from scipy.special import ndtr

    like, (least, most) = alike((low, high), "combine"), _numbers(call, low, high)
    call.context.require(low, least <= most, "`low` must not be above `high`")
    stream, normals = _standard_normal(call, correlation)
    return _series(call, stream, least + (most - least) * ndtr(normals), like)


def weibull(call: CallSite, mean: Value, shape: Value, correlation: Value | None = None) -> Value:
    """Weibull with this mean and shape, as for wind speed, where the shape is about 2."""
    from scipy.special import gamma, log_ndtr

    call.data(shape, "")
    centre, form = _numbers(call, mean, shape)
    call.context.require(mean, centre >= 0, "the mean cannot be negative")
    call.context.require(shape, form > 0, "the shape must be above zero")
    stream, normals = _standard_normal(call, correlation)
    return _series(call, stream, centre / gamma(1 + 1 / form) * (-log_ndtr(-normals)) ** (1 / form), mean)


def beta(
    call: CallSite, mean: Value, deviation: Value, high: Value, correlation: Value | None = None
) -> Value:
    """Beta between 0 and `high` with this mean and standard deviation, as for irradiance."""
    from scipy.special import betaincinv, ndtr

    like, (centre, spread, most) = alike((mean, high), "combine"), _numbers(call, mean, deviation, high)
    _check_deviation(call, like, deviation)
    call.context.require(mean, (centre >= 0) & (centre <= most), "the mean must lie between 0 and `high`")
    is_certain = (spread == 0) | (centre == 0) | (centre == most)
    concentration = np.where(is_certain, 1.0, centre * (most - centre) / spread**2 - 1)
    call.context.require(deviation, concentration > 0, "the deviation must be below √(mean·(high − mean))")
    stream, normals = _standard_normal(call, correlation)
    share = np.where(is_certain, 0.5, centre / most)
    drawn = most * betaincinv(share * concentration, (1 - share) * concentration, ndtr(normals))
    return _series(call, stream, np.where(is_certain, centre, drawn), like)
