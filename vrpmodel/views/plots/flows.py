"""An LP solution's flows on a map, and what a capacity cut asks of them."""

import math
from collections.abc import Collection, Iterable, Mapping
from itertools import combinations

import networkx as nx
import numpy as np
from matplotlib.axes import Axes
from scipy.spatial import KDTree

from vrpmodel.errors import InputError
from vrpmodel.problem.checking.route_rules import is_driven
from vrpmodel.problem.checking.tours import Arc
from vrpmodel.problem.instance import Instance, load_limit, require_instance
from vrpmodel.problem.metrics import Floats
from vrpmodel.views.driving import is_optional, on_board
from vrpmodel.views.plots.figures import axes_or_new
from vrpmodel.views.plots.maps import BLUE, INK, VERMILION, Map, arc_key
from vrpmodel.views.text import amount, number

_TOLERANCE = 1e-6
_MOST_MARKS = 40
_DASHES = (0, (2.5, 1.5))
_GRID = 160  # cells along each side, on which a cut's outline is traced
_REACH = 0.055  # of that outline, as a share of the map's extent


def plot_fractional(
    instance: Instance,
    flows: Mapping[Arc, float],
    cut: Collection[int] | None = None,
    *,
    ax: Axes | None = None,
) -> Axes:
    """Draw an LP solution, and what a capacity cut asks of it.

    Where the direction of a route does not matter, the two directions of an arc are added up.

    Args:
        instance: The instance.
        flows: The flow on each arc (i, j).
        cut: Customers to circle. The title then gives the flow that their load needs.
        ax: The axes to draw on. By default, those of a new pyplot figure.

    Returns:
        The axes.

    Example:
        >>> flows = {(0, 4): 0.5, (4, 2): 1.0}
        >>> ax = vrpmodel.plot_fractional(vrpmodel.example(), flows, cut=[2, 4])
        >>> ax.get_title().splitlines()[1]
        'the circled load of 3100 needs a flow of 2 in and out; it has 0.5'
    """
    require_instance(instance)
    nodes = range(len(instance.demands))
    for node in [*(end for arc in flows for end in arc), *(cut or ())]:
        if node not in nodes:
            raise InputError(f"{node!r} is no node: they are 0 to {nodes[-1]}.")
    picture = Map(instance, axes_or_new(ax))
    driven = {arc: flow for arc, flow in flows.items() if flow and is_driven(instance, arc)}
    used = _draw_flows(picture, driven)
    picture.draw_customers(instance.customers, 5, marker="o", color=INK)
    distance = math.fsum(instance.distances[arc] * flow for arc, flow in driven.items())
    title = f"LP solution, distance {number(round(distance, 6))}"
    if cut:
        _draw_outline(picture, cut, used)
        load, needs = _load_and_needed_flow(instance, cut)
        has = math.fsum(flow for (i, j), flow in flows.items() if (i in cut) != (j in cut))
        title += f"\nthe circled load of {amount(load)} needs a flow of {needs} in and out"
        title += f"; it has {has:.3g}"
    return picture.finish(title)


def _load_and_needed_flow(instance: Instance, cut: Collection[int]) -> tuple[float, int]:
    """Each vehicle that the required customers' load needs drives in and out."""
    required = [i for i in cut if not is_optional(instance, i)]
    carried = on_board(instance.loads[0], required)
    load = max(carried[0], carried[-1])  # the two that no order of the stops changes
    return load, 2 * max(bool(required), math.ceil(load / load_limit(instance)))


def _draw_flows(picture: Map, flows: Mapping[Arc, float]) -> list[Arc]:
    """Draw the arcs that have any flow, and return them."""
    totals: dict[Arc, float] = {}
    for arc, flow in flows.items():
        if flow > _TOLERANCE:
            key = arc_key(picture.instance, arc)
            totals[key] = totals.get(key, 0.0) + flow
    whole = [arc for arc, flow in totals.items() if abs(flow - round(flow)) <= _TOLERANCE]
    partial = [arc for arc in totals if arc not in whole]
    picture.draw_arcs(whole, color=INK)
    picture.explain("whole flow: 1, unless marked", color=INK)
    for arc in partial:
        picture.draw_arcs([arc], 0.8 + 1.6 * totals[arc], color=BLUE, linestyle=_DASHES)
    if partial:
        picture.explain("fractional flow", color=BLUE, linestyle=_DASHES)
    marked = [arc for arc in whole if round(totals[arc]) != 1]
    for arc in marked + (partial if len(partial) <= _MOST_MARKS else []):
        picture.mark_arc(arc, f"{totals[arc]:.2g}")
    return list(totals)


def _draw_outline(picture: Map, customers: Collection[int], arcs: Iterable[Arc]) -> None:
    """Shade what lies near the set and near the arcs within it, but not near another node.

    A convex hull would be simpler, but it would also take in nodes that are not in the set.
    """
    points = picture.plane.true_to_scale
    members = points[sorted(customers)]
    others = np.delete(points, sorted(customers), axis=0)
    reach = _REACH * (float(np.ptp(points, axis=0).max()) or 1.0)
    low, high = members.min(axis=0) - 1.2 * reach, members.max(axis=0) + 1.2 * reach
    grid = np.stack(np.meshgrid(*np.linspace(low, high, _GRID).T), axis=-1)
    skeleton = _skeleton(points, sorted(customers), arcs, reach / 4)
    to_skeleton, to_members, to_others = (
        KDTree(each).query(grid)[0] for each in (skeleton, members, others)
    )
    clear_of_others = to_others - np.minimum(to_members, 0.6 * reach)
    inside = np.minimum(reach - to_skeleton, clear_of_others)
    right, up = grid[..., 0], grid[..., 1] / picture.plane.aspect
    shade = picture.ax.contourf(right, up, inside, [0, np.inf], colors=VERMILION, alpha=0.15)
    line = picture.ax.contour(right, up, inside, [0], colors=VERMILION, linewidths=1.6)
    for contour in (shade, line):  # or the axes would end at the contour, with no margin
        contour.sticky_edges.x.clear()
        contour.sticky_edges.y.clear()
    picture.draw_nodes(customers, 7, "customers in the cut", marker="D", color=VERMILION)


def _skeleton(points: Floats, members: list[int], arcs: Iterable[Arc], spacing: float) -> Floats:
    """Points along the arcs within the set, and along the shortest links between its parts."""
    graph = nx.Graph()
    graph.add_weighted_edges_from(
        (i, j, math.dist(points[i], points[j])) for i, j in combinations(members, 2)
    )
    within = [arc for arc in arcs if graph.has_edge(*arc)]
    graph.add_edges_from(within, weight=0)
    links = {tuple(sorted(link)) for link in [*within, *nx.minimum_spanning_tree(graph).edges]}
    ends = (points[list(link)] for link in links)
    lines = [np.linspace(a, b, 2 + int(math.dist(a, b) / spacing)) for a, b in ends]
    return np.vstack([points[members], *lines])
