"""Solutions from the prover's own columns, which unlike the heuristic's know the side rows.

A dive lists the routes within a guessed gap, adds the master's own, and searches that pool depth
first for a while (after Baldacci, Mingozzi and Roberti 2011). It proves nothing.
"""

import logging
from contextlib import suppress

import numpy as np

from heuristics.rules.routes import route_fits
from vrpmodel.progress.scoreboard import Scoreboard
from vrpmodel.prover.clock import WorkClock
from vrpmodel.prover.cuts.subset_cuts import unlimited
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

_FIRST_GUESS = 0.004  # of the bound
_FIRST_PATHS, _PATHS_PER_SECOND, _MOST_PATHS = 100_000, 100_000, 1_000_000
_PATHS_A_ROUTE = 30  # a list that is shorter than this suggests widens the next guess
_LEAST_WORK = 0.3
_MOST_BYTES = 1e8
_CUT_ROUNDS, _TRIES = (12, 1), 6  # rounds at the root, and below
_LEAST_GAIN = 0.03  # of the gap, in a round


class Diver:
    """Dives for a share of the work. The share falls while dives find nothing."""

    def __init__(self, tactics: Tactics, *, is_only_source: bool) -> None:
        self._share = tactics.diving_share
        self._due = 0.0 if is_only_source else tactics.first_dive
        self._guess = _FIRST_GUESS
        self._fruitless = 0

    def dive_if_due(self, node: Node) -> None:
        clock, board = node.clock, node.clock.board
        if clock.work < self._due or not self._share or not node.has_prices:
            return
        began, before = clock.work, board.objective
        rows = unlimited(node.master.rows)
        pool = Pool(node.problem, clock, self._promising_routes(node))
        root = Subproblem(pool, Snapshot.of(rows, pool.cheapest(node.prices, 2 * len(rows))))
        tree = Tree(node.problem, clock, root, _cut_and_branch, _MOST_BYTES, is_dive=True)
        tree.explore(until=clock.work + max(_LEAST_WORK, self._share * began / 2))
        _log.debug("Dived in %d routes, from %g to %g", len(pool.routes), before, board.objective)
        self._fruitless = 0 if board.objective < before else self._fruitless + 1
        patience = (1 + self._fruitless) / self._share if board.has_solution else 1
        self._due = clock.work + patience * (clock.work - began) / 2

    def _promising_routes(self, node: Node) -> Paths:
        problem, columns = node.problem, node.master.columns
        most = min(_FIRST_PATHS + int(_PATHS_PER_SECOND * node.clock.work), _MOST_PATHS)
        if isinstance(node.pricer, Pool):
            return paths.stack([columns, node.pricer.cheapest(node.prices, most // _PATHS_A_ROUTE)])
        assert isinstance(node.pricer, NgRoutes)
        everyone = np.ones((problem.size, problem.size), dtype=bool)
        unfit = forbidden(everyone, columns) | broken_limits(problem, columns).any(axis=0)
        routes = [columns[~unfit], known_columns(problem, node.clock.board)]
        with suppress(OutOfRoomError):
            for _ in range(3):
                gap = min(self._guess * abs(node.bound), node.gap)
                _, pool = node.pricer.narrowed_and_listed(node.prices, gap, most)
                if pool is not None:
                    self._guess *= 1.5 if len(pool.routes) * _PATHS_A_ROUTE < most else 1
                    return paths.stack([*routes, pool.routes])
                self._guess = gap / max(abs(node.bound), 1) / 2
        return paths.stack(routes)


def _cut_and_branch(node: Node) -> list[Subproblem]:
    node.generate_columns()
    for _ in range(_CUT_ROUNDS[node.depth > 0]):
        before, gap = node.master.value, min(node.gap, 0.03 * abs(node.master.value))
        if node.closed or not (node.add_subset_cuts() or node.add_capacity_cuts(0.05)):
            break
        node.generate_columns()
        if node.master.value - before < _LEAST_GAIN * gap:
            break
    if not node.closed:
        node.narrow()
    return [] if node.closed else branch(node, _TRIES)


def complete(problem: Problem, clock: WorkClock, routes: Paths) -> None:
    """Offer these routes with the best values of the side's variables, if they have any."""
    root = Subproblem(Pool(problem, clock, routes), Snapshot.of(partitioning_rows(problem), routes))
    tree = Tree(problem, clock, root, _cut_and_branch, _MOST_BYTES, is_dive=True)
    tree.explore(until=clock.work + _LEAST_WORK)


def known_columns(problem: Problem, board: Scoreboard) -> Paths:
    """The best routes so far, in each network that can drive them."""
    fitting = [
        (route, position)
        for position, network in enumerate(problem.rules.networks)
        for route in board.routes
        if network.count and route_fits(network, route)
    ]
    return paths.from_routes([route for route, _ in fitting], [at for _, at in fitting])
