"""Single-commodity flow (Gavish and Graves 1978): the goods on board travel along the arcs."""

import math

import pyomo.environ as pyo

from vrpmodel.formulations.base import Formulation, Model, Part, Parts, Relation, Tours, Values
from vrpmodel.formulations.core import demands, network
from vrpmodel.formulations.core.routing import ROUTING
from vrpmodel.formulations.core.subtour_bans import Ranks
from vrpmodel.formulations.rules import SHARED_RULES
from vrpmodel.formulations.rules.length_limit import LengthOnArcs


class Flow(Formulation):
    name = "flow"

    def parts(self) -> Parts:
        return [*ROUTING, Cargo, Ranks, LengthOnArcs, *SHARED_RULES]


class Cargo(Part):
    def size(self) -> int:
        return network.arc_count(self.instance)

    def declare(self, model: Model) -> None:
        optional = self.instance.prizes is not None
        demands.declare_demands(model, self.instance)
        model.cargo = pyo.Var(
            model.ARCS,
            bounds=lambda m, i, j: (0, 0 if j in m.DEPOTS else m.vehicle_capacity),
            doc="f: the goods on board along the arc, none on the way home",
        )

        @model.Constraint(model.CUSTOMERS, doc="(F1) Each customer keeps its demand.")
        def unload(m: Model, i: int) -> Relation:
            return sum(m.cargo[j, i] - m.cargo[i, j] for j in m.NODES if j != i) == (
                m.demand[i] * (1 - m.left_out[i] if optional else 1)
            )

        mixed = demands.capacities_differ(self.instance)

        @model.Constraint(model.ARCS, doc="(F2) Goods need a vehicle, and fit in what it has left.")
        def cargo_at_most(m: Model, i: int, j: int) -> Relation:
            return m.cargo[i, j] <= (
                sum((m.type_capacity[v] - m.demand[i]) * m.drives[i, j, v] for v in m.TYPES)
                if mixed
                else (m.vehicle_capacity - m.demand[i]) * m.x[i, j]
            )

        @model.Constraint(model.ARCS, doc="(F3) A vehicle brings at least the next demand.")
        def cargo_at_least(m: Model, i: int, j: int) -> Relation:
            return m.cargo[i, j] >= m.demand[j] * m.x[i, j]

    def values(self, model: Model, tours: Tours) -> Values:
        for tour in tours:
            for served, arc in enumerate(tour.arcs):
                yield model.cargo[arc], math.fsum(model.demand[i] for i in tour.stops[served:])
