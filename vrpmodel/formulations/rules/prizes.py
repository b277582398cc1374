"""Optional customers. One that is left out needs no visit, and its prize is lost."""

import numpy as np
import pyomo.environ as pyo

from vrpmodel.formulations.base import Model, Part, Tours, Values
from vrpmodel.formulations.core import demands, network


class Prizes(Part):
    def applies(self) -> bool:
        return self.instance.prizes is not None

    def size(self) -> int:
        return len(self.instance.customers)

    def declare(self, model: Model) -> None:
        prizes = self.instance.prizes
        assert prizes is not None
        optional, too_large = np.isfinite(prizes), demands.too_large(self.instance)
        model.prize = network.node_param(
            model.CUSTOMERS, np.where(optional, prizes, 0), "pi: the customer's prize"
        )
        model.left_out = pyo.Var(
            model.CUSTOMERS,
            domain=pyo.Binary,
            bounds={i: (int(too_large[i]), int(optional[i])) for i in model.CUSTOMERS},
            doc="lambda: 1 where the customer is left out; always 0 for a required one",
        )

    def values(self, model: Model, tours: Tours) -> Values:
        served = {i for tour in tours for i in tour.stops}
        return ((model.left_out[i], int(i not in served)) for i in model.CUSTOMERS)
