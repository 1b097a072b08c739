"""Expressions on the result. Their linear parts are checked like any other, and the rest is done as data."""

from __future__ import annotations

from collections import ChainMap
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import suppress

import attrs
import numpy as np

from hubdsl.checker.context import Context
from hubdsl.checker.expressions import Evaluator
from hubdsl.checker.functions import FUNCTIONS
from hubdsl.checker.functions.members import scopes_of_terms
from hubdsl.checker.scope import Binding, Scope
from hubdsl.checker.values import Value, check_reading, fail
from hubdsl.diagnostics import ModelError
from hubdsl.model.business_case import ResultExpression
from hubdsl.model.linear import Linear, Numbers
from hubdsl.model.schedule import Schedule
from hubdsl.model.units import ONE, PLAIN
from hubdsl.syntax import tree

_STAND_IN = 0.5  # for a decision while units are checked; it is a valid share, rate and divisor
_NOISE = 1e-9  # a solver's zero: in a variable's unit, and as a share of terms that cancel


@attrs.frozen
class _OnData(Evaluator):
    """Evaluates an expression whose linear parts have become data."""

    known: Mapping[tree.Expr, Value] = attrs.field(factory=dict)
    zeros: list[str] = attrs.field(factory=list)  # the divisors that were zero

    def __call__(self, node: tree.Expr) -> Value:
        if (value := self.known.get(node)) is not None:
            return attrs.evolve(value, span=node.span)
        return super().__call__(node)

    def _check_finite(self, value: Value) -> None:
        """Only the end result has to be finite."""

    def _product(self, node: tree.Product) -> Value:
        product = super()._product(node)
        if not np.all(np.isfinite(product.linear.constant)):
            for operator, operand in zip(node.operators, node.operands[1:], strict=True):
                if operator == "/" and np.any(is_zero := self(operand).linear.constant == 0):
                    text = " ".join(operand.span.text.split())
                    self.zeros.append(f"it divides by `{text}`, which is zero{self.context.where(is_zero)}")
        return product


def result_expression(
    context: Context, node: tree.Expr, unit: tree.Word | None, figure: Callable[[tree.Path], Value | None]
) -> tuple[ResultExpression, Value]:
    """With a stand-in for its value. `figure` gives the stand-in of a name that is another figure."""
    paths = (path for path in tree.walk(node) if isinstance(path, tree.Path))
    figures: dict[tree.Expr, Value] = {path: value for path in paths if (value := figure(path))}
    parts: dict[tree.Expr, Value] = {}
    node = _with_sums_spelt_out(context, context.root, node, figures, parts)
    parts |= dict(_linear_parts(context, context.root, node, ChainMap(figures, parts)))
    stand_ins = {part: _as_data(value, np.float64(_STAND_IN)) for part, value in parts.items()}
    value = _OnData(context, context.root, known=stand_ins | figures)(node)
    if value.length is not None:
        fail("this needs to be one number for the horizon", node.span, "use `total`, `mean` or `peak`")
    check_reading(value)
    if unit:
        shown = context.unit(unit, context.root)
        value = value.expect(shown, "this figure")
    elif node in parts and not parts[node].is_data:
        shown = context.unit_of(parts[node].linear, value.dimension, value.unit)
    else:
        shown = ONE if value.dimension == PLAIN else value.shown_unit
    if shown.offset and value.celsius == 0:
        fail(f"a difference of temperatures cannot be shown in {shown.text}", node.span, "write `in K`")
    return ResultExpression(node, parts, shown), value.but(unit=shown)


def _with_sums_spelt_out(
    context: Context,
    scope: Scope,
    node: tree.Expr,
    figures: dict[tree.Expr, Value],
    parts: dict[tree.Expr, Value],
) -> tree.Expr:
    """A `sum` that is not linear becomes its terms. Their linear parts get names of their own in `parts`."""
    if not (isinstance(node, tree.Call) and node.function.text == "sum" and len(node.arguments) == 1):
        return _with_operands(node, lambda each: _with_sums_spelt_out(context, scope, each, figures, parts))
    with suppress(ModelError):
        Evaluator(context, scope)(node)
        return node
    terms = []
    for inner in scopes_of_terms(context, scope, node.arguments[0]):
        term, names = _with_sums_spelt_out(context, inner, node.arguments[0], figures, parts), {}
        for part, value in _linear_parts(context, inner, term, ChainMap(figures, parts)):
            names[part] = tree.Path(part.span, (tree.Word(part.span, f"#{len(parts)}"),))
            parts[names[part]] = value
        terms.append(_renamed(term, names))
    return tree.Sum(node.span, tuple(terms), ("+",) * (len(terms) - 1)) if terms else node


def _renamed(node: tree.Expr, names: Mapping[tree.Expr, tree.Expr]) -> tree.Expr:
    return names.get(node) or _with_operands(node, lambda operand: _renamed(operand, names))


def _with_operands(node: tree.Expr, change: Callable[[tree.Expr], tree.Expr]) -> tree.Expr:
    match node:
        case tree.Chain():
            return attrs.evolve(node, operands=tuple(map(change, node.operands)))
        case tree.Call():
            keywords = tuple((name, change(value)) for name, value in node.keywords)
            return attrs.evolve(node, arguments=tuple(map(change, node.arguments)), keywords=keywords)
        case tree.Negation():
            return attrs.evolve(node, operand=change(node.operand))
        case tree.Power():
            return attrs.evolve(node, base=change(node.base), exponent=change(node.exponent))
        case tree.List():
            return attrs.evolve(node, items=tuple(map(change, node.items)))
    return node


def _linear_parts(
    context: Context, scope: Scope, node: tree.Expr, figures: Collection[tree.Expr]
) -> Iterator[tuple[tree.Expr, Value]]:
    if node in figures:
        return
    operands = _operands(node)
    if not any(isinstance(inner, tree.Path) and inner in figures for inner in tree.walk(operands)):
        try:
            yield node, Evaluator(context, scope)(node)
            return
        except ModelError:  # if it is wrong also as data, that will be told
            if not operands:
                raise
            if isinstance(node, tree.Call) and not _works_on_data_alone(node):
                raise
    for operand in operands:
        yield from _linear_parts(context, scope, operand, figures)


def _works_on_data_alone(call: tree.Call) -> bool:
    name = call.function.text
    return name in FUNCTIONS and not FUNCTIONS[name].unevaluated and name not in ("built", "new")


def _operands(node: tree.Expr) -> tuple[tree.Expr, ...]:
    match node:
        case tree.Chain():
            return node.operands
        case tree.Call():
            return *node.arguments, *(value for _, value in node.keywords)
        case tree.Negation():
            return (node.operand,)
        case tree.Power():
            return node.base, node.exponent
        case tree.List():
            return node.items
    return ()


def _as_data(value: Value, numbers: Numbers) -> Value:
    if value.is_data:
        return value
    if value.length is not None:
        numbers = np.broadcast_to(numbers, (len(np.atleast_2d(numbers)), value.length))
    return value.but(linear=Linear({}, numbers))


def figures_of(schedule: Schedule) -> tuple[dict[str, Numbers], dict[str, str]]:
    """Each figure by case, in its unit, and why some are not finite."""
    if not schedule.hub.business_case.figures:
        return {}, {}
    values = FigureValues(schedule)
    return values.by_case, values.reasons


class FigureValues:
    """The figures of a schedule, and any other expression on it."""

    def __init__(self, schedule: Schedule) -> None:
        hub = schedule.hub
        self._schedule = Schedule(
            hub,
            {
                symbol: np.where(
                    np.abs(schedule[symbol]) < _NOISE * variable.unit.factor, 0.0, schedule[symbol]
                )
                for symbol, variable in hub.variables.items()
            },
        )
        self._context = Context(hub.inputs, Scope(None))
        self._context.time = Binding("time", "horizon", None, lambda: None, value=hub.horizon)
        self._context.plan = Binding("the scenarios", "plan", None, lambda: None, value=hub.cases)
        self._figures: dict[str, Value] = {}
        self.by_case: dict[str, Numbers] = {}  # in each figure's unit; not finite where it does not exist
        self.reasons: dict[str, str] = {}
        for name, figure in hub.business_case.figures.items():
            self._figures[name], reason = self._evaluated(figure)
            self.by_case[name] = (self._cases(self._figures[name]) - figure.unit.offset) / figure.unit.factor
            if reason:
                self.reasons[name] = reason

    def mean_of(self, expression: ResultExpression) -> float:
        """In base units."""
        value, reason = self._evaluated(expression)
        if reason:
            fail(f"this has no value: {reason}", expression.node.span)
        return float(self._cases(value) @ self._schedule.cases.share[:, 0])

    def _cases(self, value: Value) -> Numbers:
        return self._schedule.by_case(value.linear)

    def _evaluated(self, expression: ResultExpression) -> tuple[Value, str | None]:
        node, parts = expression.node, expression.linear_parts
        paths = (path for path in tree.walk(node) if isinstance(path, tree.Path))
        used = {path: self._figures[path.text] for path in paths if path.text in self._figures}
        known = {part: _as_data(value, self._numbers(value.linear)) for part, value in parts.items()}
        evaluate = _OnData(self._context, self._context.root, known=known | used)
        try:
            value = evaluate(node).expect(expression.unit, "this figure")
        except ModelError as failure:
            return Value.of(np.float64(np.nan), node.span, expression.unit), failure.diagnostics[0].message
        is_finite = np.isfinite(value.linear.constant)
        if np.all(is_finite):
            return value, None
        lacking = [f"`{path.text}` has no value" for path in used if path.text in self.reasons]
        reasons = [*lacking, *evaluate.zeros, f"it is not a finite number{self._context.where(~is_finite)}"]
        return value.but(linear=Linear({}, np.where(is_finite, value.linear.constant, np.nan))), reasons[0]

    def _numbers(self, linear: Linear) -> Numbers:
        numbers = self._schedule(linear)
        scale = sum(np.abs(factor * self._schedule[symbol]) for symbol, factor in linear.terms.items())
        return np.where(np.abs(numbers) <= _NOISE * scale, 0.0, numbers)
