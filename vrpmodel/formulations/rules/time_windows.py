"""Time windows: service starts within the window, and waiting is free.

Times ban no cycle that takes no time, so the formulations keep their own bans on subtours.
"""

from itertools import permutations

import pyomo.environ as pyo

from vrpmodel.formulations.base import Model, Part, Relation, Tours, Values
from vrpmodel.formulations.core import network
from vrpmodel.formulations.core.windows import Windows, narrowed_windows


class TimeWindows(Part):
    def applies(self) -> bool:
        return self.instance.time_windows is not None

    def size(self) -> int:
        return len(self.instance.customers)

    def declare(self, model: Model) -> None:
        self._declare_data(model)
        model.start = pyo.Var(
            model.CUSTOMERS,
            bounds=lambda m, i: (m.earliest[i], m.latest[i]),
            doc="sigma: when service starts",
        )

        @model.Constraint(
            model.TIMELY_LINKS, doc="(W1) Service starts after the last one and the drive."
        )
        def time_grows(m: Model, i: int, j: int) -> Relation:
            return m.start[j] >= m.start[i] + m.duration[i, j] - m.big_m[i, j] * (1 - m.arc[i, j])

        @model.Constraint(
            model.CUSTOMERS, doc="(W2) It starts no sooner than the node before allows."
        )
        def not_too_early(m: Model, j: int) -> Relation:
            return m.start[j] >= m.earliest[j] + sum(
                max(0, m.earliest[i] + m.duration[i, j] - m.earliest[j]) * m.arc[i, j]
                for i in m.NODES
                if (i, j) in m.TIMELY
            )

        @model.Constraint(model.CUSTOMERS, doc="(W3) It leaves time to reach the next node.")
        def not_too_late(m: Model, i: int) -> Relation:
            return m.start[i] <= m.latest[i] - sum(
                max(0, m.latest[i] + m.duration[i, j] - m.latest[j]) * m.arc[i, j]
                for j in m.NODES
                if (i, j) in m.TIMELY
            )

        @model.Constraint(
            model.UNTIMELY, doc="(W4) No vehicle drives an arc that must make it late."
        )
        def too_late(m: Model, i: int, j: int) -> Relation:
            return m.arc[i, j] == 0

    def _declare_data(self, model: Model) -> None:
        windows = narrowed_windows(self.instance)
        timely = windows.timely
        model.TIMELY = network.arc_set(timely, "H: the arcs that can be driven on time")
        model.TIMELY_LINKS = pyo.Set(
            dimen=2,
            initialize=[arc for arc in permutations(model.CUSTOMERS, 2) if timely[arc]],
            doc="I: those between customers",
        )
        model.UNTIMELY = network.arc_set(
            network.roads(self.instance) & ~timely, "J: the other roads"
        )
        model.clock_origin = pyo.Param(
            initialize=windows.origin,
            doc="theta: the time from which the model's times are counted",
        )
        declare_times(model, windows)

    def values(self, model: Model, tours: Tours) -> Values:
        starts = model.earliest.extract_values()
        for tour in tours:
            opens, _ = self.instance.working_day(self.instance.fleet[tour.vehicle_type])
            starts[tour.depot] = max(model.earliest[tour.depot], opens - model.clock_origin.value)
            for i, j in tour.arcs[:-1]:
                if (i, j) in model.TIMELY:
                    starts[j] = min(
                        max(starts[j], starts[i] + model.duration[i, j]), model.latest[j]
                    )
        return ((model.start[i], starts[i]) for i in model.CUSTOMERS)


def declare_times(model: Model, windows: Windows) -> None:
    """The parameters that depend on the horizon. They replace any that the model has."""
    earliest, latest, duration = windows.earliest, windows.latest, windows.duration
    for name in ("earliest", "latest", "duration", "big_m"):
        model.del_component(name)
    model.earliest = network.node_param(model.NODES, earliest, "alpha: the earliest start")
    model.latest = network.node_param(model.NODES, latest, "beta: the latest start")
    model.duration = network.pair_param(
        model.TIMELY, duration, "tau: the service time at i plus the travel time to j"
    )
    model.big_m = network.pair_param(
        model.TIMELY_LINKS,
        (latest[:, None] + duration - earliest).clip(min=0),
        "M: the latest arrival from i less the earliest start at j, or 0 if that is more",
    )
