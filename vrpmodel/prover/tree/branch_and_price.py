"""Branch, cut and price, after Baldacci, Mingozzi and Roberti (2011) and Pecin et al. (2017).

A node prices and adds capacity cuts in turn. Then, while it pays, it narrows the arcs to the gap,
grows the ng-sets and adds subset-row cuts. Once few routes lie within the gap they are listed, and
the same goes on in that pool. What is still open is split.
"""

import logging
from contextlib import suppress
from dataclasses import dataclass, replace

from vrpmodel.prover.cuts.subset_cuts import unlimited
from vrpmodel.prover.master.rows import SubsetRow
from vrpmodel.prover.pricing import neighbourhoods
from vrpmodel.prover.pricing.label_store import LabelStore, OutOfRoomError
from vrpmodel.prover.pricing.ng_routes import NgRoutes
from vrpmodel.prover.pricing.pricers import Arcs, Pool
from vrpmodel.prover.tactics import Tactics
from vrpmodel.prover.tree import branch_and_cut
from vrpmodel.prover.tree.branching import branch
from vrpmodel.prover.tree.diving import Diver, known_columns
from vrpmodel.prover.tree.node import QUICK_SHARE, Node, Subproblem, UnsettledError

_log = logging.getLogger(__name__)

_LEAST_VIOLATION = 0.05
_CAPACITY_ROUNDS = 50
_WEAK_ROUNDS = 2  # of cuts, after which a node is split
_POOL_CHEAPNESS = 2  # a round of cuts in a pool is worth its price at this much less gain
_NARROW_AGAIN = 0.8  # at this share of the last gap
_FIRST_ROUND, _BRANCHING = 4, 3  # what they cost, in rounds of cuts


@dataclass(frozen=True)
class BranchAndPrice:
    """The strategy for each node of the tree."""

    store: LabelStore
    tactics: Tactics
    diver: Diver

    def __call__(self, node: Node) -> list[Subproblem]:
        if isinstance(node.pricer, Arcs) and node.depth > 0:
            return branch_and_cut.cut_and_branch(node)
        began = node.clock.work
        try:
            if isinstance(node.pricer, Arcs):
                begin_with_arcs(node, self.store, self.tactics.arc_patience, self.tactics.arc_work)
            self._raise_bound(node)
            return [] if node.closed else self._branch(node, node.clock.work - began)
        except OutOfRoomError:
            return [self._without_labels(node)]

    def _raise_bound(self, node: Node) -> None:
        clock, tactics = node.clock, self.tactics
        if not node.closed and node.depth == 0:
            clock.board.announce("column generation")
        began = clock.work
        price_with_cuts(node, QUICK_SHARE)
        round_work, weak_rounds = (clock.work - began) / (1 if node.depth else _FIRST_ROUND), 0
        for rounds in range(tactics.cut_rounds + 1):
            if not node.closed:
                self.diver.dive_if_due(node)
            if isinstance(node.pricer, NgRoutes) and not node.closed:
                is_last = weak_rounds >= _WEAK_ROUNDS or node.pricing_work > tactics.pricing_work
                self._narrow_or_list(node, round_work, is_last or rounds == tactics.cut_rounds)
                if isinstance(node.pricer, Pool):
                    weak_rounds = 0
                elif is_last:
                    return
            elif not node.closed:
                node.narrow()
            if node.closed or weak_rounds >= _WEAK_ROUNDS or rounds == tactics.cut_rounds:
                return
            _log.debug(
                "Depth %d, round %d: bound %.8g, routes %.8g, work %.2f of which pricing %.3f",
                *(node.depth, rounds, node.problem.objective(node.bound)),
                *(clock.board.objective, clock.work, node.pricing_work),
            )
            began, before = clock.work, node.child()
            if not _strengthen(node):
                weak_rounds = _WEAK_ROUNDS
                continue
            try:
                weak_rounds += not self._helps(node)
            except OutOfRoomError:  # the round is taken back (Pecin et al. 2017)
                node.go_back_to(before)
                return
            round_work = clock.work - began

    def _helps(self, node: Node) -> bool:
        """Solve a strengthened LP, and judge its rise."""
        before, gap = node.master.value, min(node.way, 0.03 * abs(node.master.value))
        price_with_cuts(node, QUICK_SHARE)
        cheapness = _POOL_CHEAPNESS if isinstance(node.pricer, Pool) else 1
        return cheapness * (node.master.value - before) >= self.tactics.least_gain * gap

    def _narrow_or_list(self, node: Node, round_work: float, is_last: bool) -> None:
        """Listing may take about the work that it would save: more if branching is next."""
        tactics = self.tactics
        widest = tactics.widest_gap * abs(node.master.value) + 1
        if node.way >= widest or not (is_last or node.way < _NARROW_AGAIN * node.narrowed_at):
            return
        if node.gap > 1.02 * node.way:
            node.generate_columns()
        if node.closed or (gap := node.gap) >= widest:
            return
        assert isinstance(node.pricer, NgRoutes)
        most = tactics.first_paths + int(tactics.paths_per_second * round_work)
        ceiling = int(tactics.most_paths * max(1, round_work))
        most = min(most * (_BRANCHING if is_last else 1), ceiling)
        with suppress(OutOfRoomError):  # it needs more labels than pricing, and can be left
            narrowed, pool = node.pricer.narrowed_and_listed(node.prices, gap, most)
            if pool is None:
                node.adopt(narrowed, gap)
            else:
                _go_on_in(pool, node)

    def _branch(self, node: Node, node_work: float) -> list[Subproblem]:
        node.clock.board.announce("branching")
        node.master.drop_dear_columns(node.master.columns_worth_keeping * 2 // 3)
        tries = self.tactics.branching_tries
        if isinstance(node.pricer, Pool) or node_work < self.tactics.cheap_node:
            return branch(node, tries)
        return branch(node, 2 * tries, finalists=self.tactics.finalists)

    def _without_labels(self, node: Node) -> Subproblem:
        """The same node in the two-index relaxation, which takes little memory."""
        assert isinstance(node.pricer, NgRoutes)
        if len(node.problem.networks) > 1:
            raise UnsettledError("pricing reached the memory limit")
        node.clock.board.note("Pricing reached the memory limit, so branch and cut took over.")
        rows = [row for row in node.master.rows.all if not isinstance(row, SubsetRow)]
        rest = branch_and_cut.arc_problem(node.problem, node.pricer.usable, rows)
        return replace(rest, bound=node.bound, depth=node.depth + 1)


def _strengthen(node: Node) -> bool:
    """Tighten the relaxation. False if there is no way."""
    if isinstance(node.pricer, Pool):
        return node.add_subset_cuts()
    banned_share = ban_cycles(node)
    return banned_share > 0.1 or node.add_subset_cuts() or banned_share > 0


def begin_with_arcs(node: Node, store: LabelStore, patience: int, most_work: float) -> None:
    """The two-index relaxation is quick, and its cuts, duals and lost arcs carry over."""
    node.clock.board.announce("capacity cuts")
    branch_and_cut.cut(node, patience, most_work)
    if node.closed:
        return
    node.narrow()
    node.master.drop_idle_cuts()
    assert isinstance(node.pricer, Arcs)
    pricer = NgRoutes.on_arcs(node.problem, store, node.pricer.usable)
    rows, duals = branch_and_cut.rows_for_routes(node)
    node.restart(pricer, rows, known_columns(node.problem, node.clock.board), duals)


def _go_on_in(pool: Pool, node: Node) -> None:
    """Trade labelling for the list of all routes within the gap."""
    _log.info("Enumerated %d routes", len(pool.routes))
    node.clock.board.announce("cuts on enumerated routes")
    rows = unlimited(node.master.rows)
    node.restart(pool, rows, pool.cheapest(node.prices, 2 * len(rows) + 100))
    node.generate_columns()
    if not node.closed:
        node.narrow()


def price_with_cuts(node: Node, settles_for: float = 0.0) -> None:
    for _ in range(_CAPACITY_ROUNDS):
        if node.closed:
            return
        node.generate_columns(exact=False)
        if node.closed or not node.add_capacity_cuts(_LEAST_VIOLATION):
            break
    node.generate_columns(settles_for=settles_for)


def ban_cycles(node: Node) -> float:
    """Grow the ng-sets against the LP's routes. Returns the share of them that is now banned."""
    assert isinstance(node.pricer, NgRoutes)
    routes, values = node.master.support()
    remembered = neighbourhoods.ban_cycles(node.pricer.remembered, routes)
    banned = neighbourhoods.forbidden(remembered, routes)
    if not banned.any():
        return 0.0
    node.pricer = replace(node.pricer, remembered=remembered)
    node.master.drop_idle_cuts()
    node.master.drop_columns(neighbourhoods.forbidden(remembered, node.master.columns))
    return float(values[banned].sum() / values.sum())
