"""Put removed customers back, one by one, each where it costs least."""

import math

import numpy as np

from heuristics.compilation import lean_kernel
from heuristics.problem import Floats
from heuristics.rules.depots import HOME, OUT
from heuristics.rules.extension import LOWER, UPPER
from heuristics.rules.tables import LOAD
from heuristics.search.penalties import penalty, sum_penalty
from heuristics.search.randomness import below, uniform
from heuristics.search.ruin_recreate.journal import Journal, save_route
from heuristics.search.solution import UInts, count_routes, has_spare_vehicle
from heuristics.search.state import SearchState
from heuristics.search.tracked import follow, penalty_with_stop, tracked_penalty

_AT_RANDOM_SHARE = 4  # against the rows of `insertion_orders`
_GENEROUS_SHARE = 0.3  # of the iterations, in which optional customers need not pay their way


def insertion_orders(search: SearchState) -> Floats:
    """Keys to sort customers by, a row for each draw: heaviest, farthest or nearest first.

    A tracked resource with ranges of its own adds: narrowest, earliest to open, or latest to close.
    """
    tables = search.tables
    away = tables.depot_legs[:, OUT].min(axis=0)
    orders = [*[-tables.amounts[:, LOAD]] * 4, -away, -away, away]
    for ranges in () if search.tracked is None else search.tracked.at_node[0]:
        lower, upper = ranges[:, LOWER], ranges[:, UPPER]
        if (lower[1:] != lower[1]).any() or (upper[1:] != upper[1]).any():
            orders += [upper - lower, lower, -upper] * 2
    return np.array(orders)


@lean_kernel
def sort_customers(search: SearchState, orders: Floats, customers: UInts, keys: Floats) -> None:
    """Sort by one of the orders, or at random. `keys` is working space."""
    order = below(search.generator, len(orders) + _AT_RANDOM_SHARE)
    for index in range(len(customers)):
        customer = customers[index]
        key = orders[order, customer] if order < len(orders) else uniform(search.generator)
        place = index
        while place > 0 and keys[place - 1] > key:
            keys[place], customers[place] = keys[place - 1], customers[place - 1]
            place -= 1
        keys[place], customers[place] = key, customer


@lean_kernel
def recreate(
    search: SearchState,
    prizes: Floats | None,
    journal: Journal,
    arrivals: Floats,
    removed: UInts,
    blink: float,
) -> None:
    """Insert the removed customers in their order, or leave out those that do not pay.

    Args:
        search: its solution lacks these customers.
        prizes: the search's own. As an argument, None lets Numba drop the code for them.
        journal: has the ruined routes, and gains the others that change.
        arrivals: the transposed distances, so that both legs to a customer are read along rows.
        removed: the customers.
        blink: the chance to overlook a position.
    """
    tables, solution = search.tables, search.solution
    for entry in range(journal.entries[0]):
        follow(search.tracked, tables, solution, int(journal.routes[entry]))
    bonus = 0.0
    # A group of customers may pay for a trip that the first of them alone would not.
    if prizes is not None and uniform(search.generator) < _GENEROUS_SHARE:
        bonus = search.penalties.average_leg / uniform(search.generator) ** 2
    used, empty = count_routes(solution)
    for index in range(len(removed)):
        customer, node, least = int(removed[index]), -1, math.inf
        if empty < 0 or len(removed) - index > tables.min_routes - used:
            if prizes is not None:
                least = prizes[customer] + bonus
            node, least = cheapest_position(search, journal, arrivals, customer, least, blink)
        if empty >= 0 and opens_route(search, customer, empty, least):
            node = len(tables.amounts) + empty
        if node < 0:
            solution.route_of[customer] = tables.max_routes
            continue
        route = int(solution.route_of[node])
        if not journal.holds[route]:
            save_route(tables, solution, journal, route)
        _insert(search, arrivals, customer, node)
        follow(search.tracked, tables, solution, route, customer)
        if route == empty:
            used, empty = count_routes(solution)


@lean_kernel
def cheapest_position(
    search: SearchState,
    journal: Journal,
    arrivals: Floats,
    customer: int,
    least: float,
    blink: float,
) -> tuple[int, float]:
    """The node after which a customer adds the least cost and penalties, and how much.

    It looks at routes that have customers. The node is -1 if none is cheaper than `least`.
    """
    tables, penalties, solution = search.tables, search.penalties, search.solution
    demand, best = tables.amounts[customer, LOAD], -1
    # Ruined routes go first: they have room, and their price rules out most full ones unseen.
    ruined = journal.entries[0]
    for turn in range(ruined + solution.span[0]):
        route = int(journal.routes[turn]) if turn < ruined else turn - ruined
        if solution.size[route] == 0 or (turn >= ruined and journal.holds[route]):
            continue
        network, amounts = solution.network[route], solution.amounts[route]
        over = amounts[LOAD] - tables.limits[network, LOAD]
        for_load = penalty(penalties, LOAD, over + demand) - penalty(penalties, LOAD, over)
        if for_load >= least and for_load > 0:
            continue
        cost, detour, node = _best_leg(search, arrivals, customer, route, least - for_load, blink)
        if node >= 0:
            distance = solution.distance[route]
            cost += sum_penalty(tables, penalties, amounts, customer, network, distance + detour)
            cost -= sum_penalty(tables, penalties, amounts, 0, network, distance)
            if cost < least:
                best, least = node, cost
    return best, least


@lean_kernel
def _best_leg(
    search: SearchState, arrivals: Floats, customer: int, route: int, to_beat: float, blink: float
) -> tuple[float, float, int]:
    """Where a customer adds least to a route, apart from penalties for sums.

    Gives what it adds, the detour, and the node before it: -1 if nothing is below `to_beat`.
    """
    tables, solution, nodes = search.tables, search.solution, len(search.tables.amounts)
    network = solution.network[route]
    matrix, rate = tables.matrix_of[network], tables.rates[network]
    inward, outward = arrivals[matrix, customer], tables.matrices[matrix, customer]
    home = tables.depot_legs[network, HOME, customer]
    tracked, penalties = search.tracked, search.penalties
    paid = tracked_penalty(tracked, penalties, route)
    node, arrival = np.uint32(nodes + route), tables.depot_legs[network, OUT, customer]
    best, best_detour, least = -1, 0.0, to_beat + paid
    for to_come in range(solution.size[route], -1, -1):
        following = solution.after[node]
        place = following if to_come else np.uint32(0)
        detour = arrival + (outward[place] if to_come else home) - solution.leg[node]
        if rate * detour < least:
            cost = rate * detour
            cost += penalty_with_stop(tracked, penalties, network, node, customer, following)  # type: ignore[arg-type]
            if cost < least and (least == math.inf or uniform(search.generator) >= blink):
                best, best_detour, least = int(node), detour, cost
        node, arrival = following, inward[place]
    return least - paid, best_detour, best


@lean_kernel
def opens_route(search: SearchState, customer: int, empty: int, least: float) -> bool:
    """Whether a route of its own costs less than `least`. If so, `empty` gets the best network."""
    tables, penalties, solution = search.tables, search.penalties, search.solution
    depot, best = len(tables.amounts) + empty, -1
    for network in range(len(tables.counts)):
        legs = tables.depot_legs[network]
        trip = legs[OUT, customer] + legs[HOME, customer]
        cost = tables.fixed_costs[network] + tables.rates[network] * trip
        if cost < least and has_spare_vehicle(tables, solution, network):
            solution.network[empty] = network
            follow(search.tracked, tables, solution, empty)
            cost += sum_penalty(tables, penalties, solution.amounts[empty], customer, network, trip)
            cost += penalty_with_stop(search.tracked, penalties, network, depot, customer, depot)
            if cost < least:
                best, least = network, cost
    if best >= 0:
        solution.network[empty] = best
    return best >= 0


@lean_kernel
def _insert(search: SearchState, arrivals: Floats, customer: int, node: int) -> None:
    tables, solution, nodes = search.tables, search.solution, len(search.tables.amounts)
    route, following = int(solution.route_of[node]), solution.after[node]
    network = solution.network[route]
    matrix, legs = tables.matrix_of[network], tables.depot_legs[network]
    inward = arrivals[matrix, customer, node] if node < nodes else legs[OUT, customer]
    outward = (
        tables.matrices[matrix, customer, following] if following < nodes else legs[HOME, customer]
    )
    solution.distance[route] += inward + outward - solution.leg[node]
    for s in range(len(tables.per_distance)):
        solution.amounts[route, s] += tables.amounts[customer, s]
    solution.size[route] += 1
    solution.after[node], solution.leg[node] = customer, inward
    solution.after[customer], solution.leg[customer] = following, outward
    solution.route_of[customer] = route
    if route >= solution.span[0]:
        solution.span[0] = route + 1
