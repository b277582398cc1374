"""From a solver's values to arcs, and from arcs to the tour check's verdict."""

from collections.abc import Iterable
from typing import cast

import networkx as nx
import numpy as np

from vrpmodel.backends.matrix import Matrix
from vrpmodel.formulations.machinery.formulation import Formulation, Sum
from vrpmodel.formulations.machinery.sums import sum_of
from vrpmodel.problem.checking.tours import Arc, Check, check, check_arcs
from vrpmodel.problem.metrics import Floats


class ModelArcs:
    """A model seen as arcs, whatever its own variables are."""

    def __init__(self, formulation: Formulation, matrix: Matrix) -> None:
        self.instance = formulation.instance
        self.on_edges = formulation.on_edges
        self._variables = formulation.arc_variables(matrix.model)
        self._matrix = matrix
        several = len(self.instance.fleet) > 1
        self._typed = formulation.typed_arc_variables(matrix.model) if several else []
        nodes = len(self.instance.demands)
        groups = self._variables.values()
        self.columns = matrix.columns(var for group in groups for var in group)
        cells = np.array([i * nodes + j for i, j in self._variables], np.intp)
        self._cells = cells.repeat([len(group) for group in groups])

    def total(self, arcs: Iterable[Arc], vehicle_type: int | None = None) -> Sum:
        """The use of these arcs, by one type or by all. An edge counts under (low, high) only."""
        by_all = vehicle_type is None or len(self._typed) <= 1
        variables = self._variables if by_all else self._typed[vehicle_type or 0]
        return sum_of(variable for arc in arcs for variable in variables.get(arc, ()))

    def flows(self, values: Floats) -> Floats:
        """How much each arc is used, as a square matrix."""
        nodes = len(self.instance.demands)
        uses = np.bincount(self._cells, values[self.columns], minlength=nodes**2)
        return uses.astype(float).reshape(nodes, nodes)

    def check(self, values: Floats) -> Check:
        flows = self.flows(values)
        for i, j in np.argwhere(~(np.abs(flows - flows.round()) < 1e-6) | (flows < -0.5)):
            return Check(None, [f"arc {i}-{j} is driven {flows[i, j]:.4g} times"], [], [], [], [])
        driven = [
            (i, j) for i, j in np.argwhere(flows > 0.5).tolist() for _ in range(round(flows[i, j]))
        ]
        checked = check_arcs(self.instance, _directed(driven) if self.on_edges else driven)
        if len(self._typed) <= 1 or checked.subtours or not checked.routes:
            return checked
        types = [self._type_of(route, values) for route in checked.routes]
        if None in types or types == checked.vehicle_types:
            return checked
        return check(self.instance, checked.routes, vehicle_types=cast(list[int], types))

    def _type_of(self, route: list[int], values: Floats) -> int | None:
        """The vehicle type that these values put on the route's first arc, if they name one."""
        for v, (kind, variables) in enumerate(zip(self.instance.fleet, self._typed, strict=True)):
            if values[self._matrix.columns(variables.get((kind.depot, route[0]), ()))].sum() > 0.5:
                return v
        return None


def _directed(edges: list[Arc]) -> list[Arc]:
    """The edges, each pointing along a walk through its part of the graph."""
    graph = nx.MultiGraph(edges)
    if any(degree % 2 for _, degree in graph.degree):
        return edges
    parts = nx.connected_components(graph)
    return [arc for part in parts for arc in nx.eulerian_circuit(graph.subgraph(part), min(part))]
