"""The state of one run of the checker."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from hubdsl.checker.scope import Binding, Scope
from hubdsl.checker.trade_units import lint_unit
from hubdsl.checker.values import Value, fail, wrong_length
from hubdsl.data.calendar.horizon import Horizon
from hubdsl.data.cells.table import Table
from hubdsl.diagnostics import Diagnostic, Label, ModelError, Span, did_you_mean, warning
from hubdsl.model.atoms.atom import Atom
from hubdsl.model.business_case import Annuity, DeclaredVariant
from hubdsl.model.cases import Cases
from hubdsl.model.inputs import Inputs, is_from_library
from hubdsl.model.linear import Extent, Linear, Numbers, Symbol
from hubdsl.model.members import RowLabel
from hubdsl.model.parts import Charge, Exclusion, Relation, Size, Variable
from hubdsl.model.state import Recall
from hubdsl.model.units import COMMON, Dimension, Unit, UnknownUnit, parse_unit, unit_for
from hubdsl.syntax import tree

_MOST_STACKED = 16  # definitions inside each other; each takes a dozen or more of Python's 1000 frames


class _Postponed(Exception):
    """Unwinds Python's stack. What was being evaluated stays listed, to be taken up again."""


@attrs.frozen(eq=False)
class Draws:
    """The Monte Carlo draws that a model keeps, out of `count`."""

    seed: int
    count: int
    kept: Any  # their numbers
    weights: Any


@attrs.frozen(eq=False)
class Override:
    """What a scenario, period or variant says of a parameter."""

    group: tree.Group
    target: tree.Path
    value: tree.Expr

    @property
    def builds_on_earlier(self) -> bool:
        """As `price = 2 * price` does."""
        name = self.target.parts[-1].text
        return any(isinstance(node, tree.Path) and node.text == name for node in tree.walk(self.value))


@attrs.define(eq=False)
class Context:
    inputs: Inputs
    root: Scope
    currency: str | None = "EUR"
    cost_currency: str | None = "EUR"  # that of the effect `cost`, which the library's `ct` follows
    folders: dict[str, Path] = attrs.field(factory=dict)  # that each file's own file names start from
    time: Binding | None = None
    plan: Binding | None = None  # computes the Cases
    sample: Binding | None = None  # computes the Draws
    groups: dict[str, list[tree.Group]] = attrs.field(factory=lambda: {"period": [], "scenario": []})
    overrides: dict[str, list[Override]] = attrs.field(factory=dict)  # by qualified name
    overridable: set[str] = attrs.field(factory=set)
    holdable: set[str] = attrs.field(factory=set)  # `pv.rating` and `new(pv.rating)`, for each size
    held: dict[str, Value] = attrs.field(factory=dict)
    variants: dict[str, DeclaredVariant] = attrs.field(factory=dict)
    variant_overrides: dict[str, dict[str, Override]] = attrs.field(factory=dict)  # by variant and name
    hidden_params: tuple[str, ...] = ()
    annuities: dict[Annuity, None] = attrs.field(factory=dict)  # an ordered set
    diagnostics: list[Diagnostic] = attrs.field(factory=list)
    broken_words: set[str] = attrs.field(factory=set)
    references: list[tuple[Span, Binding]] = attrs.field(factory=list)  # for editors
    bodies: list[tuple[Span, Scope, str]] = attrs.field(factory=list)  # for editors; each with its kind
    bindings: list[Binding] = attrs.field(factory=list)
    evaluating: list[Binding] = attrs.field(factory=list)
    variables: dict[Symbol, Variable] = attrs.field(factory=dict)
    sizes: dict[Symbol, Binding] = attrs.field(factory=dict)  # each computes a Size
    atoms: dict[Symbol, Atom] = attrs.field(factory=dict)
    charges: list[Charge] = attrs.field(factory=list)
    exclusions: list[Exclusion] = attrs.field(factory=list)
    drawn: dict[str, Numbers] = attrs.field(factory=dict)  # by stream
    members: dict[str, RowLabel] = attrs.field(factory=dict)  # those that `for` makes, by qualified name
    member_tables: dict[object, Table] = attrs.field(factory=dict)  # read once for all who select from them
    sums: dict[object, Value] = attrs.field(factory=dict)  # of whole columns
    recalls: list[Recall] = attrs.field(factory=list)
    recalled_texts: dict[str, list[tuple[Scope, Span]]] = attrs.field(factory=dict)
    state_names: set[str] = attrs.field(factory=set)  # the entries that a state may have
    targets: list[Relation] = attrs.field(factory=list)
    missed: set[Span] = attrs.field(factory=set)  # a hint searches all names, so only the first row gets one
    tolerates_infinity: bool = False  # inside `where` and `clip`, which may discard it
    _stacked: int = 0  # how many of `evaluating` are on Python's stack

    @contextmanager
    def recovering(self, scope: Scope | None = None) -> Iterator[None]:
        """Record an error and go on. One with no diagnostics follows from an earlier one."""
        try:
            yield
        except ModelError as failure:
            for diagnostic in failure.diagnostics:
                self.say(diagnostic, scope)

    def say(self, diagnostic: Diagnostic, scope: Scope | None = None) -> None:
        uses = scope.uses if scope else ()
        self.diagnostics.append(attrs.evolve(diagnostic, labels=(*diagnostic.labels, *uses)))

    def declare(
        self, scope: Scope, table: str, name: tree.Word, kind: str, compute: Callable[[], Any], /, **more: Any
    ) -> Binding:
        binding = Binding(scope.qualify(name.text), kind, name.span, compute, **{"scope": scope, **more})
        self.bindings.append(scope.declare(table, name.text, binding))
        self.references.append((name.span, binding))
        return binding

    def value_of(self, binding: Binding, span: Span | None = None) -> Any:
        if span:
            binding.is_used = True
            self.references.append((span, binding))
        if binding.value is None and not binding.has_failed:
            if binding in self.evaluating:
                self._cycle(self.evaluating[self.evaluating.index(binding) :])
            if self._stacked >= _MOST_STACKED:
                self.evaluating.append(binding)
                raise _Postponed
            (self._compute if self._stacked else self._compute_with_postponed)(binding)
        if binding.has_failed:
            raise ModelError
        return binding.value

    def _compute(self, binding: Binding) -> None:
        self.evaluating.append(binding)
        tolerated, self.tolerates_infinity = self.tolerates_infinity, False
        self._stacked += 1
        try:
            with self.recovering(binding.scope):
                try:
                    binding.value = binding.compute()
                except RecursionError:
                    fail(f"the definition of `{binding.name}` is nested too deeply", binding.span)
        finally:
            self._stacked -= 1
            self.tolerates_infinity = tolerated
        while self.evaluating.pop() is not binding:
            pass
        binding.has_failed = binding.value is None

    def _compute_with_postponed(self, binding: Binding) -> None:
        """A long chain of definitions is broken off, and begun again from its far end."""
        self.evaluating.append(binding)
        while self.evaluating:
            binding = self.evaluating.pop()
            for number in itertools.count():  # a second try draws the same numbers
                if self.drawn.pop(f"{binding.name}#{number}", None) is None:
                    break
            with suppress(_Postponed):
                self._compute(binding)

    @staticmethod
    def _cycle(members: list[Binding]) -> None:
        names = [binding.name for binding in members]
        route = " → ".join([*names[:_MOST_STACKED], *["…"] * (len(names) > _MOST_STACKED), names[0]])
        others = [Label(binding.span, "part of the cycle") for binding in members[1:6] if binding.span]
        message = f"`{members[0].name}` is defined in terms of itself, in a cycle: {route}"
        fail(message, members[0].span, None, *others)

    @property
    def horizon(self) -> Horizon:
        assert self.time
        return self.value_of(self.time)

    @property
    def known_steps(self) -> int | None:
        return self.time.value.steps if self.time and self.time.value else None

    @property
    def cases(self) -> Cases:
        assert self.plan
        return self.value_of(self.plan)

    def in_variant(self, name: str) -> Override | None:
        """What the variant in force says of a parameter, setting or size."""
        return self.variant_overrides.get(self.inputs.variant or "", {}).get(name)

    def is_set(self, name: str) -> bool:
        """By the caller, or by the variant in force."""
        return name in self.inputs.params or self.in_variant(name) is not None

    def fitted(self, value: Value) -> Value:
        """One number, or one for each step."""
        if value.length is not None and value.length != self.horizon.steps:
            wrong_length(value, self.horizon.steps)
        if value.origin and self.horizon.lead and value.origin.span.source is self.inputs.file.source:
            self._warn_if_list(value.origin.span)
        return value

    def _warn_if_list(self, span: Span) -> None:
        if span.text.startswith("["):
            hint = "work it out from `hour`, read it from a file with stamps, or set it in each cycle"
            self.say(
                warning("the horizon has moved, but this list still begins at its first step", span, hint)
            )

    def is_event(self, symbol: Symbol) -> bool:
        return symbol in self.variables and self.variables[symbol].role == "event"

    def size(self, symbol: Symbol) -> Size:
        return self.value_of(self.sizes[symbol])

    def unit(self, word: tree.Word, scope: Scope, number: str | None = None) -> Unit:
        for lint in lint_unit(word.text, word.span):
            self.say(lint, scope)
        try:
            return parse_unit(word.text, self.cost_currency if is_from_library(word.span) else self.currency)
        except UnknownUnit as unknown:
            hint = unknown.hint or did_you_mean(unknown.part, COMMON)
            is_name = not unknown.hint and unknown.part in scope.visible("values") | scope.visible("members")
            if is_name and word.text.startswith(unknown.part) and number:
                hint = f"to multiply, write `{number} * {word.text}`"
            elif is_name and "/" in word.text:
                hint = f"to divide by `{unknown.part}`, put spaces round the `/`"
            fail(f"`{unknown.part}` is not a unit that hubdsl knows", word.span, hint)

    def unit_of(self, linear: Linear, dimension: Dimension, written: Unit | None = None) -> Unit:
        """The unit to report an expression in: one that goes with those of its decisions."""
        units = [(self.variables.get(symbol) or self.atoms[symbol]).unit for symbol in sorted(linear.terms)]
        return unit_for(dimension, [*units, *filter(None, [written])])

    def atom(
        self,
        function: type[Atom],
        arguments: Iterable[Linear],
        extent: Extent,
        unit: Unit,
        scope: Scope,
        span: Span,
        **more: Any,
    ) -> Linear:
        symbol = Symbol(scope.qualify(f"{function.kind}#{len(self.atoms)}"), extent)
        self.atoms[symbol] = function(symbol, tuple(arguments), unit, scope.owner, span, **more)
        return Linear.of(symbol)

    def where(self, is_wrong: Numbers) -> str:
        """` in step 3` for the first place where a condition holds; nothing if it does not vary."""
        if np.ndim(is_wrong) < 2:
            return ""
        case, step = np.argwhere(is_wrong)[0]
        cases, steps = np.shape(is_wrong)
        parts = []
        if steps > 1:
            parts.append(self.horizon.label(int(step)) if steps == self.known_steps else f"entry {step + 1}")
        if cases > 1 and self.plan and self.plan.value:
            parts.append(self.cases.label(int(case)))
        return " in " + ", ".join(parts) if parts else ""

    def require(self, value: Value, holds: Numbers, demand: str, hint: str | None = None) -> None:
        """Fail with the first of the value's numbers for which `holds` is false."""
        if not np.all(holds):
            wrong = ~np.asarray(holds)
            number = float(np.broadcast_to(value.linear.constant, wrong.shape)[wrong].flat[0])
            fail(f"{demand}, but it is {value.shown_unit.show(number)}{self.where(wrong)}", value.span, hint)
