"""What the audit compares, and the scale on which it judges a difference."""

from __future__ import annotations

from collections.abc import Mapping

import attrs
import numpy as np

from hubdsl.diagnostics import Span
from hubdsl.model.atoms.built import Built
from hubdsl.model.linear import Linear, Numbers, Symbol
from hubdsl.model.schedule import Schedule
from hubdsl.model.units import ONE, Unit


@attrs.frozen(eq=False)
class AuditRule:
    """`excess` is at most rounding, given terms of the size of `scale`."""

    what: str
    span: Span
    excess: Numbers
    scale: Numbers
    unit: Unit


@attrs.frozen(eq=False)
class Auditor:
    schedule: Schedule
    magnitudes: Mapping[Symbol, float]

    def scale(self, *expressions: Linear) -> Numbers:
        """The largest term in each case and step; a flow counts at no less than its usual size."""
        largest: Numbers = 0.0
        for linear in expressions:
            largest = np.maximum(largest, np.abs(linear.constant))
            for symbol, value in linear.terms.items():
                variable, atom = self.schedule.hub.variables.get(symbol), self.schedule.hub.atoms.get(symbol)
                is_exact = variable.is_binary if variable else isinstance(atom, Built)
                usual = 0.0 if is_exact else self.magnitudes[symbol]
                largest = np.maximum(
                    largest, np.abs(value) * np.maximum(np.abs(self.schedule[symbol]), usual)
                )
        return largest

    def rule(
        self,
        what: str,
        span: Span,
        linear: Linear,
        unit: Unit,
        *,
        is_equation: bool = False,
        where: Numbers = True,
    ) -> AuditRule:
        value = self.schedule(linear)
        return AuditRule(
            what, span, (np.abs(value) if is_equation else value) * where, self.scale(linear), unit
        )

    def apart(self, what: str, span: Span, members: tuple[Linear, ...]) -> AuditRule:
        shares = [self.schedule(member) / np.maximum(self.scale(member), 1e-300) for member in members]
        return AuditRule(what, span, np.sort(np.broadcast_arrays(*shares), axis=0)[-2], 1.0, ONE)
