"""Draws the figure of docs/concepts.md. Run `python docs/images/concepts.py`."""

from itertools import pairwise
from pathlib import Path

import matplotlib.pyplot as plt
from matplotlib.patches import FancyArrowPatch

PLACES = {0: (0, 0), 1: (-1.5, 1.7), 2: (0, 3), 3: (1.5, 1.7)}
# Each road's length, and how far along it that is written.
ROADS = {
    (0, 1): (10, 0.5),
    (0, 2): (12, 0.3),
    (0, 3): (11, 0.5),
    (1, 2): (4, 0.5),
    (2, 3): (3, 0.5),
    (1, 3): (5, 0.28),
}
COLOURS = ("#0072B2", "#D55E00", "#009E73")


def draw_nodes(ax, title):
    for node, place in PLACES.items():
        box = {"boxstyle": "circle" if node else "square", "facecolor": "white"}
        ax.text(*place, str(node), ha="center", va="center", size=13, bbox=box)
    ax.set(title=title, xlim=(-2.2, 2.2), ylim=(-0.9, 3.4), aspect="equal")
    ax.axis("off")


def draw_network(ax):
    for (i, j), (length, share) in ROADS.items():
        ax.plot(*zip(PLACES[i], PLACES[j], strict=True), color="grey")
        place = [a + share * (b - a) for a, b in zip(PLACES[i], PLACES[j], strict=True)]
        ax.text(*place, length, ha="center", va="center", size=11, backgroundcolor="white")
    ax.text(0.3, 3, "time 0 to 13", va="center", style="italic")
    ax.text(1.4, 2.1, "18 to 30", style="italic")
    ax.text(0, -0.6, "depot", ha="center")


def draw_routes(ax, routes, styles):
    for route, colour, style in zip(routes, COLOURS, styles, strict=False):
        stops = [0, *route, 0]
        look = {"color": colour, "linestyle": style, "linewidth": 1.8}
        ax.plot([], label="-".join(map(str, stops)), **look)
        for i, j in pairwise(stops):
            bend = 0.12
            if route == [2, 3] and 0 in (i, j):  # clear of the other routes on these roads
                bend = 0.3 if i == 0 else -0.12
            shape = {"arrowstyle": "-|>", "connectionstyle": f"arc3,rad={bend}"}
            ends = {"shrinkA": 13, "shrinkB": 13, "mutation_scale": 13}
            ax.add_patch(FancyArrowPatch(PLACES[i], PLACES[j], **shape, **ends, **look))
    ax.legend(loc="lower center", ncols=3, frameon=False, columnspacing=0.8, handlelength=1.6)


if __name__ == "__main__":
    figure, (network, halves, optimum) = plt.subplots(1, 3, figsize=(10, 3.6), layout="constrained")
    draw_network(network)
    draw_routes(halves, [[2, 1], [2, 3], [1, 3]], ["--", "-.", ":"])
    draw_routes(optimum, [[1], [2, 3]], ["-", "-"])
    draw_nodes(network, "The network")
    draw_nodes(halves, "Half of each pair: 39")
    draw_nodes(optimum, "With at least two routes: 46")
    figure.savefig(Path(__file__).with_suffix(".png"), dpi=90, bbox_inches="tight")
