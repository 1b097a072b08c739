"""The cases that a hub is operated in: every scenario in every investment period."""

from __future__ import annotations

import attrs
import numpy as np

from hubdsl.model.linear import Numbers
from hubdsl.model.units import Dimension

HOURS_A_YEAR = 8760.0
Lifetime = tuple[float, ...]  # in years, of what is added in each period


def present_value(rate: float, years: Numbers) -> Numbers:
    """The present value of one unit paid at the start of each of so many years."""
    return years if rate == 0 else -np.expm1(-years * np.log1p(rate)) * (1 + rate) / rate


@attrs.frozen
class Period:
    name: str
    start: float  # a year, such as 2030
    end: float


@attrs.frozen
class Cases:
    """Case number c is scenario `c % len(scenarios)` in period `c // len(scenarios)`."""

    scenarios: tuple[str, ...] = ("",)
    probabilities: tuple[float, ...] = (1.0,)
    periods: tuple[Period, ...] = ()
    discount: float = 0.0

    @property
    def period_count(self) -> int:
        return max(1, len(self.periods))

    @property
    def count(self) -> int:
        return len(self.scenarios) * self.period_count

    def by_period(self, values: Numbers) -> Numbers:
        """One value a period, as one a case."""
        return np.repeat(np.asarray(values), len(self.scenarios))[:, None]

    @property
    def probability(self) -> Numbers:
        return np.tile(self.probabilities, self.period_count)[:, None]

    @property
    def share(self) -> Numbers:
        """Weights that add up to 1: the probability times the period's share of the plan."""
        years = np.array([period.end - period.start for period in self.periods] or [1.0])
        return self.probability * self.by_period(years / years.sum())

    def repeats(self, dimension: Dimension, horizon_hours: float) -> Numbers:
        """How often the horizon counts in each case's period. Money is discounted to the plan's start."""
        if not self.periods:
            return np.ones((self.count, 1))
        rate = self.discount if dimension.is_money else 0.0
        years = [self._discounted(period, rate, period.end - period.start) for period in self.periods]
        return self.by_period(years) * HOURS_A_YEAR / horizon_hours

    def lives(self, lifetime: Lifetime) -> Numbers:
        """A matrix: whether what is added in period i lasts throughout period j."""
        lives = [
            [added.start <= p.start and p.end <= added.start + years + 1e-9 for p in self.periods]
            for added, years in zip(self.periods, lifetime, strict=False)
        ]
        return np.array(lives or [[True]])

    def outlay_share(self, lifetime: Lifetime) -> Numbers:
        """The discount factor of an outlay in each period, less its salvage value at the plan's end."""
        rate, end = self.discount, self.periods[-1].end

        def share(period: Period, years: float) -> float:
            if np.isinf(years):
                return self._discounted(period, rate, 1.0)
            return self._discounted(period, rate, min(years, end - period.start)) / present_value(rate, years)

        return self.by_period(list(map(share, self.periods, lifetime)))

    def _discounted(self, period: Period, rate: float, years: float) -> float:
        return float(present_value(rate, years) * (1 + rate) ** (self.periods[0].start - period.start))

    def label(self, case: int) -> str:
        """`scenario low`, `period early`, both, or nothing."""
        period, scenario = divmod(case, len(self.scenarios))
        parts = [f"period `{self.periods[period].name}`"] if self.periods else []
        if self.scenarios[scenario]:
            parts.append(f"scenario `{self.scenarios[scenario]}`")
        return ", ".join(parts)
