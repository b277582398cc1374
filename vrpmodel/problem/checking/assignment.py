"""The cheapest choice of vehicles for routes that do not name theirs."""

from collections import Counter
from contextlib import suppress

import numpy as np

from vrpmodel.problem.checking.route_rules import Trip
from vrpmodel.problem.fleet import Fleet


def cheapest_vehicles(fleet: Fleet, options: list[dict[int, Trip]]) -> list[int]:
    """A type for each route, out of its options.

    Where no choice keeps every rule and count, it is one that breaks few.
    """
    alone = [min(trips, key=lambda k: (len(trips[k].faults), trips[k].cost)) for trips in options]
    has_enough = all(used <= (fleet[k].count or used) for k, used in Counter(alone).items())
    if has_enough or len(fleet) == 1:
        return alone
    from scipy.optimize import linear_sum_assignment

    routes = len(options)
    costs, faults = np.full((2, routes, len(fleet)), np.inf)
    for route, trips in enumerate(options):
        for k, trip in trips.items():
            costs[route, k], faults[route, k] = trip.cost, len(trip.faults)
    vehicles = np.arange(len(fleet)).repeat([min(k.count or routes, routes) for k in fleet])
    for table in (np.where(faults == 0, costs, np.inf), faults):
        with suppress(ValueError):  # no choice is finite
            served, chosen = linear_sum_assignment(table[:, vehicles])
            if len(served) == routes:
                return list(vehicles[chosen].tolist())
    return alone
