"""Branch, cut and price in the steps that the checker knows, keeping a record of each case.

It differs from the prover's own search in three ways. Labelling has no subset-row cuts, and arcs
are only eliminated by the two-index relaxation. The list of routes is the checker's. Rows on that
list never depend on the order of a route's stops, so that a longer arc can only help the proof.
"""

import math
from dataclasses import dataclass, field, replace

from vrpmodel.certificates.checker.network import Network
from vrpmodel.certificates.writer.cases import Case, Step, count_of, step_of
from vrpmodel.certificates.writer.listing import routes_within
from vrpmodel.prover.cuts.capacity_cuts import on_whole_routes
from vrpmodel.prover.cuts.subset_cuts import FIVE_HALVES
from vrpmodel.prover.master.duals import Prices
from vrpmodel.prover.master.restricted import Snapshot
from vrpmodel.prover.master.rows import partitioning_rows
from vrpmodel.prover.pricing.label_store import LabelStore, OutOfRoomError
from vrpmodel.prover.pricing.ng_routes import NgRoutes
from vrpmodel.prover.pricing.pricers import Arcs, Pool, Pricer
from vrpmodel.prover.problem import Problem
from vrpmodel.prover.tree import branch_and_cut, branching
from vrpmodel.prover.tree.best_first import Tree
from vrpmodel.prover.tree.branch_and_price import ban_cycles, begin_with_arcs, price_with_cuts
from vrpmodel.prover.tree.diving import known_columns
from vrpmodel.prover.tree.node import Node, Subproblem, UnsettledError

_LONG_ROUTE = 15  # stops, from which the whole search stays in the two-index relaxation
_FIRST_PATHS, _PATHS_PER_SECOND, _MOST_PATHS = 400_000, 200_000, 3_000_000
_WIDEST_GAP = 0.1  # of the bound, for listing
_LEAST_GAIN = 0.02  # of the gap, for a round of cuts to count as a help
_TRIES = 16


@dataclass
class Search:
    """`exponent` is such that a unit of the problem's cost is 2 ** exponent of the network's."""

    problem: Problem
    network: Network
    exponent: int
    store: LabelStore
    root: Case = field(default_factory=Case)
    # The case of each waiting node, by its last row, and the arcs that the checker has left there.
    _waiting: dict[int, tuple[object, Case, Network]] = field(default_factory=dict)

    def run(self, tree_bytes: float) -> None:
        problem, clock = self.problem, self.store.clock
        rows = partitioning_rows(problem)
        if (self.network.arcs <= problem.usable[0]).all():
            start = branch_and_cut.arc_problem(problem, problem.usable, rows)
        else:  # the prover has ruled out arcs by an argument that the checker does not make
            pricer = NgRoutes.on_arcs(problem, self.store, problem.usable)
            start = Subproblem(pricer, Snapshot.of(rows, known_columns(problem, clock.board)))
        self._wait(start, self.root, self.network)
        Tree(problem, clock, start, self._solve, tree_bytes).explore()

    def _wait(self, waiting: Subproblem, case: Case, network: Network) -> None:
        row = waiting.snapshot.rows[-1]
        self._waiting[id(row)] = row, case, network

    def _solve(self, node: Node) -> list[Subproblem]:
        _, case, network = self._waiting.pop(id(node.master.rows.all[-1]))
        node.bound = case.bound  # any other has no step to show for it
        node.observer = record = _Record(case, network, self.exponent)
        try:
            children = self._treat(node, record)
        except OutOfRoomError:
            raise UnsettledError("pricing reached the memory limit") from None
        finally:
            record.finish()
        rows = [child.snapshot.rows[-1] for child in children]
        count = count_of(rows[0], is_listed=isinstance(node.pricer, Pool)) if rows else None
        if count is None:
            return []
        case.split = count, int(rows[0].upper)
        case.children = [Case(case.best, case.bound) for _ in children]
        for child, own in zip(children, case.children, strict=True):
            self._wait(child, own, record.network)
        return children

    def _treat(self, node: Node, record: "_Record") -> list[Subproblem]:
        if isinstance(node.pricer, Arcs) and self._stays_with_arcs(node):
            return branch_and_cut.cut_and_branch(node)
        if isinstance(node.pricer, Arcs):
            begin_with_arcs(node, self.store, patience=2, most_work=0.5)
        if isinstance(node.pricer, NgRoutes):
            self._price_and_list(node, record)
        if isinstance(node.pricer, Pool):
            _cut_the_list(node)
        if node.closed:
            return []
        node.master.drop_dear_columns(2 * len(node.master.rows) + 300)
        counts = branching.on_sets if isinstance(node.pricer, Pool) else branching.on_arcs
        return branching.branch(node, _TRIES, counts)

    def _stays_with_arcs(self, node: Node) -> bool:
        problem = self.problem
        routes = len(node.clock.board.routes) or problem.min_routes
        are_long = problem.counts_stops or problem.size - 1 >= _LONG_ROUTE * routes
        return are_long and not problem.depends_on_order

    def _price_and_list(self, node: Node, record: "_Record") -> None:
        price_with_cuts(node)
        while not node.closed and ban_cycles(node) > 0.1:
            price_with_cuts(node)
        if node.closed or node.gap > min(node.enumerate_at, _WIDEST_GAP * node.bound + 1):
            return
        step = replace(step_of(node.pricer, node.prices, self.exponent), action="list")
        most = min(_FIRST_PATHS + int(_PATHS_PER_SECOND * node.clock.work), _MOST_PATHS)
        routes = routes_within(record.network, step, int(math.ldexp(node.gap, self.exponent)), most)
        node.clock.spend(5e-7 * most if routes is None else 2e-6 * len(routes))
        if routes is None:
            node.enumerate_at = 0.75 * node.gap
            return
        record.listed(step, node.proven)
        node.bound = node.proven
        pool, rows = Pool(self.problem, node.clock, routes), partitioning_rows(self.problem)
        cuts = [
            on_whole_routes(self.problem, row) for row in node.master.rows.arc_rows if row.is_cut
        ]
        node.restart(pool, [*rows, *cuts], pool.cheapest(node.prices, 3 * len(rows) + 100))


def _cut_the_list(node: Node) -> None:
    weak_rounds = 0
    node.generate_columns()
    while not node.closed:
        if node.gap < 0.9 * node.narrowed_at:
            node.narrow()
        before, gap = node.master.value, node.gap
        if weak_rounds == 2 or not (
            _add_capacity_cuts(node) or node.add_subset_cuts([FIVE_HALVES])
        ):
            return
        node.generate_columns()
        weak_rounds += node.master.value - before < _LEAST_GAIN * gap


def _add_capacity_cuts(node: Node) -> bool:
    cuts = [on_whole_routes(node.problem, row) for row in node.violated_capacity_cuts(0.05)]
    return node.add_cuts(cuts)


class _Record:
    """Hears of a node's bounds and narrowings, and notes them in its case."""

    def __init__(self, case: Case, network: Network, exponent: int) -> None:
        self.network = network
        self._case = case
        self._exponent = exponent
        self._best: tuple[Pricer, Prices] | None = None

    def bounded(self, pricer: Pricer, prices: Prices, bound: float) -> None:
        if bound > self._case.bound:
            self._case.bound, self._best = bound, (pricer, prices)

    def narrowed(self, narrowed: Pricer, pricer: Pricer, prices: Prices) -> None:
        self._case.steps.append(step_of(pricer, prices, self._exponent))
        if isinstance(narrowed, Arcs):
            self.network = self.network._replace(arcs=self.network.arcs & narrowed.usable[0])

    def listed(self, step: Step, bound: float) -> None:
        """No earlier step can follow this one, so the bound is this step's own."""
        self._case.steps.append(step)
        self._case.best, self._case.bound, self._best = None, bound, None

    def finish(self) -> None:
        if self._best is not None:
            self._case.best = step_of(*self._best, self._exponent)
