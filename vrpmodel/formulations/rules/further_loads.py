"""Whatever else adds up along a route, such as volume, stops, or what backhauls hand over.

Each is a flow that leaves the depot, and of which every customer takes its amount.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import pyomo.environ as pyo

from vrpmodel.formulations.base import Model, Part, Relation, Tours, Values, Variable
from vrpmodel.formulations.core import demands, network
from vrpmodel.problem.instance import Load
from vrpmodel.problem.metrics import Floats


@dataclass(frozen=True)
class FurtherLoads(Part):
    with_demand: bool = False  # for a model that does not itself fit the demand to each type

    @cached_property
    def _sums(self) -> dict[str, tuple[Load, Floats]]:
        """Each limited sum by its name: the load whose capacity it uses, and the amounts."""
        instance = self.instance
        main, *others = instance.loads
        sums = {
            load.name: (load, load.deliveries)
            for load in (instance.loads if self.with_demand else others)
        }
        for load in instance.loads:
            if load.collected.any() and (load is not main or instance.pickups is None):
                name = f"{load.name} collected"
                while name in sums:
                    name += "'"
                sums[name] = load, load.collected
        return sums

    def applies(self) -> bool:
        return bool(self._sums)

    def size(self) -> int:
        return len(self._sums) * network.arc_count(self.instance)

    def declare(self, model: Model) -> None:
        optional = self.instance.prizes is not None
        rooms = {q: demands.needed_room(self.instance, *each) for q, each in self._sums.items()}
        most = {q: max(room) for q, room in rooms.items()}
        mixed = any(len(set(room)) > 1 for room in rooms.values())
        model.LOADS = pyo.Set(initialize=list(rooms), doc="Theta: the further loads")
        model.amount = pyo.Param(
            model.LOADS,
            model.CUSTOMERS,
            initialize={
                (q, i): min(float(amounts[i]), 2 * most[q])
                for q, (_, amounts) in self._sums.items()
                for i in model.CUSTOMERS
            },
            doc="delta: the customer's amount of the load",
        )
        doc = "kappa: the capacity for the load, or its total if that is far less"
        if mixed:
            by_type = {(q, v): rooms[q][v] for q in rooms for v in model.TYPES}
            model.load_capacity = pyo.Param(model.LOADS, model.TYPES, initialize=by_type, doc=doc)
        else:
            model.load_capacity = pyo.Param(model.LOADS, initialize=most, doc=doc)
        model.ahead = pyo.Var(
            model.LOADS,
            model.ARCS,
            bounds={(q, i, j): (0, most[q]) for q in most for i, j in model.ARCS},
            doc="eta: the amounts of the customers that are still ahead on the route",
        )

        @model.Constraint(
            model.LOADS, model.CUSTOMERS, doc="(Q1) A visit takes the customer's amount."
        )
        def take_amount(m: Model, q: str, i: int) -> Relation:
            return sum(m.ahead[q, j, i] - m.ahead[q, i, j] for j in m.NODES if j != i) == (
                m.amount[q, i] * (1 - m.left_out[i] if optional else 1)
            )

        @model.Constraint(model.LOADS, model.ARCS, doc="(Q2) Each load fits in the vehicle.")
        def load_fits(m: Model, q: str, i: int, j: int) -> Relation:
            return m.ahead[q, i, j] <= (
                sum(m.load_capacity[q, v] * m.drives[i, j, v] for v in m.TYPES)
                if mixed
                else m.load_capacity[q] * m.arc[i, j]
            )

    def capped(self, model: Model) -> list[Variable]:
        lacking = any(demands.lacks_room(self.instance, *each) for each in self._sums.values())
        return [model.ahead] if lacking else []

    def values(self, model: Model, tours: Tours) -> Values:
        for q, (_, amounts) in self._sums.items():
            for tour in tours:
                for served, (i, j) in enumerate(tour.arcs):
                    yield model.ahead[q, i, j], math.fsum(amounts[tour.stops[served:]])
