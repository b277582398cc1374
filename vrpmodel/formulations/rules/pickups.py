"""Pickups with deliveries, as two flows that share the vehicle."""

import math

import pyomo.environ as pyo

from vrpmodel.formulations.base import Model, Part, Relation, Tours, Values, Variable
from vrpmodel.formulations.core import demands, network


class Pickups(Part):
    def applies(self) -> bool:
        return self.instance.pickups is not None

    def size(self) -> int:
        return 2 * network.arc_count(self.instance)

    def declare(self, model: Model) -> None:
        instance, load = self.instance, self.instance.loads[0]
        if model.component("demand") is None:
            demands.declare_demands(model, instance)
        optional, mixed = instance.prizes is not None, demands.capacities_differ(instance)
        rooms = demands.needed_room(instance, load, load.deliveries + load.collected)
        most = max(rooms)
        model.pickup = network.node_param(
            model.CUSTOMERS, load.collected.clip(max=2 * most), "b: the amount to pick up"
        )
        doc = "chi: the capacity, or all deliveries and pickups together if that is far less"
        model.room = network.type_param(model, rooms, doc, by_type=mixed)
        model.undelivered = pyo.Var(
            model.ARCS, bounds=(0, most), doc="omega: the deliveries on board along the arc"
        )
        model.picked_up = pyo.Var(
            model.ARCS, bounds=(0, most), doc="psi: the pickups on board along the arc"
        )

        @model.Constraint(model.CUSTOMERS, doc="(P1) A visit takes the delivery off the vehicle.")
        def deliver(m: Model, i: int) -> Relation:
            return sum(m.undelivered[j, i] - m.undelivered[i, j] for j in m.NODES if j != i) == (
                m.demand[i] * (1 - m.left_out[i] if optional else 1)
            )

        @model.Constraint(model.CUSTOMERS, doc="(P2) It puts the pickup on.")
        def pick_up(m: Model, i: int) -> Relation:
            return sum(m.picked_up[i, j] - m.picked_up[j, i] for j in m.NODES if j != i) == (
                m.pickup[i] * (1 - m.left_out[i] if optional else 1)
            )

        @model.Constraint(model.ARCS, doc="(P3) On every arc, both together fit in the vehicle.")
        def both_fit(m: Model, i: int, j: int) -> Relation:
            return m.undelivered[i, j] + m.picked_up[i, j] <= (
                sum(m.room[v] * m.drives[i, j, v] for v in m.TYPES)
                if mixed
                else m.room * m.arc[i, j]
            )

    def capped(self, model: Model) -> list[Variable]:
        load = self.instance.loads[0]
        lacking = demands.lacks_room(self.instance, load, load.deliveries + load.collected)
        return [model.undelivered, model.picked_up] if lacking else []

    def values(self, model: Model, tours: Tours) -> Values:
        for tour in tours:
            for served, arc in enumerate(tour.arcs):
                ahead, behind = tour.stops[served:], tour.stops[:served]
                yield model.undelivered[arc], math.fsum(model.demand[i] for i in ahead)
                yield model.picked_up[arc], math.fsum(model.pickup[i] for i in behind)
