"""The custom math that Calliope needs for a hub: only the pieces that this hub uses."""

from typing import Any

import numpy as np

from benchmarks.peers.models.parts import Commitment, Converter, Hub, Store

EACH_STEP = ["nodes", "timesteps"]


def _at(step: int, comparison: str = "==") -> str:
    return f"timesteps{comparison}get_val_at_index(timesteps={step})"


def _equations(*cases: str | tuple[str, str]) -> list[dict[str, str]]:
    """A case is an expression, or a condition and an expression."""
    return [
        {"expression": case} if isinstance(case, str) else {"where": case[0], "expression": case[1]}
        for case in cases
    ]


class Math:
    def __init__(self) -> None:
        self.sections: dict[str, dict[str, Any]] = {}
        self.extra_costs: list[str] = []

    def add(self, section: str, name: str, **definition: Any) -> None:
        self.sections.setdefault(section, {})[name] = definition

    def switch(self, name: str, tech: str) -> str:
        name, bounds = f"{tech}_{name}", {"min": 0, "max": 1}
        self.add("variables", name, foreach=EACH_STEP, domain="integer", bounds=bounds, default=0)
        return name

    def rule(self, name: str, tech: str, *cases: str | tuple[str, str]) -> None:
        self.add("constraints", f"{tech}_{name}", foreach=EACH_STEP, equations=_equations(*cases))


def _flow(side: str, tech: str, carrier: str) -> str:
    return f"flow_{side}[techs={tech}, carriers={carrier}]"


def _minimum_time(event: str, steps: int, limit: str) -> list[tuple[str, str]]:
    """The events of the last `steps` steps add up to at most `limit`; `roll` must not wrap round."""
    terms = [event, *(f"roll({event}, timesteps={lag})" for lag in range(1, steps))]
    return [
        (_at(step, ">=" if step == steps - 1 else "=="), f"{' + '.join(terms[: step + 1])} <= {limit}")
        for step in range(steps)
    ]


def _commit(math: Math, name: str, part: Converter, rule: Commitment) -> None:
    on, start, stop = math.switch("on", name), math.switch("start", name), math.switch("stop", name)
    intake = _flow("in", name, part.carrier)
    math.rule("most", name, f"{intake} <= {part.capacity} * {on}")
    math.rule("least", name, f"{intake} >= {part.capacity} * {rule.min_share} * {on}")
    change = f"{start} - {stop} == {on}"
    math.rule("change", name, (_at(0), change), (_at(1, ">="), f"{change} - roll({on}, timesteps=1)"))
    math.rule("min_up", name, *_minimum_time(start, rule.min_up, on))
    math.rule("min_down", name, *_minimum_time(stop, rule.min_down, f"1 - {on}"))
    math.extra_costs.append(f"{rule.start_cost} * sum({start}, over=[nodes, timesteps])")


def _joint_outputs(math: Math, converters: dict[str, Converter]) -> None:
    """Calliope's balance lets a converter trade one output for another, which a CHP unit cannot."""
    for name, part in converters.items():
        for carrier, gain in part.gains.items():
            math.rule(
                carrier, name, f"{_flow('out', name, carrier)} == {gain} * {_flow('in', name, part.carrier)}"
            )
    others = f"base_tech==conversion AND NOT [{', '.join(converters)}] in techs"
    math.add("constraints", "balance_conversion", where=others)


def _limit_store(math: Math, name: str, part: Store) -> None:
    charge, discharge = _flow("in", name, part.carrier), _flow("out", name, part.carrier)
    if part.exclusive:
        charging = math.switch("charging", name)
        math.rule("in", name, f"{charge} <= {part.most_in} * {charging}")
        math.rule("out", name, f"{discharge} <= {part.most_out} * (1 - {charging})")
    elif part.charge_rate != part.discharge_rate:
        math.rule("in", name, f"{charge} <= {part.most_in}")


def _balance_days(math: Math, up: str, down: str, carrier: str) -> None:
    moved = (
        f"group_datetime({_flow('in', up, carrier)}, timesteps, date)"
        f" == group_datetime({_flow('out', down, carrier)}, timesteps, date)"
        f" + daily_surplus[techs={up}]"
    )
    math.add("parameters", "daily_surplus", default=0)
    math.add("dimensions", "date", dtype="date", iterator="day")
    math.add("constraints", f"{up}_daily", foreach=["nodes", "date"], equations=_equations(moved))


def _cap_emissions(math: Math, hub: Hub) -> None:
    math.add("parameters", "co2_factor", default=0)
    emitted = " + ".join(
        f"sum({_flow('out', name, part.carrier)} * co2_factor[techs={name}], over=[nodes, timesteps])"
        for name, part in hub.sources.items()
        if np.any(part.co2)
    )
    math.add("constraints", "co2_cap", equations=_equations(f"{emitted} <= {hub.co2_cap}"))


def custom_math(hub: Hub) -> dict[str, Any]:
    math = Math()
    if joint := {name: part for name, part in hub.converters.items() if len(part.gains) > 1}:
        _joint_outputs(math, joint)
    for name, converter in hub.converters.items():
        if converter.commitment:
            _commit(math, name, converter, converter.commitment)
    for name, store in hub.stores.items():
        _limit_store(math, name, store)
    for up, down in hub.shifts:
        _balance_days(math, up, down, hub.sinks[up].carrier)
    if hub.co2_cap is not None:
        _cap_emissions(math, hub)
    total = " + ".join(["sum(cost, over=[nodes, techs, costs])", *math.extra_costs])
    math.add("objectives", "min_cost_optimisation", equations=_equations(total))
    return math.sections
