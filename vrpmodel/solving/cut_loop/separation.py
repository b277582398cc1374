"""Finding rounded capacity cuts that a fractional solution breaks.

A set S of customers needs r(S) vehicles, so 2 r(S) arcs must cross its border. Finding the worst
set is NP-hard; these searches only have to find good ones, and each find is checked exactly.
"""

from collections.abc import Iterator
from itertools import islice

import networkx as nx
import numpy as np

from heuristics.stopping import Stop, never
from vrpmodel.formulations.core.demands import goods, vehicles_for
from vrpmodel.problem.instance import Instance
from vrpmodel.problem.metrics import Floats
from vrpmodel.prover.cuts.growing import grow_side_by_side

LEAST_VIOLATION = 1e-3
# How much a growing set favours heavy customers over well-connected ones, in the order tried.
_DEMAND_WEIGHTS = (0.0, 1.0, -1.0, 2.0)


def violated_sets(instance: Instance, flows: Floats, stop: Stop = never) -> list[frozenset[int]]:
    """Sets whose cut these arc flows break, the worst first, at most one for each customer."""
    links = _links(instance, flows)
    found = _violations(instance, links, _components(links))
    for demand_weight in _DEMAND_WEIGHTS:
        for amounts, limit in goods(instance):
            shares = amounts[: len(links)].clip(max=2 * limit) / limit
            found |= _violations(instance, links, _grown(shares, links, demand_weight, stop))
        if len(found) >= len(instance.customers) / 4:
            break
    if not found and not stop():
        found = _violations(instance, links, _thinnest_border(links))
    ranked = sorted(found, key=lambda group: (-round(found[group], 6), len(group), sorted(group)))
    return ranked[: len(instance.customers)]


def _links(instance: Instance, flows: Floats) -> Floats:
    """The flow on each edge, with all depots as node 0.

    A customer that is left out counts as served on a route of its own, so every cut still holds.
    """
    kept = len(instance.customers) + 1
    both_ways = flows + flows.T
    links = both_ways[:kept, :kept].copy()
    to_depot = both_ways[instance.depots, 1:kept].sum(axis=0)
    if instance.prizes is not None:
        to_depot = (2 - links[1:, 1:].sum(axis=0)).clip(min=0)
    links[0, 1:] = links[1:, 0] = to_depot
    return links


def _violations(
    instance: Instance, links: Floats, groups: Iterator[frozenset[int]]
) -> dict[frozenset[int], float]:
    degrees = links.sum(axis=1)
    amounts = goods(instance)
    found = {}
    for group in set(groups):
        members = sorted(group)
        crossing = degrees[members].sum() - links[members][:, members].sum()
        if (violation := 2 * vehicles_for(amounts, members) - crossing) > LEAST_VIOLATION:
            found[group] = float(violation)
    return found


def _support(links: Floats) -> nx.Graph:
    return nx.from_numpy_array(np.where(links > 1e-6, links, 0))


def _components(links: Floats) -> Iterator[frozenset[int]]:
    """The parts that the solution falls into without the depot, and all of them together."""
    graph = _support(links)
    graph.remove_node(0)
    yield frozenset(graph)
    yield from map(frozenset, nx.connected_components(graph))


def _grown(
    share: Floats, links: Floats, demand_weight: float, stop: Stop
) -> Iterator[frozenset[int]]:
    """Grow a set from each customer. Give each one's worst stage, and its complement's."""
    count, degrees, to_depot = len(share) - 1, links.sum(axis=1), links[0]
    load, crossing, depot_flow = np.zeros((3, count))
    worst = np.full((2, count), LEAST_VIOLATION)  # [set or complement, chain]
    members = np.zeros((2, count, count), dtype=bool)
    stages = grow_side_by_side(links, share, np.array([demand_weight]), unlinked=0)
    for newest, link, inside in islice(stages, count - 1):
        if stop():
            return
        load += share[newest]
        crossing += degrees[newest] - 2 * link[np.arange(count), newest]
        depot_flow += to_depot[newest]
        needed = np.ceil(np.array([load, share[1:].sum() - load]) - 1e-9).clip(min=1)
        violation = 2 * needed - [crossing, crossing + to_depot[1:].sum() - 2 * depot_flow]
        side, chain = np.nonzero(violation > worst)
        worst[side, chain] = violation[side, chain]
        members[side, chain] = inside[chain, 1:] != side[:, None]
    for group in members[worst > LEAST_VIOLATION]:
        yield frozenset((np.flatnonzero(group) + 1).tolist())


def _thinnest_border(links: Floats) -> Iterator[frozenset[int]]:
    """The minimum cut, which finds a fractional subtour whenever there is one."""
    graph = _support(links)
    if nx.is_connected(graph):
        _, sides = nx.stoer_wagner(graph)
        yield from (frozenset(side) for side in sides if 0 not in side)
