"""Each vehicle type's own hours. Those of a single type are in the depot's window already."""

from vrpmodel.formulations.base import Model, Part, Relation
from vrpmodel.formulations.core import network


class WorkingHours(Part):
    def applies(self) -> bool:
        return network.has_types(self.instance) and any(kind.hours for kind in self.instance.fleet)

    def declare(self, model: Model) -> None:
        instance, origin = self.instance, model.clock_origin.value
        days = [instance.working_day(kind) for kind in instance.fleet]
        begins = [opens - origin for opens, _ in days]
        ends = [closes - origin + instance.time_allowance for _, closes in days]
        model.shift_start = network.type_param(model, begins, "iota: when the type may leave")
        model.shift_end = network.type_param(model, ends, "epsilon: when it must be back")

        @model.Constraint(model.CUSTOMERS, doc="(W5) A vehicle leaves within its hours.")
        def leave_in_hours(m: Model, j: int) -> Relation:
            return m.start[j] >= m.earliest[j] + sum(
                max(0, m.shift_start[v] + m.duration[o, j] - m.earliest[j]) * m.drives[o, j, v]
                for v in m.TYPES
                for o in m.DEPOTS
                if (o, j) in m.TIMELY
            )

        @model.Constraint(model.CUSTOMERS, doc="(W6) It is back within them.")
        def return_in_hours(m: Model, i: int) -> Relation:
            return m.start[i] <= m.latest[i] - sum(
                max(0, m.latest[i] + m.duration[i, o] - m.shift_end[v]) * m.drives[i, o, v]
                for v in m.TYPES
                for o in m.DEPOTS
                if (i, o) in m.TIMELY
            )
