"""What can be said of an instance's cost and fleet without a solver."""

import math
from collections.abc import Sequence

import numpy as np

from heuristics.rules.depots import at_depot, parts
from heuristics.rules.networks import Network
from heuristics.rules.translation import translate
from heuristics.stopping import Stop
from vrpmodel.problem.instance import Instance, load_limit
from vrpmodel.problem.metrics import Floats

ROUNDING = 1e-11  # more than the relative error of any sum here


def simple_bound(instance: Instance, stop: Stop) -> float:
    """The better of two bounds on the cost that need no model. Both hold under every rule."""
    rules = translate(instance)
    networks, prizes = rules.networks, rules.prizes[1:]
    required = instance.loads[0].deliveries[instance.customers][prizes == math.inf]
    needed = math.ceil(min(math.fsum(required) / load_limit(instance), 1e15) - 1e-9)
    routes = max(needed, min(1, len(required)), instance.min_vehicles)
    # Each customer is left once, and a depot once for each route.
    roads = _from_nearest_depot(networks)
    exits = np.array([0.0 if stop() else np.partition(roads[i], 1)[1] for i in rules.customers])
    leaving = np.min([_charged(network, exits) for network in networks], axis=0)
    starts = np.min([n.fixed_cost + _charged(n, n.distances[0, 1:]) for n in networks], axis=0)
    by_arcs = math.fsum([*np.minimum(leaving, prizes), *np.sort(starts)[:routes]])
    # A route costs as much as its farthest customer's trip, so no less than their weighted mean.
    back = roads.T
    trips = least_use(roads, roads, stop) + least_use(back, back, stop)
    shares = np.min([_shares_of_trips(network, trips) for network in networks], axis=0)
    return max(by_arcs, math.fsum(np.minimum(shares, prizes))) * (1 - ROUNDING)


def _from_nearest_depot(networks: Sequence[Network]) -> Floats:
    """Distances that no network undercuts. Theirs differ only in the legs of their depots."""
    roads = networks[0].distances
    if all(network.distances is roads for network in networks):
        return roads
    return at_depot(roads, np.min([parts(network.distances)[1] for network in networks], axis=0))


def _shares_of_trips(network: Network, trips: Floats) -> Floats:
    load, costs = network.resources[0], network.fixed_cost + _charged(network, trips)
    return np.asarray(load.at_node / load.upper * costs)[1:]


def _charged(network: Network, distances: Floats) -> Floats:
    """A missing road counts as free. The bound stays valid, and `infeasibility` says more."""
    return network.distance_cost * np.where(distances < math.inf, distances, 0.0)


def least_use(
    roads: Floats,
    on_arc: Floats,
    stop: Stop,
    at_node: Floats | None = None,
    lower: Floats | None = None,
    upper: Floats | None = None,
) -> Floats:
    """The least of a resource with which each node is reached from the depot (Dijkstra).

    Without the triangle inequality, the best way may pass through other customers. It passes
    through none that it reaches above `upper`. If stopped, the nodes still open stay at 0.
    """
    settled = np.zeros(len(roads))
    is_open = np.ones(len(roads), bool)
    reach = np.where(np.arange(len(roads)) == 0, 0.0, np.inf)
    while is_open.any() and not stop():
        if lower is not None:
            np.maximum(reach, lower, out=reach)
        node = int(np.where(is_open, reach, np.inf).argmin())
        if not is_open[node]:  # what is left has no road
            return np.where(is_open, np.inf, settled)
        settled[node], is_open[node] = reach[node], False
        if upper is None or reach[node] * (1 - ROUNDING) <= upper[node]:
            legs = on_arc[node]
            if on_arc is not roads:
                legs = np.where(roads[node] < math.inf, legs, np.inf)
            leaving = reach[node] + (0 if at_node is None else at_node[node])
            np.minimum(reach, leaving + legs, out=reach)
    return settled


def useful_fleet(instance: Instance) -> int | None:
    """A number of routes that some shortest solution stays within, if there is a simple one.

    Where a stop at the depot is never a short cut, two routes that fit one vehicle can be joined
    for free. Then any two carry more than the capacity, which limits how many there are.
    """
    distances = instance.distances
    if instance.extra_rules or instance.max_distance is not None:
        return None
    if (distances > (distances[:, [0]] + distances[0]) * (1 + 1e-14)).any():
        return None
    return max(1, instance.min_vehicles, int(2 * math.fsum(instance.demands) / instance.capacity))
