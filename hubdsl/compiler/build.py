"""From a checked hub to its program."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from hubdsl.compiler.affine import Affine
from hubdsl.compiler.builder import Builder, Origin
from hubdsl.compiler.built_without_minimum import BuiltWithoutMinimum
from hubdsl.compiler.footprint import check_footprint
from hubdsl.compiler.formulations import (
    allowances,
    commitment,
    convex,
    curves,
    exclusion,
    groups,
    investment,
    like_units,
    moving,
    previous,
    products,
    ramping,
    risk,
    shifting,
    storage,
    variables,
)
from hubdsl.compiler.program import Block, Program
from hubdsl.coupling_matrix.linear_form import LinearForm, linear_form
from hubdsl.diagnostics import ModelError, error
from hubdsl.model.analysis.magnitudes import magnitudes
from hubdsl.model.analysis.monotonicity import built_without_minimum
from hubdsl.model.analysis.switching import switched
from hubdsl.model.atoms.atom import Atom
from hubdsl.model.atoms.built import Built
from hubdsl.model.atoms.curve import Curve
from hubdsl.model.atoms.cvar import Cvar
from hubdsl.model.atoms.delayed import Delayed
from hubdsl.model.atoms.group_peak import GroupPeak
from hubdsl.model.atoms.group_sum import GroupSum
from hubdsl.model.atoms.maximum import Maximum
from hubdsl.model.atoms.moving_peak import MovingPeak
from hubdsl.model.atoms.moving_sum import MovingSum
from hubdsl.model.atoms.peak import Peak
from hubdsl.model.atoms.previous import Previous
from hubdsl.model.atoms.product import ProductWithOn
from hubdsl.model.atoms.scenario_mean import ScenarioMean
from hubdsl.model.atoms.square import Square
from hubdsl.model.held_sizes import with_sizes_as_numbers
from hubdsl.model.hub import Hub
from hubdsl.model.linear import Extent, Linear
from hubdsl.model.parts import Component, Relation

# Each is shown every component, and emits what that has of its feature.
FORMULATIONS: tuple[Callable[[Builder, Component], None], ...] = (
    storage.emit,
    commitment.emit,
    ramping.emit,
    like_units.emit,
    shifting.emit,
    investment.emit,
)
# The formulation of each function that is not a plain sum; called when a row or a goal first needs the atom.
ATOMS: dict[type[Atom], Callable[[Builder, Any], Affine]] = {
    Maximum: convex.greatest,
    Peak: convex.greatest,
    GroupPeak: convex.greatest,
    GroupSum: groups.group_sum,
    MovingPeak: moving.moving_peak,
    MovingSum: moving.moving_sum,
    Previous: previous.previous,
    Delayed: previous.previous,
    Square: convex.square,
    Curve: curves.curve,
    Built: investment.built,
    Cvar: risk.cvar,
    ScenarioMean: risk.scenario_mean,
    ProductWithOn: products.product,
}
_HUGE = 1e19


@np.errstate(all="ignore")  # an overflow is refused at the end
def compile_hub(hub: Hub, *, literal: bool = False) -> Program:
    """With `literal` no port is eliminated and no relation becomes a bound, so each can be told apart."""
    given, hub = hub, hub if literal else with_sizes_as_numbers(hub)
    plain = switched(hub)
    form = linear_form(plain, eliminate=not literal)
    defined = {symbol: v.definition for symbol, v in hub.variables.items() if v.definition is not None}
    substitutions = {**defined, **form.eliminated}
    check_footprint(plain, substitutions)
    builder = Builder(plain, literal, substitutions, magnitudes(plain), _formulate, hub)
    _add_variables(builder)
    balances = {name: _add_balance(builder, form, name) for name in hub.carriers}
    _keep_eliminated_non_negative(builder, form)
    for relation in (*form.remaining, *hub.constraints):
        _add_relation(builder, relation)
    for component in plain.components.values():
        for emit in FORMULATIONS:
            emit(builder, component)
    for component in hub.components.values():
        commitment.close_open_flows(builder, component)
    for members in hub.exclusions:
        exclusion.emit(builder, members)
    allowances.emit_targets(builder)
    _add_curves_of_charges(builder)
    scaled = (goal.objective.overall * (goal.sign / goal.objective.unit.factor) for goal in hub.goals)
    lowered = [builder.lower(linear, Extent.ONCE) for linear in scaled]
    expressions = {symbol: builder.lower(Linear.of(symbol), symbol.extent) for symbol in hub.variables}
    goals = tuple(map(builder.assembler.vector, lowered))
    cost, offset = goals[0] if goals else (np.zeros(builder.assembler.columns), 0.0)
    problem = builder.assembler.problem(cost, offset, hub.horizon.hours)
    blocks = tuple(builder.column_blocks), tuple(builder.row_blocks)
    without_minimum = tuple(
        BuiltWithoutMinimum(atom.symbol, builder.known[atom.symbol], warning)
        for atom, warning in built_without_minimum(plain, builder.monotonicity)
        if atom.symbol in builder.known
    )
    program = Program(
        given, problem, *blocks, balances, goals, expressions, builder.magnitudes, without_minimum
    )
    _refuse_overflow(program)
    return program


def _formulate(builder: Builder, atom: Atom) -> Affine:
    return ATOMS[type(atom)](builder, atom)


def _add_variables(builder: Builder) -> None:
    for symbol, variable in builder.hub.variables.items():
        if symbol not in builder.substitutions:
            origin = Origin(
                symbol.name, variable.owner, variable.span, symbol.extent, variable.unit, per=variable.per
            )
            if variable.role == "var":
                builder.known[symbol] = variables.columns(builder, variable, origin)
            elif variable.units != 1:
                builder.known[symbol] = like_units.counts(builder, variable, origin)
            elif variable.is_binary:
                builder.known[symbol] = builder.binaries(origin)
            else:
                builder.known[symbol] = builder.columns(origin, builder.magnitudes[symbol])


def _add_balance(builder: Builder, form: LinearForm, name: str) -> Block:
    carrier = builder.hub.carriers[name]
    origin = Origin(f"balance.{name}", name, carrier.span, unit=carrier.unit)
    return builder.rows(origin, builder.lower(form.balance(name)), True, keep=True)


def _keep_eliminated_non_negative(builder: Builder, form: LinearForm) -> None:
    for symbol, definition in form.eliminated.items():
        if not definition.is_non_negative:
            variable = builder.hub.variables[symbol]
            origin = Origin(f"{symbol.name}.non_negative", variable.owner, variable.span, unit=variable.unit)
            builder.at_most_zero(origin, -builder.lower(definition))


def _add_relation(builder: Builder, relation: Relation) -> None:
    name = (
        f"{relation.owner}.line{relation.span.line}"
        if relation.owner in builder.hub.components
        else relation.owner
    )
    linear = relation.linear.substitute(builder.substitutions)
    extent = max(linear.extent, relation.linear.extent)
    per = relation.per if extent == Extent.STEP else None
    origin = Origin(name, relation.owner, relation.span, extent, relation.unit, is_stated=True, per=per)
    builder.rows(origin, builder.lower(linear, extent), relation.is_equation)


def _add_curves_of_charges(builder: Builder) -> None:
    """A curve keeps its argument between its ends, even where no goal depends on it."""
    for atom in builder.hub.used_atoms.values():
        if atom.domain_end is not None:
            builder.lower(Linear.of(atom.symbol))


def _refuse_overflow(program: Program) -> None:
    """Solvers call a program with a NaN optimal, and read huge numbers as infinite.

    That is right for an upper limit alone, also one on a binary. The checker saw each number, but not
    their products.
    """
    problem = program.problem
    wrong_rows = ~((problem.row_upper > -_HUGE) & (problem.row_lower < _HUGE))
    odd = np.flatnonzero(~(np.abs(problem.entry_value) < _HUGE))
    rows = np.searchsorted(problem.row_start, odd, side="right") - 1
    is_limit = (problem.entry_value[odd] < 0) & problem.integer[problem.entry_col[odd]]
    wrong_rows[rows[~(is_limit & np.isinf(problem.row_lower[rows]))]] = True
    wrong_columns = ~(problem.col_lower < _HUGE)
    spans = [
        block.span
        for blocks, wrong in ((program.row_blocks, wrong_rows), (program.column_blocks, wrong_columns))
        for block in (blocks if wrong.any() else ())
        if wrong[block.index[block.index >= 0]].any()
    ]
    for goal, (cost, offset) in zip(program.hub.goals, program.goals, strict=True):
        if not (np.isfinite(offset) and np.all(np.abs(cost) < _HUGE)):
            spans.append(goal.span)
    if spans:
        message = f"the numbers here overflow: one of them comes to {_HUGE:g} or more"
        raise ModelError(error(message, spans[0], "look for a wrong unit or exponent"))
