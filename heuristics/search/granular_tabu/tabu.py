"""The inner loop of granular tabu search. It has one network, and no limits but sums."""

import math
from typing import NamedTuple

import numpy as np

from heuristics.compilation import lean_kernel
from heuristics.problem import Floats, Ints
from heuristics.rules.tables import Tables
from heuristics.search.granular_tabu.arc_memory import ArcMemory, new_arc_memory, recall, remember
from heuristics.search.granular_tabu.moves import (
    CROSS,
    RELOCATE,
    SWAP,
    Positions,
    added_distance,
    is_move,
    make_move,
    moved_amount,
    moved_stops,
    new_positions,
    node_in,
    survey,
)
from heuristics.search.penalties import adapt, penalty, sum_penalty
from heuristics.search.randomness import below
from heuristics.search.solution import UInts, count_routes
from heuristics.search.state import SearchState, beats_best, keep_if_best

MOST_EXAMINED = 200  # customers in one iteration; a larger problem is taken in turns
_TENURE = 5, 15
_RISE, _FALL = 1.1, 0.9
_DIVERSIFICATION = 1.0
_NO_CHANGE = 1e-9  # in average legs


class TabuWorkspace(NamedTuple):
    at: Positions
    memory: ArcMemory
    paid: Floats  # by route, at this iteration's prices
    walk: UInts
    iteration: Ints  # one number


class Situation(NamedTuple):
    """What holds for all the moves of one iteration."""

    cost: float
    broken_routes: int
    may_empty_route: bool
    cost_of_habit: float  # for each time that a move's arcs were removed before


def new_workspace(tables: Tables) -> TabuWorkspace:
    return TabuWorkspace(
        at=new_positions(tables),
        memory=new_arc_memory(tables),
        paid=np.zeros(tables.max_routes),
        walk=np.zeros(len(tables.amounts) + 1, dtype=np.uint32),
        iteration=np.zeros(1, dtype=np.int64),
    )


@lean_kernel
def tabu_search(search: SearchState, work: TabuWorkspace, iterations: int) -> None:
    """Keep making the best move that is not tabu, even where it makes the routes worse."""
    tables, solution = search.tables, search.solution
    for route in range(solution.span[0]):
        survey(tables, solution, work.at, route)
    cost = keep_if_best(search)
    for _ in range(iterations):
        work.iteration[0] += 1
        kind, a, b = _best_move(search, work, cost)
        if kind >= 0:
            tenure = _TENURE[0] + below(search.generator, _TENURE[1] - _TENURE[0] + 1)
            remember(work.memory, solution, work.at, kind, a, b, work.iteration[0] + tenure)
            make_move(tables, solution, work.at, kind, a, b, work.walk)
            cost = keep_if_best(search)
        adapt(search.penalties, search.excess, _RISE, _FALL)


@lean_kernel
def _best_move(search: SearchState, work: TabuWorkspace, cost: float) -> tuple[int, int, int]:
    """The best move that puts a customer beside a partner. Its kind is -1 if there is none."""
    tables, solution, at = search.tables, search.solution, work.at
    customers, width = len(tables.amounts) - 1, search.neighbours.shape[1]
    used, empty = count_routes(solution)
    habit = _DIVERSIFICATION * search.penalties.average_leg * customers / work.iteration[0]
    now = Situation(cost, _price_excess(search, work.paid), used > tables.min_routes, habit)
    least, best = math.inf, (-1, 0, 0)
    examined = customers if customers < MOST_EXAMINED else MOST_EXAMINED
    for turn in range(examined):
        u = 1 + (work.iteration[0] * examined + turn) % customers
        # The partners: a random customer, the neighbours, and the depot of an empty route.
        for rank in range(width + (empty >= 0)):
            if rank == 0:
                v = 1 + below(search.generator, customers)
            else:
                v = search.neighbours[u, rank] if rank < width else customers + 1 + empty
            for option in range(8):
                kind, a, b = _move_joining(solution.after, at.before, u, v, option)
                if is_move(solution, at, kind, a, b):
                    score = _score(search, work, now, kind, a, b, least)
                    if score < least:
                        least, best = score, (kind, a, b)
    return best


@lean_kernel
def _move_joining(after: UInts, before: UInts, u: int, v: int, option: int) -> tuple[int, int, int]:
    """One of the eight moves that make u and v adjacent: each kind, on either side of v."""
    kind, behind = option // 2, option % 2 == 0
    if kind == RELOCATE:
        return kind, u, v if behind else node_in(before, v)
    if kind == SWAP:
        return kind, u, node_in(after if behind else before, v)
    if kind == CROSS:
        return (kind, node_in(before, u), v) if behind else (kind, u, node_in(before, v))
    return (kind, node_in(before, u), node_in(before, v)) if behind else (kind, u, v)


@lean_kernel
def _price_excess(search: SearchState, paid: Floats) -> int:
    """Price each route's excess, and count the routes that have one."""
    solution, broken = search.solution, 0
    for route in range(solution.span[0]):
        amounts, distance = solution.amounts[route], solution.distance[route]
        paid[route] = sum_penalty(search.tables, search.penalties, amounts, 0, 0, distance)
        broken += paid[route] > 0
    return broken


@lean_kernel
def _score(
    search: SearchState,
    work: TabuWorkspace,
    now: Situation,
    kind: int,
    a: int,
    b: int,
    to_beat: float,
) -> float:
    """What a move adds in cost, penalties and habit. It is inf if barred, or sure to lose."""
    tables, penalties, solution = search.tables, search.penalties, search.solution
    route_a, route_b = solution.route_of[a], solution.route_of[b]
    added_a, added_b = added_distance(tables, solution, work.at, kind, a, b)
    added = tables.rates[0] * (added_a + added_b)
    paid_a, paid_b = work.paid[route_a], work.paid[route_b] if route_a != route_b else 0.0
    if added - tables.fixed_costs[0] - paid_a - paid_b >= to_beat:
        return math.inf
    distance_a, distance_b = (
        solution.distance[route_a] + added_a,
        solution.distance[route_b] + added_b,
    )
    if route_a == route_b:
        owed = sum_penalty(tables, penalties, solution.amounts[route_a], 0, 0, distance_a + added_b)
    else:
        size_a, size_b = solution.size[route_a], solution.size[route_b]
        stops = moved_stops(solution, work.at, kind, a, b)
        emptied = int(size_a == stops) + int(size_b == -stops)
        if emptied and not now.may_empty_route:
            return math.inf
        added += tables.fixed_costs[0] * (int(size_a == 0) + int(size_b == 0) - emptied)
        owed = 0.0
        for s in range(len(tables.per_distance)):
            moved = moved_amount(tables, solution, work.at, kind, a, b, s)
            used_a = solution.amounts[route_a, s] - moved + tables.per_distance[s] * distance_a
            used_b = solution.amounts[route_b, s] + moved + tables.per_distance[s] * distance_b
            owed += penalty(penalties, s, used_a - tables.limits[0, s])
            owed += penalty(penalties, s, used_b - tables.limits[0, s])
    change = added + owed - paid_a - paid_b
    # Turning a route round, or renumbering two, would otherwise pass for the least bad move.
    if change >= to_beat or abs(change) < _NO_CHANGE * penalties.average_leg + 1e-12 * owed:
        return math.inf
    tabu_until, removals = recall(work.memory, solution, work.at, kind, a, b)
    if tabu_until >= work.iteration[0]:
        feasible = owed == 0 and now.broken_routes == int(paid_a > 0) + int(paid_b > 0)
        aspires = feasible and beats_best(search, now.cost + added, 0.0)
        return change if aspires else math.inf
    return float(change + now.cost_of_habit * removals if change > 0 else change)
