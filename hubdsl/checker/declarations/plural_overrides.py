"""`homes.roof = …` in a scenario, period or variant, or from the caller, sets that of every member."""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Mapping
from typing import TypeVar

import attrs

from hubdsl.checker.context import Context, Override

_Given = TypeVar("_Given")


def spread_over_members(context: Context) -> None:
    """Gives each member its own override. One that names the member wins over one for all."""
    known = context.overridable | context.holdable
    named = itertools.chain(context.overrides, context.inputs.params, *context.variant_overrides.values())
    if not context.members or known.issuperset(named):
        return
    meanings = plural_meanings(context, known)
    context.inputs = attrs.evolve(
        context.inputs,
        params=_spread(context.inputs.params, meanings),
        given_with_state=frozenset(_spread(dict.fromkeys(context.inputs.given_with_state), meanings)),
    )
    for variant, overrides in context.variant_overrides.items():
        context.variant_overrides[variant] = _spread(overrides, meanings)
    by_group = defaultdict[str, dict[str, Override]](dict)
    for name, own in context.overrides.items():
        for override in own:
            by_group[override.group.name.text][name] = override
    context.overrides = {}
    for overrides in by_group.values():
        for name, override in _spread(overrides, meanings).items():
            context.overrides.setdefault(name, []).append(override)


def plural_meanings(context: Context, known: set[str]) -> dict[str, list[str]]:
    """Each name with one or more of its members left out, and the names that it stands for."""
    meanings = defaultdict(list)
    for name in sorted(known):
        inner = name.removeprefix("new(").removesuffix(")")
        parts = inner.split(".")
        is_member = (".".join(parts[:end]) in context.members for end in range(1, len(parts) + 1))
        choices = [(part, "") if flag else (part,) for part, flag in zip(parts, is_member, strict=True)]
        for kept in itertools.product(*choices):
            if (plural := name.replace(inner, ".".join(filter(None, kept)))) not in known:
                meanings[plural].append(name)
    return dict(meanings)


def _spread(given: Mapping[str, _Given], meanings: dict[str, list[str]]) -> dict[str, _Given]:
    widest_first = sorted(given, key=lambda name: str(name).count("."))
    return {member: given[name] for name in widest_first for member in meanings.get(name, (name,))}
