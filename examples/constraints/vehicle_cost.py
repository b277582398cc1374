"""Each vehicle that drives has a fixed cost. The result gives both objective and distance."""

import vrpmodel


def vehicle_cost(instance, cost):
    model = vrpmodel.build(instance, "flow")
    model.total_distance.deactivate()

    @model.Objective(doc="Pay for the distance and for each vehicle.")
    def total_cost(m):
        return sum(m.distance[i, j] * m.x[i, j] for i, j in m.ARCS) + cost * m.route_count

    return model


if __name__ == "__main__":
    print(vrpmodel.solve(vehicle_cost(vrpmodel.example(), 100)))
