"""Changes to whole routes between a ruin and the recreation, which insertions would hardly make.

Under time windows or in a mixed fleet, a search without them keeps the routes that it began with.
"""

import math
from typing import NamedTuple

from heuristics.compilation import lean_kernel
from heuristics.rules.tables import LOAD
from heuristics.search.randomness import below, uniform
from heuristics.search.ruin_recreate.journal import Journal, save_route
from heuristics.search.solution import (
    UInts,
    count_routes,
    has_spare_vehicle,
    read_route,
    write_route,
)
from heuristics.search.state import SearchState


class ShakeRates(NamedTuple):
    """The share of the iterations in which each change is tried."""

    cross: float = 0.15  # two ruined routes exchange their tails
    split: float = 0.05  # a ruined route's tail becomes a new route
    close: float = 0.03  # a ruined route loses all its customers
    retype: float = 0.15  # a ruined route goes to another network
    open: float = 0.05  # a removed customer starts a new route


@lean_kernel
def shake(
    search: SearchState,
    rates: ShakeRates,
    journal: Journal,
    removed: UInts,
    count: int,
    stops: UInts,
) -> int:
    """Make some of the changes. `removed` has `count` customers, and the new count is returned.

    `stops` is working space for twice the customers.
    """
    tables, solution, generator = search.tables, search.solution, search.generator
    ruined = journal.entries[0]
    if ruined == 0:
        return count
    draw, other = uniform(generator), -1
    if draw < rates.cross:
        other = 1 + below(generator, ruined - 1) if ruined > 1 else -1
    elif draw < rates.cross + rates.split + rates.open:
        empty = _empty_route(search, journal)
        if empty >= 0 and draw < rates.cross + rates.open:
            first, count = below(generator, count), count - 1
            removed[first], removed[count] = removed[count], removed[first]
            write_route(tables, solution, empty, removed[count : count + 1])
        elif empty >= 0 and journal.entries[0] > ruined:
            other = ruined
    if other > 0:
        _exchange_tails(search, journal, other, stops)
    closed = changed = partner = -1
    if uniform(generator) < rates.close:
        closed = int(journal.routes[below(generator, ruined)])
    if len(tables.counts) > 1 and uniform(generator) < rates.retype:
        changed = int(journal.routes[below(generator, ruined)])
        partner = _retype(search, journal, changed)
    for entry in range(journal.entries[0]):
        route = int(journal.routes[entry])
        if other > 0 or route in (closed, changed, partner):
            room = -math.inf if route == closed else tables.limits[solution.network[route], LOAD]
            count += _unload(search, route, room, removed[count:], stops)
    return count


@lean_kernel
def _empty_route(search: SearchState, journal: Journal) -> int:
    """An empty route in a random network, entered in the journal; -1 if no vehicle is left."""
    tables, solution = search.tables, search.solution
    empty, network = count_routes(solution)[1], below(search.generator, len(tables.counts))
    if empty < 0 or not has_spare_vehicle(tables, solution, network):
        return -1
    if not journal.holds[empty]:
        save_route(tables, solution, journal, empty)
    solution.network[empty] = network
    return empty


@lean_kernel
def _exchange_tails(search: SearchState, journal: Journal, entry: int, stops: UInts) -> None:
    """Cross the journal's first route with that of another entry, where their strings were cut."""
    tables, solution = search.tables, search.solution
    one, two = int(journal.routes[0]), int(journal.routes[entry])
    middle = read_route(tables, solution, one, stops)
    end = middle + read_route(tables, solution, two, stops[middle:])
    cut_one, cut_two = 0, middle
    while cut_one < middle and stops[cut_one] == journal.stops[cut_one]:
        cut_one += 1
    while (
        cut_two < end and stops[cut_two] == journal.stops[journal.starts[entry] + cut_two - middle]
    ):
        cut_two += 1
    if tables.sums_suffice and uniform(search.generator) < 0.5:  # either direction may be right
        for step in range((end - middle) // 2):
            front, back = middle + step, end - 1 - step
            stops[front], stops[back] = stops[back], stops[front]
        cut_two = middle + end - cut_two
    for route, first, cut, tail, last in (
        (one, 0, cut_one, cut_two, end),
        (two, middle, cut_two, cut_one, middle),
    ):
        size = cut - first + last - tail
        for step in range(size):
            stops[end + step] = stops[first + step if first + step < cut else last - size + step]
        write_route(tables, solution, route, stops[end : end + size])


@lean_kernel
def _retype(search: SearchState, journal: Journal, route: int) -> int:
    """Move a route to a random network. Gives the route that had to trade places with it, or -1."""
    tables, solution = search.tables, search.solution
    network, partner = below(search.generator, len(tables.counts)), -1
    if (
        solution.size[route] == 0
        or solution.network[route] == network
        or not tables.counts[network]
    ):
        return -1
    if not has_spare_vehicle(tables, solution, network):
        partner = route
        while solution.size[partner] == 0 or solution.network[partner] != network:
            partner = below(search.generator, solution.span[0])
        if not journal.holds[partner]:
            save_route(tables, solution, journal, partner)
        solution.network[partner] = solution.network[route]
    solution.network[route] = network
    return partner


@lean_kernel
def _unload(search: SearchState, route: int, room: float, removed: UInts, stops: UInts) -> int:
    """Remove customers from either end of a route until its load is within `room`. Counts them."""
    tables, solution = search.tables, search.solution
    first, end = 0, read_route(tables, solution, route, stops)
    load, count = solution.amounts[route, LOAD], 0
    while first < end and load > room:
        if uniform(search.generator) < 0.5:
            removed[count], first = stops[first], first + 1
        else:
            removed[count], end = stops[end - 1], end - 1
        load -= tables.amounts[removed[count], LOAD]
        count += 1
    write_route(tables, solution, route, stops[first:end])
    return count
