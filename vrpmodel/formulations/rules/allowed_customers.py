"""Vehicle types that may serve only some of the customers."""

import pyomo.environ as pyo

from vrpmodel.formulations.base import Model, Part, Relation
from vrpmodel.formulations.core import network


class AllowedCustomers(Part):
    def applies(self) -> bool:
        return any(kind.may_serve is not None for kind in self.instance.fleet)

    def declare(self, model: Model) -> None:
        typed = network.has_types(self.instance)
        barred = [
            (j, v)
            for v, kind in enumerate(self.instance.fleet)
            if kind.may_serve is not None
            for j in sorted(set(model.CUSTOMERS).difference(kind.may_serve))
        ]
        model.BARRED = pyo.Set(
            dimen=2, initialize=barred, doc="Xi: each customer with the types that may not serve it"
        )

        @model.Constraint(
            model.BARRED, doc="(Y1) No vehicle goes to a customer that it may not serve."
        )
        def not_allowed(m: Model, j: int, v: int) -> Relation:
            return sum(m.drives[i, j, v] if typed else m.arc[i, j] for i in m.NODES if i != j) == 0
