"""Backhauls: a route delivers first, and collects afterwards.

The two kinds of goods are never on board together, so what is collected is one more load.
"""

import pyomo.environ as pyo

from vrpmodel.formulations.base import Model, Part, Relation


class Backhauls(Part):
    def applies(self) -> bool:
        return bool(self.instance.backhauls)

    def declare(self, model: Model) -> None:
        model.BACKHAULS = pyo.Set(
            initialize=self.instance.backhauls, doc="Omega: the customers whose demand is collected"
        )
        model.LINEHAULS = pyo.Set(
            initialize=[i for i in model.CUSTOMERS if i not in model.BACKHAULS],
            doc="Psi: the other customers",
        )

        @model.Constraint(model.BACKHAULS, doc="(B1) No route begins with a backhaul.")
        def deliver_first(m: Model, j: int) -> Relation:
            return sum(m.arc[o, j] for o in m.DEPOTS) == 0

        @model.Constraint(model.BACKHAULS, model.LINEHAULS, doc="(B2) No delivery follows one.")
        def collect_last(m: Model, i: int, j: int) -> Relation:
            return m.arc[i, j] == 0
