"""Make the longest route as short as possible, with a variable of our own."""

import pyomo.environ as pyo

import vrpmodel


def longest_route(instance):
    model = vrpmodel.build(instance, "set-partitioning")
    model.longest = pyo.Var(domain=pyo.NonNegativeReals, doc="m: the longest route's distance")

    @model.Constraint(model.CUSTOMERS, doc="No customer's route is longer than the longest.")
    def within_longest(m, i):
        return sum(m.cost[r] * m.y[r] for r in m.VISITING[i]) <= m.longest

    model.total_distance.deactivate()

    @model.Objective(doc="Shorten the longest route.")
    def makespan(m):
        return m.longest

    return model


if __name__ == "__main__":
    print(vrpmodel.solve(longest_route(vrpmodel.example().replace(vehicles=5))))
