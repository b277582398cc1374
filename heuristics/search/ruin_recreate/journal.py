"""The routes that an iteration of ruin and recreate has changed, as they were before."""

from typing import NamedTuple

import numpy as np

from heuristics.compilation import lean_kernel
from heuristics.problem import Flags, Floats, Ints
from heuristics.rules.tables import Tables
from heuristics.search.solution import Solution, UInts, read_route, write_route
from heuristics.search.state import SearchState
from heuristics.search.tracked import follow


class Journal(NamedTuple):
    entries: Ints  # one number: how many there are
    routes: UInts  # by entry
    networks: UInts  # by entry
    starts: Ints  # by entry: where its stops begin
    stops: UInts
    holds: Flags  # by route


def new_journal(tables: Tables) -> Journal:
    return Journal(
        entries=np.zeros(1, dtype=np.int64),
        routes=np.zeros(tables.max_routes, dtype=np.uint32),
        networks=np.zeros(tables.max_routes, dtype=np.uint32),
        starts=np.zeros(tables.max_routes + 1, dtype=np.int64),
        stops=np.zeros(len(tables.amounts), dtype=np.uint32),
        holds=np.zeros(tables.max_routes, dtype=np.bool_),
    )


@lean_kernel
def save_route(tables: Tables, solution: Solution, journal: Journal, route: int) -> int:
    """Enter a route that is about to change for the first time. Gives where its stops begin."""
    entry = journal.entries[0]
    start = int(journal.starts[entry])
    size = read_route(tables, solution, route, journal.stops[start:])
    journal.routes[entry] = route
    journal.networks[entry] = solution.network[route]
    journal.starts[entry + 1] = start + size
    journal.holds[route] = True
    journal.entries[0] += 1
    return start


@lean_kernel
def settle(search: SearchState, journal: Journal, keep: bool) -> None:
    """Keep the changes, with exact sums, or undo them. Either way the journal is emptied."""
    tables, solution = search.tables, search.solution
    if not keep:
        _leave_out(search, search.prizes, journal)
    for entry in range(journal.entries[0]):
        route = int(journal.routes[entry])
        if keep:
            stops = journal.stops[: read_route(tables, solution, route, journal.stops)]
        else:
            stops = journal.stops[journal.starts[entry] : journal.starts[entry + 1]]
            solution.network[route] = journal.networks[entry]
        write_route(tables, solution, route, stops)
        if not keep:
            follow(search.tracked, tables, solution, route)
        journal.holds[route] = False
    journal.entries[0] = 0


@lean_kernel
def _leave_out(search: SearchState, prizes: Floats | None, journal: Journal) -> None:
    """Mark the changed routes' customers as left out. Undoing brings back those that were in."""
    if prizes is not None:
        solution = search.solution
        for entry in range(journal.entries[0]):
            route = int(journal.routes[entry])
            node = len(prizes) + route
            for _ in range(solution.size[route]):
                node = solution.after[node]
                solution.route_of[node] = search.tables.max_routes
