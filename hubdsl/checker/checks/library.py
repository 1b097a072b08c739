"""Warns where the settings of a converter from the library let it make energy.

Relations alone cannot tell, since a heat pump rightly gives more than it takes. A template's meaning can.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator

import numpy as np

from hubdsl.checker.declarations.draft import Draft
from hubdsl.diagnostics import ModelError, warning
from hubdsl.model.inputs import is_from_library
from hubdsl.model.linear import Numbers
from hubdsl.model.units import PLAIN, parse_unit

Finding = tuple[Numbers, str, str]  # where it is so, what is so, and a hint

_CONDENSING = 1.11  # the higher heating value of natural gas over the lower
_ROUNDING = 1 + 1e-9
# Higher heating values of the richest fuels: hydrogen, butane and graphite.
_RICHEST_FUEL = {"kWh/kg": 39.5, "kWh/Nm3": 38.0, "kWh/m3": 21_000.0}
# Its lower heating value, rounded down; the m3 is at 1 bar and 25 °C.
_HYDROGEN = {"kWh/kg": 33.3, "kWh/Nm3": 2.99, "kWh/m3": 2.7}


def warn_of_energy_made(drafts: Iterable[Draft]) -> None:
    for draft in drafts:
        template = draft.layers[-1].node
        if not is_from_library(template.span) or template.name.text not in _CHECKS:
            continue
        with draft.context.recovering(), np.errstate(all="ignore"):
            for is_so, what, hint in _CHECKS[template.name.text](draft):
                if np.any(is_so):
                    message = f"`{draft.scope.path}` can make energy{draft.context.where(is_so)}: {what}"
                    draft.context.say(warning(message, draft.node.name.span, hint), draft.scope)


def _data(draft: Draft, *names: str) -> list[Numbers]:
    if not all(draft[name].is_data for name in names):
        raise ModelError  # with nothing to say: a size has no value to judge
    return [np.asarray(draft[name].linear.constant) for name in names]


def _first(numbers: Numbers, is_so: Numbers) -> float:
    return float(np.ravel(numbers)[np.argmax(is_so)])


def _above(efficiency: Numbers, most: float, hint: str) -> Finding:
    is_so = efficiency > most * _ROUNDING
    found = _first(efficiency, is_so)
    what = f"it gives {100 * found:.4g}% of what it takes" if np.isfinite(found) else "it runs on nothing"
    return is_so, what, hint


def _burning(draft: Draft, efficiency: Numbers, most: float, hint: str) -> Iterator[Finding]:
    (content,), dimension = _data(draft, "heating_value"), draft["heating_value"].dimension
    if dimension == PLAIN and np.any(content != 1):
        efficiency, hint = efficiency * content, "where the fuel is carried as energy, `heating_value` is 1"
    yield _above(efficiency, most, hint)
    for text, richest in _RICHEST_FUEL.items():
        if (unit := parse_unit(text)).dimension == dimension:
            is_so = content > richest * unit.factor
            what = f"no fuel has a `heating_value` of {unit.show(_first(content, is_so))}"
            yield is_so, what, "is its unit right?"


_CONDENSING_HINT = (
    "condensing gains up to 11% on the lower heating value, and more only with hydrogen or wet fuel"
)


def _boiler(draft: Draft) -> Iterator[Finding]:
    return _burning(draft, sum(_data(draft, "efficiency")), _CONDENSING, _CONDENSING_HINT)


def _chp(draft: Draft) -> Iterator[Finding]:
    efficiency = sum(_data(draft, "power_efficiency", "heat_efficiency"))
    return _burning(draft, efficiency, _CONDENSING, _CONDENSING_HINT)


def _extraction_chp(draft: Draft) -> Iterator[Finding]:
    """It does best at no heat or at most heat, where power = least_power_to_heat · heat."""
    efficiency, loss, ratio = _data(draft, "power_efficiency", "power_loss", "least_power_to_heat")
    ratio = np.maximum(ratio, 0)
    best = efficiency * np.maximum(1, (1 + ratio) / np.maximum(ratio + loss, 0))
    hint = "that is at most heat: raise `power_loss` or `least_power_to_heat`, or lower `power_efficiency`"
    return _burning(draft, best, 1.0, hint)


def _region_chp(draft: Draft) -> Iterator[Finding]:
    """A ratio of linear functions is greatest in a corner."""
    no_load, per_power, per_heat = _data(draft, "no_load", "fuel_per_power", "fuel_per_heat")
    corners = (
        [*_data(draft, "most_power"), 0.0],
        [*_data(draft, "least_power"), 0.0],
        _data(draft, "power_at_most_heat", "most_heat"),
        _data(draft, "knee_power", "knee_heat"),
    )
    best: Numbers = np.float64(0)
    for power, heat in corners:
        best = np.fmax(best, (power + heat) / np.maximum(no_load + per_power * power + per_heat * heat, 0))
    hint = "that is in a corner of its region: raise `no_load`, `fuel_per_power` or `fuel_per_heat`"
    return _burning(draft, best, 1.0, hint)


def _fuel_cell(draft: Draft) -> Iterator[Finding]:
    return _burning(draft, sum(_data(draft, "efficiency")), 1.0, "lower its `efficiency`")


def _electrolyser(draft: Draft) -> Iterator[Finding]:
    (consumption,), dimension = _data(draft, "consumption"), draft["consumption"].dimension
    if dimension == PLAIN:
        yield _above(1 / consumption, 1.0, "`consumption` is power per hydrogen, as in `1 / 65%`")
    for text, content in _HYDROGEN.items():
        if (unit := parse_unit(text)).dimension == dimension:
            hint = f"hydrogen holds {content:g} {text}, so `consumption` must be at least that"
            yield _above(content * unit.factor / consumption, 1.0, hint)


def _heat_pump(draft: Draft) -> Iterator[Finding]:
    cop, source, supply = _data(draft, "cop", "source_temperature", "supply_temperature")
    carnot = supply / np.maximum(supply - source, 0)
    cop, carnot = np.broadcast_arrays(cop, carnot)
    is_so = cop > carnot * _ROUNDING
    what = f"its `cop` of {_first(cop, is_so):.4g} is above a Carnot machine's {_first(carnot, is_so):.4g}"
    yield is_so, what, "check `source_temperature` and `supply_temperature`"


_CHECKS: dict[str, Callable[[Draft], Iterator[Finding]]] = {
    "boiler": _boiler,
    "chp": _chp,
    "extraction_chp": _extraction_chp,
    "region_chp": _region_chp,
    "fuel_cell": _fuel_cell,
    "electrolyser": _electrolyser,
    "heat_pump": _heat_pump,
}
