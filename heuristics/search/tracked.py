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
from heuristics.rules.depots import HOME, OUT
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


class TrackedResources(NamedTuple):
    matrices: Floats  # [matrix, tail, head]
    depot_legs: Floats  # [network, resource, OUT or HOME, node]
    matrix_of: Ints  # [network, resource]
    at_node: Floats  # [network, resource, node]; the depot's is the value that leaves it
    ranges: Floats  # [network, resource, direction, node, LOWER or UPPER]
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
    at_node = [[each.lower[0] + each.at_node[0], *each.at_node[1:]] for each in resources]
    both_ways = [(ranges(r), ranges(r._replace(lower=-r.upper, upper=-r.lower))) for r in resources]
    return TrackedResources(
        matrices=matrices,
        depot_legs=depot_legs[: len(arcs)].reshape(*shape, *depot_legs.shape[1:]),
        matrix_of=matrix_of[: len(arcs)].reshape(shape),
        at_node=np.array(at_node, dtype=float).reshape(*shape, nodes),
        ranges=np.reshape(both_ways, (*shape, 2, nodes, 2)),
        sources=sources(by_network[0]),
        state=np.zeros((shape[1], nodes + tables.max_routes, 5)),
        excess=np.zeros((tables.max_routes, shape[1])),
        stops=np.zeros(nodes, dtype=np.uint32),
    )


def average_uses(tracked: TrackedResources, plan: Plan) -> list[float]:
    """What a customer typically uses of each resource, with the leg that leads to it."""
    walk, uses = walk_through(route for _, route in plan), []
    for matrix, at_node in zip(tracked.matrix_of[0], tracked.at_node[0], strict=True):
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
    arcs, legs = tracked.matrices[tracked.matrix_of[network, r]], tracked.depot_legs[network, r]
    at_node, at = tracked.at_node[network, r], tracked.ranges[network, r, FORWARD]
    state, source = tracked.state[r], tracked.sources[FORWARD, r]
    state[depot, LEAVING] = value = at_node[0]
    excess, tail, onward = 0.0, np.uint32(0), legs[OUT]
    if first:
        tail = stops[first - 1]
        value, excess, onward = state[tail, LEAVING], state[tail, EXCESS_SO_FAR], arcs[tail]
    for stop in stops[first:]:
        value = extend(value, onward[stop], at[stop], tracked.state[:, stop, ARRIVING], source)
        value, excess = _set_back(value, excess, at[stop])
        state[stop, ARRIVING], state[stop, EXCESS_SO_FAR] = value, excess
        value += at_node[stop]
        state[stop, LEAVING], tail, onward = value, stop, arcs[stop]
    value = extend(value, legs[HOME, tail], at[0], tracked.state[:, depot, ARRIVING], source)
    state[depot, ARRIVING], excess = _set_back(value, excess, at[0])
    return excess


@lean_kernel
def _backward(
    tracked: TrackedResources, r: int, network: int, depot: int, stops: UInts, end: int
) -> None:
    arcs, legs = tracked.matrices[tracked.matrix_of[network, r]], tracked.depot_legs[network, r]
    at_node, at = tracked.at_node[network, r], tracked.ranges[network, r, BACKWARD]
    state, source = tracked.state[r], tracked.sources[BACKWARD, r]
    state[depot, FROM_THE_END] = value = -tracked.ranges[network, r, FORWARD, 0, UPPER]
    excess, head = 0.0, np.uint32(0)
    if end < len(stops):
        head = stops[end]
        value, excess = state[head, FROM_THE_END], state[head, EXCESS_TO_COME]
    for position in range(end - 1, -1, -1):
        stop = stops[position]
        value += arcs[stop, head] if head else legs[HOME, stop]
        value = extend(value, at_node[stop], at[stop], tracked.state[:, stop, FROM_THE_END], source)
        value, excess = _set_back(value, excess, at[stop])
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
            arcs = tracked.matrices[tracked.matrix_of[network, r]]
            legs, at = tracked.depot_legs[network, r], tracked.ranges[network, r, FORWARD]
            state, source = tracked.state[r], tracked.sources[FORWARD, r]
            inward = arcs[tail, stop] if tail < nodes else legs[OUT, stop]
            onward = arcs[stop, head] if head < nodes else legs[HOME, stop]
            value = extend(state[tail, LEAVING], inward, at[stop], arriving, source)
            value, excess = _set_back(value, state[tail, EXCESS_SO_FAR], at[stop])
            arriving[r] = value
            # FROM_THE_END allows for the head's range. The depot's row raises nothing.
            use = tracked.at_node[network, r, stop] + onward
            brought[r] = value = extend(value, use, at[0], brought, source)
            over = value + state[head, FROM_THE_END]
            excess += (over if over > 0 else 0.0) + state[head, EXCESS_TO_COME]
            total += penalty(penalties, len(penalties.prices) - count + r, excess)
    return total
