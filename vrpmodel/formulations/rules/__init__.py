"""The rules of an instance as constraints over arcs, one a file.

In all of them `m.arc[i, j]` is 1 where any vehicle drives from i to j, and `m.drives[i, j, v]` is 1
where one of type v does.
"""

from vrpmodel.formulations.rules.allowed_customers import AllowedCustomers
from vrpmodel.formulations.rules.backhauls import Backhauls
from vrpmodel.formulations.rules.depots import Depots
from vrpmodel.formulations.rules.further_loads import FurtherLoads
from vrpmodel.formulations.rules.missing_roads import MissingRoads
from vrpmodel.formulations.rules.pickups import Pickups
from vrpmodel.formulations.rules.time_windows import TimeWindows
from vrpmodel.formulations.rules.vehicle_range import VehicleRange
from vrpmodel.formulations.rules.working_hours import WorkingHours

# Every model over arcs ends with these. A rule that is listed here reaches them all.
SHARED_RULES = (
    Depots,
    MissingRoads,
    AllowedCustomers,
    VehicleRange,
    TimeWindows,
    WorkingHours,
    Backhauls,
    Pickups,
    FurtherLoads,
)

# The rules that have rows here, or need none. A formulation refuses any other.
STATED_RULES = {
    "time windows", "service times", "missing roads", "mixed fleet", "vehicle costs",
    "several depots", "open routes", "pickups", "backhauls", "optional customers", "several loads",
    "allowed customers", "vehicle range", "working hours",
}  # fmt: skip
