"""Jung and Min's model as printed, for teaching. Each of its three faults can be mended alone.

visits    nothing requires a visit, or stops a vehicle from leaving the depot twice
subtours  equation 2-3 only makes a vehicle touch the depot; other cycles float free
idle      equation 2-3 lets no vehicle stay at home
"""

from collections.abc import Collection
from dataclasses import dataclass

from vrpmodel import validation
from vrpmodel.errors import UnsupportedError
from vrpmodel.formulations.base import Lazy, Model, Part, Parts, Relation
from vrpmodel.formulations.core import demands, subtour_bans
from vrpmodel.formulations.three_index import ThreeIndex, Visits

FAULTS = ("visits", "subtours", "idle")


@dataclass(frozen=True)
class Paper(ThreeIndex):
    faults: Collection[str] = FAULTS
    name = "paper"

    def __post_init__(self) -> None:
        super().__post_init__()
        for fault in self.flaws:
            validation.choice(fault, "fault", FAULTS)
        if rules := ", ".join(self.instance.extra_rules):
            raise UnsupportedError(
                f"The paper's model cannot keep these rules: {rules}. Choose three-index, which "
                "is the same model made correct."
            )

    @property
    def flaws(self) -> frozenset[str]:
        return frozenset([self.faults] if isinstance(self.faults, str) else self.faults)

    @property
    def lazy(self) -> Lazy:
        return None if "subtours" in self.flaws else super().lazy

    @property
    def vehicle_types(self) -> list[int]:
        """Where every vehicle must drive, a free fleet is the fewest that can carry the demand."""
        instance = self.instance
        if "idle" not in self.flaws or instance.vehicles is not None:
            return super().vehicle_types
        needed = max(demands.vehicles_needed(instance, instance.customers), instance.min_vehicles)
        return super().vehicle_types[:needed]

    def parts(self) -> Parts:
        mending = {"visits": Visits, "subtours": subtour_bans.BANS[self.subtours]}
        missing = [mending.get(fault) for fault in self.flaws]
        kept = [part for part in super().parts() if part not in missing]
        return [*kept, TouchDepot] if "idle" in self.flaws else kept


class TouchDepot(Part):
    def declare(self, model: Model) -> None:
        @model.Constraint(
            model.VEHICLES, doc="(2-3 as printed) Not all of a vehicle's arcs avoid the depot."
        )
        def touch_depot(m: Model, k: int) -> Relation:
            return (
                sum(m.x[i, j, k] for i, j in m.ARCS)
                - sum(m.x[i, j, k] for i, j in m.ARCS if i != 0 and j != 0)
                >= 1
            )
