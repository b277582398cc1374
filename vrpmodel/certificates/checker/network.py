"""An instance in integers. Every rounding makes routes cheaper, or lets more of them through."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vrpmodel.certificates.checker.document import MOST_CUSTOMERS
from vrpmodel.errors import LimitError, UnsupportedError
from vrpmodel.problem.instance import Instance
from vrpmodel.problem.precision import RULE_TOLERANCE

Integers = NDArray[np.int64]
Flags = NDArray[np.bool_]

_COVERED = {
    "time windows", "service times", "missing roads", "vehicle costs", "open routes",
    "several loads", "vehicle range", "working hours",
}  # fmt: skip
_DEAREST = 2**52  # a dearer arc counts as this, so that no route's cost overflows
_RESOURCE_BITS = 56
_ENDLESS = 1e300  # a larger capacity or service time counts as this, so that floats stay finite
# The tour check's own tolerance, and as much again for the rounding in its sums.
_WIDENED = 1 + 2 * RULE_TOLERANCE


class Network(NamedTuple):
    """A route starts with `lower[0]` of each resource. An arc adds its `use`; the sum is raised to
    the head's `lower`, and must not pass the head's `upper`."""

    cost: Integers  # [tail, head], in ticks
    arcs: Flags  # [tail, head]
    use: Integers  # [tail, head, resource]
    lower: Integers  # [node, resource]
    upper: Integers
    loads: list[tuple[list[int], int]]  # each node's demand, and the capacity
    fewest_routes: int
    most_routes: int

    @property
    def ceiling(self) -> int:
        """No solution costs more: it leaves each customer once, and the depot for each route."""
        from_depot, *others = np.where(self.arcs, self.cost, 0).max(axis=1).tolist()
        return int(self.most_routes * from_depot + sum(others))


def require_covered(instance: Instance) -> None:
    if uncovered := [rule for rule in instance.extra_rules if rule not in _COVERED]:
        raise UnsupportedError(f"Certificates do not cover these rules: {', '.join(uncovered)}.")
    if len(instance.customers) > MOST_CUSTOMERS:
        raise LimitError(f"Certificates are for at most {MOST_CUSTOMERS} customers.")


def network_of(instance: Instance, exponent: int, *, whole: bool) -> Network:
    require_covered(instance)
    (vehicle,), size = instance.fleet, len(instance.demands)
    service = np.minimum(instance.service_times, _ENDLESS)
    distances, times = instance.distances.copy(), instance.travel_times.copy()
    if instance.open_routes:
        distances[:, 0] = times[:, 0] = 0
    arcs = (distances < math.inf) & ~np.eye(size, dtype=bool)
    distances[~arcs] = times[~arcs] = 0

    def ticks(costs: Any) -> Integers:
        return _rounded_down(np.floor(costs) if whole else costs, exponent, _DEAREST)

    cost = ticks(vehicle.distance_cost * distances)
    cost[0] += ticks(vehicle.fixed_cost) // 2
    cost[:, 0] += ticks(vehicle.fixed_cost) // 2

    nothing, resources, loads = np.zeros(size), [], []
    if instance.time_windows is not None:
        opens, closes = np.vstack([instance.working_day(vehicle), instance.time_windows[1:]]).T
        if slack := 2 * instance.time_allowance:  # the tour check then rounds 3 times at each stop
            latest = closes[closes < math.inf].max(initial=0)
            slack += size * 2**-51 * min(latest, size * (service.max() + times.max()))
        resources.append(_resource([service[:, None], times], arcs, opens, closes, slack))
    for load in instance.loads:
        capacity = min(vehicle.other_capacities.get(load.name, vehicle.capacity), _ENDLESS)
        limit = (capacity + instance.load_allowances[load.name]) * _WIDENED
        resources.append(_resource([load.deliveries], arcs, load.deliveries, nothing + limit))
        power = _RESOURCE_BITS - math.frexp(limit)[1]
        demands = _rounded_down(load.deliveries, power, 2 ** (_RESOURCE_BITS + 1))
        loads.append((demands.tolist(), max(1, math.ceil(math.ldexp(limit, power)))))
    if instance.max_distance is not None:
        limit = instance.max_distance * _WIDENED
        resources.append(_resource([service, distances], arcs, nothing, nothing + limit))
    if vehicle.max_range is not None:
        limit = vehicle.max_range * _WIDENED
        resources.append(_resource([distances], arcs, nothing, nothing + limit))
    use, lower, upper = (np.stack(part, axis=-1) for part in zip(*resources, strict=True))
    arcs &= (np.maximum(lower[:, None] + use, lower) <= upper).all(axis=2)
    most = min(size - 1, instance.vehicles or size)
    return Network(cost, arcs, use, lower, upper, loads, instance.min_vehicles, most)


def _resource(
    parts: list[Any], arcs: Flags, lower: Any, upper: Any, slack: float = 0.0
) -> tuple[Integers, Integers, Integers]:
    """An arc uses the sum of `parts`. The unit is such that all that matters fits in 56 bits."""
    largest = min(upper.max() + slack, lower.max() + 2 * len(arcs) * sum(map(np.max, parts)))
    power, most = _RESOURCE_BITS - math.frexp(largest)[1], 2 ** (_RESOURCE_BITS + 1)
    use = arcs * sum(_rounded_down(part, power, most) for part in parts)
    lower = _rounded_down(lower, power, most)
    upper = _rounded_down(upper, power, most) + _rounded_down(slack, power, most) + 2
    # No route that visits each customer at most once gets further than this.
    driving = min(sum(use.max(axis=axis).tolist()) for axis in (0, 1))
    return use, lower, np.minimum(upper, min(int(lower.max()) + driving, most))


def _rounded_down(values: Any, power: int, most: int) -> Integers:
    """Multiplying a float by a power of two is exact."""
    with np.errstate(over="ignore"):
        return np.asarray(np.floor(np.ldexp(values, power)).clip(max=most), dtype=np.int64)
