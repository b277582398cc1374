"""Where each node of an instance stands in a picture."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from heuristics.embedding import embed
from vrpmodel.problem.instance import Instance
from vrpmodel.problem.metrics import Floats

_FLAT = 0.03  # in a map with less width for its length, straight arcs would hide each other
_LEAST_COSINE = 0.05  # keeps a map around a pole finite


@dataclass(frozen=True)
class Plane:
    """Positions to draw at.

    Attributes:
        points: (right, up) for each node.
        aspect: how much longer a unit up is than a unit to the right.
        axis_names: None where the positions are made up from the distances.
    """

    points: Floats
    aspect: float
    axis_names: tuple[str, str] | None

    @property
    def true_to_scale(self) -> Floats:
        return np.asarray(self.points * (1, self.aspect))

    @cached_property
    def flat(self) -> bool:
        """Whether the nodes stand on one line."""
        points = self.true_to_scale
        length, width = np.linalg.svd(points - points.mean(axis=0), compute_uv=False)
        return bool(width <= _FLAT * length)


def plane_of(instance: Instance) -> Plane:
    if instance.coordinates is None:
        return Plane(embed(instance.distances), 1.0, None)
    if instance.metric not in ("geo", "great-circle"):
        return Plane(instance.coordinates[:, :2], 1.0, ("x", "y"))
    degrees = instance.coordinates
    if instance.metric == "geo":  # TSPLIB writes degrees.minutes
        degrees = np.trunc(degrees) + (degrees - np.trunc(degrees)) * 5 / 3
    latitude, longitude = degrees.T
    if np.ptp(longitude % 360) < np.ptp(longitude) - 1:  # the nodes straddle the date line
        longitude = longitude % 360
    shrinkage = max(np.cos(np.radians(latitude.mean())), _LEAST_COSINE)
    return Plane(np.column_stack([longitude, latitude]), 1 / shrinkage, ("longitude", "latitude"))
