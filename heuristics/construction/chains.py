"""The routes of a savings method while they are joined end to end."""

from collections.abc import Callable

import numpy as np

from heuristics.construction.joins import JoinTest
from heuristics.problem import Floats, Routes
from heuristics.rules.networks import RoutingRules
from heuristics.rules.tables import Tables

# Minus the score, the customer left, the customer reached, and the distance saved.
Offer = tuple[float, int, int, float]
# For a customer left, what is added to the saving of each join to give its score. -inf bans one.
Bonus = Callable[[int], Floats]


class Chains:
    """The routes so far. The arrays are indexed by customer, and hold only at a route's ends."""

    def __init__(self, rules: RoutingRules, tables: Tables, bonus: Bonus | None = None) -> None:
        nodes = len(rules.prizes)
        self.routes = {customer: [customer] for customer in rules.customers}
        self.needs_test = not tables.sums_suffice or len(rules.networks) > 1
        self._tables, self._bonus = tables, bonus
        self._test = JoinTest(rules, tables) if self.needs_test else None
        self._reversible = tables.sums_suffice and tables.symmetric
        self._out, self._home = tables.depot_legs.min(axis=0)
        self._route_of = np.arange(nodes)
        sums = tables.amounts + np.outer(self._out + self._home, tables.per_distance)
        self._sums = list(zip(sums.T.copy(), tables.per_distance.tolist(), strict=True))
        self._limits = tables.limits[0].tolist()
        self._may_lead = np.arange(nodes) > 0  # it is first in its route, or can be made so
        self._may_end = self._may_lead.copy()

    def in_order(self) -> Routes:
        return [route for _, route in sorted(self.routes.items())]

    def best_offer(self, tail: int) -> Offer | None:
        """The join from this customer that scores the most, of those that may be allowed."""
        if not self._may_end[tail]:
            return None
        saved = self._home[tail] + self._out - self._tables.matrices[0, tail]
        allowed = self._may_lead & (self._route_of != self._route_of[tail])
        limits = self._limits
        if self._test is not None:
            allowed &= self._test.may_follow(tail)
            limits = self._test.loosest_limits(int(self._route_of[tail]))
        for s, (sums, counts_distance) in enumerate(self._sums):
            if counts_distance:
                # Without the triangle inequality, a join may be what mends an over-long route.
                allowed &= sums + sums[tail] - saved <= np.maximum(sums, max(limits[s], sums[tail]))
            else:
                allowed &= sums + sums[tail] <= limits[s]
        scores = saved if self._bonus is None else saved + self._bonus(tail)
        scores = np.where(allowed, scores, -np.inf)
        head = int(scores.argmax())
        score = scores.item(head)
        return (-score, tail, head, saved.item(head)) if score > -np.inf else None

    def join(self, tail: int, head: int, saved: float) -> int | None:
        """The last customer of the joined route, or None if that would break a rule."""
        key, other = int(self._route_of[tail]), int(self._route_of[head])
        front, rest = self.routes[key], self.routes[other]
        route = front[:: 1 if front[-1] == tail else -1] + rest[:: 1 if rest[0] == head else -1]
        if self._test is not None and not self._test.admit(route, key, other, (tail, head)):
            return None
        self.routes[key] = route
        del self.routes[other]
        first, last = route[0], route[-1]
        self._route_of[first] = self._route_of[last] = key
        for sums, per_distance in self._sums:
            sums[first] = sums[last] = sums[tail] + sums[head] - per_distance * saved
        self._may_lead[[tail, head]] = self._may_end[[tail, head]] = False
        self._may_lead[[first, last]] = True, self._reversible
        self._may_end[[first, last]] = self._reversible, True
        return last
