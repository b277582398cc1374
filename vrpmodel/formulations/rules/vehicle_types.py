"""A mixed fleet: each arc is driven by one type of vehicle, and a route keeps its type."""

import pyomo.environ as pyo

from vrpmodel.formulations.base import Model, Part, Relation, Sum, Tours, Values
from vrpmodel.formulations.core import network


class TypedArcs(Part):
    def applies(self) -> bool:
        return network.has_types(self.instance)

    def size(self) -> int:
        return network.arc_count(self.instance) * len(self.instance.fleet)

    def declare(self, model: Model) -> None:
        model.drives = pyo.Var(
            model.ARCS, model.TYPES, domain=pyo.Binary, doc="xi: 1 where type v drives from i to j"
        )

        @model.Constraint(model.ARCS, doc="(H1) An arc is driven by one type of vehicle.")
        def one_type(m: Model, i: int, j: int) -> Relation:
            return m.arc[i, j] == sum(m.drives[i, j, v] for v in m.TYPES)

        @model.Constraint(
            model.CUSTOMERS, model.TYPES, doc="(H2) The type that enters a customer leaves it."
        )
        def same_type(m: Model, i: int, v: int) -> Relation:
            return sum(m.drives[j, i, v] - m.drives[i, j, v] for j in m.NODES if j != i) == 0

        @model.Expression(model.TYPES, doc="zeta: the number of routes of the type")
        def routes_of_type(m: Model, v: int) -> Sum:
            return sum(m.drives[o, j, v] for o in m.DEPOTS for j in m.CUSTOMERS)

    def values(self, model: Model, tours: Tours) -> Values:
        for tour in tours:
            for i, j in tour.arcs:
                yield model.drives[i, j, tour.vehicle_type], 1
