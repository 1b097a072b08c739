"""What a model says for its readers and its appraisal. None of it bears on the program."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

import attrs

from hubdsl.diagnostics import Span
from hubdsl.model.units import Unit
from hubdsl.syntax import tree


@attrs.frozen(eq=False)
class ResultExpression:
    """An expression that is worked out after the solve, and so need not be linear."""

    node: tree.Expr
    linear_parts: Mapping[tree.Expr, Any]  # the checker's values of its largest linear parts
    unit: Unit


@attrs.frozen(eq=False)
class DeclaredVariant:
    span: Span
    title: str
    overrides: Mapping[str, str]  # as written


class Annuity(NamedTuple):
    """The arguments of an `annuity`: one of each, or one a case. They are empty if they vary by step."""

    interest: tuple[float, ...]
    years: tuple[float, ...]


@attrs.frozen(eq=False)
class Provision:
    """A setting of `appraisal` for the charges of one name, of one component or site, or for all."""

    value: float | ResultExpression  # a share, a yearly rate, or an amount of money
    span: Span
    charge: str = ""
    owner: str = ""


@attrs.frozen(eq=False)
class AppraisalTerms:
    years: int | None = None
    discount: float | None = None
    tax: float = 0.0
    depreciation: float | None = None  # years; each investment's lifetime by default
    residual: bool = False
    escalation: tuple[Provision, ...] = ()
    plant_escalation: tuple[Provision, ...] = ()
    grant: tuple[Provision, ...] = ()
    written: Mapping[str, str] = attrs.field(factory=dict)  # for readers


@attrs.frozen(eq=False)
class BusinessCase:
    title: str = ""
    labels: Mapping[str, str] = attrs.field(factory=dict)
    figures: Mapping[str, ResultExpression] = attrs.field(factory=dict)  # each after those that it uses
    variants: Mapping[str, DeclaredVariant] = attrs.field(factory=dict)
    terms: AppraisalTerms = AppraisalTerms()
    annuities: tuple[Annuity, ...] = ()
    parameters: Mapping[str, str] = attrs.field(factory=dict)  # those of the top level that are one number
    latitude: float | None = None
    hidden_params: tuple[str, ...] = ()  # the caller's values that the variant in force has set aside
