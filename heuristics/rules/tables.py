"""Networks as arrays, with their limits sorted by how hard they are to follow.

A *sum* is settled by a route's customers and its distance, as the load and the length are. Every
other limit is *tracked* from stop to stop, as time is. A missing arc gets a stand-in distance here,
and a limit that allows none of them, so a search can pass through routes that use one.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from heuristics.problem import Floats, Ints
from heuristics.rules.depots import HOME, OUT, at_depot, parts
from heuristics.rules.networks import Network, Resource, RouteSum, RoutingRules
from heuristics.rules.translation import read_only

LOAD = 0  # the first sum
_Versions = tuple[Resource, ...]  # the same resource in each network


class Tables(NamedTuple):
    """The costs and the sums. The types are the same for every problem, for the kernels' sake.

    Sum s of a route is `amounts[route, s].sum() + per_distance[s] * distance`.
    """

    matrices: Floats  # [matrix, tail, head]: finite distances, with one depot as node 0
    depot_legs: Floats  # [network, OUT or HOME, node]
    amounts: Floats  # [node, sum]; 0 at the depot
    per_distance: Floats  # [sum]: 0 or 1
    # By network:
    matrix_of: Ints
    depot_of: Ints  # the same where all distances are; `matrix_of` for the matrix's own depot
    rates: Floats
    fixed_costs: Floats
    counts: Ints
    limits: Floats  # [network, sum]
    min_routes: int
    max_routes: int
    sums_suffice: bool  # nothing is tracked

    @property
    def symmetric(self) -> bool:
        out, home = self.depot_legs[:, OUT], self.depot_legs[:, HOME]
        return np.array_equal(out, home) and all(map(is_symmetric, self.matrices))

    def distances(self, network: int) -> Floats:
        """The matrix with this network's depot as node 0."""
        matrix, depot = self.matrix_of[network], self.depot_of[network]
        shared: Floats = self.matrices[matrix]
        return shared if depot == matrix else at_depot(shared, self.depot_legs[network])

    def legs(self, networks: Ints, tails: Ints, heads: Ints) -> Floats:
        """The distances of arcs, each in its own network."""
        legs: Floats = self.matrices[self.matrix_of[networks], tails, heads]
        if self.depot_of.max() < len(self.matrices):
            return legs
        legs = np.where(heads == 0, self.depot_legs[networks, HOME, tails], legs)
        return np.where(tails == 0, self.depot_legs[networks, OUT, heads], legs)


def tabulate(rules: RoutingRules) -> Tables:
    networks = with_common_amounts(rules.networks)
    sums, tracked = _sorted_limits(networks)
    matrices, depot_legs, matrix_of, depot_of = stacked([network.distances for network in networks])
    amounts = np.column_stack([limit[0].at_node for limit in sums]).astype(float)
    limits = np.array([[each.upper[0] - each.at_node[0] for each in limit] for limit in sums])
    amounts[0] = 0
    counts = np.array([network.count for network in networks], dtype=np.int64)
    return Tables(
        matrices=matrices,
        depot_legs=depot_legs,
        amounts=amounts,
        per_distance=np.array([float(limit[0].on_arc is not None) for limit in sums]),
        matrix_of=matrix_of,
        depot_of=depot_of,
        rates=np.array([network.distance_cost for network in networks], dtype=float),
        fixed_costs=np.array([network.fixed_cost for network in networks], dtype=float),
        counts=counts,
        limits=np.array(limits.T, dtype=float, order="C"),
        min_routes=int(rules.min_routes),
        max_routes=int(min(rules.max_routes, counts.sum())),
        sums_suffice=not tracked,
    )


def tracked_resources(rules: RoutingRules) -> list[list[Resource]]:
    """What the tables leave out, for each network. `raised_to` is a position in that list.

    Unlike the networks' own resources, these may fall, and their ranges may be endless.
    """
    tracked = _sorted_limits(with_common_amounts(rules.networks))[1]
    return [[versions[k] for versions in tracked] for k in range(len(rules.networks))]


def with_common_amounts(networks: Sequence[Network]) -> list[Network]:
    """The same rules, with each customer counting alike in all networks, as it does in a load.

    A sum with other amounts in each network becomes a further sum for each set of amounts, which
    limits only the networks that have those.
    """
    resources = [list(network.resources) for network in networks]
    for position, versions in enumerate(zip(*(each.resources for each in networks), strict=True)):
        amounts = {each.at_node.tobytes(): each.at_node for each in versions}.values()
        if len(amounts) == 1 or not all(r.adds_up and r.on_arc is None for r in versions):
            continue
        for own, resource in zip(resources, versions, strict=True):
            sums = [
                resource
                if np.array_equal(at_node, resource.at_node)
                else resource._replace(at_node=at_node, upper=resource.lower + 2 * at_node.sum())
                for at_node in amounts
                if at_node.any()
            ]
            own[position], own[len(own) :] = sums[0], sums[1:]
    return [n._replace(resources=tuple(own)) for n, own in zip(networks, resources, strict=True)]


def is_plain(rules: RoutingRules, tables: Tables) -> bool:
    """Whether identical vehicles have to serve everyone, and all their limits are sums."""
    all_required = bool((rules.prizes[1:] == np.inf).all())
    return tables.sums_suffice and len(rules.networks) == 1 and all_required


def stacked(matrices: Sequence[Floats]) -> tuple[Floats, Floats, Ints, Ints]:
    """`Tables.matrices`, `depot_legs`, `matrix_of` and `depot_of`. A lone matrix is not copied."""
    arrays = [parts(matrix)[0] for matrix in matrices]
    shared = {id(array): array for array in arrays}
    depots = shared | {id(matrix): matrix for matrix in matrices}
    finite = [with_stand_ins(matrix) for matrix in shared.values()]
    legs = np.array([parts(matrix)[1] for matrix in depots.values()], dtype=float)
    legs = np.where(legs < np.inf, legs, legs[:, ::-1])
    legs[:, :, 0] = 0
    if (missing := legs == np.inf).any():
        legs[missing] = max(matrix.max() for matrix in finite)
    legs[: len(finite)] = [parts(matrix)[1] for matrix in finite]
    depot_of = np.array([list(depots).index(id(matrix)) for matrix in matrices], dtype=np.int64)
    return (
        read_only(finite[0][None] if len(finite) == 1 else np.array(finite)),
        read_only(legs[depot_of]),
        np.array([list(shared).index(id(array)) for array in arrays], dtype=np.int64),
        depot_of,
    )


def with_stand_ins(matrix: Floats) -> Floats:
    """A missing arc is as long as the way back, or else as the longest arc. The diagonal is 0."""
    if matrix.max() < np.inf and not matrix.diagonal().any():
        return matrix
    finite = np.where(matrix < np.inf, matrix, matrix.T)
    np.fill_diagonal(finite, 0)
    finite[finite == np.inf] = finite[finite < np.inf].max()
    return finite


def is_symmetric(distances: Floats) -> bool:
    tile = 256  # a whole transpose would miss the processor's cache at every step
    return all(
        np.array_equal(
            distances[i : i + tile, j : j + tile], distances[j : j + tile, i : i + tile].T
        )
        for i in range(0, len(distances), tile)
        for j in range(i, len(distances), tile)
    )


def _sorted_limits(networks: Sequence[Network]) -> tuple[list[_Versions], list[_Versions]]:
    """The sums, and the tracked limits."""
    own = len(networks[0].resources)
    limits = list(zip(*[(*n.resources, *map(_at_the_end, n.sums)) for n in networks], strict=True))
    sources = {limit[0].raised_to for limit in limits}
    sums: list[_Versions] = []
    tracked: dict[int, _Versions] = {}
    for index, limit in enumerate(limits):
        adds_up = index not in sources and (index >= own or all(each.adds_up for each in limit))
        if adds_up and _is_sum(limit, networks):
            sums.append(limit)
        else:
            source = limit[0].raised_to
            position = None if source is None else list(tracked).index(source)
            tracked[index] = tuple(each._replace(raised_to=position) for each in limit)
    return sums, [*tracked.values(), *_missing_arcs(networks)]


def _is_sum(limit: _Versions, networks: Sequence[Network]) -> bool:
    return all(np.array_equal(each.at_node, limit[0].at_node) for each in limit[1:]) and (
        all(each.on_arc is None for each in limit)
        or all(each.on_arc is n.distances for each, n in zip(limit, networks, strict=True))
    )


def _at_the_end(total: RouteSum) -> Resource:
    lower, upper = np.full(len(total.at_node), -np.inf), np.full(len(total.at_node), np.inf)
    lower[0], upper[0] = 0, total.limit
    return Resource(total.name, total.at_node, total.on_arc, lower, upper)


def _missing_arcs(networks: Sequence[Network]) -> list[_Versions]:
    """A count of the missing arcs that a route uses, if there are any."""
    matrices = {id(network.distances): parts(network.distances) for network in networks}
    arrays = {id(shared): shared for shared, _ in matrices.values()}
    if all(each.max() < np.inf for each in [*arrays.values(), *(m[1] for m in matrices.values())]):
        return []
    gaps = {key: (d == np.inf) * (1 - np.eye(len(d))) for key, d in arrays.items()}
    for key, (shared, depot_legs) in matrices.items():
        missing = (depot_legs == np.inf) * 1.0
        missing[:, 0] = 0
        gaps.setdefault(key, at_depot(gaps[id(shared)], missing))
    if not any(part.any() for gap in gaps.values() for part in parts(gap)):
        return []
    none = np.zeros(len(networks[0].distances))
    return [tuple(Resource("gaps", none, gaps[id(n.distances)], none, none) for n in networks)]
