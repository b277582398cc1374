"""What `mtz`, `flow` and `two-index` begin with: one binary variable for each arc."""

import pyomo.environ as pyo

from vrpmodel.formulations.base import Model, Part, Relation, Sum, Tours, Values
from vrpmodel.formulations.core import network
from vrpmodel.formulations.rules.costs import Costs, cost_is_distance
from vrpmodel.formulations.rules.fleet_size import FLEET_LIMITS
from vrpmodel.formulations.rules.prizes import Prizes
from vrpmodel.formulations.rules.vehicle_types import TypedArcs


class ArcChoice(Part):
    def size(self) -> int:
        return network.arc_count(self.instance)

    def declare(self, model: Model) -> None:
        network.declare_nodes(model, self.instance)
        network.declare_arcs(model, self.instance)
        model.x = pyo.Var(model.ARCS, domain=pyo.Binary, doc="x: 1 where a vehicle drives the arc")

        @model.Expression(doc="z: the number of routes")
        def route_count(m: Model) -> Sum:
            return sum(m.x[o, j] for o in m.DEPOTS for j in m.CUSTOMERS)

        if cost_is_distance(self.instance):

            @model.Objective(doc="(A1) Drive as little as possible.")
            def total_distance(m: Model) -> Sum:
                return sum(m.distance[i, j] * m.x[i, j] for i, j in m.ARCS)

    def values(self, model: Model, tours: Tours) -> Values:
        return ((model.x[arc], 1) for tour in tours for arc in tour.arcs)


class Degrees(Part):
    def declare(self, model: Model) -> None:
        optional = self.instance.prizes is not None
        whom = "each customer that is not left out" if optional else "each customer"

        @model.Constraint(model.CUSTOMERS, doc=f"(A2) One vehicle leaves {whom}.")
        def leave_once(m: Model, i: int) -> Relation:
            return sum(m.x[i, j] for j in m.NODES if j != i) == (
                1 - m.left_out[i] if optional else 1
            )

        @model.Constraint(model.CUSTOMERS, doc=f"(A3) One vehicle enters {whom}.")
        def enter_once(m: Model, j: int) -> Relation:
            return sum(m.x[i, j] for i in m.NODES if i != j) == (
                1 - m.left_out[j] if optional else 1
            )


ROUTING = (ArcChoice, Prizes, Degrees, TypedArcs, Costs, *FLEET_LIMITS)
