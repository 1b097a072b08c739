"""The base record of a function of decisions. Later stages ask it for properties, never for its kind."""

from __future__ import annotations

import abc
import enum
from collections.abc import Callable
from typing import ClassVar, Protocol

import attrs
import numpy as np

from hubdsl.data.calendar.horizon import Horizon
from hubdsl.diagnostics import Span
from hubdsl.model.cases import Cases
from hubdsl.model.grouping import Grouping
from hubdsl.model.linear import Extent, Linear, Numbers, Symbol
from hubdsl.model.units import Unit

# The monotonicity of a function in its arguments: the signs that its slope can have.
INCREASING, DECREASING, NON_MONOTONE = (1,), (-1,), (1, -1)
SignTest = Callable[[Linear], bool]  # whether an expression is never negative
Magnitude = Callable[[Linear], float]  # the typical size of an expression


class Curvature(enum.Enum):
    AFFINE = enum.auto()  # a weighted sum, exact in every use
    CONVEX = enum.auto()  # exact only where it is minimised or limited from above
    GENERAL = enum.auto()  # exact in every use, with binaries where it needs them


class Weighing(enum.Enum):
    """How a function counts over the periods of a plan."""

    ACCOUNT = enum.auto()  # a sum of charges, each of which recurs or is paid once
    RECURRING = enum.auto()  # adds up with each horizon
    RATIO = enum.auto()  # a quotient of amounts, averaged over the years
    STATE = enum.auto()  # a reading of one step, averaged over the years
    POINTWISE = enum.auto()  # counts as its arguments do
    WHOLE_PLAN = enum.auto()  # sums over the periods itself


class Valuation(Protocol):
    """The values of expressions on a schedule."""

    @property
    def horizon(self) -> Horizon: ...
    @property
    def cases(self) -> Cases: ...
    def __call__(self, linear: Linear) -> Numbers: ...
    def by_step(self, linear: Linear) -> Numbers: ...
    def by_case(self, linear: Linear) -> Numbers: ...


@attrs.frozen(eq=False)
class Atom(abc.ABC):
    """A function of decisions that stands in linear expressions as a symbol of its own."""

    symbol: Symbol
    arguments: tuple[Linear, ...]
    unit: Unit
    owner: str
    span: Span
    gate: Symbol | None = None  # an `on` that its formulation holds already: it is 0 while that is
    per: Grouping | None = attrs.field(default=None, kw_only=True)  # it has one number in each of these
    over: Grouping | None = attrs.field(default=None, kw_only=True)  # it reads its argument once in each

    kind: ClassVar[str]  # its name in symbols, exports and messages
    curvature: ClassVar[Curvature]
    weighing: ClassVar[Weighing]
    is_transparent: ClassVar[bool] = False  # it equals its argument
    is_indicator: ClassVar[bool] = False  # 1 where its argument is above zero, else 0
    is_final_value: ClassVar[bool] = False  # its argument at the end of the horizon
    is_homogeneous: ClassVar[bool] = False  # f(n·x) = n·f(x), so it passes from one unit to the sum of n
    is_running_maximum: ClassVar[bool] = False  # later steps can only raise it
    spans_steps: ClassVar[bool] = False  # its value in a step depends on other steps
    looks_back: ClassVar[bool] = False  # on those up to some distance before
    is_earlier_value: ClassVar[bool] = False  # its argument as it was, with nothing of the present step
    spans_scenarios: ClassVar[bool] = False  # its value in a step depends on other scenarios

    @abc.abstractmethod
    def value(self, at: Valuation) -> Numbers:
        """Its value on a schedule."""

    def monotonicity(self, is_never_negative: SignTest) -> tuple[int, ...]:
        return INCREASING

    def is_never_negative(self, is_never_negative: SignTest) -> bool:
        return any(map(is_never_negative, self.arguments))

    @property
    def range(self) -> tuple[float, float]:
        """The least and the greatest value that it can have, whatever its arguments."""
        return -np.inf, np.inf

    @property
    def domain_end(self) -> float | None:
        """The greatest argument that it allows, if it limits its argument."""
        return None

    def admits(self, at: Valuation) -> bool:
        """Whether it allows the values that its arguments have."""
        return True

    def magnitude(self, of: Magnitude, horizon: Horizon) -> float:
        """Its typical size, for scaling."""
        return max(map(of, self.arguments))

    @property
    def straight_line(self) -> Linear | None:
        """A linear stand-in that grows with the flows as it does; None if it does not follow them."""
        if self.symbol.extent != Extent.STEP:
            return None
        return Linear.sum(x.map(np.abs) for x in self.arguments)

    @property
    def while_on(self) -> Linear | None:
        """What it equals while its unit is on, if switching made it."""
        return None

    @property
    def is_switched_inside(self) -> bool:
        """Whether f(x)·on = f(x·on). Otherwise `commit` multiplies its value by `on`."""
        return False

    @property
    def argument_extent(self) -> Extent:
        """The extent over which it reads its arguments."""
        return self.symbol.extent

    def slots(self, horizon: Horizon) -> Grouping:
        """The groups, or else the steps, that it has a number for."""
        return self.per or Grouping.of_steps(horizon.steps)

    def on_steps_of(self, horizon: Horizon) -> Atom:
        """The same function where the horizon is divided into other steps."""
        return self

    def case_weights(self, cases: Cases) -> Numbers:
        """What each case's argument is multiplied by, in a function of the whole plan."""
        return 1.0

    @property
    def is_affine(self) -> bool:
        return self.curvature is Curvature.AFFINE

    @property
    def is_account(self) -> bool:
        return self.weighing is Weighing.ACCOUNT

    @property
    def is_amount(self) -> bool:
        """Whether it adds up over the horizons of a plan."""
        return self.weighing in (Weighing.ACCOUNT, Weighing.RECURRING)


@attrs.frozen(eq=False)
class StepSum(Atom):
    """A weighted sum of its argument over the steps."""

    curvature = Curvature.AFFINE

    @abc.abstractmethod
    def step_weights(self, horizon: Horizon) -> Numbers:
        """One number, or a row with one for each step."""

    def value(self, at: Valuation) -> Numbers:
        return np.sum(at.by_step(self.arguments[0]) * self.step_weights(at.horizon), axis=1, keepdims=True)

    @property
    def argument_extent(self) -> Extent:
        return Extent.STEP
