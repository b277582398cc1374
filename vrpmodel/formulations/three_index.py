"""Jung and Min's model, equations 2-1 to 2-5, made correct.

Their 2-3 is replaced by real subtour elimination. What their model 2-5 lacks is 2-5a to 2-5d.
"""

import math
from dataclasses import dataclass

import pyomo.environ as pyo

from vrpmodel import validation
from vrpmodel.formulations.base import (
    ArcVariables,
    Formulation,
    Lazy,
    Model,
    Part,
    Parts,
    Relation,
    Sum,
)
from vrpmodel.formulations.core import demands, subtour_bans
from vrpmodel.formulations.core.vehicles import VehicleChoice
from vrpmodel.formulations.rules import SHARED_RULES
from vrpmodel.formulations.rules.costs import Costs, cost_is_distance
from vrpmodel.formulations.rules.fleet_size import FewestRoutes, MostRoutes
from vrpmodel.formulations.rules.length_limit import LengthLimit
from vrpmodel.formulations.rules.prizes import Prizes


@dataclass(frozen=True)
class ThreeIndex(Formulation):
    subtours: str = "mtz"
    symmetry_breaking: bool = False
    name = "three-index"

    def __post_init__(self) -> None:
        validation.choice(self.subtours, "subtours", subtour_bans.BANS)

    @property
    def lazy(self) -> Lazy:
        return "subtours" if self.subtours == "cuts" else None

    @property
    def vehicle_types(self) -> list[int]:
        """The type of each vehicle k.

        A type without a count has a vehicle for each customer: an added constraint may need them.
        """
        most = min(self.instance.vehicles or math.inf, len(self.instance.customers))
        counts = [int(min(kind.count or most, most)) for kind in self.instance.fleet]
        return [v for v, count in enumerate(counts) for _ in range(count)]

    def parts(self) -> Parts:
        instance, types = self.instance, self.vehicle_types
        parts: Parts = [VehicleChoice(instance, types, self.symmetry_breaking), Prizes, Costs]
        parts += [PublishedCore, subtour_bans.BANS[self.subtours], Visits]
        parts += [FewestRoutes, LengthOfVehicles]
        if self.symmetry_breaking:
            parts.append(VehicleOrder(instance, types))
        if len(types) > (instance.vehicles or 0):
            parts.append(MostRoutes)
        return [*parts, *SHARED_RULES]

    def arc_variables(self, model: Model, vehicle_type: int | None = None) -> ArcVariables:
        types = self.vehicle_types
        variables: ArcVariables = {arc: [] for arc in model.ARCS}
        for (i, j, k), variable in model.x.items():
            if vehicle_type is None or types[k] == vehicle_type:
                variables[i, j].append(variable)
        return variables


class PublishedCore(Part):
    def declare(self, model: Model) -> None:
        demands.declare_demands(model, self.instance)
        mixed = demands.capacities_differ(self.instance)

        @model.Constraint(model.VEHICLES, doc="(2-1) A vehicle carries at most its capacity.")
        def capacity(m: Model, k: int) -> Relation:
            return sum(m.demand[i] * m.serves[i, k] for i in m.CUSTOMERS) <= (
                m.type_capacity[m.vehicle_type[k]] if mixed else m.vehicle_capacity
            )

        @model.Constraint(
            model.NODES, model.VEHICLES, doc="(2-2) A vehicle that enters a node leaves it."
        )
        def continuity(m: Model, i: int, k: int) -> Relation:
            return sum(m.x[h, i, k] for h in m.NODES if h != i) == sum(
                m.x[i, j, k] for j in m.NODES if j != i
            )

        if cost_is_distance(self.instance):

            @model.Objective(doc="(2-4) Drive as little as possible.")
            def total_distance(m: Model) -> Sum:
                return sum(m.distance[i, j] * m.x[i, j, k] for k in m.VEHICLES for i, j in m.ARCS)


class Visits(Part):
    def declare(self, model: Model) -> None:
        optional = self.instance.prizes is not None
        unless = ", unless it is left out" if optional else ""

        @model.Constraint(
            model.CUSTOMERS, doc=f"(2-5a) Each customer is visited exactly once{unless}."
        )
        def visit_once(m: Model, i: int) -> Relation:
            return sum(m.serves[i, k] for k in m.VEHICLES) == (1 - m.left_out[i] if optional else 1)

        @model.Constraint(model.VEHICLES, doc="(2-5b) A vehicle leaves the depot at most once.")
        def one_trip(m: Model, k: int) -> Relation:
            return m.used[k] <= 1


class LengthOfVehicles(LengthLimit):
    def declare(self, model: Model) -> None:
        super().declare(model)

        @model.Constraint(model.VEHICLES, doc="(2-5c) A route is within the length limit.")
        def length_limit(m: Model, k: int) -> Relation:
            return sum(m.leg[i, j] * m.x[i, j, k] for i, j in m.ARCS) <= m.max_length


@dataclass(frozen=True)
class VehicleOrder(Part):
    """Symmetry breaking, which may only compare vehicles that are alike."""

    types: list[int]

    def declare(self, model: Model) -> None:
        model.FOLLOWERS = pyo.Set(
            initialize=[k for k in model.VEHICLES if k and self.types[k] == self.types[k - 1]],
            doc="G: the vehicles after the first of their type",
        )

        @model.Constraint(
            model.CUSTOMERS,
            model.FOLLOWERS,
            doc="(2-5d) Vehicles of one type are in the order of their lowest customers.",
        )
        def vehicle_order(m: Model, i: int, k: int) -> Relation:
            return m.serves[i, k] <= sum(m.serves[h, k - 1] for h in m.CUSTOMERS if h < i)
