"""After the recreation, give each changed route the network that suits it."""

from heuristics.compilation import lean_kernel
from heuristics.rules.depots import HOME, OUT
from heuristics.search.penalties import sum_penalty
from heuristics.search.ruin_recreate.journal import Journal, save_route
from heuristics.search.solution import UInts, has_spare_vehicle, read_route, write_route
from heuristics.search.state import SearchState
from heuristics.search.tracked import follow, tracked_penalty


@lean_kernel
def choose_networks(search: SearchState, journal: Journal, stops: UInts) -> None:
    """Move each changed route to a cheaper network, perhaps by a trade with another route."""
    tables, solution = search.tables, search.solution
    for entry in range(journal.entries[0]):
        route = int(journal.routes[entry])
        if solution.size[route] == 0:
            continue
        network, partner = _best_change(search, route)
        if network < 0:
            continue
        if partner != route and not journal.holds[partner]:
            save_route(tables, solution, journal, partner)
        former = int(solution.network[route])
        for _ in range(2):  # the second round takes back a change that a resource has spoilt
            gain = 0.0
            for turn in range(1 + (partner != route)):
                each = partner if turn else route
                gain += _price(search, each)
                solution.network[each] = former if turn else network
                write_route(
                    tables, solution, each, stops[: read_route(tables, solution, each, stops)]
                )
                follow(search.tracked, tables, solution, each)
                gain -= _price(search, each)
            if gain >= 0:
                break
            network, former = former, network


@lean_kernel
def _best_change(search: SearchState, route: int) -> tuple[int, int]:
    """The network that promises most, or -1, and the route to trade with: itself for none."""
    tables, solution = search.tables, search.solution
    own, paid = solution.network[route], _price(search, route)
    best, partner, most = -1, route, 0.0
    for network in range(len(tables.counts)):
        gain = 0.0 if network == own else paid - _least_price(search, route, network)
        if gain <= most:
            continue
        if has_spare_vehicle(tables, solution, network):
            best, partner, most = network, route, gain
            continue
        for other in range(solution.span[0]):
            if solution.size[other] and solution.network[other] == network:
                traded = gain + _price(search, other) - _least_price(search, other, own)
                if traded > most:
                    best, partner, most = network, other, traded
    return best, partner


@lean_kernel
def _price(search: SearchState, route: int) -> float:
    """A route's cost and penalties."""
    tracked = tracked_penalty(search.tracked, search.penalties, route)
    return _least_price(search, route, search.solution.network[route]) + tracked


@lean_kernel
def _least_price(search: SearchState, route: int, network: int) -> float:
    """What a route would cost in a network, with the penalties for its sums."""
    tables, solution = search.tables, search.solution
    distance = solution.distance[route]
    if tables.depot_of[network] != tables.depot_of[solution.network[route]]:
        distances, legs = tables.matrices[tables.matrix_of[network]], tables.depot_legs[network]
        node, tail, distance = len(tables.amounts) + route, 0, 0.0
        for _ in range(solution.size[route]):
            node = solution.after[node]
            distance += distances[tail, node] if tail else legs[OUT, node]
            tail = node
        distance += legs[HOME, tail]
    owed = sum_penalty(tables, search.penalties, solution.amounts[route], 0, network, distance)
    return float(tables.fixed_costs[network] + tables.rates[network] * distance + owed)
