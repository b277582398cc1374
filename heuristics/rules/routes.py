"""The one test of a route, and its cost."""

import math
from collections.abc import Iterable, Sequence
from itertools import islice
from typing import Any

import numpy as np

from heuristics.problem import Ints
from heuristics.rules.extension import FORWARD, UPPER, extend, ranges, sources, uses
from heuristics.rules.networks import Network


def walk_through(routes: Iterable[Sequence[int]]) -> Ints:
    """The nodes of one route after another, with the depot before, between and after them."""
    return np.array([0, *(stop for route in routes for stop in (*route, 0))])


def route_cost(network: Network, route: Sequence[int]) -> float:
    """What the route costs in this network, feasible or not; inf where it has no arc."""
    return route_costs(network, [route])[0]


def route_costs(network: Network, routes: Sequence[Sequence[int]]) -> list[float]:
    walk = walk_through(routes)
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
    resources = network.resources
    # Lists stand in for the step's arrays here, as plain Python reads them much faster.
    values: Any = [each.lower.item(0) for each in resources]
    arcs = [
        zip(uses(r, tails, heads).tolist(), ranges(r)[heads].tolist(), strict=True)
        for r in resources
    ]
    raised_to = sources(resources)[FORWARD].tolist()
    for arc in zip(*arcs, strict=True):
        for r, (use, at_head) in enumerate(arc):
            values[r] = extend.uncompiled(values[r], use, at_head, values, raised_to[r])
            if values[r] > at_head[UPPER]:
                return False
    return all(math.fsum(uses(each, tails, heads)) <= each.limit for each in network.sums)
