"""The sweep and the exchange."""

from collections.abc import Callable, Sequence
from itertools import combinations

import numpy as np

import heuristics
import vrpmodel
from marking.tools import Arc, Routes, close, length, require, require_gap
from vrpmodel import Instance


class CountingMatrix(dict[Arc, float]):
    """Distances that count how often they are read."""

    reads = 0

    def __getitem__(self, arc: Arc) -> float:
        require(arc in self, f"Read the matrix as d[i, j], with two nodes, not as d[{arc}].")
        self.reads += 1
        return super().__getitem__(arc)


def check_swap_change(swap_change: Callable[[CountingMatrix, list[int], int, int], float]) -> None:
    distances = np.random.default_rng(0).integers(1, 100, (8, 8))
    np.fill_diagonal(distances, 0)
    route = [3, 7, 1, 5, 2, 6, 4]
    for p, q in combinations(range(len(route)), 2):
        swapped = list(route)
        swapped[p], swapped[q] = route[q], route[p]
        expected = length(distances, swapped) - length(distances, route)
        d = CountingMatrix({(i, j): int(entry) for (i, j), entry in np.ndenumerate(distances)})
        given = swap_change(d, list(route), p, q)
        require(
            close(given, expected),
            f"Swapping positions {p} and {q} of {route} changes it by {expected:g}, not {given}.",
        )
        require(d.reads <= 8, f"The value is right, but it took {d.reads} entries of d.")


def check_sweep_from(sweep_from: Callable[[Instance, int], Routes]) -> None:
    for instance in (vrpmodel.example(), vrpmodel.generate(9, demands="unit", route_size=3)):
        assert instance.coordinates is not None
        points = (instance.coordinates - instance.coordinates[0]) @ [1, 1j]
        for first in instance.customers:
            # Turn the map until `first` lies just past the east, where the usual sweep starts.
            turned = points / points[first] * np.exp(1e-9j)
            expected = heuristics.sweep(
                instance.replace(coordinates=np.c_[turned.real, turned.imag])
            )
            given = sweep_from(instance, first)
            require(
                given == expected,
                f"From customer {first} of {instance.name}, the ray gives {expected}, not {given}.",
            )


def check_points(points: Sequence[tuple[float, float]]) -> None:
    require(np.shape(points) == (4, 2), "Give four points (x, y), without the depot.")
    instance = vrpmodel.Instance(coordinates=[(0, 0), *points], demands=[0, 1, 1, 1, 1], capacity=2)
    require_gap(instance, heuristics.sweep_tabu(instance), 0.5)


CHECKS = [check_swap_change, check_sweep_from, check_points]
