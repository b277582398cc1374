"""Whole solutions: routes, the networks that drive them, and whether they keep every rule."""

import math
import operator
from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np

from heuristics.problem import Floats, Routes
from heuristics.rules.networks import Network, RoutingRules
from heuristics.rules.routes import route_costs, route_fits

Plan = list[tuple[int, list[int]]]  # each route after the number of its network


def checked_routes(rules: RoutingRules, routes: Iterable[Iterable[int]]) -> Routes:
    """A copy of a caller's routes without the empty ones. Kernels trust these numbers."""
    try:
        copied = [[operator.index(stop) for stop in route] for route in routes]
    except TypeError:
        raise ValueError("Routes are lists of customer numbers, like [[1, 2], [3]].") from None
    customers = rules.customers
    served: set[int] = set()
    advice = f"Give each of the customers 1 to {len(customers)} once, without the depot."
    for number, route in enumerate(copied, 1):
        for stop in route:
            if stop in served or stop not in customers:
                fault = "is repeated" if stop in served else "is not a customer"
                raise ValueError(f"Route {number}: {stop} {fault}. {advice}")
            served.add(stop)
    if missed := [each for each in set(customers) - served if rules.prizes[each] == math.inf]:
        raise ValueError(f"The routes miss customer {min(missed)}. {advice}")
    return [route for route in copied if route]


def with_networks(rules: RoutingRules, routes: Routes) -> Plan:
    """The cheapest choice of networks, among those under which the most routes fit.

    It keeps the networks' counts, unless there are more routes than vehicles.
    """
    networks = rules.networks
    if len(networks) == 1 or not routes:
        return [(0, route) for route in routes]
    costs = np.array([route_costs(network, routes) for network in networks]).T
    cheapest = [_cheapest_fit(networks, *pair) for pair in zip(routes, costs, strict=True)]
    if min(cheapest) >= 0 and _keeps_counts(networks, cheapest):
        return list(zip(cheapest, routes, strict=True))
    fits = np.array([[route_fits(network, route) for network in networks] for route in routes])
    # Of the networks that a route does not fit, the one with most room is the easiest to mend.
    room = np.argsort(np.argsort([network.resources[0].upper[0] for network in networks]))
    forfeit = 2 * np.abs(costs[fits]).sum() + 1
    costs = np.where(fits, costs, forfeit * (1 + 1 / (len(routes) * (room + 2))))
    chosen = costs.argmin(axis=1)
    if not _keeps_counts(networks, chosen.tolist()):
        from scipy.optimize import linear_sum_assignment

        vehicles = np.arange(len(networks)).repeat([min(n.count, len(routes)) for n in networks])
        served, columns = linear_sum_assignment(costs[:, vehicles])
        chosen[served] = vehicles[columns]
    return list(zip(chosen.tolist(), routes, strict=True))


def _cheapest_fit(networks: Sequence[Network], route: list[int], costs: Floats) -> int:
    """-1 where the route fits no network."""
    by_cost = np.argsort(costs, kind="stable").tolist()
    return next((k for k in by_cost if route_fits(networks[k], route)), -1)


def _keeps_counts(networks: Sequence[Network], chosen: list[int]) -> bool:
    return all(used <= networks[k].count for k, used in Counter(chosen).items())


def is_feasible(rules: RoutingRules, routes: Routes) -> bool:
    """Whether routes that serve every required customer once keep all the other rules."""
    return rules.min_routes <= len(routes) <= rules.max_routes and all(
        route_fits(rules.networks[k], route) for k, route in with_networks(rules, routes)
    )


def plainly_infeasible(rules: RoutingRules) -> bool:
    """Whether the required demands and the fleet alone show that no search can succeed."""
    loads = [network.resources[0] for network in rules.networks]
    demands = loads[0].at_node[rules.prizes == math.inf]
    largest = max(load.upper[0] for load in loads)
    return bool(
        rules.min_routes > rules.max_routes
        or demands.max(initial=0) > largest
        or math.fsum(demands) > rules.max_routes * largest
    )
