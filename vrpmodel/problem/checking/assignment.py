"""The cheapest choice of vehicles for routes that do not name theirs."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from functools import cache

import numpy as np

from vrpmodel.problem.checking.route_rules import Trip, drive, route_cost
from vrpmodel.problem.fleet import Fleet
from vrpmodel.problem.instance import Instance


def cheapest_vehicles(
    instance: Instance, driven: list[tuple[list[int], Sequence[int]]]
) -> tuple[list[int], list[Trip]]:
    """A type for each route, out of those that may drive it, and the route as that type drives it.

    Where no choice keeps every rule and count, it is one that breaks few.
    """
    fleet = instance.fleet

    @cache
    def trip(place: int, k: int) -> Trip:
        return drive(instance, driven[place][0], fleet[k])

    def best_alone(place: int) -> int:
        """Dearer types need no trial once one keeps the rules."""
        route, kinds = driven[place]
        if len(kinds) > 1:
            kinds = sorted(kinds, key=lambda k: route_cost(instance, route, fleet[k]))
        for k in kinds:
            if not trip(place, k).faults:
                return k
        return min(kinds, key=lambda k: len(trip(place, k).faults))

    chosen = list(map(best_alone, range(len(driven))))
    has_enough = all(used <= (fleet[k].count or used) for k, used in Counter(chosen).items())
    if not has_enough and len(fleet) > 1:
        options = [{k: trip(place, k) for k in kinds} for place, (_, kinds) in enumerate(driven)]
        chosen = _assigned(fleet, options) or chosen
    return chosen, [trip(place, k) for place, k in enumerate(chosen)]


def _assigned(fleet: Fleet, options: list[dict[int, Trip]]) -> list[int] | None:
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
    return None
