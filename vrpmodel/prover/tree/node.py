"""One node of the search: a master, the pricer of its columns, and the bound that they prove."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from vrpmodel.prover.bits import Floats
from vrpmodel.prover.clock import WorkClock
from vrpmodel.prover.cuts import capacity_cuts, subset_cuts
from vrpmodel.prover.master.duals import Columns, Prices
from vrpmodel.prover.master.paths import Paths
from vrpmodel.prover.master.restricted import Master, Snapshot
from vrpmodel.prover.master.rows import Row
from vrpmodel.prover.pricing.ng_routes import NgRoutes
from vrpmodel.prover.pricing.pricers import ENTERING_COST, Pool, Pricer
from vrpmodel.prover.pricing.resources import broken_limits
from vrpmodel.prover.problem import Problem
from vrpmodel.prover.tactics import Tactics


class UnsettledError(Exception):
    """A node can be neither closed nor split, for the reason given. It keeps its bound."""


class Recorder:
    """Hears of each step in a node that a proof rests on. This one keeps nothing."""

    def bounded(self, pricer: Pricer, prices: Prices, bound: float) -> None:
        """Exact pricing gave this bound."""

    def fixed(self, node: "Node", rest: Pricer) -> None:
        """The node's prices rule out all the columns that `rest` does not have."""

    def enumerate(self, node: "Node", most_paths: int) -> tuple[Pricer, Pool | None]:
        """What is left within the gap, and a list of it if that is short enough."""
        assert isinstance(node.pricer, NgRoutes)
        return node.pricer.fixed_and_enumerated(node.prices, node.gap, most_paths)

    def branched(self, children: list["Subproblem"]) -> list["Subproblem"]:
        """The node's children with their own recorders, or none if it cannot record the split."""
        return children


@dataclass(frozen=True)
class Subproblem:
    """A node that waits in the tree."""

    pricer: Pricer
    snapshot: Snapshot
    bound: float = -math.inf
    depth: int = 0
    fixed_at: float = math.inf  # the gap at which columns were last fixed by reduced cost
    recorder: Recorder = field(default_factory=Recorder)

    @property
    def nbytes(self) -> int:
        return self.pricer.nbytes + self.snapshot.nbytes


class _Smoothing:
    """While many columns enter, prices trail the LP's duals, which would swing (Wentges 1997)."""

    def __init__(self, centre: Floats, most_weight: float, tactics: Tactics) -> None:
        self._centre, self._most_weight, self._tactics = centre, most_weight, tactics
        self.weight = most_weight if len(centre) else 0.0

    def of(self, duals: Floats) -> Floats:
        return self.weight * self._centre + (1 - self.weight) * duals if self.weight else duals

    def move_centre(self, duals: Floats, found: int) -> None:
        """To the duals that were priced, unless they have swung unchecked."""
        if self.weight or found < self._tactics.swinging_columns or not len(self._centre):
            self._centre = duals

    def adapt(self, entered: int) -> None:
        swing = min(1.0, entered / self._tactics.swinging_columns)
        is_calm = entered < self._tactics.calm_columns
        self.weight = 0.0 if is_calm else self._most_weight * math.sqrt(swing)


class Node:
    """Costs and bounds here are in the problem's scale."""

    def __init__(
        self,
        problem: Problem,
        clock: WorkClock,
        tactics: Tactics,
        waiting: Subproblem,
        on_bound: Callable[[float], None] = lambda bound: None,
    ) -> None:
        self.problem = problem
        self.clock = clock
        self.tactics = tactics
        self.bound = max(waiting.bound, problem.floor)
        self.depth = waiting.depth
        self.recorder = waiting.recorder
        self.pricing_work = 0.0  # of the last exact pricing
        self._on_bound = on_bound
        self.restart(waiting)

    def restart(self, waiting: Subproblem) -> None:
        """Go on with another pricer and LP. The bound stays."""
        self.pricer, self.fixed_at = waiting.pricer, waiting.fixed_at
        self.master = Master(self.problem, self.clock, waiting.snapshot)
        self._prices: Prices | None = None
        self.priced_bound = -math.inf  # by `prices`. Earlier ones may have given a higher

    def child(self, *rows: Row) -> Subproblem:
        snapshot = self.master.snapshot(*rows)
        return Subproblem(self.pricer, snapshot, self.bound, self.depth + 1, self.fixed_at)

    @property
    def cutoff(self) -> float:
        return self.problem.cutoff(self.clock.board)

    @property
    def closed(self) -> bool:
        """Whether the node is proven to hold nothing better than the best routes."""
        return self.bound > self.cutoff or self.bound == math.inf

    @property
    def prices(self) -> Prices:
        """Those of the last exact pricing."""
        assert self._prices is not None
        return self._prices

    @property
    def gap(self) -> float:
        """Under `prices`, no column of a better solution has a greater reduced cost."""
        if self._prices is None:
            return math.inf
        return float(self.cutoff - self.priced_bound + 2 * self._prices.error)

    @property
    def lp_gap(self) -> float:
        """How far the LP's value is from closing the node. The gap is no less."""
        return self.cutoff - self.master.value

    def raise_bound(self, bound: float) -> None:
        if bound > self.bound:
            self.bound = bound
            self._on_bound(bound)

    def generate_columns(self, settles_for: float = 0.0) -> None:
        """Solve the LP over all columns, or until new ones promise less than a share of the gap."""
        self._converge(self.pricer.efforts - 1, settles_for)
        while not self.closed and self.master.needs_artificial:
            if self.cutoff == math.inf and self._is_infeasible():
                self.raise_bound(math.inf)
                return
            self.master.raise_artificial_cost()
            self._converge(self.pricer.efforts - 1)
        self._offer_whole_solution()

    def generate_easy_columns(self) -> None:
        self._converge(0)
        self._offer_whole_solution()

    def estimate(self) -> float:
        """About the LP's value, from a little quick pricing. It is no bound."""
        self._converge(0, self.tactics.estimate_share)
        return self.master.value

    def _offer_whole_solution(self) -> None:
        if not self.closed and (candidate := self.master.candidate()) is not None:
            self.clock.offer(candidate)

    def _is_infeasible(self) -> bool:
        """By Farkas's lemma. Where costs have no ceiling, no bound on them could show it."""
        waiting = Subproblem(self.pricer, self.master.snapshot())
        costless = Node(self.problem.without_costs(), self.clock, self.tactics, waiting)
        costless._converge(self.pricer.efforts - 1)
        return costless.bound > 0

    def _converge(self, last_effort: int, settles_for: float = 0.0) -> None:
        """Price ever more thoroughly, until columns are no longer worth their round."""
        master, effort = self.master, 0
        smoothing = _Smoothing(master.duals, self.pricer.smoothing, self.tactics)
        master.solve()
        while effort <= last_effort and not self.closed:
            duals = smoothing.of(master.duals)
            found = self._price(duals, effort)
            if self.closed:
                return
            columns = self._worth_adding(master.rows.columns(found), effort, settles_for)
            smoothing.move_centre(duals, len(columns))
            if columns and master.improve_with(columns):
                smoothing.adapt(len(columns))
                effort = max(0, effort - 1) if len(columns) > self.tactics.many_columns else effort
            elif smoothing.weight:  # only the LP's own duals can show that no column is left
                smoothing.adapt(0)
            elif self._watch_broken_resources():
                effort = 0
            else:
                effort += 1

    def _price(self, duals: Floats, effort: int) -> Paths:
        prices, began = self.master.rows.prices(duals), self.clock.work
        columns, bound = self.pricer.price(prices, effort)
        if bound > -math.inf:
            self._prices, self.priced_bound = prices, bound
            self.pricing_work = self.clock.work - began
            self.recorder.bounded(self.pricer, prices, bound)
            self.raise_bound(bound)
        return columns

    def _worth_adding(self, columns: Columns, effort: int, settles_for: float) -> Columns:
        """Those that the LP wants, or none if they promise too little of the gap."""
        master, exact = self.master, self.pricer.efforts - 1
        if not columns or exact == 0:
            return columns
        costs = columns.reduced_costs(master.duals)
        if effort < exact or settles_for:
            promise = -costs.min() * master.values.sum()
            share = max(settles_for, self.tactics.quick_share)
        else:
            promise, share = master.value - self.priced_bound, self.tactics.exact_share
        is_too_little = promise < share * self.lp_gap < math.inf and not master.needs_artificial
        return columns.only(costs < (-math.inf if is_too_little else ENTERING_COST))

    def _watch_broken_resources(self) -> bool:
        pricer, master = self.pricer, self.master
        if not isinstance(pricer, NgRoutes):
            return False
        resources = pricer.resources.against(*master.support())
        if resources is pricer.resources:
            return False
        self.pricer = replace(pricer, resources=resources)
        master.drop_columns(np.asarray(broken_limits(self.problem, master.columns).any(axis=0)))
        master.solve()
        return True

    @property
    def is_pool_of_sets(self) -> bool:
        return self.tactics.pool_of_sets and isinstance(self.pricer, Pool)

    def add_capacity_cuts(self, least_violation: float) -> bool:
        problem, flows, few = self.problem, self.master.flows().sum(axis=0), self.tactics.few_cuts
        cuts = capacity_cuts.separate(problem, self.clock, flows, least_violation, few)
        if self.is_pool_of_sets:
            return self._add_cuts([capacity_cuts.on_whole_routes(problem, cut) for cut in cuts])
        return self._add_cuts(cuts)

    def add_subset_cuts(self) -> bool:
        master, limited = self.master, isinstance(self.pricer, NgRoutes)
        weights = [subset_cuts.FIVE_HALVES] if self.tactics.only_halves else subset_cuts.ALL_WEIGHTS
        cuts = subset_cuts.violated_subset_cuts(
            master.rows, *master.support(), limited_memory=limited, weights=weights
        )
        size = self.problem.size
        self.clock.spend(1e-3 + 2e-9 * size**3 + 1e-7 * len(weights) * size**2 + 1e-4 * len(cuts))
        return self._add_cuts(cuts)

    def _add_cuts(self, cuts: Sequence[Row]) -> bool:
        if cuts:
            self.master.drop_idle_cuts()
            self.master.add_rows(cuts)
        return bool(cuts)

    def fix_by_reduced_cost(self, again_below: float = math.inf) -> None:
        """Give up the columns that no better solution has, if the gap has shrunk to this share."""
        if not self.closed and (gap := self.gap) < again_below * self.fixed_at:
            self.keep_only(self.pricer.fixed(self.prices, gap), gap)

    def keep_only(self, rest: Pricer, gap: float) -> None:
        self.recorder.fixed(self, rest)
        self.pricer, self.fixed_at = rest, gap
        self.master.drop_columns(rest.discards(self.master.columns, self.prices, gap))
        self.master.solve()
