"""One type of vehicle: what a route costs in it, whether it fits, and where a customer can go."""

from collections.abc import Sequence

import numpy as np

from heuristics.problem import Flags, Floats, Ints
from heuristics.rules.extension import uses
from heuristics.rules.networks import Resource, RoutingRules
from heuristics.rules.routes import route_fits
from heuristics.rules.tables import Tables, tracked_resources

Route = list[int]

_WORK_OF_A_CALL = 25_000  # NumPy takes about as long to start a few operations as on so many cells


class Vehicle:
    """A network, with tests that rule out many candidates at once before `fits` has the last word.

    Attributes:
        distances: finite, with stand-ins for missing arcs.
        order_matters: whether a shorter order of a route's stops can break a rule.
        work: the array cells that have been priced. Unlike time, it is the same in every run.
    """

    def __init__(
        self, rules: RoutingRules, tables: Tables, tracked: list[Resource], network: int
    ) -> None:
        self.network = rules.networks[network]
        self.distances: Floats = tables.distances(network)
        self.order_matters = not tables.sums_suffice
        self.work = 0
        self._amounts, self._per_distance = tables.amounts, tables.per_distance
        self._limits: Floats = tables.limits[network]
        self._tracked = tracked

    def count_work(self, cells: int) -> None:
        self.work += cells + _WORK_OF_A_CALL

    def distance(self, route: Sequence[int]) -> float:
        walk = np.array([0, *route, 0])
        return float(self.distances[walk[:-1], walk[1:]].sum())

    def cost(self, route: Sequence[int]) -> float:
        network = self.network
        return network.fixed_cost + network.distance_cost * self.distance(route) if route else 0.0

    def fits(self, route: Route) -> bool:
        if not route:
            return True
        if self.order_matters:
            self.count_work(1000 * len(route))
            return route_fits(self.network, route)
        return bool(self.room(route).min() >= 0)

    def room(self, route: Route) -> Floats:
        """What the route leaves of the limit on each sum."""
        room: Floats = self._limits - self._amounts[route].sum(axis=0)
        if self._per_distance.any():
            room -= self._per_distance * self.distance(route)
        return room

    def can_carry(self, route: Route) -> bool:
        """Whether the sums could be kept if driving counted for nothing."""
        return bool((self._amounts[route].sum(axis=0) <= self._limits).all())

    def detours(self, route: Route, customers: Ints) -> Floats:
        """The distance that each customer adds, [customer, position]."""
        d, walk, column = self.distances, np.array([0, *route, 0]), customers[:, None]
        self.count_work(10 * len(customers) * len(walk))
        return np.asarray(d[walk[:-1], column] + d[column, walk[1:]] - d[walk[:-1], walk[1:]])

    def allowed_detours(self, route: Route, customers: Ints) -> Floats:
        """The same, with inf where the route surely would not fit."""
        detours = self.detours(route, customers)
        added = self._amounts[customers, None] + detours[:, :, None] * self._per_distance
        detours[(added > self.room(route)).any(axis=2)] = np.inf
        for resource in self._tracked:
            self.count_work(2000 * len(route) + 20 * detours.size)
            detours[delays(resource, route, customers) == np.inf] = np.inf
        return detours

    def inserted(self, route: Route, customer: int) -> Route | None:
        """The route with the customer at the cheapest position that fits, if there is one."""
        if not self.can_carry([*route, customer]):
            return None
        detours = self.allowed_detours(route, np.array([customer]))[0]
        for position in np.argsort(detours, kind="stable")[: np.isfinite(detours).sum()].tolist():
            if self.fits(longer := [*route[:position], customer, *route[position:]]):
                return longer
        return None

    def may_fit(self, walks: Ints) -> Flags:
        """Which routes, a row each with the depot at both ends, keep the tracked limits."""
        tails, heads = walks[:, :-1], walks[:, 1:]
        passed = np.ones(len(walks), dtype=bool)
        for resource in self._tracked:
            self.count_work(15 * walks.size)
            passed &= (_values(resource, tails, heads) <= resource.upper[heads]).all(axis=1)
        return passed


def vehicles_of(rules: RoutingRules, tables: Tables) -> list[Vehicle]:
    return [Vehicle(rules, tables, own, k) for k, own in enumerate(tracked_resources(rules))]


@np.errstate(invalid="ignore")  # a missing road in the route gives NaN, which allows nothing
def delays(resource: Resource, route: Route, customers: Ints) -> Floats:
    """How much an insertion raises the resource at the next stop, [customer, position].

    It is inf where the resource would pass its limit, at the customer or at any later stop.
    """
    walk, column = np.array([0, *route, 0]), customers[:, None]
    tails, heads = walk[:-1], walk[1:]
    values = np.append(resource.lower[0], _values(resource, tails, heads))
    used = uses(resource, tails, heads).cumsum()
    latest = used + np.minimum.accumulate((resource.upper[heads] - used)[::-1])[::-1]
    there = np.maximum(values[:-1] + uses(resource, tails, column), resource.lower[column])
    after = np.maximum(there + uses(resource, column, heads), resource.lower[heads])
    allowed = (there <= resource.upper[column]) & (after <= latest)
    return np.where(allowed, after - values[1:], np.inf)


def _values(resource: Resource, tails: Ints, heads: Ints) -> Floats:
    """The resource after each leg, as if no other resource raised it."""
    used = uses(resource, tails, heads).cumsum(axis=-1)
    waited = np.maximum.accumulate(resource.lower[heads] - used, axis=-1)
    return np.asarray(used + np.maximum(waited, resource.lower[0]))
