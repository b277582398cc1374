"""The objective where it is more than distance: vehicles' costs, and lost prizes."""

from functools import partial

from vrpmodel.formulations.base import Model, Part, Sum
from vrpmodel.formulations.core import network
from vrpmodel.problem.instance import Instance


def cost_is_distance(instance: Instance) -> bool:
    return not _has_vehicle_costs(instance) and instance.prizes is None


def _has_vehicle_costs(instance: Instance) -> bool:
    return any(kind.fixed_cost or kind.distance_cost != 1 for kind in instance.fleet)


class Costs(Part):
    def applies(self) -> bool:
        return not cost_is_distance(self.instance)

    def declare(self, model: Model) -> None:
        fleet = self.instance.fleet
        priced, optional = _has_vehicle_costs(self.instance), self.instance.prizes is not None
        by_type = priced and len(fleet) > 1

        if priced:
            param = partial(network.type_param, model, by_type=by_type)
            model.fixed_cost = param([k.fixed_cost for k in fleet], "phi: the cost of a route")
            model.rate = param([k.distance_cost for k in fleet], "rho: the cost per distance")

        # It keeps the name that it has in every model, for users who add to it.
        @model.Objective(doc="(C1) Keep the total cost as low as possible.")
        def total_distance(m: Model) -> Sum:
            return (
                sum(m.fixed_cost[v] * m.routes_of_type[v] for v in m.TYPES)
                + sum(
                    m.rate[v] * m.distance[i, j] * m.drives[i, j, v]
                    for v in m.TYPES
                    for i, j in m.ARCS
                )
                if by_type
                else m.fixed_cost * m.route_count
                + sum(m.rate * m.distance[i, j] * m.arc[i, j] for i, j in m.ARCS)
                if priced
                else sum(m.distance[i, j] * m.arc[i, j] for i, j in m.ARCS)
            ) + (sum(m.prize[i] * m.left_out[i] for i in m.CUSTOMERS) if optional else 0)
