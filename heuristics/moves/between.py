"""Moves between two routes. Each is a trade of one piece for another, and a piece may be empty."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from heuristics.moves.vehicle import Route, Vehicle
from heuristics.moves.within import NOISE
from heuristics.problem import Floats, Ints, Routes
from heuristics.rules.routes import walk_through
from heuristics.rules.tables import Tables
from heuristics.stopping import Stop

# The kind of piece that a route gives, and the kind that it takes.
TRADES = {
    "relocate": ("customer", "nothing"),
    "swap": ("customer", "customer"),
    "2-opt*": ("tail", "tail"),
}
_CELLS_AT_ONCE = 100_000

Trade = dict[int, Route]  # the two new routes, by their index


class _Pieces(NamedTuple):
    """Ranges of positions in the walk through all the routes."""

    start: Ints
    end: Ints

    def pick(self, which: Ints | slice) -> "_Pieces":
        return _Pieces(self.start[which], self.end[which])


class Trades:
    """The moves between routes as they stand. Route r is driven in network `networks[r]`."""

    def __init__(
        self, tables: Tables, vehicles: Sequence[Vehicle], networks: Sequence[int], routes: Routes
    ) -> None:
        self._tables, self._routes = tables, routes
        self._vehicles = [vehicles[k] for k in networks]
        self._walk = walk = walk_through(routes)
        self._depots = np.flatnonzero(walk == 0)
        # These are indexed by position. A depot belongs to the route that ends there.
        self._route = np.append(0, np.cumsum(walk[:-1] == 0) - 1)
        self._network = np.array(networks)[self._route]
        legs = tables.legs(self._network[1:], walk[:-1], walk[1:])
        self._driven = np.append(0, legs.cumsum())
        self._before = tables.amounts[walk].cumsum(axis=0) - tables.amounts[walk]
        distances = np.diff(self._driven[self._depots])
        sums = np.diff(self._before[self._depots], axis=0)
        sums += np.outer(distances, tables.per_distance)
        # Running sums are not exact, so they get some slack. `fits` has the last word.
        self._room = tables.limits[list(networks)] - sums + NOISE * sums.sum(axis=0)
        self._noise = NOISE * (tables.rates.max() * self._driven[-1] + tables.fixed_costs.max())
        customers, places = np.flatnonzero(walk), np.arange(1, len(walk))
        places = places[np.diff(self._depots)[self._route[1:]] > 1]  # an emptied route stays so
        self._pieces = {
            "customer": _Pieces(customers, customers + 1),
            "nothing": _Pieces(places, places),
            "tail": _Pieces(places, self._depots[self._route[places] + 1]),
        }
        vehicles[0].count_work(100_000 + 200 * len(walk))

    def improving(self, move: str, index: int, stop: Stop) -> Iterator[Trade]:
        """The moves of this kind from one route that keep the rules and save, the best first."""
        given, taken = (self._pieces[kind] for kind in TRADES[move])
        own = np.flatnonzero(self._route[given.start] == index)
        theirs = taken.pick(np.flatnonzero(self._route[taken.start] != index))
        size = 1 + _CELLS_AT_ONCE // len(self._walk)
        for first in range(0, len(own), size):
            ours = given.pick(own[first : first + size, None])
            changes = self._changes(ours, theirs) + self._changes(theirs, ours)
            self._vehicles[index].count_work(100_000 + 80 * changes.size)
            rows, columns = np.nonzero(changes < -self._noise)
            for best in np.argsort(changes[rows, columns], kind="stable"):
                if stop():
                    return
                here = int(ours.start[rows[best], 0]), int(ours.end[rows[best], 0])
                there = int(theirs.start[columns[best]]), int(theirs.end[columns[best]])
                trade = dict([self._replaced(here, there), self._replaced(there, here)])
                if self._is_allowed(trade):
                    yield trade

    def _changes(self, old: _Pieces, new: _Pieces) -> Floats:
        """What a new piece in place of an old adds to a route's cost; inf if a sum forbids it."""
        tables, walk, driven = self._tables, self._walk, self._driven
        network = self._network[old.start]
        legs = partial(tables.legs, network)
        before, after, empty = walk[old.start - 1], walk[old.end], new.start == new.end
        through = legs(before, walk[new.start]) + legs(walk[new.end - 1], after)
        through += driven[new.end - 1] - driven[new.start]
        distance = np.where(empty, legs(before, after), through)
        distance -= driven[old.end] - driven[old.start - 1]
        added = self._amounts(new) - self._amounts(old) + distance[..., None] * tables.per_distance
        closed = empty & (before == 0) & (after == 0)
        changes = tables.rates[network] * distance - closed * tables.fixed_costs[network]
        too_much = (added > self._room[self._route[old.start]]).any(axis=-1)
        return np.where(too_much, np.inf, changes)

    def _amounts(self, pieces: _Pieces) -> Floats:
        return np.asarray(self._before[pieces.end] - self._before[pieces.start])

    def _replaced(self, old: tuple[int, int], new: tuple[int, int]) -> tuple[int, Route]:
        index, walk = int(self._route[old[0]]), self._walk
        first, last = self._depots[index : index + 2]
        parts = walk[first + 1 : old[0]], walk[new[0] : new[1]], walk[old[1] : last]
        return index, np.concatenate(parts).tolist()

    def _is_allowed(self, trade: Trade) -> bool:
        vehicles, routes = self._vehicles, self._routes
        if not all(trade.values()) and sum(map(bool, routes)) <= self._tables.min_routes:
            return False
        return all(vehicles[r].fits(route) for r, route in trade.items()) and self._noise < sum(
            vehicles[r].cost(routes[r]) - vehicles[r].cost(route) for r, route in trade.items()
        )
