"""The `appraisal` block."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from hubdsl.checker.context import Context
from hubdsl.checker.declarations.plural_overrides import plural_meanings
from hubdsl.checker.expressions import Evaluator
from hubdsl.checker.figures import result_expression
from hubdsl.checker.values import Value, fail
from hubdsl.diagnostics import Label, ModelError, did_you_mean, listing
from hubdsl.model.business_case import AppraisalTerms, Provision
from hubdsl.model.cases import HOURS_A_YEAR
from hubdsl.model.units import ONE, TIME, parse_unit
from hubdsl.syntax import tree

SETTINGS = {
    "years": "How many years the cash flow covers.",
    "discount": "The yearly rate at which later money is discounted.",
    "escalation": "How fast running costs rise after the first year, such as `2 %/a`.",
    "plant_escalation": "How fast the prices of replacements and later additions rise.",
    "grant": "A share of the investment, or an amount, that others pay.",
    "tax": "The share of the saving, less depreciation, that is paid as tax.",
    "depreciation": "Over how long an investment is written off; its lifetime by default.",
    "residual": "`true` credits the life that the first investments have left at the end.",
}
_BY_CHARGE = ("escalation", "plant_escalation", "grant")
MOST_YEARS = 200  # the IRR is a root of a polynomial of this degree
Figure = Callable[[tree.Path], Value | None]


def terms_of(context: Context, block: tree.BlockStatement | None, figure: Figure) -> AppraisalTerms:
    given: dict[str, Any] = {**dict.fromkeys(_BY_CHARGE, ()), "residual": bool(context.groups["period"])}
    seen, written = dict[tuple[str, str, str], tree.Expr](), dict[str, str]()
    for statement in block.body if block else ():
        with context.recovering():
            target, node = _sides(statement)
            name, charge, owner = key = _target(context, target)
            if (first := seen.setdefault(key, target)) is not target:
                fail(
                    f"`{target.span.text}` is set twice",
                    target.span,
                    None,
                    Label(first.span, "first set here"),
                )
            value, text = _setting(context, name, node, figure)
            written[f"{name} of {charge or owner}" if charge or owner else name] = text
            if owner and (members := plural_meanings(context, _owners(context)).get(owner)):
                given[name] += tuple(Provision(value, statement.span, "", member) for member in members)
            elif name in _BY_CHARGE:  # first, so that it wins over one for all members
                given[name] = (Provision(value, statement.span, charge, owner), *given[name])
            else:
                given[name] = value
    return AppraisalTerms(**given, written=written)


def _sides(statement: tree.Statement) -> tuple[tree.Path | tree.Column, tree.Expr]:
    match statement:
        case tree.RelationStatement(
            operands=(tree.Path() | tree.Column() as target, value), operators=("=",)
        ):
            return target, value
        case tree.Broken():
            raise ModelError
    fail("`appraisal` holds only settings of the form `name = value`", statement.span)


def _target(context: Context, target: tree.Path | tree.Column) -> tuple[str, str, str]:
    """The setting, and the name or the owner of the charges that it is for."""
    path, charge = (target.table, target.header.text) if isinstance(target, tree.Column) else (target, "")
    owner, _, name = path.text.rpartition(".")
    if name not in SETTINGS:
        hint = did_you_mean(name, SETTINGS) or f"it has {listing(SETTINGS)}"
        fail(f"`appraisal` has no setting `{name}`", path.parts[-1].span, hint)
    if (charge or owner) and name not in _BY_CHARGE:
        fail(f"`{name}` is the same for all charges", target.span)
    if charge and owner:
        fail("name a charge or a component, but not both", target.span)
    if isinstance(target, tree.Column):
        _require_known(context, target, charge, {c.name for c in context.charges if c.name}, "is named")
    elif owner:
        owners = _owners(context)
        _require_known(context, target, owner, {*owners, *plural_meanings(context, owners)}, "belongs to")
    return name, charge, owner


def _owners(context: Context) -> set[str]:
    return {account.rpartition(".")[0] for charge in context.charges for account in charge.accounts[1:]}


def _require_known(context: Context, target: tree.Expr, name: str, known: set[str], verb: str) -> None:
    if name not in known:
        if any(diagnostic.severity == "error" for diagnostic in context.diagnostics):
            raise ModelError  # the charge may be among the faulty statements
        hint = did_you_mean(name, known) or (f"there are {listing(sorted(known)[:12])}" if known else None)
        fail(f"no charge {verb} `{name}`", target.span, hint)


def _setting(context: Context, name: str, node: tree.Expr, figure: Figure) -> tuple[Any, str]:
    """Its value, and how a reader is told it."""
    what = f"`{name}`"
    if name == "grant":
        amount, stand_in = result_expression(context, node, None, figure)
        if stand_in.dimension.is_money and len(stand_in.dimension.powers) == 1:
            return amount, " ".join(node.span.text.split())
    value = Evaluator(context, context.root)(node)
    if name in ("years", "depreciation"):
        is_time = value.dimension == TIME
        years = (value if is_time else value.expect(ONE, what)).number(what) / (
            HOURS_A_YEAR if is_time else 1
        )
        is_whole = 1 <= years <= MOST_YEARS and abs(years - round(years)) < 1e-9
        context.require(value, is_whole, f"{what} must be a whole number of years from 1 to {MOST_YEARS}")
        return round(years), f"{years:g}" + " years" * (name != "years")
    is_yearly = value.dimension == TIME**-1 and name not in ("grant", "tax", "residual")
    number = (value if is_yearly else value.expect(ONE, what)).number(what) * (
        HOURS_A_YEAR if is_yearly else 1
    )
    if name == "residual":
        context.require(value, number in (0, 1), f"{what} must be `true` or `false`")
        return bool(number), "yes" if number else "no"
    shown = value if is_yearly else value.but(unit=parse_unit("%"))
    if name in ("grant", "tax"):
        hint = "an amount needs its currency" if name == "grant" and number > 1 else None
        context.require(shown, 0 <= number <= 1, f"{what} must lie between 0% and 100%", hint)
        return number, f"{100 * number:.6g}%"
    context.require(shown, -0.5 < number < 1, f"{what} must lie between −50% and 100% a year")
    return number, f"{100 * number:.6g}%" + " a year" * (name != "discount")
