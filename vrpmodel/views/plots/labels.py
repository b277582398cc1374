"""Labels on a map, each on the side of its node where it hides the least."""

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from rich.cells import cell_len

from vrpmodel.problem.instance import Instance
from vrpmodel.problem.metrics import Floats
from vrpmodel.views.plots.fonts import can_draw, literal
from vrpmodel.views.plots.plane import Plane
from vrpmodel.views.text import printable

# The eight sides of a point, best first, as (right, up).
_SIDES = np.array([(1, 1), (-1, 1), (1, -1), (-1, -1), (1, 0), (-1, 0), (0, 1), (0, -1)])
_SAMPLE_SPACING = 2.5
# What a label pays for covering a node or a label, or for standing close to a node that is not its
# own. Covering one sample point of a line costs 1.
_COST_OF_NODE, _COST_OF_LABEL, _COST_OF_STRAYING = 15, 30, 10
_LONGEST_LABEL = 24
_MOST_LINES = 300


def shortened(text: str) -> str:
    return text if len(text) <= _LONGEST_LABEL else text[: _LONGEST_LABEL - 3] + "..."


class Labels:
    """Places labels one by one, clear of `lines`. Lengths are in typographic points."""

    def __init__(self, ax: Axes, plane: Plane, lines: list[Floats]) -> None:
        self.lacks_a_font = False
        self._ax = ax
        self._positions = plane.points
        # The layout is not final yet, so this is an estimate.
        room = np.array(ax.bbox.size) * 72 / ax.figure.dpi
        units_per_point = max(1.2 * np.ptp(plane.true_to_scale, axis=0) / room) or 1.0
        to_points = np.array([1, plane.aspect]) / units_per_point
        self._nodes = plane.points * to_points
        # In a crowded map there are no gaps between the lines to look for.
        inked = lines if len(lines) <= _MOST_LINES else []
        self._ink = np.vstack([np.empty((0, 2)), *(_samples(line * to_points) for line in inked)])
        self._centres = np.empty((0, 2))
        self._halves = np.empty((0, 2))

    def name_nodes(self, instance: Instance, size: float, large: Collection[int]) -> None:
        """Write names or numbers. Nodes in one place share a label; `large` ones need room."""
        together: dict[tuple[float, float], list[int]] = {}
        unnamed_depot = instance.names is None and len(instance.depots) == 1
        for node in instance.customers if unnamed_depot else range(len(instance.demands)):
            together.setdefault(tuple(self._positions[node]), []).append(node)
        for nodes in together.values():
            text = shortened(", ".join(self._name(instance, node) for node in nodes))
            self._write(nodes[:1], text, size, 6 if any(n in large for n in nodes) else 3.5)

    def tag(self, route: Sequence[int], text: str, colour: str) -> None:
        """Write in a box beside whichever stop of the route has the most room."""
        box = {"boxstyle": "square,pad=0.15", "fc": "white", "ec": colour, "lw": 0.8}
        self._write(route[:: 1 + len(route) // 6], text, 6.5, 3.5, bbox=box)

    def _name(self, instance: Instance, node: int) -> str:
        name = printable(instance.label(node))
        if can_draw(name):
            return name
        self.lacks_a_font = True
        return f"#{node}"

    def _write(
        self, nodes: Sequence[int], text: str, size: float, margin: float, **style: Any
    ) -> None:
        half = np.array([0.6 * size * cell_len(text), size]) / 2
        places = [(node, side) for node in nodes for side in _SIDES]
        centres = [self._nodes[node] + side * (half + margin) for node, side in places]
        costs = [self._cost(node, at, half) for (node, _), at in zip(places, centres, strict=True)]
        best = int(np.argmin(costs))
        self._centres = np.vstack([self._centres, centres[best]])
        self._halves = np.vstack([self._halves, half])
        node, (right, up) = places[best]
        reach = margin if right and up else margin + 2
        self._ax.annotate(
            text,
            tuple(self._positions[node]),
            (right * reach, up * reach),
            textcoords="offset points",
            ha=("center", "left", "right")[right],
            va=("center", "bottom", "top")[up],
            fontsize=size,
            zorder=5,
            **literal(text),
            **style,
        )

    def _cost(self, node: int, centre: Floats, half: Floats) -> int:
        def hits(points: Floats, reach: Floats) -> int:
            return int((np.abs(points - centre) < reach).all(axis=1).sum())

        gaps = np.linalg.norm(np.maximum(np.abs(self._nodes - centre) - half, 0), axis=1)
        return (
            hits(self._ink, half + 1.5)
            + _COST_OF_STRAYING * int((gaps < 1.5 * gaps[node]).sum() > 1)
            + _COST_OF_NODE * hits(self._nodes, half + 2)
            + _COST_OF_LABEL * hits(self._centres, half + self._halves + 1.5)
        )


def _samples(line: Floats) -> Floats:
    length = np.linalg.norm(line[-1] - line[0])
    along = np.linspace(0, 1, 2 + int(length / _SAMPLE_SPACING))
    corners = np.linspace(0, 1, len(line))
    return np.column_stack([np.interp(along, corners, axis) for axis in line.T])
