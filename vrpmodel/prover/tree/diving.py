"""Solutions from the prover's own columns, which unlike the heuristic's know the side rows.

A dive lists the routes within a guessed gap, adds the master's own, and searches that pool depth
first for a while (after Baldacci, Mingozzi and Roberti 2011). It proves nothing.
"""

import logging
import math
from contextlib import suppress

import numpy as np

from heuristics.rules.routes import route_fits
from vrpmodel.progress.scoreboard import Scoreboard
from vrpmodel.prover.clock import WorkClock
from vrpmodel.prover.cuts.subset_cuts import with_full_memory
from vrpmodel.prover.master import paths
from vrpmodel.prover.master.paths import Paths
from vrpmodel.prover.master.restricted import Snapshot
from vrpmodel.prover.master.rows import partitioning_rows
from vrpmodel.prover.pricing.label_store import OutOfRoomError
from vrpmodel.prover.pricing.neighbourhoods import forbidden
from vrpmodel.prover.pricing.ng_routes import NgRoutes
from vrpmodel.prover.pricing.pricers import Pool
from vrpmodel.prover.pricing.resources import broken_limits
from vrpmodel.prover.problem import Problem
from vrpmodel.prover.tactics import Tactics
from vrpmodel.prover.tree.best_first import Tree
from vrpmodel.prover.tree.branching import branch
from vrpmodel.prover.tree.node import Node, Subproblem

_log = logging.getLogger(__name__)


class _DepthFirst(Tree):
    """Its root holds only some of the solutions, so it has no bound to report."""

    def _priority(self, waiting: Subproblem) -> float:
        return 0.0

    def _report(self, current: float) -> None:
        pass


class Diver:
    """Dives for a share of the work. The share falls while dives find nothing."""

    def __init__(self, tactics: Tactics, *, is_only_source: bool) -> None:
        self._due = 0.0 if is_only_source else tactics.first_dive
        self._guess = tactics.first_guess
        self._fruitless = 0

    def dive_if_due(self, node: Node) -> None:
        clock, board, share = node.clock, node.clock.board, node.tactics.diving_share
        if node.closed or clock.work < self._due or node.priced_bound == -math.inf:
            return
        began, before = clock.work, board.objective
        rows = with_full_memory(node.master.rows)
        pool = Pool(node.problem, clock, self._promising_routes(node))
        start = Snapshot.of(rows, pool.cheapest(node.prices, 2 * len(rows)))
        _dive(pool, start, node.tactics, share * began / 2)
        _log.debug("Dived in %d routes, from %g to %g", len(pool.routes), before, board.objective)
        self._fruitless = 0 if board.objective < before else self._fruitless + 1
        patience = (1 + self._fruitless) / share if board.has_solution else 1
        self._due = clock.work + patience * (clock.work - began) / 2

    def _promising_routes(self, node: Node) -> Paths:
        problem, tactics, columns = node.problem, node.tactics, node.master.columns
        most = min(int(tactics.dive_paths * (1 + node.clock.work)), tactics.most_dive_paths)
        if isinstance(node.pricer, Pool):
            cheapest = node.pricer.cheapest(node.prices, most // tactics.paths_per_route)
            return paths.stack([columns, cheapest])
        assert isinstance(node.pricer, NgRoutes)
        everyone = np.ones((problem.size, problem.size), dtype=bool)
        unfit = forbidden(everyone, columns) | broken_limits(problem, columns).any(axis=0)
        routes = [columns[~unfit], known_columns(problem, node.clock.board)]
        with suppress(OutOfRoomError):
            for _ in range(3):
                gap = min(self._guess * abs(node.bound), node.gap)
                _, pool = node.pricer.fixed_and_enumerated(node.prices, gap, most)
                if pool is not None:
                    self._guess *= 1.5 if len(pool.routes) * tactics.paths_per_route < most else 1
                    return paths.stack([*routes, pool.routes])
                self._guess = gap / max(abs(node.bound), 1) / 2
        return paths.stack(routes)


def offer_with_side_values(
    problem: Problem, clock: WorkClock, tactics: Tactics, routes: Paths
) -> None:
    """Offer these routes with the best values of the side's variables, if they have any."""
    _dive(Pool(problem, clock, routes), Snapshot.of(partitioning_rows(problem), routes), tactics)


def _dive(pool: Pool, start: Snapshot, tactics: Tactics, work: float = 0.0) -> None:
    tree = _DepthFirst(pool.problem, pool.clock, tactics, _cut_and_branch, tactics.dive_bytes)
    tree.explore(Subproblem(pool, start), until=pool.clock.work + max(tactics.least_dive, work))


def _cut_and_branch(node: Node) -> list[Subproblem]:
    tactics = node.tactics
    node.generate_columns()
    for _ in range(tactics.dive_rounds[node.depth > 0]):
        before, gap = node.master.value, node.gap
        if node.closed:
            break
        if not (node.add_subset_cuts() or node.add_capacity_cuts(tactics.least_violation)):
            break
        node.generate_columns()
        if tactics.tailing_in_dive.is_weak(before, node.master.value, gap):
            break
    node.fix_by_reduced_cost()
    return [] if node.closed else branch(node, tactics.dive_tries)


def known_columns(problem: Problem, board: Scoreboard) -> Paths:
    """The best routes so far, in each network that can drive them."""
    fitting = [
        (route, position)
        for position, network in enumerate(problem.rules.networks)
        for route in board.routes
        if network.count and route_fits(network, route)
    ]
    return paths.from_routes([route for route, _ in fitting], [at for _, at in fitting])
