"""Small readers that combine to check a JSON document, and say where it is wrong."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np

Reader = Callable[[Any], Any]  # returns what it has checked, or raises Damage


class Damage(Exception):
    """Its arguments are the keys that lead to the fault."""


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


def any_number(value: Any) -> float:
    require(type(value) in (int, float) and abs(value) < 1e300 and math.isfinite(value))
    return float(value)


def any_array(value: Any) -> np.ndarray:
    try:
        array = np.array(value)
    except ValueError:
        raise Damage from None
    require(array.size and array.dtype.kind in "fi" and np.isfinite(array).all())
    return array.astype(float)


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


def fields(readers: Mapping[str, Reader], build: Callable[..., Any] = dict) -> Reader:
    """Other keys are left aside, so that a release may add some without a new version."""

    def read(value: Any) -> Any:
        for key in readers:
            require(key in of_type(dict)(value), key)
        return build(**{key: _at(key, reader, value[key]) for key, reader in readers.items()})

    return read
