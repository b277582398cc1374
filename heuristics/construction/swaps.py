"""The price of every swap of two customers in a route, kept up to date as swaps are made."""

from collections.abc import Iterator

import numpy as np

from heuristics.problem import Floats, Ints, Routes
from heuristics.rules.networks import Network, RoutingRules
from heuristics.rules.plans import with_networks
from heuristics.rules.routes import route_fits
from heuristics.rules.tables import tabulate
from heuristics.stopping import Stop

_ROUNDING_NOISE = 1e-14  # a change below this share of a route's distance is a tie
_ROWS_AT_ONCE = 128

Pair = tuple[int, int]


class Swaps:
    """The swaps within one route. Making one changes that route in place.

    `network` is None where a shorter route cannot break a rule, so that none needs testing.
    """

    def __init__(
        self, distances: Floats, symmetric: bool, route: list[int], network: Network | None
    ) -> None:
        self._network = network
        self.tabu: list[Pair] = []
        self._distances, self._symmetric, self.route = distances, symmetric, route
        self._walk = np.array([0, *route, 0])
        self._noise = _ROUNDING_NOISE * distances[self._walk[:-1], self._walk[1:]].sum()
        # These are indexed by position in the route.
        self._barred = np.eye(len(route), dtype=bool)
        self._changes = np.empty((len(route), len(route)))  # inf where barred
        self._best_partner = np.zeros(len(route), dtype=np.int64)
        self._outdated = np.ones(len(route), dtype=bool)

    def best_free_pair(self, stop: Stop) -> tuple[Pair, float] | None:
        """The pair that is not tabu and adds the least, and what it adds. None once stopped."""
        if not self._reprice(stop):
            return None
        i = int(self._changes[np.arange(len(self.route)), self._best_partner].argmin())
        j = int(self._best_partner[i])
        change = float(self._changes[i, j]) if abs(self._changes[i, j]) > self._noise else 0.0
        return None if self._barred[i, j] else ((self.route[i], self.route[j]), change)

    def keeps_the_rules(self, pair: Pair) -> bool:
        if self._network is None:
            return True
        other = dict([pair, pair[::-1]])
        return route_fits(self._network, [other.get(stop, stop) for stop in self.route])

    def make(self, pair: Pair) -> None:
        i, j = self._outdate(pair)
        self.route[j], self.route[i] = pair
        for array in (self._walk[1:], self._barred, self._barred.T):
            array[[i, j]] = array[[j, i]]

    def make_tabu(self, pair: Pair) -> None:
        i, j = self._outdate(pair)
        self._barred[i, j] = self._barred[j, i] = True
        self.tabu.append(pair)

    def _outdate(self, pair: Pair) -> tuple[int, int]:
        """The pair's positions. Only their swaps, and those of their neighbours, will change."""
        i, j = map(self.route.index, pair)
        self._outdated[max(i - 1, 0) : i + 2] = self._outdated[max(j - 1, 0) : j + 2] = True
        return i, j

    def _reprice(self, stop: Stop) -> bool:
        outdated = np.flatnonzero(self._outdated)
        for first in range(0, len(outdated), _ROWS_AT_ONCE):
            if stop():
                return False
            rows = outdated[first : first + _ROWS_AT_ONCE]
            changes = swap_changes(self._distances, self._symmetric, self._walk, rows)
            changes[self._barred[rows]] = np.inf
            self._changes[rows], self._best_partner[rows] = changes, changes.argmin(axis=1)
        if len(outdated) < len(self.route):
            self._changes[:, outdated] = self._changes[outdated].T
            # A pair that got better is found from its repriced side, so only these need a look.
            stale = np.flatnonzero(self._outdated[self._best_partner])
            self._best_partner[stale] = self._changes[stale].argmin(axis=1)
        self._outdated[:] = False
        return True


def swaps_by_route(rules: RoutingRules, routes: Routes) -> Iterator[Swaps]:
    tables = tabulate(rules)
    symmetric = tables.symmetric
    for k, route in with_networks(rules, routes):
        network = None if tables.sums_suffice else rules.networks[k]
        yield Swaps(tables.distances(k), symmetric, route, network)


def swap_changes(distances: Floats, symmetric: bool, walk: Ints, positions: Ints) -> Floats:
    """What swapping a (at each of these positions) with b (any stop) adds, in O(1) a pair.

    `walk` is the route with the depot at both ends, and position 0 is its first customer.
    """
    nodes, rows = len(distances), positions[:, None]

    def out_of(places: Ints) -> Floats:
        return distances.take(places * nodes + walk)

    def into(places: Ints) -> Floats:
        """Columns are slow to read, so rows stand in for them where they can."""
        return out_of(places) if symmetric else distances.take(walk * nodes + places)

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
