"""No route has more than a given number of stops.

A rule about one route on its own is simplest in set partitioning: rule out the routes that break
it. In `three-index` it would be `sum(m.serves[i, k] for i in m.CUSTOMERS) <= most` for each k.
"""

import vrpmodel


def stop_cap(instance, most):
    model = vrpmodel.build(instance, "set-partitioning")
    for r in model.ROUTES:
        if len(model.stops[r]) > most:
            model.y[r].fix(0)
    return model


if __name__ == "__main__":
    print(vrpmodel.solve(stop_cap(vrpmodel.example(), 2)))
