"""The moves of granular tabu search: what each would change, in O(1), and how to make it.

A move is a kind and two nodes a and b, each a customer or a route's copy of the depot.
Below, a- and a+ are the nodes before and after a.
"""

from typing import NamedTuple

import numpy as np

from heuristics.compilation import lean_kernel
from heuristics.problem import Floats, Ints
from heuristics.rules.tables import Tables
from heuristics.search.solution import Solution, UInts, read_route, write_route

RELOCATE = 0  # a moves to just after b
SWAP = 1  # a and b change places
CROSS = 2  # 2-opt*: a drives on to b+, and b to a+
REVERSE = 3  # 2-opt, in one route or across two: a is joined to b, and a+ to b+


class Positions(NamedTuple):
    """Where each node stands in its route. A copy of the depot stands at the start."""

    place: UInts  # its row in the distances
    before: UInts
    rank: Ints
    amounts_to: Floats  # [node, sum], with its own
    distance_to: Floats  # from the depot
    distance_back: Floats  # to the depot, against the route's direction
    reversed_distance: Floats  # by route: all of it, driven the other way


def new_positions(tables: Tables) -> Positions:
    """Room for the positions. `survey` fills it, route by route."""
    nodes = len(tables.amounts) + tables.max_routes
    place = np.arange(nodes, dtype=np.uint32)
    place[len(tables.amounts) :] = 0
    return Positions(
        place=place,
        before=np.arange(nodes, dtype=np.uint32),
        rank=np.zeros(nodes, dtype=np.int64),
        amounts_to=np.zeros((nodes, len(tables.per_distance))),
        distance_to=np.zeros(nodes),
        distance_back=np.zeros(nodes),
        reversed_distance=np.zeros(tables.max_routes),
    )


@lean_kernel
def survey(tables: Tables, solution: Solution, at: Positions, route: int) -> None:
    depot = node = len(tables.amounts) + route
    for rank in range(solution.size[route]):
        stop = int(solution.after[node])
        at.before[stop] = node
        at.rank[stop] = rank + 1
        for s in range(len(tables.per_distance)):
            at.amounts_to[stop, s] = at.amounts_to[node, s] + tables.amounts[stop, s]
        at.distance_to[stop] = at.distance_to[node] + solution.leg[node]
        at.distance_back[stop] = at.distance_back[node] + tables.matrices[0, stop, at.place[node]]
        node = stop
    at.before[depot] = node
    at.reversed_distance[route] = at.distance_back[node] + tables.matrices[0, 0, at.place[node]]


@lean_kernel
def is_move(solution: Solution, at: Positions, kind: int, a: int, b: int) -> bool:
    if kind == CROSS:
        return bool(solution.route_of[a] != solution.route_of[b])
    if a == b or solution.after[b] == a:
        return False
    if kind == RELOCATE:
        return bool(at.place[a] != 0)
    if solution.after[a] == b:
        return False
    return bool(kind == REVERSE or (at.place[a] != 0 and at.place[b] != 0))


@lean_kernel
def added_distance(
    tables: Tables, solution: Solution, at: Positions, kind: int, a: int, b: int
) -> tuple[float, float]:
    """What a move adds to a's route and to b's. Within one route, only the sum has a meaning."""
    d, leg = tables.matrices[0], solution.leg
    here, there = at.place[a], at.place[b]
    after_a, after_b = at.place[solution.after[a]], at.place[solution.after[b]]
    if kind in (RELOCATE, SWAP):
        before_a, around_a = at.place[at.before[a]], leg[at.before[a]] + leg[a]
        if kind == RELOCATE:
            return d[before_a, after_a] - around_a, d[there, here] + d[here, after_b] - leg[b]
        before_b, around_b = at.place[at.before[b]], leg[at.before[b]] + leg[b]
        return (
            d[before_a, there] + d[there, after_a] - around_a,
            d[before_b, here] + d[here, after_b] - around_b,
        )
    route_a, route_b = solution.route_of[a], solution.route_of[b]
    if route_a == route_b:
        return _added_by_reversal(tables, solution, at, a, b), 0.0
    from_a = solution.distance[route_a] - at.distance_to[a]  # from a on to the depot
    from_b = solution.distance[route_b] - at.distance_to[b]
    if kind == CROSS:
        return (
            d[here, after_b] + from_b - leg[b] - from_a,
            d[there, after_a] + from_a - leg[a] - from_b,
        )
    back_to_after_a = at.reversed_distance[route_a] - at.distance_back[a] - d[after_a, here]
    return (
        d[here, there] + at.distance_back[b] - from_a,
        back_to_after_a + d[after_a, after_b] - at.distance_to[b] - leg[b],
    )


@lean_kernel
def _added_by_reversal(tables: Tables, solution: Solution, at: Positions, a: int, b: int) -> float:
    if at.rank[a] > at.rank[b]:
        a, b = b, a
    d, first = tables.matrices[0], solution.after[a]
    ends = (
        d[at.place[a], b]
        + d[first, at.place[solution.after[b]]]
        - solution.leg[a]
        - solution.leg[b]
    )
    backwards = at.distance_back[b] - at.distance_back[first]
    return float(ends + backwards - (at.distance_to[b] - at.distance_to[first]))


@lean_kernel
def moved_stops(solution: Solution, at: Positions, kind: int, a: int, b: int) -> int:
    """The stops that a move between two routes takes from a's to b's, on balance."""
    if kind in (RELOCATE, SWAP):
        return 1 if kind == RELOCATE else 0
    tail_a = solution.size[solution.route_of[a]] - at.rank[a]
    tail_b = solution.size[solution.route_of[b]] - at.rank[b]
    return int(tail_a - (tail_b if kind == CROSS else at.rank[b]))


@lean_kernel
def moved_amount(
    tables: Tables, solution: Solution, at: Positions, kind: int, a: int, b: int, s: int
) -> float:
    """The same for the amounts of sum s."""
    if kind in (RELOCATE, SWAP):
        return float(tables.amounts[a, s] - (tables.amounts[b, s] if kind == SWAP else 0.0))
    tail_a = solution.amounts[solution.route_of[a], s] - at.amounts_to[a, s]
    tail_b = solution.amounts[solution.route_of[b], s] - at.amounts_to[b, s]
    return float(tail_a - (tail_b if kind == CROSS else at.amounts_to[b, s]))


@lean_kernel
def make_move(
    tables: Tables, solution: Solution, at: Positions, kind: int, a: int, b: int, walk: UInts
) -> None:
    """Lay out the routes in `walk` as depot, a's route, depot, b's route, and rearrange that."""
    route_a, route_b = int(solution.route_of[a]), int(solution.route_of[b])
    end = 1 + read_route(tables, solution, route_a, walk[1:])
    i, j = int(at.rank[a]), int(at.rank[b])
    if route_a != route_b:
        walk[end] = 0
        j += end
        end += 1 + read_route(tables, solution, route_b, walk[end + 1 :])
    if kind == SWAP:
        walk[i], walk[j] = walk[j], walk[i]
    elif kind == REVERSE:
        _reverse(walk[i + 1 : j + 1] if i < j else walk[j + 1 : i + 1])
    elif kind == CROSS:  # both tails and what lies between them: reverse all, then each part
        tail_a, tail_b = solution.size[route_a] - i, end - j - 1
        _reverse(walk[i + 1 : end])
        _reverse(walk[i + 1 : i + 1 + tail_b])
        _reverse(walk[i + 1 + tail_b : end - tail_a])
        _reverse(walk[end - tail_a : end])
    else:
        step, target = (1, j) if i < j else (-1, j + 1)
        for position in range(i, target, step):
            walk[position] = walk[position + step]
        walk[target] = a
    middle = 1
    while middle < end and walk[middle] != 0:
        middle += 1
    write_route(tables, solution, route_a, walk[1:middle])
    survey(tables, solution, at, route_a)
    if route_a != route_b:
        write_route(tables, solution, route_b, walk[middle + 1 : end])
        survey(tables, solution, at, route_b)


@lean_kernel
def _reverse(stops: UInts) -> None:
    for front in range(len(stops) // 2):
        back = len(stops) - 1 - front
        stops[front], stops[back] = stops[back], stops[front]


@lean_kernel
def node_in(nodes: UInts, index: int) -> int:
    """An entry as a signed number, which Numba's `int` alone would not make it."""
    return int(np.int64(nodes[index]))
