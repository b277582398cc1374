"""Where a master's columns come from. Labelling, the third pricer, is in `ng_routes`."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from vrpmodel.problem.metrics import Floats
from vrpmodel.prover.bits import Flags
from vrpmodel.prover.clock import WorkClock
from vrpmodel.prover.master import paths
from vrpmodel.prover.master.duals import Prices
from vrpmodel.prover.master.paths import Paths
from vrpmodel.prover.problem import Problem

# A column is worth adding below this reduced cost. The LP takes 1e-7 for zero.
ENTERING_COST = -3e-7
_COLUMNS_AT_ONCE = 150


class Priced(NamedTuple):
    columns: Paths
    bound: float = -math.inf  # no solution from this pricer costs less; -inf after a quick search


class Pricer(ABC):
    efforts = 1  # the number of ways to price, from the quickest to the exact one
    smoothing = 0.0  # the most weight of the last prices in the next, where pricing is worth saving

    @property
    @abstractmethod
    def nbytes(self) -> int: ...

    @abstractmethod
    def price(self, prices: Prices, effort: int) -> Priced: ...

    @abstractmethod
    def fixed(self, prices: Prices, gap: float) -> "Pricer":
        """After fixing by reduced cost: without what is over `gap` above these prices' bound."""

    def discards(self, columns: Paths, prices: Prices, gap: float) -> Flags:
        """Which of a master's columns that fixing has left out."""
        return prices.reduced_costs(columns) > gap


def route_bound(prices: Prices, least_reduced_costs: Floats, problem: Problem) -> float:
    """The Lagrangian bound: at worst, every route has the least reduced cost of its network."""
    bound, routes_left = prices.constant - prices.error, problem.max_routes
    for network in np.argsort(least_reduced_costs).tolist():
        routes = min(routes_left, problem.rules.networks[network].count)
        bound += routes * (min(0.0, least_reduced_costs[network]) - prices.error)
        routes_left -= routes
    return float(bound)


@dataclass(frozen=True)
class Pool(Pricer):
    """A complete list of routes, priced by looking at each."""

    problem: Problem
    clock: WorkClock
    routes: Paths

    @property
    def nbytes(self) -> int:
        return self.routes.nbytes

    def price(self, prices: Prices, effort: int) -> Priced:
        reduced = self._reduced_costs(prices, 0.0)
        entering = np.flatnonzero(reduced < ENTERING_COST)
        entering = entering[np.argsort(reduced[entering], kind="stable")[:_COLUMNS_AT_ONCE]]
        least, negative = np.zeros(len(self.problem.networks)), reduced < 0
        np.minimum.at(least, self.routes[negative, 0], reduced[negative])
        return Priced(self.routes[entering], route_bound(prices, least, self.problem))

    def fixed(self, prices: Prices, gap: float) -> "Pool":
        kept = self.routes[self._reduced_costs(prices, gap) <= gap]
        return Pool(self.problem, self.clock, paths.trimmed(kept))

    def cheapest(self, prices: Prices, count: int) -> Paths:
        return self.routes[np.argsort(self._reduced_costs(prices, math.inf), kind="stable")[:count]]

    def _reduced_costs(self, prices: Prices, skip_above: float) -> Floats:
        self.clock.spend(1e-4 + 2e-9 * self.routes.size)
        return prices.reduced_costs(self.routes, skip_above)


@dataclass(frozen=True)
class Arcs(Pricer):
    """The two-index relaxation of one network: each arc is a column, and all are in the master.

    An undirected edge is the walk [i, j, i], so that it counts in both directions. Driving the
    edge once is then half a unit of the column.
    """

    problem: Problem
    usable: Flags

    @property
    def nbytes(self) -> int:
        return self.usable.nbytes

    def columns(self) -> tuple[Paths, Floats]:
        """The columns and their upper bounds."""
        if self.problem.symmetric:
            tails, heads = np.nonzero(np.triu(self.usable[0]))
            walks, upper = (tails, heads, tails), np.where(tails == 0, 1.0, 0.5)
        else:
            tails, heads = np.nonzero(self.usable[0])
            walks, upper = (tails, heads, heads), np.ones(len(tails))
        return np.column_stack([np.zeros_like(tails), *walks]).astype(np.int16), upper

    def price(self, prices: Prices, effort: int) -> Priced:
        columns, upper = self.columns()
        shortfall = math.fsum(np.minimum(prices.reduced_costs(columns), 0) * upper)
        error = prices.error * (1 + self.problem.size + self.problem.max_routes)
        return Priced(paths.no_paths(), prices.constant + shortfall * (1 + 1e-13) - error)

    def fixed(self, prices: Prices, gap: float) -> "Arcs":
        return Arcs(self.problem, self.usable & (prices.arc_cost <= gap))

    def discards(self, columns: Paths, prices: Prices, gap: float) -> Flags:
        return np.asarray(~self.usable[*columns[:, :3].T])
