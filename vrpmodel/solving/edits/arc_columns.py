"""Which columns of a model's matrix are arcs, and whose."""

from itertools import chain
from typing import NamedTuple

import numpy as np

from heuristics.rules.networks import RoutingRules
from vrpmodel.backends.linear_system import Flags, Indices
from vrpmodel.backends.matrix import Matrix
from vrpmodel.formulations.base import Formulation
from vrpmodel.formulations.three_index import ThreeIndex
from vrpmodel.problem.metrics import Floats

NONE = -1


class Driver(NamedTuple):
    """A set of arc variables: one vehicle's in three-index, and otherwise a whole type's."""

    vehicle_type: int
    grid: Indices  # [tail, head]: the column, or NONE where the type's network has no such arc

    def spread(self, values: Floats) -> Floats:
        """Each arc's entry of a value for each column, with NaN where there is no arc."""
        return np.where(self.grid == NONE, np.nan, values[self.grid])


class ArcColumns:
    """Nodes are numbered as in a network, where 0 is the driver's own depot.

    Attributes:
        driver, tail, head: for each column; NONE for one that is not an arc.
        unusable: the arc columns that are 0 in every solution.
    """

    def __init__(self, formulation: Formulation, matrix: Matrix, rules: RoutingRules) -> None:
        self.per_vehicle = isinstance(formulation, ThreeIndex)
        self.on_edges = formulation.on_edges
        self.nodes = len(rules.prizes)
        self.drivers: list[Driver] = []
        self.driver, self.tail, self.head = np.full((3, len(matrix.variables)), NONE, np.intp)
        typed = formulation.typed_arc_variables(matrix.model)
        for kind, variables in enumerate(typed or [formulation.arc_variables(matrix.model)]):
            network = rules.networks[kind]
            renumbered = np.full(len(formulation.instance.demands), NONE)
            renumbered[[network.depot, *rules.customers]] = range(self.nodes)
            tails, heads = renumbered[np.array(list(variables), np.intp).reshape(-1, 2).T]
            exists = (tails != NONE) & (heads != NONE) & (network.distances[tails, heads] < np.inf)
            columns = matrix.columns(chain(*variables.values()))
            for own in columns.reshape(len(variables), -1).T if len(columns) else ():
                self.driver[own] = len(self.drivers)
                self._add_driver(kind, own[exists], tails[exists], heads[exists])
        self.is_arc: Flags = self.driver != NONE
        self.unusable: Flags = self.is_arc & (self.tail == NONE)

    def _add_driver(self, kind: int, columns: Indices, tails: Indices, heads: Indices) -> None:
        grid = np.full((self.nodes, self.nodes), NONE, np.intp)
        grid[tails, heads] = columns
        if self.on_edges:
            grid[heads, tails] = columns
        self.tail[columns], self.head[columns] = tails, heads
        self.drivers.append(Driver(kind, grid))

    def common_ends(self, columns: Indices) -> list[int]:
        """The nodes at which all of these arcs begin or end."""
        tails, heads = self.tail[columns], self.head[columns]
        ends = sorted({*tails[:1].tolist(), *heads[:1].tolist()})
        return [node for node in ends if ((tails == node) | (heads == node)).all()]

    def remove_closed(self, closed: Flags) -> None:
        """Forget the arcs that are closed to all the drivers of a type."""
        for kind in {driver.vehicle_type for driver in self.drivers}:
            grids = [driver.grid for driver in self.drivers if driver.vehicle_type == kind]
            gone = np.all([closed[grid] & (grid != NONE) for grid in grids], axis=0)
            for grid in grids:
                self.unusable[grid[gone]] = True
                grid[gone] = NONE
