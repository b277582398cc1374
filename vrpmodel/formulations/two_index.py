"""Degree constraints and rounded capacity cuts (Laporte, Nobert and Desrochers 1985).

There is a cut for every set of customers, so the model starts with none: a solve adds those
that its solutions break.
"""

from collections import Counter
from dataclasses import dataclass
from functools import partial
from itertools import combinations

import pyomo.environ as pyo

from vrpmodel.errors import InputError, UnsupportedError
from vrpmodel.formulations.base import Formulation, Model, Part, Parts, Relation, Sum, Tours, Values
from vrpmodel.formulations.core import demands, network
from vrpmodel.formulations.core.routing import ROUTING
from vrpmodel.formulations.rules import SHARED_RULES
from vrpmodel.formulations.rules.fleet_size import FewestRoutes, MostRoutes
from vrpmodel.formulations.rules.further_loads import FurtherLoads
from vrpmodel.formulations.rules.length_limit import LengthAtCustomers
from vrpmodel.problem.instance import Instance


@dataclass(frozen=True)
class TwoIndex(Formulation):
    directed: bool = True
    name = "two-index"
    lazy = "capacity"

    def __post_init__(self) -> None:
        if self.directed or suits_edges(self.instance):
            return
        if rules := ", ".join(self.instance.extra_rules):
            raise UnsupportedError(
                f"An undirected model cannot keep these rules: {rules}. The directed two-index "
                "model can."
            )
        raise InputError(
            "An undirected model needs symmetric distances and no length limit. "
            "Leave directed=True."
        )

    @property
    def on_edges(self) -> bool:
        return not self.directed

    def parts(self) -> Parts:
        if not self.directed:
            return [EdgeChoice, MostRoutes, FewestRoutes, CapacityCuts]
        # The cuts know only the largest vehicle, so a flow fits the demand to the smaller ones.
        loads = FurtherLoads(self.instance, with_demand=demands.capacities_differ(self.instance))
        rules = (loads if part is FurtherLoads else part for part in SHARED_RULES)
        return [*ROUTING, CapacityCuts, LengthAtCustomers, *rules]


def suits_edges(instance: Instance) -> bool:
    """Whether the undirected model can state the instance."""
    return instance.symmetric and instance.max_distance is None and not instance.extra_rules


class CapacityCuts(Part):
    """In this form they also hold where customers are left out, as each saves one route at most."""

    def declare(self, model: Model) -> None:
        network.declare_subsets(model)
        pairs = model.ARCS if model.component("EDGES") is None else model.EDGES
        r = partial(demands.vehicles_needed, self.instance)

        @model.Constraint(
            model.SUBSETS,
            doc="(T1) A set needs r(S) routes: demand over capacity, rounded up, and at least 1.",
        )
        def capacity_cut(m: Model, S: frozenset[int]) -> Relation:
            return sum(m.x[i, j] for i, j in pairs if i in S and j in S) <= len(S) - r(S)


class EdgeChoice(Part):
    def size(self) -> int:
        return network.arc_count(self.instance) // 2

    def declare(self, model: Model) -> None:
        network.declare_nodes(model, self.instance)
        model.EDGES = pyo.Set(
            dimen=2, initialize=list(combinations(model.NODES, 2)), doc="E: the edges, with i < j"
        )
        network.declare_distances(model, self.instance, model.EDGES)
        model.x = pyo.Var(
            model.EDGES,
            domain=pyo.Integers,
            bounds=lambda m, i, j: (0, 2 if i == 0 else 1),
            doc="x: how often the edge is driven; twice only to a route's single customer",
        )

        @model.Objective(doc="(E1) Drive as little as possible.")
        def total_distance(m: Model) -> Sum:
            return sum(m.distance[i, j] * m.x[i, j] for i, j in m.EDGES)

        @model.Constraint(model.CUSTOMERS, doc="(E2) Two edges meet at each customer.")
        def degree(m: Model, i: int) -> Relation:
            return (
                sum(m.x[j, i] for j in m.NODES if j < i) + sum(m.x[i, j] for j in m.NODES if j > i)
                == 2
            )

        @model.Expression(doc="z: the number of routes")
        def route_count(m: Model) -> Sum:
            return sum(m.x[0, j] for j in m.CUSTOMERS) / 2

    def values(self, model: Model, tours: Tours) -> Values:
        edges = Counter(tuple(sorted(arc)) for tour in tours for arc in tour.arcs)
        return ((model.x[edge], times) for edge, times in edges.items())
