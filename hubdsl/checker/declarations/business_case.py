"""Figures, the title and labels, gathered with the variants and the terms of the appraisal."""

from __future__ import annotations

import functools
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from hubdsl.checker.context import Context
from hubdsl.checker.declarations.appraisal_block import terms_of
from hubdsl.checker.figures import result_expression
from hubdsl.checker.scope import Binding, Scope
from hubdsl.checker.site_data.location import location_of
from hubdsl.checker.values import Value, fail
from hubdsl.diagnostics import Label, did_you_mean, warning
from hubdsl.model.business_case import BusinessCase, ResultExpression
from hubdsl.syntax import tree


def business_case_of(
    context: Context, singles: Mapping[str, Any], declared: Sequence[tree.FigureDeclaration]
) -> BusinessCase:
    """Call it after all charges. `singles` holds the statements that a model has one of."""
    scope, figures = Scope(None), dict[str, ResultExpression]()

    def figure(path: tree.Path) -> Value | None:
        return context.value_of(scope.values[path.text], path.span) if path.text in scope.values else None

    def compute(node: tree.FigureDeclaration) -> Value:
        figures[node.name.text], stand_in = result_expression(context, node.value, node.unit, figure)
        return stand_in

    for node in declared:
        with context.recovering():
            if (other := context.root.values.get(node.name.text)) and other.span:
                also = Label(other.span, f"the {other.kind}")
                fail(f"`{node.name.text}` is declared twice", node.name.span, "rename one of them", also)
            context.declare(scope, "values", node.name, "figure", functools.partial(compute, node))
    for binding in scope.values.values():
        with context.recovering():
            context.value_of(binding)
    latitude = None
    with context.recovering():
        coordinates = location_of(context, context.root).coordinates
        latitude = coordinates.latitude if coordinates else None
    return BusinessCase(
        singles["title"].text.text if "title" in singles else "",
        _labels(context, singles["labels"]) if "labels" in singles else {},
        figures,
        context.variants,
        terms_of(context, singles.get("appraisal"), figure),
        tuple(context.annuities),
        {name: text for name, binding in context.root.values.items() if (text := one_number(binding))},
        latitude,
        context.hidden_params,
    )


def _labels(context: Context, block: tree.BlockStatement) -> dict[str, str]:
    bindings, labels = {binding.name: binding for binding in context.bindings}, dict[str, str]()
    known = {*bindings, *context.variants, *context.broken_words}
    for statement in block.body:
        with context.recovering():
            match statement:
                case tree.RelationStatement(
                    operands=(tree.Path() as target, tree.String() as label), operators=("=",)
                ):
                    if target.text in labels:
                        fail(f"`{target.text}` has a label already", target.span)
                    labels[target.text] = label.text
                    if target.text in bindings:
                        context.references.append((target.parts[-1].span, bindings[target.text]))
                    elif target.text not in known:
                        hint = did_you_mean(target.text, known)
                        context.say(warning(f"nothing is called `{target.text}`", target.span, hint))
                case tree.Broken():
                    pass
                case _:
                    fail('`labels` holds only lines of the form `name = "text"`', statement.span)
    return labels


def one_number(binding: Binding) -> str | None:
    value = binding.value
    if binding.kind not in ("parameter", "setting") or not isinstance(value, Value):
        return None
    if not value.is_data or value.length is not None:
        return None
    numbers = np.ravel(value.linear.constant)
    return value.shown_unit.show(numbers[0]) if np.all(numbers == numbers[0]) else None
