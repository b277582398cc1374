"""Nearest neighbour, one route at a time.

Rosenkrantz, Stearns and Lewis (1977) study it for one tour, in "An analysis of several heuristics
for the traveling salesman problem".
"""

import numpy as np

from heuristics.construction.builder import Builder
from heuristics.moves.vehicle import Route
from heuristics.problem import Ints, Problem, Routes
from heuristics.stopping import Stop


def nearest_neighbour(
    problem: Problem, *, time_limit: float | None = None, stop: Stop | None = None
) -> Routes:
    """Drive to the nearest customer that still fits, and start a new route when none does.

    No one paper defines it for several vehicles. Our choices are that a customer that does not fit
    is passed over, that the vehicle must be able to go home after each stop, and that nothing is
    improved afterwards.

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
        >>> round(vrpmodel.check(instance, heuristics.nearest_neighbour(instance)).cost, 2)
        481.33
    """
    builder = Builder("nearest-neighbour", problem, time_limit, stop)
    routes: Routes = []
    waiting = np.array(builder.customers)
    while len(waiting):
        route: Route = []
        while customer := _nearest_that_fits(builder, route, waiting):
            route.append(customer)
            waiting = waiting[waiting != customer]
        if not route:
            break
        routes.append(route)
    return builder.completed(routes)


def _nearest_that_fits(builder: Builder, route: Route, waiting: Ints) -> int | None:
    vehicle = builder.vehicle
    possible = waiting[vehicle.allowed_detours(route, waiting)[:, -1] < np.inf]
    away = vehicle.distances[route[-1] if route else 0, possible]
    for customer in possible[np.argsort(away, kind="stable")]:
        if builder.stop():
            break
        if vehicle.fits([*route, customer]):
            return int(customer)
    return None
