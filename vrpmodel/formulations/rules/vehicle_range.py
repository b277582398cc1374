"""Each vehicle's range. The distance that a route has come flows along its arcs."""

import math
from itertools import accumulate

import pyomo.environ as pyo

from vrpmodel.formulations.base import Model, Part, Relation, Tours, Values
from vrpmodel.formulations.core import network


class VehicleRange(Part):
    def applies(self) -> bool:
        return any(kind.max_range is not None for kind in self.instance.fleet)

    def size(self) -> int:
        return network.arc_count(self.instance)

    def declare(self, model: Model) -> None:
        instance, typed = self.instance, network.has_types(self.instance)
        legs = network.driven(instance, instance.distances)
        # The routes decide this flow exactly, so no rule can need more than the longest route.
        longest = math.fsum(legs.max(axis=1)) or 1.0
        ranges = [min(kind.max_range or longest, longest) for kind in instance.fleet]
        doc = "gamma: the range, or the longest that a route can be if that is less"
        model.vehicle_range = network.type_param(model, ranges, doc, by_type=typed)
        model.stretch = network.pair_param(
            model.ARCS,
            legs.clip(max=2 * max(ranges)),
            "Delta: the distance, at most twice any range",
        )
        model.travelled = pyo.Var(
            model.ARCS,
            bounds=(0, max(ranges)),
            doc="upsilon: the route's distance at the end of the arc",
        )

        @model.Constraint(model.CUSTOMERS, doc="(G1) A route's distance starts with its first arc.")
        def first_stretch(m: Model, j: int) -> Relation:
            return sum(m.travelled[o, j] - m.stretch[o, j] * m.arc[o, j] for o in m.DEPOTS) == 0

        @model.Constraint(model.CUSTOMERS, doc="(G2) It grows with each arc.")
        def next_stretch(m: Model, i: int) -> Relation:
            return sum(m.travelled[i, j] - m.travelled[j, i] for j in m.NODES if j != i) == sum(
                m.stretch[i, j] * m.arc[i, j] for j in m.NODES if j != i
            )

        @model.Constraint(model.ARCS, doc="(G3) It stays within the vehicle's range.")
        def within_range(m: Model, i: int, j: int) -> Relation:
            return m.travelled[i, j] <= (
                sum(m.vehicle_range[v] * m.drives[i, j, v] for v in m.TYPES)
                if typed
                else m.vehicle_range * m.arc[i, j]
            )

    def values(self, model: Model, tours: Tours) -> Values:
        for tour in tours:
            distances = accumulate(model.stretch[arc] for arc in tour.arcs)
            yield from zip((model.travelled[arc] for arc in tour.arcs), distances, strict=True)
