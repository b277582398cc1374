"""The optimal split of giant tours into routes (Beasley 1983; Prins 2004), many tours at once."""

from typing import NamedTuple

import numpy as np

from heuristics.problem import Flags, Floats, Ints, Routes
from heuristics.rules.extension import extend_all
from heuristics.rules.networks import Resource, RoutingRules
from heuristics.rules.tables import LOAD, Tables, tabulate, tracked_resources
from heuristics.stopping import Stop

_MOST_LABELS = 4_000_000  # in memory at once, when routes are counted


class Splits(NamedTuple):
    """A row for each tour."""

    opens: Flags  # whether a route starts at each position
    cost: Floats
    fault: Floats  # 0 where every rule is kept, and larger the further the split is from that


def routes_of(tour: Ints, opens: Flags) -> Routes:
    return [route.tolist() for route in np.split(tour, np.flatnonzero(opens)[1:])]


class Splitter:
    """Splits tours under rules that have one network."""

    def __init__(self, rules: RoutingRules) -> None:
        self.tables = tabulate(rules)
        self._tracked = tracked_resources(rules)[0]

    def split(self, tours: Ints, stop: Stop) -> Splits:
        """Cut each tour into the cheapest routes that keep the rules, the fleet limits among them.

        A tour with no such cuts gets its best cuts for a free fleet, and a customer that fits in no
        route gets its own. `stop` gives up on the fleet limits, which take most of the time.
        """
        tables = self.tables
        opens, cost, unfit = _split_freely(_Stretches(tables, self._tracked, tours))
        left_over = _demand_beyond_fleet(tables, tours)
        retry = np.flatnonzero((_outside_fleet(tables, opens) > 0) & (left_over + unfit == 0))
        most = min(tables.max_routes, tours.shape[1])
        if tables.min_routes <= most:
            batch = max(1, _MOST_LABELS // (most * tours.shape[1]))
            for first in range(0, len(retry), batch):
                rows = retry[first : first + batch]
                counted = _split_within_fleet(_Stretches(tables, self._tracked, tours[rows]), stop)
                for index, (starts, total) in counted.items():
                    opens[rows[index]], cost[rows[index]] = starts, total
        # The demand left over steers a search towards tours that can be packed.
        fault = unfit + _outside_fleet(tables, opens) + left_over / tables.limits[0, LOAD]
        return Splits(opens, cost, fault)


class _Stretches:
    """Stretches of tours as routes. A cost or a sum is one term for each end of the stretch."""

    def __init__(self, tables: Tables, tracked: list[Resource], tours: Ints) -> None:
        d, rate = tables.matrices[0], tables.rates[0]
        self.tables = tables
        self.tours, self.stops = tours.shape
        driven = _running(d[tours[:, :-1], tours[:, 1:]])
        opening, closing = d[0, tours] - driven, driven + d[tours, 0]
        self.opening, self.closing = tables.fixed_costs[0] + rate * opening, rate * closing
        running = [_running(amounts[tours]) for amounts in tables.amounts.T]
        self._sums = [
            (share * opening - sums[:, :-1], share * closing + sums[:, 1:], limit)
            for sums, share, limit in zip(
                running, tables.per_distance, tables.limits[0], strict=True
            )
        ]
        self._tracked, self._tours = tracked, tours
        # [resource, tour, first stop] of the stretches so far; inf once one has broken a limit.
        self._values = np.array([np.full(tours.shape, each.lower[0]) for each in tracked])
        # For each last stop, the earliest first stop that the capacity allows in any tour.
        room = 1.001 * tables.limits[0, LOAD]
        earliest = [np.searchsorted(row, row[1:] - room) for row in running[LOAD]]
        self._earliest = np.minimum(np.min(earliest, axis=0), np.arange(self.stops))

    def routes_ending_at(self, last: int) -> tuple[int, Floats]:
        """The earliest first stop, and the cost from each first stop: inf where unfit.

        It has to be called for each last stop in turn.
        """
        first = int(self._earliest[last])
        cost = self.opening[:, first : last + 1] + self.closing[:, last, None]
        for opening, closing, limit in self._sums:
            cost[opening[:, first : last + 1] + closing[:, last, None] > limit] = np.inf
        if self._tracked:
            values, here = self._values[:, :, first : last + 1], self._tours[:, last, None]
            tails = np.where(np.arange(first, last + 1) < last, self._tours[:, last - 1, None], 0)
            values[extend_all(self._tracked, values, tails, here)] = np.inf
            cost[extend_all(self._tracked, values.copy(), here, 0 * here).any(axis=0)] = np.inf
        return first, cost


def _running(values: Floats) -> Floats:
    return np.concatenate([np.zeros((len(values), 1)), values.cumsum(axis=1)], axis=1)


def _split_freely(stretches: _Stretches) -> tuple[Flags, Floats, Floats]:
    """A shortest path over the cuts. Gives the cuts, the cost, and the unfit customers."""
    rows = np.arange(stretches.tours)
    alone = stretches.opening + stretches.closing
    forfeit = 2 * (alone.sum(axis=1) + stretches.closing.max(axis=1)) + 1  # more than any split
    best = np.zeros((len(rows), stretches.stops + 1))  # to serve the stops before each position
    start = np.zeros(alone.shape, dtype=np.int64)  # of the route that ends at each position
    for last in range(stretches.stops):
        first, cost = stretches.routes_ending_at(last)
        cost[:, -1] = np.minimum(cost[:, -1], alone[:, last] + forfeit)
        totals = best[:, first : last + 1] + cost
        choice = totals.argmin(axis=1)
        best[:, last + 1], start[:, last] = totals[rows, choice], first + choice
    opens = np.zeros(start.shape, dtype=bool)
    end = np.full(stretches.tours, stretches.stops)
    while end.any():
        end = start[rows, np.maximum(end - 1, 0)]
        opens[rows, end] = True
    unfit, total = np.divmod(best[:, -1] + forfeit / 4, forfeit)
    return opens, np.where(unfit > 0, total - forfeit / 4, best[:, -1]), unfit


def _split_within_fleet(stretches: _Stretches, stop: Stop) -> dict[int, tuple[Flags, float]]:
    """The same path with a label for each number of routes, for the tours that have one."""
    least, most = stretches.tables.min_routes, min(stretches.tables.max_routes, stretches.stops)
    best = np.full((stretches.stops + 1, stretches.tours, most + 1), np.inf)
    best[0, :, 0] = 0
    start = np.zeros((stretches.stops, stretches.tours, most), dtype=np.int32)
    for last in range(stretches.stops):
        if stop():
            return {}
        first, cost = stretches.routes_ending_at(last)
        totals = best[first : last + 1, :, :-1] + cost.T[:, :, None]
        best[last + 1, :, 1:], start[last] = totals.min(axis=0), first + totals.argmin(axis=0)
    found = {}
    for row in np.flatnonzero(np.isfinite(best[-1, :, least:].min(axis=1))):
        routes = least + int(best[-1, row, least:].argmin())
        opens, end = np.zeros(stretches.stops, dtype=bool), stretches.stops
        for route in reversed(range(routes)):
            end = int(start[end - 1, row, route])
            opens[end] = True
        found[int(row)] = opens, float(best[-1, row, routes])
    return found


def _outside_fleet(tables: Tables, opens: Flags) -> Ints:
    routes = opens.sum(axis=1)
    return np.asarray(np.maximum(routes - tables.max_routes, tables.min_routes - routes).clip(0))


def _demand_beyond_fleet(tables: Tables, tours: Ints) -> Floats:
    """What is left of each tour's demand when every vehicle in turn takes all that it can."""
    if tables.max_routes >= tours.shape[1]:
        return np.zeros(len(tours))
    loads = _running(tables.amounts[tours, LOAD])
    served = np.zeros((len(tours), 1))
    for _ in range(tables.max_routes):
        served = (loads * (loads - served <= tables.limits[0, LOAD])).max(axis=1, keepdims=True)
    return np.asarray(loads[:, -1] - served[:, 0])
