"""Remove strings of customers from routes that pass near one another."""

from heuristics.compilation import lean_kernel
from heuristics.problem import Ints
from heuristics.search.randomness import below, uniform
from heuristics.search.ruin_recreate.journal import Journal, save_route
from heuristics.search.solution import UInts, count_routes, write_route
from heuristics.search.state import SearchState

AVERAGE_REMOVED = 10
LONGEST_STRING = 10
_SPLIT_RATE = 0.5  # the share of strings that spare some customers in their middle
_SPARE_MORE = 0.9  # the chance to spare yet another


@lean_kernel
def remove_strings(search: SearchState, journal: Journal, removed: UInts, spared: UInts) -> int:
    """Ruin the routes around a random customer. Fills `removed`, and gives the count.

    Customers nearby that were left out get another chance. `spared` is working space.
    """
    tables, solution, generator = search.tables, search.solution, search.generator
    customers = len(tables.amounts) - 1
    routes = count_routes(solution)[0]
    longest = customers / routes if routes else 1.0
    if longest > LONGEST_STRING:
        longest = LONGEST_STRING
    strings = 1 + below(generator, 4 * AVERAGE_REMOVED / (1 + longest) - 1)
    centre = 1 + below(generator, customers)
    count = left_out = 0
    for rank in range(search.neighbours.shape[1]):
        customer = search.neighbours[centre, rank]
        route = int(solution.route_of[customer])
        if route == tables.max_routes:
            if left_out < AVERAGE_REMOVED:
                removed[count] = customer
                count, left_out = count + 1, left_out + 1
            continue
        if journal.holds[route]:
            continue
        start = save_route(tables, solution, journal, route)
        stops = journal.stops[start : start + solution.size[route]]
        length = 1 + below(generator, longest if longest < len(stops) else len(stops))
        _cut_string(generator, stops, customer, length, removed[count:], spared)
        write_route(tables, solution, route, spared[: len(stops) - length])
        count += length
        if journal.entries[0] == strings:
            break
    return count


@lean_kernel
def _cut_string(
    generator: Ints, stops: UInts, customer: int, length: int, removed: UInts, spared: UInts
) -> None:
    """Sort the stops into `length` removed ones, from a stretch over `customer`, and the rest."""
    gap = 0
    if 1 < length < len(stops) and uniform(generator) < _SPLIT_RATE:
        gap = 1
        while length + gap < len(stops) and uniform(generator) < _SPARE_MORE:
            gap += 1
    position = 0
    while stops[position] != customer:
        position += 1
    stretch = length + gap
    earliest = position - stretch + 1 if position >= stretch else 0
    latest = position if position + stretch <= len(stops) else len(stops) - stretch
    first = earliest + below(generator, latest - earliest + 1)
    gap_start = first + 1 + below(generator, length - 1)
    taken = 0
    for position in range(len(stops)):
        if first <= position < first + stretch and not gap_start <= position < gap_start + gap:
            removed[taken] = stops[position]
            taken += 1
        else:
            spared[position - taken] = stops[position]
