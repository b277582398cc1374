"""A network's resources in the one form that labelling works with, from either end of a route.

A path from the depot holds the value of `heuristics.rules.extension`. A path back to the depot
holds `total` minus the latest value at which it can still be driven. That obeys the same step on
the reversed arcs, with the range mirrored, so one kernel labels both ways. Two paths fit together
where `forward + use + backward <= total`.

Ranges are tightened by shortest paths, so nothing assumes the triangle inequality.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from heuristics.rules.extension import BACKWARD, FORWARD
from heuristics.rules.networks import Network, Resource, RouteSum
from vrpmodel.problem.metrics import Floats
from vrpmodel.prover.bits import Flags

# Sums taken in another order differ in their last bits. A proof must not lose a route to that.
ROUNDING_SLACK = 1e-13
_FEW_LIGHT, _MOST_LIGHT = 8, 40


class Limit(NamedTuple):
    use: Floats  # [tail, head]
    lower: Floats  # [direction, node]; a path starts with the depot's
    upper: Floats
    total: float
    depends_on_order: bool  # whether two orders of the same stops can differ in it
    can_lead: bool = True  # whether it never falls and is not coupled, as the critical one must be
    adds_up: bool = True  # whether it is a plain sum, which is the same from both ends
    raised_to: int | None = None

    def resource(self, direction: int) -> Resource:
        use = self.use.T if direction == BACKWARD else self.use
        lower, upper = self.lower[direction], self.upper[direction]
        return Resource("", np.zeros(len(use)), use, lower, upper, self.raised_to)


def limits_of(network: Network, arcs: Flags) -> list[Limit]:
    """One for each of the network's resources, and then one for each of its route sums."""
    resources = list(network.resources)
    coupled: set[int] = set()
    for position in reversed(range(len(resources))):
        if (source := resources[position].raised_to) is not None:
            coupled |= {position, source}
            upper = np.minimum(resources[source].upper, resources[position].upper)
            resources[source] = resources[source]._replace(upper=upper)
    # Backward values of coupled resources are compared, so they are mirrored at the same point.
    mirror = max((float(resources[position].upper.max()) for position in coupled), default=0.0)
    limits = [
        _from_resource(resource, arcs, mirror if position in coupled else None)
        for position, resource in enumerate(resources)
    ]
    return limits + [_from_route_sum(total, arcs) for total in network.sums]


def _from_resource(resource: Resource, arcs: Flags, mirror: float | None) -> Limit:
    if mirror is None and resource.adds_up:
        use = _shared_by_both_ends(resource.at_node, resource.on_arc, arcs)
        return _plain_sum(use, float(resource.upper[0]), arcs, resource.on_arc is not None)
    on_arc = 0.0 if resource.on_arc is None else resource.on_arc
    use = np.where(arcs, resource.at_node[:, None] + on_arc, 0.0)
    span = float(resource.upper.max()) if mirror is None else mirror
    limit = _tightened(use, resource.lower, span - resource.upper, span, arcs)
    return limit._replace(can_lead=mirror is None, adds_up=False, raised_to=resource.raised_to)


def _from_route_sum(total: RouteSum, arcs: Flags) -> Limit:
    """Any value so low that no route could spoil it counts as the same, which helps dominance."""
    on_arc = np.where(arcs, 0.0 if total.on_arc is None else total.on_arc, 0.0)
    most = math.fsum([*total.at_node.clip(min=0), *on_arc.max(axis=1)])
    least = math.fsum([*total.at_node.clip(max=0), *on_arc.min(axis=1)])
    limit = min(total.limit, most)
    widened = limit + ROUNDING_SLACK * (most - least)
    lower, upper = (np.full((2, len(arcs)), end) for end in (limit - most, widened - least))
    lower[:, 0], upper[:, 0] = 0, widened
    use = _shared_by_both_ends(total.at_node, total.on_arc, arcs)
    return Limit(use, lower, upper, widened, total.on_arc is not None, can_lead=False)


def _shared_by_both_ends(at_node: Floats, on_arc: Floats | None, arcs: Flags) -> Floats:
    use = (at_node[:, None] + at_node) / 2 + (0.0 if on_arc is None else on_arc)
    return np.where(arcs, use, 0.0)


def _plain_sum(use: Floats, limit: float, arcs: Flags, depends_on_order: bool) -> Limit:
    # Room that nobody needs would only let relaxed routes go round and round.
    limit = min(limit, math.fsum(use.max(axis=1)) * (1 + 1e-9) or math.inf)
    nothing = np.zeros(len(use))
    return _tightened(use, nothing, nothing, limit, arcs)._replace(
        depends_on_order=depends_on_order
    )


def _tightened(use: Floats, opens: Floats, back_opens: Floats, span: float, arcs: Flags) -> Limit:
    total = span + ROUNDING_SLACK * abs(span)
    weights = np.where(arcs, use, np.inf)
    lower = np.array(
        [
            least_values(weights, opens, total - back_opens),
            least_values(weights.T, back_opens, total - opens),
        ]
    )
    return Limit(use, lower, total - lower[::-1], total, depends_on_order=True)


def least_values(use: Floats, lower: Floats, upper: Floats) -> Floats:
    """The least value with which a path from the depot reaches each node, by Dijkstra's method.

    No other resource raises the value here, which can only make it lower.
    """
    least = np.full(len(use), np.inf)
    waiting = least.copy()
    waiting[0] = lower[0]
    while (value := waiting.min()) < np.inf:
        node = int(waiting.argmin())
        least[node], waiting[node] = value, np.inf
        reached = np.maximum(value + use[node], lower)
        np.minimum(waiting, reached, out=waiting, where=(least == np.inf) & (reached <= upper))
    return least


def passable(limit: Limit) -> Flags:
    """The arcs that a route can drive without breaking this limit."""
    forward, backward = limit.lower
    if not limit.can_lead and limit.adds_up:  # a route sum may yet fall
        return np.ones_like(limit.use, dtype=bool)
    visitable = forward + backward <= limit.total
    fits = forward[:, None] + limit.use + backward <= limit.total
    return np.asarray(np.outer(visitable, visitable) & fits)


def light_customers(limit: Limit, arcs: Flags) -> Flags:
    """Customers that can be left with so little use that the limit would hardly end a cycle."""
    light = np.asarray((arcs & (limit.use <= limit.total / (8 * len(arcs))))[:, 1:].any(axis=1))
    light[0] = False
    return light


def with_critical(
    limits: Sequence[list[Limit]], arcs: Flags, cost: Floats
) -> tuple[list[list[Limit]], int]:
    """Each network's limits, and the position of the one that labelling is ordered by.

    That is the tightest one that rises on nearly every arc. Where none does, an implied limit is
    added: the sum of the plain ones, as for backhauls, or else the number of stops.
    """
    choices = [
        [*own, _blend(own, mask), _stops(mask)] for own, mask in zip(limits, arcs, strict=True)
    ]
    given = len(limits[0])

    def merit(position: int) -> tuple[float, float]:
        versions = [(own[position], arcs[k], cost[k]) for k, own in enumerate(choices)]
        light = np.any([light_customers(limit, mask) for limit, mask, _ in versions], axis=0).sum()
        if position > given:
            return -_MOST_LIGHT, -1.0
        return -max(int(light), _FEW_LIGHT), sum(_tightness(*version) for version in versions)

    leaders = [
        p for p in range(given + 2) if all(own[p].can_lead and own[p].total > 0 for own in choices)
    ]
    best = max(leaders, key=merit)
    if best < given:
        return list(limits), best
    return [[*own[:given], own[best]] for own in choices], given


def _blend(limits: list[Limit], arcs: Flags) -> Limit:
    parts = [
        each.use / each.total
        for each in limits
        if each.can_lead and each.adds_up and each.total > 0
    ]
    blend = _plain_sum(sum(parts, np.zeros(arcs.shape)), len(parts), arcs, depends_on_order=False)
    return blend._replace(can_lead=len(parts) > 1)


def _stops(arcs: Flags) -> Limit:
    return _plain_sum(np.ones(arcs.shape), len(arcs), arcs, depends_on_order=False)


def _tightness(limit: Limit, arcs: Flags, cost: Floats) -> float:
    """The share of its range that driving to the nearest customer takes."""
    tails = 1 + np.flatnonzero(arcs[1:, 1:].any(axis=1))
    heads = 1 + np.where(arcs, cost, np.inf)[tails, 1:].argmin(axis=1)
    room = (limit.upper - limit.lower)[FORWARD, tails].clip(min=0).sum()
    return float(limit.use[tails, heads].sum() / room) if room else 0.0
