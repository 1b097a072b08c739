"""`potential`: what drives a flow through a network, such as the voltage angle of a bus."""

from __future__ import annotations

from hubdsl.checker.functions.call import CallSite, Function, Unevaluated
from hubdsl.checker.lookup import look_up_carrier
from hubdsl.checker.values import Value, fail
from hubdsl.model.linear import Extent, Linear, Symbol
from hubdsl.model.parts import Variable
from hubdsl.syntax import tree


def potential(call: CallSite, carrier: Unevaluated) -> Value:
    """A carrier's own free decision in each step, in its unit. Links may follow its differences."""
    context = call.context
    if not isinstance(carrier.node, tree.Path):
        fail("`potential` needs the name of a carrier", carrier.node.span)
    node = look_up_carrier(context, call.scope, carrier.node)
    symbol = Symbol(f"potential({node.name})", Extent.STEP, is_signed=True)
    context.variables.setdefault(symbol, Variable(symbol, node.unit, "", node.span, "var"))
    return Value(Linear.of(symbol), call.span, node.unit.dimension, node.unit, context.horizon.steps)


FUNCTIONS = {"potential": Function(potential, unevaluated=("carrier",))}
