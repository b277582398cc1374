"""Every feasible route of a small instance, found on the networks that its rules become."""

import math
from typing import NamedTuple

import numpy as np

from heuristics.problem import Flags, Floats, Ints
from heuristics.rules.extension import extend_all
from heuristics.rules.networks import Network
from heuristics.rules.translation import translate
from heuristics.stopping import Stop, never
from vrpmodel.problem.instance import Instance, Routes, load_limit

# Sums taken in another order may differ by this share.
_CLOSE = 1 + 1e-13
_MAX_CUSTOMERS = 150
_PATHS_PER_ROUTE = 5  # how many paths may be tried for each route that may be listed
_ARCS_AT_ONCE = 200_000


def has_few_sets(instance: Instance, most: int) -> bool:
    """Whether at most this many sets of customers fit in a vehicle, and they can be listed."""
    if len(instance.customers) > _MAX_CUSTOMERS:
        return False
    demands = sorted(instance.loads[0].deliveries[instance.customers].tolist())
    limit = load_limit(instance) * _CLOSE
    unextended = [(0, 0.0)]  # the first customer that may join a set, and the set's load
    count = 0
    while unextended:
        first, load = unextended.pop()
        for index in range(first, len(demands)):
            if load + demands[index] > limit:
                break
            count += 1
            if count > most:
                return False
            unextended.append((index + 1, load + demands[index]))
    return True


def may_have_few_routes(instance: Instance, most: int) -> bool:
    """Whether a listing is worth trying. Rules other than the capacity may leave few routes."""
    other_rules = bool(instance.extra_rules) and len(instance.customers) <= _MAX_CUSTOMERS
    return other_rules or has_few_sets(instance, most)


def every_order(instance: Instance, most: int) -> Routes | None:
    """Each route that some vehicle can drive, or None if there are too many to list.

    All orders of a set are there, as an added constraint or objective may prefer any of them.
    """
    if not may_have_few_routes(instance, most):
        return None
    routes = _in_any_network(instance, _PATHS_PER_ROUTE * most, never, all_orders=True)
    return None if routes is None or len(routes) > most else sorted(routes)


def cheapest_orders(instance: Instance) -> Routes:
    """For each vehicle type, the shortest feasible order of each set.

    That is enough while the model is not edited.
    """
    return few_cheapest_orders(instance, math.inf, never) or []


def few_cheapest_orders(instance: Instance, most_paths: float, stop: Stop) -> Routes | None:
    """The same, or None once the search holds this many paths or is stopped."""
    return _in_any_network(instance, most_paths, stop, all_orders=False)


def _in_any_network(
    instance: Instance, most_paths: float, stop: Stop, *, all_orders: bool
) -> Routes | None:
    routes: dict[tuple[int, ...], None] = {}  # a set that keeps its order
    for network in translate(instance).networks:
        if (found := list_routes(network, most_paths, stop, all_orders=all_orders)) is None:
            return None
        routes |= {tuple(route): None for stops, _ in found for route in stops.tolist()}
    return list(map(list, routes))


def list_routes(
    network: Network, most_paths: float, stop: Stop, *, all_orders: bool
) -> list[tuple[Ints, Floats]] | None:
    """For each number of stops, the feasible routes and their distances. None if it gives up.

    Without `all_orders`, only the shortest route of each set is found (Held and Karp 1962).
    """
    values = np.array([each.lower[:1] for each in network.resources], dtype=float)
    paths, found = _Paths(np.zeros((1, 1), dtype=np.int16), np.zeros(1), values), []
    compared = [r for r, each in enumerate(network.resources) if each.depends_on_order]
    while len(paths.stops):
        # A set and its last stop are reached from each of the other stops, and each path may close.
        most = most_paths * (2 if all_orders else 1 + paths.stops.shape[1])
        if (longer := _extended(network, paths, most, stop)) is None:
            return None
        is_home = longer.stops[:, -1] == 0
        routes, paths = longer.pick(is_home), longer.pick(~is_home)
        if not all_orders:
            routes = routes.pick(_undominated(np.sort(routes.stops), routes.distance))
            ends = np.column_stack([np.sort(paths.stops), paths.stops[:, -1]])
            paths = paths.pick(_undominated(ends, paths.distance, *paths.values[compared]))
        found.append((routes.stops[:, 1:-1], routes.distance))
        most_paths -= len(paths.stops if all_orders else routes.stops)
        if most_paths < (0 if all_orders else len(paths.stops)):
            return None
    return found[1:]  # the first is the route without a stop


class _Paths(NamedTuple):
    """Paths with as many stops. One that cannot close now may still close after a detour."""

    stops: Ints  # [path, position], from the depot on
    distance: Floats
    values: Floats  # [resource, path], on reaching the last stop

    def pick(self, which: Ints | Flags) -> "_Paths":
        rows = np.arange(len(self.distance))[which]
        return _Paths(self.stops.take(rows, 0), self.distance[rows], self.values.take(rows, 1))


def _extended(network: Network, paths: _Paths, most: float, stop: Stop) -> _Paths | None:
    """Each path after every arc that keeps the rules. None if stopped, or for more than `most`."""
    load, blocks = network.resources[0], []
    nodes = np.argsort(load.at_node, kind="stable").astype(paths.stops.dtype)
    size = _ARCS_AT_ONCE // len(nodes)
    for first in range(0, len(paths.stops), size):
        stops = paths.stops[first : first + size]
        # The step counts a stop's load only on leaving it. Looking ahead spares many paths.
        is_next = load.at_node <= load.upper[0] * _CLOSE - load.at_node[stops].sum(axis=1)[:, None]
        is_next[np.arange(len(stops))[:, None], stops[:, 1:]] = False
        rows, columns = np.nonzero(is_next[:, nodes])
        (stops, distance, values), heads = paths.pick(first + rows), nodes[columns]
        distance += network.distances[stops[:, -1], heads]
        distance[extend_all(network.resources, values, stops[:, -1], heads).any(axis=0)] = np.inf
        longer = _Paths(np.column_stack([stops, heads]), distance, values)
        blocks.append(longer.pick(distance < np.inf))
        if (most := most - len(blocks[-1].stops)) < 0 or stop():
            return None
    all_stops, distances, all_values = zip(*blocks, strict=True)
    return _Paths(np.concatenate(all_stops), np.concatenate(distances), np.hstack(all_values))


def _undominated(keys: Ints, *scores: Floats) -> Ints:
    """The rows for which no other with the same key is as low in every score. Ties go to the first.

    They come key after key, in the order in which the keys first appear.
    """
    rows = np.ascontiguousarray(keys).view(f"V{keys.itemsize * keys.shape[1]}").ravel()
    _, firsts, inverse = np.unique(rows, return_index=True, return_inverse=True)
    group, table = firsts[inverse], np.array(scores)
    waiting, kept = np.lexsort((*table[::-1], group)), np.zeros(len(keys), dtype=bool)
    while len(waiting):  # each group's best is kept, and ends those that it dominates
        best = waiting[np.searchsorted(group[waiting], group[waiting])]
        kept[best] = True
        waiting = waiting[(table[:, waiting] < table[:, best]).any(axis=0)]
    return np.flatnonzero(kept)[np.argsort(group[kept], kind="stable")]
