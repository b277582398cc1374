"""Instances from networks, such as roads, by shortest paths."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import replace
from itertools import pairwise
from typing import Any, cast

import networkx as nx
import numpy as np

from vrpmodel import validation
from vrpmodel.errors import InputError
from vrpmodel.problem.fleet import listed_types
from vrpmodel.problem.instance import Instance
from vrpmodel.problem.metrics import Floats, Rounding

Roads = dict[tuple[int, int], tuple[float, float]]  # each arc's length and travel time


def from_graph(
    graph: nx.Graph,
    *,
    depot: Hashable,
    capacity: float | Iterable[float] | None = None,
    demands: Mapping[Any, float] | str = "demand",
    weight: str | None = "weight",
    vehicles: int | None = None,
    min_vehicles: int = 0,
    max_distance: float | None = None,
    service_time: float | Mapping[Any, float] = 0.0,
    rounding: Rounding = "none",
    duration: str | None = None,
    **rules: Any,
) -> Instance:
    """An instance whose distances are shortest paths in a networkx graph of any kind.

    The nodes' keys become the names. Where all have `x` and `y`, or `pos`, those become the
    coordinates, for the sweep and the pictures. Where no path leads from one stop to another,
    the instance has no road.

    Args:
        graph: directed or not, with or without parallel edges.
        depot: the depot's node.
        demands: each customer's demand by node, or the node attribute that holds it.
            A node without one is a junction, which routes may pass but need not visit.
        weight: the edge attribute that holds the length. None makes every edge 1 long.
        duration: the edge attribute that holds the travel time, which is added up along the
            shortest paths.
        capacity, vehicles, min_vehicles, max_distance, service_time, rounding: as in `Instance`.
        rules: further arguments of `Instance`, such as `time_windows` as a dict by node. The depots
            of a `fleet` and the `backhauls` are nodes of the graph, but depot 0 is `depot`.

    Returns:
        The instance, with the depot first.

    Example:
        >>> import networkx
        >>> street = networkx.path_graph(["yard", "fork", "mill"])
        >>> roads = vrpmodel.from_graph(
        ...     street, depot="yard", demands={"mill": 5}, capacity=10, weight=None
        ... )
        >>> roads.distances.tolist()
        [[0.0, 2.0], [2.0, 0.0]]
    """
    if not isinstance(graph, nx.Graph):
        raise InputError(f"from_graph takes a networkx graph, not {graph!r:.60}.")
    loads = _loads(graph, depot, demands)
    if rules.get("fleet") is not None:
        fleet = [(kind, kind.depot or depot) for kind in listed_types(rules["fleet"])]
        for _, base in fleet:
            if base not in graph:
                raise InputError(f"The depot {base!r:.60} is not a node of the graph.")
            loads.setdefault(base, 0.0)
        rules["fleet"] = [replace(kind, depot=cast(int, str(base))) for kind, base in fleet]
    if "backhauls" in rules:
        rules["backhauls"] = list(map(str, rules["backhauls"]))
    validation.require_size(len(loads) - 1)
    stops = list(loads)
    distances, durations = _shortest_paths(graph, stops, weight, duration)
    return Instance(
        demands=list(loads.values()),
        capacity=capacity,
        coordinates=_coordinates(graph, stops),
        distances=distances,
        vehicles=vehicles,
        min_vehicles=min_vehicles,
        max_distance=max_distance,
        service_time=service_time,
        rounding=rounding,
        names=map(str, stops),
        **{"name": graph.name, "durations": durations} | rules,
    )


def _loads(graph: nx.Graph, depot: Hashable, demands: Any) -> dict[Hashable, float]:
    """The depot, then the customers."""
    if isinstance(demands, str):
        demands = nx.get_node_attributes(graph, demands)
    if not hasattr(demands, "items"):
        raise InputError("demands is a dict from node to demand, or the name of a node attribute.")
    if depot not in graph:
        raise InputError(f"The depot {depot!r:.60} is not a node of the graph.")
    loads = {depot: 0.0}
    for node, demand in demands.items():
        if node not in graph:
            raise InputError(f"The customer {node!r:.60} is not a node of the graph.")
        loads[node] = validation.number(demand, f"The demand of node {node!r:.60}")
    if loads[depot]:
        raise InputError(f"The depot {depot!r:.60} has demand {loads[depot]:g}. Make that 0.")
    if len(loads) < 2:
        raise InputError("No node has a demand. Give demands={node: demand}, or an attribute.")
    return loads


def _coordinates(graph: nx.Graph, stops: list[Hashable]) -> list[Any] | None:
    nodes = [graph.nodes[stop] for stop in stops]
    if all("x" in node and "y" in node for node in nodes):
        return [(node["x"], node["y"]) for node in nodes]
    if all(np.shape(node.get("pos")) == (2,) for node in nodes):
        return [node["pos"] for node in nodes]
    return None


def _shortest_paths(
    graph: nx.Graph, stops: list[Hashable], weight: str | None, duration: str | None
) -> tuple[Floats, Floats | None]:
    # SciPy's search is many times faster than networkx's on a city's roads, but slow to import.
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import dijkstra

    index = {node: position for position, node in enumerate(graph)}
    roads = _shortest_arcs(graph, index, weight, duration)
    ends = np.array(list(roads), dtype=np.int32).reshape(-1, 2).T
    lengths = [length for length, _ in roads.values()]
    arcs = csr_array((lengths, tuple(ends)), shape=(len(index), len(index)))
    targets = [index[stop] for stop in stops]
    matrix = np.empty((len(stops), len(stops)))
    times = None if duration is None else np.full_like(matrix, np.inf)
    for row, source in enumerate(targets):
        reached, before = dijkstra(arcs, indices=source, return_predecessors=True)
        matrix[row] = reached[targets]
        if not graph.is_directed():  # sums in the two directions may differ in the last digit
            matrix[row, :row] = matrix[:row, row]
        if times is not None:
            times[row] = _times_along(roads, before.tolist(), source, targets)
    return matrix, times


def _times_along(roads: Roads, before: list[int], source: int, targets: list[int]) -> list[float]:
    """`before` has each node's predecessor on its shortest path, and a negative number for none."""
    known = {source: 0.0}
    for target in targets:
        path = [target]
        while path[-1] not in known and before[path[-1]] >= 0:
            path.append(before[path[-1]])
        for tail, head in pairwise(reversed(path)):
            known[head] = known[tail] + roads[tail, head][1]
    return [known.get(target, np.inf) for target in targets]


def _shortest_arcs(
    graph: nx.Graph, index: dict[Hashable, int], weight: str | None, duration: str | None
) -> Roads:
    """The shortest of each set of parallel arcs."""
    roads: Roads = {}
    for tail, head, data in graph.edges(data=True):
        road = _attribute((tail, head), data, weight), _attribute((tail, head), data, duration)
        arc = index[tail], index[head]
        for direction in (arc,) if graph.is_directed() else (arc, arc[::-1]):
            roads[direction] = min(road, roads.get(direction, road))
    return roads


def _attribute(edge: tuple[Any, Any], data: Mapping[str, Any], name: str | None) -> float:
    if name is None:
        return 1.0
    if name not in data:
        raise InputError(
            f"The edge {edge!r:.80} has no {name!r}, only {list(data)!r:.80}. "
            "Name the attribute with weight=, or give weight=None to count edges."
        )
    return validation.number(data[name], f"The {name} of edge {edge!r:.80}")
