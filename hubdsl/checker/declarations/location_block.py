"""The `location` block."""

from __future__ import annotations

import attrs

from hubdsl.checker.context import Context
from hubdsl.checker.declarations.template_layers import assignment, declare_in
from hubdsl.checker.expressions import Evaluator
from hubdsl.checker.paths import text_of
from hubdsl.checker.scope import Scope
from hubdsl.checker.site_data.location import LABEL, SETTINGS, Coordinates, Location
from hubdsl.checker.site_data.public_holidays import jurisdiction_named
from hubdsl.checker.values import fail
from hubdsl.diagnostics import did_you_mean, listing
from hubdsl.model.units import DEGREE
from hubdsl.syntax import tree

_NEEDS = {"latitude": "longitude", "longitude": "latitude", "region": "country"}


def declare_location(context: Context, scopes: list[Scope], node: tree.BlockStatement) -> None:
    name = attrs.evolve(node.name, text=LABEL)
    declare_in(context, scopes, "labels", name, "location", lambda: _location(context, scopes[-1], node))


def _location(context: Context, scope: Scope, node: tree.BlockStatement) -> Location:
    given: dict[str, tree.Expr] = {}
    for statement in node.body:
        if isinstance(statement, tree.Broken):
            continue
        if not (sides := assignment(statement)):
            fail("`location` holds only settings of the form `name = value`", statement.span)
        name = sides[0]
        if name.text not in SETTINGS:
            hint = did_you_mean(name.text, SETTINGS) or f"it has {listing(SETTINGS)}"
            fail(f"`location` has no setting `{name.text}`", name.span, hint)
        if name.text in given:
            fail(f"`{name.text}` is set twice", name.span)
        given[name.text] = sides[1]
    for setting, other in _NEEDS.items():
        if setting in given and other not in given:
            fail(f"`{setting}` needs a `{other}` beside it", given[setting].span)

    def degrees(name: str, most: int) -> float:
        value = Evaluator(context, scope)(given[name]).expect(DEGREE, f"`{name}`")
        number = value.number(f"`{name}`")
        context.require(value, abs(number) <= most, f"`{name}` must lie between -{most}° and {most}°")
        return number

    def text(name: str) -> tree.String:
        hint = 'write `country = "DE"; region = "BY"`'
        return text_of(context, scope, given[name], f"`{name}` is a text in quotes", hint)

    region = text("region") if "region" in given else None
    if region and not region.text and not isinstance(given["region"], tree.String):
        region = None  # an empty cell
    return Location(
        Coordinates(degrees("latitude", 90), degrees("longitude", 180)) if "latitude" in given else None,
        jurisdiction_named(text("country"), region) if "country" in given else None,
    )
