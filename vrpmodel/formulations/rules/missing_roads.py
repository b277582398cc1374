"""Missing roads. Their arcs stay in the model, with the distance 0, and are closed."""

from vrpmodel.formulations.base import Model, Part, Relation
from vrpmodel.formulations.core import network


class MissingRoads(Part):
    def applies(self) -> bool:
        return not network.roads(self.instance).all()

    def declare(self, model: Model) -> None:
        model.NO_ROAD = network.arc_set(~network.roads(self.instance), "X: the arcs without a road")

        @model.Constraint(model.NO_ROAD, doc="(R1) No vehicle drives where there is no road.")
        def no_road(m: Model, i: int, j: int) -> Relation:
            return m.arc[i, j] == 0
