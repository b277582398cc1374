"""Bounds, cuts and columns."""

import math

import networkx as nx


def violated_components(instance, flows):
    """3.1: quick, but it misses a broken cut whose set is only a part of a component."""
    graph = nx.Graph(list(flows))
    graph.remove_nodes_from([0])

    def broken(S):
        vehicles = max(1, math.ceil(instance.demands[list(S)].sum() / instance.capacity))
        crossing = sum(flow for (i, j), flow in flows.items() if (i in S) != (j in S))
        return crossing < 2 * vehicles - 1e-6

    return [S for S in nx.connected_components(graph) if broken(S)]


def safe_prices(instance):
    """3.2: each customer pays for its share of a vehicle, out and back. That proves 276.79.

    The shares on a route add up to at most 1, so it collects at most the return trip to its
    farthest customer. By the triangle inequality, the route is at least that long.
    """
    return {
        i: 2 * instance.distances[0, i] * instance.demands[i] / instance.capacity
        for i in instance.customers
    }


def early_bound(value, least, vehicles):
    """3.3: a solution collects each price once, so it costs `value` plus its reduced costs."""
    return value + vehicles * least
