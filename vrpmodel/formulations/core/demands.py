"""The demands, the capacity, and how many vehicles a set of customers needs."""

import math
from collections.abc import Iterable

import numpy as np
import pyomo.environ as pyo

from vrpmodel.formulations.base import Model
from vrpmodel.formulations.core.horizon import usable_limit
from vrpmodel.formulations.core.network import node_param, type_param
from vrpmodel.problem.instance import Instance, Load, load_limit
from vrpmodel.problem.metrics import Floats
from vrpmodel.problem.precision import RULE_TOLERANCE
from vrpmodel.rules.several_loads import MAIN_LOAD


def declare_demands(model: Model, instance: Instance) -> None:
    amounts = deliveries(instance)
    model.demand = node_param(model.NODES, amounts, "D: the demand to deliver")
    # The routes decide these loads exactly, so no rule can need more room than the total demand.
    total = math.fsum(amounts) or 1.0
    rooms = [min(capacity, total) for capacity in capacities(instance, instance.loads[0])]
    largest = "largest " if capacities_differ(instance) else ""
    model.vehicle_capacity = pyo.Param(
        initialize=max(rooms), doc=f"C: the {largest}capacity, or the total demand if that is less"
    )
    if capacities_differ(instance):
        model.type_capacity = type_param(model, rooms, "Gamma: the type's capacity, at most C")


def deliveries(instance: Instance) -> Floats:
    """What each node gets of the main load. A customer that must be left out gets nothing."""
    return np.where(too_large(instance), 0.0, instance.loads[0].deliveries)


def too_large(instance: Instance) -> np.typing.NDArray[np.bool_]:
    """For each node, whether it is an optional customer whose delivery fits no vehicle."""
    optional = instance.prizes is not None and np.isfinite(instance.prizes)
    return optional & (instance.loads[0].deliveries > load_limit(instance))


def capacities(instance: Instance, load: Load) -> list[float]:
    """What each vehicle type holds of a load."""
    allowance = instance.load_allowances[load.name]
    return [
        allowance + (kind.capacity if load.name == MAIN_LOAD else kind.other_capacities[load.name])
        for kind in instance.fleet
    ]


def capacities_differ(instance: Instance) -> bool:
    return len({kind.capacity for kind in instance.fleet}) > 1


def needed_room(instance: Instance, load: Load, amounts: Floats) -> list[float]:
    """The capacities, which are big-Ms too. All these amounts together stand in for a huge one."""
    total = math.fsum(amounts) or 1.0
    return [usable_limit(capacity, total) for capacity in capacities(instance, load)]


def lacks_room(instance: Instance, load: Load, amounts: Floats) -> bool:
    """Whether `needed_room` has a stand-in."""
    return needed_room(instance, load, amounts) != capacities(instance, load)


def goods(instance: Instance) -> list[tuple[Floats, float]]:
    """Each amount that adds up along a route, with the most of it that any vehicle holds.

    An optional customer counts as one vehicle at most, which is all that leaving it out saves.
    """
    optional = instance.prizes is not None and np.isfinite(instance.prizes)
    found = []
    for load in instance.loads:
        limit = max(capacities(instance, load)) * (1 + RULE_TOLERANCE)
        most = np.where(optional, limit, np.inf)
        found.append((np.minimum(load.deliveries, most), limit))
        if load.collected.any():
            found.append((np.minimum(load.collected, most), limit))
    return found


def vehicles_needed(instance: Instance, customers: Iterable[int]) -> int:
    """The fewest vehicles that can serve all of these customers, by their loads alone."""
    return vehicles_for(goods(instance), list(customers))


def vehicles_for(amounts: list[tuple[Floats, float]], customers: list[int]) -> int:
    """The fewest vehicles that hold these customers' `goods`. Rounding errors never raise it."""
    needed = 1
    for amount, limit in amounts:
        if (total := math.fsum(amount[customers])) > limit:
            needed = max(needed, 2, math.ceil(min(total / limit, 1e15) - 1e-9))
    return needed
