"""The tour check of one route on one type of vehicle, read from the instance itself."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise

from vrpmodel.problem.checking.timetable import Visit, timetable
from vrpmodel.problem.fleet import VehicleType
from vrpmodel.problem.instance import Instance, Load, length_limit
from vrpmodel.problem.precision import RULE_TOLERANCE
from vrpmodel.rules.several_loads import MAIN_LOAD

# The check is written apart from the rules' declarations, so it says for itself what it knows.
CHECKED_RULES = {
    "time windows", "service times", "missing roads", "mixed fleet", "vehicle costs",
    "several depots", "open routes", "pickups", "backhauls", "optional customers", "several loads",
    "allowed customers", "vehicle range", "working hours",
}  # fmt: skip


@dataclass(frozen=True)
class Trip:
    """A route as a vehicle drives it.

    Attributes:
        legs: The distance of each arc; inf where there is no road.
        load: The most that is on board at any time.
        faults: Each broken rule, as a sentence without its subject, the route.
    """

    legs: list[float]
    cost: float
    load: float
    visits: list[Visit]
    faults: list[str]


def is_driven(instance: Instance, arc: tuple[int, int]) -> bool:
    """An open route ends at its last customer, though a model may close it with a free arc."""
    return not (instance.open_routes and arc[1] in instance.depots)


def arcs_of(instance: Instance, route: Sequence[int], depot: int = 0) -> list[tuple[int, int]]:
    return [arc for arc in pairwise([depot, *route, depot]) if is_driven(instance, arc)]


def route_cost(instance: Instance, route: list[int], vehicle: VehicleType) -> float:
    """What the route costs on this vehicle, whether or not it keeps the rules."""
    legs = map(instance.distances.item, arcs_of(instance, route, vehicle.depot))
    return _cost(vehicle, math.fsum(legs))


def _cost(vehicle: VehicleType, distance: float) -> float:
    if distance == math.inf:
        return math.inf
    return vehicle.fixed_cost + vehicle.distance_cost * distance


def drive(instance: Instance, route: list[int], vehicle: VehicleType) -> Trip:
    """Try every rule that bears on a single route."""
    arcs = arcs_of(instance, route, vehicle.depot)
    legs = list(map(instance.distances.item, arcs))
    distance = math.fsum(legs)
    peaks = [_peak(load, route) for load in instance.loads]
    faults = [
        *_missing_roads(instance, arcs, legs),
        *_overloads(instance, route, vehicle, peaks),
        *_backhaul_faults(instance, route),
        *_barred_customers(instance, route, vehicle),
    ]
    visits: list[Visit] = []
    if distance == math.inf:
        return Trip(legs, math.inf, peaks[0][0], visits, faults)
    faults += _length_faults(instance, route, distance)
    if distance > (vehicle.max_range or math.inf) * (1 + RULE_TOLERANCE):
        faults.append(
            f"is too far: distance {distance:.13g} is over the range {vehicle.max_range:.13g}"
        )
    if instance.time_windows is not None:
        visits, late = timetable(instance, route, vehicle)
        faults += late
    return Trip(legs, _cost(vehicle, distance), peaks[0][0], visits, faults)


def _missing_roads(
    instance: Instance, arcs: list[tuple[int, int]], legs: list[float]
) -> Iterator[str]:
    for (tail, head), leg in zip(arcs, legs, strict=True):
        if leg == math.inf:
            yield f"has no road from {instance.describe(tail)} to {instance.describe(head)}"


def _peak(load: Load, route: list[int]) -> tuple[float, int]:
    """The most that is on board, and after how many stops."""
    deliveries, pickups = load.deliveries[route], load.collected[route]
    if not pickups.any():
        return math.fsum(deliveries), 0
    ahead = [*accumulate(deliveries[::-1].tolist(), initial=0.0)][::-1]
    behind = accumulate(pickups.tolist(), initial=0.0)
    on_board = [left + taken for left, taken in zip(ahead, behind, strict=True)]
    return max(on_board), on_board.index(max(on_board))


def _overloads(
    instance: Instance, route: list[int], vehicle: VehicleType, peaks: list[tuple[float, int]]
) -> Iterator[str]:
    for load, (peak, stops) in zip(instance.loads, peaks, strict=True):
        capacity = (
            vehicle.capacity if load.name == MAIN_LOAD else vehicle.other_capacities[load.name]
        )
        if peak > (capacity + instance.load_allowances[load.name]) * (1 + RULE_TOLERANCE):
            where = f" after {instance.describe(route[stops - 1])}" if stops else ""
            yield (
                f"is overloaded{where}: {load.name} {peak:.13g} "
                f"is over the capacity {capacity:.13g}"
            )


def _backhaul_faults(instance: Instance, route: list[int]) -> Iterator[str]:
    backhauls = set(instance.backhauls)
    if route[0] in backhauls:
        yield f"begins with a backhaul, {instance.describe(route[0])}: a delivery has to come first"
    for tail, head in pairwise(route if backhauls else []):
        if tail in backhauls and head not in backhauls:
            yield f"delivers to {instance.describe(head)} after a backhaul"


def _barred_customers(instance: Instance, route: list[int], vehicle: VehicleType) -> Iterator[str]:
    if vehicle.may_serve is not None:
        for customer in sorted(set(route).difference(vehicle.may_serve)):
            yield f"serves {instance.describe(customer)}, which its vehicle may not serve"


def _length_faults(instance: Instance, route: list[int], distance: float) -> Iterator[str]:
    if instance.max_distance is not None:
        service = math.fsum(instance.service_times[route])
        if distance + service > length_limit(instance):
            yield (
                f"is too long: length {distance + service:.13g}"
                f"{' with service time' if service else ''} "
                f"is over the limit {instance.max_distance:.13g}"
            )
