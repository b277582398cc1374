"""What `three-index` and `paper` begin with: a binary variable for each arc and vehicle."""

from dataclasses import dataclass

import pyomo.environ as pyo

from vrpmodel.formulations.base import Model, Part, Sum, Tours, Values
from vrpmodel.formulations.core import network


@dataclass(frozen=True)
class VehicleChoice(Part):
    types: list[int]  # of each vehicle
    ordered: bool  # whether vehicles take routes in the order of their lowest customers

    def size(self) -> int:
        return len(self.types) * network.arc_count(self.instance)

    def declare(self, model: Model) -> None:
        network.declare_nodes(model, self.instance)
        network.declare_arcs(model, self.instance)
        model.VEHICLES = pyo.Set(initialize=range(len(self.types)), doc="K: the vehicles, from 0")
        model.x = pyo.Var(
            model.ARCS, model.VEHICLES, domain=pyo.Binary, doc="x: 1 where k drives from i to j"
        )

        @model.Expression(model.CUSTOMERS, model.VEHICLES, doc="y: 1 where k serves customer i")
        def serves(m: Model, i: int, k: int) -> Sum:
            return sum(m.x[i, j, k] for j in m.NODES if j != i)

        @model.Expression(model.VEHICLES, doc="w: 1 where k leaves the depot")
        def used(m: Model, k: int) -> Sum:
            return sum(m.x[o, j, k] for o in m.DEPOTS for j in m.CUSTOMERS)

        @model.Expression(model.ARCS, doc="a: 1 where any vehicle drives from i to j")
        def arc(m: Model, i: int, j: int) -> Sum:
            return sum(m.x[i, j, k] for k in m.VEHICLES)

        @model.Expression(doc="z: the number of routes")
        def route_count(m: Model) -> Sum:
            return sum(m.used[k] for k in m.VEHICLES)

        if network.has_types(self.instance):
            self._declare_types(model)

    def _declare_types(self, model: Model) -> None:
        model.vehicle_type = pyo.Param(
            model.VEHICLES, initialize=dict(enumerate(self.types)), doc="mu: the vehicle's type"
        )
        model.OF_TYPE = network.members_of_types(model, self.types, "Pi: the vehicles of the type")

        @model.Expression(model.ARCS, model.TYPES, doc="xi: 1 where type v drives from i to j")
        def drives(m: Model, i: int, j: int, v: int) -> Sum:
            return sum(m.x[i, j, k] for k in m.OF_TYPE[v])

        @model.Expression(model.TYPES, doc="zeta: the number of routes of the type")
        def routes_of_type(m: Model, v: int) -> Sum:
            return sum(m.used[k] for k in m.OF_TYPE[v])

    def values(self, model: Model, tours: Tours) -> Values:
        if self.ordered:
            tours = sorted(tours, key=lambda tour: min(tour.stops))
        for v in set(self.types):
            vehicles = (k for k, own in enumerate(self.types) if own == v)
            for k, tour in zip(vehicles, (t for t in tours if t.vehicle_type == v), strict=False):
                yield from ((model.x[i, j, k], 1) for i, j in tour.arcs)
