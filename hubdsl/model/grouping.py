"""Runs of steps, such as months. A value by group is held by step, and repeats over each group's steps."""

from __future__ import annotations

import functools

import attrs
import numpy as np

from hubdsl.arrays import Floats, Ints, Mask
from hubdsl.model.linear import Numbers


@attrs.frozen(slots=False, unsafe_hash=True)
class Grouping:
    """Two are equal if they cut the horizon in the same places."""

    steps: int
    firsts: Ints = attrs.field(eq=attrs.cmp_using(eq=np.array_equal), hash=False)  # each group's first step
    name: str = attrs.field(default="step", eq=False)  # what `per` was given
    labels: tuple[str, ...] = attrs.field(default=(), eq=False, repr=False)  # such as `February 2025`
    cut: tuple[int, ...] = attrs.field(default=(), eq=False)  # the groups that reach beyond the horizon
    hours_beyond: float | None = attrs.field(default=None, eq=False)  # that the last goes on for, if known

    @classmethod
    def of_steps(cls, steps: int) -> Grouping:
        """Each step as a group of its own."""
        return cls(steps, np.arange(steps))

    @classmethod
    def of_runs(cls, series: Numbers, name: str) -> Grouping:
        return cls(len(series), np.flatnonzero(np.append(True, series[1:] != series[:-1])), name)

    @property
    def count(self) -> int:
        return len(self.firsts)

    @functools.cached_property
    def lasts(self) -> Ints:
        return np.append(self.firsts[1:], self.steps) - 1

    @functools.cached_property
    def number(self) -> Ints:
        """The group of each step."""
        return np.repeat(np.arange(self.count), self.lasts - self.firsts + 1)

    @property
    def is_last(self) -> Mask:
        """A row that marks the last step of each group."""
        return (self.lasts[self.number] == np.arange(self.steps))[None, :]

    def _by_step(self, numbers: Numbers) -> Floats:
        table = np.atleast_2d(numbers)
        return np.broadcast_to(table, (len(table), self.steps))

    def sums(self, numbers: Numbers) -> Floats:
        """By case and group, as are `maxima` and `picked`."""
        return np.add.reduceat(self._by_step(numbers) * 1.0, self.firsts, axis=1)

    def maxima(self, numbers: Numbers) -> Floats:
        return np.maximum.reduceat(self._by_step(numbers), self.firsts, axis=1)

    def picked(self, numbers: Numbers) -> Floats:
        """The one number that each group has."""
        return self._by_step(numbers)[:, self.lasts]

    def repeated(self, by_group: Numbers) -> Numbers:
        return np.atleast_2d(by_group)[:, self.number]

    def first_change(self, numbers: Numbers) -> int | None:
        """The first step at which the numbers change within a group."""
        if np.ndim(numbers) < 2 or np.shape(numbers)[1] == 1:
            return None
        is_same = np.isclose(numbers, self.repeated(numbers[:, self.firsts]), 1e-12, 0.0, equal_nan=True)
        return None if is_same.all() else int(np.argmin(is_same.all(axis=0)))

    def lies_within(self, other: Grouping) -> bool:
        """Whether each group is a part of one of the other's, as days are of months."""
        return bool(np.all(other.number[self.firsts] == other.number[self.lasts]))

    def label(self, step: int) -> str:
        """How messages name the group of a step."""
        group = self.number[step]
        if self.labels:
            return self.labels[group]
        first, last = self.firsts[group] + 1, self.lasts[group] + 1
        return f"step {first}" if first == last else f"steps {first} to {last}"

    def merged(self, first_steps: Ints) -> Grouping:
        """The same groups on longer steps, which begin at these steps and at each group's first."""
        return attrs.evolve(self, steps=len(first_steps), firsts=np.searchsorted(first_steps, self.firsts))
