"""Savings with parameters.

Paessens (1988), "The savings algorithm for the vehicle routing problem".
"""

import numpy as np

from heuristics.classical.savings import joined
from heuristics.construction.builder import Builder, spread
from heuristics.problem import Floats, Problem, Routes
from heuristics.rules.features import EVERY_FEATURE
from heuristics.stopping import Stop

# Strategy M1: g from 0.8 to 2 and f from 0 to 1, in steps of 0.1.
_PLAIN = 1.0, 0.0
_GRID = [(g / 10, f / 10) for g in range(8, 21) for f in range(11)]


def paessens(
    problem: Problem, *, time_limit: float | None = None, stop: Stop | None = None
) -> Routes:
    """Run savings with 143 pairs of parameters, apply 3-opt to each result, and keep the best.

    Joining i to j scores d(i, 0) + d(0, j) - g d(i, j) + f abs(d(i, 0) - d(0, j)). A larger g
    favours short links, and a larger f joins near customers to far ones.

    We could not read the paper, and follow VeRyPy's account of its strategy M1. Our choice is that
    a join with a negative score is still made if it saves distance.

    Args:
        problem: the instance.
        time_limit: the most seconds to take.
        stop: is asked often, and ends the run by returning True.

    Returns:
        The routes, each a list of customers without the depot.

    Example:
        >>> import heuristics, vrpmodel
        >>> instance = vrpmodel.example()
        >>> round(vrpmodel.check(instance, heuristics.paessens(instance)).cost, 2)
        484.15
    """
    builder = Builder("paessens", problem, time_limit, stop, EVERY_FEATURE)
    settings = sorted(spread(_GRID), key=lambda setting: setting != _PLAIN)
    return builder.best(_trial(builder, g, f) for g, f in settings)


def _trial(builder: Builder, g: float, f: float) -> Routes:
    matrices = builder.tables.matrices
    out, home = builder.tables.depot_legs.min(axis=0)

    def bonus(tail: int) -> Floats:
        builder.vehicle.count_work(10 * len(out))
        return np.asarray((1 - g) * matrices[0, tail] + f * np.abs(home[tail] - out))

    routes, _ = joined(builder.rules, builder.tables, builder.stop, bonus)
    return builder.shortened(routes)
