"""Set partitioning (Balinski and Quandt 1964): choose whole routes, each customer on one.

Only routes that keep the rules are listed, so most rules need no constraint here.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import pyomo.environ as pyo

from heuristics.rules.routes import route_fits
from heuristics.rules.translation import translate
from vrpmodel.errors import LimitError
from vrpmodel.formulations.base import (
    ArcVariables,
    Formulation,
    Model,
    Part,
    Parts,
    Relation,
    Sum,
    Tours,
    Values,
)
from vrpmodel.formulations.core import network
from vrpmodel.formulations.machinery import route_pool
from vrpmodel.formulations.machinery.sums import sum_of
from vrpmodel.formulations.machinery.tours import Tour
from vrpmodel.formulations.rules.fleet_size import FLEET_LIMITS
from vrpmodel.formulations.rules.prizes import Prizes
from vrpmodel.problem.checking.tours import Arc

MAX_ROUTES = 100_000


@dataclass(frozen=True)
class RouteChoice(Formulation):
    """The model over given routes. It is exact only if an optimum is among them.

    A route has a variable for each vehicle type that can drive it.
    """

    routes: Sequence[Sequence[int]] = ()
    name = "set-partitioning"

    @cached_property
    def columns(self) -> list[Tour]:
        routes = [list(map(int, route)) for route in self.routes]
        if not network.has_types(self.instance):
            return [Tour(route, 0, 0) for route in routes]
        networks = list(enumerate(translate(self.instance).networks))
        return [
            Tour(route, v, own.depot)
            for route in routes
            for v, own in networks
            if route_fits(own, route)
        ]

    def parts(self) -> Parts:
        return [Columns(self.instance, self.columns), Prizes, Partition, *FLEET_LIMITS]

    def arc_variables(self, model: Model, vehicle_type: int | None = None) -> ArcVariables:
        chosen = model.ROUTES if vehicle_type is None else model.OF_TYPE[vehicle_type]
        using = _routes_by_arc(self.columns, chosen)
        return {arc: [model.y[r] for r in routes] for arc, routes in using.items()}


@dataclass(frozen=True)
class SetPartitioning(Formulation):
    """The model over every order of every feasible set, with arc variables to constrain."""

    name = "set-partitioning"

    @cached_property
    def _choice(self) -> RouteChoice:
        routes = route_pool.every_order(self.instance, MAX_ROUTES)
        if routes is None:
            raise LimitError(
                "A set-partitioning model needs a variable for every route that fits a vehicle, "
                f"and here they pass the limit of {MAX_ROUTES:,}. Choose another formulation, "
                "or solve the instance itself, which generates only the routes that it needs."
            )
        return RouteChoice(self.instance, routes)

    def parts(self) -> Parts:
        return [*self._choice.parts(), ArcUse(self.instance, self._choice.columns)]

    def arc_variables(self, model: Model, vehicle_type: int | None = None) -> ArcVariables:
        if vehicle_type is None:
            return super().arc_variables(model)
        return self._choice.arc_variables(model, vehicle_type)


@dataclass(frozen=True)
class Columns(Part):
    columns: list[Tour]

    def size(self) -> int:
        return len(self.columns)

    def declare(self, model: Model) -> None:
        instance, columns = self.instance, dict(enumerate(self.columns))
        rows = network.driven(instance, instance.distances).tolist()
        costs = {}
        visiting: dict[int, list[int]] = {i: [] for i in instance.customers}
        for r, tour in columns.items():
            kind = instance.fleet[tour.vehicle_type]
            distance = math.fsum(rows[i][j] for i, j in tour.arcs)
            costs[r] = kind.fixed_cost + kind.distance_cost * distance
            for i in tour.stops:
                visiting[i].append(r)

        network.declare_nodes(model, instance)
        model.ROUTES = pyo.Set(initialize=list(columns), doc="R: the feasible routes")
        model.VISITING = pyo.Set(
            model.CUSTOMERS, initialize=visiting, doc="P: the routes that visit the customer"
        )
        model.stops = pyo.Param(
            model.ROUTES,
            initialize={r: tuple(tour.stops) for r, tour in columns.items()},
            within=pyo.Any,
            doc="s: the route's customers, in order",
        )
        model.cost = pyo.Param(model.ROUTES, initialize=costs, doc="c: the route's cost")
        model.y = pyo.Var(model.ROUTES, domain=pyo.Binary, doc="y: 1 where the route is driven")

        @model.Expression(doc="z: the number of routes")
        def route_count(m: Model) -> Sum:
            return sum_of(m.y[r] for r in m.ROUTES)

        if network.has_types(instance):
            self._declare_types(model)

    def _declare_types(self, model: Model) -> None:
        types = [tour.vehicle_type for tour in self.columns]
        model.vehicle_type = pyo.Param(
            model.ROUTES,
            initialize=dict(enumerate(types)),
            doc="mu: the type that drives the route",
        )
        model.OF_TYPE = network.members_of_types(model, types, "Pi: the routes of the type")

        @model.Expression(model.TYPES, doc="zeta: the number of routes of the type")
        def routes_of_type(m: Model, v: int) -> Sum:
            return sum_of(m.y[r] for r in m.OF_TYPE[v])

    def values(self, model: Model, tours: Tours) -> Values:
        chosen = {(tour.vehicle_type, *tour.stops) for tour in tours}
        for r, tour in enumerate(self.columns):
            if (tour.vehicle_type, *tour.stops) in chosen:
                yield model.y[r], 1


class Partition(Part):
    def declare(self, model: Model) -> None:
        optional = self.instance.prizes is not None
        unless = ", unless it is left out" if optional else ""

        @model.Objective(doc="(S1) Keep the total cost as low as possible.")
        def total_distance(m: Model) -> Sum:
            return sum(m.cost[r] * m.y[r] for r in m.ROUTES) + (
                sum(m.prize[i] * m.left_out[i] for i in m.CUSTOMERS) if optional else 0
            )

        @model.Constraint(
            model.CUSTOMERS, doc=f"(S2) Each customer is on exactly one chosen route{unless}."
        )
        def visit_once(m: Model, i: int) -> Relation:
            return sum_of(m.y[r] for r in m.VISITING[i]) == (1 - m.left_out[i] if optional else 1)


@dataclass(frozen=True)
class ArcUse(Part):
    columns: list[Tour]

    def size(self) -> int:
        return network.arc_count(self.instance)

    def declare(self, model: Model) -> None:
        network.declare_arcs(model, self.instance)
        using = _routes_by_arc(self.columns, model.ROUTES)
        model.DRIVING = pyo.Set(
            model.ARCS,
            initialize={arc: using.get(arc, []) for arc in model.ARCS},
            doc="Q: the routes that drive the arc",
        )
        model.x = pyo.Var(model.ARCS, domain=pyo.Binary, doc="x: 1 where a vehicle drives the arc")

        @model.Constraint(model.ARCS, doc="(S3) An arc is driven where a chosen route has it.")
        def arc_use(m: Model, i: int, j: int) -> Relation:
            return m.x[i, j] == sum_of(m.y[r] for r in m.DRIVING[i, j])

    def values(self, model: Model, tours: Tours) -> Values:
        return ((model.x[arc], 1) for tour in tours for arc in tour.arcs)


def _routes_by_arc(columns: list[Tour], chosen: Iterable[int]) -> dict[Arc, list[int]]:
    using = defaultdict(list)
    for r in chosen:
        for arc in columns[r].arcs:
            using[arc].append(r)
    return using
