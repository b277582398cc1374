"""The full sweep.

Gillett and Miller (1974), "A heuristic algorithm for the vehicle-dispatch problem".
"""

import math
from collections.abc import Iterator
from functools import cache
from itertools import permutations

import numpy as np

from heuristics.classical.sweep import by_angle, polar_angles
from heuristics.construction.builder import Builder, spread
from heuristics.moves.vehicle import Route, Vehicle
from heuristics.problem import Floats, Ints, Problem, Routes
from heuristics.stopping import Stop

_LOOKAHEAD = 5


def gillett_miller(
    problem: Problem, *, time_limit: float | None = None, stop: Stop | None = None
) -> Routes:
    """Sweep from every customer in both directions, and try an exchange whenever a route is full.

    The exchange gives up a customer that is near the depot and early in the sweep, for one or two
    of the next five. It is made if the route and a path through those five get shorter together.
    All routes get 3-opt, and the best sweep is kept.

    We could not read the paper, and follow VeRyPy's account of it. Our choices are that angles
    count from where the sweep starts, that a growing route gets only 2-opt, and that a customer
    that was given up opens the next route. Without coordinates, the angles come from an embedding
    of the matrix.

    Args:
        problem: the instance.
        time_limit: the most seconds to take.
        stop: is asked often, and ends the run by returning True.

    Returns:
        The routes, each a list of customers without the depot.

    Raises:
        UnsupportedRuleError: for a mixed fleet, several depots or optional customers.

    Example:
        >>> import heuristics, vrpmodel
        >>> instance = vrpmodel.example()
        >>> round(vrpmodel.check(instance, heuristics.gillett_miller(instance)).cost, 2)
        460.74
    """
    builder = Builder("gillett-miller", problem, time_limit, stop)
    return builder.best(_sweeps(builder, by_angle(problem, builder.rules), polar_angles(problem)))


def _sweeps(builder: Builder, ring: list[int], angles: Floats) -> Iterator[Routes]:
    away = builder.mean_distances(0)
    for first in spread(range(len(ring))):
        for direction in (1, -1):
            order = [ring[(first + direction * step) % len(ring)] for step in range(len(ring))]
            turned = direction * (angles[: len(away)] - angles[order[0]]) % math.tau
            yield builder.shortened(_sweep(builder, order, away + turned * away[1:].mean()))


def _sweep(builder: Builder, waiting: list[int], attachment: Floats) -> Routes:
    """One turn of the ray. A full route offers the customer with the least attachment."""
    routes: Routes = []
    while waiting and not builder.stop():
        last = waiting.pop(0)
        route, given_up = [last], []
        while waiting and not builder.stop():
            if longer := builder.grown(route, waiting[0]):
                route, last = longer, waiting.pop(0)
                continue
            leaving = min(route, key=attachment.item)
            if not (exchanged := _exchange(builder, route, leaving, last, waiting)):
                break
            route = exchanged
            given_up.append(leaving)
            waiting = [customer for customer in waiting if customer not in route]
        routes.append(route)
        waiting = given_up + waiting
    return routes


def _exchange(
    builder: Builder, route: Route, leaving: int, last: int, waiting: list[int]
) -> Route | None:
    """Steps 8 to 15: the route with one customer in place of `leaving`, or else two, if it pays."""
    vehicle, others = builder.vehicle, list(waiting)
    ahead, end = waiting[:_LOOKAHEAD], [*waiting, 0][min(_LOOKAHEAD, len(waiting))]
    changed, left = [stop for stop in route if stop != leaving], [*ahead, leaving]
    for _ in range(min(2, len(waiting))):
        # The first candidate is the nearest to the last one added, and the second to the first.
        last = others.pop(int(vehicle.distances[last, others].argmin()))
        if last not in ahead or not (longer := builder.grown(changed, last)):
            break
        changed = longer
        left.remove(last)
        before = vehicle.distance(route) + _shortest_path(vehicle, ahead, end)
        if vehicle.distance(changed) + _shortest_path(vehicle, left, end) < before:
            return changed
    return None


def _shortest_path(vehicle: Vehicle, customers: list[int], end: int) -> float:
    """From the depot through a few customers, in their best order, to `end`."""
    walks = np.array([0, *customers, end])[_orders(len(customers))]
    vehicle.count_work(10 * walks.size)
    return float(vehicle.distances[walks[:, :-1], walks[:, 1:]].sum(axis=1).min())


@cache
def _orders(count: int) -> Ints:
    return np.array([(0, *order, count + 1) for order in permutations(range(1, count + 1))])
