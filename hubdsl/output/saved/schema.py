"""Small readers that combine to check a JSON document, and say where it is wrong."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np

Reader = Callable[[Any], Any]  # returns what it has checked, or raises Damage
# Solvers take 1e30 for infinity. A chart's 32-bit numbers hold this much, and products of a few stay finite.
LARGEST = 1e30
_DEEPEST = 20  # levels of free-form JSON; hubdsl writes three


class Damage(Exception):
    """A fault in a saved document. Its arguments are the keys that lead to the fault."""


def require(holds: object, *where: str) -> None:
    if not holds:
        raise Damage(*where)


def _at(key: object, read: Reader, value: Any) -> Any:
    try:
        return read(value)
    except Damage as damage:
        raise Damage(key, *damage.args) from None


def of_type(kind: type) -> Reader:
    def read(value: Any) -> Any:
        require(type(value) is kind)
        return value

    return read


def any_text(value: Any) -> str:
    require(isinstance(value, str))
    return str(value.encode("utf-8", "replace").decode())  # JSON can hold half a surrogate pair


def number_in(least: float, most: float) -> Reader:
    def read(value: Any) -> float:
        require(type(value) in (int, float) and least <= value <= most)
        return float(value)

    return read


any_number = number_in(-LARGEST, LARGEST)
any_share = number_in(0, 1 + 1e-6)  # probabilities add up to 1 only within rounding
# For what may stand for "no limit": a bound, a capacity, a parameter.
any_magnitude = number_in(-1e300, 1e300)


def any_array(value: Any) -> np.ndarray:
    try:
        array = np.array(value)
    except ValueError:
        raise Damage from None
    require(array.size and array.dtype.kind in "fi")
    array = array.astype(float)
    require(np.all(np.abs(array) <= LARGEST))
    return array


def any_json(value: Any, depth: int = _DEEPEST) -> Any:
    """Whatever can be shown, and saved again as strict JSON."""
    require(depth)
    if isinstance(value, dict | list):
        return (table_of if isinstance(value, dict) else list_of)(lambda item: any_json(item, depth - 1))(
            value
        )
    if isinstance(value, str):
        return any_text(value)
    if type(value) in (int, float):
        any_magnitude(value)
    return value


def optional(read: Reader) -> Reader:
    return lambda value: None if value is None else read(value)


def among(known: Iterable[str]) -> Reader:
    names = set(known)

    def read(value: Any) -> Any:
        require(isinstance(value, str) and value in names)
        return value

    return read


def list_of(read: Reader) -> Reader:
    return lambda value: [_at(number, read, item) for number, item in enumerate(of_type(list)(value))]


def table_of(read: Reader) -> Reader:
    return lambda value: {any_text(key): _at(key, read, item) for key, item in of_type(dict)(value).items()}


def fields(
    readers: Mapping[str, Reader], build: Callable[..., Any] = dict, added: Mapping[str, Reader] | None = None
) -> Reader:
    """A reader of these keys. It ignores others, so that a release may add some without a new version.

    The `added` keys are such, and a file of an earlier release lacks them.
    """

    def read(value: Any) -> Any:
        for key in readers:
            require(key in of_type(dict)(value), key)
        given = {**readers, **{key: reader for key, reader in (added or {}).items() if key in value}}
        return build(**{key: _at(key, reader, value[key]) for key, reader in given.items()})

    return read
