"""The petal method.

Foster and Ryan (1976), "An integer programming approach to the vehicle scheduling problem".
"""

from collections.abc import Iterator

import numpy as np

from heuristics.classical.sweep import by_angle
from heuristics.construction.builder import Builder
from heuristics.construction.programs import choose_columns
from heuristics.construction.stretches import Stretch, cut_ring, stretches_of
from heuristics.problem import Problem, Routes
from heuristics.stopping import Stop

_RELAXATIONS = (("relocate",), ("swap",), ("relocate", "swap"))


def petal(problem: Problem, *, time_limit: float | None = None, stop: Stop | None = None) -> Routes:
    """List the routes that serve a whole sector around the depot, and choose the cheapest set.

    Those routes are the petals. Moving customers between the chosen ones gives routes of other
    shapes. They join the list, and an integer program chooses again, until nothing is gained.

    We could not read the paper, and follow VeRyPy's account of it, with these choices. All petals
    are listed, and not only the nearly full ones. The first choice is made by a shortest path,
    which is exact for petals. The new routes come from relocating and swapping customers, where
    the paper lets a moved customer push several others out.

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
        >>> round(vrpmodel.check(instance, heuristics.petal(instance)).cost, 2)
        460.74
    """
    builder = Builder("petal", problem, time_limit, stop)
    return builder.best(_choices(builder, by_angle(problem, builder.rules)))


def _choices(builder: Builder, ring: list[int]) -> Iterator[Routes]:
    # Step 1: list the petals.
    petals = stretches_of(builder, ring)
    listed = {frozenset(each.route): each for stretches in petals.values() for each in stretches}
    # Step 2: choose the cheapest that serve each customer once.
    routes = builder.completed(builder.shortened(cut_ring(builder, petals)))
    yield routes
    while True:
        # Step 3: relax the petal shape.
        relaxed = [builder.improved(routes, ("3-opt", *moves)) for moves in _RELAXATIONS]
        for route in (route for each in relaxed for route in each):
            new = Stretch(route, builder.vehicle.cost(route))
            if new.cost < listed.setdefault(frozenset(route), new).cost:
                listed[frozenset(route)] = new
        # Step 4: choose again, among all the routes so far.
        chosen = _partition(builder, list(listed.values()))
        better = min([*relaxed, *chosen], key=builder.rank)
        if builder.rank(better) >= builder.rank(routes):
            return
        routes = better
        yield routes


def _partition(builder: Builder, listed: list[Stretch]) -> Iterator[Routes]:
    """The cheapest routes that serve each customer once within the fleet, if any are found."""
    listed = [each for each in listed if len(each.route) > 1 or builder.vehicle.fits(each.route)]
    routes = [each.route for each in listed]
    if len(set().union(*routes)) < len(builder.customers):
        return
    builder.vehicle.count_work(3000 * sum(map(len, routes)))
    costs, count = np.array([each.cost for each in listed]), np.ones(len(listed))
    fleet = np.array([builder.rules.max_routes, -builder.rules.min_routes], dtype=float)
    values = choose_columns(costs, routes, np.array([count, -count]), fleet, builder.limits)
    if values is not None and np.isin(values, (0, 1)).all():
        yield builder.shortened([routes[index] for index in np.flatnonzero(values)])
