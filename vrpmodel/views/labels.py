"""Where a label hides the least: clear of arcs, nodes and the labels before it."""

import numpy as np

from vrpmodel.metrics import Floats

# The eight sides of a point, best first, as (right, up).
_SIDES = np.array([(1, 1), (-1, 1), (1, -1), (-1, -1), (1, 0), (-1, 0), (0, 1), (0, -1)])
_SAMPLES_PER_LINE = 24
# Against 1 for each covered sample of a line. A stray label stands nearer to another node.
_COST_OF_NODE, _COST_OF_LABEL, _COST_OF_STRAYING = 10, 20, 8


class LabelPlacer:
    """Chooses sides greedily. All lengths are in typographic points."""

    def __init__(self, nodes: Floats, lines: list[Floats]) -> None:
        self._nodes = nodes
        self._ink = np.vstack([np.empty((0, 2)), *map(_samples, lines)])
        self._centres = np.empty((0, 2))
        self._halves = np.empty((0, 2))

    def place(self, point: Floats, size: tuple[float, float], margin: float) -> tuple[int, int]:
        """The side of `point` for a label of this width and height."""
        half = np.array(size) / 2
        centres = point + _SIDES * (half + margin)
        costs = [self._cost(point, centre, half) for centre in centres]
        best = int(np.argmin(costs))
        self._centres = np.vstack([self._centres, centres[best]])
        self._halves = np.vstack([self._halves, half])
        right, up = _SIDES[best]
        return int(right), int(up)

    def _cost(self, point: Floats, centre: Floats, half: Floats) -> int:
        def hits(points: Floats, reach: Floats) -> int:
            return int((np.abs(points - centre) < reach).all(axis=1).sum())

        gaps = np.maximum(np.abs(np.vstack([point, self._nodes]) - centre) - half, 0)
        own, *others = np.linalg.norm(gaps, axis=1)
        return (
            hits(self._ink, half + 1.5)
            + _COST_OF_STRAYING * int(sum(other < 1.5 * own for other in others) > 1)
            + _COST_OF_NODE * hits(self._nodes, half + 2)
            + _COST_OF_LABEL * hits(self._centres, half + self._halves)
        )


def _samples(line: Floats) -> Floats:
    """Points along a line, closest together near its ends, where labels stand."""
    along = (1 - np.cos(np.linspace(0, np.pi, _SAMPLES_PER_LINE))) / 2
    corners = np.linspace(0, 1, len(line))
    return np.column_stack([np.interp(along, corners, axis) for axis in line.T])
