"""`run_profile`: what follows from runs that start at the beginning of a step."""

from __future__ import annotations

import math

import numpy as np

from hubdsl.arrays import Floats
from hubdsl.checker import values
from hubdsl.checker.functions.call import CallSite, Function
from hubdsl.checker.functions.over_time import previous
from hubdsl.checker.given_state import past_hours
from hubdsl.checker.values import Value, fail
from hubdsl.data.calendar.horizon import INSTANT
from hubdsl.model.linear import Linear
from hubdsl.model.units import HOUR, ONE


def run_profile(
    call: CallSite, starts: Value, profile: Value, duration: Value, cyclic: Value | None = None
) -> Value:
    """The mean in each step of the runs that `starts` counts, each of which follows `profile` for `duration`.

    The profile's entries are equally long, whatever the steps are. A run starts with its step.
    """
    context, hours = call.context, call.context.horizon.hours
    starts = context.fitted(starts.expect(ONE, "`starts`"))
    if starts.length is None or starts.per:
        fail("`starts` must have a number for each step", starts.span)
    length = duration.expect(HOUR, "`duration`").number("`duration`")
    context.require(duration, length > INSTANT, "a run must last longer than zero")
    entries = np.atleast_2d(call.data(profile))
    if np.any(entries < 0):
        fail("a profile must not be negative", profile.span)
    phases = np.linspace(0, length, entries.shape[1] + 1)
    done = np.pad(np.cumsum(entries * np.diff(phases), axis=1), ((0, 0), (1, 0)))

    def done_after(age: Floats) -> Floats:
        return np.array([np.interp(age, phases, of_a_case) for of_a_case in done])

    most_steps = math.ceil(length / hours.min())
    context.inputs.limits.check(
        "program_size", most_steps * len(hours), "steps of a run times steps", call.span
    )
    is_ring = call.switch(cyclic, "cyclic")
    before = np.resize(hours[::-1], most_steps)[::-1] if is_ring else past_hours(context, most_steps)
    # A run that starts `back` steps before a step is `age` hours old when that step begins.
    age, lengths, terms = np.zeros(len(hours)), np.append(before, hours), []
    for back in range(most_steps + 1):
        age = age + lengths[most_steps - back :][: len(hours)] * bool(back)
        if age.min() >= length - INSTANT:
            break
        mean = np.where(age < length - INSTANT, (done_after(age + hours) - done_after(age)) / hours, 0.0)
        by, none = (Value.of(np.float64(number), call.span) for number in (back, 0))
        earlier = previous(call, starts, by, none, cyclic) if back else starts
        weight = profile.but(linear=Linear({}, mean), length=len(hours), origin=None)
        terms.append(values.multiply(weight, earlier, call.span, len(hours)))
    return values.add(terms, [1.0] * len(terms), call.span, len(hours))


FUNCTIONS = {"run_profile": Function(run_profile)}
