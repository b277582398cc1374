"""Make improving moves until none is left."""

from collections.abc import Collection, Iterable, Sequence

from heuristics.moves.between import TRADES, Trades
from heuristics.moves.vehicle import Vehicle, vehicles_of
from heuristics.moves.within import three_opt, two_opt
from heuristics.problem import Problem, Routes
from heuristics.rules.plans import Plan, checked_routes, with_networks
from heuristics.rules.tables import Tables, tabulate
from heuristics.rules.translation import translate
from heuristics.stopping import Stop, StopCriteria

_WITHIN = {"2-opt": two_opt, "3-opt": three_opt}
MOVES = (*_WITHIN, *TRADES)


def improve(
    problem: Problem,
    routes: Iterable[Iterable[int]],
    moves: str | Iterable[str] = MOVES,
    *,
    time_limit: float | None = None,
    stop: Stop | None = None,
) -> Routes:
    """Apply the classical improving moves to any routes, until none of them lowers the cost.

    A move keeps every rule, so feasible routes stay feasible. Each route keeps its vehicle, no
    route is opened, and optional customers are neither added nor dropped.

    Args:
        problem: the instance.
        routes: they serve each required customer once.
        moves: one name or several; all by default. Within a route, `2-opt` turns a part round and
            `3-opt` replaces up to three legs. Between routes, `relocate` moves a customer, `swap`
            exchanges two, and `2-opt*` exchanges the routes' tails.
        time_limit: the most seconds to take.
        stop: is asked often, and ends the search by returning True.

    Returns:
        New routes that cost no more than the given ones.

    Example:
        >>> import heuristics, vrpmodel
        >>> instance = vrpmodel.example()
        >>> routes = heuristics.improve(instance, heuristics.sweep(instance), "2-opt")
        >>> round(vrpmodel.check(instance, routes).cost, 2)
        460.74
    """
    moves = [moves] if isinstance(moves, str) else list(moves)
    for move in moves:
        if move not in MOVES:
            raise ValueError(f"There is no move {move!r}. Choose from {', '.join(MOVES)}.")
    limits, rules = StopCriteria(None, time_limit, stop), translate(problem)
    tables, plan = tabulate(rules), with_networks(rules, checked_routes(rules, routes))
    vehicles = vehicles_of(rules, tables)
    return descend(tables, vehicles, plan, moves, limits.expired)


def descend(
    tables: Tables, vehicles: Sequence[Vehicle], plan: Plan, moves: Collection[str], stop: Stop
) -> Routes:
    """Take the routes in turn. Each gets its best trade, and a changed route is put in order."""
    networks, routes = [k for k, _ in plan], [route for _, route in plan]
    between = [move for move in TRADES if move in moves]

    def put_in_order(indices: Iterable[int]) -> None:
        for index in indices:
            for move in (move for move in _WITHIN if move in moves):
                routes[index] = _WITHIN[move](vehicles[networks[index]], routes[index], stop)

    put_in_order(range(len(routes)))
    index, unchanged, trades = 0, 0, None
    while between and unchanged < len(routes) and not stop():
        trades = trades or Trades(tables, vehicles, networks, list(routes))
        found = (trade for move in between for trade in trades.improving(move, index, stop))
        if trade := next(found, None):
            for changed, route in trade.items():
                routes[changed] = route
            put_in_order(trade)
            unchanged, trades = 0, None
        else:
            index, unchanged = (index + 1) % len(routes), unchanged + 1
    return [route for route in routes if route]
