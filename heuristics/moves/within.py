"""2-opt (Croes 1958) and 3-opt (Lin 1965) on one route.

Leg i of a route leads from position i of its walk to position i + 1. A move cuts the legs
i < j <= k, and puts the two parts between them back in another order or direction. Turning a part
round has its own price, so one-way distances need no special case.
"""

from collections.abc import Iterator

import numpy as np

from heuristics.moves.vehicle import Route, Vehicle
from heuristics.problem import Floats, Ints
from heuristics.stopping import Stop

NOISE = 1e-11  # a saving below this share of the distances involved may be a rounding error
_CELLS_AT_ONCE = 20_000

# Whether the parts change places, and whether the one that then leads, or follows, is turned.
_RECONNECTIONS = np.array([(0, 1, 1), (1, 0, 0), (1, 0, 1), (1, 1, 0)])


def two_opt(vehicle: Vehicle, route: Route, stop: Stop) -> Route:
    """Turn round the part of the route that saves the most, until none saves anything."""
    while len(route) > 1 and not stop() and (shorter := _Legs(vehicle, route, stop).two_opt_move()):
        route = shorter
    return route


def two_opt_ring(vehicle: Vehicle, ring: list[int], stop: Stop) -> list[int]:
    """2-opt on a closed tour of customers, which has no depot and so no rule to keep."""
    home, *rest = ring
    while len(rest) > 1 and not stop() and (turned := _Legs(vehicle, rest, stop, home).best_turn()):
        rest = turned
    return [home, *rest]


def three_opt(vehicle: Vehicle, route: Route, stop: Stop) -> Route:
    """Replace two or three legs of the route, until that saves nothing."""
    middle = 1
    while len(route) > 1 and not stop():
        legs = _Legs(vehicle, route, stop)
        shorter = legs.two_opt_move()
        if shorter is None:
            shorter, middle = legs.three_opt_move(middle)
        if shorter is None:
            break
        route = shorter
    return route


class _Legs:
    """The prices of the moves on one route. Its matrices are indexed by two legs."""

    def __init__(self, vehicle: Vehicle, route: Route, stop: Stop, home: int = 0) -> None:
        self._vehicle, self._stop = vehicle, stop
        self._walk = walk = np.array([home, *route, home])
        self._d = d = vehicle.distances[walk[:, None], walk]
        self._legs = legs = d.diagonal(1)
        self._noise = NOISE * (legs.sum() + d.diagonal(-1).sum())
        backwards = d.diagonal(-1) - legs
        total, index = backwards.cumsum(), np.arange(len(legs))
        self._in_order = np.where(index[:, None] < index, 0.0, np.inf)
        # What driving the part between two legs backwards adds.
        self._turning = (total - backwards) - total[:, None] + self._in_order
        vehicle.count_work(8 * d.size)

    def _turns(self) -> Floats:
        d, legs = self._d, self._legs
        return np.asarray(d[:-1, :-1] + d[1:, 1:] + self._turning - legs[:, None] - legs)

    def best_turn(self) -> Route | None:
        """The 2-opt move that saves the most, whatever the rules."""
        changes = self._turns()
        first, last = divmod(int(changes.argmin()), len(changes))
        if changes[first, last] >= -self._noise:
            return None
        route: Route = self._walk[1:-1].tolist()
        route[first:last] = route[first:last][::-1]
        return route

    def two_opt_move(self) -> Route | None:
        if not self._vehicle.order_matters:
            return self.best_turn()
        for i, j in self._best_first(self._turns()):
            if shorter := self._first_that_fits(np.zeros_like(i), i, j, j):
                return shorter
        return None

    def three_opt_move(self, middle: int) -> tuple[Route | None, int]:
        """A shorter route and its middle cut. A long route is searched in blocks, from `middle`."""
        d, legs, turning, in_order = self._d, self._legs, self._turning, self._in_order
        tail_tail, tail_head, head_head = d[:-1, :-1], d[:-1, 1:], d[1:, 1:]
        ahead = tail_head + in_order
        # A reconnection's price is a sum of three terms, [kind, leg, leg], each for two cuts.
        ij = np.array([tail_tail + turning, ahead, ahead + turning, head_head.T + in_order])
        jk = np.array([head_head + turning, ahead, tail_tail.T + in_order, ahead + turning])
        ik = np.array([d[1:, :-1], tail_head.T, head_head, tail_tail])
        ij -= legs[:, None] + legs
        jk -= legs
        size = max(1, _CELLS_AT_ONCE // len(legs) ** 2)
        for low in sorted(range(1, len(legs) - 1, size), key=lambda low: low < middle):
            if self._stop():
                break
            high = low + size
            changes = ij[:, :high, low:high, None] + jk[:, None, low:high, low:]
            changes += ik[:, :high, None, low:]
            self._vehicle.count_work(2 * changes.size)
            for kind, i, j, k in self._best_first(changes):
                if shorter := self._first_that_fits(kind, i, low + j, low + k):
                    return shorter, low
        return None, middle

    def _best_first(self, changes: Floats) -> Iterator[tuple[Ints, ...]]:
        """The indices of the moves that save something, in batches."""
        saving = np.flatnonzero(changes < -self._noise)
        saving = saving[np.argsort(changes.ravel()[saving], kind="stable")]
        size = 1 + _CELLS_AT_ONCE // len(self._walk) if self._vehicle.order_matters else 1
        for first in range(0, len(saving), size):
            if self._stop():
                return
            yield np.unravel_index(saving[first : first + size], changes.shape)

    def _first_that_fits(self, kind: Ints, i: Ints, j: Ints, k: Ints) -> Route | None:
        i, j, k = i[:, None], j[:, None], k[:, None]
        exchanged, turn_first, turn_second = _RECONNECTIONS[kind].T[:, :, None]
        seam, places = np.where(exchanged, i + k - j, j), np.arange(len(self._walk))
        first = np.where(turn_first, i + 1 + seam - places, places) + exchanged * (j - i)
        second = np.where(turn_second, seam + 1 + k - places, places) - exchanged * (k - j)
        moved = np.where(places <= seam, first, second)
        walks = self._walk[np.where((i < places) & (places <= k), moved, places)]
        self._vehicle.count_work(15 * walks.size)
        for walk in walks[self._vehicle.may_fit(walks)]:
            route: Route = walk[1:-1].tolist()
            if not self._vehicle.order_matters or self._vehicle.fits(route):
                return route
            if self._stop():
                break
        return None
