"""The sweep: steps 1-8 of Jung and Min, "A Heuristic Algorithm for the Vehicle Routing Problem"."""

import math
from dataclasses import dataclass
from itertools import accumulate

import numpy as np

from heuristics.construction.drafts import Draft, tidied
from heuristics.embedding import embed
from heuristics.problem import Floats, Problem, Routes
from heuristics.rules.depots import OUT
from heuristics.rules.networks import RoutingRules
from heuristics.rules.routes import walk_through
from heuristics.rules.tables import LOAD, Tables, tabulate
from heuristics.rules.translation import translate
from heuristics.stopping import Stop, never

# The search for a start angle places about this many customers in all.
_START_ANGLE_EFFORT = 20_000


@dataclass(frozen=True)
class SweepStep:
    """One customer joins a route.

    Attributes:
        customer: who joins.
        angle: its polar angle around the depot, in [0, 2π).
        route: the index of its route, from 0.
        load: that route's load up to and with this customer.

    Example:
        >>> heuristics.trace_sweep(vrpmodel.example())[1]
        SweepStep(customer=6, angle=0.81986..., route=0, load=2600.0)
    """

    customer: int
    angle: float
    route: int
    load: float


def sweep(problem: Problem, *, stop: Stop | None = None) -> Routes:
    """Fill one vehicle after another with the customers in order of their angle around the depot.

    The largest vehicles go first. The sweep does not look at the limits on the number of routes.
    Where the order of the stops matters, as with time windows, a customer that cannot go last goes
    to the cheapest position that keeps the rules. Without coordinates, the angles come from an
    embedding of the matrix.

    Args:
        problem: the instance.
        stop: is asked often. Once it returns True, customers that were passed over stay alone.

    Returns:
        The routes, each a list of customers without the depot.

    Example:
        >>> import heuristics, vrpmodel
        >>> heuristics.sweep(vrpmodel.example())
        [[7, 6, 2, 4], [1, 5, 10], [9, 12, 3], [11, 8]]
    """
    rules, stop = translate(problem), stop or never
    tables = tabulate(rules)
    routes = _fill_vehicles(rules, tables, by_angle(problem, rules), stop)
    return tidied(rules, tables, routes, stop)


def trace_sweep(problem: Problem) -> list[SweepStep]:
    """Follow the sweep from one customer to the next.

    Args:
        problem: the instance.

    Returns:
        A step for each customer of `sweep(problem)`, in the order of the routes.

    Example:
        >>> import heuristics, vrpmodel
        >>> first = heuristics.trace_sweep(vrpmodel.example())[0]
        >>> first.customer, round(first.angle, 4), first.load
        (7, 0.3379, 1200.0)
    """
    angles = polar_angles(problem)
    return [
        SweepStep(customer, float(angles[customer]), index, float(load))
        for index, route in enumerate(sweep(problem))
        for customer, load in zip(route, accumulate(problem.demands[route]), strict=True)
    ]


def sweep_from_best_angle(problem: Problem, stop: Stop) -> Routes:
    """The shortest sweep among those nearest to the fleet. Large problems sample the angles."""
    rules = translate(problem)
    tables, order = tabulate(rules), by_angle(problem, rules)

    def rank(routes: Routes) -> tuple[int, float]:
        walk = walk_through(routes)
        distance = math.fsum(tables.matrices[0, walk[:-1], walk[1:]])
        return max(len(routes), rules.max_routes), distance

    sweeps = []
    for first in range(0, len(order), math.ceil(len(order) ** 2 / _START_ANGLE_EFFORT)):
        sweeps.append(_fill_vehicles(rules, tables, order[first:] + order[:first], stop))
        if stop():
            break
    return min(sweeps, key=rank)


def offsets_from_depot(problem: Problem) -> Floats:
    """Each node's place in the plane, from its coordinates or else from the matrix."""
    points = problem.coordinates
    places = np.array(embed(problem.distances) if points is None else points, dtype=float)
    return np.asarray(places - places[0])


def polar_angles(problem: Problem) -> Floats:
    """Each node's angle around the depot, in [0, 2π)."""
    offsets = offsets_from_depot(problem)
    angles = np.arctan2(offsets[:, 1], offsets[:, 0]) % math.tau
    return np.asarray(np.minimum(angles, math.nextafter(math.tau, 0)))


def by_angle(problem: Problem, rules: RoutingRules) -> list[int]:
    angles = polar_angles(problem)[1 : len(rules.prizes)]
    return [int(index) + 1 for index in np.argsort(angles, kind="stable")]


def _fill_vehicles(rules: RoutingRules, tables: Tables, order: list[int], stop: Stop) -> Routes:
    vehicles: list[Draft] = []
    passed_over: list[int] = []
    spare = tables.counts.tolist()

    def close_route() -> None:
        if passed_over and vehicles and not stop():  # step 7
            passed_over[:] = [each for each in passed_over if not vehicles[-1].squeeze_in(each)]

    for customer in order:
        if vehicles and _takes(tables, vehicles[-1], customer):
            continue
        if following := _next_vehicle(rules, tables, spare, customer):
            close_route()
            vehicles.append(following)
            spare[following.network] -= 1
        else:  # it breaks a rule on its own, yet may fit between two others
            passed_over.append(customer)
    close_route()
    return [vehicle.stops for vehicle in vehicles] + [[customer] for customer in passed_over]


def _takes(tables: Tables, vehicle: Draft, customer: int) -> bool:
    return vehicle.insert(customer, len(vehicle.stops)) or (
        not tables.sums_suffice and vehicle.squeeze_in(customer)
    )


def _next_vehicle(
    rules: RoutingRules, tables: Tables, spare: list[int], customer: int
) -> Draft | None:
    """A new route for the customer, in the largest vehicle that is left, from the nearest depot."""

    def rank(network: int) -> tuple[bool, float, float]:
        away = tables.depot_legs[network, OUT, customer]
        return spare[network] <= 0, -tables.limits[network, LOAD], away

    for network in sorted(range(len(spare)), key=rank) if len(spare) > 1 else [0]:
        if (vehicle := Draft(rules, tables, network)).insert(customer, 0):
            return vehicle
    return None
