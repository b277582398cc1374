"""From routes to a model's values, and from values to arcs and the tour check's verdict."""

from collections.abc import Iterable

import networkx as nx
import numpy as np

from vrpmodel.backends.matrix import Matrix
from vrpmodel.formulations.base import Formulation, Sum
from vrpmodel.formulations.machinery.sums import sum_of
from vrpmodel.formulations.machinery.tours import types_driving
from vrpmodel.problem.checking.tours import Arc, Check, check, check_arcs
from vrpmodel.problem.instance import Routes
from vrpmodel.problem.metrics import Floats


class ModelArcs:
    """A model seen as arcs, whatever its own variables are.

    Attributes:
        variables: for each arc, those that add up to its use.
        is_arc: the columns of all of them.
    """

    def __init__(self, formulation: Formulation, matrix: Matrix) -> None:
        self.formulation, self.matrix = formulation, matrix
        self.instance = formulation.instance
        self.variables = formulation.arc_variables(matrix.model)
        self._typed = formulation.typed_arc_variables(matrix.model)
        nodes, groups = len(self.instance.demands), self.variables.values()
        self._columns = matrix.columns(variable for group in groups for variable in group)
        cells = np.array([i * nodes + j for i, j in self.variables], np.intp)
        self._cells = cells.repeat([len(group) for group in groups])
        self.is_arc = np.bincount(self._columns, minlength=len(matrix.variables)) > 0

    def total(self, arcs: Iterable[Arc], vehicle_type: int | None = None) -> Sum:
        """The use of these arcs, by one type or by all. An edge counts under (low, high) only."""
        variables = self.variables
        if vehicle_type is not None and self._typed:
            variables = self._typed[vehicle_type]
        return sum_of(variable for arc in arcs for variable in variables.get(arc, ()))

    def route_values(self, routes: Routes, vehicle_types: list[int] | None = None) -> Floats:
        """The values of the formulation's own variables for these routes, and 0 for the rest."""
        values = np.zeros(len(self.matrix.variables))
        pairs = list(self.formulation.values(self.matrix.model, routes, vehicle_types))
        values[self.matrix.columns(variable for variable, _ in pairs)] = [n for _, n in pairs]
        return values

    def flows(self, values: Floats) -> Floats:
        """How much each arc is used, as a square matrix."""
        nodes = len(self.instance.demands)
        uses = np.bincount(self._cells, values[self._columns], minlength=nodes**2)
        return uses.astype(float).reshape(nodes, nodes)

    def check(self, values: Floats) -> Check:
        flows = self.flows(values)
        for i, j in np.argwhere(~(np.abs(flows - flows.round()) < 1e-6) | (flows < -0.5)):
            return Check(None, [f"arc {i}-{j} is driven {flows[i, j]:.4g} times"], [], [], [], [])
        driven = [
            (i, j) for i, j in np.argwhere(flows > 0.5).tolist() for _ in range(round(flows[i, j]))
        ]
        on_edges = self.formulation.on_edges
        checked = check_arcs(self.instance, _directed(driven) if on_edges else driven)
        if not self._typed or checked.subtours:
            return checked

        def uses(v: int, arc: Arc) -> float:
            return float(values[self.matrix.columns(self._typed[v].get(arc, ()))].sum())

        types = types_driving(self.instance, checked.routes, uses)
        if types is None or types == checked.vehicle_types:
            return checked
        return check(self.instance, checked.routes, vehicle_types=types)


def _directed(edges: list[Arc]) -> list[Arc]:
    """The edges, each pointing along a walk through its part of the graph."""
    graph = nx.MultiGraph(edges)
    if any(degree % 2 for _, degree in graph.degree):
        return edges
    parts = nx.connected_components(graph)
    return [arc for part in parts for arc in nx.eulerian_circuit(graph.subgraph(part), min(part))]
