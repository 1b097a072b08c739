"""What the peers' models are built from. Steps are hours; units are kW, kWh, EUR and kg."""

import math
from dataclasses import dataclass, field

import numpy as np

Values = float | np.ndarray
STEPS_A_DAY = 24


@dataclass(frozen=True)
class Sized:
    """A capacity that the optimiser chooses."""

    yearly_cost: float
    most: float = math.inf

    def cost(self, steps: int) -> float:
        return self.yearly_cost * steps / 8760


@dataclass(frozen=True)
class Exchange:
    """A source or a sink, with flow <= share * capacity."""

    carrier: str
    capacity: float | Sized = math.inf
    share: Values = 1.0
    price: Values = 0.0
    co2: Values = 0.0


@dataclass(frozen=True)
class Commitment:
    """Off before the horizon, whose end may cut a run short."""

    min_share: float
    min_up: int
    min_down: int
    start_cost: float


@dataclass(frozen=True)
class Converter:
    """The input is at most share * capacity, and `gains` gives each output per unit of it."""

    carrier: str
    capacity: float | Sized
    gains: dict[str, Values]
    commitment: Commitment | None = None
    share: Values = 1.0  # only PyPSA's model knows another


@dataclass(frozen=True)
class Store:
    """A cyclic store; a rate is the most that may flow in an hour, as a share of the capacity."""

    carrier: str
    capacity: float | Sized
    charge_rate: float
    discharge_rate: float
    charge_efficiency: float = 1.0
    discharge_efficiency: float = 1.0
    loss: float = 0.0
    exclusive: bool = False

    @property
    def most_in(self) -> float:
        assert not isinstance(self.capacity, Sized)
        return self.capacity * self.charge_rate

    @property
    def most_out(self) -> float:
        return self.most_in * self.discharge_rate / self.charge_rate


@dataclass(frozen=True)
class Hub:
    """`shifts` names pairs of a sink and a source that carry the same energy on each day."""

    steps: int
    loads: dict[str, Values]
    sources: dict[str, Exchange]
    sinks: dict[str, Exchange]
    converters: dict[str, Converter]
    stores: dict[str, Store]
    shifts: list[tuple[str, str]] = field(default_factory=list)
    co2_cap: float | None = None

    @property
    def carriers(self) -> list[str]:
        return sorted({*self.loads, *(source.carrier for source in self.sources.values())})

    def by_step(self, values: Values) -> np.ndarray:
        return np.zeros(self.steps) + values
