"""Linear expressions over the program's columns, a whole block of cases and steps at a time."""

from __future__ import annotations

from collections.abc import Iterable

import attrs
import numpy as np

from hubdsl.arrays import Floats, Ints
from hubdsl.model.linear import Numbers


@attrs.frozen(eq=False)
class Affine:
    """Σ coefficient · x[columns] + constant, in base units.

    Arrays broadcast against the rows that they are put in. A term that is wider than its rows is summed:
    columns of shape (cases, steps) in rows of shape (cases, 1) are a sum over the steps.
    """

    terms: tuple[tuple[Ints, Numbers], ...] = ()
    constant: Numbers = 0.0

    @classmethod
    def sum(cls, parts: Iterable[Affine]) -> Affine:
        terms: list[tuple[Ints, Numbers]] = []
        constant: Numbers = 0.0
        for part in parts:
            terms += part.terms
            if np.ndim(part.constant) or part.constant:
                constant = constant + part.constant
        return cls(tuple(terms), constant)

    def __add__(self, other: Affine | Numbers) -> Affine:
        return Affine.sum((self, other if isinstance(other, Affine) else Affine((), other)))

    def __sub__(self, other: Affine | Numbers) -> Affine:
        return self + -other

    def __neg__(self) -> Affine:
        return self * -1.0

    def __mul__(self, factor: Numbers) -> Affine:
        is_zero = np.ndim(self.constant) == 0 and self.constant == 0
        terms = tuple((columns, coefficient * factor) for columns, coefficient in self.terms)
        return Affine(terms, 0.0 if is_zero else self.constant * factor)

    def summed(self, shape: tuple[int, int], axis: int) -> Affine:
        """The sum along an axis of `shape`, for use in rows that lack that axis."""
        terms = tuple((np.broadcast_to(c, np.broadcast_shapes(c.shape, shape)), v) for c, v in self.terms)
        return Affine(terms, np.broadcast_to(self.constant, shape).sum(axis=axis, keepdims=True))

    def earlier(self, steps: int, *, by: int = 1, cyclic: bool = False) -> Affine:
        """Its value so many steps before: from the horizon's end if cyclic, else 0 where there is none."""

        def rolled(array: Numbers) -> Numbers:
            return np.roll(array, by, axis=1) if np.ndim(array) and array.shape[1] > 1 else array

        moved = Affine(tuple((rolled(c), rolled(v)) for c, v in self.terms), rolled(self.constant))
        return moved if cyclic else moved * (np.arange(steps)[None, :] >= by)

    def at(self, steps: Ints) -> Affine:
        """Its values in these steps."""

        def picked(array: Numbers) -> Numbers:
            return array[:, steps] if np.ndim(array) and array.shape[1] > 1 else array

        return Affine(tuple((picked(c), picked(v)) for c, v in self.terms), picked(self.constant))

    def value(self, x: Floats, shape: tuple[int, int]) -> Floats:
        result = np.zeros(shape) + self.constant
        for columns, coefficient in self.terms:
            products = coefficient * x[columns]
            wider = tuple(axis for axis in (0, 1) if products.shape[axis] > shape[axis])
            result += products.sum(axis=wider, keepdims=True) if wider else products
        return result
