"""Mend routes that break the fleet limits or another rule."""

from collections.abc import Callable, Iterable

import numpy as np

from heuristics.problem import Flags, Floats, Ints, Problem, Routes
from heuristics.route_count import Layout, force_route_count
from heuristics.rules.networks import RoutingRules
from heuristics.rules.plans import checked_routes, is_feasible, plainly_infeasible
from heuristics.rules.tables import Tables, is_plain, tabulate
from heuristics.rules.translation import translate
from heuristics.search.ruin_recreate.method import RUIN_RECREATE, ruin_recreate_on
from heuristics.stopping import Stop, never

_MOST_MOVERS = 20  # customers of a broken route that one step looks at
_TENURE = 3, 8  # the range of steps for which a customer may not return to a route
_DISTANCE_WEIGHT = 1e-3  # of an average leg, against an excess of a whole limit


def fit_fleet(
    problem: Problem, routes: Iterable[Iterable[int]], stop: Stop | None = None
) -> Routes | None:
    """Routes near the given ones that keep every rule, or None if none were found.

    A plain problem needs NumPy alone. The number of routes is forced within the limits. A tabu
    search then moves and swaps the customers of broken routes, and counts a route's excess for
    more each time it is stuck on it. Other problems get ever longer runs of ruin and recreate.
    """
    rules, stop = translate(problem), stop or never
    routes = checked_routes(rules, routes)
    if is_feasible(rules, routes):
        return routes
    if plainly_infeasible(rules):
        return None
    tables = tabulate(rules)
    mended = (
        _by_moves(tables, routes, stop)
        if is_plain(rules, tables)
        else _by_search(rules, routes, stop)
    )
    return mended if mended is not None and is_feasible(rules, mended) else None


def prepare_repair(
    problem: Problem, announce: Callable[[str], None], stop: Stop | None = None
) -> None:
    """Load or compile what `fit_fleet` may need, so that callers can keep it off their clock."""
    rules = translate(problem)
    if not is_plain(rules, tabulate(rules)):
        RUIN_RECREATE.prepare(rules, announce, stop)


def _by_search(rules: RoutingRules, routes: Routes, stop: Stop) -> Routes | None:
    iterations, most = 8, RUIN_RECREATE.default_iterations(len(rules.customers))
    while iterations <= 2 * most and not stop():
        plan = ruin_recreate_on(
            rules, start=routes, seed=iterations, iterations=iterations, stop=stop
        )
        if is_feasible(rules, routes := [route for _, route in plan]):
            return routes
        iterations *= 4
    return None


def _by_moves(tables: Tables, routes: Routes, stop: Stop) -> Routes | None:
    repair = _Repair(tables, force_route_count(tables, routes, stop))
    patience = min(20 * len(tables.amounts), 2000)
    least, last_gain = np.inf, 0
    while (excess := repair.layout.excess.sum()) > 0:
        if excess < least:
            least, last_gain = excess, repair.steps
        if repair.steps > last_gain + patience or stop():
            return None
        repair.step()
    return [route for route in repair.routes if route]


class _Repair:
    """The tabu search of `fit_fleet`."""

    def __init__(self, tables: Tables, routes: Routes) -> None:
        nodes = len(tables.amounts)
        self._tables = tables
        self._rng = np.random.default_rng(0)
        self._weights = np.ones(tables.max_routes)
        self._barred_from = np.zeros(nodes, dtype=np.int64)  # the route last left
        self._barred_until = np.zeros(nodes, dtype=np.int64)
        self.routes = routes
        self.steps = 0
        self._survey()
        self._per_distance = _DISTANCE_WEIGHT / (float(self.layout.legs.mean()) or 1.0)

    def _survey(self) -> None:
        if len(self.routes) < self._tables.max_routes and all(self.routes):
            self.routes.append([])
        self.layout = Layout(self._tables, self.routes)

    def step(self) -> None:
        """Make the best allowed move of a customer of one broken route."""
        layout = self.layout
        broken = int(self._rng.choice(np.flatnonzero(layout.excess)))
        movers = self._rng.permutation(self.routes[broken])[:_MOST_MOVERS, None]
        scores = np.hstack([self._relocations(movers, broken), self._swaps(movers, broken)])
        row, column = np.unravel_index(scores.argmin(), scores.shape)
        self.steps += 1
        if scores[row, column] >= 0:
            self._weights[broken] += 1
        if scores[row, column] == np.inf:  # no move is allowed, but another order may open one
            self._rng.shuffle(self.routes[broken])
            self._survey()
            return
        mover = int(movers[row, 0])
        self._bar_return(mover)
        if column < len(layout.legs):
            self.routes[broken].remove(mover)
            layout.insert(mover, int(column))
        else:
            other = int(layout.customers[column - len(layout.legs)])
            self._bar_return(other)
            for leaving, coming in ((mover, other), (other, mover)):
                route = self.routes[layout.route_of[leaving]]
                route[route.index(leaving)] = coming
        self._survey()

    def _relocations(self, movers: Ints, broken: int) -> Floats:
        tables, layout, targets = self._tables, self.layout, self.layout.route_of_leg
        home, saved = layout.route_of[movers], layout.detour_of[movers]
        detours, added = layout.insertions(movers)
        relief = layout.added_excess(home, -tables.amounts[movers], -saved)
        across = self._weights[broken] * relief + self._weights[targets] * added
        within = self._weights[broken] * layout.added_excess(home, 0.0, detours - saved)
        barred = self._barred(movers, targets) | (layout.tails == movers) | (layout.heads == movers)
        barred |= (targets == broken) & (within >= 0)
        if layout.size[broken] == 1 and np.count_nonzero(layout.size) <= tables.min_routes:
            barred[:] = True
        scores = np.where(targets == broken, within, across)
        return np.where(barred, np.inf, scores + self._per_distance * (detours - saved))

    def _swaps(self, movers: Ints, broken: int) -> Floats:
        layout, others = self.layout, self.layout.customers
        targets = layout.route_of[others]
        distance_here, excess_here = layout.replacements(movers, others)
        distance_there, excess_there = layout.replacements(others, movers)
        scores = self._weights[broken] * excess_here + self._weights[targets] * excess_there
        barred = (targets == broken) | self._barred(movers, targets) | self._barred(others, broken)
        barred |= (excess_here == 0) & (excess_there == 0)  # equal demands: nothing would change
        return np.where(
            barred, np.inf, scores + self._per_distance * (distance_here + distance_there)
        )

    def _bar_return(self, customer: int) -> None:
        self._barred_from[customer] = self.layout.route_of[customer]
        self._barred_until[customer] = self.steps + self._rng.integers(*_TENURE)

    def _barred(self, customers: Ints, routes: Ints | int) -> Flags:
        recent = self._barred_until[customers] > self.steps
        return np.asarray(recent & (self._barred_from[customers] == routes))
