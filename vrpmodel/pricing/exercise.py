"""Calls every kernel once, so that compiling happens before the clock starts."""

import math
from functools import cache

import numpy as np

from vrpmodel.budget import Budget
from vrpmodel.pricing import capacity_cuts, paths, subset_cuts
from vrpmodel.pricing.neighbourhoods import nearest_neighbourhoods
from vrpmodel.pricing.network import build_network
from vrpmodel.pricing.ng_routes import NgRoutes
from vrpmodel.pricing.pace import Pace
from vrpmodel.pricing.rows import Rows, partitioning_rows
from vrpmodel.pricing.workspace import Workspace
from vrpmodel.scoreboard import Scoreboard
from vrpmodel.worked_example import example


@cache
def exercise_kernels() -> None:
    instance = example()
    network = build_network(instance, math.inf)
    workspace = Workspace(Pace(Scoreboard(instance, Budget())), 1e7)
    source = NgRoutes(network, workspace, network.usable, nearest_neighbourhoods(network))
    cut = subset_cuts.with_full_memory(network, (1, 2, 3))
    rows = Rows(network, [*partitioning_rows(network), cut])
    prices = rows.prices(np.zeros(len(rows)))
    routes = paths.from_routes([[1, 2], [3]])
    source.price(prices, effort=0)
    source.narrowed(prices, 1.0).enumerated(1.0, 10)
    rows.coefficients(routes)
    prices.reduced_costs(routes)
    subset_cuts.violated_subset_cuts(rows, routes, np.ones(2), limited_memory=True)
    capacity_cuts.grow_sets(network, np.zeros_like(network.cost))
