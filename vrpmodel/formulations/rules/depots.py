"""Several depots. A route keeps its vehicle type, so it ends at the depot that it left."""

import pyomo.environ as pyo

from vrpmodel.formulations.base import Model, Part, Relation


class Depots(Part):
    def applies(self) -> bool:
        return len(self.instance.depots) > 1

    def declare(self, model: Model) -> None:
        fleet = self.instance.fleet
        model.FOREIGN = pyo.Set(
            dimen=2,
            initialize=[(o, v) for o in model.DEPOTS for v in model.TYPES if fleet[v].depot != o],
            doc="Phi: each depot with the types that are based elsewhere",
        )

        @model.Constraint(model.FOREIGN, doc="(D1) A vehicle uses no depot but its own.")
        def own_depot(m: Model, o: int, v: int) -> Relation:
            return sum(m.drives[o, j, v] + m.drives[j, o, v] for j in m.NODES if j != o) == 0
