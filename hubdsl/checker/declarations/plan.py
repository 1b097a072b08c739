"""Scenarios, Monte Carlo samples and investment periods: from their statements to the hub's cases."""

from __future__ import annotations

import itertools
from collections.abc import Callable

import numpy as np

from hubdsl.checker.context import Context, Draws, Override
from hubdsl.checker.declarations.scenario_reduction import reduce_draws
from hubdsl.checker.declarations.template_layers import Written, only_assignments, take_assignments
from hubdsl.checker.expressions import Evaluator
from hubdsl.checker.values import fail
from hubdsl.diagnostics import Label, did_you_mean, listing
from hubdsl.model.cases import Cases, Period
from hubdsl.model.linear import Numbers
from hubdsl.model.units import ONE
from hubdsl.syntax import tree

OWN_SETTINGS = {
    "scenario": {"probability": "How likely the scenario is. Without any, all are equally likely."},
    "period": {
        "from": "The year at whose start the period begins.",
        "to": "The year at whose start it ends.",
    },
    "sample": {
        "draws": "How many Monte Carlo scenarios to draw.",
        "keep": "Reduce the draws to this many, with weights.",
        "seed": "The same seed gives the same draws; 0 by default.",
    },
    "plan": {"discount": "The yearly rate at which later money is discounted; 0 by default."},
}
Settings = dict[str, Written]


def declare_group(context: Context, group: tree.Group) -> Settings:
    """Record what a scenario or period overrides, and return its own settings."""
    kind, own, seen = group.kind.text, Settings(), dict[str, tree.Path]()
    context.declare(context.root, "labels", group.name, kind, lambda: group)
    context.groups[kind].append(group)
    for statement in take_assignments(context, group.body, context.root, OWN_SETTINGS[kind], own):
        with context.recovering():
            match statement:
                case tree.RelationStatement(operands=(tree.Path() as target, value), operators=("=",)):
                    if (first := seen.setdefault(target.text, target)) is not target:
                        fail(
                            f"`{target.text}` is set twice",
                            target.span,
                            None,
                            Label(first.span, "first set here"),
                        )
                    context.overrides.setdefault(target.text, []).append(Override(group, target, value))
                case tree.Broken():
                    pass
                case _:
                    fail(f"a {kind} only gives parameters other values: `name = value`", statement.span)
    return own


def check_overridden_names(context: Context) -> None:
    for name, overrides in context.overrides.items():
        if name not in context.overridable and name not in context.broken_words:
            with context.recovering():
                known = [*context.overridable, *OWN_SETTINGS[overrides[0].group.kind.text]]
                fail(f"there is no parameter `{name}`", overrides[0].target.span, did_you_mean(name, known))
    for name in context.inputs.params:
        if (
            name not in context.overridable
            and name not in context.holdable
            and name not in context.broken_words
        ):
            with context.recovering():
                plain = sorted(known for known in context.overridable if "." not in known)[:12]
                hint = did_you_mean(str(name), context.overridable | context.holdable)
                hint = hint or (f"the model has {listing(plain)}" if plain else None)
                fail(f"cannot set `{name}`: there is no such parameter", None, hint)


def _number(context: Context, written: Written, holds: Callable[[float], bool], demand: str) -> float:
    what = f"`{written.name.text}`"
    value = Evaluator(context, context.root)(written.value).expect(ONE, what)
    number = value.number(what)
    context.require(value, holds(number), f"{what} must be {demand}")
    return number


def draws_of(
    context: Context, block: tree.BlockStatement, draw_all: Callable[[], list[Numbers]] | None
) -> Draws:
    """`draw_all` gives every random series in full; it is None in the run that does so."""
    own = only_assignments(context, block.body, context.root, OWN_SETTINGS["sample"], "`sample`")
    if "draws" not in own:
        fail("`sample` needs the number of `draws`", block.name.span, "write `sample { draws = 10 }`")

    def whole(name: str, least: int, most: float, default: int) -> int:
        demand = f"a whole number from {least}" + (f" to {most:.0f}" if most < 1e15 else "")
        if name not in own:
            return default
        return int(_number(context, own[name], lambda n: least <= n <= most and n % 1 == 0, demand))

    count = whole("draws", 1, 1e15, 1)
    keep, seed = whole("keep", 1, count, count), whole("seed", 0, 1e15, 0)
    context.inputs.limits.check("scenarios", count, "draws", own["draws"].value.span)
    context.inputs.limits.check(
        "program_size", count * context.horizon.steps, "draws times steps", block.name.span
    )
    if keep < count:
        work, what = keep * count**2 / 10, "a tenth of the comparisons that keeping these draws takes"
        context.inputs.limits.check("program_size", work, what, own["keep"].value.span)
    if keep < count and draw_all and (series := draw_all()):
        by_draw = [np.hstack(np.split(values, len(values) // count)) for values in series]
        return Draws(seed, count, *reduce_draws(by_draw, keep))
    keep = keep if draw_all else count
    return Draws(seed, count, np.arange(keep), np.full(keep, 1 / keep))


def cases_of(context: Context, own: dict[str, Settings], plan: tree.BlockStatement | None) -> Cases:
    """`own` holds the settings of each scenario and period, by its name."""
    named = _named_scenarios(context, own)
    drawn = {"": 1.0}
    if context.sample:
        draws = context.value_of(context.sample)
        drawn = {
            f"draw {number + 1}": float(weight)
            for number, weight in zip(draws.kept, draws.weights, strict=True)
        }
    periods = _periods(context, own)
    count = len(named) * len(drawn) * max(1, len(periods))
    context.inputs.limits.check("scenarios", count, "scenarios times periods")
    pairs = list(itertools.product(named, drawn))
    names = tuple(", ".join(filter(None, pair)) for pair in pairs)
    return Cases(names, tuple(named[a] * drawn[b] for a, b in pairs), periods, _discount(context, plan))


def _named_scenarios(context: Context, own: dict[str, Settings]) -> dict[str, float]:
    groups = context.groups["scenario"]
    unstated = [group for group in groups if "probability" not in own[group.name.text]]
    if len(unstated) == len(groups):
        return {group.name.text: 1 / len(groups) for group in groups} or {"": 1.0}
    if unstated:
        fail("this scenario has no `probability`, though others do", unstated[0].name.span)
    written = {group.name.text: own[group.name.text]["probability"] for group in groups}
    shares = {
        name: _number(context, setting, lambda share: 0 < share <= 1, "above 0% and at most 100%")
        for name, setting in written.items()
    }
    if abs((whole := sum(shares.values())) - 1) > 1e-6:
        first, *others = (Label(setting.value.span) for setting in written.values())
        message = f"the probabilities add up to {100 * whole:.6g}%, not to 100%"
        fail(message, first.span, "a fraction such as `1/3` is allowed", *others[:8])
    return {name: share / whole for name, share in shares.items()}


def _periods(context: Context, own: dict[str, Settings]) -> tuple[Period, ...]:
    found = []
    for group in context.groups["period"]:
        years = own[group.name.text]
        if len(years) < 2:
            fail("a period needs its years", group.name.span, "write `from = 2030; to = 2040`")
        start = _number(context, years["from"], lambda year: 0 <= year < 1e4, "a year")
        end = _number(context, years["to"], lambda year: start < year < 1e4, "a year after `from`")  # noqa: B023
        found.append((Period(group.name.text, start, end), group))
    found.sort(key=lambda pair: pair[0].start)
    for (before, earlier), (after, later) in itertools.pairwise(found):
        if before.end != after.start:
            message = f"this period begins in {after.start:g}, but the one before it ends in {before.end:g}"
            fail(message, later.name.span, None, Label(earlier.name.span, "the one before"))
    return tuple(period for period, _ in found)


def _discount(context: Context, plan: tree.BlockStatement | None) -> float:
    if plan is None:
        return 0.0
    if not context.groups["period"]:
        fail("`plan` needs periods", plan.name.span, "add `period first { from = 2030; to = 2040 }`")
    own = only_assignments(context, plan.body, context.root, OWN_SETTINGS["plan"], "`plan`")
    if "discount" not in own:
        return 0.0
    return _number(context, own["discount"], lambda rate: 0 <= rate < 1, "at least 0% and below 100%")
