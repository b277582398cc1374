"""What both compiled searches work on, and the best routes that they have seen."""

from typing import NamedTuple

import numpy as np

from heuristics.compilation import lean_kernel
from heuristics.problem import Floats, Ints
from heuristics.rules.networks import RoutingRules
from heuristics.rules.plans import Plan
from heuristics.rules.tables import Tables, is_plain, tracked_resources
from heuristics.rules.translation import read_only
from heuristics.search.penalties import Penalties, excess_of, new_penalties
from heuristics.search.randomness import new_generator
from heuristics.search.solution import Solution, UInts, new_solution, plan_in
from heuristics.search.tracked import TrackedResources, average_uses, new_tracked
from heuristics.stopping import Stop

_ROWS_AT_ONCE = 256
EXCESS, COST = 0, 1


class SearchState(NamedTuple):
    """A plain problem has None for both `tracked` and `prizes`, and every other problem has both.

    So each kernel is compiled in at most two forms. Numba drops the code under `if x is not None`
    from the plain form, provided that x is one of the function's arguments.
    """

    tables: Tables
    tracked: TrackedResources | None
    prizes: Floats | None
    penalties: Penalties
    solution: Solution
    excess: Floats  # of the solution, by limit, as `keep_if_best` last saw it
    neighbours: UInts  # a row for each customer: itself, then the others from the nearest on
    generator: Ints
    best_after: UInts  # `solution.after` of the best routes so far
    best_network: UInts
    best: Floats  # their EXCESS and COST


def new_search(
    rules: RoutingRules, tables: Tables, plan: Plan, neighbours: int, seed: int, stop: Stop
) -> SearchState:
    solution = new_solution(tables, plan)
    tracked = None if is_plain(rules, tables) else new_tracked(tables, tracked_resources(rules))
    penalties = new_penalties(
        tables, solution, [] if tracked is None else average_uses(tracked, plan)
    )
    return SearchState(
        tables=tables,
        tracked=tracked,
        prizes=None if tracked is None else read_only(rules.prizes),
        penalties=penalties,
        solution=solution,
        excess=np.zeros(len(penalties.prices)),
        neighbours=nearest_customers(tables.matrices[0], neighbours, stop),
        generator=new_generator(seed),
        best_after=solution.after.copy(),
        best_network=solution.network.copy(),
        best=np.full(2, np.inf),
    )


def best_plan(search: SearchState) -> Plan:
    return plan_in(search.best_after, search.best_network)


def back_at_best(search: SearchState) -> SearchState:
    """The search with its best routes as the solution. They are numbered anew, in both copies."""
    solution = new_solution(search.tables, best_plan(search))
    return search._replace(
        solution=solution, best_after=solution.after.copy(), best_network=solution.network.copy()
    )


def nearest_customers(distances: Floats, count: int, stop: Stop) -> UInts:
    """Each customer, then up to `count` others by their distance there and back."""
    nodes = len(distances)
    width = min(count + 1, nodes - 1)
    nearest = np.ones((nodes, width), dtype=np.uint32)
    for first in range(1, nodes, _ROWS_AT_ONCE):
        if stop():
            break
        rows = slice(first, first + _ROWS_AT_ONCE)
        round_trips = distances[rows, 1:] + distances[1:, rows].T
        np.fill_diagonal(round_trips[:, first - 1 :], -np.inf)
        # Ties go by number: how a partition breaks them depends on the processor.
        cutoffs = np.partition(round_trips, width - 1, axis=1)[:, width - 1]
        for customer, (row, cutoff) in enumerate(zip(round_trips, cutoffs, strict=True), first):
            close = np.flatnonzero(row <= cutoff)
            nearest[customer] = 1 + close[np.argsort(row[close], kind="stable")[:width]]
    return nearest


@lean_kernel
def measure(
    search: SearchState, tracked: TrackedResources | None, prizes: Floats | None, excess: Floats
) -> tuple[float, float]:
    """The solution's cost and its excess in all. Fills `excess` with that of each limit."""
    tables, penalties, solution = search.tables, search.penalties, search.solution
    cost, all_excess, sums = 0.0, 0.0, len(tables.per_distance)
    for limit in range(len(excess)):
        total = 0.0
        for route in range(solution.span[0]):
            if solution.size[route] == 0:
                continue
            network, distance, over = solution.network[route], solution.distance[route], 0.0
            if limit == 0:
                cost += tables.fixed_costs[network] + tables.rates[network] * distance
            if limit < sums:
                used = solution.amounts[route, limit] + tables.per_distance[limit] * distance
                over = used - tables.limits[network, limit]
            elif tracked is not None:
                over = tracked.excess[route, limit - sums]
            total += excess_of(penalties, limit, over)
        excess[limit] = total
        all_excess += total
    if prizes is not None:
        for customer in range(1, len(prizes)):
            if solution.route_of[customer] == tables.max_routes:
                cost += prizes[customer]
    return cost, all_excess


@lean_kernel
def beats_best(search: SearchState, cost: float, excess: float) -> bool:
    """Less excess wins, and then less cost, by more than a rounding error."""
    if excess != search.best[EXCESS]:
        return bool(excess < search.best[EXCESS])
    return bool(cost + 1e-13 * abs(cost) < search.best[COST])


@lean_kernel
def keep_if_best(search: SearchState) -> float:
    """Remember the solution if it is the best yet. Gives its cost, and renews `search.excess`."""
    solution = search.solution
    cost, excess = measure(search, search.tracked, search.prizes, search.excess)
    if beats_best(search, cost, excess):
        search.best[EXCESS] = excess
        search.best[COST] = cost
        for node in range(len(search.tables.amounts) + solution.span[0]):
            search.best_after[node] = solution.after[node]
        for route in range(solution.span[0]):
            search.best_network[route] = solution.network[route]
    return cost
