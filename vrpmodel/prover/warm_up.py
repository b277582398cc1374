"""Calls every kernel once, so that compiling happens before the clock starts."""

from functools import cache

import numpy as np

from heuristics.rules.translation import translate
from vrpmodel.problem.worked_example import example
from vrpmodel.progress.budget import Budget
from vrpmodel.progress.scoreboard import Scoreboard
from vrpmodel.prover.clock import WorkClock
from vrpmodel.prover.cuts import subset_cuts
from vrpmodel.prover.cuts.growing import grow_sets
from vrpmodel.prover.cuts.toggling import toggle_sets
from vrpmodel.prover.lp.dense import DenseEngine
from vrpmodel.prover.master import paths
from vrpmodel.prover.master.duals import Rows
from vrpmodel.prover.master.rows import Subset, SubsetRow, partitioning_rows
from vrpmodel.prover.pricing.label_store import LabelStore
from vrpmodel.prover.pricing.ng_routes import NgRoutes
from vrpmodel.prover.problem import build_problem
from vrpmodel.prover.side import LinearRow, Side


@cache
def call_each_kernel() -> None:
    instance = example()
    problem = build_problem(translate(instance), Side(rows=(LinearRow({(0, 1, 2): 1.0}, upper=1),)))
    store = LabelStore(WorkClock(Scoreboard(instance, Budget())), 1e7)
    pricer = NgRoutes.on_arcs(problem, store, problem.usable)
    cut = SubsetRow(Subset((1, 2, 3), *subset_cuts.THREE_HALVES), None)
    rows = Rows(problem, [*partitioning_rows(problem), cut])
    prices = rows.prices(np.zeros(len(rows)))
    routes = paths.from_routes([[1, 2], [3]])
    pricer.price(prices, effort=0)
    pricer.fixed_and_enumerated(prices, 1.0, 10)
    rows.coefficients(routes)
    prices.reduced_costs(routes)
    ring = paths.from_routes([[stop, stop % 5 + 1] for stop in range(1, 6)])
    subset_cuts.violated_subset_cuts(rows, ring, np.full(5, 0.5), limited_memory=True)
    grow_sets(problem.shares, np.zeros_like(problem.cost[0]))
    toggle_sets(problem.shares, np.zeros_like(problem.cost[0]))
    lp = DenseEngine(store.clock)
    lp.add_columns(np.array([-1.0, 1.0]), np.zeros(2), np.ones(2), np.zeros((2, 0)))
    lp.add_rows(np.ones(1), np.ones(1), np.array([[0.0], [1.0]]))
    lp.solve()  # the row takes the dual method, and the first column the primal
