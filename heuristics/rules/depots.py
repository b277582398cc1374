"""The matrices of several depots, which differ only in the legs to and from node 0."""

from typing import Any, cast

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from heuristics.problem import Floats, Ints

OUT, HOME = 0, 1  # the rows of a depot's legs, [OUT or HOME, node]


def at_depot(shared: Floats, depot_legs: Floats) -> Floats:
    """The shared matrix with another depot as node 0. It reads like an array, but is no copy."""
    return cast(Floats, _AtDepot(shared, depot_legs))


def parts(matrix: Floats) -> tuple[Floats, Floats]:
    """The array that holds a matrix's arcs between customers, and the legs of its depot."""
    if isinstance(matrix, _AtDepot):
        return matrix.shared, matrix.depot_legs
    return matrix, np.array([matrix[0], matrix[:, 0]])


class _AtDepot(NDArrayOperatorsMixin):
    """Indexing takes time for the chosen cells only. Anything else makes a copy for the moment."""

    def __init__(self, shared: Floats, depot_legs: Floats) -> None:
        self.shared, self.depot_legs = shared, depot_legs
        self._nodes = np.arange(len(shared))

    def __len__(self) -> int:
        return len(self.shared)

    def __getitem__(self, key: Any) -> Any:
        if isinstance(key, int | np.integer) and key > 0:  # a row, as Dijkstra's method reads it
            return np.append(self.depot_legs[HOME, key], self.shared[key, 1:])
        if not isinstance(key, tuple):
            if np.ndim(key) > 1:
                return np.asarray(self)[key]
            key = key, slice(None)
        tails, heads = (self._nodes[index] for index in key)
        if any(isinstance(index, slice) for index in key):
            tails = np.reshape(tails, tails.shape + (1,) * heads.ndim)
        legs = np.where(heads == 0, self.depot_legs[HOME, tails], self.shared[tails, heads])
        return np.where(tails == 0, self.depot_legs[OUT, heads], legs)[()]

    def item(self, tail: int, head: int) -> float:
        if tail and head:
            return self.shared.item(tail, head)
        return self.depot_legs.item(HOME, tail) if tail else self.depot_legs.item(OUT, head)

    def take(self, cells: Ints) -> Any:
        return self[np.divmod(cells, len(self))]

    @property
    def T(self) -> Floats:
        return at_depot(self.shared.T, self.depot_legs[::-1])

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Floats:
        whole = np.array(self.shared, dtype)
        whole[0], whole[:, 0] = self.depot_legs
        return whole

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        arrays = (np.asarray(each) if isinstance(each, _AtDepot) else each for each in inputs)
        return getattr(ufunc, method)(*arrays, **options)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return getattr(np.asarray(self), name)
