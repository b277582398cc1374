"""What a heuristic needs to know of an instance."""

from typing import Protocol

import numpy as np
from numpy.typing import NDArray

Flags = NDArray[np.bool_]
Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Routes = list[list[int]]


class Problem(Protocol):
    """A depot (node 0), customers 1..n and vehicles. `vrpmodel.Instance` is one.

    These attributes are enough. Those of an instance's further rules, such as `time_windows` or
    `fleet`, are read where the object has them.

    Example:
        >>> problem: heuristics.Problem = vrpmodel.example()
        >>> len(heuristics.savings(problem))
        5
    """

    @property
    def distances(self) -> Floats:
        """A square matrix, symmetric or not, with zeros on its diagonal."""

    @property
    def coordinates(self) -> Floats | None:
        """A row for each node, if known. Only the sweep reads them."""

    @property
    def demands(self) -> Floats:
        """One for each node; the depot's is 0."""

    @property
    def capacity(self) -> float:
        """The most that a vehicle carries."""

    @property
    def vehicles(self) -> int | None:
        """At most this many routes, or None for a free fleet."""

    @property
    def min_vehicles(self) -> int:
        """At least this many routes."""

    @property
    def max_distance(self) -> float | None:
        """The limit on a route's distance plus its service time, if any."""

    @property
    def service_time(self) -> float | Floats:
        """What a customer adds to a route's length: one number, or one for each node."""
