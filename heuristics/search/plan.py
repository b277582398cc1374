"""Routes as linked lists in arrays, so that memory grows with the nodes alone."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from heuristics.compilation import lean_kernel
from heuristics.problem import Floats, Ints, Routes
from heuristics.rules import Rules, route_distance

Nodes = NDArray[np.uint32]  # unsigned, so that Numba need not test for a negative index


class Plan(NamedTuple):
    """Each route is a ring through its own copy of the depot, numbered after the customers."""

    # By node:
    after: Nodes
    leg: Floats  # the distance to the next node
    route_of: Nodes
    # By route, empty ones too:
    size: Ints
    load: Floats
    distance: Floats
    span: Ints  # one number: no route from this index on has been used


def new_plan(rules: Rules, routes: Routes) -> Plan:
    nodes, slots = len(rules.demands), rules.max_routes
    plan = Plan(
        after=np.arange(nodes + slots, dtype=np.uint32),
        leg=np.zeros(nodes + slots),
        route_of=np.append(np.zeros(nodes), np.arange(slots)).astype(np.uint32),
        size=np.zeros(slots, dtype=np.int64),
        load=np.zeros(slots),
        distance=np.zeros(slots),
        span=np.array([len(routes)], dtype=np.int64),
    )
    for index, route in enumerate(routes):
        ring = [nodes + index, *route]
        plan.after[ring] = np.roll(ring, -1)
        plan.leg[ring] = rules.distances[[0, *route], [*route, 0]]
        plan.route_of[route] = index
        plan.size[index] = len(route)
        plan.load[index] = rules.demands[route].sum()
        plan.distance[index] = route_distance(rules, route)
    return plan


def routes_in(rules: Rules, after: Nodes) -> Routes:
    following, routes = after.tolist(), []
    for depot in range(len(rules.demands), len(following)):
        route, node = [], following[depot]
        while node != depot:
            route.append(node)
            node = following[node]
        if route:
            routes.append(route)
    return routes


@lean_kernel
def read_route(rules: Rules, plan: Plan, route: int, stops: Nodes) -> int:
    """Copy a route's customers into `stops`, and count them."""
    node = plan.after[len(rules.demands) + route]
    for position in range(plan.size[route]):
        stops[position] = node
        node = plan.after[node]
    return int(plan.size[route])


@lean_kernel
def write_route(rules: Rules, plan: Plan, route: int, stops: Nodes) -> None:
    """Make a route drive these stops. Its sums start afresh, so rounding errors never pile up."""
    depot = len(rules.demands) + route
    node, place, load, distance = depot, 0, 0.0, 0.0
    for position in range(len(stops)):
        stop = stops[position]
        plan.after[node] = stop
        plan.leg[node] = rules.distances[place, stop]
        plan.route_of[stop] = route
        distance += plan.leg[node]
        load += rules.demands[stop]
        node = place = stop
    plan.after[node] = depot
    plan.leg[node] = rules.distances[place, 0]
    plan.size[route] = len(stops)
    plan.load[route] = load
    plan.distance[route] = distance + plan.leg[node]
    if route >= plan.span[0]:
        plan.span[0] = route + 1


@lean_kernel
def count_routes(plan: Plan) -> tuple[int, int]:
    """How many routes have customers, and the index of an empty one: -1 if all are taken."""
    span = int(plan.span[0])
    used, empty = 0, span if span < len(plan.size) else -1
    for route in range(span):
        if plan.size[route] > 0:
            used += 1
        else:
            empty = route
    return used, empty
