"""One node of the search: a master, the pricer of its columns, and the bound that they prove."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from heuristics.compilation import is_interpreting
from vrpmodel.problem.metrics import Floats
from vrpmodel.prover.clock import WorkClock
from vrpmodel.prover.cuts import capacity_cuts, subset_cuts
from vrpmodel.prover.cuts.growing import grow_sets
from vrpmodel.prover.cuts.subset_cuts import ALL_WEIGHTS, Weights
from vrpmodel.prover.cuts.toggling import toggle_sets
from vrpmodel.prover.master.duals import Prices
from vrpmodel.prover.master.paths import Paths
from vrpmodel.prover.master.restricted import Master, Snapshot
from vrpmodel.prover.master.rows import ArcRow, Row
from vrpmodel.prover.pricing.ng_routes import NgRoutes
from vrpmodel.prover.pricing.pricers import ENTERING_COST, Pricer
from vrpmodel.prover.pricing.resources import broken_limits
from vrpmodel.prover.problem import Problem

_FEW_CUTS = 3  # from grown sets, below which the tabu search runs too
_MANY_COLUMNS = 30  # after a round this fruitful, a quicker way of pricing is tried again
_CALM, _SWINGING = 10, 60  # columns in a round: no smoothing under the one, and all from the other
# Labelling stops where it promises less than these shares of the way to the cutoff.
_EXACT_SHARE, QUICK_SHARE, _ESTIMATE_SHARE = 0.02, 0.05, 0.2


class UnsettledError(Exception):
    """A node can be neither closed nor split, for the reason given. It keeps its bound."""


class Observer(Protocol):
    """Hears of each use of prices, which is all that a proof consists of."""

    def bounded(self, pricer: Pricer, prices: Prices, bound: float) -> None: ...

    def narrowed(self, narrowed: Pricer, pricer: Pricer, prices: Prices) -> None: ...


@dataclass(frozen=True)
class Subproblem:
    """A node that waits in the tree."""

    pricer: Pricer
    snapshot: Snapshot
    bound: float = -math.inf
    depth: int = 0
    narrowed_at: float = math.inf  # the gap at which the pricer was last narrowed
    enumerate_at: float = math.inf  # the gap at which enumeration is worth another try

    @property
    def nbytes(self) -> int:
        return self.pricer.nbytes + self.snapshot.nbytes


class Node:
    """Costs and bounds here are in the problem's scale."""

    def __init__(
        self,
        problem: Problem,
        clock: WorkClock,
        waiting: Subproblem,
        on_bound: Callable[[float], None],
    ) -> None:
        self.problem = problem
        self.clock = clock
        self.pricer = waiting.pricer
        self.bound = max(waiting.bound, problem.floor)
        self.depth = waiting.depth
        self.narrowed_at = waiting.narrowed_at
        self.enumerate_at = waiting.enumerate_at
        self.master = Master(problem, clock, waiting.snapshot)
        self.pricing_work = 0.0  # of the last exact pricing
        self.observer: Observer | None = None
        self._on_bound = on_bound
        self._proof: tuple[Prices, float] | None = None  # its prices, and the bound that they gave

    @property
    def closed(self) -> bool:
        """Whether the node is proven to hold nothing better than the best routes."""
        return self.bound > self.problem.cutoff(self.clock.board) or self.bound == math.inf

    @property
    def prices(self) -> Prices:
        assert self._proof is not None
        return self._proof[0]

    @property
    def proven(self) -> float:
        """The bound that `prices` gave. Earlier ones may have given a higher."""
        return -math.inf if self._proof is None else self._proof[1]

    @property
    def gap(self) -> float:
        """Under `prices`, no column of a better solution has a greater reduced cost."""
        if self._proof is None:
            return math.inf
        return self.problem.cutoff(self.clock.board) - self.proven + 2 * self.prices.error

    @property
    def way(self) -> float:
        """How far the LP's value is from closing the node. The gap is no less."""
        return self.problem.cutoff(self.clock.board) - self.master.value

    def raise_bound(self, bound: float) -> None:
        if bound > self.bound:
            self.bound = bound
            self._on_bound(bound)

    def restart(
        self, pricer: Pricer, rows: Iterable[Row], columns: Paths, duals: Floats | None = None
    ) -> None:
        """Go on with another kind of column. `duals` are a guess at the new master's."""
        self.pricer, self.narrowed_at, self._proof = pricer, math.inf, None
        snapshot = replace(Snapshot.of(rows, columns), duals=duals)
        self.master = Master(self.problem, self.clock, snapshot)

    def go_back_to(self, earlier: Subproblem) -> None:
        """Give up the rows and columns that have come since. The bound stays."""
        self.pricer, self._proof = earlier.pricer, None
        self.master = Master(self.problem, self.clock, earlier.snapshot)
        self.master.solve()

    def generate_columns(self, *, exact: bool = True, settles_for: float = 0.0) -> None:
        """Solve the LP over all of the pricer's columns; if not `exact`, over the easy ones.

        It may stop once new columns promise less than the share `settles_for` of the way.
        """
        self._converge(self.pricer.efforts - 1 if exact else 0, settles_for)
        while exact and not self.closed and self.master.needs_artificial:
            if self.problem.cutoff(self.clock.board) == math.inf and self._is_infeasible():
                self.raise_bound(math.inf)
                return
            self.master.raise_artificial_cost()
            self._converge(self.pricer.efforts - 1)
        if not self.closed and (candidate := self.master.candidate()) is not None:
            self.clock.offer(candidate)

    def estimate(self) -> float:
        """About the LP's value, from a little quick pricing. It is no bound."""
        self._converge(0, _ESTIMATE_SHARE)
        return self.master.value

    def _is_infeasible(self) -> bool:
        """By Farkas's lemma. Where costs have no ceiling, no bound on them could show it."""
        waiting = Subproblem(self.pricer, self.master.snapshot())
        costless = Node(self.problem.without_costs(), self.clock, waiting, lambda bound: None)
        costless._converge(self.pricer.efforts - 1)
        return costless.bound > 0

    def _converge(self, last_effort: int, settles_for: float = 0.0) -> None:
        """Price ever more thoroughly, until columns are no longer worth their round.

        While many enter, the prices trail the LP's duals, which would swing (Wentges 1997).
        """
        master, effort, centre = self.master, 0, self.master.duals
        weight = self.pricer.smoothing if len(centre) else 0.0
        master.solve()
        while not self.closed:
            duals = weight * centre + (1 - weight) * master.duals if weight else master.duals
            columns = self._price(master.rows.prices(duals), effort)
            if self.closed:
                return
            columns = self._worth_adding(columns, effort, settles_for)
            if weight or len(columns) < _SWINGING or not len(centre):
                centre = duals
            if len(columns) and master.improve_with(columns):
                swing = min(1.0, len(columns) / _SWINGING) if len(columns) >= _CALM else 0.0
                weight = self.pricer.smoothing * math.sqrt(swing)
                effort -= effort > 0 and len(columns) > _MANY_COLUMNS
            elif weight:
                weight = 0.0
            elif self._watch_broken_resources():
                effort = 0
            elif effort == last_effort:
                return
            else:
                effort += 1

    def _worth_adding(self, columns: Paths, effort: int, settles_for: float) -> Paths:
        """Those that the LP wants, or none if they promise too little of the way to the cutoff."""
        master, last = self.master, self.pricer.efforts - 1
        if not len(columns) or last == 0:
            return columns
        costs = master.rows.reduced_costs(columns, master.duals)
        if effort < last or settles_for:
            promise, share = -costs.min() * master.values.sum(), max(settles_for, QUICK_SHARE)
        else:
            promise, share = master.value - self.proven, _EXACT_SHARE
        if promise < share * self.way < math.inf and not master.needs_artificial:
            return columns[:0]
        return columns[costs < ENTERING_COST]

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

    def _price(self, prices: Prices, effort: int) -> Paths:
        began = self.clock.work
        columns, bound = self.pricer.price(prices, effort)
        if bound > -math.inf:
            self._proof = (prices, bound)
            self.pricing_work = self.clock.work - began
            if self.observer is not None:
                self.observer.bounded(self.pricer, prices, bound)
            self.raise_bound(bound)
        return columns

    def add_capacity_cuts(self, least_violation: float) -> bool:
        return self.add_cuts(self.violated_capacity_cuts(least_violation))

    def violated_capacity_cuts(self, least_violation: float) -> list[ArcRow]:
        """From grown sets, and where those give few, from a slower search."""
        problem, flows = self.problem, self.master.flows().sum(axis=0)
        chains, most = grow_sets(problem.shares, flows), 10 + problem.size // 2
        cuts = capacity_cuts.violated_capacity_cuts(problem, chains, least_violation, most)
        self.clock.spend(5e-4 + 5e-9 * problem.size * chains.added.size / 3 + 3e-5 * len(cuts))
        if len(cuts) < _FEW_CUTS and not is_interpreting():
            found = toggle_sets(problem.shares, flows)
            cuts += capacity_cuts.toggled_capacity_cuts(problem, found, least_violation, most)
            self.clock.spend(2e-4 + 1e-9 * problem.size * found.inside.size)
        return cuts

    def add_subset_cuts(self, weights: Sequence[Weights] = ALL_WEIGHTS) -> bool:
        master, limited = self.master, isinstance(self.pricer, NgRoutes)
        cuts = subset_cuts.violated_subset_cuts(
            master.rows, *master.support(), limited_memory=limited, weights=weights
        )
        size = self.problem.size
        self.clock.spend(1e-3 + 2e-9 * size**3 + 1e-7 * len(weights) * size**2 + 1e-4 * len(cuts))
        return self.add_cuts(cuts)

    def add_cuts(self, cuts: Sequence[Row]) -> bool:
        if cuts:
            self.master.drop_idle_cuts()
            self.master.add_rows(cuts)
        return bool(cuts)

    def narrow(self) -> None:
        """Give up the columns that cannot be part of a better solution."""
        if (gap := self.gap) < math.inf:
            self.adopt(self.pricer.narrowed(self.prices, gap), gap)

    def adopt(self, narrowed: Pricer, gap: float) -> None:
        if self.observer is not None:
            self.observer.narrowed(narrowed, self.pricer, self.prices)
        self.pricer, self.narrowed_at = narrowed, gap
        self.master.drop_columns(self.pricer.discards(self.master.columns, self.prices, gap))
        self.master.solve()

    @property
    def has_prices(self) -> bool:
        return self._proof is not None

    def child(self, *rows: Row) -> Subproblem:
        snapshot = self.master.snapshot(*rows)
        return Subproblem(
            self.pricer, snapshot, self.bound, self.depth + 1, self.narrowed_at, self.enumerate_at
        )
