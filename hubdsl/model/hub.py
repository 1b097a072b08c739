"""The checked hub."""

from __future__ import annotations

import datetime as dt
import functools
from collections.abc import Iterator, Mapping
from typing import Any, Protocol

import attrs
import networkx as nx
import numpy as np

from hubdsl import supplied
from hubdsl.data.calendar.horizon import INSTANT as INSTANT
from hubdsl.data.calendar.horizon import Horizon
from hubdsl.diagnostics import Diagnostic
from hubdsl.model.atoms.atom import Atom
from hubdsl.model.business_case import BusinessCase
from hubdsl.model.cases import Cases
from hubdsl.model.inputs import Inputs
from hubdsl.model.linear import Extent, Numbers, Symbol
from hubdsl.model.members import RowLabel
from hubdsl.model.nesting import innermost_first
from hubdsl.model.parts import Carrier, Charge, Component, Exclusion, Goal, Objective, Relation, Variable
from hubdsl.model.state import Recall
from hubdsl.model.units import Dimension


def carrier_node(name: str) -> str:
    return f"carrier:{name}"


def component_node(name: str) -> str:
    return f"component:{name}"


class HubMethods(Protocol):
    """What a hub needs of later stages. `hubdsl.methods` supplies it."""

    def check(self, inputs: Inputs) -> Hub: ...
    def html(self, hub: Hub) -> str: ...


@attrs.frozen(eq=False, slots=False, repr=False)
class Hub:
    """A model that has passed every check. `graph`, `diagnostics` and `update` are its public face."""

    horizon: Horizon
    cases: Cases
    carriers: Mapping[str, Carrier]
    components: Mapping[str, Component]
    atoms: Mapping[Symbol, Atom]  # each after those inside it
    constraints: tuple[Relation, ...]
    exclusions: tuple[Exclusion, ...]
    charges: tuple[Charge, ...]
    effects: Mapping[str, Objective]
    objectives: Mapping[str, Objective]
    goals: tuple[Goal, ...]
    inputs: Inputs
    diagnostics: tuple[Diagnostic, ...] = ()  # warnings and notes
    vars: tuple[Variable, ...] = ()  # every `var`, also those in components
    business_case: BusinessCase = attrs.field(factory=BusinessCase)
    members: dict[str, RowLabel] = attrs.field(factory=dict)  # the sites and components that `for` has made
    recalls: tuple[Recall, ...] = ()  # what a controller's next cycle must know of this one
    targets: tuple[Relation, ...] = ()  # for the groups that go on after a controller's horizon

    @property
    def name(self) -> str:
        return self.inputs.file.source.name

    @functools.cached_property
    def graph(self) -> nx.MultiDiGraph:
        """Nodes `carrier:NAME` and `component:NAME`, and an edge for each port, in the flow's direction."""
        graph = nx.MultiDiGraph()
        for name, carrier in self.carriers.items():
            graph.add_node(
                carrier_node(name), kind="carrier", name=name, site=carrier.site, unit=carrier.unit.text
            )
        for name, component in self.components.items():
            graph.add_node(component_node(name), kind=component.kind, name=name, site=component.site)
            for port in component.ports:
                ends = carrier_node(port.carrier), component_node(name)
                graph.add_edge(*(ends if port.is_input else ends[::-1]), key=port.name, port=port)
        return nx.freeze(graph)

    @functools.cached_property
    def variables(self) -> dict[Symbol, Variable]:
        own = (v for component in self.components.values() for v in component.variables.values())
        return {variable.symbol: variable for variable in (*own, *self.vars)}

    @functools.cached_property
    def atoms_of(self) -> dict[str, list[Atom]]:
        """The atoms, by the name of the component that they stand in."""
        found: dict[str, list[Atom]] = {}
        for atom in self.atoms.values():
            found.setdefault(atom.owner, []).append(atom)
        return found

    @functools.cached_property
    def used_atoms(self) -> dict[Symbol, Atom]:
        """The atoms that charges, objectives and relations use."""
        linears = [charge.amount for charge in self.charges] + [r.linear for r in self.relations()]
        linears += [o.by_case for o in (*self.objectives.values(), *(g.objective for g in self.goals))]
        symbols = (symbol for linear in linears for symbol in linear.terms)
        return {atom.symbol: atom for atom in innermost_first(symbols, self.atoms)}

    def relations(self) -> Iterator[Relation]:
        for component in self.components.values():
            yield from component.relations
        yield from self.constraints

    @property
    def hours(self) -> Numbers:
        """The steps' lengths, ready to multiply a value with."""
        return self.horizon.hours[None, :]

    @property
    def step_starts(self) -> Numbers:
        """Hours since the horizon began, for each step and for its end."""
        return np.concatenate(([0.0], np.cumsum(self.horizon.hours)))

    def case_weights(self, dimension: Dimension) -> Numbers:
        """The weight of each case in an expected total of this dimension."""
        return self.cases.probability * self.cases.repeats(dimension, self.horizon.duration)

    def shape(self, extent: Extent) -> tuple[int, int]:
        """The shape of a symbol's values. Sizes repeat for each scenario only with several periods."""
        is_single = extent == Extent.ONCE or (extent == Extent.PERIOD and self.cases.period_count == 1)
        return 1 if is_single else self.cases.count, self.horizon.steps if extent == Extent.STEP else 1

    @property
    def _methods(self) -> HubMethods:
        return supplied.hub_methods

    def update(
        self,
        params: Mapping[str, Any] | None = None,
        data: Mapping[str, Any] | None = None,
        *,
        variant: str | None = None,
        start: str | dt.date | None = None,
        state: Mapping[str, Any] | None = None,
    ) -> Hub:
        """The same model with other parameters, held sizes or tables, or in one of its variants.

        `start` moves a dated horizon. `state`, from `Result.state`, moves it too, and says what went before.
        The model is checked anew, but neither parsed nor read again.
        """
        inputs = self.inputs.updated(params or {}, data or {}).continued(start, state, params or ())
        return self._methods.check(inputs if variant is None else attrs.evolve(inputs, variant=variant))

    def _repr_html_(self) -> str:
        return self._methods.html(self)

    def __getstate__(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in attrs.fields(Hub)}

    def __repr__(self) -> str:
        sizes = (
            f"{len(self.carriers)} carriers, {len(self.components)} components, {self.horizon.steps} steps"
        )
        return f"<Hub {self.name}: {sizes}>"
