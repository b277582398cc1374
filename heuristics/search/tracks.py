"""Limits that are tracked from stop to stop, and the test of an insertion in constant time.

A value that passes its upper limit is set back to it, and the difference counts as excess. For
time, this is the time warp of Nagata, Bräysy and Dullaert (2010). Each stop knows the value that
leaves it and the most that may arrive at it, so a new stop needs only its two neighbours.

A plain problem has None for its tracks, and Numba then compiles these functions to nothing.
"""

from typing import NamedTuple

import numpy as np

from heuristics.compilation import lean_kernel
from heuristics.problem import Floats, Ints
from heuristics.rules.depots import HOME, OUT
from heuristics.rules.plans import Plan
from heuristics.rules.tables import Limit, Tables, stacked
from heuristics.search.penalties import Penalties, fine
from heuristics.search.solution import Nodes, Solution, read_route

USE, LOWER, UPPER = range(3)
# A route's copy of the depot is left at the start, and arrived at in the end.
ARRIVING, LEAVING, EXCESS_SO_FAR, MOST_ARRIVING, EXCESS_TO_COME = range(5)
# While a customer is in no route, this column has the value that it would bring to the next stop.
_BROUGHT = LEAVING


class Tracks(NamedTuple):
    matrices: Floats  # [matrix, tail, head]
    depot_legs: Floats  # [network, track, OUT or HOME, node]
    matrix_of: Ints  # [network, track]
    at_node: Floats  # [network, track, node, USE or LOWER or UPPER]
    raised_to: Ints  # [track]: an earlier track, or -1
    # These change with the routes:
    state: Floats  # [track, node or copy of the depot, one of ARRIVING to EXCESS_TO_COME]
    excess: Floats  # [route, track]
    stops: Nodes  # working space


def new_tracks(tables: Tables, limits: list[Limit]) -> Tracks:
    """Room for the tracks. `follow` fills it, route by route."""
    nodes, shape = len(tables.amounts), (len(tables.counts), len(limits))
    resources = [limit[network] for network in range(shape[0]) for limit in limits]
    nothing = np.zeros((nodes, nodes) if limits else (1, 1))
    arcs = [nothing if each.on_arc is None else each.on_arc for each in resources]
    matrices, depot_legs, matrix_of, depot_of = stacked(arcs or [nothing])
    at_node = [np.column_stack([each.at_node, each.lower, each.upper]) for each in resources]
    sources = [limit[0].raised_to for limit in limits]
    return Tracks(
        matrices=matrices,
        depot_legs=depot_legs[depot_of[: len(arcs)]].reshape(*shape, *depot_legs.shape[1:]),
        matrix_of=matrix_of[: len(arcs)].reshape(shape),
        at_node=np.array(at_node, dtype=float).reshape(*shape, nodes, 3),
        raised_to=np.array([-1 if each is None else each for each in sources], dtype=np.int64),
        state=np.zeros((len(limits), nodes + tables.max_routes, 5)),
        excess=np.zeros((tables.max_routes, len(limits))),
        stops=np.zeros(nodes, dtype=np.uint32),
    )


def average_uses(tracks: Tracks, plan: Plan) -> list[float]:
    """What a customer typically uses of each tracked limit, with the leg that leads to it."""
    walk = np.array([0, *(stop for _, route in plan for stop in (*route, 0))])
    uses = []
    for track, matrix in enumerate(tracks.matrix_of[0]):
        legs = np.abs(tracks.matrices[matrix, walk[:-1], walk[1:]])
        at_stops = np.abs(tracks.at_node[0, track, 1:, USE]).mean()
        uses.append(float(at_stops + legs.sum() / (np.count_nonzero(legs) or 1)))
    return uses


@lean_kernel
def follow(tracks: Tracks | None, tables: Tables, solution: Solution, route: int) -> None:
    """Bring a route's tracks up to date."""
    if tracks is not None:
        count, depot = len(tracks.raised_to), len(tables.amounts) + route
        if count:
            stops = tracks.stops[: read_route(tables, solution, route, tracks.stops)]
            for track in range(count):
                excess = _forward(tracks, track, solution.network[route], depot, stops)
                tracks.excess[route, track] = excess if len(stops) else 0.0
            for track in range(count - 1, -1, -1):
                _backward(tracks, track, solution.network[route], depot, stops)


@lean_kernel
def _forward(tracks: Tracks, track: int, network: int, depot: int, stops: Nodes) -> float:
    arcs, at_node = (
        tracks.matrices[tracks.matrix_of[network, track]],
        tracks.at_node[network, track],
    )
    state, source = tracks.state[track], tracks.raised_to[track]
    depot_legs = tracks.depot_legs[network, track]
    value, excess, tail = at_node[0, LOWER] + at_node[0, USE], 0.0, 0
    state[depot, LEAVING] = value
    for position in range(len(stops)):
        stop = stops[position]
        leg = arcs[tail, stop] if position else depot_legs[OUT, stop]
        value = _larger(value + leg, at_node[stop, LOWER])
        if source >= 0:
            value = _larger(value, tracks.state[source, stop, ARRIVING])
        excess += _larger(value - at_node[stop, UPPER], 0.0)
        value = _smaller(value, at_node[stop, UPPER])
        state[stop, ARRIVING], state[stop, EXCESS_SO_FAR] = value, excess
        value += at_node[stop, USE]
        state[stop, LEAVING] = value
        tail = stop
    value += depot_legs[HOME, tail]
    if source >= 0:
        value = _larger(value, tracks.state[source, depot, ARRIVING])
    state[depot, ARRIVING] = _smaller(value, at_node[0, UPPER])
    return excess + _larger(value - at_node[0, UPPER], 0.0)


@lean_kernel
def _backward(tracks: Tracks, track: int, network: int, depot: int, stops: Nodes) -> None:
    arcs, at_node = (
        tracks.matrices[tracks.matrix_of[network, track]],
        tracks.at_node[network, track],
    )
    state, raised = tracks.state[track], -1  # a later track that this one raises, and so must suit
    for later in range(track + 1, len(tracks.raised_to)):
        if tracks.raised_to[later] == track:
            raised = later
    most, excess, head = at_node[0, UPPER], 0.0, 0
    state[depot, MOST_ARRIVING] = most
    for position in range(len(stops) - 1, -1, -1):
        stop = stops[position]
        leg = arcs[stop, head] if head else tracks.depot_legs[network, track, HOME, stop]
        most = _smaller(most - leg - at_node[stop, USE], at_node[stop, UPPER])
        if raised >= 0:
            most = _smaller(most, tracks.state[raised, stop, MOST_ARRIVING])
        excess += _larger(at_node[stop, LOWER] - most, 0.0)
        most = _larger(most, at_node[stop, LOWER])
        state[stop, MOST_ARRIVING], state[stop, EXCESS_TO_COME] = most, excess
        head = stop


@lean_kernel
def fine_for_tracks(tracks: Tracks | None, penalties: Penalties, route: int) -> float:
    total = 0.0
    if tracks is not None:
        count = len(tracks.raised_to)
        for track in range(count):
            limit = len(penalties.prices) - count + track
            total += fine(penalties, limit, tracks.excess[route, track])
    return total


@lean_kernel
def fine_with_stop(
    tracks: Tracks | None, penalties: Penalties, network: int, tail: int, customer: int, head: int
) -> float:
    """What `fine_for_tracks` would be with the customer between two nodes of a route.

    It is 0 exactly where the route would keep these limits. Otherwise it is an estimate for
    coupled tracks, and exact for the others.
    """
    total = 0.0
    if tracks is not None:
        count, nodes = len(tracks.raised_to), len(tracks.stops)
        for track in range(count):
            arcs = tracks.matrices[tracks.matrix_of[network, track]]
            own, state = tracks.at_node[network, track, customer], tracks.state[track]
            source = tracks.raised_to[track]
            depot_legs = tracks.depot_legs[network, track]
            inward = arcs[tail, customer] if tail < nodes else depot_legs[OUT, customer]
            onward = arcs[customer, head] if head < nodes else depot_legs[HOME, customer]
            value = _larger(state[tail, LEAVING] + inward, own[LOWER])
            if source >= 0:
                value = _larger(value, tracks.state[source, customer, ARRIVING])
            over = state[tail, EXCESS_SO_FAR] + _larger(value - own[UPPER], 0.0)
            value = _smaller(value, own[UPPER])
            state[customer, ARRIVING] = value
            value += own[USE] + onward
            if source >= 0:
                value = _larger(value, tracks.state[source, customer, _BROUGHT])
            state[customer, _BROUGHT] = value
            over += _larger(value - state[head, MOST_ARRIVING], 0.0) + state[head, EXCESS_TO_COME]
            total += fine(penalties, len(penalties.prices) - count + track, over)
    return total


@lean_kernel
def _larger(a: float, b: float) -> float:
    """Numba's own `max` and `min` take much longer to compile."""
    return a if a > b else b


@lean_kernel
def _smaller(a: float, b: float) -> float:
    return a if a < b else b
