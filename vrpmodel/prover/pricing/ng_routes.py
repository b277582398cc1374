"""The pricer of all ng-routes, priced by labelling each network from both ends.

Labels carry the critical resource and only those others that are watched. Leaving one out is a
relaxation, so every bound holds. A resource is watched once the LP's routes break it.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from heuristics.rules.extension import BACKWARD, FORWARD
from vrpmodel.problem.metrics import Floats
from vrpmodel.prover.bits import Flags, Int32s
from vrpmodel.prover.limits import ROUNDING_SLACK
from vrpmodel.prover.master import paths
from vrpmodel.prover.master.duals import Prices
from vrpmodel.prover.master.paths import Paths
from vrpmodel.prover.pricing import neighbourhoods
from vrpmodel.prover.pricing.enumeration import Twins
from vrpmodel.prover.pricing.joining import join_halves, least_departures, trace_routes
from vrpmodel.prover.pricing.label_store import LabelStore
from vrpmodel.prover.pricing.labelling import LabelLimits
from vrpmodel.prover.pricing.labels import Graph, Labels
from vrpmodel.prover.pricing.pricers import ENTERING_COST, Pool, Priced, Pricer, route_bound
from vrpmodel.prover.pricing.resources import Resources
from vrpmodel.prover.problem import Problem

_UNLIMITED = 2**30
# The efforts before the exact one: how to label, and on how many arcs out of each node.
_QUICK = (LabelLimits(10, 3, math.inf), LabelLimits(16, 16, math.inf))
_ARCS_PER_NODE = (8, 20, None)
_MOST_BUCKETS = 200
_ROUTES_PER_NODE = 2
# Exact pricing finds the least reduced cost if it is below this, and else assumes this.
_NEGLIGIBLE = -1e-9
_MIDDLE_SHIFT = 0.05  # the most that the meeting point moves at once, as a share of the span


@dataclass(frozen=True)
class NgRoutes(Pricer):
    """Routes that may come back to a customer once they have forgotten it."""

    problem: Problem
    store: LabelStore
    closes: Floats  # [network, direction] as in `Graph`; -inf where there is no arc
    remembered: Flags
    resources: Resources
    efforts = len(_QUICK) + 1
    smoothing = 0.8

    @classmethod
    def on_arcs(cls, problem: Problem, store: LabelStore, usable: Flags) -> "NgRoutes":
        closes = [
            np.where([arcs, arcs.T], limits[problem.critical].upper[:, None, :], -np.inf)
            for limits, arcs in zip(problem.limits, usable, strict=True)
        ]
        remembered = neighbourhoods.nearest_neighbourhoods(problem)
        return cls(problem, store, np.array(closes), remembered, Resources(problem, ()))

    @cached_property
    def usable(self) -> Flags:
        return self.closes[:, FORWARD] > -np.inf

    @property
    def nbytes(self) -> int:
        return self.closes.nbytes

    def price(self, prices: Prices, effort: int) -> Priced:
        least, found, found_costs = np.zeros(len(self.usable)), [paths.no_paths()], [np.zeros(0)]
        for network in self._networks:
            graphs = self._graphs(prices, network, _ARCS_PER_NODE[effort])
            is_exact = effort == self.efforts - 1
            labels, back = self._label_halves(graphs, self._exact if is_exact else _QUICK[effort])
            if is_exact:
                self._adapt(network, graphs[0], labels, back)
            costs = np.full((self.problem.size, _ROUTES_PER_NODE), _NEGLIGIBLE)
            joins = np.zeros((*costs.shape, 3), dtype=np.int32)
            join_halves(graphs[0], labels, back, costs, joins, self.store.clock.counter)
            self.store.clock.spend()
            least[network], entering = costs.min(), costs < ENTERING_COST
            chosen = np.column_stack([np.nonzero(entering)[0], joins[entering]]).astype(np.int32)
            found.append(_trace(labels, back, np.ascontiguousarray(chosen), network))
            found_costs.append(costs[entering])
        # A route is often found again from its other end, at the same cost.
        _, distinct = np.unique(np.concatenate(found_costs).round(8), return_index=True)
        routes = paths.stack(found)[distinct[: _ROUTES_PER_NODE * self.problem.size]]
        if effort < self.efforts - 1:
            return Priced(routes)
        return Priced(routes, route_bound(prices, least, self.problem))

    def fixed(self, prices: Prices, gap: float) -> "NgRoutes":
        return self.fixed_and_enumerated(prices, gap, 0)[0]

    def fixed_and_enumerated(
        self, prices: Prices, gap: float, most_paths: int
    ) -> tuple["NgRoutes", Pool | None]:
        """Each arc only at the levels at which it lies on a route within the gap.

        Also the elementary routes within the gap, if listing them takes at most `most_paths`.
        """
        below, closes = math.nextafter(gap, math.inf), self.closes.copy()
        listed = [paths.no_paths()] if most_paths else []
        for network in self._networks:
            back = self._fix_arcs(prices, network, below, closes[network])
            if listed:
                routes = self._list(prices, network, closes, back, below, most_paths)
                listed = [] if routes is None else [*listed, routes]
                most_paths -= 0 if routes is None else len(routes)
        pool = Pool(self.problem, self.store.clock, paths.stack(listed)) if listed else None
        return replace(self, closes=closes), pool

    def _fix_arcs(self, prices: Prices, network: int, below: float, closes: Floats) -> Labels:
        """Lower `closes`. Returns back labels that hold a way home for each route under `below`."""
        forward, backward = graphs = self._graphs(prices, network)
        half, back_half = self._label_halves(graphs, self._exact)
        limits = LabelLimits(2 * self.store.buckets, _UNLIMITED, below)
        whole = back_whole = self.store.label("whole", forward, limits, back_half)
        if backward is not forward:
            back_whole = self.store.label("back whole", backward, limits, half)
        least, counter = np.full_like(closes, np.inf), self.store.clock.counter
        least_departures(forward, whole, back_whole, below, least[FORWARD], counter)
        if backward is forward:
            least[BACKWARD] = least[FORWARD]
        else:
            least_departures(backward, back_whole, whole, below, least[BACKWARD], counter)
        self.store.clock.spend()
        # What one direction needs on leaving a node, the other cannot have on arriving there.
        room = forward.span * (1 + ROUNDING_SLACK) - least[::-1].transpose(0, 2, 1)
        np.minimum(closes, np.where(least < np.inf, room, -np.inf), out=closes)
        return back_whole

    def _list(
        self, prices: Prices, network: int, closes: Floats, back: Labels, below: float, most: int
    ) -> Paths | None:
        problem, resources = self.problem, self.resources.completed
        graph = replace(self, closes=closes, resources=resources)._graphs(prices, network)[0]
        limits = [problem.limits[network][at] for at in (problem.critical, *resources.watched)]
        compared = np.array([limit.depends_on_order for limit in limits])
        twins = Twins(problem.cost[network], problem.arc_marks[network], compared)
        routes = self.store.enumerate(graph, twins, back, below, most)
        if routes is not None:
            routes[:, 0] = network
        return routes

    def _label_halves(
        self, graphs: tuple[Graph, Graph], limits: LabelLimits
    ) -> tuple[Labels, Labels]:
        forward, backward = graphs
        labels = self.store.label("half", forward, limits)
        if backward is forward:
            return labels, labels
        return labels, self.store.label("back half", backward, limits)

    @property
    def _exact(self) -> LabelLimits:
        return LabelLimits(self.store.buckets, _UNLIMITED, math.inf)

    def _adapt(self, network: int, graph: Graph, labels: Labels, back: Labels) -> None:
        """Fit the buckets to the labels, and move the middle to balance them (Tilk et al. 2017)."""
        ahead, behind = int(labels.number.sum()), int(back.number.sum())
        per_node = max(ahead, behind) / len(graph.opens)
        self.store.buckets = min(16 + int(3 * math.sqrt(per_node)), _MOST_BUCKETS)
        shift = _MIDDLE_SHIFT * graph.span * (behind - ahead) / (behind + ahead)
        self.store.middles[network] = min(max(graph.middle + shift, 0.0), graph.span)

    def _graphs(
        self, prices: Prices, network: int, arcs_per_node: int | None = None
    ) -> tuple[Graph, Graph]:
        """The network forwards and reversed: one and the same where it is symmetric."""
        cost, usable = prices.arc_cost[network], self.usable[network]
        if arcs_per_node is not None:
            usable = _promising(cost, usable, arcs_per_node)
        successors = _adjacency(usable)
        predecessors = successors if self.problem.symmetric else _adjacency(usable.T)
        ahead, behind = self.resources.arrays[network]
        neighbours, slot = self._slots
        forward = Graph(
            cost=cost,
            successors=successors,
            predecessors=predecessors,
            closes=self.closes[network, FORWARD],
            middle=self.store.middles.get(network, ahead["span"] / 2),
            neighbours=neighbours,
            slot=slot,
            **prices.penalties._asdict(),
            **ahead,
        )
        if self.problem.symmetric:
            return forward, forward
        return forward, forward._replace(
            cost=cost.T.copy(),
            successors=predecessors,
            predecessors=successors,
            closes=self.closes[network, BACKWARD],
            middle=forward.span - forward.middle,
            keep=forward.keep.transpose(1, 0, 2).copy(),
            **behind,
        )

    @cached_property
    def _networks(self) -> list[int]:
        """Those in which a route can still begin."""
        return [network for network in self.problem.networks if self.usable[network, 0].any()]

    @cached_property
    def _slots(self) -> tuple[Int32s, Int32s]:
        return neighbourhoods.slot_tables(self.remembered, self.problem.separation)


def _promising(cost: Floats, usable: Flags, arcs_per_node: int) -> Flags:
    """The depot's arcs and those between close nodes, by reduced cost."""
    cost = np.where(usable, cost, np.inf)
    rank = min(arcs_per_node, len(cost) - 1)
    close = (cost <= np.partition(cost, rank, axis=1)[:, [rank]]) & usable
    close[0] = True
    return np.asarray((close | close.T) & usable)


def _adjacency(usable: Flags) -> Int32s:
    order = np.argsort(~usable, axis=1, kind="stable").astype(np.int32, order="C")
    order[np.arange(len(usable)) >= usable.sum(axis=1, keepdims=True)] = -1
    return order


def _trace(labels: Labels, back: Labels, joins: Int32s, network: int) -> Paths:
    width = trace_routes(labels, back, joins, np.zeros((len(joins), 1), dtype=np.int16))
    routes = np.zeros((len(joins), width), dtype=np.int16)
    trace_routes(labels, back, joins, routes)
    routes[:, 0] = network
    return routes
