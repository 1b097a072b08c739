"""From a syntax tree to a checked hub: declare, evaluate, assemble, check the whole."""

from __future__ import annotations

import functools

import attrs
import networkx as nx

from hubdsl.checker.accounts import close_accounts
from hubdsl.checker.checks import check_hub
from hubdsl.checker.checks.library import warn_of_energy_made
from hubdsl.checker.checks.unused import unused_declarations
from hubdsl.checker.context import Context
from hubdsl.checker.continuation import forgotten, with_decisions_held
from hubdsl.checker.declarations import plan, statements
from hubdsl.checker.declarations.business_case import business_case_of
from hubdsl.checker.declarations.components import finish_component
from hubdsl.checker.declarations.first_pass import Declared, TooManyComponents, declare_file
from hubdsl.checker.declarations.plural_overrides import spread_over_members
from hubdsl.checker.declarations.tables import rows_left_out
from hubdsl.checker.declarations.timeline import built_in_names, horizon_of
from hubdsl.checker.declarations.variants import check_variants, drop_hidden_params
from hubdsl.checker.expressions import Evaluator
from hubdsl.checker.functions import RANDOM, CallSite, decisions
from hubdsl.checker.given_state import unknown_names, unmoved_tables
from hubdsl.checker.scope import Binding, Scope
from hubdsl.checker.values import Value, fail
from hubdsl.diagnostics import Diagnostic, Label, ModelError, Span, did_you_mean, error, warning
from hubdsl.model.hub import Hub
from hubdsl.model.inputs import Inputs
from hubdsl.model.linear import Linear, Numbers
from hubdsl.model.members import merged_over_rows, plural_name
from hubdsl.model.parts import Component, Goal, Objective, Relation
from hubdsl.syntax import tree


@attrs.frozen(eq=False)
class Analysis:
    """All that the checker found, also in a model with errors. Editors work from `context`."""

    hub: Hub | None
    diagnostics: tuple[Diagnostic, ...]
    context: Context


def check(inputs: Inputs) -> Hub:
    analysis = analyse(inputs)
    if analysis.hub is None:
        raise ModelError(*analysis.diagnostics)
    return analysis.hub


def analyse(inputs: Inputs) -> Analysis:
    context, hub = _new_context(inputs), None
    with context.recovering():
        try:
            hub = _evaluate(_declare(context, reduces=True))
        except TooManyComponents as failure:
            inputs.limits.check(
                "components", inputs.limits.components + 1, "components", failure.args[0].span
            )
        except RecursionError:
            fail("the definitions of this model refer to each other too deeply", None)
    diagnostics = _in_order(context)
    if hub is None or _has_errors(context):
        return Analysis(None, diagnostics, context)
    return Analysis(attrs.evolve(hub, inputs=inputs, diagnostics=diagnostics), diagnostics, context)


def _has_errors(context: Context) -> bool:
    return any(diagnostic.severity == "error" for diagnostic in context.diagnostics)


def _in_order(context: Context) -> tuple[Diagnostic, ...]:
    """The diagnostics in source order, without repeats. A template's fault is told for its first use."""
    unique: dict[tuple[object, ...], Diagnostic] = {}
    for diagnostic in merged_over_rows(context.diagnostics, context.members):
        place = diagnostic.labels[:1] if diagnostic.severity != "note" else ()
        unique.setdefault((diagnostic.message, *place), diagnostic)

    def position(diagnostic: Diagnostic) -> tuple[bool, str, int]:
        span = diagnostic.labels[0].span if diagnostic.labels else None
        return diagnostic.severity == "error", span.source.name if span else "", span.start if span else -1

    return tuple(sorted(unique.values(), key=position))


def _new_context(inputs: Inputs) -> Context:
    built_in = Scope(None)
    context = Context(inputs, Scope(built_in))
    built_in.values = built_in_names(context)
    return context


def _declare(context: Context, *, reduces: bool) -> Declared:
    declared = declare_file(context)
    spread_over_members(context)
    drop_hidden_params(context)
    singles = declared.singles

    def horizon() -> object:
        if "time" in singles:
            return horizon_of(context, singles["time"])
        if "time" in context.broken_words:
            raise ModelError
        start = Span(context.inputs.file.source, 0, 0)
        fail("the model has no `time` statement", start, "begin with `time 24 steps of 1 h`")

    def place(name: str) -> Span | None:
        return singles[name].span if name in singles else None

    context.time = Binding("time", "horizon", place("time"), horizon)
    cases = functools.partial(plan.cases_of, context, declared.group_settings, singles.get("plan"))
    context.plan = Binding("the scenarios", "plan", place("plan"), cases)
    if "sample" in singles:
        draw_all = functools.partial(_draw_all, context.inputs) if reduces else None
        draws = functools.partial(plan.draws_of, context, singles["sample"], draw_all)
        context.sample = Binding("sample", "sample", place("sample"), draws)
    return declared


def _draw_all(inputs: Inputs) -> list[Numbers]:
    """Every random series with all its draws, from a run of its own, for the reduction to choose from."""
    context = _declare(_new_context(inputs), reduces=False).context
    for binding in context.bindings:
        overrides = tuple(override.value for override in context.overrides.get(binding.name, ()))
        calls = (node for node in tree.walk((binding.definition, *overrides)) if isinstance(node, tree.Call))
        if context.is_set(binding.name) or any(call.function.text in RANDOM for call in calls):
            with context.recovering():
                context.value_of(binding)
    if _has_errors(context):
        raise ModelError(*(d for d in context.diagnostics if d.severity == "error"))
    return [context.drawn[stream] for stream in sorted(context.drawn)]


def _evaluate(declared: Declared) -> Hub | None:
    context = declared.context
    plan.check_overridden_names(context)
    check_variants(context)
    _check_tables_given(context)
    for binding in (context.time, context.plan):
        with context.recovering():
            context.value_of(binding)  # type: ignore[arg-type]
    _check_size(context)
    for binding in _parameters_first(context):
        with context.recovering():
            context.value_of(binding)
    components: dict[str, Component] = {}
    for draft in declared.drafts:
        with context.recovering(draft.scope):
            components[draft.scope.path] = finish_component(draft)
    constraints, goals = _evaluate_statements(declared)
    objectives = _objectives(context, "effect"), _objectives(context, "objective")
    business_case = business_case_of(context, declared.singles, declared.figures)
    hub = Hub(
        context.horizon,
        context.cases,
        {b.name: b.value for b in context.bindings if b.kind == "carrier" and b.value},
        components,
        context.atoms,
        tuple(constraints),
        tuple(context.exclusions),
        tuple(context.charges),
        *objectives,
        tuple(goals),
        context.inputs,
        vars=tuple(variable for variable in context.variables.values() if variable.role == "var"),
        business_case=business_case,
        members=context.members,
    )
    hub = attrs.evolve(hub, targets=tuple(context.targets))
    with context.recovering():
        hub = with_decisions_held(context, hub)
    hub = close_accounts(context, attrs.evolve(hub, recalls=tuple(context.recalls)))
    is_whole, uses = (
        not _has_errors(context),
        {draft.scope.path: draft.scope.uses for draft in declared.drafts},
    )
    for owner, diagnostic in check_hub(hub, is_whole):
        context.diagnostics.append(
            attrs.evolve(diagnostic, labels=(*diagnostic.labels, *uses.get(owner, ())))
        )
    if is_whole:
        context.diagnostics += [*unknown_names(context), *unmoved_tables(context), *forgotten(hub)]
        context.diagnostics += unused_declarations(context, hub)
        context.diagnostics += rows_left_out(context)
        warn_of_energy_made(declared.drafts)
    return hub


def _check_tables_given(context: Context) -> None:
    tables = [binding.name for binding in context.bindings if binding.kind == "table"]
    tables += [plural_name(name, context.members) for name in tables]
    for name in context.inputs.data:
        if name not in tables and name not in context.broken_words:
            hint = did_you_mean(str(name), tables) or f'declare it: `data {name} = "{name}.csv"`'
            context.say(error(f"data is given for `{name}`, but the model has no such table", None, hint))


def _check_size(context: Context) -> None:
    if context.time and context.time.value and context.plan and context.plan.value:
        series = sum(binding.kind in ("variable", "var", "parameter") for binding in context.bindings)
        size = series * context.horizon.steps * context.cases.count
        what = "variables and parameters times steps times scenarios"
        context.inputs.limits.check("program_size", size, what, context.time.span)


def _parameters_first(context: Context) -> list[Binding]:
    """The names outside components in order of dependency, so that long chains need no deep stack."""
    order = nx.DiGraph()
    kinds = ("parameter", "var", "carrier", "effect", "table", "location", "objective")
    order.add_nodes_from(b for b in context.bindings if b.kind in kinds and b.scope and not b.scope.owner)
    for binding in list(order):
        if binding.definition and binding.scope and not isinstance(binding.definition, tree.List):
            names = (node.text for node in tree.walk(binding.definition) if isinstance(node, tree.Path))
            order.add_edges_from((binding, b) for name in names if (b := binding.scope.values.get(name)))
    return list(nx.dfs_postorder_nodes(order))


def _evaluate_statements(declared: Declared) -> tuple[list[Relation], list[Goal]]:
    context, constraints, goals = declared.context, list[Relation](), list[Goal]()
    for statement, scope in declared.statements:
        with context.recovering(scope):
            match statement:
                case tree.Constraint():
                    name = scope.qualify(statement.name.text)
                    constraints += statements.relations_of(context, scope, statement.relation, name)
                case tree.ChargeStatement():
                    statements.add_charge(context, scope, statement)
                case tree.Exclusive():
                    statements.add_exclusion(context, scope, statement)
                case tree.GoalStatement():
                    for value in Evaluator(context, scope).each(statement.targets):
                        goals.append(_goal(context, statement.sense, value, goals))
    if not any(isinstance(s, tree.GoalStatement) for s, _ in declared.statements) and not _has_errors(
        context
    ):
        context.say(warning("the model has no objective", None, "end it with a line such as `minimize cost`"))
    return constraints, goals


def _goal(context: Context, sense: str, value: Value, earlier: list[Goal]) -> Goal:
    name = " ".join(value.span.text.split())
    CallSite(context, context.root, value.span, sense).scalar(value)
    for goal in earlier:
        if goal.objective.name == name:
            fail(f"`{name}` is an objective twice", value.span, None, Label(goal.span, "first here"))
    is_named = name in context.root.values and value.unit is not None
    unit = value.unit if is_named else context.unit_of(value.linear, value.dimension, value.unit)
    return Goal(
        _objective(context, name, value.but(unit=unit)), 1.0 if sense == "minimize" else -1.0, value.span
    )


def _objective(context: Context, name: str, value: Value) -> Objective:
    if offset := value.shown_unit.offset:  # it is reported on its own scale, such as °C
        value = value.but(
            linear=value.linear - Linear({}, offset), unit=attrs.evolve(value.shown_unit, offset=0.0)
        )
    overall = decisions.expected(CallSite(context, context.root, value.span, "expected"), value)
    return Objective(name, value.shown_unit, value.linear, value.linear, overall.linear, value.span)


def _objectives(context: Context, kind: str) -> dict[str, Objective]:
    found = (binding for binding in context.root.values.values() if binding.kind == kind and binding.value)
    return {binding.name: _objective(context, binding.name, binding.value) for binding in found}
