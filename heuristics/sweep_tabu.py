"""The sweep, then tabu node exchange: steps 1-10 of Jung and Min."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np

from heuristics.limits import Stop, never, require_count
from heuristics.problem import Floats, Ints, Problem, Routes
from heuristics.rules import Rules, checked_routes, is_symmetric, route_distance, rules_of
from heuristics.sweep import sweep

PUBLISHED_ITERATIONS = 10_000
_ROUNDING_NOISE = 1e-14  # a change below this share of a route's distance is a tie
_ROWS_AT_ONCE = 128

Pair = tuple[int, int]


@dataclass(frozen=True)
class ExchangeStep:
    """One swap is tried.

    Attributes:
        route: the index of the route, from 0.
        pair: the two customers.
        change: what the swap adds to the distance.
        kept: whether the swap stays.
        stops: the route after this step.
        tabu: this route's tabu list after this step, oldest first.
    """

    route: int
    pair: Pair
    change: float
    kept: bool
    stops: tuple[int, ...]
    tabu: tuple[Pair, ...]


def sweep_tabu(
    problem: Problem, *, iterations: int = PUBLISHED_ITERATIONS, stop: Stop | None = None
) -> Routes:
    """Sweep, then swap customers within each route. No customer changes route.

    An iteration tries the best pair that is not tabu. The swap is kept unless it lengthens the
    route. The pair becomes tabu for good unless the swap shortens the route, so ties cannot cycle.

    Args:
        problem: the instance.
        iterations: the most swaps to try in each route.
        stop: is asked often, and ends the search by returning True.
    """
    require_count(iterations, "iterations")
    rules, stop = rules_of(problem), stop or never
    routes, symmetric = sweep(problem, stop=stop), is_symmetric(rules.distances)
    for index, route in enumerate(routes):
        exchange = _Exchange(rules, symmetric, route, stop)
        for _, change in islice(exchange, iterations):
            if change > 0:  # even the best pair fails, so all that are left would
                break
        routes[index] = exchange.stops
    return routes


def trace_exchange(problem: Problem, routes: Iterable[Iterable[int]]) -> list[ExchangeStep]:
    """Every swap that the exchange tries on these routes, one route after another."""
    rules, steps = rules_of(problem), []
    symmetric = is_symmetric(rules.distances)
    for index, route in enumerate(checked_routes(problem, routes)):
        exchange = _Exchange(rules, symmetric, route, never)
        for pair, change in islice(exchange, PUBLISHED_ITERATIONS):
            stops, tabu = tuple(exchange.stops), tuple(exchange.tabu)
            steps.append(ExchangeStep(index, pair, change, change <= 0, stops, tabu))
    return steps


def swap_changes(distances: Floats, symmetric: bool, walk: Ints, positions: Ints) -> Floats:
    """What swapping a (at each of these positions) with b (any stop) adds, in O(1) a pair.

    `walk` is the route with the depot at both ends, and position 0 is its first customer.
    """
    cells, nodes, rows = distances.ravel(), len(distances), positions[:, None]

    def out_of(places: Ints) -> Floats:
        return cells.take(places * nodes + walk)

    def into(places: Ints) -> Floats:
        """Columns are slow to read, so rows stand in for them where they can."""
        return out_of(places) if symmetric else cells.take(walk * nodes + places)

    from_a, to_a = out_of(walk[rows + 1]), into(walk[rows + 1])
    b_in_place_of_a = (out_of(walk[rows]) + into(walk[rows + 2]))[:, 1:-1]
    a_in_place_of_b = to_a[:, :-2] + from_a[:, 2:]
    legs = distances[walk[:-1], walk[1:]]
    around = legs[:-1] + legs[1:]
    added = b_in_place_of_a + a_in_place_of_b
    # For neighbours, the arc between them is removed twice, and its reverse is never added.
    row, column = np.nonzero(np.abs(np.arange(len(around)) - rows) == 1)
    added[row, column] += from_a[row, column + 1] + to_a[row, column + 1]
    return np.asarray(added - (around[rows] + around))


class _Exchange:
    """Steps 9-10 on one route. Iterating tries the swaps, and yields each pair and its change."""

    def __init__(self, rules: Rules, symmetric: bool, route: list[int], stop: Stop) -> None:
        self.tabu: list[Pair] = []
        self._distances = rules.distances
        self._symmetric = symmetric
        self._stop = stop
        self._walk = np.array([0, *route, 0])
        self._noise = _ROUNDING_NOISE * route_distance(rules, route)
        # All four are indexed by position in the route.
        self._barred = np.eye(len(route), dtype=bool)
        self._changes = np.empty((len(route), len(route)))  # inf where barred
        self._best_partner = np.zeros(len(route), dtype=np.int64)
        self._positions = np.arange(len(route))

    @property
    def stops(self) -> list[int]:
        return list(self._walk[1:-1].tolist())

    def __iter__(self) -> Iterator[tuple[Pair, float]]:
        for first in range(0, len(self._positions), _ROWS_AT_ONCE):
            if self._stop():
                return
            self._price(self._positions[first : first + _ROWS_AT_ONCE])
        while not self._stop():
            i = int(self._changes[self._positions, self._best_partner].argmin())
            j = int(self._best_partner[i])
            if self._barred[i, j]:
                return
            pair = int(self._walk[i + 1]), int(self._walk[j + 1])
            change = float(self._changes[i, j]) if abs(self._changes[i, j]) > self._noise else 0.0
            if change >= 0:
                self.tabu.append(pair)
                self._barred[i, j] = self._barred[j, i] = True
            if change <= 0:
                self._swap(i, j)
            self._reprice_around(i, j)
            yield pair, change

    def _swap(self, i: int, j: int) -> None:
        for array in (self._walk[1:], self._barred, self._barred.T):
            array[[i, j]] = array[[j, i]]

    def _price(self, positions: Ints) -> Floats:
        changes = swap_changes(self._distances, self._symmetric, self._walk, positions)
        changes[self._barred[positions]] = np.inf
        self._changes[positions] = changes
        self._best_partner[positions] = changes.argmin(axis=1)
        return changes

    def _reprice_around(self, i: int, j: int) -> None:
        """Only the swaps of these two and of their neighbours have changed."""
        touched = np.zeros(len(self._positions), dtype=bool)
        touched[max(i - 1, 0) : i + 2] = touched[max(j - 1, 0) : j + 2] = True
        positions = np.flatnonzero(touched)
        self._changes[:, positions] = self._price(positions).T
        # A pair that got better is found from its touched side, so only these need a new look.
        stale = np.flatnonzero(touched[self._best_partner])
        self._best_partner[stale] = self._changes[stale].argmin(axis=1)
