"""The optimum of a tiny instance by dynamic programming over sets of customers.

A search needs thousands of optima a second, which no solver gives. What it finds is confirmed by
the real solver, so nothing that is reported rests on this.
"""

from functools import cache
from itertools import product

import numpy as np
from numpy.typing import NDArray

from heuristics.rules.networks import Network
from heuristics.rules.translation import translate
from heuristics.stopping import never
from vrpmodel.formulations.machinery.route_pool import list_routes
from vrpmodel.problem.instance import Instance, length_limit, load_limit
from vrpmodel.problem.metrics import Floats

_MOST_CUSTOMERS = 13  # the work grows as 3 ** customers
_MOST_WITH_EXTRA_RULES = 8  # and then as the number of their orders

Indices = NDArray[np.intp]


def is_within_reach(instance: Instance) -> bool:
    most = _MOST_WITH_EXTRA_RULES if instance.extra_rules else _MOST_CUSTOMERS
    return len(instance.customers) <= most


def subset_optimum(instance: Instance) -> float:
    """The least cost, or inf where the instance is infeasible."""
    customers = len(instance.customers)
    if instance.extra_rules:
        route_costs = [_route_costs(network) for network in translate(instance).networks]
    else:
        route_costs = [_shortest_routes(instance)] * len(instance.fleet)
    first_route, rest, starts = _splits(customers)
    first_costs = [costs[first_route] for costs in route_costs]
    lost = np.append(np.full((1 << customers) - 1, np.inf), 0)  # by the set that is served
    if instance.prizes is not None:
        lost = np.where(_members(customers), 0, instance.prizes[instance.customers]).sum(axis=1)
    # The cost of serving each set with exactly so many routes of each type.
    tables = {(0,) * len(route_costs): np.append(0, np.full(len(lost) - 1, np.inf))}
    best = np.inf if instance.min_vehicles else lost[0]
    for routes in range(1, min(instance.vehicles or customers, customers) + 1):
        fewer, tables = tables, {}
        for (used, costs), (k, kind) in product(fewer.items(), enumerate(instance.fleet)):
            if used[k] != kind.count:
                more = np.append(np.inf, np.minimum.reduceat(first_costs[k] + costs[rest], starts))
                key = (*used[:k], used[k] + 1, *used[k + 1 :])
                tables[key] = np.minimum(tables.get(key, np.inf), more)
        if routes >= instance.min_vehicles:
            best = min([best, *((costs + lost).min() for costs in tables.values())])
    return float(best)


def _route_costs(network: Network) -> Floats:
    """The cheapest route through each set."""
    costs = np.full(1 << (len(network.distances) - 1), np.inf)
    # On so few customers, trying every order is quicker than comparing paths.
    for stops, distances in list_routes(network, np.inf, never, all_orders=True) or ():
        sets = (1 << (stops - 1)).sum(axis=1)
        np.minimum.at(costs, sets, network.fixed_cost + network.distance_cost * distances)
    return costs


def _shortest_routes(instance: Instance) -> Floats:
    """The shortest route through each set (Held and Karp); inf where it breaks a limit.

    This is `_route_costs` for the plain problem, in a fraction of the time.
    """
    customers = len(instance.customers)
    distances = instance.distances
    paths = np.full((1 << customers, customers), np.inf)  # by set and last customer
    each = np.arange(customers)
    paths[1 << each, each] = distances[0, 1:]
    into = distances[1:, 1:].T
    for sets, last in _layers(customers):
        paths[sets, last] = (paths[sets ^ (1 << last)] + into[last]).min(axis=1)
    costs: Floats = (paths + distances[1:, 0]).min(axis=1)
    members = _members(customers)
    overloaded = members @ instance.demands[1:] > load_limit(instance)
    too_long = costs + members @ instance.service_times[1:] > length_limit(instance)
    costs[overloaded | too_long] = np.inf
    return costs


@cache
def _members(customers: int) -> Indices:
    """Row s has a 1 for each customer of the set s."""
    return np.arange(1 << customers)[:, None] >> np.arange(customers) & 1


@cache
def _layers(customers: int) -> list[tuple[Indices, ...]]:
    """Each (set, member) pair, grouped by the size of the set, from 2 up."""
    members = _members(customers)
    sizes = members.sum(axis=1, keepdims=True)
    return [np.nonzero(members * (sizes == size)) for size in range(2, customers + 1)]


@cache
def _splits(customers: int) -> tuple[Indices, Indices, Indices]:
    """Each way to split a set into its lowest customer's route and the rest, set after set."""
    sets = np.arange(1 << customers)
    parts = [sets[(sets & ~whole == 0) & (sets & whole & -whole > 0)] for whole in sets[1:]]
    counts = [len(part) for part in parts]
    first_route = np.concatenate(parts)
    return first_route, np.repeat(sets[1:], counts) ^ first_route, np.cumsum([0, *counts[:-1]])
