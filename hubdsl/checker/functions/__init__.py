"""From a call in a model to its value: the table of the language's functions."""

from __future__ import annotations

import functools
import inspect
from collections.abc import Callable, Iterable

from hubdsl.checker.functions import (
    daily,
    decisions,
    irradiance,
    members,
    networks,
    numbers,
    over_time,
    profiles,
    randomness,
    runs,
    weather,
    windows,
)
from hubdsl.checker.functions.call import CallSite, Function, Unevaluated
from hubdsl.checker.values import Value, fail
from hubdsl.diagnostics import did_you_mean
from hubdsl.syntax import tree

__all__ = ["FUNCTIONS", "CallSite", "apply", "optional_arguments", "signature"]

FUNCTIONS = {
    **over_time.FUNCTIONS,
    "abs": Function(decisions.absolute),
    "min": Function(decisions.minimum, discards_infinity=True),
    "max": Function(decisions.maximum, discards_infinity=True),
    "curve": Function(decisions.curve),
    "built": Function(decisions.built),
    "new": Function(decisions.new),
    "expected": Function(decisions.expected),
    "cvar": Function(decisions.cvar),
    "annuity": Function(numbers.annuity),
    "clip": Function(numbers.clip, discards_infinity=True),
    "where": Function(numbers.where, discards_infinity=True),
    "interp": Function(numbers.interp),
    "sqrt": Function(numbers.sqrt),
    "exp": Function(numbers.exp),
    "ln": Function(numbers.ln),
    "sin": Function(numbers.sin),
    "cos": Function(numbers.cos),
    "floor": Function(numbers.floor),
    "not": Function(numbers.negate),
    "wind_power": Function(weather.wind_power),
    "wind_table": Function(weather.wind_table),
    "pv_power": Function(weather.pv_power),
    "normal": Function(randomness.normal),
    "uniform": Function(randomness.uniform),
    "weibull": Function(randomness.weibull),
    "beta": Function(randomness.beta),
    **daily.FUNCTIONS,
    **irradiance.FUNCTIONS,
    **members.FUNCTIONS,
    **networks.FUNCTIONS,
    **profiles.FUNCTIONS,
    **runs.FUNCTIONS,
    **windows.FUNCTIONS,
}
RANDOM = frozenset({"normal", "uniform", "weibull", "beta"})


@functools.cache
def _parameters(name: str) -> tuple[inspect.Parameter, ...]:
    return tuple(inspect.signature(FUNCTIONS[name].implementation).parameters.values())[1:]


def optional_arguments(name: str) -> list[str]:
    return [p.name for p in _parameters(name) if p.default is not p.empty]


def signature(name: str) -> str:
    """Such as `clip(x, low, high)`; optional arguments are in brackets."""
    shown = (
        "…" if p.kind is p.VAR_POSITIONAL else p.name if p.default is p.empty else f"[{p.name}]"
        for p in _parameters(name)
    )
    return f"{name}({', '.join(shown)})"


def apply(node: tree.Call, call: CallSite, evaluate: Callable[[Iterable[tree.Expr]], list[Value]]) -> Value:
    if call.name not in FUNCTIONS:
        hint = {"log": "did you mean `ln`?"}.get(call.name)
        if call.name in call.scope.visible("values"):
            hint = f"to multiply, write `{call.name} * (…)`"
        fail(
            f"unknown function `{call.name}`", node.function.span, hint or did_you_mean(call.name, FUNCTIONS)
        )
    function, names = FUNCTIONS[call.name], _checked_keywords(node)
    written = (*node.arguments, *(value for _, value in node.keywords))
    places = [p.name for p in _parameters(call.name)][: len(node.arguments)]
    named = {**dict(enumerate(places)), **dict(enumerate(names, len(node.arguments)))}
    kept = {place for place, name in named.items() if name in function.unevaluated}
    tolerated = call.context.tolerates_infinity
    call.context.tolerates_infinity = tolerated or function.discards_infinity
    try:
        values = iter(evaluate(each for place, each in enumerate(written) if place not in kept))
    finally:
        call.context.tolerates_infinity = tolerated
    given = [Unevaluated(x, evaluate) if place in kept else next(values) for place, x in enumerate(written)]
    keywords = dict(zip(names, given[len(node.arguments) :], strict=True))
    return function.implementation(call, *given[: len(node.arguments)], **keywords)


def _checked_keywords(node: tree.Call) -> list[str]:
    name, parameters = node.function.text, _parameters(node.function.text)
    usage, names = f"it is written `{signature(name)}`", []
    known = [p.name for p in parameters if p.kind is not p.VAR_POSITIONAL]
    for word, _ in node.keywords:
        if word.text not in known:
            fail(
                f"`{name}` has no argument `{word.text}`", word.span, did_you_mean(word.text, known) or usage
            )
        if word.text in names or word.text in known[: len(node.arguments)]:
            fail(f"the argument `{word.text}` is given twice", word.span, usage)
        names.append(word.text)
    try:
        inspect.Signature(parameters).bind(*node.arguments, **dict.fromkeys(names))
    except TypeError:
        needed = [p.name for p in parameters if p.name in known and p.default is p.empty]
        missing = [argument for argument in needed[len(node.arguments) :] if argument not in names]
        problem = f"lacks its argument `{missing[0]}`" if missing else "has too many arguments"
        fail(f"`{name}` {problem}", node.span, usage)
    return names
