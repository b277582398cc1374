"""The limit on a route's distance plus service time, in two forms."""

import math
from itertools import accumulate

import pyomo.environ as pyo

from vrpmodel.formulations.base import Model, Part, Relation, Tours, Values, Variable
from vrpmodel.formulations.core import network
from vrpmodel.formulations.core.horizon import usable_limit


class LengthLimit(Part):
    """What each form begins with: the limit, and what each arc adds. Neither grows needlessly."""

    def applies(self) -> bool:
        return self.instance.max_distance is not None

    def declare(self, model: Model) -> None:
        instance = self.instance
        assert instance.max_distance is not None
        legs = network.driven(instance, instance.distances) + instance.service_times
        limit = usable_limit(instance.max_distance, math.fsum(legs.max(axis=1)) or 1.0)
        model.max_length = pyo.Param(initialize=limit, doc="L: the limit on a route's length")
        doc = "l: the distance plus the service time at its end, at most 2L"
        model.leg = network.pair_param(model.ARCS, legs.clip(max=2 * limit), doc)


class LengthAtCustomers(LengthLimit):
    """The length so far is kept at each customer, in the manner of Miller, Tucker and Zemlin."""

    def size(self) -> int:
        return len(self.instance.customers)

    def declare(self, model: Model) -> None:
        network.declare_links(model)
        super().declare(model)
        model.elapsed = pyo.Var(
            model.CUSTOMERS,
            bounds=lambda m, i: (0, m.max_length),
            doc="t: at least the route's length so far",
        )

        @model.Constraint(model.CUSTOMERS, doc="(L1) A route's length starts with its first leg.")
        def first_leg(m: Model, j: int) -> Relation:
            return m.elapsed[j] >= sum(m.leg[o, j] * m.arc[o, j] for o in m.DEPOTS)

        @model.Constraint(model.LINKS, doc="(L2) It grows with each leg.")
        def next_leg(m: Model, i: int, j: int) -> Relation:
            return m.elapsed[j] >= (
                m.elapsed[i] + m.leg[i, j] * m.arc[i, j] - m.max_length * (1 - m.arc[i, j])
            )

        @model.Constraint(model.CUSTOMERS, doc="(L3) With the way home it is within the limit.")
        def last_leg(m: Model, i: int) -> Relation:
            return m.elapsed[i] + sum(m.leg[i, o] * m.arc[i, o] for o in m.DEPOTS) <= m.max_length

    def values(self, model: Model, tours: Tours) -> Values:
        for tour in tours:
            lengths = accumulate(model.leg[arc] for arc in tour.arcs[:-1])
            yield from zip((model.elapsed[i] for i in tour.stops), lengths, strict=True)

    def capped(self, model: Model) -> list[Variable]:
        return [model.elapsed] if model.max_length.value != self.instance.max_distance else []


class LengthOnArcs(LengthLimit):
    """The length so far flows along the arcs, which takes more variables and bounds better."""

    def size(self) -> int:
        return network.arc_count(self.instance)

    def declare(self, model: Model) -> None:
        super().declare(model)
        model.elapsed = pyo.Var(
            model.ARCS,
            bounds=lambda m, i, j: (0, m.max_length),
            doc="t: the route's length at the end of the arc",
        )

        @model.Constraint(model.CUSTOMERS, doc="(F4) A route's length starts with its first leg.")
        def first_leg(m: Model, j: int) -> Relation:
            return sum(m.elapsed[o, j] for o in m.DEPOTS) == sum(
                m.leg[o, j] * m.arc[o, j] for o in m.DEPOTS
            )

        @model.Constraint(model.CUSTOMERS, doc="(F5) It grows with each leg.")
        def next_leg(m: Model, i: int) -> Relation:
            return sum(m.elapsed[i, j] - m.elapsed[j, i] for j in m.NODES if j != i) == sum(
                m.leg[i, j] * m.arc[i, j] for j in m.NODES if j != i
            )

        @model.Constraint(model.ARCS, doc="(F6) It stays within the limit.")
        def length_limit(m: Model, i: int, j: int) -> Relation:
            return m.elapsed[i, j] <= m.max_length * m.arc[i, j]

    def values(self, model: Model, tours: Tours) -> Values:
        for tour in tours:
            lengths = accumulate(model.leg[arc] for arc in tour.arcs)
            yield from zip((model.elapsed[arc] for arc in tour.arcs), lengths, strict=True)
