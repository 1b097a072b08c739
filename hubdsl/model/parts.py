"""What a checked hub is made of. Numbers are in base units, names are qualified by their site."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Literal

import attrs
import numpy as np

from hubdsl.diagnostics import Span
from hubdsl.model.cases import Lifetime
from hubdsl.model.grouping import Grouping
from hubdsl.model.linear import Linear, Numbers, Symbol
from hubdsl.model.units import Unit


@attrs.frozen(eq=False)
class Carrier:
    name: str
    unit: Unit
    span: Span
    site: str = ""


@attrs.frozen(eq=False)
class Variable:
    """A decision. Only a `var` can be negative."""

    symbol: Symbol
    unit: Unit
    owner: str
    span: Span
    role: Literal["flow", "level", "size", "state", "event", "var"]  # a state or event is 0 or 1 in each unit
    carrier: str | None = None
    definition: Linear | None = None  # set where other variables determine it
    per: Grouping | None = attrs.field(default=None, kw_only=True)  # it is one decision in each of these
    is_whole: bool = False  # a whole number of its unit
    units: int = 1  # how many like units a state or an event counts

    @property
    def is_binary(self) -> bool:
        return self.role in ("state", "event")


def built_symbol(size: Symbol) -> Symbol:
    """The symbol of `built(size)`, which all its uses share."""
    return Symbol(f"{size.name}.built", size.extent)


def part_symbol(whole: Symbol, part: str) -> Symbol:
    """The symbol of a part of an effect in a plan: `recurring`, or its outlays as `paid` or as `worth`."""
    return Symbol(f"{whole.name}#{part}", whole.extent)


@attrs.frozen(eq=False)
class Relation:
    """linear <= 0, or linear = 0."""

    linear: Linear
    is_equation: bool
    unit: Unit
    owner: str  # a component, the name of a `constraint`, or nothing
    span: Span
    while_on: bool = False  # of a committed component: it binds only in steps where that is on
    side_names: tuple[str, str] = (
        "",
        "",
    )  # of the lesser and the greater side, where a message can quote one
    per: Grouping | None = None  # it holds once in each of these


@attrs.frozen(eq=False)
class Port:
    name: str
    carrier: str
    is_input: bool  # takes from the carrier
    flow: Linear
    way: str = ""  # `forward` or `backward` on a two-way link
    sent: Linear | None = None  # on a link with a delay: what is sent now, to arrive here later
    under_way: Numbers | None = None  # what arrives of earlier flows, by the step of arrival; None in a ring

    @property
    def at_once(self) -> Linear:
        """Its flow if nothing took time on the way."""
        return self.sent or self.flow


@attrs.frozen(eq=False)
class Storage:
    capacity: Linear | None
    charge_efficiency: Numbers
    discharge_efficiency: Numbers
    loss: Numbers  # a share per hour, of the level before the step
    end_loss: Numbers  # of the level after it
    standby: Linear
    initial: Linear | None  # None: cyclic
    simultaneous: bool


@attrs.frozen(eq=False)
class Commitment:
    min_up: float
    min_down: float
    initially_on: int  # how many of the units
    since: float  # hours that the initial state has lasted
    units: int = 1
    max_up: float = math.inf
    ages: tuple[float, ...] = ()  # each unit's own `since`, those that run first, if a state tells them apart

    def initial_ages(self, *, is_on: bool, default: float | None = None) -> Numbers:
        """Of the units that are on at the start, or off; the oldest first. `default` stands for `since`."""
        ages = np.array(self.ages or [self.since if default is None else default] * self.units)
        return np.sort(ages[: self.initially_on] if is_on else ages[self.initially_on :])[::-1]

    @property
    def run_so_far(self) -> float:
        """`since`, as `max_up` reads it: without it, a run has lasted just long enough to end."""
        return self.since if math.isfinite(self.since) else self.min_up


@attrs.frozen(eq=False)
class Ramp:
    quantity: Linear
    rate: Linear
    at_start: Linear | None
    at_stop: Linear | None
    initial: Linear | None
    unit: Unit
    span: Span
    while_on: bool = False  # of a committed component: a start or a stop may jump


@attrs.frozen(eq=False)
class Shift:
    period: float | None
    delay: float | None
    owed: tuple[
        tuple[float, float], ...
    ] = ()  # at the start: hours since each amount was moved, and the amount


@attrs.frozen(eq=False)
class Hold:
    """The values that a size is held at, by period."""

    installed: tuple[float, ...]
    new: tuple[float, ...]
    span: Span


@attrs.frozen(eq=False)
class Size:
    installed: Symbol
    new: Symbol  # the same symbol, unless there are periods or existing plant
    module: float | None = None
    minimum: float = 0.0
    lifetime: Lifetime = (math.inf,)
    existing: tuple[float, ...] = ()  # by period
    held: Hold | None = None


@attrs.frozen(eq=False)
class Component:
    name: str
    kind: str  # source, sink, converter, link, storage or demand
    span: Span
    site: str
    ports: tuple[Port, ...]
    variables: Mapping[str, Variable]
    places: Mapping[str, Span]  # where each setting and block is written
    relations: tuple[Relation, ...] = ()
    sizes: tuple[Size, ...] = ()
    ramps: tuple[Ramp, ...] = ()
    load: Linear | None = None
    storage: Storage | None = None
    commitment: Commitment | None = None
    shift: Shift | None = None
    settings: Mapping[str, Numbers] = attrs.field(factory=dict)  # those that have no field of their own

    def __getitem__(self, variable: str) -> Linear:
        return Linear.of(self.variables[variable].symbol)

    @property
    def tells_units_apart(self) -> bool:
        """Whether a unit's limits depend on its own past, so that the sum of like units does not say all."""
        start = self.variables["start"].symbol
        has_start = any(r.while_on and start in r.linear.terms for r in self.relations)
        return has_start or any(ramp.while_on for ramp in self.ramps)

    def place(self, setting: str) -> Span:
        return self.places.get(setting, self.span)


@attrs.frozen(eq=False)
class Exclusion:
    """At most one of the members is above zero at a time."""

    members: tuple[Linear, ...]
    units: tuple[Unit, ...]
    owner: str
    span: Span


@attrs.frozen(eq=False)
class Outlay:
    """An amount that is paid once, at the start of each period."""

    amount: Linear
    lifetime: Lifetime
    was_money: bool = False  # as in an objective that divides a cost by a reference


@attrs.frozen(eq=False)
class Charge:
    effect: str
    amount: Linear  # over the horizon, by case, with outlays spread over their period
    owner: str  # a component, or nothing
    span: Span
    is_rate: bool = False
    is_lump_sum: bool = False  # plain data that says nothing of time
    outlays: tuple[Outlay, ...] = ()  # as written, these and the `rest` make up the charge
    rest: Linear = attrs.field(factory=Linear)
    name: str = ""  # given with `as`
    fixed_by_month: tuple[Numbers, ...] = ()  # what its data alone come to, if that varies in time
    per: Grouping | None = None  # it counts once in each of these
    is_total: bool = False  # it holds data that is summed over the horizon

    @property
    def accounts(self) -> list[str]:
        """The accounts that it adds to, such as `cost`, `north.cost` and `north.boiler.cost`."""
        owners = self.owner.split(".") if self.owner else []
        return [".".join([*owners[:depth], self.effect]) for depth in range(len(owners) + 1)]


@attrs.frozen(eq=False)
class Objective:
    """An effect or a named scalar."""

    name: str
    unit: Unit
    by_case: Linear
    by_scenario: Linear  # each case's part of its scenario's figure for the whole plan
    overall: Linear  # the expected value, summed over the periods
    span: Span


@attrs.frozen(eq=False)
class Goal:
    objective: Objective
    sign: float  # −1 to maximize
    span: Span
    outlays: tuple[Outlay, ...] = ()  # as written, these and the `rest` make up the objective
    rest: Linear = attrs.field(factory=Linear)
