"""Finding rounded capacity cuts that a fractional solution breaks.

A set S of customers needs r(S) vehicles, so 2 r(S) arcs must cross its border. Finding the worst
set is NP-hard; these searches only have to find good ones, and each find is checked exactly.
"""

from collections.abc import Iterator

import networkx as nx
import numpy as np

from heuristics.stopping import Stop, never
from vrpmodel.formulations.core.demands import goods, vehicles_for
from vrpmodel.problem.instance import Instance
from vrpmodel.problem.metrics import Floats

LEAST_VIOLATION = 1e-3
# How much a growing set favours heavy customers over well-connected ones, in the order tried.
_APPETITES = (0.0, 1.0, -1.0, 2.0)


def violated_sets(instance: Instance, flows: Floats, stop: Stop = never) -> list[frozenset[int]]:
    """Sets whose cut these arc flows break, the worst first, at most one for each customer."""
    weights = _edge_weights(instance, flows)
    found = _violations(instance, weights, _components(weights))
    for appetite in _APPETITES:
        for amounts, limit in goods(instance):
            shares = amounts[instance.customers].clip(max=2 * limit) / limit
            found |= _violations(instance, weights, _grown(shares, weights, appetite, stop))
        if len(found) >= len(instance.customers) / 4:
            break
    if not found and not stop():
        found = _violations(instance, weights, _thinnest_border(weights))
    ranked = sorted(found, key=lambda group: (-round(found[group], 6), len(group), sorted(group)))
    return ranked[: len(instance.customers)]


def _edge_weights(instance: Instance, flows: Floats) -> Floats:
    """The flow on each edge, with all depots as node 0.

    A customer that is left out counts as served on a route of its own, so every cut still holds.
    """
    kept = len(instance.customers) + 1
    both_ways = flows + flows.T
    weights = both_ways[:kept, :kept].copy()
    to_depot = both_ways[instance.depots, 1:kept].sum(axis=0)
    if instance.prizes is not None:
        to_depot = (2 - weights[1:, 1:].sum(axis=0)).clip(min=0)
    weights[0, 1:] = weights[1:, 0] = to_depot
    return weights


def _violations(
    instance: Instance, weights: Floats, groups: Iterator[frozenset[int]]
) -> dict[frozenset[int], float]:
    degrees = weights.sum(axis=1)
    amounts = goods(instance)
    found = {}
    for group in set(groups):
        members = sorted(group)
        crossing = degrees[members].sum() - weights[members][:, members].sum()
        if (violation := 2 * vehicles_for(amounts, members) - crossing) > LEAST_VIOLATION:
            found[group] = float(violation)
    return found


def _support(weights: Floats) -> nx.Graph:
    return nx.from_numpy_array(np.where(weights > 1e-6, weights, 0))


def _components(weights: Floats) -> Iterator[frozenset[int]]:
    """The parts that the solution falls into without the depot, and all of them together."""
    graph = _support(weights)
    graph.remove_node(0)
    yield frozenset(graph)
    yield from map(frozenset, nx.connected_components(graph))


def _grown(
    shares: Floats, weights: Floats, appetite: float, stop: Stop
) -> Iterator[frozenset[int]]:
    """Grow a set from each customer at once. Give each one's worst stage, and its complement's."""
    count = len(shares)
    seeds = np.arange(count)
    between, to_depot = weights[1:, 1:], weights[0, 1:]
    degrees = weights[1:].sum(axis=1)
    joined_at = np.full((count, count), count)  # [seed, customer]: the step at which it joined
    pull = np.zeros((count, count))  # [seed, customer]: the flow between it and the set
    load, crossing, depot_flow = np.zeros((3, count))
    violations = np.full((2, count, count), -np.inf)  # [set or complement, step, seed]
    newest = seeds
    for step in range(count - 1):
        if stop():
            return
        joined_at[seeds, newest] = step
        load += shares[newest]
        crossing += degrees[newest] - 2 * pull[seeds, newest]
        depot_flow += to_depot[newest]
        pull += between[newest]
        violations[0, step] = 2 * np.ceil(load - 1e-9).clip(min=1) - crossing
        rest_crossing = crossing + to_depot.sum() - 2 * depot_flow
        violations[1, step] = 2 * np.ceil(shares.sum() - load - 1e-9).clip(min=1) - rest_crossing
        appeal = pull + appetite * shares * (pull > 1e-6)
        newest = np.where(joined_at < count, -np.inf, appeal).argmax(axis=1)
    for side, seed in np.argwhere(violations.max(axis=1) > LEAST_VIOLATION):
        inside = joined_at[seed] <= violations[side, :, seed].argmax()
        yield frozenset((np.flatnonzero(~inside if side else inside) + 1).tolist())


def _thinnest_border(weights: Floats) -> Iterator[frozenset[int]]:
    """The minimum cut, which finds a fractional subtour whenever there is one."""
    graph = _support(weights)
    if nx.is_connected(graph):
        _, sides = nx.stoer_wagner(graph)
        yield from (frozenset(side) for side in sides if 0 not in side)
