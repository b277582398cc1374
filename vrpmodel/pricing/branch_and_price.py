"""Branch, cut and price, after Baldacci, Mingozzi and Roberti (2011) and Pecin et al. (2017)."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

from vrpmodel.instance import Routes
from vrpmodel.metrics import Floats
from vrpmodel.pricing import branch_and_cut, neighbourhoods, paths, subset_cuts
from vrpmodel.pricing.branching import branch
from vrpmodel.pricing.ng_routes import NgRoutes
from vrpmodel.pricing.node import Node, Subproblem
from vrpmodel.pricing.paths import Counts
from vrpmodel.pricing.sources import Arcs, Pool
from vrpmodel.pricing.tactics import Tactics
from vrpmodel.pricing.workspace import OutOfRoomError, Workspace

_LEAST_VIOLATION = 0.05
_CAPACITY_ROUNDS = 50


class Partitioning(NamedTuple):
    """All that is left of a node: routes to choose from, and its cuts and branches."""

    routes: Routes
    coefficients: Counts  # [route, row]
    lower: Floats
    upper: Floats


# Solves it in integers, offers the routes to the scoreboard, and returns a bound on distance.
PartitioningSolver = Callable[[Partitioning], float]


@dataclass(frozen=True)
class BranchAndPrice:
    """The strategy for each node of the tree."""

    workspace: Workspace
    solve_partitioning: PartitioningSolver
    tactics: Tactics

    def __call__(self, node: Node) -> list[Subproblem]:
        if isinstance(node.source, Arcs) and node.depth > 0:
            return branch_and_cut.cut_and_branch(node)
        try:
            if isinstance(node.source, Arcs):
                self._begin_with_arcs(node)
            self._raise_bound(node)
        except OutOfRoomError:
            return [self._without_labels(node)]
        if not node.closed and isinstance(node.source, Pool):
            self._solve_if_small(node, node.source)
        if node.closed:
            return []
        node.pace.board.announce("branching")
        node.master.drop_dear_columns(2 * len(node.master.rows) + 300)
        return branch(node, tries=20)

    def _begin_with_arcs(self, node: Node) -> None:
        """The two-index relaxation is quick, and its cuts, duals and lost arcs carry over."""
        node.pace.board.announce("capacity cuts")
        branch_and_cut.cut(node, self.tactics.arc_patience, self.tactics.arc_work)
        if node.closed:
            return
        node.narrow()
        node.master.drop_idle_cuts()
        assert isinstance(node.source, Arcs)
        remembered = neighbourhoods.nearest_neighbourhoods(node.network)
        source = NgRoutes(node.network, self.workspace, node.source.usable, remembered)
        first_columns = paths.from_routes(node.pace.board.routes)
        node.pace.board.announce("column generation")
        node.restart(source, node.master.rows.all, first_columns, node.master.duals)

    def _raise_bound(self, node: Node) -> None:
        _price_with_capacity_cuts(node)
        weak_rounds = 0
        for rounds in range(self.tactics.cut_rounds + 1):
            if not node.closed:
                self._narrow(node)
            if node.closed or weak_rounds == 2 or rounds == self.tactics.cut_rounds:
                return
            before, gap = node.master.value, min(node.gap, 0.03 * node.master.value)
            if not self._strengthen(node):
                return
            _price_with_capacity_cuts(node)
            weak_rounds += node.master.value - before < self.tactics.least_gain * gap

    def _narrow(self, node: Node) -> None:
        if isinstance(node.source, Pool):
            node.narrow()
        elif (
            node.gap < 0.85 * node.narrowed_at
            and node.gap < self.tactics.widest_gap * node.bound + 1
        ):
            with suppress(OutOfRoomError):  # it needs more labels than pricing, and can be left
                node.narrow()
                if node.narrowed_at <= node.enumerate_at:
                    self._enumerate(node)

    def _enumerate(self, node: Node) -> None:
        """Trade labelling for a list of all the routes within the gap, if they are few enough."""
        assert isinstance(node.source, NgRoutes)
        tactics, rows = self.tactics, node.master.rows
        most = tactics.first_paths + int(tactics.paths_per_second * node.pace.work)
        pool = node.source.enumerated(node.narrowed_at, min(most, tactics.most_paths))
        if pool is None:
            node.enumerate_at = 0.75 * node.narrowed_at
            return
        node.pace.board.announce("cuts on enumerated routes")
        subsets = dict.fromkeys(row.members for row in rows.subset_rows)
        full = [subset_cuts.with_full_memory(node.network, members) for members in subsets]
        node.restart(pool, [*rows.arc_rows, *full], pool.cheapest(node.prices, 2 * len(rows) + 100))
        node.generate_columns()
        if not node.closed:
            node.narrow()

    def _strengthen(self, node: Node) -> bool:
        """Tighten the relaxation. False if there is no way that is worth its price."""
        if isinstance(node.source, Pool):
            return _add_subset_cuts(node)
        if node.pricing_work > self.tactics.pricing_work:
            return False
        banned_share = _ban_cycles(node)
        return banned_share > 0.1 or _add_subset_cuts(node) or banned_share > 0

    def _solve_if_small(self, node: Node, pool: Pool) -> None:
        if not 0 < len(pool.routes) <= self.tactics.model_routes:
            return
        node.pace.board.announce("set partitioning")
        node.master.drop_idle_cuts()
        rows, beyond_visits = node.master.rows, slice(node.network.size - 1, None)
        problem = Partitioning(
            paths.to_routes(pool.routes),
            rows.coefficients(pool.routes)[:, beyond_visits],
            rows.lower[beyond_visits],
            rows.upper[beyond_visits],
        )
        node.raise_bound(self.solve_partitioning(problem) * node.network.scale)
        node.pace.spend(0.02 + 2e-4 * len(pool.routes))

    def _without_labels(self, node: Node) -> Subproblem:
        """The same node in the two-index relaxation, which takes little memory."""
        assert isinstance(node.source, NgRoutes)
        note = "Pricing reached the memory limit, so branch and cut took over."
        if note not in node.pace.board.notes:
            node.pace.board.notes.append(note)
        rows = node.master.rows.arc_rows
        problem = branch_and_cut.arc_problem(node.network, node.source.usable, rows)
        return replace(problem, bound=node.bound, depth=node.depth + 1)


def _price_with_capacity_cuts(node: Node) -> None:
    for _ in range(_CAPACITY_ROUNDS):
        if node.closed:
            return
        node.generate_columns(exact=False)
        if node.closed or not node.add_capacity_cuts(_LEAST_VIOLATION):
            break
    node.generate_columns()


def _ban_cycles(node: Node) -> float:
    """Grow the ng-sets against the LP's routes. Returns the share of them that is now banned."""
    assert isinstance(node.source, NgRoutes)
    routes, values = node.master.support()
    remembered = neighbourhoods.ban_cycles(node.source.remembered, routes)
    banned = neighbourhoods.forbidden(remembered, routes)
    if not banned.any():
        return 0.0
    node.source = replace(node.source, remembered=remembered)
    node.master.drop_idle_cuts()
    node.master.drop_columns(neighbourhoods.forbidden(remembered, node.master.columns))
    return float(values[banned].sum() / values.sum())


def _add_subset_cuts(node: Node) -> bool:
    master, limited = node.master, isinstance(node.source, NgRoutes)
    cuts = subset_cuts.violated_subset_cuts(master.rows, *master.support(), limited_memory=limited)
    node.pace.spend(1e-3 + 2e-9 * node.network.size**3 + 1e-4 * len(cuts))
    if cuts:
        master.drop_idle_cuts()
        master.add_rows(cuts)
    return bool(cuts)
