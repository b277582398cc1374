"""Calls every kernel once, so that compiling happens before the clock starts."""

from functools import cache

import numpy as np

from heuristics.rules.translation import translate
from vrpmodel.problem.worked_example import example
from vrpmodel.progress.budget import Budget
from vrpmodel.progress.scoreboard import Scoreboard
from vrpmodel.prover.clock import WorkClock
from vrpmodel.prover.cuts import capacity_cuts, subset_cuts
from vrpmodel.prover.master import paths
from vrpmodel.prover.master.duals import Rows
from vrpmodel.prover.master.rows import SubsetRow, partitioning_rows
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
    cut = SubsetRow((1, 2, 3), None)
    rows = Rows(problem, [*partitioning_rows(problem), cut])
    prices = rows.prices(np.zeros(len(rows)))
    routes = paths.from_routes([[1, 2], [3]])
    pricer.price(prices, effort=0)
    pricer.narrowed_and_listed(prices, 1.0, 10)
    rows.coefficients(routes)
    prices.reduced_costs(routes)
    subset_cuts.violated_subset_cuts(rows, routes, np.ones(2), limited_memory=True)
    capacity_cuts.grow_sets(problem, np.zeros_like(problem.cost[0]))
