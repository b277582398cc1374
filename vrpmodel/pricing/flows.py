"""Reading an LP's arc flows. In a symmetric network, half of an edge's flow goes each way."""

import numpy as np

from vrpmodel.instance import Routes
from vrpmodel.metrics import Floats
from vrpmodel.pricing.network import Network

WHOLE_WITHIN = 1e-6


def times_driven(network: Network, flows: Floats) -> Floats:
    """For each arc, or for each edge (i, j) with i < j where direction means nothing."""
    return np.triu(2 * flows) if network.symmetric else flows


def doubt(values: Floats) -> Floats:
    """The distance to the nearest whole number."""
    return np.abs(values - values.round())


def are_whole(network: Network, flows: Floats) -> bool:
    return bool(doubt(times_driven(network, flows)).max() <= WHOLE_WITHIN)


def follow(network: Network, flows: Floats) -> Routes:
    """The routes that whole flows trace from the depot, not yet checked."""
    left = (2 * flows if network.symmetric else flows).round().astype(int)
    routes: Routes = []
    node = 0
    while left[node].any():
        following = int(left[node].argmax())
        left[node, following] -= 1
        if network.symmetric:
            left[following, node] -= 1
        if node == 0:
            routes.append([])
        if following != 0:
            routes[-1].append(following)
        node = following
    return routes
