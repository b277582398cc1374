"""What constructions share: routes that grow while they keep the rules, and the last tidying."""

import math
from collections.abc import Sequence

import numpy as np

from heuristics.problem import Routes
from heuristics.rules.networks import RoutingRules
from heuristics.rules.plans import with_networks
from heuristics.rules.routes import route_cost, route_fits
from heuristics.rules.tables import LOAD, Tables, is_plain
from heuristics.stopping import Stop


class Draft:
    """A route in one network. Its running sums spare the full test wherever they can."""

    def __init__(
        self, rules: RoutingRules, tables: Tables, network: int, stops: Sequence[int] = ()
    ) -> None:
        self.network, self.stops = network, list(stops)
        self._rules, self._tables = rules, tables
        self._distances = tables.distances(network)
        room = tables.limits[network]
        if stops:
            distance = self._distances[[0, *stops], [*stops, 0]].sum()
            room = room - tables.amounts[self.stops].sum(axis=0) - tables.per_distance * distance
        self._room: list[float] = room.tolist()  # what is left of each sum's limit

    def insert(self, customer: int, position: int) -> bool:
        """Add a customer at this position, if the route then keeps the rules."""
        tables, d, stops = self._tables, self._distances, self.stops
        tail = stops[position - 1] if position else 0
        head = stops[position] if position < len(stops) else 0
        detour = d.item(tail, customer) + d.item(customer, head) - d.item(tail, head)
        room = self._room.copy()
        for s in range(len(room)):
            room[s] -= tables.amounts.item(customer, s) + tables.per_distance.item(s) * detour
            if room[s] < 0:
                return False
        stops.insert(position, customer)
        if not (tables.sums_suffice or route_fits(self._rules.networks[self.network], stops)):
            del stops[position]
            return False
        self._room = room
        return True

    def squeeze_in(self, customer: int) -> bool:
        """Add a customer at the cheapest position that keeps the rules, if there is one."""
        if self._tables.amounts[customer, LOAD] > self._room[LOAD]:
            return False
        d, tails, heads = self._distances, [0, *self.stops], [*self.stops, 0]
        detours = d[tails, customer] + d[customer, heads] - d[tails, heads]
        positions = np.argsort(detours, kind="stable")[: 1 if self._tables.sums_suffice else None]
        return any(self.insert(customer, position) for position in positions.tolist())


def tidied(rules: RoutingRules, tables: Tables, routes: Routes, stop: Stop) -> Routes:
    """Move customers that cannot ride alone into other routes, and drop routes that do not pay."""
    if is_plain(rules, tables) or stop():
        return routes
    drafts = [Draft(rules, tables, k, route) for k, route in with_networks(rules, routes)]
    for draft in list(drafts):
        customer, *others = draft.stops
        if others or stop() or any(route_fits(each, draft.stops) for each in rules.networks):
            continue
        away = tables.matrices[0, :, customer]
        hosts = sorted(drafts, key=lambda host: away[host.stops].min())
        if any(host is not draft and host.squeeze_in(customer) for host in hosts):
            drafts.remove(draft)

    def loss(draft: Draft) -> float:
        network, prizes = rules.networks[draft.network], rules.prizes[draft.stops].sum()
        if prizes == math.inf:
            return -math.inf
        fits = route_fits(network, draft.stops)
        return float(route_cost(network, draft.stops) - prizes) if fits else math.inf

    for draft in sorted(drafts, key=loss, reverse=True):
        surplus = len(drafts) > rules.max_routes and loss(draft) > -math.inf
        if len(drafts) > rules.min_routes and (surplus or loss(draft) > 0):
            drafts.remove(draft)
    return [draft.stops for draft in drafts]
