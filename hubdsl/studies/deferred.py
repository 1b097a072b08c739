"""A result of which only the row in a study's table is at hand. The rest is made when it is first read."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

import attrs

from hubdsl.solving.result import Result

_ROW = ("status", "objective", "bound", "gap", "objectives", "effects", "sizes", "figures", "units")
_FIELDS = attrs.fields_dict(Result)


def row_of(result: Result) -> dict[str, Any]:
    return {name: getattr(result, name) for name in _ROW}


def deferred(row: Mapping[str, Any], make: Callable[[], Result]) -> Result:
    result = object.__new__(_Deferred)
    for name, value in {**{name: row.get(name, {}) for name in _ROW}, "_make": make}.items():
        object.__setattr__(result, name, value)
    return result


class _Deferred(Result):
    __slots__ = ("_make",)

    def __getattr__(self, name: str) -> Any:
        """Python calls it only for a field that is still empty."""
        if name in _FIELDS:
            whole = self._make()
            for field in _FIELDS.keys() - _ROW:
                object.__setattr__(self, field, getattr(whole, field))
        return object.__getattribute__(self, name)

    def __reduce__(self) -> tuple[Any, ...]:
        return _whole, ({field.alias: getattr(self, name) for name, field in _FIELDS.items()},)


def _whole(fields: dict[str, Any]) -> Result:
    return Result(**fields)
