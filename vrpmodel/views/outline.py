"""A line around a set of customers that leaves the other nodes outside."""

from collections.abc import Collection

import networkx as nx
import numpy as np

from vrpmodel.metrics import Floats
from vrpmodel.views.maps import VERMILION, Map

_GRID = 160
_REACH = 0.055  # of the map's extent


def draw_outline(picture: Map, customers: Collection[int]) -> None:
    """Shade what lies near the set's spanning tree and nearer to it than to any other node.

    A convex hull would be simpler, but it would also take in nodes that are not in the set.
    """
    points = picture.plane.true_to_scale
    members = points[sorted(customers)]
    others = np.delete(points, sorted(customers), axis=0)
    reach = _REACH * (float(np.ptp(points, axis=0).max()) or 1.0)
    low, high = members.min(axis=0) - 1.2 * reach, members.max(axis=0) + 1.2 * reach
    grid = np.stack(np.meshgrid(*np.linspace(low, high, _GRID).T), axis=-1)
    to_tree = _nearest(grid, _along_spanning_tree(members, reach / 4))
    to_members, to_others = _nearest(grid, members), _nearest(grid, others)
    clear_of_others = to_others - np.minimum(to_members, 0.6 * reach)
    inside = np.minimum(reach - to_tree, clear_of_others)
    right, up = grid[..., 0], grid[..., 1] / picture.plane.aspect
    shade = picture.ax.contourf(right, up, inside, [0, np.inf], colors=VERMILION, alpha=0.15)
    line = picture.ax.contour(right, up, inside, [0], colors=VERMILION, linewidths=1.6)
    for contour in (shade, line):  # or the axes would end at the contour, with no margin
        contour.sticky_edges.x.clear()
        contour.sticky_edges.y.clear()
    picture.draw_nodes(customers, 7, marker="D", color=VERMILION)
    picture.explain("customers in the cut", marker="D", color=VERMILION, ls="none")


def _along_spanning_tree(points: Floats, spacing: float) -> Floats:
    lengths = np.linalg.norm(points[:, None] - points, axis=-1)
    tree = nx.minimum_spanning_tree(nx.from_numpy_array(lengths))
    edges = [
        np.linspace(points[i], points[j], 2 + int(lengths[i, j] / spacing)) for i, j in tree.edges
    ]
    return np.vstack([points, *edges])


def _nearest(grid: Floats, points: Floats) -> Floats:
    """The distance from each cell of the grid to the nearest of the points."""
    nearest = np.full(grid.shape[:2], np.inf)
    for right, up in points:
        np.minimum(nearest, np.hypot(grid[..., 0] - right, grid[..., 1] - up), out=nearest)
    return nearest
