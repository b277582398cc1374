"""Resources that are tracked from stop to stop, and the test of an insertion in constant time.

A value that passes its upper limit is set back to it, and the difference counts as excess. For
time, this is the time warp of Nagata, Bräysy and Dullaert (2010). Each stop knows the value that
leaves it and the most that may arrive at it, so a new stop needs only its two neighbours.

A plain problem has None for all this, and Numba then compiles these functions to nothing.
"""

from typing import NamedTuple

import numpy as np

from heuristics.compilation import lean_kernel
from heuristics.problem import Floats, Ints
from heuristics.rules.extension import BACKWARD, FORWARD, UPPER, extend, ranges, sources
from heuristics.rules.networks import Resource
from heuristics.rules.plans import Plan
from heuristics.rules.routes import walk_through
from heuristics.rules.tables import Tables, stacked
from heuristics.search.penalties import Penalties, penalty
from heuristics.search.solution import Solution, UInts, read_route

# A route's copy of the depot is left at the start, and arrived at in the end.
# FROM_THE_END is the value of the backward step: the most that may arrive, negated.
ARRIVING, LEAVING, EXCESS_SO_FAR, FROM_THE_END, EXCESS_TO_COME = range(5)
# While a customer is in no route, this column has the value that it would bring to the next stop.
_BROUGHT = LEAVING
# A row of `at_node` has the ranges of both directions, what the node uses, and its two depot legs.
_MIRRORED, _USE, _FROM_DEPOT, _TO_DEPOT = 2, 4, 5, 6
_ANY_VALUE = np.array([-np.inf, np.inf])


class TrackedResources(NamedTuple):
    matrices: Floats  # [matrix, tail, head]
    matrix_of: UInts  # [network, resource]
    at_node: Floats  # [network, resource, node, column]; the depot uses what a route starts with
    sources: Ints  # [direction, resource]
    # These change with the routes:
    state: Floats  # [resource, node or copy of the depot, one of ARRIVING to EXCESS_TO_COME]
    excess: Floats  # [route, resource]
    stops: UInts  # working space


def new_tracked(tables: Tables, by_network: list[list[Resource]]) -> TrackedResources:
    """Room for the resources. `follow` fills it, route by route."""
    nodes, shape = len(tables.amounts), (len(by_network), len(by_network[0]))
    resources = [each for own in by_network for each in own]
    nothing = np.zeros((nodes, nodes) if resources else (1, 1))
    arcs = [nothing if each.on_arc is None else each.on_arc for each in resources]
    matrices, depot_legs, matrix_of, _ = stacked(arcs or [nothing])
    at_node = np.empty((len(resources), nodes, _TO_DEPOT + 1))
    for rows, each, legs in zip(at_node, resources, depot_legs, strict=False):
        mirrored = each._replace(lower=-each.upper, upper=-each.lower)
        rows[:] = np.column_stack([ranges(each), ranges(mirrored), each.at_node, *legs])
        rows[0, _USE] += each.lower[0]
    return TrackedResources(
        matrices=matrices,
        matrix_of=matrix_of[: len(arcs)].reshape(shape).astype(np.uint32),
        at_node=at_node.reshape(*shape, *at_node.shape[1:]),
        sources=sources(by_network[0]),
        state=np.zeros((shape[1], nodes + tables.max_routes, 5)),
        excess=np.zeros((tables.max_routes, shape[1])),
        stops=np.zeros(nodes, dtype=np.uint32),
    )


def average_uses(tracked: TrackedResources, plan: Plan) -> list[float]:
    """What a customer typically uses of each resource, with the leg that leads to it."""
    walk, uses = walk_through(route for _, route in plan), []
    for matrix, at_node in zip(tracked.matrix_of[0], tracked.at_node[0, :, :, _USE], strict=True):
        legs = np.abs(tracked.matrices[matrix, walk[:-1], walk[1:]])
        uses.append(float(np.abs(at_node[1:]).mean() + legs.sum() / (np.count_nonzero(legs) or 1)))
    return uses


@lean_kernel
def follow(
    tracked: TrackedResources | None, tables: Tables, solution: Solution, route: int, new: int = 0
) -> None:
    """Bring a route's resources up to date. A `new` stop changes them only from there outwards."""
    if tracked is not None:
        count, network = len(tracked.state), solution.network[route]
        if count:
            stops = tracked.stops[: read_route(tables, solution, route, tracked.stops)]
            depot, first = len(tables.amounts) + route, 0
            while new and stops[first] != new:
                first += 1
            for r in range(count):
                excess = _forward(tracked, r, network, depot, stops, first)
                tracked.excess[route, r] = excess if len(stops) else 0.0
            for r in range(count - 1, -1, -1):
                _backward(tracked, r, network, depot, stops, first + 1 if new else len(stops))


@lean_kernel
def _forward(
    tracked: TrackedResources, r: int, network: int, depot: int, stops: UInts, first: int
) -> float:
    arcs, at = tracked.matrices[tracked.matrix_of[network, r]], tracked.at_node[network, r]
    state, source = tracked.state[r], tracked.sources[FORWARD, r]
    state[depot, LEAVING] = value = at[0, _USE]
    excess, tail = 0.0, np.uint32(0)
    if first:
        tail = stops[first - 1]
        value, excess = state[tail, LEAVING], state[tail, EXCESS_SO_FAR]
    for stop in stops[first:]:
        leg = arcs[tail, stop] if tail else at[stop, _FROM_DEPOT]
        value = extend(value, leg, at[stop], tracked.state[:, stop, ARRIVING], source)
        value, excess = _set_back(value, excess, at[stop])
        state[stop, ARRIVING], state[stop, EXCESS_SO_FAR] = value, excess
        value += at[stop, _USE]
        state[stop, LEAVING], tail = value, stop
    value = extend(value, at[tail, _TO_DEPOT], at[0], tracked.state[:, depot, ARRIVING], source)
    state[depot, ARRIVING], excess = _set_back(value, excess, at[0])
    return excess


@lean_kernel
def _backward(
    tracked: TrackedResources, r: int, network: int, depot: int, stops: UInts, end: int
) -> None:
    arcs, at = tracked.matrices[tracked.matrix_of[network, r]], tracked.at_node[network, r]
    state, source = tracked.state[r], tracked.sources[BACKWARD, r]
    state[depot, FROM_THE_END] = value = -at[0, UPPER]
    excess, head = 0.0, np.uint32(0)
    if end < len(stops):
        head = stops[end]
        value, excess = state[head, FROM_THE_END], state[head, EXCESS_TO_COME]
    for position in range(end - 1, -1, -1):
        stop = stops[position]
        mirrored, values = at[stop, _MIRRORED:], tracked.state[:, stop, FROM_THE_END]
        value += arcs[stop, head] if head else at[stop, _TO_DEPOT]
        value = extend(value, at[stop, _USE], mirrored, values, source)
        value, excess = _set_back(value, excess, mirrored)
        state[stop, FROM_THE_END], state[stop, EXCESS_TO_COME], head = value, excess, stop


@lean_kernel
def _set_back(value: float, excess: float, at_node: Floats) -> tuple[float, float]:
    """The value within its upper limit, and the excess with what was taken off."""
    upper = at_node[UPPER]
    return (upper, excess + (value - upper)) if value > upper else (value, excess)


@lean_kernel
def tracked_penalty(tracked: TrackedResources | None, penalties: Penalties, route: int) -> float:
    total = 0.0
    if tracked is not None:
        count = len(tracked.state)
        for r in range(count):
            total += penalty(penalties, len(penalties.prices) - count + r, tracked.excess[route, r])
    return total


@lean_kernel
def penalty_with_stop(
    tracked: TrackedResources | None,
    penalties: Penalties,
    network: int,
    tail: int,
    stop: int,
    head: int,
) -> float:
    """What `tracked_penalty` would be with a new stop between two nodes of a route.

    It is 0 exactly where the route would keep these limits. Otherwise it is an estimate for
    coupled resources, and exact for the others.
    """
    total = 0.0
    if tracked is not None:
        count, nodes = len(tracked.state), len(tracked.stops)
        arriving, brought = tracked.state[:, stop, ARRIVING], tracked.state[:, stop, _BROUGHT]
        for r in range(count):
            arcs, state = tracked.matrices[tracked.matrix_of[network, r]], tracked.state[r]
            at, source = tracked.at_node[network, r, stop], tracked.sources[FORWARD, r]
            inward = arcs[tail, stop] if tail < nodes else at[_FROM_DEPOT]
            onward = arcs[stop, head] if head < nodes else at[_TO_DEPOT]
            value = extend(state[tail, LEAVING], inward, at, arriving, source)
            value, excess = _set_back(value, state[tail, EXCESS_SO_FAR], at)
            state[stop, ARRIVING] = value
            # FROM_THE_END allows for the head's range.
            value = extend(value, at[_USE] + onward, _ANY_VALUE, brought, source)
            state[stop, _BROUGHT], over = value, value + state[head, FROM_THE_END]
            excess += (over if over > 0 else 0.0) + state[head, EXCESS_TO_COME]
            total += penalty(penalties, len(penalties.prices) - count + r, excess)
    return total
