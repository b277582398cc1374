"""Miller, Tucker and Zemlin's ordering constraints on loads, in their lifted form.

The lifting is Desrochers and Laporte's (1991), as corrected by Kara, Laporte and Bektas (2004).
"""

from itertools import accumulate

import pyomo.environ as pyo

from vrpmodel.formulations.base import Formulation, Model, Part, Parts, Relation, Tours, Values
from vrpmodel.formulations.core import demands, network
from vrpmodel.formulations.core.routing import ROUTING
from vrpmodel.formulations.core.subtour_bans import Ranks
from vrpmodel.formulations.rules import SHARED_RULES
from vrpmodel.formulations.rules.length_limit import LengthAtCustomers


class Mtz(Formulation):
    name = "mtz"

    def parts(self) -> Parts:
        return [*ROUTING, GrowingLoads, Ranks, LengthAtCustomers, *SHARED_RULES]


class GrowingLoads(Part):
    def size(self) -> int:
        return len(self.instance.customers)

    def declare(self, model: Model) -> None:
        network.declare_links(model)
        demands.declare_demands(model, self.instance)
        # `load` is the name of a method of every Pyomo model.
        model.delivered = pyo.Var(
            model.CUSTOMERS,
            bounds=lambda m, i: (0, m.vehicle_capacity),
            doc="u: the load delivered so far, this customer's included",
        )

        @model.Constraint(
            model.LINKS,
            doc="(M1) Miller-Tucker-Zemlin: along an arc the load grows by the next demand.",
        )
        def load_grows(m: Model, i: int, j: int) -> Relation:
            return (
                m.delivered[i]
                - m.delivered[j]
                + m.vehicle_capacity * m.x[i, j]
                + (m.vehicle_capacity - m.demand[i] - m.demand[j]) * m.x[j, i]
                <= m.vehicle_capacity - m.demand[j]
            )

        @model.Constraint(model.CUSTOMERS, doc="(M2) It covers this customer and the one before.")
        def load_at_least(m: Model, j: int) -> Relation:
            return m.delivered[j] >= m.demand[j] + sum(
                m.demand[i] * m.x[i, j] for i in m.CUSTOMERS if i != j
            )

        @model.Constraint(model.CUSTOMERS, doc="(M3) It leaves room for the next customer.")
        def load_at_most(m: Model, i: int) -> Relation:
            return m.delivered[i] <= m.vehicle_capacity - sum(
                m.demand[j] * m.x[i, j] for j in m.CUSTOMERS if j != i
            )

        @model.Constraint(model.CUSTOMERS, doc="(M4) At a route's first stop it is that demand.")
        def first_load(m: Model, j: int) -> Relation:
            return m.delivered[j] <= (
                m.vehicle_capacity
                - (m.vehicle_capacity - m.demand[j]) * sum(m.x[o, j] for o in m.DEPOTS)
            )

        if demands.capacities_differ(self.instance):

            @model.Constraint(
                model.CUSTOMERS, doc="(M5) It fits the type of vehicle that brings it."
            )
            def load_fits_type(m: Model, j: int) -> Relation:
                return m.delivered[j] <= m.vehicle_capacity - sum(
                    (m.vehicle_capacity - m.type_capacity[v]) * m.drives[i, j, v]
                    for v in m.TYPES
                    for i in m.NODES
                    if i != j
                )

    def values(self, model: Model, tours: Tours) -> Values:
        loads = model.demand.extract_values()  # a customer that is left out keeps its own
        for tour in tours:
            loads |= zip(tour.stops, accumulate(model.demand[i] for i in tour.stops), strict=True)
        return ((model.delivered[i], loads[i]) for i in model.CUSTOMERS)
