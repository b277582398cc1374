"""Networks that differ only in the customers that they serve, restated on the same arcs."""

from collections.abc import Sequence

import numpy as np

from heuristics.problem import Flags, Floats
from heuristics.rules.depots import at_depot, parts
from heuristics.rules.networks import Network, Resource
from heuristics.rules.translation import read_only


def on_common_arcs(networks: Sequence[Network]) -> Sequence[Network]:
    """The same rules with a sum in place of the closed arcs, or else the networks as they are.

    The sum counts a route's customers that the network cannot serve, and must be 0. Distances then
    keep their meaning while a search breaks that rule, and the search needs only one matrix.
    """
    if len({id(parts(each.distances)[0]) for each in networks}) == 1:
        return networks
    loops = np.eye(len(networks[0].distances), dtype=bool)
    served = np.array([((n.distances < np.inf) & ~loops).any(axis=0) | loops[0] for n in networks])
    if served.all():
        return networks
    common, restated = _common_matrices(networks, served), []
    restrictions, nothing = np.unique(served[~served.all(axis=1)], axis=0), np.zeros(len(loops))
    for network, own in zip(networks, served, strict=True):
        distances = common[network.depot]
        if (distances != network.distances)[np.outer(own, own) & ~loops].any():
            return networks
        resources = [
            each._replace(on_arc=distances) if each.on_arc is network.distances else each
            for each in network.resources
        ]
        for allowed in restrictions:
            # Half a customer allows none, and a limit above 0 can serve as a scale.
            most = nothing + (0.5 if np.array_equal(allowed, own) else len(own))
            resources.append(Resource("not served", 1.0 - allowed, None, nothing, most))
        restated.append(network._replace(distances=distances, resources=tuple(resources)))
    return restated


def _common_matrices(networks: Sequence[Network], served: Flags) -> dict[int, Floats]:
    """For each depot, every arc at its shortest.

    The sums rule out an arc whose ends no one network serves, so it gets a length like any other.
    """
    shortest, depots = np.array(networks[0].distances), np.array([n.depot for n in networks])
    for network in networks:
        np.minimum(shortest, network.distances, out=shortest)
    longest = shortest[shortest < np.inf].max(initial=0.0)
    shortest[~(served.T @ served)] = longest
    common: dict[int, Floats] = {}
    for depot in dict.fromkeys(depots.tolist()):
        legs = np.min([parts(n.distances)[1] for n in networks if n.depot == depot], axis=0)
        legs[:, ~served[depots == depot].any(axis=0)] = longest
        if not common:
            shortest[0], shortest[:, 0] = legs
        common[depot] = at_depot(common[depots[0]], legs) if common else read_only(shortest)
    return common
