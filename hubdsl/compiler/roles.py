"""What a block of rows or columns says of itself: its role, its phrase, and its rule at a rolling seam."""

from __future__ import annotations

import enum
from collections.abc import Callable
from typing import Protocol

import attrs

from hubdsl.arrays import Ints
from hubdsl.diagnostics import Span
from hubdsl.model.hub import Hub
from hubdsl.model.linear import Numbers
from hubdsl.model.parts import Component
from hubdsl.model.units import Unit


class Role(enum.Enum):
    """The kind of constraint, which decides how an explanation treats it."""

    BALANCE = enum.auto()  # of a carrier
    LOAD = enum.auto()  # what a demand must be given
    LIMIT = enum.auto()  # any limit or equation that has no other role
    CAP = enum.auto()  # on a sum over the whole horizon
    CHANGE = enum.auto()  # a limit on the change between steps
    TIME_ON = enum.auto()  # how long a binary stays 1
    TIME_OFF = enum.auto()  # how long it stays 0
    SIZES = enum.auto()  # the values that a size may take
    DYNAMICS = enum.auto()  # how a state follows from the step before
    DIRECTION = enum.auto()  # two opposite flows of one owner, of which one is zero
    EXCLUSION = enum.auto()  # other columns of which at most one is above zero
    INTEGRALITY = enum.auto()  # columns that are whole numbers


class Seam(enum.Enum):
    """What rolling operation does with a block where one window ends and the next begins."""

    # Columns keep the values that were settled. A row of a step holds in that step's window, and sees those
    # values. A sum over a group or the horizon gives each window what is left, or its share of what is owed.
    CARRY = enum.auto()
    IN_EVERY_WINDOW = enum.auto()  # rows that hold in each window that has one of their columns
    ZERO_AT_END = enum.auto()  # columns that each window plans to bring to zero by its last step
    DECIDED_AHEAD = enum.auto()  # columns of a group that are settled with its first step
    TOTAL = enum.auto()  # columns that equal a sum over steps, and the rows of the same name that say so
    ALLOWANCE = enum.auto()  # columns by which a controller may miss a target, once it proves out of reach
    RUNNING_MAXIMUM = enum.auto()  # columns that later steps may raise, and that are not settled till then


class Occurrence(Protocol):
    """The rows of one declaration that take part in a conflict."""

    @property
    def hub(self) -> Hub: ...
    @property
    def owner(self) -> str: ...
    @property
    def component(self) -> Component: ...
    @property
    def span(self) -> Span: ...
    @property
    def steps(self) -> Ints: ...
    def show(self, numbers: Numbers, unit: Unit | None = None) -> str:
        """The values in these rows, by default in the rows' unit."""

    def names(self, words: list[str]) -> str:
        """The words as a list in a sentence."""


Phrase = str | Callable[[Occurrence], str]  # in a text, `{owner}` stands for the owner's name


@attrs.frozen
class Meaning:
    """Makes a block something that an explanation can name. A block without one only defines its columns."""

    role: Role
    phrase: Phrase = "this limits {owner}"
    implies: Role | None = None  # the owner's rule of this role goes without saying beside this one
    span: Span | None = None  # what to underline, if not the block's own place
