"""The drawing that all maps share: nodes, arcs, labels and a legend."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D

from vrpmodel.problem.checking.route_rules import arcs_of
from vrpmodel.problem.checking.tours import DEPOT, Arc
from vrpmodel.problem.instance import Instance
from vrpmodel.problem.metrics import Floats
from vrpmodel.views.plots.figures import add_legend, pale_frame
from vrpmodel.views.plots.fonts import drawable, literal
from vrpmodel.views.plots.labels import Labels
from vrpmodel.views.plots.plane import plane_of

# From Okabe and Ito's palette for colour-blind readers. Colour is never the only difference.
BLUE, VERMILION, GREEN, PINK, ORANGE, SKY = (
    "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9",
)  # fmt: skip
INK, GREY = "#222222", "#999999"
COLOURS = (BLUE, VERMILION, GREEN, PINK, ORANGE, SKY, INK)
_DASHES = ("solid", (0, (4, 1.5)), (0, (1, 1.2)), (0, (6, 1.5, 1, 1.5)))
_MARKERS = "o^DvP"

MOST_LABELS = 60  # with more customers than this, labels would hide the routes
_MOST_MISSING_ROADS = 15  # with more, only those that a route drives are drawn
# Where straight arcs would lie on one another, they bulge by one of these shares of their length.
_BENDS = (0.12, -0.12, 0.24, -0.24)


def route_style(index: int) -> dict[str, Any]:
    """Colour, dashes and marker. Dashes and marker alone tell twenty routes apart."""
    return {
        "color": COLOURS[index % len(COLOURS)],
        "linestyle": _DASHES[index % len(_DASHES)],
        "marker": _MARKERS[index % len(_MARKERS)],
    }


def arc_key(instance: Instance, arc: Arc) -> Arc:
    """The same for both directions of an arc, where direction does not matter."""
    return (min(arc), max(arc)) if instance.reversible else arc


class Map:
    """An instance on a pair of axes. Draw on it, then call `finish`."""

    def __init__(self, instance: Instance, ax: Axes) -> None:
        self.instance = instance
        self.ax = ax
        self.plane = plane_of(instance)
        self.points = self.plane.points
        # Marks shrink as the customers grow from 30 to 1,000.
        self.scale = float(np.clip((30 / len(self.points)) ** 0.3, 0.3, 1))
        self.labelled = len(instance.customers) <= MOST_LABELS
        self._lines: list[Floats] = []
        self._legend: list[Artist] = []
        self._arcs: set[Arc] = set()
        self._tags: list[tuple[Sequence[int], str, str]] = []
        self._large = set(instance.depots)  # nodes whose labels have to stand further off

    def curve(self, arc: Arc) -> Floats:
        """The points of an arc's line, from its tail to its head."""
        tail, head = self.points[list(arc)]
        if not self.plane.flat:
            return np.array([tail, (tail + head) / 2, head])
        if self.instance.reversible and arc[0] > arc[1]:
            return self.curve((arc[1], arc[0]))[::-1]
        along = np.linspace(0, 1, 25)[:, None]
        right, up = head - tail
        sideways = np.array([-up * self.plane.aspect, right / self.plane.aspect])
        bulge = 4 * _BENDS[sum(arc) % len(_BENDS)] * along * (1 - along)
        return np.asarray(tail + along * (head - tail) + bulge * sideways)

    def draw_arcs(
        self, arcs: Iterable[Arc], width: float = 1.8, *, arrows: bool = False, **style: Any
    ) -> None:
        arcs = list(arcs)
        lines = [self.curve(arc) for arc in arcs]
        self._lines += lines
        self._arcs.update(arcs)
        self.ax.add_collection(LineCollection(lines, linewidths=width * self.scale, **style))
        if (arrows or not self.instance.reversible) and self.labelled:
            for line in lines:
                self._draw_arrow(line, style["color"])

    def draw_nodes(
        self, nodes: Iterable[int], size: float = 6.5, label: str = "", **style: Any
    ) -> None:
        right, up = self.points[list(nodes)].T
        style.setdefault("zorder", 3)
        self.ax.plot(right, up, ls="none", ms=size * self.scale, **style)
        if label:
            self.explain(label, ls="none", **style)

    def draw_customers(self, customers: Sequence[int], size: float = 6.5, **style: Any) -> None:
        """Backhauls are hollow."""
        backhauls = set(self.instance.backhauls).intersection(customers)
        self.draw_nodes([i for i in customers if i not in backhauls], size, **style)
        if backhauls:
            self.draw_nodes(backhauls, size + 1, mfc="white", mew=1.5 * self.scale, **style)

    def mark_nodes(self, nodes: Sequence[int], label: str, size: float, **style: Any) -> None:
        """Draw nodes, if there are any, with a line in the legend and room around them."""
        if nodes:
            self.draw_nodes(nodes, size, label, **style)
            self._large.update(nodes)

    def draw_glow(self, arcs: Iterable[Arc], label: str) -> None:
        """Broad, pale lines under arcs that are at fault."""
        style: dict[str, Any] = {"color": VERMILION, "alpha": 0.3, "lw": 8}
        lines = [self.curve(arc) for arc in {arc_key(self.instance, arc) for arc in arcs}]
        self.ax.add_collection(LineCollection(lines, capstyle="round", zorder=1, **style))
        self.explain(label, **style)

    def draw_route(self, route: Sequence[int], index: int, depot: int = DEPOT) -> None:
        style = route_style(index)
        marker = style.pop("marker")
        arcs = arcs_of(self.instance, route, depot)
        if len(route) == 1 and self.instance.reversible:
            arcs.pop()  # a second line of dashes would fill the gaps of the first
        elif not self.labelled:  # in a crowd, the long trips to the depot would hide the rest
            faint = [arc for arc in arcs if depot in arc]
            arcs = [arc for arc in arcs if depot not in arc]
            self.draw_arcs(faint, 1.2, color=style["color"], alpha=0.35)
        self.draw_arcs(arcs, 1.8 if self.labelled else 2.4, **style)
        self.draw_customers(route, color=style["color"], marker=marker)

    def draw_guide(self, start: Floats, end: Floats, label: str) -> None:
        """A broad, pale line that may leave the frame without widening it."""
        style: dict[str, Any] = {"color": ORANGE, "linewidth": 7, "alpha": 0.35}
        self.ax.add_collection(LineCollection([[start, end]], zorder=1, **style), autolim=False)
        self.explain(label, **style)

    def ring(self, nodes: Sequence[int], label: str) -> None:
        style: dict[str, Any] = {"marker": "o", "mfc": "none", "color": INK}
        self.draw_nodes(nodes, 14, **style)
        self.explain(label, ms=11, ls="none", **style)
        self._large.update(nodes)

    def mark_arc(self, arc: Arc, text: str) -> None:
        """Write a short text on the middle of an arc."""
        line = self.curve(arc)
        box = {"boxstyle": "round,pad=0.12", "fc": "white", "ec": "none", "alpha": 0.9}
        font: dict[str, Any] = {"size": 7.5, "style": "italic", "color": BLUE}
        right, up = line[len(line) // 2]
        self.ax.text(right, up, text, ha="center", va="center", bbox=box, **font)

    def tag(self, route: Sequence[int], text: str, colour: str) -> None:
        """Write a short text in a box beside a route."""
        self._tags.append((route, text, colour))

    def explain(self, label: str, **style: Any) -> None:
        """Add a line to the legend."""
        self._legend.append(Line2D([], [], label=label, **style))

    def finish(self, title: str, heading: str = "") -> Axes:
        """Add the depot, frame, labels and legend. `heading`, a user's text, tops the title."""
        ax = self.ax
        depots = self.instance.depots
        self.draw_nodes(depots, 10 / self.scale, marker="s", color=INK, mec="white", zorder=4)
        self.explain("depot", marker="s", color=INK, ls="none")
        if self.instance.backhauls:
            self.explain("hollow: backhaul", marker="o", mfc="white", color=INK, ls="none")
        if "missing roads" in self.instance.extra_rules:
            self._draw_missing_roads()
        # Room for labels goes into the data limits: to keep the aspect, margins get trimmed.
        room = np.ptp(self.points, axis=0) * (0.16 if self.instance.names else 0.03, 0.03)
        ax.update_datalim([self.points.min(axis=0) - room, self.points.max(axis=0) + room])
        ax.margins(0.04)
        ax.autoscale_view()
        ax.set_aspect(self.plane.aspect, adjustable="datalim")
        self._draw_frame()
        if heading:
            heading = drawable(heading)
            title = f"{heading}\n{title}"
        ax.set_title(title, fontsize=11, **literal(heading))
        labels = Labels(ax, self.plane, self._lines)
        if self.labelled:
            labels.name_nodes(self.instance, 9 * self.scale, self._large)
        for route, text, colour in self._tags:
            labels.tag(route, text, colour)
        if labels.lacks_a_font:
            self.explain("name that no installed font has", marker=r"$\#$", color=INK, ls="none")
        clearance = 1.8 if self.plane.axis_names is None else 3.8
        add_legend(ax, self._legend, clearance, ncols=2, handlelength=3.6)
        return ax

    def _draw_missing_roads(self) -> None:
        missing = np.isinf(self.instance.distances)
        pairs = np.argwhere(np.triu(missing | missing.T)).tolist()
        driven = [arc for arc in sorted(self._arcs) if missing[arc]]
        if driven:
            self.draw_glow(driven, "driven without a road")
        if len(pairs) > _MOST_MISSING_ROADS:
            return
        style: dict[str, Any] = {"color": GREY, "lw": 0.9, "ls": ":", "marker": "x"}
        for i, j in pairs:
            line = self.curve((i, j))
            self._lines.append(line)
            self.ax.plot(*line.T, markevery=[len(line) // 2], zorder=1, **style)
        one_way = (missing != missing.T).any()
        self.explain("no road, in one or both directions" if one_way else "no road", **style)

    def _draw_arrow(self, line: Floats, colour: str) -> None:
        middle = len(line) // 2
        step = line[middle + 1] - line[middle]
        if step.any():
            tip = line[middle] + 0.3 * step
            arrow = {"arrowstyle": "-|>", "color": colour, "shrinkA": 0, "shrinkB": 0}
            self.ax.annotate("", tuple(tip), tuple(tip - 0.01 * step), arrowprops=arrow, size=14)

    def _draw_frame(self) -> None:
        ax, names = self.ax, self.plane.axis_names
        pale_frame(ax, "both")
        ax.ticklabel_format(useOffset=False)
        if names is None:
            ax.set(xticks=[], yticks=[])
            names = ("No coordinates were given: positions approximate the distances.", "")
        elif names[0] == "longitude":
            ax.xaxis.set_major_formatter(lambda east, _: f"{180 - (180 - east) % 360:.8g}")
        ax.set_xlabel(names[0], fontsize=9)
        ax.set_ylabel(names[1], fontsize=9)
