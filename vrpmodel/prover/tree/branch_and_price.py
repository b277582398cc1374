"""Branch, cut and price, after Baldacci, Mingozzi and Roberti (2011) and Pecin et al. (2017).

A node prices and adds capacity cuts in turn. Then, while it pays, it fixes arcs by reduced cost,
grows the ng-sets and adds subset-row cuts. Once few routes lie within the gap they are enumerated,
and the same goes on in that pool. What is still open is split.
"""

import logging
from contextlib import suppress
from dataclasses import dataclass, replace

from vrpmodel.prover.cuts.capacity_cuts import on_whole_routes
from vrpmodel.prover.cuts.subset_cuts import with_full_memory
from vrpmodel.prover.master.restricted import Snapshot
from vrpmodel.prover.master.rows import SubsetRow, partitioning_rows
from vrpmodel.prover.pricing import neighbourhoods
from vrpmodel.prover.pricing.label_store import LabelStore, OutOfRoomError
from vrpmodel.prover.pricing.ng_routes import NgRoutes
from vrpmodel.prover.pricing.pricers import Arcs, Pool
from vrpmodel.prover.tactics import TailingOff
from vrpmodel.prover.tree import branch_and_cut
from vrpmodel.prover.tree.branching import branch
from vrpmodel.prover.tree.diving import Diver, known_columns
from vrpmodel.prover.tree.node import Node, Subproblem, UnsettledError

_log = logging.getLogger(__name__)


@dataclass
class _Rounds:
    """What is left of a node's rounds of cuts."""

    left: int
    patience: int  # the weak rounds that are left
    work: float  # of the last round

    @property
    def go_on(self) -> bool:
        return self.left > 0 and self.patience > 0


@dataclass(frozen=True)
class BranchAndPrice:
    """The strategy for each node of the tree."""

    store: LabelStore
    diver: Diver

    def __call__(self, node: Node) -> list[Subproblem]:
        if isinstance(node.pricer, Arcs) and node.depth > 0:
            return branch_and_cut.cut_and_branch(node)
        began = node.clock.work
        try:
            if isinstance(node.pricer, Arcs):
                self._begin_with_arcs(node)
            rounds = self._solve_first_lp(node)
            if isinstance(node.pricer, NgRoutes):
                self._cut_with_labels(node, rounds)
            if isinstance(node.pricer, Pool):
                self._cut_in_pool(node, replace(rounds, patience=node.tactics.patience))
            return [] if node.closed else _branch(node, node.clock.work - began)
        except OutOfRoomError:
            return [_without_labels(node)]

    def _begin_with_arcs(self, node: Node) -> None:
        """The two-index relaxation is quick, and its cuts, duals and lost arcs carry over."""
        node.clock.board.announce("capacity cuts")
        branch_and_cut.cut(node, node.tactics.arc_patience, node.tactics.arc_work)
        if node.closed:
            return
        node.fix_by_reduced_cost()
        node.master.drop_idle_cuts()
        assert isinstance(node.pricer, Arcs)
        pricer = NgRoutes.on_arcs(node.problem, self.store, node.pricer.usable)
        rows, duals = branch_and_cut.rows_for_routes(node)
        columns = known_columns(node.problem, node.clock.board)
        node.restart(Subproblem(pricer, Snapshot.of(rows, columns, duals)))

    def _solve_first_lp(self, node: Node) -> _Rounds:
        tactics, began = node.tactics, node.clock.work
        if not node.closed and node.depth == 0:
            node.clock.board.announce("column generation")
        _price_with_cuts(node)
        work = (node.clock.work - began) / (1 if node.depth else tactics.root_cost)
        self.diver.dive_if_due(node)
        return _Rounds(tactics.cut_rounds, tactics.patience, work)

    def _cut_with_labels(self, node: Node, rounds: _Rounds) -> None:
        tactics = node.tactics
        while rounds.go_on and node.pricing_work <= tactics.pricing_work:
            _fix_or_enumerate(node, tactics.fix_routes_again, rounds.work, rounds_saved=1)
            if node.closed or isinstance(node.pricer, Pool):
                return
            before = node.child()
            try:
                self._round_of_cuts(node, rounds, tactics.tailing_in_pricing)
            except OutOfRoomError:  # the round is taken back (Pecin et al. 2017)
                node.restart(before)
                node.master.solve()
                return
        _fix_or_enumerate(node, tactics.fix_before_branching, rounds.work, tactics.branching_cost)

    def _cut_in_pool(self, node: Node, rounds: _Rounds) -> None:
        node.fix_by_reduced_cost(node.tactics.fix_pool_again)
        while rounds.go_on and not node.closed:
            self._round_of_cuts(node, rounds, node.tactics.tailing_in_pool)
            node.fix_by_reduced_cost(node.tactics.fix_pool_again)

    def _round_of_cuts(self, node: Node, rounds: _Rounds, tailing: TailingOff) -> None:
        clock, began = node.clock, node.clock.work
        _log.debug(
            "Depth %d: bound %.8g, routes %.8g, work %.2f of which pricing %.3f",
            *(node.depth, node.problem.objective(node.bound)),
            *(clock.board.objective, began, node.pricing_work),
        )
        if _strengthen(node):
            before, gap = node.master.value, node.lp_gap
            _price_with_cuts(node)
            rounds.patience -= tailing.is_weak(before, node.master.value, gap)
            rounds.left, rounds.work = rounds.left - 1, clock.work - began
        else:
            rounds.patience = 0
        self.diver.dive_if_due(node)


def _price_with_cuts(node: Node) -> None:
    for _ in range(node.tactics.capacity_rounds):
        if node.closed:
            return
        node.generate_easy_columns()
        if node.closed or not node.add_capacity_cuts(node.tactics.least_violation):
            break
    node.generate_columns(settles_for=node.tactics.quick_share)


def _strengthen(node: Node) -> bool:
    """Tighten the relaxation. False if nothing was found to do that."""
    if isinstance(node.pricer, Pool):
        return node.add_subset_cuts()
    banned_share = _ban_cycles(node)
    if banned_share > node.tactics.many_cycles:
        return True
    return (node.tactics.cuts_in_pricing and node.add_subset_cuts()) or banned_share > 0


def _ban_cycles(node: Node) -> float:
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


def _fix_or_enumerate(node: Node, again_below: float, round_work: float, rounds_saved: int) -> None:
    """Go on in a pool of the routes within the gap, or if they are too many, on their arcs."""
    tactics = node.tactics
    widest = tactics.widest_gap * abs(node.master.value) + 1
    if node.closed or not node.lp_gap < min(widest, again_below * node.fixed_at):
        return
    if node.gap > tactics.loose_duals * node.lp_gap:
        node.generate_columns()
    if node.closed or (gap := node.gap) >= widest:
        return
    most = rounds_saved * (tactics.first_paths + int(tactics.paths_per_second * round_work))
    ceiling = int(tactics.most_paths * max(1, round_work))
    with suppress(OutOfRoomError):  # it needs more labels than pricing, and can be left
        rest, pool = node.recorder.enumerate(node, min(most, ceiling))
        if pool is None:
            node.keep_only(rest, gap)
        else:
            _go_on_in(pool, node)


def _go_on_in(pool: Pool, node: Node) -> None:
    """Trade labelling for the list of all routes within the gap."""
    _log.info("Enumerated %d routes", len(pool.routes))
    node.clock.board.announce("cuts on enumerated routes")
    if node.tactics.pool_of_sets:
        cuts = [row for row in node.master.rows.arc_rows if row.is_cut]
        rows = partitioning_rows(node.problem) + [on_whole_routes(node.problem, c) for c in cuts]
    else:
        rows = with_full_memory(node.master.rows)
    columns = pool.cheapest(node.prices, 2 * len(rows) + 100)
    node.restart(Subproblem(pool, Snapshot.of(rows, columns)))
    node.generate_columns()


def _branch(node: Node, node_work: float) -> list[Subproblem]:
    node.clock.board.announce("branching")
    node.master.drop_dear_columns(node.master.columns_worth_keeping * 2 // 3)
    tactics = node.tactics
    if isinstance(node.pricer, Pool) or node_work < tactics.cheap_node:
        return branch(node, tactics.branching_tries)
    return branch(node, 2 * tactics.branching_tries, tactics.finalists)


def _without_labels(node: Node) -> Subproblem:
    """The same node in the two-index relaxation, which takes little memory."""
    assert isinstance(node.pricer, NgRoutes)
    if len(node.problem.networks) > 1:
        raise UnsettledError("pricing reached the memory limit")
    node.clock.board.note("Pricing reached the memory limit, so branch and cut took over.")
    rows = [row for row in node.master.rows.all if not isinstance(row, SubsetRow)]
    rest = branch_and_cut.arc_problem(node.problem, node.pricer.usable, rows)
    return replace(rest, bound=node.bound, depth=node.depth + 1)
