"""The generalised assignment heuristic.

Fisher and Jaikumar (1981), "A generalized assignment heuristic for vehicle routing".
"""

import math
from collections.abc import Iterator

import numpy as np
from scipy import sparse

from heuristics.classical.sweep import by_angle, offsets_from_depot, polar_angles
from heuristics.construction.builder import Builder
from heuristics.construction.programs import choose_columns
from heuristics.problem import Floats, Ints, Problem, Routes
from heuristics.rules.features import SUMS_ONLY
from heuristics.rules.tables import LOAD
from heuristics.stopping import Stop

_TURNS = 4  # positions of the cones that are tried for each number of vehicles
_INSIDE_THE_SEED = 0.75  # of a cone's demand
_CORRECTIONS = 3  # assignments for one set of seeds, where routes have a length limit
_MOST_SEEDS = 12  # that a customer may be assigned to: its cheapest


def fisher_jaikumar(
    problem: Problem, *, time_limit: float | None = None, stop: Stop | None = None
) -> Routes:
    """Give each vehicle a seed, assign the customers by an integer program, and then route them.

    The plane is cut into cones of equal demand, one for each vehicle. A seed lies in the middle of
    its cone, beyond three quarters of that demand. A customer costs what it would add to a trip
    to the seed, and the program finds a cheap assignment within the capacity.

    We could not read the paper, and follow VeRyPy's account of it, with these choices. The
    customer nearest to a seed stands in for it, so that any matrix will do. We try four positions
    of the cones, with the fewest vehicles that work and with one more. The program is not always
    solved to the end, and routes get 3-opt in place of an exact order. A route's length is
    estimated by the trip to its seed and half of each customer's shortest leg. Where a route turns
    out too long, the estimates are corrected and the program is solved again, up to twice. A route
    that still does not fit hands customers on to others.

    Args:
        problem: the instance.
        time_limit: the most seconds to take.
        stop: is asked often, and ends the run by returning True.

    Returns:
        The routes, each a list of customers without the depot.

    Raises:
        UnsupportedRuleError: for a mixed fleet, several depots, optional customers, and any rule
            that depends on the order of the stops, such as time windows.

    Example:
        >>> import heuristics, vrpmodel
        >>> instance = vrpmodel.example()
        >>> round(vrpmodel.check(instance, heuristics.fisher_jaikumar(instance)).cost, 2)
        460.74
    """
    builder = Builder("fisher-jaikumar", problem, time_limit, stop, SUMS_ONLY)
    return builder.best(_trials(builder, problem))


def _trials(builder: Builder, problem: Problem) -> Iterator[Routes]:
    tables, most = builder.tables, len(builder.customers)
    shortest_legs = [np.partition(row, 1)[1] for row in builder.vehicle.distances]
    weights = tables.amounts + np.outer(shortest_legs, tables.per_distance) / 2
    weights = np.minimum(weights, tables.limits[0])[1:]
    needed = (weights.sum(axis=0) / np.where(tables.limits[0], tables.limits[0], 1)).max()
    fleets_that_work, has_routes = 0, False
    for vehicles in range(min(max(math.ceil(needed), tables.min_routes, 1), most), most + 1):
        worked = False
        for turn in range(_TURNS):
            if builder.stop():
                break
            seeds = _seeds(builder, problem, vehicles, turn / _TURNS)  # step 1
            for groups in _assignments(builder, seeds, weights):  # step 2
                yield (routes := _routed(builder, groups))  # step 3
                worked |= len(routes) <= vehicles
                has_routes = True
            if not worked and vehicles != tables.max_routes:
                break
        fleets_that_work += worked
        if fleets_that_work == 2 or builder.stop():
            break
    if not has_routes:
        yield builder.placed([], builder.customers)


def _seeds(builder: Builder, problem: Problem, vehicles: int, turn: float) -> Ints:
    """The customer nearest to each cone's seed. `turn` moves the cones by that share of one."""
    ring, places = np.array(by_angle(problem, builder.rules)), offsets_from_depot(problem)
    angles, radii = polar_angles(problem)[ring], np.hypot(*places[ring].T)
    demands = builder.tables.amounts[ring, LOAD]
    demands = demands if demands.any() else np.ones(len(ring))
    # Each customer's demand is spread between the rays halfway to its neighbours. Two laps let a
    # cone pass the start.
    rays = (angles + np.append(angles[-1] - math.tau, angles[:-1])) / 2
    rays = np.concatenate([rays, rays + math.tau, rays[:1] + 2 * math.tau])
    swept = np.append(0, np.tile(demands, 2).cumsum()) * vehicles / demands.sum()
    outwards = np.argsort(radii, kind="stable")
    seeds: list[int] = []
    for start in turn + np.arange(vehicles):
        shares = np.diff(swept.clip(start, start + 1)).reshape(2, -1).sum(axis=0)
        radius = radii[outwards[np.searchsorted(shares[outwards].cumsum(), _INSIDE_THE_SEED)]]
        middle = np.interp([start, start + 1], swept, rays).mean()
        away = np.hypot(*(places[ring] - radius * np.array([np.cos(middle), np.sin(middle)])).T)
        away[seeds] = np.inf
        seeds.append(int(away.argmin()))
    return np.asarray(ring[seeds])


def _assignments(builder: Builder, seeds: Ints, weights: Floats) -> Iterator[Routes]:
    """Each vehicle's customers, again and again while a route turns out to be too long."""
    tables, vehicle = builder.tables, builder.vehicle
    trips = np.outer([vehicle.distance([seed]) for seed in seeds], tables.per_distance)
    room = tables.limits[0] - trips
    for _ in range(_CORRECTIONS):
        if not (groups := _assignment(builder, seeds, weights, room)):
            return
        routes = builder.shortened(list(groups.values()))
        yield routes
        if all(map(vehicle.fits, routes)):
            return
        for k, route in zip(groups, routes, strict=True):
            room[k] = weights[np.array(route) - 1].sum(axis=0) + vehicle.room(route)


def _assignment(
    builder: Builder, seeds: Ints, weights: Floats, room: Floats
) -> dict[int, list[int]]:
    """`weights` is what each customer takes of each limit, and `room` what each vehicle has."""
    tables, vehicle, customers = builder.tables, builder.vehicle, np.array(builder.customers)
    costs = np.array([vehicle.detours([seed], customers).min(axis=1) for seed in seeds]).T
    nearest = np.argsort(costs, axis=1, kind="stable")[:, :_MOST_SEEDS]
    who, where = np.repeat(customers - 1, nearest.shape[1]), nearest.ravel()  # for each column
    shape = len(seeds), len(who)
    units = np.where(tables.limits[0], tables.limits[0], 1)
    uses = sparse.vstack(
        [
            sparse.coo_array((each[who], (where, np.arange(len(who)))), shape)
            for each in (weights / units).T
        ]
    )
    room = np.maximum(room, weights[seeds - 1]) / units
    vehicle.count_work(150_000 * len(who))
    values = choose_columns(
        costs[who, where], (who[:, None] + 1).tolist(), uses, room.T.ravel(), builder.limits
    )
    if values is None:
        return {}
    chosen = nearest[customers - 1, values.reshape(nearest.shape).argmax(axis=1)]
    return {k: customers[chosen == k].tolist() for k in np.unique(chosen).tolist()}


def _routed(builder: Builder, groups: Routes) -> Routes:
    vehicle, routes, handed_on = builder.vehicle, [], []
    for route in groups:
        while len(route) > 1 and not vehicle.fits(route):
            walk, d = np.array([0, *route, 0]), vehicle.distances
            saved = d[walk[:-2], route] + d[route, walk[2:]] - d[walk[:-2], walk[2:]]
            handed_on.append(route[int(saved.argmax())])
            route = [stop for stop in route if stop != handed_on[-1]]
        routes.append(route)
    return builder.shortened(builder.placed(routes, handed_on))
