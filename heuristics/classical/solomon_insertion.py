"""Insertion for time windows: the heuristic I1.

Solomon (1987), "Algorithms for the vehicle routing and scheduling problems with time window
constraints".
"""

from itertools import product

from heuristics.construction.builder import Builder
from heuristics.construction.insertion import insert_sequentially, routes_after
from heuristics.moves.vehicle import Route, delays
from heuristics.problem import Floats, Ints, Problem, Routes
from heuristics.rules.networks import Resource
from heuristics.stopping import Stop


def solomon_insertion(
    problem: Problem, *, time_limit: float | None = None, stop: Stop | None = None
) -> Routes:
    """Fill one route at a time by insertion, and keep the best of the paper's eight settings.

    A customer's place is the feasible one with the least c1, which is either the detour or the
    delay to the next stop. The customer with the most λ d(0, u) - c1 goes in, with λ = 1 or 2. A
    route is opened by the farthest customer, or by the one whose window closes first.

    We could not read the paper, and took the criteria and settings from public implementations
    that cite it. It ranks solutions by their vehicles first; we rank them by cost, within the
    fleet. Without time windows, only the two settings that need no clock are tried.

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
        >>> round(vrpmodel.check(instance, heuristics.solomon_insertion(instance)).cost, 2)
        509.49
    """
    builder = Builder("solomon-insertion", problem, time_limit, stop)
    clocks = [each for each in builder.vehicle.network.resources if each.name == "time"]
    urgencies = [builder.mean_distances(0), *(-clock.upper for clock in clocks)]
    settings = product(urgencies, [None, *clocks], (1.0, 2.0))
    return builder.best(_trial(builder, *setting) for setting in settings)


def _trial(builder: Builder, urgency: Floats, clock: Resource | None, lam: float) -> Routes:
    def c1(route: Route, waiting: Ints, detours: Floats) -> Floats:
        return detours if clock is None else delays(clock, route, waiting)

    return routes_after(insert_sequentially(builder, urgency, c1, lam * builder.mean_distances(0)))
