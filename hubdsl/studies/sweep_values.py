"""The values that a sweep gives a parameter, written as text: `4, 6, 8 ct/kWh` or `0..1 step 0.1`."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Any

from hubdsl.diagnostics import UsageError, error
from hubdsl.studies.grids import MOST_POINTS

_NUMBER = r"[-+]?(?:\d+(?:\.\d+)?|\.\d+)(?:[eE][-+]?\d{1,3})?"
_RANGE = re.compile(
    rf"((?>{_NUMBER}))\s*(\S*?)\s*\.\.\s*((?>{_NUMBER}))(.*?)\s(step|count)\s+({_NUMBER})\s*(.*)", re.DOTALL
)
_SLICE = re.compile(rf"((?>{_NUMBER}))\s*:\s*((?>{_NUMBER}))(?:\s*:\s*((?>{_NUMBER})))?(.*)")
_QUANTITY = re.compile(rf"(?>{_NUMBER})(\s*[^\s\d*/+\-^.()_][^\s*]*)")
_MULTIPLE = re.compile(rf"{_NUMBER}\s*\*")
_FORMS = "write a list, `4, 6, 8 ct/kWh`, or a range, `4..8 ct/kWh step 2` or `1..3 * price count 5`"


def values_of(name: str, given: Any) -> list[Any]:
    """The values to sweep, each as `params` takes it: a number, a sequence of them, or a text."""
    if isinstance(given, str):
        values: list[Any] = _from_text(name, given.replace("−", "-").strip())
    elif (
        isinstance(given, Iterable)
        and not isinstance(given, bytes | Mapping)
        and getattr(given, "shape", None) != ()
    ):
        if hasattr(given, "units") or hasattr(given, "columns"):
            raise _refusal(name, "are of a kind that hubdsl cannot use", "give a list of numbers or texts")
        listed = sorted(given, key=str) if isinstance(given, set | frozenset) else given
        values = [value for value, _ in zip(listed, range(MOST_POINTS + 1), strict=False)]
    else:
        raise _refusal(name, "must be a list", f"write `{{{name!r}: [1, 2, 3]}}`")
    if not values:
        raise _refusal(name, "are missing", _FORMS)
    return values


def _refusal(name: str, fault: str, hint: str) -> UsageError:
    return UsageError(error(f"the values for `{name}` {fault}", None, hint))


def _from_text(name: str, text: str) -> list[str]:
    items = split_list(text)
    if not all(items):
        raise _refusal(name, "have an empty place" if text else "are missing", _FORMS)
    if sliced := _SLICE.fullmatch(text):
        first, last, step, unit = sliced.groups()
        hint = f"write `{first}..{last}{unit} step {step or 1}`"
        raise _refusal(name, f"hold `{text}`, which is no range", hint)
    if any(".." in item for item in items):
        values = [value for item in items for value in (_range(name, item) if ".." in item else [item])]
    else:
        values = _with_last_unit(items)
    # A bare number is read in the parameter's declared unit, which need not be that of its neighbours.
    bare = [value for value in values if re.fullmatch(_NUMBER, value) and float(value)]
    if bare and any(_QUANTITY.fullmatch(value) or _MULTIPLE.match(value) for value in values):
        hint = "write each value in full, or let one unit follow a list of numbers"
        raise _refusal(name, f"mix quantities with the bare number {bare[0]}", hint)
    return values


def split_list(text: str) -> list[str]:
    """What stands between the commas that no bracket or quote encloses."""
    items, depth = [""], 0
    for token in re.findall(r'"[^"]*"|.', text, re.DOTALL):
        depth += (token in ("(", "[")) - (token in (")", "]"))
        if token == "," and not depth:
            items.append("")
        else:
            items[-1] += token
    return [item.strip() for item in items]


def _with_last_unit(items: list[str]) -> list[str]:
    last = _QUANTITY.fullmatch(items[-1])
    if last and all(re.fullmatch(_NUMBER, item) for item in items[:-1]):
        return [*(item + last[1] for item in items[:-1]), items[-1]]
    return items


def _range(name: str, text: str) -> list[str]:
    """What follows the second number, a unit or `* price`, follows every value. Decimals stay exact."""
    if not (match := _RANGE.fullmatch(text)):
        raise _refusal(name, f"hold `{text}`, which is no range", _FORMS)
    first, first_unit, last, tail, kind, amount, step_unit = match.groups()
    if {first_unit, step_unit} - {"", tail.strip()} or (step_unit and kind == "count"):
        raise _refusal(name, "are a range in more than one unit", "put one unit after the second number")
    low, high, size = Decimal(first), Decimal(last), Decimal(amount)
    if kind == "count" and (size < 2 or size != size.to_integral_value()):
        raise _refusal(name, "need a whole `count` of at least 2", _FORMS)
    if not size or (size < 0 and high > low):
        raise _refusal(name, "need a `step` that leads from the first to the last", _FORMS)
    steps = size - 1 if kind == "count" else abs((high - low) / size)
    if steps >= MOST_POINTS:
        raise _refusal(name, f"are more than {MOST_POINTS:,}", "take fewer")
    stride = (high - low) / steps if steps else Decimal(0)
    return [f"{float(low + index * stride):.15g}{tail.rstrip()}" for index in range(int(steps) + 1)]
