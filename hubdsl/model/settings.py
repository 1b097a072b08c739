"""The one table of component kinds, blocks and their settings. It feeds the checker, editors and docs."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Literal

import attrs

# `rate` and `amount` are those of the component's carrier; `own` is the unit of the size or the ramp.
# A `count` is one plain number for the whole horizon.
Measure = Literal[
    "rate", "amount", "own", "share", "share per hour", "duration", "year", "switch", "state", "count"
]


@attrs.frozen
class Setting:
    measure: Measure
    doc: str
    default: float | None = None
    takes_decisions: bool = False  # it may be an expression of sizes
    above_zero: bool = False
    is_signed: bool = False
    # A setting that is not reserved gives way to whatever else a model calls by its name, so adding one
    # changes no model's meaning. It needs a default, and its numbers go to `Component.settings`.
    reserved: bool = True


@attrs.frozen
class Spec:
    doc: str
    variables: tuple[str, ...] = ()
    settings: Mapping[str, Setting] = attrs.field(factory=dict)
    kinds: tuple[str, ...] = ()  # that a block may stand in

    @property
    def reserved_settings(self) -> dict[str, Setting]:
        return {name: setting for name, setting in self.settings.items() if setting.reserved}


KINDS = {
    "source": Spec("Brings a carrier into the hub.", ("flow",)),
    "sink": Spec("Takes a carrier out of the hub, as much as is worthwhile.", ("flow",)),
    "converter": Spec("Turns carriers into others. It has one variable a port, named after its carrier."),
    "link": Spec(
        "Carries a carrier to another site, one way (`->`) or both (`<->`).",
        ("flow", "forward", "backward"),
        {
            "efficiency": Setting("share", "The share of what is sent that arrives.", 1.0, above_zero=True),
            "delay": Setting("duration", "How much later what is sent arrives.", 0.0, reserved=False),
            "initial": Setting(
                "rate",
                "The flow before the horizon, which is a ring without it.",
                math.inf,
                is_signed=True,
                reserved=False,
            ),
        },
    ),
    "storage": Spec(
        "Holds a carrier from step to step.",
        ("charge", "discharge", "level", "initial", "final", "charging", "discharging"),
        {
            "capacity": Setting("amount", "The highest level.", takes_decisions=True),
            "charge_efficiency": Setting(
                "share", "The share of `charge` that is stored.", 1.0, above_zero=True
            ),
            "discharge_efficiency": Setting(
                "share", "The share of what leaves the store that becomes `discharge`.", 1.0, above_zero=True
            ),
            "loss": Setting("share per hour", "Loss on the level before each step; it compounds.", 0.0),
            "end_loss": Setting("share per hour", "Loss on the level at the end of each step.", 0.0),
            "standby": Setting(
                "rate", "A loss that does not depend on the level.", 0.0, takes_decisions=True
            ),
            "initial": Setting(
                "amount",
                "The level before the first step. Without it the store is cyclic.",
                takes_decisions=True,
            ),
            "simultaneous": Setting("switch", "Allows charging and discharging in one step.", 0.0),
            "cycles": Setting("count", "The most full cycles over the horizon.", math.inf, reserved=False),
        },
    ),
    "demand": Spec(
        "Takes a carrier out of the hub, as much as its load says.",
        ("flow",),
        {"load": Setting("rate", "What is asked for in each step.", takes_decisions=True)},
    ),
}

BLOCKS = {
    "commit": Spec(
        "Lets the component be off: its relations hold while it is on, and its flows are zero otherwise.",
        ("on", "start", "stop"),
        {
            "min_up": Setting("duration", "The least time that it stays on once started.", 0.0),
            "min_down": Setting("duration", "The least time that it stays off once stopped.", 0.0),
            "initially": Setting("state", "`on`, `off` or how many units run, before the first step.", 0.0),
            "since": Setting("duration", "How long the initial state has lasted; long enough by default."),
            "max_up": Setting("duration", "The longest run.", math.inf, above_zero=True, reserved=False),
            "units": Setting(
                "count",
                "How many like units it stands for; the limits are those of one.",
                1.0,
                reserved=False,
            ),
        },
        ("source", "sink", "converter", "link"),
    ),
    "shift": Spec(
        "Lets load move in time.",
        ("up", "down"),
        {
            "period": Setting("duration", "`up` and `down` balance in each such period.", above_zero=True),
            "delay": Setting("duration", "The farthest that load moves, either way."),
        },
        ("demand",),
    ),
    "shed": Spec("Lets load go unserved.", ("unmet",), kinds=("demand",)),
}

SIZE = {
    "module": Setting("own", "What is added is a whole number of these.", above_zero=True),
    "minimum": Setting("own", "What is added is nothing, or at least this.", 0.0),
    "existing": Setting("own", "Plant that stands already.", 0.0),
    "retires": Setting("year", "The year in which the existing plant goes."),
    "lifetime": Setting(
        "duration", "How long what a period adds lasts; for ever by default.", above_zero=True
    ),
}

VAR = {
    "whole": Setting("switch", "It is a whole number of its unit.", 0.0),
    "per": Setting("duration", "It has one value in each such group of steps, as in `per = month`."),
}

RAMP = {
    "at_start": Setting("own", "The most in the first step after a start.", takes_decisions=True),
    "at_stop": Setting("own", "The most in the last step before a stop.", takes_decisions=True),
    "initial": Setting("own", "The value before the first step; unknown by default."),
}
