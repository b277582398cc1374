"""The one test of a route, and its cost."""

import math
from collections.abc import Sequence
from itertools import islice

import numpy as np

from heuristics.problem import Floats, Ints
from heuristics.rules.networks import Network, Resource, RouteSum


def route_cost(network: Network, route: Sequence[int]) -> float:
    """What the route costs in this network, feasible or not; inf where it has no arc."""
    return route_costs(network, [route])[0]


def route_costs(network: Network, routes: Sequence[Sequence[int]]) -> list[float]:
    walk = np.array([0, *(stop for route in routes for stop in (*route, 0))])
    legs = iter(network.distances[walk[:-1], walk[1:]].tolist())
    distances = (math.fsum(islice(legs, len(route) + 1)) for route in routes)
    fixed, rate = network.fixed_cost, network.distance_cost
    return [fixed + rate * each if each < math.inf else math.inf for each in distances]


def route_fits(network: Network, route: Sequence[int]) -> bool:
    """Whether a vehicle of this type can drive the route."""
    walk = np.array([0, *route, 0])
    tails, heads = walk[:-1], walk[1:]
    if network.distances[tails, heads].max() == math.inf:
        return False
    values: list[Floats] = []
    for resource in network.resources:
        floors = resource.lower[heads]
        if resource.raised_to is not None:
            floors = np.maximum(floors, values[resource.raised_to])
        value, reached = float(resource.lower[0]), []
        for used, floor in zip(uses(resource, tails, heads).tolist(), floors.tolist(), strict=True):
            value = max(value + used, floor)
            reached.append(value)
        values.append(np.array(reached))
        if (values[-1] > resource.upper[heads]).any():
            return False
    return all(math.fsum(uses(each, tails, heads)) <= each.limit for each in network.sums)


def uses(resource: Resource | RouteSum, tails: Ints, heads: Ints) -> Floats:
    """What each of these legs adds, with the node that it leaves."""
    at_node, on_arc = resource.at_node[tails], resource.on_arc
    return at_node if on_arc is None else at_node + on_arc[tails, heads]
