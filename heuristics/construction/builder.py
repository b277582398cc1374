"""One run of a construction: the steps that many papers share, and the choice among its trials."""

import math
from collections.abc import Collection, Iterable, Sequence
from typing import TypeVar

import numpy as np

from heuristics.construction.drafts import tidied
from heuristics.moves.descent import descend
from heuristics.moves.vehicle import Route, vehicles_of
from heuristics.moves.within import three_opt, two_opt
from heuristics.problem import Floats, Problem, Routes
from heuristics.rules.features import ONE_TYPE_SERVES_ALL, Feature
from heuristics.rules.plans import with_networks
from heuristics.rules.refusals import refuse
from heuristics.rules.tables import tabulate
from heuristics.rules.translation import translate
from heuristics.stopping import Stop, StopCriteria

MOST_WORK = 2e9  # no trial begins after this many array cells have been priced: a few seconds

T = TypeVar("T")


class Builder:
    """A problem with its limits. Methods for one type of vehicle use `vehicle`."""

    def __init__(
        self,
        method: str,
        problem: Problem,
        time_limit: float | None,
        stop: Stop | None,
        keeps: Collection[Feature] = ONE_TYPE_SERVES_ALL,
    ) -> None:
        refuse(method, keeps, problem)
        self.limits = StopCriteria(None, time_limit, stop)
        self.stop = self.limits.expired
        self.rules = rules = translate(problem)
        self.tables = tabulate(rules)
        self.vehicles = vehicles_of(rules, self.tables)
        self.vehicle = self.vehicles[0]
        self.customers = list(rules.customers)
        self._grown: dict[tuple[int, ...], Route | None] = {}
        self._shortened: dict[tuple[int, ...], Route] = {}

    def mean_distances(self, node: int) -> Floats:
        """To each node and back, halved. It stands for the papers' symmetric distance."""
        d = self.vehicle.distances
        return np.asarray((d[node] + d[:, node]) / 2)

    def grown(self, route: Route, customer: int) -> Route | None:
        """The route with one more customer, by cheapest insertion and 2-opt, if it then fits."""
        if (key := (*route, customer)) not in self._grown:
            self._grown[key] = self._grow(route, customer)
        return self._grown[key]

    def _grow(self, route: Route, customer: int) -> Route | None:
        vehicle = self.vehicle
        if vehicle.order_matters:
            longer = vehicle.inserted(route, customer)
            return longer and two_opt(vehicle, longer, self.stop)
        if not vehicle.can_carry([*route, customer]):
            return None
        position = int(vehicle.detours(route, np.array([customer])).argmin())
        longer = two_opt(vehicle, [*route[:position], customer, *route[position:]], self.stop)
        return longer if vehicle.fits(longer) else None

    def shortened(self, routes: Routes) -> Routes:
        """Each route after 3-opt."""
        plan = with_networks(self.rules, routes)
        for k, route in plan:
            if (key := (k, *route)) not in self._shortened:
                self._shortened[key] = three_opt(self.vehicles[k], route, self.stop)
        return [self._shortened[k, *route] for k, route in plan]

    def improved(self, routes: Routes, moves: Collection[str]) -> Routes:
        plan = with_networks(self.rules, routes)
        return descend(self.tables, self.vehicles, plan, moves, self.stop)

    def placed(self, routes: Routes, customers: Iterable[int]) -> Routes:
        """The routes with each customer where it adds the least, or else in a new route."""
        routes, vehicle = list(routes), self.vehicle
        for customer in customers:
            options = [
                (vehicle.distance(longer) - vehicle.distance(route), index, longer)
                for index, route in enumerate([] if self.stop() else routes)
                if (longer := vehicle.inserted(route, customer))
            ]
            if options:
                _, index, routes[index] = min(options)
            else:
                routes.append([customer])
        return routes

    def rank(self, routes: Routes) -> tuple[int, int, float]:
        """The routes that do not fit, how far their number is from the fleet's, and the cost."""
        rules, plan = self.rules, with_networks(self.rules, routes)
        left_out = set(self.customers).difference(*routes)
        costs = [self.vehicles[k].cost(route) for k, route in plan]
        return (
            sum(not self.vehicles[k].fits(route) for k, route in plan),
            max(0, len(routes) - rules.max_routes, rules.min_routes - len(routes)),
            math.fsum([*costs, *rules.prizes[sorted(left_out)]]),
        )

    @property
    def spent(self) -> bool:
        """Whether no further trial should begin."""
        return sum(vehicle.work for vehicle in self.vehicles) > MOST_WORK or self.stop()

    def best(self, trials: Iterable[Routes]) -> Routes:
        """The best of the trials that there is time and work for. The first is always made."""
        ranked = []
        for routes in map(self.completed, trials):
            ranked.append((self.rank(routes), routes))
            if self.spent:
                break
        return min(ranked, key=lambda each: each[0])[1]

    def completed(self, routes: Routes) -> Routes:
        """Give customers that a stopped trial missed a route each, and use the least vehicles."""
        missed = sorted(set(self.customers).difference(*routes))
        routes = routes + [[each] for each in missed if self.rules.prizes[each] == math.inf]
        routes = tidied(self.rules, self.tables, routes, self.stop)
        while len(routes) < self.rules.min_routes and (cut := self._cheapest_cut(routes)):
            index, position = cut
            routes[index : index + 1] = routes[index][:position], routes[index][position:]
        return routes

    def _cheapest_cut(self, routes: Routes) -> tuple[int, int] | None:
        vehicle, d = self.vehicle, self.vehicle.distances
        cuts = [
            (d[route[at - 1], 0] + d[0, route[at]] - d[route[at - 1], route[at]], index, at)
            for index, route in enumerate([] if self.stop() else routes)
            for at in range(1, len(route))
        ]
        for _, index, at in sorted(cuts):
            if vehicle.fits(routes[index][:at]) and vehicle.fits(routes[index][at:]):
                return index, at
        return None


def spread(items: Sequence[T]) -> list[T]:
    """The items in such an order that the first few always come from all over the sequence."""
    golden = (math.sqrt(5) - 1) / 2
    return [items[index] for index in sorted(range(len(items)), key=lambda i: i * golden % 1)]
