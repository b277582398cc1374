"""Reading an LP's arc flows. In a symmetric problem, half of an edge's flow goes each way."""

import numpy as np

from vrpmodel.problem.instance import Routes
from vrpmodel.problem.metrics import Floats
from vrpmodel.prover.problem import Problem

WHOLE_WITHIN = 1e-6


def times_driven(problem: Problem, flows: Floats) -> Floats:
    """For each arc, or for each edge (i, j) with i < j where direction means nothing."""
    return np.triu(2 * flows) if problem.symmetric else flows


def fractionality(values: Floats) -> Floats:
    """The distance to the nearest whole number."""
    return np.abs(values - values.round())


def are_whole(problem: Problem, flows: Floats) -> bool:
    return bool(fractionality(times_driven(problem, flows)).max() <= WHOLE_WITHIN)


def follow(problem: Problem, flows: Floats) -> tuple[Routes, list[int]]:
    """The routes that whole flows trace from the depots, not yet checked, and their networks."""
    routes: Routes = []
    networks: list[int] = []
    for network, left in enumerate((2 * flows if problem.symmetric else flows).round()):
        node = 0
        while left[node].max() > 0:
            following = int(left[node].argmax())
            left[node, following] -= 1
            if problem.symmetric:
                left[following, node] -= 1
            if node == 0:
                routes.append([])
                networks.append(network)
            if following != 0:
                routes[-1].append(following)
            node = following
    return routes, networks
