"""Limits on the number of routes, in all and for each vehicle type."""

import pyomo.environ as pyo

from vrpmodel.formulations.base import Model, Part, Relation


class MostRoutes(Part):
    def applies(self) -> bool:
        return self.instance.vehicles is not None

    def declare(self, model: Model) -> None:
        model.most_vehicles = pyo.Param(initialize=self.instance.vehicles, doc="U: the most routes")

        @model.Constraint(doc="(V1) There are no more routes than vehicles.")
        def fleet_at_most(m: Model) -> Relation:
            return m.route_count <= m.most_vehicles


class FewestRoutes(Part):
    def applies(self) -> bool:
        return self.instance.min_vehicles > 0

    def declare(self, model: Model) -> None:
        model.fewest_vehicles = pyo.Param(
            initialize=self.instance.min_vehicles, doc="F: the fewest routes"
        )

        @model.Constraint(doc="(V2) Enough vehicles drive.")
        def fleet_at_least(m: Model) -> Relation:
            return m.route_count >= m.fewest_vehicles


class RoutesOfEachType(Part):
    def applies(self) -> bool:
        return len(self.instance.fleet) > 1 and any(kind.count for kind in self.instance.fleet)

    def declare(self, model: Model) -> None:
        counts = {v: kind.count for v, kind in enumerate(self.instance.fleet) if kind.count}
        model.COUNTED = pyo.Set(initialize=list(counts), doc="Lambda: the types that have a count")
        model.type_count = pyo.Param(
            model.COUNTED, initialize=counts, doc="nu: the vehicles of the type"
        )

        @model.Constraint(
            model.COUNTED, doc="(V3) No type drives more routes than it has vehicles."
        )
        def type_at_most(m: Model, v: int) -> Relation:
            return m.routes_of_type[v] <= m.type_count[v]


FLEET_LIMITS = (MostRoutes, FewestRoutes, RoutesOfEachType)
