"""Routes as linked lists in arrays, so that memory grows with the nodes alone."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from heuristics.compilation import lean_kernel
from heuristics.problem import Floats, Ints
from heuristics.rules.depots import HOME, OUT
from heuristics.rules.plans import Plan
from heuristics.rules.tables import Tables

UInts = NDArray[np.uint32]  # unsigned, so that Numba need not test for a negative index


class Solution(NamedTuple):
    """Each route is a ring through its own copy of the depot, numbered after the customers."""

    # By node:
    after: UInts
    leg: Floats  # the distance to the next node
    route_of: UInts  # `max_routes` for a customer that is left out
    # By route, empty ones too:
    network: UInts
    size: Ints
    amounts: Floats  # [route, sum]: of its customers
    distance: Floats
    span: Ints  # one number: no route from this index on has been used


def new_solution(tables: Tables, plan: Plan) -> Solution:
    (nodes, sums), slots = tables.amounts.shape, tables.max_routes
    solution = Solution(
        after=np.arange(nodes + slots, dtype=np.uint32),
        leg=np.zeros(nodes + slots),
        route_of=np.append(np.full(nodes, slots), np.arange(slots)).astype(np.uint32),
        network=np.zeros(slots, dtype=np.uint32),
        size=np.zeros(slots, dtype=np.int64),
        amounts=np.zeros((slots, sums)),
        distance=np.zeros(slots),
        span=np.array([len(plan)], dtype=np.int64),
    )
    for index, (network, route) in enumerate(plan):
        ring = [nodes + index, *route]
        solution.after[ring] = [*route, nodes + index]
        solution.leg[ring] = tables.distances(network)[[0, *route], [*route, 0]]
        solution.route_of[route] = index
        solution.network[index] = network
        solution.size[index] = len(route)
        solution.amounts[index] = tables.amounts[route].sum(axis=0)
        solution.distance[index] = solution.leg[ring].sum()
    return solution


def plan_in(after: UInts, networks: UInts) -> Plan:
    following, plan = after.tolist(), []
    for depot, network in enumerate(networks.tolist(), len(after) - len(networks)):
        route, node = [], following[depot]
        while node != depot:
            route.append(node)
            node = following[node]
        if route:
            plan.append((network, route))
    return plan


@lean_kernel
def read_route(tables: Tables, solution: Solution, route: int, stops: UInts) -> int:
    """Copy a route's customers into `stops`, and count them."""
    node = solution.after[len(tables.amounts) + route]
    for position in range(solution.size[route]):
        stops[position] = node
        node = solution.after[node]
    return int(solution.size[route])


@lean_kernel
def write_route(tables: Tables, solution: Solution, route: int, stops: UInts) -> None:
    """Make a route drive these stops. Its sums start afresh, so rounding errors never pile up."""
    network = solution.network[route]
    distances, depot_legs = tables.matrices[tables.matrix_of[network]], tables.depot_legs[network]
    depot = len(tables.amounts) + route
    node, place, onward, distance = depot, np.uint32(0), depot_legs[OUT], 0.0
    for stop in stops:
        solution.after[node], solution.leg[node] = stop, onward[stop]
        solution.route_of[stop] = route
        distance += onward[stop]
        node, place, onward = stop, stop, distances[stop]
    solution.after[node] = depot
    solution.leg[node] = depot_legs[HOME, place]
    solution.size[route] = len(stops)
    solution.distance[route] = distance + solution.leg[node]
    for s in range(len(tables.per_distance)):
        amount = 0.0
        for stop in stops:
            amount += tables.amounts[stop, s]
        solution.amounts[route, s] = amount
    if route >= solution.span[0]:
        solution.span[0] = route + 1


@lean_kernel
def count_routes(solution: Solution) -> tuple[int, int]:
    """How many routes have customers, and the index of an empty one: -1 if all are taken."""
    span = int(solution.span[0])
    used, empty = 0, span if span < len(solution.size) else -1
    for route in range(span):
        if solution.size[route] > 0:
            used += 1
        else:
            empty = route
    return used, empty


@lean_kernel
def has_spare_vehicle(tables: Tables, solution: Solution, network: int) -> bool:
    spare = tables.counts[network]
    if spare > solution.span[0]:
        return True
    for route in range(solution.span[0]):
        if solution.network[route] == network and solution.size[route] > 0:
            spare -= 1
    return bool(spare > 0)
